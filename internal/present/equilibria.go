package present

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// Equilibria presents the equilibria: a table, what is known of the list, eigenvalues and formulas.
func Equilibria(m *epidyn.Model, r *epidyn.EquilibriaResult) *View {
	page := equilibriaPage{m.Describe(), r}
	view := &View{Result: r, Warnings: r.Warnings, CSV: page.csv}
	if len(r.Equilibria) > 0 {
		view.Figures = []*figure.Figure{page.spectrum()}
	}
	view.Blocks = []report.Block{page.table(), page.remarks(), page.eigenvalues(), page.formulas(), report.Fig(view.Figures...)}
	return view
}

type equilibriaPage struct {
	model *epidyn.Description
	*epidyn.EquilibriaResult
}

// label numbers the equilibria as papers do, from E0 if the first is disease-free.
func (p equilibriaPage) label(k int) string {
	if p.Equilibria[0].Kind != "disease-free" {
		k++
	}
	return fmt.Sprint("E", k)
}

func (p equilibriaPage) noun() string {
	if p.model.Discrete {
		return "fixed point"
	}
	return "equilibrium"
}

func stabilityText(e epidyn.Equilibrium) report.Text {
	switch {
	case e.Stability == "sink":
		return report.Good("stable")
	case e.Stability == "non-hyperbolic" && e.Unstable > 0:
		return report.T("unstable, non-hyperbolic")
	case e.Stability == "saddle" || e.Stability == "source":
		return report.T("unstable ", e.Stability)
	}
	return report.T(e.Stability)
}

// manyStates is the number past which states read better down a page than across it.
const manyStates = 6

func (p equilibriaPage) table() report.Block {
	rows := [][]any{{"", "kind", "stability"}}
	for _, state := range p.model.States {
		rows[0] = append(rows[0], report.Sym(state.Name))
	}
	for k, e := range p.Equilibria {
		row := []any{report.Sym(p.label(k)), e.Kind, stabilityText(e)}
		for _, state := range p.model.States {
			row = append(row, e.State[state.Name])
		}
		rows = append(rows, row)
	}
	if len(p.model.States) > max(manyStates, len(p.Equilibria)) && len(p.Equilibria) > 0 {
		rows = transposed(rows)
	}
	t := report.NewTable(rows[0]...).Titled("The admissible states at rest.")
	for _, row := range rows[1:] {
		t.Row(row...)
	}
	return t
}

func transposed(rows [][]any) [][]any {
	columns := make([][]any, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			columns[j] = append(columns[j], cell)
		}
	}
	return columns
}

// remarks says what the table alone would hide.
func (p equilibriaPage) remarks() report.Block {
	var blocks []report.Block
	switch {
	case p.Complete && len(p.Equilibria) == 0:
		blocks = append(blocks, report.P("No admissible ", p.noun(), " exists, by exact elimination."))
	case p.Complete:
		blocks = append(blocks, report.P("There is no other admissible ", p.noun(), ", by exact elimination."))
	case len(p.Equilibria) == 0:
		blocks = append(blocks, report.P("A search found no admissible ", p.noun(), ". That is no proof that none exists: ", p.Reason, "."))
	default:
		blocks = append(blocks, report.P("The list comes from a search, and is not proved complete: ", p.Reason, "."))
	}
	for _, total := range p.Conserved {
		blocks = append(blocks, report.P("The total ", formula(total.Sum), " is conserved; stability is judged at its value ", total.Value, "."))
	}
	if len(p.Counters) > 0 {
		blocks = append(blocks, report.P("Left out of the stability, since nothing depends on them: ", report.Syms(p.Counters),
			". Each shows its start value, or a dash where it keeps growing or depends on the path."))
	}
	for k, e := range p.Equilibria {
		blocks = append(blocks, p.remarksOn(report.Sym(p.label(k)), e)...)
	}
	return report.Group{Blocks: blocks}
}

func (p equilibriaPage) remarksOn(name report.Text, e epidyn.Equilibrium) []report.Block {
	var blocks []report.Block
	if e.Continuum > 0 {
		choice := " is one of them."
		if e.Kind == "disease-free" && !e.Arbitrary {
			choice = " is the one where the starting infected are still susceptible."
		}
		blocks = append(blocks, report.Note("The ", e.Kind, " states form a continuum of dimension ", e.Continuum, ". ", name, choice))
	}
	if e.Artefact {
		blocks = append(blocks, report.Note(name, " is an effect of the step size: the differential equations lack it."))
	}
	if e.Stability == "undefined" {
		blocks = append(blocks, report.Note("The equations have no derivative at ", name, ", so eigenvalues cannot tell its stability."))
	}
	if order := e.CriticalOrder; order != nil {
		verdict := report.T(" is stable for orders below ", *order, ".")
		if *order == 0 {
			verdict = report.T(" is stable for no order.")
		}
		blocks = append(blocks, report.P("By Matignon's criterion ", name, verdict))
	}
	return blocks
}

func (p equilibriaPage) eigenvalues() report.Block {
	const listed = 12
	var items []report.Text
	for k, e := range p.Equilibria {
		var values []report.Text
		for _, value := range e.Eigenvalues {
			if value.Im > 0 {
				values = append(values, report.T(value.Re, " ± ", value.Im, "i"))
			} else if value.Im == 0 {
				values = append(values, report.T(value.Re))
			}
		}
		if len(values) == 0 {
			continue
		}
		if len(values) > listed {
			values = append(values[:listed], report.T("…"))
		}
		item := report.T("Eigenvalues at ", report.Sym(p.label(k)), ": ", values)
		if p.model.Discrete {
			item = report.T(item, " (largest modulus ", math.Hypot(e.Eigenvalues[0].Re, e.Eigenvalues[0].Im), ")")
		}
		items = append(items, item)
	}
	return report.Bullets(items...)
}

func (p equilibriaPage) formulas() report.Block {
	var blocks []report.Block
	for k, e := range p.Equilibria {
		name := report.Sym(p.label(k))
		var rows []report.Equation
		zeros := ""
		for _, state := range p.model.States {
			if text := e.Formula[state.Name]; text == "0" && len(p.model.States) > manyStates {
				zeros = ", with the other states at 0"
			} else if text != "" {
				rows = append(rows, report.Eq(report.Sym(state.Name), formula(text)))
			}
		}
		long := slices.ContainsFunc(p.model.States, func(s epidyn.Variable) bool { return len(e.Formula[s.Name]) > 300 })
		switch {
		case e.Implicit != nil && e.Implicit.Polynomial.Formula != "" && (rows == nil || long):
			blocks = append(blocks, implicitEquilibrium(name, e.Implicit))
		case rows != nil:
			blocks = append(blocks, report.P(name, zeros, existsText(e.Exists), ":"), report.Display(rows...))
		case e.NoFormula != "":
			blocks = append(blocks, report.P(name, " has no formula: ", e.NoFormula, "."))
		}
	}
	return report.Group{Blocks: blocks}
}

func existsText(conditions []epidyn.Inequality) report.Text {
	var tests []report.Text
	for _, c := range conditions {
		if c.Short.Formula != "" {
			c.ClosedForm = c.Short
		}
		if c.Holds != "always" && c.Formula != "" {
			tests = append(tests, report.T(formula(c.Formula)))
		}
	}
	if tests == nil {
		return nil
	}
	return report.T(", which exists where ", report.And(tests))
}

func implicitEquilibrium(name report.Text, implicit *epidyn.ImplicitEquilibrium) report.Block {
	unknown := report.Sym(implicit.Unknown)
	if implicit.Force.Formula != "" {
		unknown = report.T(unknown, " = ", formula(implicit.Force.Formula))
	}
	rows := []report.Equation{report.Eq(0, formula(implicit.Polynomial.Formula))}
	for _, d := range implicit.State {
		if d.Name != implicit.Unknown && d.Formula != "" {
			rows = append(rows, report.Eq(report.Sym(d.Name), formula(d.Formula)))
		}
	}
	return report.Group{Blocks: []report.Block{report.P(name, ", in terms of a root ", unknown, ":"), report.Display(rows...)}}
}

// spectrum draws the eigenvalues with the boundary of stability.
func (p equilibriaPage) spectrum() *figure.Figure {
	panel := figure.Panel{X: figure.Axis{Label: "Re λ", Zero: true}, Y: figure.Axis{Label: "Im λ"}, Equal: p.model.Discrete}
	caption := "The eigenvalues at each equilibrium."
	if p.model.Discrete {
		var x, y []float64
		for degrees := 0.0; degrees <= 360; degrees += 2 {
			sin, cos := math.Sincos(degrees * math.Pi / 180)
			x, y = append(x, cos), append(y, sin)
		}
		panel.Add(figure.Line(x, y).Colored(figure.Grey).Stroked(figure.Dashed))
		caption = "The eigenvalues at each fixed point. It is stable if all lie inside the circle."
	} else {
		panel.Add(figure.VLine(0, ""))
	}
	shapes := []figure.Shape{figure.Circle, figure.Square, figure.Triangle, figure.Diamond}
	for k, e := range p.Equilibria {
		var x, y []float64
		for _, value := range e.Eigenvalues {
			x, y = append(x, value.Re), append(y, value.Im)
		}
		panel.Add(figure.Points(x, y).Colored(figure.Color(k)).Marked(shapes[k%len(shapes)], e.Stability != "sink").
			Sized(1.4).Named(figure.Symbol(p.label(k)) + ", " + e.Kind))
	}
	return figure.New("eigenvalues", caption, panel)
}

func (p equilibriaPage) csv(w io.Writer) error {
	header := []string{"kind", "stability"}
	for _, state := range p.model.States {
		header = append(header, state.Name)
	}
	out := table.NewWriter(w, header...)
	for _, e := range p.Equilibria {
		out.Text(e.Kind, e.Stability)
		for _, state := range p.model.States {
			out.Number(e.State[state.Name])
		}
		out.EndRow()
	}
	return out.Flush()
}

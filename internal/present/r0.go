package present

import (
	"io"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// R0 presents the reproduction numbers, the terms behind them, and in a report the matrices.
func R0(m *epidyn.Model, r *epidyn.R0Result) *View {
	d := m.Describe()
	blocks := []report.Block{r0Numbers(r, true), r0Basis(d, r), report.Detail(r0Matrices(r))}
	if r.Formulas != nil {
		blocks[2] = report.Detail(GroupFormulas(m, &epidyn.FormulasResult{R0: r.Formulas}).R0...)
	}
	return &View{Result: r, Warnings: r.Warnings, Blocks: blocks, CSV: func(w io.Writer) error {
		out := table.NewWriter(w, "states", "value", "formula")
		for _, strain := range r.Strains {
			out.Text(strings.Join(strain.States, " "))
			out.Number(strain.Value)
			out.Text(strain.Formula)
			out.EndRow()
		}
		return out.Flush()
	}}
}

// r0Numbers displays R0 and the number of each strain, with or without their formulas.
func r0Numbers(r *epidyn.R0Result, withFormulas bool) report.Block {
	equation := func(name report.Text, text string, value float64) report.Equation {
		if e := formula(text); !e.Valid() || e.Op() == expr.OpConst || !withFormulas {
			return report.Eq(name, value)
		}
		return report.Eq(name, formula(text), value)
	}
	rows := []report.Equation{equation(report.Sym("R0"), r.Formula, r.Value)}
	if len(r.Strains) > 1 {
		rows[0] = report.Eq(report.Sym("R0"), r.Value).With("the largest of the strains' numbers")
		for _, strain := range r.Strains {
			rows = append(rows, equation(report.T(report.Sym("R0"), "(", report.Sym(strain.States[0]), ")"), strain.Formula, strain.Value))
		}
	}
	blocks := []report.Block{report.Display(rows...)}
	if withFormulas && r.NoFormula != "" {
		blocks = append(blocks, report.Note(r.NoFormula))
	}
	return report.Group{Blocks: blocks}
}

// r0Basis lists the terms taken as new infections, and says which state was used where there is a choice.
func r0Basis(d *epidyn.Description, r *epidyn.R0Result) report.Block {
	const listed = 12
	var items []report.Text
	for k, term := range r.Infections {
		switch {
		case k > 0 && term.Name == r.Infections[k-1].Name:
			items[len(items)-1] = report.T(items[len(items)-1], " + ", formula(term.Formula))
		default:
			items = append(items, report.T("into ", report.Sym(term.Name), ": ", formula(term.Formula)))
		}
	}
	if len(items) > listed {
		items = append(items[:listed], report.T("and those into ", len(items)-listed, " more states"))
	}
	blocks := []report.Block{report.P("The terms taken as new infections:"), report.Bullets(items...)}
	if r.DiseaseFree.Continuum > 0 && !r.DiseaseFree.Arbitrary {
		var state []report.Text
		for _, s := range d.States {
			if value := r.DiseaseFree.State[s.Name]; value != 0 && len(state) < listed {
				state = append(state, report.T(report.Sym(s.Name), " = ", value))
			}
		}
		blocks = append(blocks, report.Note("The disease-free states form a continuum. ", report.Sym("R0"),
			" is taken at the one where the starting infected are still susceptible: ", state, "."))
	}
	return report.Group{Blocks: blocks}
}

func r0Matrices(r *epidyn.R0Result) report.Block {
	if len(r.Infected) > maxMatrixRows {
		return nil
	}
	return report.Group{Blocks: []report.Block{
		report.P("At the disease-free state, in the order ", report.Syms(r.Infected), ":"),
		report.Mat(report.Sym("F"), r.F), report.Mat(report.Sym("V"), r.V),
	}}
}

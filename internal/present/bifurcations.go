package present

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// Bifurcations presents a scan in one parameter, or a plane of two.
func Bifurcations(m *epidyn.Model, r *epidyn.BifurcationResult) *View {
	return BifurcationsOf(m, r, "")
}

// BifurcationsOf is Bifurcations with a choice of the state that the main figure shows.
func BifurcationsOf(m *epidyn.Model, r *epidyn.BifurcationResult, state string) *View {
	d := m.Describe()
	var states []string
	for _, s := range d.States {
		states = append(states, s.Name)
	}
	view := &View{Result: r, Warnings: r.Warnings}
	if len(r.Vary) == 2 {
		view.Figures = append(view.Figures, planeFigure(r))
		view.Blocks = []report.Block{curveSummary(r), report.Fig(view.Figures...), StepLimitSentences(r)}
		view.CSV = func(w io.Writer) error { return writeCurves(w, r, states) }
		return view
	}
	view.Figures = branchFigures(r, cmp.Or(state, BranchState(m, r)), states)
	view.Blocks = []report.Block{BifurcationSummary(r), report.Fig(view.Figures...), StepLimitSentences(r), BifurcationDetails(m, r)}
	view.CSV = func(w io.Writer) error { return writeBranches(w, r, states) }
	return view
}

func bifurcationGroup(blocks ...report.Block) report.Block { return report.Group{Blocks: blocks} }

// BifurcationSummary is the table of a scan's points, a sentence for each, and their closed forms.
func BifurcationSummary(r *epidyn.BifurcationResult) report.Block {
	v := r.Vary[0]
	if len(r.Points) == 0 {
		return bifurcationGroup(report.P("No bifurcation was found for ", report.Sym(v.Name), " from ", v.Lo, " to ", v.Hi, ".", steadyBranches(r)),
			branchEnds(r), independentConditions(r))
	}
	points := report.NewTable("", "type", report.Sym(v.Name), "of", "coefficient", "direction").
		Titled("Bifurcations for ", report.Sym(v.Name), " from ", v.Lo, " to ", v.Hi)
	var sentences []report.Text
	var formulas []report.Equation
	for _, p := range r.Points {
		of := report.T(p.Kind)
		if p.Period != 1 {
			of = report.T("period ", p.Period)
		}
		points.Row(bifurcationMark(p.Type), bifurcationName(p.Type), report.Digits(p.At[v.Name], 10), of, report.Digits(shownCoefficient(p), 7), p.Direction)
		sentences = append(sentences, BifurcationSentence(r, p))
		if _, err := strconv.ParseFloat(p.Formula, 64); err == nil {
			continue // the table has the number
		}
		if p.Formula != "" {
			formulas = append(formulas, report.Eq(report.Sym(v.Name), formula(p.Formula), p.At[v.Name]).With(bifurcationName(p.Type)))
		} else if p.Condition != nil {
			formulas = append(formulas, report.Lone(formula(p.Condition.Formula)).With(bifurcationName(p.Type)))
		}
	}
	blocks := []report.Block{points, report.Bullets(sentences...)}
	if formulas != nil {
		blocks = append(blocks, report.Display(formulas...))
	}
	return bifurcationGroup(append(blocks, branchEnds(r), limitCycleSummary(r), independentConditions(r), bifurcationConventions(r))...)
}

// steadyBranches says what is stable in a scan without points.
func steadyBranches(r *epidyn.BifurcationResult) report.Text {
	var clauses []string
	for _, b := range r.Branches {
		clause := bifurcationSubject(b.Kind, float64(b.Period)) + " stays stable"
		if b.Stable && b.Period > 0 && !slices.Contains(clauses, clause) {
			clauses = append(clauses, clause)
		}
	}
	if clauses == nil {
		return nil
	}
	return report.T(" Wherever it exists, ", report.And(clauses), ".")
}

// branchEnds tells where a branch of equilibria stops within the range, at no bifurcation.
func branchEnds(r *epidyn.BifurcationResult) report.Block {
	var sentences []report.Text
	name := r.Vary[0].Name
	for _, b := range r.Branches {
		for side, reason := range []string{b.Begins, b.Ends} {
			at := b.At[side*(len(b.At)-1)]
			atPoint := slices.ContainsFunc(r.Points, func(p epidyn.BifurcationPoint) bool { return math.Abs(p.At[name]-at) <= 1e-4*math.Abs(at) })
			if b.Period == 1 && !atPoint && (strings.Contains(reason, "admissible") || strings.Contains(reason, "without bound")) {
				sentences = append(sentences, report.T("Near ", report.Sym(name), " = ", report.Digits(at, 4), " ", bifurcationSubject(b.Kind, 1), " ", reason, "."))
			}
		}
	}
	if sentences == nil {
		return nil
	}
	return report.P(report.Join(" ", sentences))
}

func independentConditions(r *epidyn.BifurcationResult) report.Block {
	var blocks []report.Block
	for _, c := range r.Independent {
		blocks = append(blocks,
			report.P("The ", bifurcationName(c.Type), " condition of ", bifurcationSubject(c.Kind, 1), " does not involve ", report.Sym(r.Vary[0].Name), ":"),
			report.Display(report.Lone(formula(c.Formula))))
	}
	return bifurcationGroup(blocks...)
}

func limitCycleSummary(r *epidyn.BifurcationResult) report.Block {
	cycles := report.NewTable("limit cycles", report.T(report.Sym(r.Vary[0].Name), " from"), "to", "period from", "to", "there the branch").Titled("Limit cycles")
	for _, b := range r.Branches {
		if last := len(b.At) - 1; b.Period == 0 {
			cycles.Row(stabilityWord(b.Stable), b.At[0], b.At[last], b.Time[0], b.Time[last], b.Ends)
		}
	}
	if len(cycles.Rows) == 0 {
		return nil
	}
	return cycles
}

func stabilityWord(stable bool) string {
	if stable {
		return "stable"
	}
	return "unstable"
}

// bifurcationConventions defines each coefficient that the result shows.
func bifurcationConventions(r *epidyn.BifurcationResult) report.Block {
	readings := map[string]string{
		"fold": "its sign follows q's", "flip": "positive is supercritical", "pitchfork": "negative is supercritical",
		"neimark-sacker": "negative is supercritical", "hopf": "negative is supercritical",
	}
	var seen []string
	var items []report.Text
	for _, p := range r.Points {
		if p.Convention == "" || slices.Contains(seen, p.Convention) {
			continue
		}
		item := report.T(bifurcationName(p.Type), ": ", report.Mono(p.Convention))
		if p.Threshold != nil {
			item = report.T(item, "; positive is backward")
		} else if reading, ok := readings[p.Type]; ok {
			item = report.T(item, "; ", reading)
		}
		if p.Type == "hopf" {
			item = report.T(item, ". MatCont prints ω times this: ", matContValues(r))
		}
		seen, items = append(seen, p.Convention), append(items, item)
	}
	if items == nil {
		return nil
	}
	return bifurcationGroup(report.P("The coefficients, where q and p are the right and left eigenvectors, and B and C the second and third derivatives:"), report.Bullets(items...))
}

func matContValues(r *epidyn.BifurcationResult) []report.Text {
	var values []report.Text
	for _, p := range r.Points {
		if p.Type == "hopf" {
			values = append(values, report.Digits(p.MatCont, 7))
		}
	}
	return values
}

// StepLimitSentences gives the largest step that keeps each equilibrium stable.
func StepLimitSentences(r *epidyn.BifurcationResult) report.Block {
	var blocks []report.Block
	for _, limit := range r.StepLimits {
		verdict := report.T("the scheme keeps it so for steps below ", limit.Step, ", where it has a ", bifurcationName(limit.Type), " bifurcation.")
		if math.IsInf(limit.Step, 1) {
			verdict = report.T("the scheme keeps it so at every step size.")
		}
		blocks = append(blocks, report.Note("At the model's own values ", bifurcationSubject(limit.Kind, 1), " is stable in the differential equations; ", verdict))
	}
	if slices.ContainsFunc(r.Points, func(p epidyn.BifurcationPoint) bool { return p.Step != nil && p.Period > 1 }) {
		blocks = append(blocks, report.Note("The cycles of the map, their doublings and any chaos that follows come from the step size, not from the differential equations."))
	}
	return bifurcationGroup(blocks...)
}

// BifurcationDetails gives, for reports, the state, eigenvalues and vectors of each point of an equilibrium.
func BifurcationDetails(m *epidyn.Model, r *epidyn.BifurcationResult) report.Block {
	var blocks []report.Block
	states := m.Describe().States
	for _, p := range r.Points {
		if p.Period != 1 || len(p.Q) == 0 {
			continue
		}
		vectors := report.NewTable("state", "value", report.Sym("q"), report.Sym("p"))
		for _, s := range states {
			vectors.Row(report.Sym(s.Name), report.Digits(p.State[s.Name], 10), plainComplex(p.Q[s.Name], 0), plainComplex(p.P[s.Name], 0))
		}
		blocks = append(blocks, report.H2("The ", bifurcationName(p.Type), " point at ", bifurcationPlace(r, p.At)), vectors, report.P(crossingFacts(p)), thresholdDetails(p.Threshold))
	}
	return report.Detail(blocks...)
}

// plainComplex drops a part that is only rounding beside size.
func plainComplex(z epidyn.Complex, size float64) complex128 {
	noise := 1e-13 * max(size, math.Hypot(z.Re, z.Im))
	for _, part := range []*float64{&z.Re, &z.Im} {
		if math.Abs(*part) < noise {
			*part = 0
		}
	}
	return complex(z.Re, z.Im)
}

func plainComplexes(values []epidyn.Complex) []complex128 {
	size := 0.0
	for _, z := range values {
		size = max(size, math.Hypot(z.Re, z.Im))
	}
	plain := make([]complex128, len(values))
	for i, z := range values {
		plain[i] = plainComplex(z, size)
	}
	return plain
}

func crossingFacts(p epidyn.BifurcationPoint) report.Text {
	text := report.T("The eigenvalues are ", plainComplexes(p.Eigenvalues), ".")
	if !math.IsNaN(p.Speed) {
		text = report.T(text, " The crossing speed is ", p.Speed, ".")
	}
	if p.Angle != 0 {
		text = report.T(text, " The angle is ", p.Angle, " radians, a turn in ", 2*math.Pi/p.Angle, " steps.")
	}
	if p.Frequency != 0 {
		text = report.T(text, " The frequency is ", report.Sym("omega"), " = ", p.Frequency, ".")
	}
	return text
}

func thresholdDetails(t *epidyn.Threshold) report.Block {
	if t == nil {
		return nil
	}
	var rows []report.Equation
	for i, value := range []float64{t.A, t.B} {
		name := []string{"a", "b"}[i]
		row := report.Eq(report.Sym(name), value)
		if k := slices.IndexFunc(t.Formulas, func(d epidyn.Definition) bool { return d.Name == name }); k >= 0 {
			row = report.Eq(report.Sym(name), formula(t.Formulas[k].Formula), value)
		}
		rows = append(rows, row)
	}
	hypotheses := report.NewTable("hypothesis", "")
	for _, h := range t.Hypotheses {
		verdict := report.Good("holds")
		if !h.Holds {
			verdict = report.Bad("fails")
		}
		hypotheses.Row(h.Statement, verdict)
	}
	return bifurcationGroup(report.P("Castillo-Chavez and Song's coefficients:"), report.Display(rows...), hypotheses)
}

func curveSummary(r *epidyn.BifurcationResult) report.Block {
	if len(r.Curves) == 0 {
		return report.P("No curve of bifurcations was found in this part of the plane.")
	}
	x, y := r.Vary[0].Name, r.Vary[1].Name
	pair := func(a, b any) report.Text { return report.T("(", a, ", ", b, ")") }
	curves := report.NewTable("curve", "of", report.T("from ", pair(report.Sym(x), report.Sym(y))), "to", "").Titled("Curves of bifurcations")
	for _, c := range r.Curves {
		last, remark := len(c.At[x])-1, ""
		if c.Artefact {
			remark = "effect of the step"
		}
		curves.Row(bifurcationName(c.Type), c.Kind, pair(c.At[x][0], c.At[y][0]), pair(c.At[x][last], c.At[y][last]), remark)
	}
	if len(r.Points) == 0 {
		return curves
	}
	points := report.NewTable("", "type", report.Sym(x), report.Sym(y), "of").Titled("Points of codimension two")
	var sentences []report.Text
	for _, p := range r.Points {
		points.Row(bifurcationMark(p.Type), bifurcationName(p.Type), report.Digits(p.At[x], 10), report.Digits(p.At[y], 10), p.Kind)
		sentences = append(sentences, BifurcationSentence(r, p))
	}
	return bifurcationGroup(curves, points, report.Bullets(sentences...))
}

// writeBranches has a row for each point of each equilibrium or cycle.
func writeBranches(w io.Writer, r *epidyn.BifurcationResult, states []string) error {
	out := table.NewWriter(w, slices.Concat([]string{r.Vary[0].Name}, states, []string{"branch", "kind", "stable", "period", "point"})...)
	for _, b := range r.Branches {
		for k, columns := range b.States {
			for i, at := range b.At {
				out.Number(at)
				for _, name := range states {
					out.Number(columns[name][i])
				}
				out.Text(strconv.Itoa(b.Number), b.Kind, strconv.FormatBool(b.Stable))
				if b.Period == 0 {
					out.Number(b.Time[i])
					out.Text([]string{"min", "max"}[k])
				} else {
					out.Number(float64(b.Period), float64(k+1))
				}
				out.EndRow()
			}
		}
	}
	return out.Flush()
}

func writeCurves(w io.Writer, r *epidyn.BifurcationResult, states []string) error {
	x, y := r.Vary[0].Name, r.Vary[1].Name
	out := table.NewWriter(w, slices.Concat([]string{x, y}, states, []string{"curve", "type", "kind", "coefficient"})...)
	for number, c := range r.Curves {
		for i := range c.At[x] {
			out.Number(c.At[x][i], c.At[y][i])
			for _, name := range states {
				out.Number(c.State[name][i])
			}
			out.Text(strconv.Itoa(number+1), c.Type, c.Kind)
			out.Number(c.Coefficient[i])
			out.EndRow()
		}
	}
	return out.Flush()
}

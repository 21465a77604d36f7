package present

import (
	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/report"
)

func (p *formulaPage) thresholds() []report.Block {
	var blocks []report.Block
	for i := 0; p.result.R0 != nil && i < len(p.result.R0.Strains); i++ {
		if strain := p.result.R0.Strains[i]; strain.Threshold != nil {
			parts := p.surface(report.T(report.Sym(strain.Name), " = 1"), strain.Threshold, false)
			blocks = append(blocks, p.define(append(parts, p.centre(strain)...)...))
		}
	}
	kinds := map[string]string{"fold": "A fold or other double root", "flip": "A flip", "neimark-sacker": "A Neimark-Sacker bifurcation", "hopf": "A Hopf bifurcation"}
	for k, e := range p.result.Equilibria {
		for _, threshold := range e.Thresholds {
			parts := p.surface(report.T(report.Bold(kinds[threshold.Type]), " of ", p.title(k), " can occur only"), &threshold, true)
			blocks = append(blocks, p.define(append(parts, p.normalForm(threshold)...)...))
		}
		if note := e.Notes["thresholds"]; note != "" {
			blocks = append(blocks, report.Note("At ", p.title(k), ": ", note))
		}
	}
	return blocks
}

// surface gives the critical values, or else the condition, and what it does not involve.
func (p *formulaPage) surface(subject report.Text, threshold *epidyn.ThresholdFormulas, listAbsent bool) []report.Block {
	var rows []report.Equation
	for i, value := range threshold.Values {
		if rows = append(rows, report.Eq(report.Sym(value.Name), p.read(value.Formula))); i+1 < len(threshold.Values) {
			rows[i] = rows[i].With("or")
		}
	}
	if rows == nil {
		rows = append(rows, relationRow(p.read(threshold.Condition.Formula)))
	}
	blocks := []report.Block{report.P(subject, " where"), report.Display(rows...)}
	if len(threshold.Provided) > 0 {
		opening := "The critical eigenvalues are complex there if"
		if threshold.Type == "fold" {
			opening = "The double root is positive there if"
		}
		blocks = append(blocks, p.sentence(report.T(opening), p.conditions(threshold.Provided)))
	}
	if listAbsent && len(threshold.Absent) > 0 && 2*len(threshold.Absent) <= len(p.model.Parameters) {
		blocks = append(blocks, report.P("This condition does not involve ", report.And(report.Syms(threshold.Absent)), "."))
	}
	return append(blocks, formulaNote(threshold.Note)...)
}

func (p *formulaPage) centre(strain epidyn.StrainFormulas) []report.Block {
	local := strain.Threshold.Local
	if local == nil {
		return nil
	}
	a, b := expr.Symbol(p.free("a")), expr.Symbol(p.free("b"))
	blocks := []report.Block{
		report.P("There, with ", report.Sym(local.Parameter), " as the parameter and the null vectors scaled so that ", report.Sym("q"), " is 1 in ",
			report.Sym(strain.States[0]), " and ⟨p, q⟩ = 1, the coefficients of Castillo-Chavez and Song are"),
		report.Display(report.Eq(a, p.read(local.Coefficient.Formula)), report.Eq(b, p.read(local.B.Formula))),
	}
	proviso := ""
	if len(p.result.R0.Strains) > 1 {
		proviso = " while the other strains' numbers are below 1"
	}
	switch local.Backward.Holds {
	case "never":
		return append(blocks, report.P(a, " is never positive, so no backward bifurcation occurs", proviso, "."))
	case "always":
		return append(blocks, report.P(a, " is always positive, so the bifurcation is backward", proviso, "."))
	}
	return append(blocks, report.P("The bifurcation is backward where ", expr.Apply(expr.OpGt, a, expr.Zero), " and forward where ", expr.Lt(a, expr.Zero), proviso, "."))
}

func (p *formulaPage) normalForm(threshold epidyn.ThresholdFormulas) []report.Block {
	local := threshold.Local
	if local == nil {
		return nil
	}
	var rows []report.Equation
	if local.Other.Formula != "" {
		rows = append(rows, report.Eq(p.coefficientName("lambda", 2), p.read(local.Other.Formula)).With("the other eigenvalue"))
	}
	if local.Trace.Formula != "" && local.Det.Formula != "" {
		x := expr.Symbol(local.Eigenvalue)
		square := expr.Sub(expr.Mul(p.read(local.Trace.Formula), x), p.read(local.Det.Formula))
		rows = append(rows, report.Eq(expr.Pow(x, expr.Int(2)), square).With("the critical eigenvalue"))
	}
	for k, vector := range [][]epidyn.ClosedForm{local.Q, local.P} {
		for i, entry := range vector {
			rows = append(rows, report.Eq(p.coefficientName([]string{"q", "p"}[k], i+1), p.read(entry.Formula)))
		}
	}
	var blocks []report.Block
	if rows != nil {
		blocks = append(blocks, report.P("There, with ", formula(local.Parameter), " at its critical value and ⟨p, q⟩ = 1,"), report.Display(rows...))
	}
	if local.Coefficient.Formula == "" {
		return blocks
	}
	if local.Coefficient.Formula == "0" {
		return append(blocks, report.P("The normal-form coefficient is identically 0, so the bifurcation is degenerate."))
	}
	name, reading := "d", "negative"
	switch threshold.Type {
	case "flip":
		name, reading = "c", "positive"
	case "hopf":
		name = "l1"
	}
	return append(blocks, report.P("With ", report.Sym("q"), " scaled to length 1, the coefficient that is ", reading, " where the bifurcation is supercritical is"),
		report.Display(report.Eq(report.Sym(p.free(name)), p.read(local.Coefficient.Formula))))
}

package present

import (
	"cmp"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/report"
)

func (p *formulaPage) stability() []report.Block {
	var blocks []report.Block
	for k, e := range p.result.Equilibria {
		s := e.Stability
		if s == nil {
			if note := e.Notes["stability"]; note != "" {
				blocks = append(blocks, report.Note("At ", p.title(k), ": ", note))
			}
			continue
		}
		opening := report.T("At ", report.Bold(p.title(k)))
		if len(s.States) > 1 {
			opening = report.T(opening, ", in the order ", report.Syms(s.States))
		}
		if s.InStates {
			opening = report.T(opening, ", with each state at its value there")
		}
		parts := []report.Block{report.P(opening, ", the Jacobian is"), p.matrix(report.Sym("J"), s.Jacobian)}
		if len(s.Jacobian) == 0 || len(s.Jacobian) > maxMatrixRows {
			parts = []report.Block{report.P("At ", report.Bold(p.title(k)), " the Jacobian is too large to display.")}
		}
		blocks = append(blocks, p.define(slices.Concat(parts, p.spectrum(s), p.stableWhen(e))...))
	}
	return blocks
}

// spectrum lists the eigenvalues that factor out, and the polynomials that hold the others.
func (p *formulaPage) spectrum(s *epidyn.StabilityFormulas) []report.Block {
	x := p.free("lambda")
	var rows []report.Equation
	var others []report.Block
	for _, factor := range s.Factors {
		times := report.T()
		if factor.Multiplicity > 1 {
			times = report.T(" (", factor.Multiplicity, " times)")
		}
		switch {
		case factor.Eigenvalue.Formula != "":
			rows = append(rows, report.Eq(p.coefficientName("lambda", len(rows)+1), p.entry(cmp.Or(factor.Short, factor.Eigenvalue).Formula)).With(times))
		case factor.Note != "":
			others = append(others, report.Note("No formula for a factor of degree ", factor.Degree, " of the characteristic polynomial: ", factor.Note, "."))
		default:
			others = append(others, p.factor(factor, x, times, len(s.Factors) == 1)...)
		}
	}
	if rows == nil {
		return others
	}
	opening := "Its eigenvalues are"
	if others != nil {
		opening = "The eigenvalues that factor out are"
	}
	return append([]report.Block{report.P(opening), report.Display(rows...)}, others...)
}

func (p *formulaPage) factor(factor epidyn.FactorFormulas, x string, times report.Text, whole bool) []report.Block {
	power := func(k int) expr.Expr { return expr.Pow(expr.Symbol(x), expr.Int(factor.Degree-k)) }
	sum, rows := power(0), []report.Equation{}
	for k, coef := range factor.Coefficients {
		sum = expr.Add(sum, expr.Mul(expr.Symbol(coef.Name), power(k+1)))
		rows = append(rows, report.Eq(report.Sym(coef.Name), p.read(coef.Formula)))
	}
	opening := "The characteristic polynomial has the factor "
	if whole {
		opening = "The characteristic polynomial is "
	}
	blocks := []report.Block{report.P(opening, sum, times, ", with"), report.Display(rows...)}
	if usesCoefficients(factor) {
		blocks = append(blocks, p.sentence(report.T("Its roots ", p.areStable(), " exactly when"), p.conditions(openConditions(factor.Conditions))))
	}
	return blocks
}

// usesCoefficients reports whether a factor's conditions are in a1, a2 and so on, and so must stand beside it.
func usesCoefficients(factor epidyn.FactorFormulas) bool {
	return factor.Degree > 2 && slices.ContainsFunc(openConditions(factor.Conditions), func(c epidyn.Inequality) bool { return c.Short.Formula == "" })
}

func (p *formulaPage) areStable() string {
	if p.model.Discrete {
		return "lie inside the unit circle"
	}
	return "have negative real parts"
}

func openConditions(list []epidyn.Inequality) []epidyn.Inequality {
	return slices.DeleteFunc(slices.Clone(list), func(c epidyn.Inequality) bool { return c.Holds == "always" })
}

// stableWhen sums up the conditions of all the factors.
func (p *formulaPage) stableWhen(e epidyn.EquilibriumFormulas) []report.Block {
	var open []epidyn.Inequality
	besides := false
	for _, factor := range e.Stability.Factors {
		undecided := openConditions(factor.Conditions)
		switch {
		case slices.ContainsFunc(undecided, func(c epidyn.Inequality) bool { return c.Holds == "never" }):
			if p.model.Derivative != "" && factor.Degree > 1 {
				return nil // a low fractional order may still make it stable
			}
			return []report.Block{report.P("So it is never a sink.")}
		case usesCoefficients(factor) || (factor.Note != "" && len(undecided) == 0):
			besides = true
		default:
			open = append(open, undecided...)
		}
	}
	criteria := "By the Routh-Hurwitz conditions"
	if slices.ContainsFunc(e.Stability.Factors, func(factor epidyn.FactorFormulas) bool { return factor.Note != "" }) {
		criteria = "By the theorem of van den Driessche and Watmough"
	}
	if p.model.Discrete {
		criteria = "By the Jury conditions"
	}
	switch {
	case p.model.Derivative != "" && !besides && open != nil:
		return []report.Block{p.sentence(report.T(criteria, " it is a sink, at any fractional order up to 1, if"), p.conditions(open))}
	case besides && open == nil:
		return nil
	case besides:
		return []report.Block{p.sentence(report.T("The other eigenvalues ", p.areStable(), " exactly when"), p.conditions(open))}
	case open == nil:
		return []report.Block{report.P(criteria, " it is a sink wherever it exists.")}
	}
	return []report.Block{p.sentence(report.T(criteria, " it is a sink exactly when"), p.conditions(open))}
}

package present

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/report"
)

func (p *formulaPage) coefficientName(letter string, k int) expr.Expr {
	return expr.Symbol(p.free(fmt.Sprint(letter, k)))
}

// title names an equilibrium in words, since E0 and E1 may be states and the numerical list has its own order.
func (p *formulaPage) title(k int) report.Text {
	all := p.result.Equilibria
	describe := func(e epidyn.EquilibriumFormulas) (kind string, present []string) {
		for _, coordinate := range e.State {
			if coordinate.Formula != "0" && slices.Contains(p.model.Infected, coordinate.Name) {
				present = append(present, coordinate.Name)
			}
		}
		if len(present) == len(p.model.Infected) {
			present = nil
		}
		return map[string]string{"disease-free": "disease-free state", "endemic": "endemic state", "other": "equilibrium"}[e.Kind], present
	}
	kind, present := describe(all[k])
	number, count := 0, 0
	for i, other := range all {
		if otherKind, otherPresent := describe(other); otherKind == kind && slices.Equal(otherPresent, present) {
			if count++; i == k {
				number = count
			}
		}
	}
	title := report.T("the ", kind)
	if count > 1 {
		title = report.T(kind, " ", number)
	}
	if present != nil {
		title = report.T(title, " with only ", report.And(report.Syms(present)))
	}
	return title
}

func (p *formulaPage) equilibria() []report.Block {
	var blocks []report.Block
	for k, e := range p.result.Equilibria {
		var rows []report.Equation
		var zeros []report.Text
		for _, coordinate := range e.Short {
			if coordinate.Formula == "0" {
				zeros = append(zeros, report.Sym(coordinate.Name))
			} else if coordinate.Formula != coordinate.Name {
				rows = append(rows, report.Eq(report.Sym(coordinate.Name), p.read(coordinate.Formula)))
			}
		}
		opening := report.T("At ", report.Bold(p.title(k)))
		if zeros != nil {
			opening = report.T(opening, ", ", report.Join(" = ", zeros), " = 0")
		}
		if zeros == nil && rows != nil {
			opening = report.T(opening, ",")
		} else if rows != nil {
			opening = report.T(opening, " and")
		} else {
			opening = report.T(opening, ".")
		}
		parts := slices.Concat([]report.Block{report.P(opening), report.Display(rows...)}, p.unknowns(e), p.existence(e))
		blocks = append(blocks, p.define(parts...))
	}
	if p.result.Complete && len(blocks) > 0 {
		blocks = append(blocks, report.P("For general parameter values there is no other admissible equilibrium."))
	} else if p.result.Complete {
		blocks = append(blocks, report.P("For general parameter values there is no admissible equilibrium."))
	}
	return append(blocks, formulaNote(p.result.Notes["equilibria"])...)
}

// unknowns says what determines the unknowns of an equilibrium.
func (p *formulaPage) unknowns(e epidyn.EquilibriumFormulas) []report.Block {
	names := report.And(report.Syms(e.Unknowns))
	if e.Force.Formula != "" {
		names = report.T(names, " (", report.Sym(e.Force.Name), " = ", formula(e.Force.Formula), ")")
	}
	switch {
	case len(e.Unknowns) == 0:
		return nil
	case len(e.Equations) == 0:
		return []report.Block{report.P("Any value of ", names, " will do, so these equilibria form a continuum.")}
	case e.Polynomial == nil:
		var rows []report.Equation
		for _, equation := range e.Equations {
			rows = append(rows, report.Eq(0, p.read(equation.Formula)))
		}
		return []report.Block{report.P("What remains to be solved for ", names, " is"), report.Display(rows...)}
	}
	var coefs []epidyn.ClosedForm
	for _, coef := range e.Polynomial {
		coefs = append(coefs, cmp.Or(coef.Short, coef.ClosedForm))
	}
	return []report.Block{report.P("Here ", names, " is a root of"), p.polynomial(coefs, e.Unknowns[0]), p.rootCount(e.Polynomial)}
}

// rootCount reads the number of positive roots of a quadratic from the signs of its coefficients.
func (p *formulaPage) rootCount(c []epidyn.CoefficientFormulas) report.Block {
	if len(c) != 3 || c[2].Negative.Holds != "never" || c[0].Negative.Holds != "" || c[0].Negative.Formula == "" {
		return nil
	}
	name := func(k int) expr.Expr {
		if value := formula(cmp.Or(c[k].Short, c[k].ClosedForm).Formula); value.Op().Arity() == 0 {
			return value
		}
		return p.coefficientName("c", k)
	}
	one := expr.Lt(name(0), expr.Zero)
	if c[0].Negative.Short.Formula != "" {
		one = formula(c[0].Negative.Short.Formula)
	}
	if c[1].Negative.Holds == "never" || c[1].Formula == "0" {
		return report.P("It has one positive root if ", one, ", and otherwise none.")
	}
	two := []expr.Expr{expr.Lt(name(1), expr.Zero), expr.Apply(expr.OpGt, expr.Pow(name(1), expr.Int(2)), expr.Product(expr.Int(4), name(0), name(2)))}
	return report.P("It has one positive root if ", one, ". On the other side of that threshold it has two if ", report.And(two), ", and none if either is reversed.")
}

func (p *formulaPage) existence(e epidyn.EquilibriumFormulas) []report.Block {
	if note := e.Notes["exists"]; note != "" {
		return formulaNote(note)
	}
	always, exactly := "It always exists.", "It exists exactly when"
	if len(e.Unknowns) > 0 {
		always, exactly = "Each such solution is admissible, unless it is negative.", "A solution that is not negative is admissible exactly when"
	}
	switch {
	case len(e.Exists) > 0:
		return []report.Block{p.sentence(report.T(exactly), p.conditions(e.Exists))}
	case e.Kind == "disease-free" && len(e.Equations) == 0:
		return nil
	}
	return []report.Block{report.P(always)}
}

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
		opening := report.T("At ", report.Bold(p.title(k)), ", in the order ", report.Syms(s.States))
		if s.InStates {
			opening = report.T(opening, " and with each state at its value there")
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
			rows = append(rows, report.Eq(p.coefficientName("lambda", len(rows)+1), p.entry(factor.Eigenvalue.Formula)).With(times))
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
	if open := openConditions(factor.Conditions); factor.Degree > 2 && len(open) > 0 {
		blocks = append(blocks, p.sentence(report.T("Its roots are stable exactly when"), p.conditions(open)))
	}
	return blocks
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
			return []report.Block{report.P("So it is never a sink.")}
		case factor.Note != "" || (factor.Degree > 2 && len(undecided) > 0):
			besides = true
		default:
			open = append(open, undecided...)
		}
	}
	criteria := "By the Routh-Hurwitz conditions"
	if p.model.Discrete {
		criteria = "By the Jury conditions"
	}
	switch {
	case p.model.Derivative != "" && !besides && open != nil:
		return []report.Block{p.sentence(report.T(criteria, " it is a sink, at any fractional order up to 1, if"), p.conditions(open))}
	case besides && open == nil:
		return nil
	case besides:
		return []report.Block{p.sentence(report.T("The other eigenvalues are stable exactly when"), p.conditions(open))}
	case open == nil:
		return []report.Block{report.P(criteria, " it is a sink wherever it exists.")}
	}
	return []report.Block{p.sentence(report.T(criteria, " it is a sink exactly when"), p.conditions(open))}
}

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
		force := report.T(report.Sym(e.Force.Name), " = ", p.read(e.Force.Formula))
		if names = report.T(names, ", with ", force, ","); len(e.Unknowns) == 1 {
			names = force
		}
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
	return []report.Block{report.P("Here ", names, " is a root of"), p.polynomial(coefs, e.Unknowns[0]), p.rootCount(e)}
}

// rootCount reads the number of positive roots of a quadratic from the signs of its coefficients.
func (p *formulaPage) rootCount(e epidyn.EquilibriumFormulas) report.Block {
	c := e.Polynomial
	if len(c) != 3 || p.mayBeNegative(e.Unknowns) || c[2].Negative.Holds != "never" || c[0].Negative.Holds != "" || c[0].Negative.Formula == "" {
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
	if e.Unique || c[1].Formula == "0" {
		return report.P("It has one positive root if ", one, ", and otherwise none.")
	}
	two := []expr.Expr{expr.Lt(name(1), expr.Zero), expr.Apply(expr.OpGt, expr.Pow(name(1), expr.Int(2)), expr.Product(expr.Int(4), name(0), name(2)))}
	return report.P("It has one positive root if ", one, ". On the other side of that threshold it has two if ", report.And(two), ", and none if either is reversed.")
}

func (p *formulaPage) mayBeNegative(states []string) bool {
	return slices.ContainsFunc(p.model.States, func(s epidyn.Variable) bool { return s.Lo < 0 && slices.Contains(states, s.Name) })
}

func (p *formulaPage) existence(e epidyn.EquilibriumFormulas) []report.Block {
	if note := e.Notes["exists"]; note != "" {
		return formulaNote(note)
	}
	always, exactly := "It always exists.", "It exists exactly when"
	if p.mayBeNegative(e.Unknowns) {
		always, exactly = "Each real solution within the ranges gives an admissible state.", "A real solution within the ranges gives an admissible state exactly when"
	} else if len(e.Unknowns) > 0 {
		always, exactly = "Each positive solution gives an admissible state.", "A positive solution gives an admissible state exactly when"
	}
	switch {
	case len(e.Exists) > 0:
		return []report.Block{p.sentence(report.T(exactly), p.conditions(e.Exists))}
	case len(e.Equations) == 0 && (e.Kind == "disease-free" || len(e.Unknowns) > 0):
		return nil
	}
	return []report.Block{report.P(always)}
}

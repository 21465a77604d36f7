package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
)

// withForce takes the widest sum of infected states that is multiplied by something as one more unknown.
// Given the force of infection, most models are linear.
func (p problem) withForce(force expr.Expr, infected []expr.Expr) (problem, bool) {
	holdsOther := expr.Holds(slices.DeleteFunc(slices.Clone(p.unknowns), func(x expr.Expr) bool { return slices.Contains(infected, x) })...)
	widest := 1
	for _, e := range expr.Nodes(p.equations...) {
		for _, sum := range e.Args() {
			if (e.Op() != expr.OpMul && e.Op() != expr.OpDiv) || sum.Op() != expr.OpAdd || holdsOther(sum) {
				continue
			}
			held := slices.DeleteFunc(expr.Symbols(sum), func(x expr.Expr) bool { return !slices.Contains(infected, x) })
			if len(held) > widest {
				p.forceSum, widest = sum, len(held)
			}
		}
	}
	if widest == 1 {
		return p, false
	}
	p.force, p.unknowns = force, append(slices.Clip(p.unknowns), force)
	p.equations = append(expr.SubstituteAll(p.equations, map[expr.Expr]expr.Expr{p.forceSum: force}), expr.Sub(force, p.forceSum))
	return p, true
}

// withStandardForce takes a force of infection such as beta*I/N as an unknown, where N is the only sum
// of states in a denominator. Writing beta*I/force for N makes the incidence linear in the states,
// however it was typed.
func (p problem) withStandardForce(force expr.Expr, infected []expr.Expr) (problem, bool) {
	holdsInfected, holdsState := expr.Holds(infected...), expr.Holds(p.unknowns...)
	totals := slices.Compact(slices.DeleteFunc(divisors(p.equations), func(e expr.Expr) bool { return !holdsState(e) }))
	if len(totals) != 1 || totals[0].Op() != expr.OpAdd {
		return p, false
	}
	total := totals[0]
	holdsOther := expr.Holds(slices.DeleteFunc(slices.Clone(p.unknowns), func(x expr.Expr) bool { return slices.Contains(infected, x) })...)
	var pressure expr.Expr
	for _, e := range expr.Nodes(p.equations...) {
		if e.Op() == expr.OpDiv && e.Arg(1) == total && holdsInfected(e.Arg(0)) && !pressure.Valid() {
			above, _ := unsigned(e.Arg(0)).Factors()
			pressure = expr.Product(slices.DeleteFunc(above, func(factor expr.Expr) bool {
				return holdsOther(factor) || (!holdsInfected(factor) && factor.Op() != expr.OpSymbol)
			})...)
		}
	}
	if !holdsOther(total) || !pressure.Valid() || !holdsInfected(pressure) {
		return p, false
	}
	forceless := p
	forceless.equations = append(slices.Clip(p.equations), pressure)
	p.forceless, p.strategy = &forceless, eliminate.Positive
	p.force, p.forceSum, p.unknowns = force, expr.Div(pressure, total), append(slices.Clip(p.unknowns), force)
	p.equations = expr.SubstituteAll(p.equations, map[expr.Expr]expr.Expr{total: expr.Div(pressure, force)})
	p.equations, p.divisors = append(p.equations, expr.Sub(expr.Mul(force, total), pressure)), append(slices.Clip(p.divisors), total)
	return p, true
}

package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// balance is an equation as a sum of coefficients, in the parameters, times shapes, in the states.
type balance []addend

type addend struct{ coef, shape algebra.Frac }

// readBalance multiplies out the sums that hold states, except in denominators.
func readBalance(r *algebra.Ring, e expr.Expr, states []expr.Expr) balance {
	var b balance
	for _, term := range spread(r, e, expr.Holds(states...)) {
		if f := r.From(term); !f.IsZero() {
			coef, shape := f.Split(states...)
			b = b.plus(balance{{coef, shape}}, r.Int(1))
		}
	}
	return b
}

func spread(r *algebra.Ring, e expr.Expr, holdsState func(expr.Expr) bool) []expr.Expr {
	r.Spend(10)
	if !holdsState(e) {
		return []expr.Expr{e}
	}
	var terms []expr.Expr
	switch e.Op() {
	case expr.OpNeg:
		terms = mapEach(spread(r, e.Arg(0), holdsState), expr.Neg)
	case expr.OpAdd, expr.OpSub:
		for _, term := range e.Terms() {
			terms = append(terms, spread(r, term, holdsState)...)
		}
	case expr.OpMul:
		right := spread(r, e.Arg(1), holdsState)
		for _, a := range spread(r, e.Arg(0), holdsState) {
			r.Spend(10 * len(right))
			for _, b := range right {
				terms = append(terms, expr.Mul(a, b))
			}
		}
	case expr.OpDiv:
		for _, a := range spread(r, e.Arg(0), holdsState) {
			terms = append(terms, expr.Div(a, e.Arg(1)))
		}
	default:
		terms = []expr.Expr{e}
	}
	return terms
}

// plus returns b + times*other.
func (b balance) plus(other balance, times algebra.Frac) balance {
	b = slices.Clone(b)
	for _, a := range other {
		if i := b.index(a.shape); i >= 0 {
			b[i].coef = b[i].coef.Add(a.coef.Mul(times))
		} else {
			b = append(b, addend{a.coef.Mul(times), a.shape})
		}
	}
	return slices.DeleteFunc(b, func(a addend) bool { return a.coef.IsZero() })
}

func (b balance) index(shape algebra.Frac) int {
	return slices.IndexFunc(b, func(a addend) bool { return a.shape.Same(shape) })
}

func (b balance) terms() []algebra.Frac {
	terms := make([]algebra.Frac, len(b))
	for i, a := range b {
		terms[i] = a.coef.Mul(a.shape)
	}
	return terms
}

// isLinear reports whether a shape is 1 or a single state.
func (a addend) isLinear() bool {
	_, powers := a.shape.Factors()
	return len(powers) == 0 || (a.shape.Size() == 1 && powers[0].Exponent == 1 && a.shape.Variables()[0].Op() == expr.OpSymbol)
}

func (b balance) firstNonlinear() int {
	return slices.IndexFunc(b, func(a addend) bool { return !a.isLinear() })
}

// linearCombinations replaces each equation by a combination with earlier ones in which the nonlinear
// terms cancel, where there is one. It is how adding S' to E' gets rid of the incidence.
func linearCombinations(r *algebra.Ring, equations, states []expr.Expr) []algebra.Frac {
	var pivots []balance
	combined := make([]algebra.Frac, len(equations))
	for i, e := range equations {
		typed := readBalance(r, e, states)
		reduced := typed
		for _, pivot := range pivots {
			lead := pivot[pivot.firstNonlinear()]
			if k := reduced.index(lead.shape); k >= 0 {
				reduced = reduced.plus(pivot, reduced[k].coef.Div(lead.coef).Neg())
			}
		}
		if reduced.firstNonlinear() >= 0 {
			pivots = append(pivots, reduced)
			combined[i] = r.From(e)
		} else {
			combined[i] = r.Sum(reduced.terms()...)
		}
	}
	return combined
}

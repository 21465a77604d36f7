package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// raised stands for a reproduction number to its power, so that R0^2 - 1 is not factored.
var raised = expr.Fresh("R")

// maxRewrittenSize bounds the formulas in which each parameter is tried in turn in favour of R0.
const maxRewrittenSize = 60

// rewrite writes f with the help of the reproduction numbers, if that is clearly shorter than plain.
func (k facts) rewrite(f algebra.Frac, plain expr.Expr, numbers []number) expr.Expr {
	r, best, bestLength := k.r, plain, length(plain)*9/10
	r.Assume(raised, interior(positiveNumbers))
	name, one := r.From(raised), r.Int(1)
	for _, n := range numbers {
		offer := func(build func() algebra.Frac) {
			// A candidate that runs out of work would not have been short.
			_ = r.Try(proofWork, func() {
				candidate := build()
				if candidate.Size() > f.Size()+1 {
					return
				}
				written := candidate.Factored().Substitute(map[expr.Expr]expr.Expr{raised: expr.Pow(n.symbol, expr.Int(n.power))})
				size := length(written)
				if candidate.Denominator().Holds(raised) {
					size += size / 4
				}
				if size < bestLength {
					best, bestLength = written, size
				}
			})
		}
		for _, exponent := range []int{0, -1, 1} {
			scaled := func() algebra.Frac { return f.Mul(name.Div(n.value).Pow(exponent)) }
			offer(scaled)
			offer(func() algebra.Frac { return scaled().Mul(name.Sub(one)).Div(n.value.Sub(one)) })
		}
		for _, p := range k.params {
			if f.Holds(p) && n.value.Degree(p) == 1 && !n.value.Denominator().Holds(p) && f.Size() <= maxRewrittenSize {
				offer(func() algebra.Frac {
					return f.Substitute(p, name.Sub(n.value.Coefficient(p, 0)).Div(n.value.Coefficient(p, 1)))
				})
			}
		}
	}
	return best
}

// stepSize finds the parameter of a map without which nothing moves. It is not valid if there is none.
func (b *Book) stepSize() expr.Expr {
	if !b.model.Discrete {
		return expr.Expr{}
	}
	changes := b.model.Change()
	for _, p := range b.params {
		still := expr.SubstituteAll(changes, map[expr.Expr]expr.Expr{p: expr.Zero})
		if !slices.ContainsFunc(still, func(e expr.Expr) bool { return !e.Vanishes() }) {
			return p
		}
	}
	return expr.Expr{}
}

// writeInStep writes f by rising powers of a step size, as in 1 - h*u + h^2*v, unless that is far longer.
func writeInStep(f algebra.Frac, step expr.Expr) expr.Expr {
	if !step.Valid() || f.Degree(step) < 1 || f.Denominator().Holds(step) {
		return f.Expr()
	}
	rising := expr.Zero
	for k, coef := range f.Coefficients(step) {
		rising = expr.Add(rising, oneLine(expr.Mul(expr.Pow(step, expr.Int(k)), coef.Expr())))
	}
	if 3*length(rising) > 4*length(f.Expr()) {
		return f.Expr()
	}
	return rising
}

// oneLine writes a product of fractions as one fraction, without the factors that cancel.
func oneLine(e expr.Expr) expr.Expr {
	if negated, ok := expr.Negated(e); ok {
		return expr.Neg(oneLine(negated))
	}
	above, below := e.Factors()
	above = slices.DeleteFunc(above, func(factor expr.Expr) bool {
		i := slices.Index(below, factor)
		if i >= 0 {
			below = slices.Delete(below, i, i+1)
		}
		return i >= 0
	})
	rank := func(e expr.Expr) int {
		if e.Op() == expr.OpConst {
			return 0
		}
		return 1
	}
	numbersFirst := func(a, b expr.Expr) int { return rank(a) - rank(b) }
	slices.SortStableFunc(above, numbersFirst)
	slices.SortStableFunc(below, numbersFirst)
	return expr.Div(expr.Product(above...), expr.Product(below...))
}

// oneLines applies oneLine throughout a formula.
func oneLines(e expr.Expr) expr.Expr {
	return expr.Rewrite([]expr.Expr{e}, func(node expr.Expr) expr.Expr {
		if node.Op() == expr.OpMul || node.Op() == expr.OpDiv {
			return oneLine(node)
		}
		return node
	})[0]
}

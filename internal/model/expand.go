package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

const maxTerms = 20_000

// Expand splits e into terms that add up to it, multiplying out only the sums that pass the test.
// A loss is a term that expr.Negated recognises. It fails where there would be too many terms.
func Expand(e expr.Expr, splits func(expr.Expr) bool) ([]expr.Expr, bool) {
	var terms []expr.Expr
	for _, term := range e.Terms() {
		parts, ok := expandProduct(term, splits)
		if terms = append(terms, parts...); !ok || len(terms) > maxTerms {
			return nil, false
		}
	}
	return terms, true
}

func expandProduct(e expr.Expr, splits func(expr.Expr) bool) ([]expr.Expr, bool) {
	factor := func(e expr.Expr) ([]expr.Expr, bool) {
		if !splits(e) {
			return []expr.Expr{e}, true
		}
		return Expand(e, splits)
	}
	op := e.Op()
	if op != expr.OpNeg && op != expr.OpMul && op != expr.OpDiv {
		return []expr.Expr{e}, true
	}
	left, ok := factor(e.Arg(0))
	right := []expr.Expr{e.Arg(1)}
	switch {
	case op == expr.OpNeg:
		op, right = expr.OpMul, []expr.Expr{expr.Int(-1)}
	case op == expr.OpMul && ok:
		right, ok = factor(e.Arg(1))
	}
	if !ok || len(left)*len(right) > maxTerms {
		return nil, false
	}
	var terms []expr.Expr
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, signedApply(op, a, b))
		}
	}
	return terms, true
}

// signedApply multiplies or divides, and moves the sign to the front.
func signedApply(op expr.Op, a, b expr.Expr) expr.Expr {
	if positive, ok := expr.Negated(a); ok {
		return expr.Neg(signedApply(op, positive, b))
	}
	if positive, ok := expr.Negated(b); ok {
		return expr.Neg(expr.Apply(op, a, positive))
	}
	return expr.Apply(op, a, b)
}

// WithoutFactor returns e/x, where the product e is written with a factor x or a power of x.
func WithoutFactor(e, x expr.Expr) (expr.Expr, bool) {
	above, below := e.Factors()
	at := slices.IndexFunc(above, func(f expr.Expr) bool { return f == x || (f.Op() == expr.OpPow && f.Arg(0) == x) })
	switch {
	case at < 0:
		return e, false
	case above[at] == x:
		above[at] = expr.One
	default:
		above[at] = expr.Pow(x, expr.Sub(above[at].Arg(1), expr.One))
	}
	return expr.Div(expr.Product(above...), expr.Product(below...)), true
}

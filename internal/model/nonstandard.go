package model

import (
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// positiveStep is the nonstandard step (x + h P)/(1 + h Q) of state i, where f = P - Q x.
func (m *Model) positiveStep(i int, h expr.Expr) (expr.Expr, *equationError) {
	x := m.States[i].Symbol
	terms, ok := Expand(m.RHS[i], expr.Holds(m.StateSymbols()...))
	if !ok {
		return x, &equationError{i, fmt.Sprintf("the equation of %s has too many terms for nsfd", x), "use another scheme"}
	}
	gain, lossRate := expr.Zero, expr.Zero
	for _, term := range terms {
		loss, isLoss := expr.Negated(term)
		if !isLoss {
			gain = expr.Add(gain, term)
			continue
		}
		rate, ok := WithoutFactor(loss, x)
		if !ok {
			return x, &equationError{
				i, fmt.Sprintf("nsfd needs a factor %s in each loss of %[1]s, and %s has none", x, loss),
				"rewrite the term, or use another scheme",
			}
		}
		lossRate = expr.Add(lossRate, rate)
	}
	return expr.Div(expr.Add(x, expr.Mul(h, gain)), expr.Add(expr.One, expr.Mul(h, lossRate))), nil
}

// frozenStep solves the equation of state i exactly over a time k, with the other states frozen.
// Writing (exp(a k) - 1)/a as k exprel(a k) removes the singularity at a = 0.
func (m *Model) frozenStep(i int, k expr.Expr) (expr.Expr, *equationError) {
	x := m.States[i].Symbol
	c, ok := quadratic(m.RHS[i], x, expr.Holds(x))
	if !ok || (!c[0].Vanishes() && !c[2].Vanishes()) {
		return x, &equationError{
			i, fmt.Sprintf("the conformable scheme needs the equation of %s in the form a*%[1]s + b or a*%[1]s + b*%[1]s^2", x),
			"use caputo or euler, which take any equation",
		}
	}
	exponent := expr.Mul(c[1], k)
	grown, span := expr.Mul(x, expr.Exp(exponent)), expr.Exprel(0, exponent)
	if c[2].Vanishes() {
		return expr.Add(grown, expr.Product(c[0], k, span)), nil
	}
	return expr.Div(grown, expr.Sub(expr.One, expr.Product(c[2], x, k, span))), nil
}

// quadratic returns c with e = c[0] + c[1] x + c[2] x^2.
func quadratic(e, x expr.Expr, holds func(expr.Expr) bool) (c [3]expr.Expr, ok bool) {
	switch {
	case !holds(e):
		return [3]expr.Expr{e, expr.Zero, expr.Zero}, true
	case e == x:
		return [3]expr.Expr{expr.Zero, expr.One, expr.Zero}, true
	}
	op, right := e.Op(), e.Arg(1)
	switch {
	case op == expr.OpPow && right == expr.Int(2):
		op, right = expr.OpMul, e.Arg(0)
	case op == expr.OpNeg:
		op, right = expr.OpMul, expr.Int(-1)
	case op == expr.OpDiv && holds(right), !slices.Contains([]expr.Op{expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpDiv}, op):
		return c, false
	}
	a, okA := quadratic(e.Arg(0), x, holds)
	b, okB := quadratic(right, x, holds)
	if !okA || !okB {
		return c, false
	}
	product := slices.Repeat([]expr.Expr{expr.Zero}, 5)
	for i := range c {
		switch op {
		case expr.OpMul:
			for j := range b {
				product[i+j] = expr.Add(product[i+j], expr.Mul(a[i], b[j]))
			}
			c[i] = product[i]
		case expr.OpDiv:
			c[i] = expr.Div(a[i], right)
		default:
			c[i] = expr.Apply(op, a[i], b[i])
		}
	}
	return c, product[3] == expr.Zero && product[4] == expr.Zero
}

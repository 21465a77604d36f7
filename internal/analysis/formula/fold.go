package formula

import (
	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// folds lists where two roots of the family's polynomial meet, if they can both be admissible.
func (f *Family) folds(known facts) []*Critical {
	positive := f.twoPositiveRoots(known)
	if positive.Verdict == Never {
		return nil
	}
	var found []*Critical
	if c := f.Polynomial; len(c) == 3 && exceeds(maxSolvedNodes)(f.Equations[0]) {
		left, right := expr.Pow(unsigned(c[1]), expr.Int(2)), oneLine(expr.Product(expr.Int(4), c[2], c[0]))
		found = append(found, f.book.newCritical(expr.Apply(expr.OpEq, left, right), expr.Sub(left, right)))
	} else if len(c) > 3 && exceeds(maxSolvedNodes)(f.Equations[0]) {
		known.r.Fail(errTooLong)
	} else {
		found = f.book.newCriticals(known, f.discriminant(known.r).Essential())
	}
	for _, c := range found {
		if positive.Test.Valid() && positive.Verdict == Open {
			c.Provided = []Condition{positive}
		}
	}
	return found
}

// twoPositiveRoots is the condition for the roots of a quadratic to be positive, given that they are real
// and of one sign. It is the zero Condition for other families, and for a state that may be negative.
func (f *Family) twoPositiveRoots(known facts) Condition {
	r := known.r
	if len(f.Polynomial) != 3 || r.From(f.Unknowns[0]).Sign().Direction() <= 0 {
		return Condition{}
	}
	c := mapEach(f.Polynomial, r.From)
	known, possible := known.assume(c[0].Div(c[2]))
	if !possible {
		return Condition{Verdict: Never}
	}
	return known.condition(c[1].Div(c[2]).Neg(), nil)
}

// discriminant vanishes where two roots of the family's polynomial meet.
func (f *Family) discriminant(r *algebra.Ring) algebra.Frac {
	if f.Polynomial == nil {
		return r.Int(1)
	}
	polynomial, x := r.From(f.Equations[0]), f.Unknowns[0]
	if c := polynomial.Coefficients(x); len(c) == 3 {
		return c[1].Pow(2).Sub(c[2].Mul(c[0]).Mul(r.Int(4)))
	}
	return polynomial.Resultant(polynomial.Derivative(x), x).Div(r.From(f.Polynomial[len(f.Polynomial)-1]))
}

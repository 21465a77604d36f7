package algebra

import (
	"cmp"

	"github.com/epidyn/epidyn/internal/expr"
)

// firmness ranks the reasons to write a sum one way round and not as its negative.
type firmness int

const (
	evenlySplit firmness = iota
	mostlyPositive
	typedMostlyPositive
	settled // typed as in 1 - p, or known or declared to be positive
)

// PreferPositive asks that f, if it is one sum, be written the way round in which f is positive.
func (r *Ring) PreferPositive(f Frac) {
	if len(f.powers) == 1 && f.powers[0].variable == nil {
		r.Prefer(f)
		sum := f.powers[0].factor
		sum.direction, sum.firmness, sum.assumed = f.coef.Sign(), settled, true
	}
}

// direction says whether a sum reads best as it is (1) or negated (-1).
func (r *Ring) direction(f *factor) int {
	if f.direction == 0 {
		f.direction, f.firmness = r.orientation(f)
	}
	return f.direction
}

func (r *Ring) orientation(f *factor) (int, firmness) {
	if direction := r.factorSign(f).Direction(); direction != 0 {
		return direction, settled
	}
	terms := r.writingOf(f).terms
	balance := 0
	for _, t := range terms {
		balance += r.displaySign(t)
	}
	switch {
	case balance == 0 && f.isTypedPair():
		return r.displaySign(terms[0]), settled
	case balance == 0:
		return r.displaySign(terms[0]), evenlySplit
	case balance == len(terms) || balance == -len(terms):
		return cmp.Compare(balance, 0), settled
	case f.typed:
		return cmp.Compare(balance, 0), typedMostlyPositive
	}
	return cmp.Compare(balance, 0), mostlyPositive
}

// displaySign is the sign that stands before f when each factor has its own best orientation.
func (r *Ring) displaySign(f Frac) int {
	sign := f.coef.Sign()
	for _, p := range f.powers {
		if p.exponent%2 != 0 && p.variable == nil {
			sign *= r.direction(p.factor)
		}
	}
	return sign
}

// product writes f as a product. A leading minus goes into a difference, if there is one.
func (r *Ring) product(f Frac) expr.Expr { return r.productWith(f, expr.One) }

// productWith writes f times one more bracket.
func (r *Ring) productWith(f Frac, bracket expr.Expr) expr.Expr {
	if r.displaySign(f) >= 0 {
		return r.assemble(f, nil, bracket)
	}
	var flipped *factor
	for _, p := range f.powers {
		if p.exponent%2 == 0 || p.variable != nil {
			continue
		}
		alone := len(f.powers) == 1 && p.exponent == 1 && r.factorSign(p.factor) == Unknown
		if (alone || p.firmness < settled) && (flipped == nil || p.firmness <= flipped.firmness) {
			flipped = p.factor
		}
	}
	return r.assemble(f, flipped, bracket)
}

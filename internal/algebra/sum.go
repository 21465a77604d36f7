package algebra

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// SumExpr writes a sum term by term, with their common factors in front. It adds nothing up.
func (r *Ring) SumExpr(terms ...Frac) expr.Expr {
	terms = slices.DeleteFunc(slices.Clone(terms), Frac.IsZero)
	if len(terms) < 2 {
		return r.Sum(terms...).Expr()
	}
	outside := Shared(terms...)
	r.Prefer(outside)
	r.searchWritings(append(terms, outside)...)
	if r.displaySign(outside) < 0 {
		outside = outside.Neg()
	}
	if !slices.ContainsFunc(terms, func(t Frac) bool { return r.displaySign(t) > 0 }) {
		outside = outside.Neg()
	}
	for i, t := range terms {
		terms[i] = t.Div(outside)
	}
	if nested, others := sharingMost(terms); len(terms) > maxFlatTerms && len(nested) > 1 {
		return r.productWith(outside, positivesFirst([]expr.Expr{r.SumExpr(others...), r.SumExpr(nested...)}))
	}
	return r.productWith(outside, positivesFirst(Exprs(terms)))
}

// maxFlatTerms is the length past which a sum is nested, as that over many stages of an infection is.
const maxFlatTerms = 4

// sharingMost splits off the terms that share the commonest factor, on the same side of the line.
func sharingMost(terms []Frac) (sharing, others []Frac) {
	side := func(p power) power { return power{p.factor, min(max(p.exponent, -1), 1)} }
	counts := map[power]int{}
	var commonest power
	for _, t := range terms {
		for _, p := range t.powers {
			if counts[side(p)]++; counts[side(p)] > counts[commonest] {
				commonest = side(p)
			}
		}
	}
	for _, t := range terms {
		if slices.ContainsFunc(t.powers, func(p power) bool { return side(p) == commonest }) {
			sharing = append(sharing, t)
		} else {
			others = append(others, t)
		}
	}
	return sharing, others
}

// Shared is the product of the factors that all the fractions have, above the line or below it.
func Shared(fracs ...Frac) Frac {
	shared := fracs[0].powers
	for _, f := range fracs[1:] {
		shared = sharedPowers(shared, f.powers)
	}
	return Frac{fracs[0].ring, ratOne, shared}
}

// sharedPowers is the part that two products have in common, above the line or below it.
func sharedPowers(a, b []power) []power {
	var shared []power
	for _, p := range a {
		i := slices.IndexFunc(b, func(q power) bool { return q.factor == p.factor })
		switch {
		case i < 0:
		case p.exponent > 0 && b[i].exponent > 0:
			shared = append(shared, power{p.factor, min(p.exponent, b[i].exponent)})
		case p.exponent < 0 && b[i].exponent < 0:
			shared = append(shared, power{p.factor, max(p.exponent, b[i].exponent)})
		}
	}
	return shared
}

package formula

import (
	"context"
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// withConditions returns a copy of a spectrum with the conditions for stability.
func (f *Family) withConditions(ctx context.Context, spectrum *Stability, r0 *Reproduction) (*Stability, error) {
	b, s := f.book, *spectrum
	err := b.derive(ctx, slices.Concat(b.states, f.Unknowns), func(r *algebra.Ring) {
		s.Factors = slices.Clone(spectrum.Factors)
		known, numbers := f.likelyFacts(r), r0.numbers(r)
		for i := range s.Factors {
			factor := &s.Factors[i]
			if slices.ContainsFunc(factor.Coefficients, exceeds(maxCoefficientNodes)) {
				*factor = Factor{Degree: factor.Degree, Multiplicity: factor.Multiplicity, Missing: errTooLong}
			}
			if factor.Missing == nil {
				b.addConditions(factor, known, numbers)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return &s, f.verifyConditions(&s, r0)
}

func (b *Book) addConditions(factor *Factor, known facts, numbers []number) {
	r := known.r
	if factor.Degree == 1 {
		neutral := expr.Bool(b.model.Discrete)
		growth := r.From(factor.Eigenvalue).Sub(r.From(neutral))
		if short := known.rewrite(growth, growth.Expr(), numbers); short != growth.Expr() {
			factor.Short = expr.Add(neutral, short)
		}
	}
	if factor.Degree <= 2 {
		for _, criterion := range factor.monic(r.At(nil)).criteria(r, b.model.Discrete) {
			factor.Conditions = append(factor.Conditions, known.condition(criterion, numbers))
		}
		return
	}
	for k := range factor.Degree {
		factor.Names = append(factor.Names, b.Symbol(fmt.Sprint("a", k+1)))
	}
	r.Declare(factor.Names...)
	values := expr.Bind(factor.Names, factor.Coefficients)
	for _, criterion := range (Factor{Coefficients: factor.Names}).monic(r.At(nil)).criteria(r, b.model.Discrete) {
		c := Condition{Test: compare(expr.OpGt, criterion)}
		// A criterion that is too long to multiply out stays open.
		_ = r.Try(4*proofWork, func() {
			rest := known.essential(r.From(criterion.Expr().Substitute(values)))
			if c.Verdict = verdictOf(rest); c.Verdict == Open {
				c.Short = known.inNumbers(rest, numbers)
			}
		})
		factor.Conditions = append(factor.Conditions, c)
	}
}

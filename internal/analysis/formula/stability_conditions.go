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
				*factor = Factor{Degree: factor.Degree, Multiplicity: factor.Multiplicity, Missing: errTooLong, block: factor.block}
			}
			if factor.Eigenvalue.Valid() {
				factor.Short = b.shortEigenvalue(factor.Eigenvalue, known, numbers)
			}
			if c, ok := r0.decides(f, *factor); ok {
				factor.Conditions = []Condition{c}
			} else if factor.Missing == nil {
				b.addConditions(factor, known, numbers)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return &s, f.verifyConditions(&s, r0)
}

// decides returns the condition R0 < 1 for the factor of a strain at its disease-free state. r0 may be nil.
func (r0 *Reproduction) decides(f *Family, factor Factor) (Condition, bool) {
	if r0 == nil || factor.Degree < 2 || !slices.Equal(f.State, r0.State) {
		return Condition{}, false
	}
	for _, s := range r0.Strains {
		if s.block != nil && s.Formula.Valid() && slices.Equal(s.block, factor.block) {
			return Condition{Test: expr.Lt(s.Formula, expr.One), Short: expr.Lt(s.Symbol, expr.One)}, true
		}
	}
	return Condition{}, false
}

// shortEigenvalue writes an eigenvalue as k*(R0 - 1), or for a map as 1 plus that, if it is shorter so.
func (b *Book) shortEigenvalue(value expr.Expr, known facts, numbers []number) expr.Expr {
	neutral := expr.Bool(b.model.Discrete)
	growth := known.r.From(value).Sub(known.r.From(neutral))
	if short := known.rewrite(growth, growth.Expr(), numbers); short != growth.Expr() {
		return expr.Add(neutral, short)
	}
	return expr.Expr{}
}

func (b *Book) addConditions(factor *Factor, known facts, numbers []number) {
	r := known.r
	a := factor.monic(r.At(nil))
	if factor.Degree > 2 {
		for k := range factor.Degree {
			factor.Names = append(factor.Names, b.Symbol(fmt.Sprint("a", k+1)))
		}
		r.Declare(factor.Names...)
	}
	// No eigenvalue has crossed 0, or 1 for a map. That one condition often implies others.
	neutral, _ := a.testFunction(r, Transcritical, b.model.Discrete)
	besides := known
	_ = r.Try(4*proofWork, func() {
		if rest := known.essential(neutral); verdictOf(rest) == Open {
			besides.positive = append(slices.Clip(known.positive), rest)
		}
	})
	for _, criterion := range factor.criteria(r, a, b.model.Discrete) {
		c, implied := Condition{Test: compare(expr.OpGt, criterion)}, false
		// A criterion that is too long to multiply out stays open.
		_ = r.Try(4*proofWork, func() {
			value := criterion
			if factor.Names == nil {
				c = known.condition(value, numbers)
			} else {
				value = r.From(criterion.Expr().Substitute(expr.Bind(factor.Names, factor.Coefficients)))
				rest := known.essential(value)
				c.Verdict, c.Short = verdictOf(rest), known.inNumbers(rest, numbers)
			}
			sameAsNeutral := known.essential(value).Same(known.essential(neutral))
			implied = c.Verdict == Open && !sameAsNeutral && verdictOf(besides.essential(value)) == Always
		})
		if !implied {
			factor.Conditions = append(factor.Conditions, c)
		}
	}
}

// criteria are in the factor's Names if it has any.
func (factor Factor) criteria(r *algebra.Ring, a monic, discrete bool) []algebra.Frac {
	if factor.Names != nil {
		a = Factor{Coefficients: factor.Names}.monic(r.At(nil))
	}
	return a.criteria(r, discrete)
}

// Package eliminate solves systems of rational equations as a person does: it splits a product into
// cases, solves for whatever stands linearly, and substitutes.
//
// Symbols that are not unknowns count as generic: an expression in them alone is never zero. Solutions
// outside the bounds assumed in the Ring may be left out.
package eliminate

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// System is a set of conditions on some unknowns.
type System struct {
	Unknowns  []expr.Expr    // those that come first are eliminated first
	Equations []algebra.Frac // each equals 0
	NonZero   []algebra.Frac
	Steps     []Step // how the unknowns eliminated so far follow from the others

	Strategy Strategy
}

// Strategy says which steps are preferred.
type Strategy int

const (
	// LowDegree prefers the steps that keep the degrees low.
	LowDegree Strategy = iota
	// Positive prefers steps whose value is plainly positive. Then fewer conditions remain for a solution
	// to be admissible.
	Positive
	// LinearOnly uses only linear equations, so that the others stay recognisable.
	LinearOnly
)

// maxEquationSize is the number of terms past which elimination has no prospect.
const maxEquationSize = 1500

// Step gives an unknown in terms of those of later steps and those that remain.
type Step struct {
	Unknown expr.Expr
	Value   algebra.Frac
}

// Solve splits a system into cases without common solutions, and takes each as far as linear steps go.
// A case without unknowns is one point. In the others each equation is a single factor.
func Solve(r *algebra.Ring, s System) []System {
	r.Spend(10 * (len(s.Equations) + len(s.NonZero)))
	s, consistent := s.tidy()
	if !consistent {
		return nil
	}
	if slices.ContainsFunc(s.Equations, func(f algebra.Frac) bool { return f.Size() > maxEquationSize }) {
		r.Fail(algebra.ErrBudget)
	}
	cases := s.next(r)
	if cases == nil {
		return []System{s}
	}
	var solved []System
	for _, c := range cases {
		solved = append(solved, Solve(r, c)...)
	}
	return solved
}

// Values gives each eliminated unknown in terms of those that remain.
func (s System) Values(r *algebra.Ring) map[expr.Expr]algebra.Frac {
	values := map[expr.Expr]algebra.Frac{}
	for _, step := range slices.Backward(s.Steps) {
		values[step.Unknown] = r.At(values).Eval(step.Value)
	}
	return values
}

// tidy strips the equations of factors that cannot vanish, and drops repeated ones.
func (s System) tidy() (tidied System, consistent bool) {
	var nonZero []algebra.Frac
	for _, f := range s.NonZero {
		if f.IsZero() {
			return s, false
		}
		nonZero = append(nonZero, s.liveFactors(f.Mul(f.Denominator().Pow(2)), nonZero)...)
	}
	var equations []algebra.Frac
	for _, f := range s.Equations {
		if f.IsZero() {
			continue
		}
		nonZero = append(nonZero, s.liveFactors(f.Denominator(), nonZero)...)
		factors := s.liveFactors(f, nonZero)
		if len(factors) == 0 {
			return s, false
		}
		product := factors[0]
		for _, factor := range factors[1:] {
			product = product.Mul(factor)
		}
		if !contains(equations, product) {
			equations = append(equations, product)
		}
	}
	s.Equations, s.NonZero = equations, nonZero
	return s, true
}

// liveFactors lists the factors of f's numerator that may vanish.
func (s System) liveFactors(f algebra.Frac, nonZero []algebra.Frac) []algebra.Frac {
	var live []algebra.Frac
	_, powers := f.Factors()
	for _, p := range powers {
		if p.Exponent > 0 && p.Base.Holds(s.Unknowns...) && !contains(nonZero, p.Base) && !p.Base.Sign().Strict() {
			live = append(live, p.Base)
		}
	}
	return live
}

func contains(list []algebra.Frac, f algebra.Frac) bool { return slices.ContainsFunc(list, f.Same) }

// replace puts other equations in the place of the i-th.
func (s System) replace(i int, equations ...algebra.Frac) System {
	s.Equations = slices.Replace(slices.Clone(s.Equations), i, i+1, equations...)
	return s
}

func (s System) assuming(nonZero ...algebra.Frac) System {
	s.NonZero = slices.Concat(s.NonZero, nonZero)
	return s
}

func (s System) unknownsIn(f algebra.Frac) []expr.Expr {
	return f.Among(s.Unknowns)
}

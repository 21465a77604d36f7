package formula

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// atMembers checks at states of the family within its piece. compare gets the reduced state and the
// model's numerical Jacobian there.
func (f *Family) atMembers(compare func(params, state []float64, jacobian [][]float64) outcome) error {
	b, members := f.book, f.members()
	jacobian := expr.Compile(slices.Concat(expr.Jacobian(f.rhs(), b.states)...), b.params, b.states)
	return b.check(func(params []float64) outcome {
		for _, state := range members(params) {
			if entries := jacobian.Eval(nil, params, core(b, state)); linalg.Finite(entries) {
				return compare(params, state, linalg.Rows(entries, len(b.states)))
			}
		}
		return untestable
	})
}

// inStates replaces the force of infection by what it stands for.
func (f *Family) inStates(list []expr.Expr) []expr.Expr {
	if !f.Force.Valid() {
		return list
	}
	return expr.SubstituteAll(list, map[expr.Expr]expr.Expr{f.book.Symbol("lambda"): f.Force})
}

// verifySpectrum compares the entries with the model's own derivatives, and the roots of the factors
// with numerical eigenvalues.
func (f *Family) verifySpectrum(s *Stability) error {
	b, whole := f.book, f.book.model.StateSymbols()
	entries := sameValues(f.inStates(slices.Concat(s.Jacobian...)), slices.Concat(expr.Jacobian(f.rhs(), b.states)...), b.params, whole)
	roots := f.rootsOfFactors(s)
	return f.atMembers(func(params, state []float64, jacobian [][]float64) outcome {
		if result := entries.vanish(params, state); result != agrees {
			return result
		}
		want, err := linalg.Eigenvalues(jacobian)
		if err != nil {
			return untestable
		}
		scale := linalg.MaxAbs(jacobian...)
		for _, root := range slices.Concat(roots(params, state)...) {
			// A double eigenvalue keeps half its digits, and a triple one a third.
			if !slices.ContainsFunc(want, func(w complex128) bool { return cmplx.Abs(w-root) <= 1e-4*cmplx.Abs(w)+1e-7*scale }) {
				return disagrees
			}
		}
		return agrees
	})
}

// rootsOfFactors returns a function that lists the numerical roots of each factor.
func (f *Family) rootsOfFactors(s *Stability) func(params, state []float64) [][]complex128 {
	var functions []*expr.Function
	for _, factor := range s.Factors {
		functions = append(functions, expr.Compile(f.inStates(factor.Coefficients), f.book.params, f.book.model.StateSymbols()))
	}
	return func(params, state []float64) (roots [][]complex128) {
		for _, coefs := range functions {
			roots = append(roots, monicRoots(coefs.Eval(nil, params, state)))
		}
		return roots
	}
}

// monicRoots finds the roots of x^n + a[0] x^(n-1) + ... as the eigenvalues of its companion matrix.
func monicRoots(a []float64) []complex128 {
	if len(a) == 0 {
		return nil
	}
	companion := linalg.NewMatrix(len(a), len(a))
	for k, coef := range a {
		if companion[0][k] = -coef; k > 0 {
			companion[k][k-1] = 1
		}
	}
	roots, _ := linalg.Eigenvalues(companion) // none where a coefficient is not finite
	return roots
}

// verifyConditions compares each factor's conditions with its roots, where the family exists.
func (f *Family) verifyConditions(s *Stability, r0 *Reproduction) error {
	b, whole := f.book, f.book.model.StateSymbols()
	var tests []*expr.Function
	for _, factor := range s.Factors {
		tests = append(tests, expr.Compile(f.inStates(factor.tests(r0)), b.params, whole))
	}
	var short, plain []expr.Expr
	for _, factor := range s.Factors {
		if factor.Short.Valid() {
			short, plain = append(short, r0.Expand(factor.Short)), append(plain, factor.Eigenvalue)
		}
	}
	eigenvalues := sameValues(f.inStates(short), f.inStates(plain), b.params, whole)
	margins, roots := expr.Compile(f.inStates(f.margins()), b.params, whole), f.rootsOfFactors(s)
	return f.atMembers(func(params, state []float64, _ [][]float64) outcome {
		if eigenvalues.vanish(params, state) == disagrees {
			return disagrees
		}
		if slices.ContainsFunc(margins.Eval(nil, params, state), func(margin float64) bool { return margin <= 0 }) {
			return agrees
		}
		for i, list := range roots(params, state) {
			growth := math.Inf(-1)
			for _, root := range list {
				growth = max(growth, linalg.Growth(root, b.model.Discrete))
			}
			if len(list) > 0 && math.Abs(growth) > 1e-9 && (growth < 0) == slices.Contains(tests[i].Eval(nil, params, state), 0) {
				return disagrees
			}
		}
		return agrees
	})
}

// tests lists every form of each condition, without names.
func (factor Factor) tests(r0 *Reproduction) []expr.Expr {
	var tests []expr.Expr
	for _, c := range factor.Conditions {
		switch {
		case c.Verdict != Open:
			tests = append(tests, expr.Bool(c.Verdict == Always))
		case c.Short.Valid():
			tests = append(tests, r0.Expand(c.Short))
		default:
			tests = append(tests, c.Test.Substitute(expr.Bind(factor.Names, factor.Coefficients)))
		}
	}
	return tests
}

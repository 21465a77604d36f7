package formula

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// onSurface moves one parameter by Newton's method until the condition holds. ok is false if that
// fails for each, or leaves the ranges.
func (c *Critical) onSurface() func(params []float64) (moved []float64, ok bool) {
	b, ranges := c.book, c.book.usualRanges()
	gap := expr.Compile(append(expr.Jacobian([]expr.Expr{c.gap}, b.params)[0], c.gap), b.params)
	return func(params []float64) ([]float64, bool) {
		for i := range params {
			moved := slices.Clone(params)
			for range 60 {
				values := gap.Eval(nil, moved)
				step := values[len(params)] / values[i]
				if moved[i] -= step; !linalg.Finite(moved) {
					break
				}
				if math.Abs(step) <= 1e-13*math.Abs(moved[i]) && ranges[i].Contains(moved[i]) {
					return moved, true
				}
			}
		}
		return nil, false
	}
}

// verifyCritical tests at random points of the surface that the numerical eigenvalues are critical.
func (f *Family) verifyCritical(c *Critical, kind Kind) error {
	b, move := f.book, c.onSurface()
	members := f.membersAtEveryRoot()
	jacobian := expr.Compile(slices.Concat(expr.Jacobian(f.rhs(), b.states)...), b.params, b.states)
	reached := false
	err := b.check(func(params []float64) outcome {
		params, ok := move(params)
		if reached = reached || ok; !ok {
			return untestable
		}
		for _, state := range members(params) {
			values, err := linalg.Eigenvalues(linalg.Rows(jacobian.Eval(nil, params, core(b, state)), len(b.states)))
			if err == nil && isCritical(values, kind, b.model.Discrete) {
				return agrees
			}
		}
		if f.Polynomial != nil {
			return untestable // the critical root may be complex
		}
		return disagrees
	})
	if !reached {
		return errors.New("a search found no admissible parameter values at which its condition holds")
	}
	return err
}

// witness searches the surface for an admissible state at which the bifurcation occurs.
func (f *Family) witness(c *Critical, kind Kind) bool {
	b, move, members := f.book, c.onSurface(), f.membersAtEveryRoot()
	jacobian := expr.Compile(slices.Concat(expr.Jacobian(f.rhs(), b.states)...), b.params, b.states)
	margins := expr.Compile(f.inStates(f.margins()), b.params, b.model.StateSymbols())
	random := rand.New(rand.NewPCG(5, 6))
	for sample := range 2 * maxSamples {
		params, ok := move(sampleParams(b.model.ParamValues(), b.usualRanges(), float64(sample)/30, random))
		if !ok {
			continue
		}
		for _, state := range members(params) {
			values, _ := linalg.Eigenvalues(linalg.Rows(jacobian.Eval(nil, params, core(b, state)), len(b.states))) // none if undefined
			if kind == Hopf || kind == NeimarkSacker {
				values = slices.DeleteFunc(values, func(value complex128) bool { return imag(value) == 0 })
			}
			outside := slices.ContainsFunc(margins.Eval(nil, params, state), func(margin float64) bool { return margin < 0 })
			if !outside && isCritical(values, kind, b.model.Discrete) {
				return true
			}
		}
	}
	return false
}

// membersAtEveryRoot is members with every root of a polynomial, double ones included.
func (f *Family) membersAtEveryRoot() func(params []float64) [][]float64 {
	if f.Polynomial == nil {
		return f.members()
	}
	b := f.book
	coefs, state := expr.Compile(f.Polynomial, b.params), expr.Compile(orNaN(f.State), b.params, f.Unknowns)
	return func(params []float64) (states [][]float64) {
		values := coefs.Eval(nil, params)
		slices.Reverse(values)
		for k := len(values) - 1; k >= 0; k-- {
			values[k] /= values[0]
		}
		for _, root := range monicRoots(values[1:]) {
			if math.Abs(imag(root)) <= 1e-5*math.Abs(real(root)) {
				states = append(states, state.Eval(nil, params, []float64{real(root)}))
			}
		}
		return states
	}
}

func isCritical(values []complex128, kind Kind, discrete bool) bool {
	scale, neutral := 1.0, complex(1, 0)
	if !discrete {
		scale, neutral = 1e-3, 0
	}
	for _, value := range values {
		scale = max(scale, cmplx.Abs(value))
	}
	for i, x := range values {
		gaps := map[Kind][]complex128{Transcritical: {x - neutral}, Pitchfork: {x - neutral}, Fold: {x - neutral}, Flip: {x + 1}}
		for _, y := range values[:i] {
			gaps[Hopf], gaps[NeimarkSacker] = append(gaps[Hopf], x+y), append(gaps[NeimarkSacker], x*y-1)
		}
		if slices.ContainsFunc(gaps[kind], func(gap complex128) bool { return cmplx.Abs(gap) <= 1e-6*scale }) {
			return true
		}
	}
	return false
}

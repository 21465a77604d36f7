package formula

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// verify tests that the family's states solve the equations in floating point.
func (f *Family) verify(equations []expr.Expr) error {
	b := f.book
	residual := newEvaluator(equations, b.params, b.states)
	members := f.members()
	return b.check(func(params []float64) outcome {
		result := untestable
		for _, state := range members(params) {
			result = max(result, residual.vanish(params, core(b, state)))
		}
		return result
	})
}

// members returns a function that lists some real states of the family, admissible or not.
func (f *Family) members() func(params []float64) [][]float64 {
	b := f.book
	state := expr.Compile(orNaN(f.State), b.params, f.Unknowns)
	solve := f.unknownValues()
	return func(params []float64) (states [][]float64) {
		for _, unknowns := range solve(params) {
			states = append(states, state.Eval(nil, params, unknowns))
		}
		return states
	}
}

// unknownValues returns a function that solves the family's equations numerically. It prefers solutions
// with no negative unknown, since the others often lie next to a pole.
func (f *Family) unknownValues() func(params []float64) [][]float64 {
	b, n := f.book, len(f.Unknowns)
	random := rand.New(rand.NewPCG(3, 4))
	residual := newEvaluator(f.Equations, b.params, f.Unknowns)
	slopes := expr.Compile(slices.Concat(expr.Jacobian(f.Equations, f.Unknowns)...), b.params, f.Unknowns)
	return func(params []float64) (found [][]float64) {
		if n == 0 {
			return [][]float64{nil}
		}
		for range 24 {
			x, scale := make([]float64, n), math.Exp(30*random.Float64()-10)
			for i := range x {
				x[i] = scale * (0.5 + random.Float64())
			}
			// A root at 0 is the disease-free state, and its residual is all underflow.
			if len(f.Equations) > 0 && (!newton(x, residual, slopes, params) || linalg.MaxAbs(x) < 1e-100) {
				continue
			}
			if slices.Min(x) > 0 {
				return [][]float64{x}
			}
			found = [][]float64{x}
		}
		return found
	}
}

// newton moves x to a solution. With fewer equations than unknowns, the last unknowns stay as they are.
func newton(x []float64, residual evaluator, slopes *expr.Function, params []float64) bool {
	n := min(residual.count, len(x))
	for range 100 {
		rows := linalg.Rows(slopes.Eval(nil, params, x), residual.count)[:n]
		for i := range rows {
			rows[i] = rows[i][:n]
		}
		step, err := linalg.Solve(rows, residual.values(params, x)[:n])
		if err != nil {
			return false
		}
		settled := true
		for i, change := range step {
			x[i] -= change
			settled = settled && math.Abs(change) <= 1e-11*math.Abs(x[i])
		}
		if settled {
			return residual.vanish(params, x) == agrees
		}
	}
	return false
}

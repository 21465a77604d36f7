package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/reproduction"
	"github.com/epidyn/epidyn/internal/expr"
)

// compare returns a test of F, V and each strain's formula or polynomial against the numerical route.
func (r0 *Reproduction) compare(g *reproduction.Generation) func(params, state []float64) outcome {
	b := r0.book
	numbers := mapEach(r0.Strains, func(Strain) expr.Expr { return expr.Fresh("number") })
	gaps := make([]expr.Expr, len(numbers))
	for k, s := range r0.Strains {
		if gaps[k] = Polynomial(s.Polynomial, numbers[k]); s.Formula.Valid() {
			gaps[k] = expr.Sub(s.Formula, numbers[k])
		}
	}
	strains, entries := newEvaluator(gaps, b.params, numbers), newEvaluator(slices.Concat(slices.Concat(r0.F, r0.V)...), b.params)
	next := newEvaluator(slices.Concat(r0.Matrix...), b.params)
	return func(params, state []float64) outcome {
		want, err := g.At(params, state)
		if err != nil || !meaningful(g, want) {
			return untestable
		}
		result := max(strains.vanish(params, want.Strains), entries.equal(slices.Concat(slices.Concat(want.F, want.V)...), params))
		if whole, err := reproduction.NextGeneration(want.F, want.V); err == nil {
			result = max(result, next.equal(r0.onEntered(whole), params))
		}
		return result
	}
}

// meaningful reports whether F V^-1 has no negative entry within a strain. Where a rate such as 1 - p
// has turned negative, the spectral radius is the size of the formula or another root.
func meaningful(g *reproduction.Generation, numbers reproduction.Numbers) bool {
	for _, strain := range g.Strains {
		pick := func(matrix [][]float64) [][]float64 {
			return mapEach(strain.Block, func(i int) []float64 { return mapEach(strain.Block, func(j int) float64 { return matrix[i][j] }) })
		}
		next, err := reproduction.NextGeneration(pick(numbers.F), pick(numbers.V))
		if entries := slices.Concat(next...); err != nil || slices.Min(entries) < -1e-12*slices.Max(entries) {
			return false
		}
	}
	return true
}

func (r0 *Reproduction) onEntered(matrix [][]float64) []float64 {
	var entries []float64
	for _, i := range r0.Entered {
		for _, j := range r0.Entered {
			entries = append(entries, matrix[slices.Index(r0.Infected, i)][slices.Index(r0.Infected, j)])
		}
	}
	return entries
}

func (r0 *Reproduction) verify(g *reproduction.Generation) error {
	b, compare := r0.book, r0.compare(g)
	state := expr.Compile(orNaN(r0.State), b.params, b.model.StateSymbols())
	anywhere := randomShares(len(r0.State), []int{0}, 1)
	return b.check(func(params []float64) outcome { return compare(params, state.Eval(nil, params, anywhere)) })
}

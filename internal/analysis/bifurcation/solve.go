package bifurcation

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/analysis/reproduction"
)

// solvers holds what an Analyzer builds, when first needed, to solve at single parameter values.
type solvers struct {
	equilibrium *equilibrium.Solver
	generation  *reproduction.Generation
}

func (a *Analyzer) solver() *equilibrium.Solver {
	if a.equilibrium == nil {
		a.equilibrium, _ = equilibrium.NewSolver(a.model) // New has made the same checks
		// A branch has to be met at only one of several values, so a large model is spared a full search.
		a.equilibrium.Effort = min(1, max(0.3, 2/float64(len(a.model.States))))
	}
	return a.equilibrium
}

// equilibria solves for the equilibria at values of the varied parameters, and returns them as unknowns.
func (s *system) equilibria(ctx context.Context, at []float64) [][]float64 {
	set, err := s.solver().All(ctx, s.paramsAt(at))
	if err != nil {
		return nil
	}
	return convert(set.Points, func(p equilibrium.Point) []float64 { return s.unknownsOf(p.State, at) })
}

// largestEnumerated is the most states for which exact elimination is as cheap as a search.
const largestEnumerated = 3

// withExact adds to known equilibria those that exact elimination finds at the given values, in a
// small model. It gives up on one whose equations elimination cannot finish.
func (s *system) withExact(ctx context.Context, known [][]float64, values []float64) [][]float64 {
	failures := 0
	for _, value := range values {
		if s.n > largestEnumerated || failures == 2 {
			break
		}
		at := []float64{value}
		exact, err := formula.For(s.model).Enumerate(ctx, s.paramsAt(at))
		if err != nil || exact.Incomplete != nil {
			failures++
		}
		for _, state := range exact.States {
			u := s.unknownsOf(state, at)
			if !slices.ContainsFunc(known, func(other []float64) bool { return equilibrium.Same(other, u) }) {
				known = append(known, u)
			}
		}
	}
	return known
}

func (s *system) diseaseFree(ctx context.Context, at []float64) ([]float64, bool) {
	point, err := s.solver().DiseaseFree(ctx, s.paramsAt(at))
	if err != nil {
		return nil, false
	}
	return s.unknownsOf(point.State, at), true
}

// r0 is NaN where the model has none.
func (a *Analyzer) r0(ctx context.Context, params []float64) float64 {
	if a.generation == nil {
		var err error
		if a.generation, err = reproduction.New(a.model); err != nil {
			return math.NaN()
		}
	}
	result, err := a.generation.Compute(ctx, a.solver(), params)
	if err != nil {
		return math.NaN()
	}
	return result.R0
}

package formula

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Match is the family of a numerical equilibrium.
type Match struct {
	Family *Family
	// State is that one of the family's Points, or nil if it has none.
	State []expr.Expr

	distance float64
}

// matchTolerance allows for a numerical state next to a fold, which has lost half its digits.
const matchTolerance = 1e-6

var errNoMatch = errors.New("it lies on none of the equilibria that exist for general parameter values")

// Match finds the formula of a numerical equilibrium of the whole model. Failing that, it takes
// parameters that conserve a total by being equal to be so.
func (b *Book) Match(ctx context.Context, params, state []float64) (Match, error) {
	match, err := b.match(ctx, params, state)
	if err != nil && slices.Equal(params, b.model.ParamValues()) {
		if tied, ties := b.tied(); ties != nil {
			return For(tied).match(ctx, params, state)
		}
	}
	return match, err
}

func (b *Book) match(ctx context.Context, params, state []float64) (Match, error) {
	healthy := !slices.ContainsFunc(b.model.Infected, func(i int) bool { return state[i] != 0 })
	solve := b.Equilibria
	if healthy && len(b.model.Infected) > 0 {
		solve = b.DiseaseFree
	}
	all, err := solve(ctx)
	if err != nil {
		return Match{}, err
	}
	if matches := all.matches(params, state); len(matches) > 0 {
		return matches[0], nil
	}
	if all.Missing != nil {
		return Match{}, all.Missing
	}
	return Match{}, errNoMatch
}

// matches lists the families through a state, the nearest first. Where branches cross there are several.
func (e *Equilibria) matches(params, state []float64) []Match {
	var matches []Match
	for _, f := range e.Families {
		if m, ok := f.match(params, state); ok {
			matches = append(matches, m)
		}
	}
	slices.SortStableFunc(matches, func(a, b Match) int { return int(math.Copysign(1, a.distance-b.distance+1e-12)) })
	return matches
}

func (f *Family) match(params, state []float64) (Match, bool) {
	b := f.book
	best := Match{Family: f, distance: math.Inf(1)}
	for _, point := range f.Points {
		if distance := b.distance(point, params, state); distance < best.distance {
			best.State, best.distance = point, distance
		}
	}
	if f.Points == nil {
		force := map[expr.Expr]expr.Expr{b.Symbol("lambda"): f.Force}
		equations := newEvaluator(expr.SubstituteAll(f.Equations, force), b.params, b.model.StateSymbols())
		if equations.vanish(params, state) == agrees {
			best.distance = b.distance(substituteValid(f.State, force), params, state)
		}
	}
	return best, best.distance < matchTolerance && f.selected(params, state)
}

// selected reports whether a state lies in the family's piece of the model.
func (f *Family) selected(params, state []float64) bool {
	b := f.book
	return !slices.Contains(expr.Compile(f.Provided, b.params, b.model.StateSymbols()).Eval(nil, params, state), 0)
}

// distance is the largest relative gap between formulas, in the parameters and states, and a state.
func (b *Book) distance(formulas []expr.Expr, params, state []float64) float64 {
	values := expr.Compile(orNaN(formulas), b.params, b.model.StateSymbols()).Eval(nil, params, state)
	floor := math.SmallestNonzeroFloat64
	for _, i := range b.kept {
		floor = max(floor, 1e-4*math.Abs(state[i]))
	}
	distance := 0.0
	for i, value := range values {
		if formulas[i].Valid() {
			distance = max(distance, math.Abs(value-state[i])/max(math.Abs(state[i]), floor))
		}
	}
	return distance
}

func orNaN(list []expr.Expr) []expr.Expr {
	out := slices.Clone(list)
	for i, e := range out {
		if !e.Valid() {
			out[i] = expr.Num(math.NaN())
		}
	}
	return out
}

// core picks from a list over the whole model's states those of the reduced model.
func core[T any](b *Book, whole []T) []T {
	out := make([]T, len(b.kept))
	for k, i := range b.kept {
		out[k] = whole[i]
	}
	return out
}

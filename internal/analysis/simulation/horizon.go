package simulation

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
)

const (
	plainHorizon  = 100 // for an orbit with no time scale of its own
	leastMapSteps = 20
	swingsShown   = 12
	scoutedPoints = 8
)

// Horizon chooses where orbits end if the user does not: the model's own choice, or else a round
// time by which each orbit has made its main move and come to a lull, or has swung a dozen times.
func Horizon(ctx context.Context, m *model.Model, points []quantity.Point, options orbit.Options) (float64, error) {
	if m.Horizon > 0 {
		return m.Horizon, nil
	}
	if len(m.States) == 0 {
		return plainHorizon, nil
	}
	// An orbit with a Caputo derivative never settles, but starts much like the conformable one.
	ordinary := *m
	if m.Derivative != nil {
		ordinary.Derivative = &model.Derivative{Name: "conformable", Alpha: m.Derivative.Alpha}
	}
	options.RTol, options.MaxSteps = 1e-6, min(max(200_000/len(m.States), 2000), 50_000)
	query := orbit.Query{Values: m.StateSymbols()}
	if !m.Discrete {
		query.Extrema = []expr.Expr{m.States[slices.Concat(m.Infected, []int{0})[0]].Symbol}
	}
	solver, err := orbit.New(&ordinary, query, options)
	if err != nil {
		return 0, err
	}
	longest := 0.0
	for k := range min(len(points), scoutedPoints) {
		pt := points[k*(len(points)-1)/max(min(len(points), scoutedPoints)-1, 1)]
		end, err := scout(ctx, m, solver, orbit.Run{Params: pt.Params, Starts: pt.Starts})
		if err != nil {
			return 0, err
		}
		longest = max(longest, end)
	}
	if m.Discrete {
		longest = max(longest, leastMapSteps)
	}
	return roundUp(longest), nil
}

func scout(ctx context.Context, m *model.Model, solver *orbit.Solver, run orbit.Run) (float64, error) {
	run.Settle = true
	whole, err := solver.One(ctx, run)
	if err != nil || !(whole.End > 0) {
		return plainHorizon, err
	}
	end := math.Inf(1)
	if turns := slices.Concat(whole.Extrema...); len(turns) > 4 && whole.Status != orbit.Finished {
		// The swings last, so a lull between them is no end.
		return turns[min(2*swingsShown, len(turns)-1)].Time, nil
	} else if len(turns) > 2*swingsShown {
		end = turns[2*swingsShown].Time
	}
	run.Settle, run.Times = false, geometricTimes(whole.End, m.Discrete)
	o, err := solver.One(ctx, run)
	if err != nil {
		return 0, err
	}
	if row := lull(o.Values[:o.Reached]); row >= 0 {
		end = min(end, max(run.Times[row], 1.2*lastEvent(whole)))
	}
	switch {
	case !math.IsInf(end, 1):
		return end, nil
	case whole.Status.Failed() && !m.Discrete:
		return min(plainHorizon, whole.End/2), nil
	}
	return plainHorizon, nil
}

// lastEvent is the time of the last event, unless events recur.
func lastEvent(o *orbit.Orbit) float64 {
	if len(o.Firings) == 0 || len(o.Firings) > 2*swingsShown {
		return 0
	}
	return o.Firings[len(o.Firings)-1].Time
}

// geometricTimes returns 0, and times up to the end that each exceed the last by about 4%. Those of
// a map alternate between even and odd steps, so that a cycle of period 2 does not look still.
func geometricTimes(end float64, whole bool) []float64 {
	times := []float64{0}
	for t := 1e-12 * end; t < end; t *= 1.04 {
		last := times[len(times)-1]
		if !whole {
			times = append(times, t)
		} else if t >= last+1 {
			times = append(times, last+1+2*math.Floor((t-last-1)/2))
		}
	}
	return times
}

// lull returns the first row by which every state has covered most of its whole range, and has
// hardly moved in the last third of the time; or -1 if there is none, or nothing ever moves.
func lull(rows [][]float64) int {
	const lastThird = 10 // rows
	if len(rows) == 0 {
		return -1
	}
	extent := func(rows [][]float64, state int) float64 {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, row := range rows {
			lo, hi = min(lo, row[state]), max(hi, row[state])
		}
		return hi - lo
	}
	var moving []int
	ranges := make([]float64, len(rows[0]))
	for state, start := range rows[0] {
		ranges[state] = extent(rows, state)
		// A counter that grows to the end never has a lull.
		grows := extent(rows[max(len(rows)-lastThird, 0):], state) > 0.2*ranges[state] && monotone(rows, state)
		if ranges[state] > 1e-4*math.Abs(start) && !grows {
			moving = append(moving, state)
		}
	}
	for row := lastThird; row < len(rows) && len(moving) > 0; row++ {
		if !slices.ContainsFunc(moving, func(state int) bool {
			covered := extent(rows[:row+1], state)
			return covered < 0.6*ranges[state] || extent(rows[row-lastThird:row+1], state) > 0.04*covered
		}) {
			return row
		}
	}
	return -1
}

func monotone(rows [][]float64, state int) bool {
	rising := rows[len(rows)-1][state] > rows[0][state]
	for k := 1; k < len(rows); k++ {
		if step := rows[k][state] - rows[k-1][state]; step != 0 && (step > 0) != rising {
			return false
		}
	}
	return true
}

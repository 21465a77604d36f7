package leastsquares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Profile traces the least cost at each value of a target, from a minimum to where the cost has
// risen by Rise. It finds that end as a root of the square root of the rise, which is linear in
// the target where the cost is quadratic (Bates and Watts's profile t).
type Profile struct {
	Cost func(x []float64) Local
	Box  Box
	// Coordinate is the target, unless Function is set.
	Coordinate int
	// Function gives the target's value and slopes; NaN where it has none.
	Function func(x []float64) (float64, []float64)
	// Least is the minimum of the cost.
	Least, Rise float64
	// Persist goes on past a cost below Least.
	Persist bool
}

// Ending is why a profile ended.
type Ending int

// The ways a profile ends.
const (
	Crossed Ending = iota // the cost rose by Rise
	Reached               // the target met its limit, or can go no further inside the box
	Lost                  // the cost could not be evaluated or minimised further out
	Lower                 // a cost well below Least turned up
)

// End is one end of a profile.
type End struct {
	Ending Ending
	Value  float64 // of the target
	// Path holds the points met whose cost is within Rise, the furthest last; or the lower point.
	Path []Local
}

// station is a point of the profile.
type station struct {
	Local
	value     float64 // of the target, signed so that it grows along the walk
	root      float64 // the square root of the rise, as a share of that of Rise
	converged bool
}

const (
	profileStations = 60
	profileSteps    = 40
	rootTolerance   = 2e-4
	longestFirst    = 0.5
	lowerBy         = 0.01 // how far below Least a cost must be to end a profile as Lower
)

// walk is the state of one end's search. Values are multiplied by sign, so they always grow.
type walk struct {
	Profile
	sign, limit float64
	origin      float64
	inner       station
	outer       *station  // the nearest station past the end, once there is one
	tangent     []float64 // dx/dvalue at inner
	stride      float64
	streak      int // stations in a row that fell short of the end
	path        []Local
}

// Towards follows the profile from a point within Rise towards limit.
func (p Profile) Towards(from Local, limit float64) End {
	w := newWalk(p, from, limit)
	for failures, stations := 0, 0; stations < profileStations && failures < 5; stations++ {
		if w.inner.value >= w.limit {
			return w.end(Reached, w.limit)
		}
		goal := w.nextGoal()
		next := w.visit(goal)
		switch {
		case next.OK() && next.Cost < p.Least-lowerBy && !p.Persist:
			return End{Ending: Lower, Path: []Local{next.Local}}
		case !next.OK() || (next.root > 1 && !next.converged):
			failures++
			w.outer, w.stride = nil, (goal-w.inner.value)/4
		case math.Abs(next.root-1) < rootTolerance:
			w.path = append(w.path, next.Local)
			return w.end(Crossed, next.value)
		case next.root > 1:
			w.outer, w.streak = &next, 0
		case w.stalls(next, goal):
			return w.end(Reached, max(next.value, w.inner.value))
		default:
			w.advanceTo(next)
		}
		if w.outer != nil && w.outer.value-w.inner.value <= 1e-9*w.stride+1e-13 { // the cost jumps here
			return w.end(Crossed, w.inner.value)
		}
	}
	if w.outer != nil {
		return w.end(Crossed, w.outer.value)
	}
	return w.end(Lost, w.inner.value)
}

// stalls reports whether a function has met its own bound, or is closing in on one.
func (w *walk) stalls(next station, goal float64) bool {
	advance, asked := next.value-w.inner.value, goal-w.inner.value
	return w.Function != nil && w.outer == nil && next.root < 0.99 &&
		(advance < 1e-3*asked || (advance < asked/2 && advance < 1e-4*(next.value-w.origin)))
}

func newWalk(p Profile, from Local, limit float64) *walk {
	value, slopes := p.Target(from.X)
	w := &walk{Profile: p, sign: math.Copysign(1, limit-value), tangent: make([]float64, len(slopes))}
	w.limit = w.sign * limit
	w.inner = w.station(from, true)
	w.origin = w.inner.value
	covariance := from.Covariance()
	variance := covariance.Between(slopes, slopes)
	for i := range w.tangent {
		w.tangent[i] = w.sign * covariance.Between(Unit(len(slopes), i), slopes) / variance
	}
	w.stride = min(math.Sqrt(p.Rise*variance), longestFirst)
	return w
}

// Target returns the value and slopes of what is profiled.
func (p Profile) Target(x []float64) (float64, []float64) {
	if p.Function != nil {
		return p.Function(x)
	}
	return x[p.Coordinate], Unit(len(x), p.Coordinate)
}

func (w *walk) station(at Local, converged bool) station {
	if !at.OK() {
		return station{}
	}
	value, _ := w.Target(at.X)
	return station{at, w.sign * value, math.Sqrt(max(at.Cost-w.Least, 0) / w.Rise), converged}
}

func (w *walk) end(ending Ending, value float64) End { return End{ending, w.sign * value, w.path} }

// nextGoal interpolates inside a bracket, and otherwise strides on.
func (w *walk) nextGoal() float64 {
	if w.outer == nil {
		return min(w.inner.value+w.stride, w.limit)
	}
	share := (1 - w.inner.root) / (w.outer.root - w.inner.root)
	if w.outer.root > 1.5 { // far from linear, so do not creep
		share = max(share, 0.25)
	}
	return w.inner.value + share*(w.outer.value-w.inner.value)
}

// advanceTo moves the inner end. An outer end that keeps proving too cautious is dropped: its
// minimisation may have left the valley, and the secant from inside converges faster anyway.
func (w *walk) advanceTo(next station) {
	advance := next.value - w.inner.value
	if advance > 0 {
		floats.Scale(1/advance, floats.SubTo(w.tangent, next.X, w.inner.X))
		w.stride = 2 * advance
		if slope := (next.root - w.inner.root) / advance; slope > 0 {
			w.stride = min(w.stride, (1-next.root)/slope)
		}
	}
	if w.streak++; w.outer != nil && w.streak >= 2 {
		w.stride = min(w.stride, max(w.outer.value-next.value, w.stride/1024))
		w.outer = nil
	}
	w.inner, w.path = next, append(w.path, next.Local)
}

// visit minimises the cost with the target at goal. A function is held near it by a penalty; the
// point found is then on the profile exactly, at whatever value the function has there.
func (w *walk) visit(goal float64) station {
	distance := goal - w.inner.value
	search := Search{Cost: w.Cost, Box: w.Box, Tolerance: 2e-5 * w.Rise, Negligible: 2e-3 * w.Rise, MaxSteps: profileSteps}
	penalty := func(Local) float64 { return 0 }
	if w.Function == nil {
		search.Box = w.Box.Fix(w.Coordinate, w.sign*goal)
	} else {
		search.Cost, penalty = w.penalised(w.sign*goal, distance)
	}
	predicted := slices.Clone(w.inner.X)
	floats.AddScaled(predicted, min(distance, 4*largestRadius/floats.Norm(w.tangent, 2)), w.tangent)
	start := search.Cost(search.Box.Clamp(predicted))
	if !start.OK() || start.Cost > w.Least+4*w.Rise {
		if unmoved := search.Cost(search.Box.Clamp(w.inner.X)); unmoved.Below(start) {
			start = unmoved
		}
	}
	found, converged := search.From(start)
	if found.OK() {
		found.Cost -= penalty(found)
	}
	return w.station(found, converged)
}

// penalised adds a spring that is stiff enough to carry the function most of the distance to goal.
func (w *walk) penalised(goal, distance float64) (cost func([]float64) Local, penalty func(Local) float64) {
	stiffness := 100 * w.Rise / (distance * max(distance, w.stride))
	penalty = func(at Local) float64 {
		value, _ := w.Function(at.X)
		return stiffness * (value - goal) * (value - goal)
	}
	return func(x []float64) Local {
		at := w.Cost(x)
		if !at.OK() {
			return at
		}
		value, slopes := w.Function(x)
		at.Cost += stiffness * (value - goal) * (value - goal)
		at.Add(stiffness*(value-goal), stiffness, slopes)
		return at
	}, penalty
}

package orbit

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// An orbit is tested for rest at times that double. It has settled when each state has kept its
// value since the test before, or has faded to a tiny share of its greatest size.
const (
	settledChange = 1e-6
	// An orbit that still moves after this many steps or doublings is given up as Unsettled.
	settlingSteps     = 50_000
	settlingDoublings = 60
	// forcedHorizon is the least time for which a model that holds the clock is followed.
	forcedHorizon = 1024
)

type settling struct {
	pace  float64 // the first step size
	tests int
}

// statesThatMatter leaves out the pure counters, such as deaths so far, which may grow for ever.
func (s *system) statesThatMatter() []bool {
	changes := slices.Clone(s.rhs)
	if s.discrete {
		for i, state := range s.states {
			if slices.Contains(s.totals, i) || (s.rhs[i].Op() == expr.OpAdd && s.rhs[i].Arg(0) == state) {
				changes[i] = s.rhs[i].Substitute(map[expr.Expr]expr.Expr{state: expr.Zero})
				if s.rhs[i] != expr.Add(state, changes[i]) {
					changes[i] = s.rhs[i]
				}
			}
		}
	}
	used := expr.Symbols(slices.Concat(changes, s.watched())...)
	matters := make([]bool, len(s.states))
	for i, state := range s.states {
		matters[i] = slices.Contains(used, state)
	}
	return matters
}

// extend moves the end of an orbit that has not settled, and reports whether it did.
func (w *worker) extend(r *track) bool {
	w.refresh(r)
	switch {
	case r.tests > 1 && w.atRest(r):
		return false
	case r.tests > settlingDoublings || (r.tests > 2 && r.orbit.Steps > settlingSteps):
		r.orbit.Status = Unsettled
		return false
	}
	r.tests++
	copy(r.mark, r.x)
	span := max(2*(max(r.t, r.from)-r.begin), 64*r.pace)
	if w.forced {
		span = max(span, forcedHorizon)
	}
	r.end = r.begin + span
	w.limitSteps(r)
	return true
}

func (w *worker) atRest(r *track) bool {
	for j, g := range r.now.guards {
		now := readingAt(r.readings, j)
		if g.timed && now.rate != 0 && (g.isFloor || now.value*now.rate < 0) {
			return false // a switch lies ahead
		}
	}
	tolerance := max(settledChange, 30*w.rtol)
	for i, before := range r.mark {
		size, motion := math.Abs(r.x[i]), r.f[i]*r.pace
		if w.laws.discrete {
			motion = r.f[i] - r.x[i]
		}
		still := max(math.Abs(r.x[i]-before), math.Abs(motion)) <= tolerance*size+30*r.floor[i]
		faded := size < math.Abs(before) && size+math.Abs(motion) <= tolerance*r.high[i]
		if w.matters[i] && !still && !faded {
			return false
		}
	}
	return true
}

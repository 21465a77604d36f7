package bifurcation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// space is the region that a scan explores, and the scales by which it measures there.
type space struct {
	*system
	ranges []Range
	// typical is the usual size of each full state, and largest the greatest size seen.
	typical, largest []float64
}

// newSpace takes the sizes of the states from some equilibria, given as unknowns.
func newSpace(s *system, ranges []Range, seeds [][]float64) *space {
	starts := s.model.StartValues(s.values)
	states := convert(seeds, s.fullState)
	overall := 0.0
	sizes := make([][]float64, len(starts))
	for _, state := range append(states, starts) {
		for _, x := range state {
			if linalg.Finite([]float64{x}) {
				overall = max(overall, math.Abs(x))
			}
		}
	}
	sp := &space{system: s, ranges: ranges}
	for i, start := range starts {
		for _, state := range states {
			if size := math.Abs(state[i]); size > 1e-14*overall {
				sizes[i] = append(sizes[i], size)
			}
		}
		slices.Sort(sizes[i])
		typical := math.Abs(start)
		if len(sizes[i]) > 0 && (!s.signed(i) || sizes[i][len(sizes[i])/2] > typical) {
			typical = sizes[i][len(sizes[i])/2]
		}
		if !(typical > 0) {
			typical = max(overall, boolNumber(overall == 0))
		}
		sp.typical = append(sp.typical, typical)
		sp.largest = append(sp.largest, max(typical, overall))
	}
	return sp
}

func boolNumber(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// stateScale is proportional to a state until it is small, so that steps are even in its logarithm.
func (s *space) stateScale(state int, x float64) float64 {
	if s.signed(state) {
		return 2 * (math.Abs(x) + s.typical[state])
	}
	return 4 * (math.Abs(x) + s.typical[state]/20)
}

// paramScale is the width of the k-th range, or less where the range spans decades.
func (s *space) paramScale(k int, p float64) float64 {
	r := s.ranges[k]
	width := r.Hi - r.Lo
	floor := 0.0
	if r.Lo <= 0 && 0 <= r.Hi {
		floor = width / 20
		if own := math.Abs(s.values[r.Param]); own > 0 {
			floor = min(floor, own/4)
		}
	}
	return min(width, 5*max(math.Abs(p), floor))
}

// Scale implements continuation.Problem for the states and the varied parameters.
func (s *space) Scale(u, scale []float64) {
	for i, state := range s.kept {
		scale[i] = s.stateScale(state, u[i])
	}
	for k := range s.ranges {
		scale[s.n+k] = s.paramScale(k, u[s.n+k])
	}
}

func (s *space) scaleAt(u []float64) []float64 {
	scale := make([]float64, s.n+len(s.ranges))
	s.Scale(u, scale)
	return scale
}

// distance is the largest scaled difference of the states and the varied parameters.
func (s *space) distance(a, b []float64) float64 {
	largest := 0.0
	for i, scale := range s.scaleAt(a) {
		largest = max(largest, math.Abs(a[i]-b[i])/scale)
	}
	return largest
}

// roundingMargin is how far, scaled, a state may lie outside its range and count as on the edge.
const roundingMargin = 1e-10

// margin is the scaled distance of the nearest state from the edge of its range, negative outside.
// It passes over the states that lie on an edge at reference, and so along the whole branch.
func (s *space) margin(f field, u, reference []float64) float64 {
	margin := math.Inf(1)
	var resting []float64
	if reference != nil {
		resting = s.fullState(reference)
	}
	for _, point := range f.orbit(u[:len(f.unknowns)]) {
		for i, x := range s.fullState(point) {
			if room := s.room(i, x); !math.IsNaN(x) && (resting == nil || room < -roundingMargin || s.room(i, resting[i]) > roundingMargin) {
				margin = min(margin, room)
			}
		}
	}
	return margin
}

func (s *space) room(state int, x float64) float64 {
	r := s.model.States[state].Range
	return min(x-r.Lo, r.Hi-x) / s.stateScale(state, x)
}

func (s *space) admissible(f field, u []float64) bool {
	return s.margin(f, u, nil) >= -roundingMargin
}

func (s *space) inRange(u []float64) bool {
	for k, r := range s.ranges {
		slack := 1e-12 * s.paramScale(k, u[s.n+k])
		if !(r.Lo-slack <= u[s.n+k] && u[s.n+k] <= r.Hi+slack) {
			return false
		}
	}
	return true
}

// atOpenEnd reports whether a varied parameter is at a value that its range excludes, such as a
// step, a rate or an order of 0. Eigenvalues are often critical there without any bifurcation.
func (s *space) atOpenEnd(u []float64) bool {
	if s.fractionalOrder(u) < closeEnough {
		return true
	}
	for k, r := range s.ranges {
		admissible, p := s.model.Params[r.Param].Range, u[s.n+k]
		if admissible.OpenLo && r.Lo == admissible.Lo && p-r.Lo < closeEnough*s.paramScale(k, p) {
			return true
		}
	}
	return false
}

// faint lists the states that cannot be negative, and are next to zero without lying on the face.
func (s *space) faint(on face, u []float64, tolerance float64) []int {
	scale := s.scaleAt(u)
	return slices.DeleteFunc(slices.Clone(on.free), func(i int) bool { return s.signed(s.kept[i]) || math.Abs(u[i]) > tolerance*scale[i] })
}

// illusory reports whether u solves its equations only because some states are tiny, as beside
// the 0/0 of a population that dies out. Newton's method, which measures by scale, cannot tell.
func (s *space) illusory(on face, u []float64) bool {
	faint := s.faint(on, u, 100*closeEnough)
	if len(faint) == 0 {
		return false
	}
	imbalance := s.imbalance(u)
	return slices.ContainsFunc(faint, func(i int) bool { return !(imbalance[i] < 1e-8) })
}

func (s *space) unbounded(u []float64) bool {
	for i, state := range s.kept {
		if math.Abs(u[i]) > 1e5*s.largest[state] {
			return true
		}
	}
	return false
}

// closeEnough is the scaled distance from an edge at which a path that cannot land on it ends.
const closeEnough = 1e-6

// clip cuts a step that leaves the ranges. With Finish, the point lies on their edge, or is zero
// if from is as close as the path can get.
func (s *space) clip(follower *continuation.Follower, from, to continuation.Point) (continuation.Point, continuation.Verdict) {
	verdict := continuation.Accept
	for k, r := range s.ranges {
		i := s.n + k
		edge := min(max(to.U[i], r.Lo), r.Hi)
		if edge == to.U[i] {
			continue
		}
		guess := floats.SubTo(make([]float64, len(to.U)), to.U, from.U)
		floats.AddScaledTo(guess, from.U, (edge-from.U[i])/guess[i], guess)
		guess[i] = edge
		pinned, ok := follower.Pin(guess, i)
		if to.U[i] < edge && ok {
			pinned = pinned.Reversed()
		}
		switch gap := math.Abs(edge-from.U[i]) / s.paramScale(k, edge); {
		case gap > 0 && ok && s.distance(guess, pinned.U) < s.distance(from.U, to.U)/4:
			to, verdict = pinned, continuation.Finish
		case gap < closeEnough:
			return continuation.Point{}, continuation.Finish
		default:
			return to, continuation.Shorten
		}
	}
	return to, verdict
}

// definedOnEdge reports whether the model has a value when the states next to zero are made zero.
func (s *space) definedOnEdge(u []float64) bool {
	u = slices.Clone(u)
	for i, scale := range s.scaleAt(u)[:s.n] {
		if math.Abs(u[i]) < closeEnough*scale {
			u[i] = 0
		}
	}
	return linalg.Finite(s.first.Eval(nil, s.values, u))
}

// stopAtEdge ends a path whose step leaves the admissible states.
func (s *space) stopAtEdge(f field, follower *continuation.Follower, from, to continuation.Point) (continuation.Point, continuation.Verdict) {
	margin := func(p continuation.Point) float64 { return s.margin(f, p.U, from.U) }
	if margin(from) < closeEnough && s.distance(from.U, to.U) < 100*closeEnough {
		return continuation.Point{}, continuation.Finish
	}
	if edge, ok := follower.Locate(from, to, margin); ok && s.admissible(f, edge.U) && s.definedOnEdge(edge.U) {
		return edge, continuation.Finish
	}
	return to, continuation.Shorten
}

package bifurcation

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
)

// trace is a branch of equilibria, or of a map's cycles, as a continuation problem and its solution.
type trace struct {
	*space
	f        field
	on       face
	follower *continuation.Follower

	path continuation.Path
	ends [2]End
	// tips are the singular points, if any, just beyond the ends of the path.
	tips [2][]float64
	// branchPoints are those that the path runs through or ends at.
	branchPoints [][]float64
}

func (s *space) newTrace(period int, on face, maxStep float64) *trace {
	t := &trace{space: s, f: s.iterate(period), on: on}
	t.follower = continuation.NewFollower(t, s.n+1)
	t.follower.MaxStep = maxStep
	return t
}

// Eval implements continuation.Problem.
func (t *trace) Eval(u, residual, jacobian []float64) { t.on.write(t.f, u, residual, jacobian) }

// Anchor implements continuation.Problem.
func (t *trace) Anchor([]float64) {}

// followBothWays follows a curve from start, with a judge that records how each side ends.
func followBothWays(ctx context.Context, follower *continuation.Follower, start continuation.Point,
	ends *[2]End, judge func(side int) continuation.Judge,
) continuation.Path {
	forward, err := follower.Follow(ctx, start, judge(1))
	ends[1] = endOf(ends[1], err)
	if ends[1] == Closed {
		ends[0] = Closed
		return forward
	}
	backward, err := follower.Follow(ctx, start.Reversed(), judge(0))
	ends[0] = endOf(ends[0], err)
	return continuation.Join(backward, forward)
}

func endOf(judged End, err error) End {
	switch {
	case errors.Is(err, continuation.ErrClosed):
		return Closed
	case err != nil:
		return End(err.Error())
	}
	return judged
}

func (e End) failed() bool {
	return !slices.Contains([]End{EndOfRange, Inadmissible, Joins, Unbounded, Closed, TooUnstable, Homoclinic, EndsAtPoint}, e)
}

func (t *trace) follow(ctx context.Context, start continuation.Point) {
	t.path = followBothWays(ctx, t.follower, start, &t.ends, func(side int) continuation.Judge {
		return func(from, to continuation.Point) (continuation.Point, continuation.Verdict) {
			return t.judge(side, from, to)
		}
	})
	t.excuseEdges(t.f, t.path, start.U, &t.ends)
}

// excuseEdges counts a failure on an edge of the ranges or of the admissible states as reaching it.
// Models are often singular there, as where a step size or a population vanishes.
func (s *space) excuseEdges(f field, path continuation.Path, start []float64, ends *[2]End) {
	for side, last := range endsOf(path) {
		if ends[side].failed() && s.margin(f, last.U, start) < 100*closeEnough {
			ends[side] = Inadmissible
		}
		for k, r := range s.ranges {
			cutShort := ends[side].failed() || ends[side] == Inadmissible
			if p := last.U[s.n+k]; cutShort && min(p-r.Lo, r.Hi-p) < 100*closeEnough*s.paramScale(k, p) {
				ends[side] = EndOfRange
			}
		}
	}
}

func endsOf(path continuation.Path) [2]continuation.Point {
	return [2]continuation.Point{path[0], path[len(path)-1]}
}

// greatestMultiplier ends a cycle deep in chaos, where others of its period crowd too close to tell apart.
const greatestMultiplier = 300

func (t *trace) judge(side int, from, to continuation.Point) (continuation.Point, continuation.Verdict) {
	to, verdict := t.clip(t.follower, from, to)
	t.ends[side] = EndOfRange
	if verdict == continuation.Shorten || to.U == nil {
		return to, verdict
	}
	if t.f.period == 1 && t.illusory(t.on, to.U) {
		return to, continuation.Shorten
	}
	if t.collapses(from.U, to.U) {
		return t.stopAtParent(side, from, to)
	}
	outside := !t.admissible(t.f, to.U)
	if from.Orientation != to.Orientation && !to.Corner {
		point, found := t.branchPointBetween(from, to)
		switch {
		case found && outside && t.admissible(t.f, point) && t.margin(t.f, point, from.U) <= roundingMargin:
			t.branchPoints = append(t.branchPoints, point)
			return t.stopShortOf(side, from, point)
		case found && !outside:
			t.branchPoints = append(t.branchPoints, point)
		case t.distance(from.U, to.U) > 10*closeEnough:
			return to, continuation.Shorten // the step may have leapt to a neighbouring branch
		}
	}
	switch {
	case outside:
		t.ends[side] = Inadmissible
		return t.stopAtEdge(t.f, t.follower, from, to)
	case t.unbounded(to.U):
		t.ends[side] = Unbounded
		return to, continuation.Finish
	case t.f.period > 1 && spectrumOf(t.f.jacobian(to.U), true).growth(0) > greatestMultiplier:
		t.ends[side] = TooUnstable
		return to, continuation.Finish
	}
	return to, verdict
}

func (t *trace) branchPointBetween(from, to continuation.Point) ([]float64, bool) {
	middle := floats.AddTo(make([]float64, len(from.U)), from.U, to.U)
	floats.Scale(0.5, middle)
	point, ok := t.findBranchPoint(t.f, t.on, middle)
	if !ok || t.distance(middle, point) > 0.6*t.distance(from.U, to.U) {
		return nil, false
	}
	_, point = t.faceOf(point, 1e-8)
	return point, t.definedOnEdge(point)
}

// tipGap is the scaled distance from a singular point at which a path ends: far enough for
// eigenvalues to have a sign, and too near for a fold to hide.
const tipGap = 2e-5

// stopShortOf ends the path just before a singular point, which becomes its tip.
func (t *trace) stopShortOf(side int, from continuation.Point, tip []float64) (continuation.Point, continuation.Verdict) {
	t.ends[side], t.tips[side] = Joins, tip
	back := floats.SubTo(make([]float64, len(tip)), from.U, tip)
	if t.distance(tip, from.U) > 2*tipGap {
		if last, ok := t.follower.Leave(tip, back, tipGap); ok && t.admissible(t.f, last.U) {
			return last.Reversed(), continuation.Finish
		}
	}
	return continuation.Point{}, continuation.Finish
}

// spread is the scaled vector from a point of a cycle to the one half a period on.
func (t *trace) spread(u []float64) []float64 {
	spread := floats.SubTo(make([]float64, len(u)), t.f.orbit(u)[t.f.period/2], u)
	floats.Div(spread, t.scaleAt(u))
	return spread
}

// collapses reports whether a step passes a flip, where a cycle shrinks onto one of half its period.
func (t *trace) collapses(from, to []float64) bool {
	if t.f.period == 1 {
		return false
	}
	before, after := t.spread(from), t.spread(to)
	return floats.Dot(before, after) <= 0.01*floats.Dot(before, before)
}

// stopAtParent closes in on the flip at which a cycle was born, and makes it the tip.
func (t *trace) stopAtParent(side int, from, to continuation.Point) (continuation.Point, continuation.Verdict) {
	if t.distance(from.U, to.U) > 20*tipGap {
		return to, continuation.Shorten
	}
	tip := floats.AddTo(make([]float64, len(from.U)), from.U, t.f.orbit(from.U)[t.f.period/2])
	floats.Scale(0.5, tip)
	t.ends[side], t.tips[side] = Joins, tip
	return continuation.Point{}, continuation.Finish
}

// contains reports whether the branch holds an equilibrium or a cycle.
func (t *trace) contains(period int, on face, u []float64) bool {
	if period != t.f.period || !slices.Equal(on.zero, t.on.zero) {
		return false
	}
	return slices.ContainsFunc(t.f.orbit(u), func(point []float64) bool { return t.follower.Contains(t.path, point) })
}

// foldNear locates the fold beside an equilibrium, if the parameter has the given value there.
// A parabola reaches its vertex twice as far along the tangent as the tangent reaches that value.
func (t *trace) foldNear(u []float64, value float64) ([]float64, bool) {
	from, ok := t.follower.Pin(u, t.n)
	if !ok {
		return nil, false
	}
	if value < u[t.n] {
		from = from.Reversed()
	}
	mirror := floats.AddScaledTo(make([]float64, len(u)), from.U, 4*(value-u[t.n])/from.Tangent[t.n], from.Tangent)
	mirror[t.n] = u[t.n]
	to, ok := t.follower.Correct(mirror, from.Tangent)
	if !ok || !opposite(from.Tangent[t.n], to.Tangent[t.n]) {
		return nil, false
	}
	fold, ok := t.follower.Locate(from, to, func(p continuation.Point) float64 { return p.Tangent[t.n] })
	return fold.U, ok && t.turns(fold)
}

func (t *trace) at(position float64) continuation.Point {
	point, _ := t.follower.At(t.path, position)
	return point
}

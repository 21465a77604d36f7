package bifurcation

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

const (
	maxBranches = 120
	// maxFailures ends a scan of a model that continuation does not suit, such as one with countless equilibria.
	maxFailures = 24
	// departure is the scaled distance from a branch point at which a new branch is seeded.
	departure = 3e-4
)

// seed is a place to start a branch: an equilibrium, or a singular point and a way to leave it.
type seed struct {
	u, direction []float64
	period       int
}

// explorer follows every branch that its seeds lead to, in the first varied parameter.
type explorer struct {
	*space
	maxStep   float64
	maxPeriod int
	// wanted, if set, is the one type of point to describe, besides those that lead to more branches.
	wanted Type

	stations []float64 // the values of the parameter at which the equilibria were solved for
	queue    []seed
	traces   []*trace
	events   [][]event // of each trace
	points   []Point
	singular [][]float64 // the equilibria at which no branch could start
	warnings []string
}

func (e *explorer) run(ctx context.Context) error {
	for len(e.queue) > 0 && ctx.Err() == nil {
		next := e.queue[0]
		e.queue = e.queue[1:]
		t, start, ok := e.begin(next)
		if !ok {
			continue
		}
		if len(e.traces) == maxBranches {
			e.warnings = append(e.warnings, fmt.Sprintf("there are more than %d branches; the rest were not followed", maxBranches))
			break
		}
		if len(e.failures()) >= maxFailures {
			e.warnings = append(e.warnings, "too many branches could not be followed, so the scan was given up; `in LO..HI` on the states narrows the search")
			break
		}
		t.follow(ctx, start)
		e.examine(t)
	}
	e.queue = nil
	return ctx.Err()
}

// begin finds the first point of a seed's branch, unless that branch is known or inadmissible.
func (e *explorer) begin(s seed) (t *trace, start continuation.Point, ok bool) {
	if s.direction != nil {
		t, start, ok = e.depart(s)
	} else {
		t, start, ok = e.settle(s)
	}
	if !ok || !e.inRange(start.U) || !e.admissible(t.f, start.U) || (s.period > 1 && linalg.MaxAbs(t.spread(start.U)) < 1e-8) {
		return nil, start, false
	}
	known := slices.ContainsFunc(e.traces, func(other *trace) bool { return other.contains(s.period, t.on, start.U) })
	return t, start, !known
}

// depart steps off a singular point.
func (e *explorer) depart(s seed) (t *trace, start continuation.Point, ok bool) {
	scale := e.scaleAt(s.u)
	size := linalg.MaxAbs(floats.DivTo(scale, s.direction, scale))
	u := floats.AddScaledTo(make([]float64, len(s.u)), s.u, departure/size, s.direction)
	if !linalg.Finite(u) {
		return nil, start, false
	}
	on, u := e.faceOf(u, 1e-12)
	t = e.newTrace(s.period, on, e.maxStep)
	start, ok = t.follower.Correct(u, s.direction)
	return t, start, ok && e.distance(u, start.U) < 10*departure
}

// settle refines a guess at its own parameter value, and again on the face that it turns out to lie on.
func (e *explorer) settle(s seed) (t *trace, start continuation.Point, ok bool) {
	start.U, ok = s.u, linalg.Finite(s.u)
	for pass := 0; ok && pass < 2; pass++ {
		on, u := e.faceOf(start.U, 1e-12)
		t = e.newTrace(s.period, on, e.maxStep)
		start, ok = t.follower.Pin(u, e.n)
	}
	if ok = ok && !t.neutral(start.U); !ok && s.period == 1 {
		e.singular = append(e.singular, s.u)
	}
	return t, start, ok
}

// neutral reports whether an equilibrium is too near singular to start a branch from.
func (t *trace) neutral(u []float64) bool {
	within := spectrumOf(block(t.f.jacobian(u), t.on.free), t.discrete)
	for rank, value := range within.values {
		if typeOf(value, t.discrete) == Fold && math.Abs(within.growth(rank)) <= 100*within.noise {
			return true
		}
	}
	return false
}

// examine records the points of a branch, and queues the branches that start from them.
func (e *explorer) examine(t *trace) {
	if t.upright() {
		e.traces, e.events = append(e.traces, t), append(e.events, nil)
		return
	}
	events := t.events()
	e.traces, e.events = append(e.traces, t), append(e.events, events)
	for _, u := range t.branchPoints {
		e.addBranchPoint(t.f, u)
	}
	for _, event := range events {
		e.classify(t, event)
	}
	for _, tip := range t.tips {
		if tip != nil && t.f.period > 1 && linalg.MaxAbs(t.spread(tip)) < departure {
			e.queue = append(e.queue, seed{u: tip, period: t.f.period / 2})
		}
	}
}

func (e *explorer) classify(t *trace, event event) {
	u := event.point.U
	switch kind := typeOf(event.value, e.discrete); {
	case event.jump:
		e.add(t.f, BorderCollision, u, event.value)
	case kind == Hopf && e.fractionalOrder(u) != 1:
		e.add(t.f, FractionalHopf, u, cmplx.Rect(cmplx.Abs(event.value), e.fractionalOrder(u)*math.Pi/2))
	case kind != Fold:
		point, isNew := e.add(t.f, kind, u, event.value)
		if isNew && kind == Flip {
			e.double(t.f, point)
		}
	case event.across:
		e.addBranchPoint(t.f, u)
	case slices.ContainsFunc(t.branchPoints, func(known []float64) bool { return e.distance(known, u) < tipGap }):
	case t.turns(event.point):
		e.add(t.f, Fold, u, event.value)
	default:
		if exact, ok := e.findBranchPoint(t.f, t.on, u); ok && e.distance(u, exact) < departure {
			u = exact
		}
		e.addBranchPoint(t.f, u)
	}
}

// double queues the cycle born at a flip. Past the first doubling it follows only the cycles that
// are born from stable ones, as the others multiply without end and are never seen.
func (e *explorer) double(f field, flip Point) {
	if 2*f.period > e.maxPeriod || flip.Direction == Degenerate || (f.period > 1 && !flip.Attracting) {
		return
	}
	if l, err := f.localAt(flip.u, -1); err == nil {
		e.queue = append(e.queue, seed{u: flip.u, direction: f.pad(realParts(l.Right)), period: 2 * f.period})
	}
}

func (e *explorer) addBranchPoint(f field, u []float64) {
	if _, isNew := e.add(f, Transcritical, u, complex(f.rest(), 0)); !isNew {
		return
	}
	l, err := f.localAt(u, complex(f.rest(), 0))
	if err != nil {
		return
	}
	crossing := l.crossing()
	for _, tangent := range [][]float64{crossing.primary, crossing.secondary} {
		backward := floats.ScaleTo(make([]float64, len(u)), -1, tangent)
		e.queue = append(e.queue, seed{u, tangent, f.period}, seed{u, backward, f.period})
	}
}

// add records a point, unless it is known or lies outside the scan.
func (e *explorer) add(f field, kind Type, u []float64, critical complex128) (Point, bool) {
	same := func(p Point) bool {
		return p.Period == f.period && (p.Type == kind || (p.Type == Pitchfork && kind == Transcritical)) &&
			math.Abs(p.At[0]-u[e.n]) <= 1e-9*e.paramScale(0, u[e.n]) &&
			slices.ContainsFunc(f.orbit(u), func(v []float64) bool { return e.distance(p.u, v) < closeEnough })
	}
	if !e.inRange(u) || e.atOpenEnd(u) || !e.admissible(f, u) || slices.ContainsFunc(e.points, same) {
		return Point{}, false
	}
	// Of a cycle's points, the one with the greatest first state stands for it.
	u = slices.MaxFunc(f.orbit(u), func(a, b []float64) int { return slices.Compare(a, b) })
	point := e.newPoint(f, kind, u)
	if e.wanted == "" || e.wanted == kind {
		point = e.describe(f, kind, u, critical)
	}
	e.points = append(e.points, point)
	return point, true
}

// failures reports the branches that could not be followed to an ordinary end.
func (e *explorer) failures() []string {
	var warnings []string
	for _, t := range e.traces {
		for side, last := range endsOf(t.path) {
			if t.ends[side].failed() {
				warnings = append(warnings, fmt.Sprintf("%s stops at %s: %s%s", branchName(t.f.period), e.place(last.U), t.ends[side], e.kinkHint()))
			}
		}
	}
	return warnings
}

func branchName(period int) string {
	if period == 1 {
		return "a branch of equilibria"
	}
	return fmt.Sprintf("a branch of cycles of period %d", period)
}

// kinkHint offers the likely cause of a failure in a model that is not smooth.
func (s *system) kinkHint() string {
	rough := []expr.Op{expr.OpMin, expr.OpMax, expr.OpIf, expr.OpAbs, expr.OpFloor, expr.OpMod}
	if slices.ContainsFunc(expr.Nodes(s.rhs...), func(e expr.Expr) bool { return slices.Contains(rough, e.Op()) }) {
		return ", perhaps at a kink or a jump of the model"
	}
	return ""
}

package claim

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/kernel"
)

// sample is a position with its outcome.
type sample struct {
	position []float64
	outcome
}

// shortlist keeps the samples of least cost.
type shortlist struct {
	samples []sample
	costs   []float64
}

const shortlistLength = 8

func (l *shortlist) offer(position []float64, o outcome, cost float64) {
	if len(l.costs) == shortlistLength && cost >= l.costs[shortlistLength-1] {
		return
	}
	at, _ := slices.BinarySearch(l.costs, cost)
	l.costs = slices.Insert(l.costs, at, cost)
	l.samples = slices.Insert(l.samples, at, sample{slices.Clone(position), o})
	length := min(len(l.costs), shortlistLength)
	l.costs, l.samples = l.costs[:length], l.samples[:length]
}

// tally counts points by what became of them.
type tally struct {
	tried, met int
	// undecided points met the premise, but the conclusion was undefined or on its boundary.
	undecided int
}

// search is the state of the hunt through one space.
type search struct {
	*space
	tally
	violations int
	// suspects violate the goal. promising come nearest to that, and typical are the first to meet the premise.
	suspects, promising shortlist
	typical             []sample
	point               []float64
}

func (s *space) newSearch() *search {
	return &search{space: s, point: make([]float64, len(s.variables))}
}

// draw returns a random position. Most stay within a part of the axes, so that the model's own
// neighbourhood is sampled densely and the far ranges thinly.
func (s *space) draw(position []float64) []float64 {
	spreads := [...]float64{0.1, 0.25, 0.25, 0.5, 0.5, 0.75, 1, 1}
	spread := spreads[s.random.IntN(len(spreads))]
	position = position[:0]
	for range s.free {
		position = append(position, spread*(2*s.random.Float64()-1))
	}
	return position
}

func (h *search) record(position []float64, o outcome) {
	h.tried++
	switch {
	case o.meets() && o.conclusion <= 0 && o.conclusion >= -clearance:
		h.undecided++
	case o.meets():
		h.met++
	}
	if o.violates() {
		h.violations++
		h.suspects.offer(position, o, remoteness(position)-math.Log10(o.violation())/4)
		return
	}
	h.promising.offer(position, o, o.cost(failureInside))
	if o.meets() && len(h.typical) < maxTypical {
		h.typical = append(h.typical, sample{slices.Clone(position), o})
	}
}

const (
	maxTypical = 64
	// enoughViolations gives a choice of counterexamples, of which one is near the model's values.
	enoughViolations = 40
)

func remoteness(position []float64) float64 {
	largest := 0.0
	for _, coordinate := range position {
		largest = max(largest, math.Abs(coordinate))
	}
	return largest
}

func (h *search) visit(position []float64) outcome {
	o := h.judge(h.place.Eval(h.point, position))
	h.record(position, o)
	return o
}

// sample evaluates about that many random points. Lanes screen more of them, so that a narrow premise
// still gets its share.
func (h *search) sample(count int) {
	position := make([]float64, len(h.free))
	h.visit(position)
	busy := func() bool { return count > 0 && h.violations < enoughViolations && h.ctx.Err() == nil }
	if h.screen == nil {
		for ; busy() && len(h.free) > 0; count-- {
			h.visit(h.draw(position))
		}
		return
	}
	for batches := h.scaled(screenedPoints) / kernel.BatchLanes; batches >= 0 && busy(); batches-- {
		batch := h.screen.batch
		for lane := range kernel.BatchLanes {
			for k, coordinate := range h.draw(position) {
				batch.Param(k)[lane] = coordinate
			}
		}
		batch.Eval()
		for lane := 0; lane < kernel.BatchLanes && busy(); lane++ {
			for k := range position {
				position[k] = batch.Param(k)[lane]
			}
			if o := (outcome{batch.Output(0)[lane], batch.Output(1)[lane]}); h.screen.whole || !o.meets() {
				h.record(position, o)
			} else {
				h.visit(position)
				count--
			}
		}
	}
}

// optimise spends that many evaluations on runs toward a violation, which differ in their start, aim
// and grading. It calls found after each run that met one, and stops if that says so.
func (h *search) optimise(count int, found func() bool) {
	if len(h.free) == 0 {
		return
	}
	perRun := 150 + 60*len(h.free)
	starts := slices.Clone(h.promising.samples)
	for run := 0; count > 0 && h.ctx.Err() == nil; run++ {
		start := h.draw(nil)
		switch {
		case run%3 != 2 && len(starts) > 0:
			start, starts = starts[0].position, starts[1:]
		case len(h.typical) > 0:
			start = h.typical[h.random.IntN(len(h.typical))].position
		}
		h.probe().Damping = run%2 == 0
		before := h.violations
		length := min(count, perRun)
		if run%5 == 1 {
			length = min(count, 4*perRun) // to close in on a narrow gap
		}
		count -= h.descend(start, []aim{failureInside, failureInside, nearestFailure, nearestFailure}[run%4], length)
		if h.violations > before && found() {
			return
		}
	}
}

// descend is one run. It returns the evaluations used.
func (h *search) descend(start []float64, nearness aim, evaluations int) int {
	before, stopAt := h.tried, h.violations+enoughViolations
	cost := func(position []float64) float64 { return h.visit(position).cost(nearness) }
	s := newStrategy(start, 0.15)
	for moving := true; moving && h.tried-before < evaluations && h.violations < stopAt && h.ctx.Err() == nil; {
		moving = s.advance(h.random, cost)
	}
	return h.tried - before
}

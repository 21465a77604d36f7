package attractor

import (
	"math"

	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

// Thresholds of the verdicts.
const (
	// returnTolerance is how closely, relative to the states' scales, a map must return to be periodic.
	returnTolerance = 1e-9
	// sameTolerance is the distance within which two points of a cycle are one. It is much wider, so
	// that an orbit still alternating about a fixed point is not taken for a 2-cycle.
	sameTolerance = 1e-6
	// clearGrowth is the logarithm of a growth of tangent vectors that a regular orbit does not reach.
	clearGrowth = 10
	// slightDecay hints at a cycle not yet reached, and slightGrowth at weak chaos.
	slightDecay, slightGrowth = 2, 5
	// driftShare is how far the bounds of a settled orbit may move, as a share of its extent.
	driftShare = 0.05
	// wideDriftShare allows for the rare bursts of a chaotic one.
	wideDriftShare = 0.75
	// Over longSteps of a map the bounds are sharp enough to show the crawl at a bifurcation point.
	longDriftShare, longSteps = 0.01, 2 * defaultSteps
	// escapeFactor is the multiple of its start beyond which a growing orbit counts as diverged.
	escapeFactor = 1e9
)

type bounds struct{ lo, hi float64 }

func (b bounds) size() float64 { return max(math.Abs(b.lo), math.Abs(b.hi)) }

func (b bounds) with(x float64) bounds { return bounds{min(b.lo, x), max(b.hi, x)} }

// evidence is what was seen of an orbit after its transient.
type evidence struct {
	m           *model.Model
	forced      bool
	starts, end []float64
	early, late []bounds // of each state, over the two halves
	duration    float64
	// lateGrowth is the logarithm of the growth of the leading tangent vector over the second half.
	lateGrowth float64
	// peaks, where set, replace the states' bounds as the test of drift: evenly spaced samples miss a sharp peak.
	peaks  []orbit.Extremum
	scales []float64
}

func newEvidence(m *model.Model) evidence {
	n := len(m.States)
	return evidence{m: m, forced: !m.Autonomous(), early: make([]bounds, n), late: make([]bounds, n), scales: make([]float64, n)}
}

// stateScales gives each state a size against which it is compared, even while it tends to 0.
func stateScales(scales, state, starts []float64) {
	floor := max(1e-6*linalg.MaxAbs(state, starts), 1e-280)
	for i := range scales {
		scales[i] = max(math.Abs(state[i]), math.Abs(starts[i]), floor)
	}
}

func overallSize(states []bounds) (size float64) {
	for _, b := range states {
		size = max(size, b.size())
	}
	return size
}

func (e *evidence) grewBy(factor float64) bool {
	return overallSize(e.late) > factor*overallSize(e.early)
}

func (e *evidence) diverged() bool {
	return !linalg.Finite(e.end) || (e.grewBy(2) && overallSize(e.late) > escapeFactor*max(1, linalg.MaxAbs(e.starts)))
}

func (e *evidence) negative() bool {
	stateScales(e.scales, e.end, e.starts)
	for i, b := range e.late {
		if isNegative(e.m, i, b.lo, e.scales[i]) {
			return true
		}
	}
	return false
}

func isNegative(m *model.Model, state int, value, scale float64) bool {
	return m.States[state].Range.Lo >= 0 && value < -sameTolerance*scale
}

// emerging reports whether a state is still rising from next to nothing, as between two epidemics.
func (e *evidence) emerging() bool {
	for i, late := range e.late {
		if early := e.early[i]; early.lo > 0 && late.lo >= early.hi && late.hi > 2*late.lo {
			return true
		}
	}
	return false
}

// contracting reports whether the oscillations are plainly dying down.
func (e *evidence) contracting() bool {
	for i, late := range e.late {
		if early := e.early[i]; late.hi-late.lo > (early.hi-early.lo)/2 {
			return false
		}
	}
	return true
}

func (e *evidence) drifting(share float64) bool {
	if len(e.peaks) > 1 {
		halves := [2]bounds{{math.Inf(1), math.Inf(-1)}, {math.Inf(1), math.Inf(-1)}}
		for k, peak := range e.peaks {
			halves[2*k/len(e.peaks)] = halves[2*k/len(e.peaks)].with(peak.Value)
		}
		return moved(halves[0], halves[1], share, 0)
	}
	stateScales(e.scales, e.end, e.starts)
	for i, early := range e.early {
		if moved(early, e.late[i], share, returnTolerance*e.scales[i]) {
			return true
		}
	}
	return false
}

func moved(early, late bounds, share, noise float64) bool {
	extent := max(early.hi, late.hi) - min(early.lo, late.lo)
	return extent > noise && math.Abs(late.hi-early.hi)+math.Abs(late.lo-early.lo) > share*extent
}

// resting reports whether no state moved by more than a share of its scale.
func (e *evidence) resting(share float64) bool {
	stateScales(e.scales, e.end, e.starts)
	for i, late := range e.late {
		if late.hi-late.lo > share*e.scales[i] {
			return false
		}
	}
	return true
}

// sustains tells chaos from one-off growth of the tangent vectors: an orbit that grows as fast as they
// do, or one epidemic that rises from a deep trough.
func (e *evidence) sustains(growth float64) bool {
	return !e.grewBy(30) && min(e.lateGrowth, growth-e.lateGrowth) > max(growth/8, 0.75*clearGrowth) && !e.drifting(wideDriftShare)
}

// classify names an orbit without a period by its largest exponent, and tells whether that is final.
func (e *evidence) classify(exponent float64) (kind Kind, settled bool) {
	growth, share := exponent*e.duration, driftShare
	if e.m.Discrete && e.duration >= longSteps {
		share = longDriftShare
	}
	switch {
	case e.resting(sameTolerance) || e.emerging():
		return Unsettled, false
	case growth > clearGrowth && e.sustains(growth):
		return Chaotic, true
	case growth > clearGrowth || e.drifting(share) || (growth < -clearGrowth && !e.forced):
		return Unsettled, false
	}
	return QuasiPeriodic, !(growth < -slightDecay || growth > slightGrowth)
}

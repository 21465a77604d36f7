package orbit

import (
	"math"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Step control: the next step is safety * error^(-1/order) times the last, within these factors.
const (
	safety       = 0.9
	leastFactor  = 0.2
	mostFactor   = 8
	smallestStep = 1e-290
)

// trial is a step of either method, from the track's point to y.
type trial struct {
	t, h, end float64
	y, f      []float64 // the state vector and its right side at the end
	error     []float64
	readings  []float64
	// The dense output at t + s h is c0 + s (c1 + (1-s) (c2 + s (c3 + (1-s) c4))).
	c        [5][]float64
	hasDense bool
}

func newTrial(size, readings int) trial {
	v := linalg.NewMatrix(8, size)
	return trial{y: v[0], f: v[1], error: v[2], c: [5][]float64(v[3:]), readings: make([]float64, readings)}
}

// stateAt interpolates within the trial step. The result is valid until the next call.
func (w *worker) stateAt(r *track, t float64) []float64 {
	step := &w.trial
	if t == step.end {
		return step.y
	}
	if !step.hasDense {
		step.hasDense = true
		if r.implicit {
			w.implicit.denseOutput(r, step)
		} else {
			w.explicit.denseOutput(r, step)
		}
	}
	s, c := (t-step.t)/step.h, &step.c
	for i := range w.x {
		w.x[i] = c[0][i] + s*(c[1][i]+(1-s)*(c[2][i]+s*(c[3][i]+(1-s)*c[4][i])))
	}
	return w.x
}

func (w *worker) beginFlow(r *track) {
	if len(w.laws.guards)+len(w.laws.events) > 0 && !w.beginSwitches(r) {
		return
	}
	r.stale = true
	w.refresh(r)
	r.h = w.firstStep(r)
	r.pace = r.h
	clear(r.floor)
	w.setFloors(r)
	w.limitSteps(r)
}

// refresh brings the right side and the readings up to date.
func (w *worker) refresh(r *track) {
	if !r.stale {
		return
	}
	r.stale = false
	w.eval(r.now.motion, r.f, r, r.t, r.x)
	if len(r.readings) > 0 {
		w.eval(r.now.watch, r.readings, r, r.t, r.x)
	}
}

// firstStep lets no state change by more than a small share of itself.
func (w *worker) firstStep(r *track) float64 {
	h := math.Inf(1)
	for i, v := range r.x[:len(w.laws.states)] {
		if scale := math.Abs(v / r.f[i]); scale > 0 && scale < h {
			h = scale
		}
	}
	span := r.end - r.t
	if span == 0 {
		span = 1
		if !math.IsInf(h, 1) {
			span = h
		}
	}
	return min(0.05*h, 0.01*span)
}

// limitSteps keeps a model at rest from stepping over a smooth pulse in time.
func (w *worker) limitSteps(r *track) {
	r.longest = math.Inf(1)
	if w.forced {
		r.longest = (r.end - r.begin) / 256
	}
}

// integrate takes one step of a differential equation, up to the first switch in it.
func (w *worker) integrate(r *track) {
	w.refresh(r)
	if !w.acceptableStep(r) {
		return
	}
	step := &w.trial
	end, crossed := step.end, -1
	if len(r.readings) > 0 {
		w.eval(r.now.watch, step.readings, r, end, step.y)
		end, crossed = w.firstCrossing(r)
		w.findExtrema(r, end)
	}
	for o := &r.orbit; o.Reached < len(r.times) && r.times[o.Reached] < end; {
		w.recordRow(r, r.times[o.Reached], w.stateAt(r, r.times[o.Reached]))
	}
	reached := w.stateAt(r, end)
	w.judgeStiffness(r)
	r.t = end
	copy(r.x, reached)
	copy(r.f, step.f)
	copy(r.readings, step.readings)
	w.adaptFloors(r)
	if crossed >= 0 {
		w.cross(r, crossed)
	}
}

// acceptableStep shortens the trial step until its error passes, and reports whether it did.
func (w *worker) acceptableStep(r *track) bool {
	step := &w.trial
	shortest := max(4*epsilon*math.Abs(r.t), smallestStep)
	for growth := float64(mostFactor); ; growth = 1 {
		r.h = max(min(r.h, r.longest), shortest)
		step.t, step.h, step.end, step.hasDense = r.t, r.h, r.t+r.h, false
		lands := step.end >= r.stop
		if lands {
			step.h, step.end = r.stop-r.t, r.stop
		}
		order := w.attempt(r)
		norm, worst := w.errorNorm(r)
		factor := leastFactor
		if norm < math.MaxFloat64 {
			factor = min(max(safety*math.Pow(norm, -1/order), leastFactor), growth)
		}
		switch {
		case norm <= 1:
			if !lands || step.h*factor > r.h {
				r.h = step.h * factor
			}
			return true
		case w.excuse(r, worst, step.h <= shortest):
		case step.h > shortest:
			r.h = step.h * factor
		default:
			return w.collapse(r, worst, shortest)
		}
	}
}

// attempt fills the trial step, and returns the order in h of its error estimate.
func (w *worker) attempt(r *track) float64 {
	r.orbit.Steps++
	r.work += laneStepsPerStep
	if !r.implicit {
		w.explicit.attempt(w, r)
		return 5
	}
	if w.implicit == nil {
		w.implicit = newRosenbrock(len(w.laws.states), w.size)
	}
	w.implicit.attempt(w, r)
	return 4
}

// runDry sets to 0 a state that is an instant from reaching it, as with x' = -sqrt(x), and reports
// whether there was one.
func (w *worker) runDry(r *track) bool {
	for i, v := range r.x[:w.laws.own] {
		if v > 0 && v < w.rtol*r.high[i] && v < -1e-12*r.f[i]*(r.t-r.begin) {
			for at := i; at < len(r.x); at += len(w.laws.states) {
				r.x[at] = 0
			}
			r.stale, r.h = true, r.pace
			w.refresh(r)
			w.setFloors(r)
			return true
		}
	}
	return false
}

// collapse deals with a step that fails however short. A frozen branch may be undefined beyond its
// switch, as in if(t < 30, sqrt(30 - t), 0); one tiny Euler step then gets across.
func (w *worker) collapse(r *track, worst int, shortest float64) bool {
	if len(r.modes) > 0 && linalg.Finite(r.f) && w.nudge(r, 256*shortest) {
		return false
	}
	if w.runDry(r) {
		return false
	}
	status := Stalled
	if i := firstNotFinite(r.f); i >= 0 {
		status, worst = Undefined, i
	} else if !linalg.Finite(w.trial.error) {
		status = Undefined
	}
	for i, v := range r.x {
		// At this pace the state would double within a billionth of the time so far.
		explodes := r.f[i]*v > 0 && math.Abs(v) >= r.high[i] && math.Abs(r.f[i])*(r.t-r.begin) > 1e9*math.Abs(v)
		if explodes || (math.Abs(v) > huge && r.t > r.begin) {
			status, worst = Diverged, i
			break
		}
	}
	w.fail(r, status, worst)
	return false
}

package orbit

import (
	"math"
)

// Bounds on what can happen in one instant, and on the list of firings.
const (
	mostFiringsAtOnce  = 1000
	mostQuickCrossings = 1000
	mostListedFirings  = 1000
)

// probe tells of a time in the trial step its signed distance from a root, whether it lies past
// the root, and whether it is as good as on it.
type probe func(t float64) (distance float64, past, near bool)

// locate finds the root between lo and hi, which lies past it, by the Illinois method with
// bisection as a safeguard. The result lies past the root.
func (w *worker) locate(lo, hi float64, at probe) float64 {
	dHi, _, near := at(hi)
	if near {
		return hi
	}
	dLo, _, _ := at(lo)
	resolution := 2 * epsilon * max(math.Abs(lo), math.Abs(hi), 1e-3*w.trial.h)
	for round, side := 0, 0; hi-lo > 2*resolution; round++ {
		t := lo + (hi-lo)*dLo/(dLo-dHi)
		if !(t >= lo && t <= hi) || (round > 8 && round%2 == 0) {
			t = lo + (hi-lo)/2
		}
		t = min(max(t, lo+resolution), hi-resolution)
		d, past, near := at(t)
		switch {
		case past && near:
			return t
		case past:
			if side > 0 {
				dLo /= 2
			}
			hi, dHi, side = t, d, 1
		default:
			if side < 0 {
				dHi /= 2
			}
			lo, dLo, side = t, d, -1
		}
	}
	return hi
}

// readAt reads one watched expression within the trial step.
func (w *worker) readAt(r *track, watched int, t float64) reading {
	if t == r.t {
		return readingAt(r.readings, watched)
	}
	return readingAt(w.eval(r.now.watch, w.readings, r, t, w.stateAt(r, t)), watched)
}

// turningPoint finds where a watched expression's rate, which has different signs at the ends, is 0.
func (w *worker) turningPoint(r *track, watched int, end float64) float64 {
	first, last := readingAt(r.readings, watched).rate, readingAt(w.trial.readings, watched).rate
	small := 1e-3 * w.rtol * math.Abs(first-last)
	return w.locate(r.t, end, func(t float64) (float64, bool, bool) {
		distance := w.readAt(r, watched, t).rate * math.Copysign(1, -first)
		return distance, distance >= -small, math.Abs(distance) <= small
	})
}

// firstCrossing returns the first time in the trial step at which a guard leaves its mode, and that
// guard; or the step's end and -1. The trial's readings are then those at that time.
func (w *worker) firstCrossing(r *track) (end float64, crossed int) {
	end, crossed = w.trial.end, -1
	for again := true; again; {
		again = false
		for j := range r.now.guards {
			if j == crossed {
				continue
			}
			t, found := w.leaves(r, j, end)
			if found && (t < end || crossed < 0) {
				again, end, crossed = again || t < end, t, j
				w.eval(r.now.watch, w.trial.readings, r, end, w.stateAt(r, end))
			}
		}
	}
	return end, crossed
}

// leaves finds when guard j leaves its mode, even if it is back by the end.
func (w *worker) leaves(r *track, j int, end float64) (float64, bool) {
	g, mode := &r.now.guards[j], r.modes[j]
	left := func(at reading) bool { return !sameMode(g.live(at.value, at.band), mode) }
	last := readingAt(w.trial.readings, j)
	if opposite(readingAt(r.readings, j).rate, last.rate) {
		turn := w.turningPoint(r, j, end)
		if there := w.readAt(r, j, turn); left(there) {
			end, last = turn, there
		}
	}
	if !left(last) {
		return 0, false
	}
	return w.locate(r.t, end, func(t float64) (float64, bool, bool) {
		at := w.readAt(r, j, t)
		distance := at.value - g.boundary(mode, at.band, last.value)
		return distance, left(at), math.Abs(distance) <= at.band
	}), true
}

func opposite(a, b float64) bool { return (a > 0 && b < 0) || (a < 0 && b > 0) }

func (w *worker) beginSwitches(r *track) bool {
	clear(r.modes)
	clear(r.pinned)
	clear(w.delays)
	for i, held := range w.eval(w.laws.before, w.truths, r, r.Begin, r.x) {
		r.truth[i] = held != 0
	}
	return w.fireEvents(r)
}

// cross takes the track over a switch at its time, and through the events that this sets off.
//
// If the switch comes later by a delay d for each unit of a parameter, the tangents are first
// carried to the moved time, s + f d, then through the jumps, and back on the new right side.
func (w *worker) cross(r *track, crossed int) {
	if !w.countCrossing(r) {
		return
	}
	r.stale = true
	w.refresh(r)
	copy(w.earlier, r.readings)
	w.delayOf(r.now.guardGauges[crossed], r, r.t, r.x)
	w.considerPeaks(r, w.delays)
	w.shiftTangents(r, 1)

	// A guard that has gone right through its band rests at 0 for one round of events.
	firings, passed := r.fired, false
	for j := range r.modes {
		at := readingAt(r.readings, j)
		if g := &r.now.guards[j]; !g.isFloor && opposite(g.live(at.value, at.band), r.modes[j]) {
			r.modes[j], r.pinned[j], passed = 0, true, true
		}
	}
	alive := !passed || w.fireEvents(r)
	clear(r.pinned)
	if !alive || !w.fireEvents(r) {
		return
	}
	if r.now != w.laws && (r.fired > firings || r.modes[len(r.modes)-1] <= 0) {
		r.now = w.laws
		w.updateModes(r)
	} else if w.attracts(r, crossed) {
		r.now, r.orbit.Slid = w.slideAlong(r.now, crossed), true
	}

	r.stale = true
	w.refresh(r)
	w.shiftTangents(r, -1)
	w.considerPeaks(r, w.delays)
	w.noteCorners(r)
	w.setFloors(r)
}

// countCrossing fails a run whose switches come without end in no time.
func (w *worker) countCrossing(r *track) bool {
	if r.quickCrossings++; r.t-r.lastCrossing > 1e-9*(r.end-r.begin) {
		r.quickCrossings = 0
	}
	r.lastCrossing = r.t
	if r.quickCrossings > mostQuickCrossings {
		w.fail(r, Chattering, -1)
	}
	return !r.done
}

// delayOf sets w.delays to how much later a gauged expression reaches its present value, for each
// unit of each of by.
func (w *worker) delayOf(gauge law, r *track, t float64, x []float64) {
	if len(w.delays) == 0 {
		return
	}
	values := w.eval(gauge, w.gauge, r, t, x)
	for j := range w.delays {
		if w.delays[j] = 0; values[1+j] != 0 {
			w.delays[j] = -values[1+j] / values[len(values)-1]
		}
	}
}

func (w *worker) shiftTangents(r *track, direction float64) {
	n := len(w.laws.states)
	for j, delay := range w.delays {
		for i, f := range r.f[:n] {
			r.x[(j+1)*n+i] += direction * delay * f
		}
	}
	r.stale = r.stale || len(w.delays) > 0
}

// updateModes gives each guard its live mode. An outer guard reads the modes of inner ones, so a
// change can take several rounds to spread.
func (w *worker) updateModes(r *track) {
	for changed := len(r.modes) > 0; changed; {
		changed = false
		w.eval(r.now.watch, w.readings, r, r.t, r.x)
		for j := range r.modes {
			at := readingAt(w.readings, j)
			if live := r.now.guards[j].live(at.value, at.band); !r.pinned[j] && !sameMode(live, r.modes[j]) {
				r.modes[j], changed = live, true
			}
		}
	}
}

// fireEvents runs the events whose conditions have turned true, in the model's order, and then
// those that they set off. It reports whether that came to an end.
func (w *worker) fireEvents(r *track) bool {
	var due []int
	for count := 0; ; count++ {
		w.updateModes(r)
		for i, holds := range w.eval(r.now.conditions, w.truths, r, r.t, r.x) {
			if holds != 0 && !r.truth[i] {
				due = append(due, i)
			}
			r.truth[i] = holds != 0
		}
		if count == len(due) {
			return true
		}
		if count == mostFiringsAtOnce {
			w.fail(r, Chattering, -1)
			return false
		}
		w.evalWith(r.now.jumps[due[count]], r.x, r, w.delays)
		if r.fired++; len(r.orbit.Firings) < mostListedFirings {
			r.orbit.Firings = append(r.orbit.Firings, Firing{Event: due[count], Time: r.timeAt(r.t)})
		}
	}
}

// attracts reports whether the track has just crossed guard j, and both sides push it back there.
func (w *worker) attracts(r *track, j int) bool {
	mode, before := r.modes[j], readingAt(w.earlier, j)
	if mode == 0 || w.laws.guards[j].isFloor {
		return false
	}
	side := func(sign float64) reading {
		r.modes[j] = sign
		return readingAt(w.eval(r.now.watch, w.readings, r, r.t, r.x), j)
	}
	below, above := side(-1), side(1)
	r.modes[j] = mode
	return below.rate > 0 && above.rate < 0 && above.value == before.value
}

// nudge takes an Euler step of length h if that crosses a switch, and reports whether it did.
func (w *worker) nudge(r *track, h float64) bool {
	h = min(h, r.stop-r.t)
	for i := range w.x {
		w.x[i] = r.x[i] + h*r.f[i]
	}
	w.eval(r.now.watch, w.readings, r, r.t+h, w.x)
	for j, mode := range r.modes {
		if at := readingAt(w.readings, j); !sameMode(r.now.guards[j].live(at.value, at.band), mode) {
			r.t += h
			copy(r.x, w.x)
			w.cross(r, j)
			return true
		}
	}
	return false
}

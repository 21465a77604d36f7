package orbit

import "math"

// findExtrema locates the peaks and extrema in the trial step, up to its end or its first switch.
func (w *worker) findExtrema(r *track, end float64) {
	if !r.counting {
		return
	}
	first := len(r.modes)
	for i := range r.orbit.Peaks {
		before, after := readingAt(r.readings, first+i), readingAt(w.trial.readings, first+i)
		if before.rate > 0 && after.rate <= 0 {
			t := w.turningPoint(r, first+i, end)
			w.delayOfCrest(r, i, t)
			w.considerPeak(r, i, t, w.stateAt(r, t), w.delays)
		}
	}
	first += len(r.orbit.Peaks)
	for i := range r.orbit.Extrema {
		before, after := readingAt(r.readings, first+i), readingAt(w.trial.readings, first+i)
		turns := before.rate != 0 && (after.rate == 0 || opposite(before.rate, after.rate))
		if turns {
			t := w.turningPoint(r, first+i, end)
			w.addExtremum(r, i, t, w.readAt(r, first+i, t).value, before.rate > 0)
		}
	}
}

// delayOfCrest is delayOf for the zero of a peak's rate. In a stiff model the equations' own second
// derivative magnifies the states' errors, so it is taken from the dense output instead.
func (w *worker) delayOfCrest(r *track, i int, t float64) {
	w.delayOf(r.now.crests[i], r, t, w.stateAt(r, t))
	if !r.implicit || len(w.delays) == 0 {
		return
	}
	watched, gap := len(r.modes)+i, w.trial.h/16
	bend := (w.readAt(r, watched, t+gap).rate - w.readAt(r, watched, t-gap).rate) / (2 * gap)
	for j := range w.delays {
		w.delays[j] = -w.gauge[1+j] / bend
	}
}

// ripple is the relative size of the wiggles that step control leaves on an orbit at rest.
func (s *Solver) ripple() float64 { return 100 * s.rtol }

// addExtremum ignores ripples: a turn counts if it differs from the one before, and stands if the
// orbit then moves away from it.
func (w *worker) addExtremum(r *track, i int, t, value float64, maximum bool) {
	if w.isLevel(value, r.levels[i]) {
		return
	}
	list := r.orbit.Extrema[i]
	if last := len(list) - 1; last >= 0 && list[last].Maximum == maximum {
		list = list[:last] // that was a ripple on a plateau
	}
	r.orbit.Extrema[i], r.levels[i] = append(list, Extremum{Time: r.timeAt(t), Value: value, Maximum: maximum}), value
}

func (s *Solver) isLevel(a, b float64) bool { return math.Abs(a-b) <= s.ripple()*math.Abs(a) }

// beginCounting is for the time from which peaks and extrema count.
func (w *worker) beginCounting(r *track) {
	r.counting = true
	w.considerPeaks(r, nil)
	for i := range r.levels {
		r.levels[i] = w.extremumValue(r, i)
	}
}

func (w *worker) extremumValue(r *track, i int) float64 {
	w.refresh(r)
	return readingAt(r.readings, len(r.modes)+len(r.orbit.Peaks)+i).value
}

// dropLastRipples removes a last extremum that the orbit never left.
func (w *worker) dropLastRipples(r *track) {
	for i, list := range r.orbit.Extrema {
		if len(list) > 0 && w.isLevel(r.levels[i], w.extremumValue(r, i)) {
			r.orbit.Extrema[i] = list[:len(list)-1]
		}
	}
}

// noteCorners adds the extrema at a switch, where a rate or a jump reverses the direction.
func (w *worker) noteCorners(r *track) {
	if !r.counting {
		return
	}
	first := len(r.modes) + len(r.orbit.Peaks)
	for i := range r.orbit.Extrema {
		before, after := readingAt(w.earlier, first+i), readingAt(r.readings, first+i)
		heading := before.rate
		if jump := after.value - before.value; math.Abs(jump) > w.ripple()*math.Abs(before.value) {
			if opposite(heading, jump) {
				w.addExtremum(r, i, r.t, before.value, heading > 0)
			}
			heading = jump
		}
		if opposite(heading, after.rate) {
			w.addExtremum(r, i, r.t, after.value, heading > 0)
		}
	}
}

// considerPeaks offers the track's point as each peak. Delays, or nil, tell how its time moves.
func (w *worker) considerPeaks(r *track, delays []float64) {
	if !r.counting {
		return
	}
	for i := range r.orbit.Peaks {
		w.considerPeak(r, i, r.t, r.x, delays)
	}
}

// considerPeak keeps the point if it is the highest so far, and returns its value.
func (w *worker) considerPeak(r *track, i int, t float64, x, delays []float64) float64 {
	peak := &r.orbit.Peaks[i]
	gauge := w.eval(r.now.peakGauges[i], w.gauge, r, t, x)
	value, rate := gauge[0], gauge[len(gauge)-1]
	if math.IsNaN(value) || value <= w.toBeat(peak) {
		return value
	}
	peak.Time, peak.Value = r.timeAt(t), value
	copy(peak.DValue, gauge[1:])
	clear(peak.DTime)
	for j, delay := range delays {
		if delay != 0 {
			peak.DValue[j] += rate * delay
			peak.DTime[j] = delay
		}
	}
	if len(delays) > 0 && w.laws.conformable() {
		time := w.eval(r.now.timeGauge, w.gauge, r, t, x)
		for j, delay := range delays {
			peak.DTime[j] = time[1+j] + time[len(time)-1]*delay
		}
	}
	return value
}

// toBeat is the value that a later peak must exceed: of peaks that are equal within the
// tolerance, as on a cycle or a plateau, the first counts.
func (s *Solver) toBeat(peak *Peak) float64 {
	switch {
	case math.IsNaN(peak.Value):
		return math.Inf(-1)
	case s.laws.discrete || s.laws.memory || math.IsInf(peak.Value, 0):
		return peak.Value
	}
	return peak.Value + s.rtol*math.Abs(peak.Value)
}

// considerEnd offers the last point, and marks the peaks that the orbit has not come down from.
func (w *worker) considerEnd(r *track) {
	if !r.counting || len(r.orbit.Peaks) == 0 {
		return
	}
	w.delayOf(r.now.timeGauge, r, r.t, r.x)
	for i := range r.orbit.Peaks {
		peak := &r.orbit.Peaks[i]
		last := w.considerPeak(r, i, r.t, r.x, w.delays)
		peak.AtEnd = last >= peak.Value-w.ripple()*math.Abs(peak.Value)
	}
}

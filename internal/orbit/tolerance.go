package orbit

import "math"

// The error of entry i in a step may be floor[i] + rtol |x[i]|. With Options.ATol the floor is
// that. Otherwise:
//
//   - a non-negative state has none to speak of, so an infection keeps its digits in any trough;
//   - a signed state has a share of the greatest size that it has had;
//   - a state at exactly 0, where relative error means nothing, borrows a floor from the smallest
//     other state, and gives it up once it has grown;
//   - a state whose equation is rounding noise gets the size of that noise.
const (
	noFloor     = 1e-300
	signedShare = 1e-3
	zeroShare   = 1e-6
)

func (s *Solver) isSigned(entry int) bool {
	return entry >= len(s.laws.states) || s.laws.signed[entry]
}

// setFloors is for the start, and after a switch.
func (w *worker) setFloors(r *track) {
	if w.options.ATol > 0 {
		for i := range r.floor {
			r.floor[i] = w.options.ATol
		}
		return
	}
	smallest := math.Inf(1)
	for i, v := range r.x[:len(w.laws.states)] {
		if v == 0 {
			v = r.f[i] * r.h
		}
		if size := math.Abs(v); size > 0 && size < smallest {
			smallest = size
		}
	}
	if math.IsInf(smallest, 1) {
		smallest = zeroShare
	}
	for i, v := range r.x {
		r.floor[i] = max(r.floor[i], noFloor)
		if v == 0 {
			r.floor[i] = max(r.floor[i], w.rtol*zeroShare*smallest)
		}
	}
	w.adaptFloors(r)
}

// adaptFloors is for after each step. The lanes do the same: see flowGraph.floors.
func (w *worker) adaptFloors(r *track) {
	if w.options.ATol > 0 {
		return
	}
	for i, v := range r.x {
		allowed := w.rtol * math.Abs(v)
		if w.isSigned(i) {
			r.floor[i] = max(r.floor[i], signedShare*allowed)
		} else if allowed > r.floor[i] {
			r.floor[i] = noFloor
		}
	}
}

func (w *worker) allowedError(r *track, i int) float64 {
	size := math.Abs(r.x[i])
	if after := math.Abs(w.trial.y[i]); after > size {
		size = after
	}
	return r.floor[i] + w.rtol*size
}

// errorNorm is the root mean square of the trial's errors, each over what it may be, with the
// entry that is worst. It is infinite where the trial is not finite.
func (w *worker) errorNorm(r *track) (norm float64, worst int) {
	sum, most := 0.0, 0.0
	for i, e := range w.trial.error {
		ratio := e / w.allowedError(r, i)
		square := ratio * ratio
		if y := w.trial.y[i]; math.IsNaN(square) || y-y != 0 {
			return math.Inf(1), i
		}
		if square > most {
			most, worst = square, i
		}
		sum += square
	}
	return math.Sqrt(sum / float64(max(len(r.x), 1))), worst
}

// excuse raises the floor of an entry that no shorter step would help, and reports whether it did.
func (w *worker) excuse(r *track, i int, collapsed bool) bool {
	if w.options.ATol > 0 {
		return false
	}
	floor := 0.0
	if collapsed {
		floor = w.rtol * zeroShare * r.high[i]
	} else if !r.implicit {
		noise := 16 * epsilon * w.eval(r.now.noise, w.x, r, r.t, r.x)[i]
		if math.Abs(w.trial.error[i]) < noise*w.trial.h {
			floor = noise * max(w.trial.h, r.pace)
		}
	}
	if !(floor > w.allowedError(r, i)) {
		return false
	}
	r.floor[i] = floor
	return true
}

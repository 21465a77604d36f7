package orbit

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// track is an orbit under way. Its times are on the system's clock.
type track struct {
	Run
	orbit   Orbit
	maxWork int
	dense   bool // rows may be interpolated; else steps land on them

	constants, modes []float64 // modes is the end of constants
	x, f             []float64 // the state vector and its right side
	readings         []float64 // of the watched expressions at x
	floor, high      []float64 // each entry's absolute tolerance, and the greatest size seen
	mark             []float64 // the states at the last test of settling
	levels           []float64 // the value at the last of each list of extrema
	truth, pinned    []bool    // of each event's condition; of each guard, see cross
	rows, clockTimes []float64 // the memory of orbit.Values and Derivatives, and of times

	progress
}

// progress is the part of a track that starts from zero.
type progress struct {
	now              *laws // other than the solver's during a slide
	t, h, longest    float64
	times            []float64
	begin, from, end float64
	stop             float64 // where the next step must end at the latest
	order            float64 // of a conformable derivative, else 0
	work             int     // in steps of a lane
	counting         bool    // peaks and extrema count
	stale            bool    // f and readings are out of date
	done             bool
	lastCrossing     float64
	quickCrossings   int
	fired            int
	stiffness
	settling
}

func (s *Solver) newTrack() *track {
	l := s.laws
	vector := func() []float64 { return make([]float64, s.size) }
	r := &track{
		constants: make([]float64, len(l.params)+len(l.guards)),
		x:         vector(), f: vector(), floor: vector(), high: vector(), mark: make([]float64, len(l.states)),
		readings: make([]float64, readingSize*(len(l.guards)+len(l.peaks)+len(l.extrema))),
		levels:   make([]float64, len(l.extrema)),
		truth:    make([]bool, len(l.events)), pinned: make([]bool, len(l.guards)),
	}
	r.modes = r.constants[len(l.params):]
	r.orbit.Peaks, r.orbit.Extrema = make([]Peak, len(l.peaks)), make([][]Extremum, len(l.extrema))
	for i := range r.orbit.Peaks {
		r.orbit.Peaks[i] = Peak{DTime: make([]float64, len(l.by)), DValue: make([]float64, len(l.by))}
	}
	return r
}

// begin puts the track at the start of its Run.
func (w *worker) begin(r *track) error {
	if err := w.check(&r.Run); err != nil {
		return err
	}
	r.progress = progress{now: w.laws}
	copy(r.constants, r.Params)
	w.clearOrbit(r)
	w.setStarts(r)
	w.setTimes(r)
	switch {
	case !linalg.Finite(r.x) || math.IsNaN(r.t):
		w.fail(r, Undefined, firstNotFinite(r.x))
	case w.laws.memory:
	case w.laws.discrete:
		w.beginMap(r)
	default:
		w.beginFlow(r)
	}
	if !w.laws.memory {
		w.arrive(r)
	}
	return nil
}

func (w *worker) check(run *Run) error {
	if len(run.Params) != len(w.laws.params) {
		panic("orbit: wrong number of parameters")
	}
	if !linalg.Finite(run.Times, []float64{run.Begin, run.From, run.To}) {
		return fault.Input("the times of an orbit must be finite")
	}
	previous := run.Begin
	for _, t := range run.Times {
		switch {
		case t < previous:
			return fault.Input("time %g lies before %g: an orbit runs forward from its start", t, previous)
		case w.laws.discrete && t != math.Floor(t):
			return fault.Input("a map has whole steps, and none at %g", t)
		}
		previous = t
	}
	if w.laws.conformable() && run.Begin < 0 {
		return fault.Input("a conformable derivative has no meaning before t = 0")
	}
	return nil
}

func (w *worker) clearOrbit(r *track) {
	o := &r.orbit
	*o = Orbit{
		Culprit: -1, State: r.x[:w.laws.own], Values: o.Values[:0], Derivatives: o.Derivatives[:0],
		Peaks: o.Peaks, Extrema: o.Extrema, Firings: o.Firings[:0],
	}
	values := len(w.laws.values)
	width := values * (1 + len(w.laws.by))
	r.rows = slices.Grow(r.rows[:0], width*len(r.Times))[:width*len(r.Times)]
	for k := range r.Times {
		row := r.rows[k*width:][:width:width]
		o.Values = append(o.Values, row[:values:values])
		if len(w.laws.by) > 0 {
			o.Derivatives = append(o.Derivatives, row[values:])
		}
	}
	for i := range o.Peaks {
		o.Peaks[i].Time, o.Peaks[i].Value, o.Peaks[i].AtEnd = math.NaN(), math.NaN(), false
	}
	for i := range o.Extrema {
		o.Extrema[i] = o.Extrema[i][:0]
	}
}

func (w *worker) setStarts(r *track) {
	l := w.laws
	clear(r.x)
	w.eval(l.start, r.x, r, 0, r.x)
	n := len(l.states)
	for i, start := range r.Starts {
		if math.IsNaN(start) {
			continue
		}
		r.x[i] = start
		for j := range l.by {
			r.x[(j+1)*n+i] = 0
		}
	}
	for j, by := range l.by {
		if i := slices.Index(l.states, by); i >= 0 {
			r.x[(j+1)*n+i] = 1
		}
	}
	for i, v := range r.x {
		r.high[i] = math.Abs(v)
	}
}

func (w *worker) setTimes(r *track) {
	r.times = r.Times
	if w.laws.conformable() {
		if r.order = w.eval(w.laws.alpha, w.gauge, r, 0, r.x)[0]; !(r.order > 0) {
			r.order = math.NaN()
		}
		r.clockTimes = r.clockTimes[:0]
		for _, t := range r.Times {
			r.clockTimes = append(r.clockTimes, r.clockAt(t))
		}
		r.times = r.clockTimes
	}
	r.begin, r.from, r.end = r.clockAt(r.Begin), r.clockAt(max(r.Begin, r.From)), r.clockAt(max(r.Begin, r.To))
	if w.laws.discrete {
		r.from, r.end = math.Ceil(r.from), math.Floor(r.end)
	}
	if len(r.times) > 0 {
		r.end = max(r.end, r.times[len(r.times)-1])
	}
	r.t = r.begin
}

func (r *track) clockAt(time float64) float64 {
	if r.order == 0 {
		return time
	}
	return math.Pow(time, r.order) / r.order
}

func (r *track) timeAt(clock float64) float64 {
	if r.order == 0 {
		return clock
	}
	return math.Pow(r.order*clock, 1/r.order)
}

// arrive does what is due at the track's time, and sets the next stop.
func (w *worker) arrive(r *track) {
	if r.done || !w.inspect(r) {
		return
	}
	for r.orbit.Reached < len(r.times) && r.times[r.orbit.Reached] <= r.t {
		w.recordRow(r, r.t, r.x)
		w.resetTotals(r)
	}
	if !r.counting && r.t >= r.from {
		w.beginCounting(r)
	}
	if r.t >= r.end && (!r.Settle || !w.extend(r)) {
		w.considerEnd(r)
		w.dropLastRipples(r)
		w.finish(r)
		return
	}
	if !w.laws.discrete && r.work > r.maxWork+2*laneStepsPerStep*len(r.times) {
		w.fail(r, Exhausted, -1)
		return
	}
	r.stop = r.end
	if !r.counting {
		r.stop = min(r.stop, r.from)
	}
	if r.orbit.Reached < len(r.times) && (!r.dense || r.implicit || w.laws.discrete) {
		r.stop = min(r.stop, r.times[r.orbit.Reached])
	}
}

func (w *worker) recordRow(r *track, t float64, x []float64) {
	w.storeRow(r, w.eval(r.now.record, w.row, r, t, x))
}

// storeRow takes the next row from the outputs of the record law.
func (w *worker) storeRow(r *track, row []float64) {
	o, by := &r.orbit, len(w.laws.by)
	values := copy(o.Values[o.Reached], row)
	for j := range by {
		for i := range values {
			o.Derivatives[o.Reached][i*by+j] = row[(j+1)*values+i]
		}
	}
	o.Reached++
}

// resetTotals follows recordRow.
func (w *worker) resetTotals(r *track) {
	l := w.laws
	resets := w.row[len(l.values)*(1+len(l.by)):]
	for k, i := range l.totals {
		r.x[i] = 0
		for j := range l.by {
			r.x[(j+1)*len(l.states)+i] = resets[j*len(l.totals)+k]
		}
		r.stale = r.stale || l.discrete || len(r.readings) > 0
	}
}

// underflow is the size below which a state of a differential equation counts as 0. It keeps
// products of states clear of subnormal numbers, which are slow and imprecise.
const underflow = 1e-290

// inspect notes negative and vanishing states, and fails the run on one that is not finite.
func (w *worker) inspect(r *track) bool {
	if i := firstNotFinite(r.x); i >= 0 {
		status := Undefined
		if math.IsInf(r.x[i], 0) || linalg.MaxAbs(r.high) > huge {
			status = Diverged
		}
		w.fail(r, status, i)
		return false
	}
	o := &r.orbit
	for i, v := range r.x {
		size := math.Abs(v)
		if size > r.high[i] {
			r.high[i] = size
		}
		if size < underflow && v != 0 && !w.laws.discrete {
			if !o.Underflow.Seen && i < w.laws.own {
				o.Underflow = Sighting{Seen: true, State: i, Time: r.timeAt(r.t), Value: v}
			}
			r.x[i], r.stale = 0, true
		}
	}
	for i, v := range o.State {
		if v < 0 && !o.Negative.Seen && w.model.States[i].Range.Lo >= 0 &&
			(w.laws.discrete || -v > 10*r.floor[i]+w.rtol*r.high[i]) {
			o.Negative = Sighting{Seen: true, State: i, Time: r.timeAt(r.t), Value: v}
		}
	}
	return true
}

// huge is a size that only a diverging state reaches.
const huge = 1e100

func firstNotFinite(x []float64) int {
	for i, v := range x {
		if v-v != 0 {
			return i
		}
	}
	return -1
}

// fail ends a run for a fault in that entry of the state vector, or in none for -1.
func (w *worker) fail(r *track, status Status, entry int) {
	r.orbit.Status = status
	if entry >= 0 && entry%len(w.laws.states) < w.laws.own {
		r.orbit.Culprit = entry % len(w.laws.states)
	}
	w.finish(r)
}

func (w *worker) finish(r *track) {
	r.done, r.orbit.End, r.orbit.Work = true, r.timeAt(r.t), r.work/laneStepsPerStep+1
	if len(r.times) > 0 {
		unreached := r.rows[len(r.rows)/len(r.times)*r.orbit.Reached:]
		for i := range unreached {
			unreached[i] = math.NaN()
		}
	}
}

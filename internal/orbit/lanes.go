package orbit

import (
	"context"
	"math"
	"math/bits"

	"github.com/epidyn/epidyn/internal/kernel"
)

const (
	// laneStepsPerStep is how many steps in a lane count as one in scalar code, in the bound on work.
	laneStepsPerStep = 20
	// stepsBeforeLane is how long a single orbit runs before compiling for a lane can pay.
	stepsBeforeLane = 3000
	// A lane comes back for a test of stiffness after as many explicit steps as it has taken, within these bounds.
	leastAllowance = 1024
	mostAllowance  = 8192
	batchLanes     = 96
)

// lanes is a batch of the kernel with a track in each lane.
type lanes struct {
	*laneProgram
	batch           *kernel.Batch
	params, columns [][]float64
	allowances      []float64 // as loaded
}

// useLanes picks a batch of about that size, since the kernel has faster code for a narrow one.
func (w *worker) useLanes(count int) *lanes {
	capacity := min(1<<bits.Len(uint(count-1)), batchLanes)
	if w.batches[capacity] == nil {
		program := w.program()
		l := &lanes{laneProgram: program, batch: program.NewBatch(capacity), allowances: make([]float64, capacity)}
		for i := range w.laws.constants() {
			l.params = append(l.params, l.batch.Param(i))
		}
		for i := range program.width {
			l.columns = append(l.columns, l.batch.State(i))
		}
		w.batches[capacity] = l
	}
	w.lanes = w.batches[capacity]
	w.lanes.batch.SetLanes(count)
	return w.lanes
}

// load puts a track into a lane.
func (w *worker) load(lane int, r *track) {
	l := w.lanes
	c := l.columns
	for i, v := range r.constants {
		l.params[i][lane] = v
	}
	stop := r.stop
	if r.orbit.Reached < len(r.times) {
		stop = min(stop, r.times[r.orbit.Reached])
	}
	l.allowances[lane] = float64(min(max(r.orbit.Steps-r.handedBack, leastAllowance), mostAllowance))
	c[columnTime][lane], c[columnStop][lane], c[columnAllowance][lane] = r.t, stop, l.allowances[lane]
	scatter(c[l.x:], lane, r.x)
	for i := range len(r.orbit.Peaks) + len(r.levels) {
		switch best := &c[l.best+i][lane]; {
		case !r.counting:
			*best = math.Inf(1)
		case i < len(r.orbit.Peaks):
			*best = w.toBeat(&r.orbit.Peaks[i])
		default:
			*best = r.levels[i-len(r.orbit.Peaks)]
		}
	}
	if w.laws.discrete {
		scatter(c[l.f:], lane, r.x)
		if c[columnStep][lane] = 0; r.orbit.Negative.Seen {
			c[columnStep][lane] = -huge
		}
		return
	}
	w.refresh(r)
	c[columnStep][lane], c[columnLongest][lane] = r.h, r.longest
	scatter(c[l.f:], lane, r.f)
	if w.options.ATol == 0 {
		scatter(c[l.floor:], lane, r.floor)
	}
}

func scatter(columns [][]float64, lane int, values []float64) {
	for i, v := range values {
		columns[i][lane] = v
	}
}

func gather(values []float64, columns [][]float64, lane int) {
	for i := range values {
		values[i] = columns[i][lane]
	}
}

// halted reports whether a lane waits for scalar code. That of a map may also wait on a bad state.
func (w *worker) halted(lane int, r *track) bool {
	c := w.lanes.columns
	if !(c[columnTime][lane] < c[columnStop][lane] && c[columnAllowance][lane] > 0) {
		return true
	}
	if !w.laws.discrete {
		return false
	}
	stuck := c[columnTime][lane] == r.t
	r.orbit.Steps += int(c[columnTime][lane] - r.t)
	r.t = c[columnTime][lane]
	return stuck
}

// unload takes a halted track from its lane, and does what it halted for.
func (w *worker) unload(lane int, r *track) {
	l := w.lanes
	c := l.columns
	gather(r.x, c[l.x:], lane)
	steps := int(c[columnTime][lane] - r.t)
	r.t, r.stale = c[columnTime][lane], true
	if !w.laws.discrete {
		allowance := c[columnAllowance][lane]
		steps = int(l.allowances[lane] - max(allowance, -allowance-1))
		r.h = c[columnStep][lane]
		gather(r.f, c[l.f:], lane)
		r.stale = len(r.readings) > 0
		if w.options.ATol == 0 {
			gather(r.floor, c[l.floor:], lane)
			w.adaptFloors(r)
		}
	}
	r.orbit.Steps, r.work = r.orbit.Steps+steps, r.work+steps
	w.arrive(r)
	if !r.done && r.t < c[columnStop][lane] {
		w.step(r)
	}
}

// fitForLane reports whether the next step is an ordinary explicit one.
func (w *worker) fitForLane(r *track) bool {
	return !r.implicit && r.votes == 0 && r.now == w.laws && !w.laws.memory
}

// farToGo reports whether a single orbit has many ordinary steps before its next row or stop.
func (w *worker) farToGo(r *track) bool {
	stop := r.stop
	if r.orbit.Reached < len(r.times) {
		stop = min(stop, r.times[r.orbit.Reached])
	}
	return w.fitForLane(r) && stop-r.t > 8*r.h && r.end-r.t > stepsBeforeLane*r.h/8
}

// fastForward runs a single orbit in a lane until it halts.
func (w *worker) fastForward(ctx context.Context, r *track) error {
	l := w.useLanes(1)
	w.load(0, r)
	for l.batch.Run(l.stepsPerCall(1)); !w.halted(0, r); l.batch.Run(l.stepsPerCall(1)) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	w.unload(0, r)
	return nil
}

// stepsPerCall is how long the kernel may run between two looks at the context.
func (p *laneProgram) stepsPerCall(lanes int) int {
	return max(1, 20_000_000/((p.Cost()+1)*max(lanes, 32)))
}

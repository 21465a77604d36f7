package orbit

import (
	"context"
	"math"

	"github.com/epidyn/epidyn/internal/kernel"
)

// Many follows count orbits in lanes, on all threads. It calls fill to describe run i, with Params
// set to the model's values (then zeros for Query.Inputs) and Starts to NaN, and then collect with
// its orbit, which is valid during that call alone. Calls for different runs are concurrent and
// come in any order. An orbit depends on its run alone: not on lane, thread or back end.
func (s *Solver) Many(ctx context.Context, count int, fill func(i int, run *Run), collect func(i int, o *Orbit)) error {
	// A few runs are shared out in whole vectors, and many in enough chunks to even out the load.
	workers := s.options.Workers()
	share := (max(count-1, 0)/(8*workers) + 1) * 8
	chunk := min(max(count/(4*workers), min(share, batchLanes)), 16*batchLanes)
	if s.laws.memory {
		chunk = 1
	}
	job := &bulk{fill: fill, collect: collect, defaults: s.model.ParamValues()}
	return kernel.Parallel(ctx, count, chunk, s.options.Options, func() kernel.Worker {
		return func(ctx context.Context, lo, hi int) error {
			w := s.workers.Get().(*worker)
			defer s.workers.Put(w)
			return (&convoy{worker: w, bulk: job, next: lo, hi: hi}).run(ctx)
		}
	})
}

// bulk is a call of Many.
type bulk struct {
	fill     func(int, *Run)
	collect  func(int, *Orbit)
	defaults []float64
}

// convoy takes a range of runs through one batch. A lane whose run ends gets the next one.
type convoy struct {
	*worker
	*bulk
	next, hi int
}

// berth is the memory of one lane's runs.
type berth struct {
	*track
	cell           int // the run that it serves, or -1
	params, starts []float64
}

func (c *convoy) run(ctx context.Context) error {
	count := min(c.hi-c.next, batchLanes)
	for len(c.berths) < count {
		c.berths = append(c.berths, &berth{
			track: c.newTrack(), params: make([]float64, len(c.laws.params)), starts: make([]float64, c.laws.own),
		})
	}
	if !c.laws.memory {
		c.useLanes(count)
	}
	berths := c.berths[:count]
	for _, b := range berths {
		b.cell = -1
	}
	for {
		used := 0
		for lane, b := range berths {
			if err := c.attend(ctx, lane, b); err != nil {
				return err
			}
			if b.cell >= 0 {
				used = lane + 1
			}
		}
		if used == 0 || ctx.Err() != nil {
			return ctx.Err()
		}
		c.lanes.batch.SetLanes(used)
		c.lanes.batch.Run(min(c.lanes.stepsPerCall(used), c.patience()))
	}
}

// patience is how many steps the halted lanes wait for the others. Lanes that move in step wait
// for nothing, since the kernel leaves a group of lanes once all have halted.
func (c *convoy) patience() int {
	if c.laws.discrete && len(c.laws.peaks) == 0 {
		return math.MaxInt
	}
	return 32
}

// attend serves a lane if it has halted or is empty, until it has ordinary steps to take.
func (c *convoy) attend(ctx context.Context, lane int, b *berth) error {
	if b.cell >= 0 {
		if !c.halted(lane, b.track) {
			return nil
		}
		c.unload(lane, b.track)
	}
	for {
		if b.cell < 0 {
			if c.next == c.hi {
				if c.lanes != nil {
					c.lanes.columns[columnAllowance][lane] = 0
				}
				return nil
			}
			if err := c.admit(b); err != nil {
				return err
			}
		}
		if err := c.stepAlone(ctx, b.track); err != nil {
			return err
		}
		if !b.done {
			c.load(lane, b.track)
			return nil
		}
		c.collect(b.cell, &b.orbit)
		b.cell = -1
	}
}

// stepAlone keeps a track in scalar code for as long as it is unfit for a lane.
func (c *convoy) stepAlone(ctx context.Context, r *track) error {
	if c.laws.memory {
		return c.followCaputo(ctx, r)
	}
	for !r.done && !c.fitForLane(r) {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		c.step(r)
	}
	return nil
}

func (c *convoy) admit(b *berth) error {
	clear(b.params[copy(b.params, c.defaults):])
	for i := range b.starts {
		b.starts[i] = math.NaN()
	}
	b.Run = Run{Params: b.params, Starts: b.starts}
	b.cell = c.next
	c.next++
	c.fill(b.cell, &b.Run)
	b.maxWork = c.workLimit(b.Run, 200_000)
	err := c.begin(b.track)
	b.inBulk = true
	return err
}

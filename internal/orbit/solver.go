package orbit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// Solver follows orbits of one model and records one query. It is safe for concurrent use.
type Solver struct {
	model   *model.Model
	options Options
	rtol    float64
	laws    *laws
	size    int    // of a state vector
	forced  bool   // see system.forced
	matters []bool // the states that must come to rest for an orbit to settle
	program func() *laneProgram
	workers sync.Pool

	mutex    sync.Mutex // guards lawCount, and the slides of all laws
	lawCount int
}

// New prepares a solver. The compiling waits until it is needed.
func New(m *model.Model, q Query, options Options) (*Solver, error) {
	rtol := cmp.Or(options.RTol, DefaultRTol)
	if !(rtol >= 1e-15 && rtol < 1) {
		return nil, fault.Input("the relative tolerance must lie between 1e-15 and 1, not %g", rtol)
	}
	if !(options.ATol >= 0) || math.IsInf(options.ATol, 0) {
		return nil, fault.Input("the absolute tolerance must be a positive number, not %g", options.ATol)
	}
	sys, err := newSystem(m, q)
	if err != nil {
		return nil, err
	}
	s := &Solver{model: m, options: options, rtol: rtol, size: len(sys.all()), forced: sys.forced()}
	s.laws = newLaws(sys, s.nextLaw)
	s.matters = sys.statesThatMatter()
	s.program = sync.OnceValue(s.compileLanes)
	s.workers.New = func() any { return newWorker(s) }
	return s, nil
}

func (s *Solver) nextLaw() int {
	s.lawCount++
	return s.lawCount - 1
}

// slideAlong returns the laws of the motion along a guard, from those that hold until then.
func (s *Solver) slideAlong(from *laws, guard int) *laws {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if from.slides[guard] == nil {
		from.slides[guard] = newLaws(from.sliding(guard), s.nextLaw)
	}
	return from.slides[guard]
}

// One follows one orbit. A run that fails is no error: see Orbit.Status and Orbit.Err.
func (s *Solver) One(ctx context.Context, run Run) (*Orbit, error) {
	w := s.workers.Get().(*worker)
	defer s.workers.Put(w)
	r := s.newTrack()
	r.Run, r.maxWork = run, s.workLimit(run, 10_000_000)
	r.dense = len(s.laws.guards) == 0 && len(s.laws.totals) == 0
	if err := w.begin(r); err != nil {
		return nil, err
	}
	if err := w.follow(ctx, r); err != nil {
		return nil, err
	}
	return &r.orbit, nil
}

// workLimit is the bound on a run's work, in steps of a lane.
func (s *Solver) workLimit(run Run, defaultSteps int) int {
	return laneStepsPerStep * cmp.Or(max(run.MaxSteps, 0), s.options.MaxSteps, defaultSteps)
}

// follow takes an orbit to its end, in a lane of its own wherever there is far to go.
func (w *worker) follow(ctx context.Context, r *track) error {
	if w.laws.memory {
		return w.followCaputo(ctx, r)
	}
	for steps := 0; !r.done; steps++ {
		if steps%16 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if steps >= stepsBeforeLane && w.farToGo(r) {
			if err := w.fastForward(ctx, r); err != nil {
				return err
			}
			continue
		}
		w.step(r)
	}
	return nil
}

// worker is the scratch space of one goroutine. It serves any number of tracks in turn.
type worker struct {
	*Solver
	functions []*expr.Function // by law.id
	clock     [1]float64

	trial    trial
	explicit dormandPrince
	implicit *rosenbrock
	lanes    *lanes
	batches  map[int]*lanes // by capacity
	berths   []*berth

	x, readings, earlier, row []float64
	gauge, delays, truths     []float64
}

func newWorker(s *Solver) *worker {
	l := s.laws
	readings := readingSize * len(l.watched())
	return &worker{
		Solver: s, batches: map[int]*lanes{}, trial: newTrial(s.size, readings), explicit: newDormandPrince(s.size),
		x: make([]float64, s.size), readings: make([]float64, readings), earlier: make([]float64, readings),
		row:   make([]float64, len(l.values)*(1+len(l.by))+len(l.totals)*len(l.by)),
		gauge: make([]float64, len(l.by)+2), delays: make([]float64, len(l.by)), truths: make([]float64, len(l.events)),
	}
}

// eval writes a law's values at the clock t and the state vector x to dst, and returns dst.
func (w *worker) eval(l law, dst []float64, r *track, t float64, x []float64) []float64 {
	w.clock[0] = t
	return w.function(l).Eval(dst, x, r.constants, w.clock[:])
}

// evalWith is eval at the track's own point, for a law with a further input.
func (w *worker) evalWith(l law, dst []float64, r *track, further []float64) []float64 {
	w.clock[0] = r.t
	return w.function(l).Eval(dst, r.x, r.constants, w.clock[:], further)
}

func (w *worker) function(l law) *expr.Function {
	if l.id >= len(w.functions) {
		w.functions = slices.Concat(w.functions, make([]*expr.Function, l.id+1-len(w.functions)))
	}
	if w.functions[l.id] == nil {
		w.functions[l.id] = l.compiled().Clone()
	}
	return w.functions[l.id]
}

// step takes one step in scalar code, with all that happens in it.
func (w *worker) step(r *track) {
	if w.laws.discrete {
		w.iterate(r)
	} else {
		w.integrate(r)
	}
	w.arrive(r)
}

package attractor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Defaults for maps, in steps.
const (
	defaultTransient = 5000
	defaultSteps     = 8000
	// alignSteps, at the end of the transient, turn the tangent vectors towards the leading directions.
	alignSteps = 256
	// A first look finds the cycles that attract fast, up to the period glanceSteps/blockSteps.
	glanceTransient, glanceSteps = 1024, 128
	// roundSteps pass between checks for an interrupt, for subnormal numbers and for divergence.
	roundSteps = 1024
)

// mapPass is one transient and the measurement after it.
type mapPass struct {
	transient, steps int
	// glance marks a pass that is too short for an average. It settles only cycles, by their multipliers.
	glance bool
}

// passes lists what is tried in turn on the orbits that have not settled yet.
func (w *mapWorker) passes() []mapPass {
	o := w.options
	pass := func(transient, factor int) mapPass {
		return mapPass{transient: transient, steps: cmp.Or(int(o.Steps), factor*defaultSteps)}
	}
	passes := []mapPass{pass(int(max(o.Transient, 0)), 1)}
	if o.Transient == 0 {
		passes = []mapPass{pass(w.quiet+defaultTransient, 1), pass(6*defaultTransient, 2), pass(48*defaultTransient, 8)}
	}
	// An orbit that is on a cycle early in its transient would only go round it for all the other steps.
	glance := mapPass{transient: glanceTransient, steps: glanceSteps, glance: true}
	if w.cycles.exact && w.exponents == 1 && passes[0].transient >= 2*glanceTransient {
		passes[0].transient -= glanceTransient + glanceSteps
		passes = slices.Insert(passes, 0, glance)
	}
	return passes
}

// mapLane is one cell in a lane.
type mapLane struct {
	index    int
	params   []float64
	starts   []float64
	orbit    []float64 // the present point
	finished bool
}

// mapWorker follows the cells of one thread.
type mapWorker struct {
	*mapPrograms
	options *Options
	job     *loader
	params  int
	mapPass // the present one

	advancing, measuring, stepping *kernel.Batch
	lanes                          []mapLane
	halfway                        [][]float64 // lowest and highest over the first half of the steps
	halfGrowth                     []float64   // and the leading vector's log2Growth
	recorded                       []float64   // by observed quantity, then sample, then lane
	cycles                         *cycleFinder
	evidence                       evidence
	result                         Attractor
}

func (f *Finder) newMapWorker(j job, cells int) *mapWorker {
	p, m, lanes := f.maps, f.reduced, min(cells, kernel.BatchLanes)
	w := &mapWorker{
		mapPrograms: p, options: &f.options, job: f.newLoader(j), params: len(m.Params),
		advancing: p.advance.NewBatch(lanes), measuring: p.measure.NewBatch(lanes),
		lanes: make([]mapLane, cells), halfway: make([][]float64, 2*p.states),
		recorded: make([]float64, len(f.options.Observe)*f.options.Samples*lanes),
		cycles:   f.newCycleFinder(), evidence: newEvidence(m), result: f.newAttractor(),
	}
	for i := range w.lanes {
		numbers := make([]float64, w.params+p.states+p.orbit)
		w.lanes[i] = mapLane{params: numbers[:w.params], starts: numbers[w.params:][:p.states], orbit: numbers[w.params+p.states:]}
	}
	return w
}

// work takes several batches of cells, so that the few of each that need another pass share their vectors.
func (w *mapWorker) work(ctx context.Context, lo, hi int) error {
	lanes := w.lanes[:hi-lo]
	for i := range lanes {
		lane := &lanes[i]
		lane.index, lane.finished = lo+i, false
		w.job.load(lane.index, lane.params, lane.orbit)
		copy(lane.starts, lane.orbit)
	}
	passes := w.passes()
	for k, pass := range passes {
		w.mapPass = pass
		for batch := range slices.Chunk(lanes, kernel.BatchLanes) {
			if err := w.follow(ctx, batch); err != nil {
				return err
			}
			w.report(batch, k == len(passes)-1)
		}
		lanes = unfinished(lanes)
	}
	return nil
}

// unfinished moves those lanes to the front and returns them. Every lane keeps its own memory.
func unfinished(lanes []mapLane) []mapLane {
	kept := 0
	for i := range lanes {
		if !lanes[i].finished {
			lanes[kept], lanes[i] = lanes[i], lanes[kept]
			kept++
		}
	}
	return lanes[:kept]
}

// report judges each lane, and finishes it if it has settled or the pass is the last.
func (w *mapWorker) report(lanes []mapLane, last bool) {
	for i := range lanes {
		lane, a := &lanes[i], &w.result
		for j := range lane.orbit {
			lane.orbit[j] = w.measuring.State(j)[i]
		}
		if lane.finished = w.judge(lane, i) || last; !lane.finished {
			continue
		}
		count := w.options.Samples
		if a.Period > 0 {
			count = min(count, a.Period)
		}
		for q := range a.Samples {
			for sample := 0; sample < count && a.Kind.Exists(); sample++ {
				a.Samples[q] = append(a.Samples[q], w.recorded[(q*w.options.Samples+sample)*len(lanes)+i])
			}
		}
		w.job.visit(lane.index, a)
	}
}

// judge fills in the result, and reports whether a longer transient would leave it as it is.
func (w *mapWorker) judge(lane *mapLane, i int) bool {
	a, e, b := &w.result, &w.evidence, w.measuring
	a.reset()
	e.starts, e.end, e.duration = lane.starts, lane.orbit[:w.states], float64(w.steps)
	for j := range w.states {
		e.early[j] = bounds{w.halfway[j][i], w.halfway[w.states+j][i]}
		e.late[j] = bounds{b.State(w.lowest(j))[i], b.State(w.highest(j))[i]}
	}
	if e.diverged() {
		a.Kind = Diverged
		return !w.glance || !linalg.Finite(e.end)
	}
	for k := range a.Exponents {
		a.Exponents[k] = w.log2Growth(k, i) * math.Ln2 / e.duration
	}
	sortDescending(a.Exponents)
	e.lateGrowth = (w.log2Growth(0, i) - w.halfGrowth[i]) * math.Ln2
	a.Negative = e.negative()
	if b.State(w.nearest())[i] <= returnTolerance && w.cycles.find(a, lane, w.steps) {
		return true
	}
	var settled bool
	a.Kind, settled = e.classify(a.Exponents[0])
	return settled && !w.glance
}

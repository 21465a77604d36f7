package attractor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/kernel"
)

// Defaults for maps, in steps.
const (
	defaultTransient = 5000
	defaultSteps     = 8000
	// alignSteps, at the end of the transient, turn the tangent vectors towards the leading directions.
	alignSteps = 256
	// roundSteps pass between checks for an interrupt, for subnormal numbers and for divergence.
	roundSteps = 1024
)

// mapPass is one transient and the measurement after it.
type mapPass struct{ transient, steps int }

// passes lists what is tried in turn on the orbits that have not settled yet.
func (o *Options) passes(quiet int) []mapPass {
	steps := func(factor int) int { return cmp.Or(int(o.Steps), factor*defaultSteps) }
	if o.Transient != 0 {
		return []mapPass{{int(max(o.Transient, 0)), steps(1)}}
	}
	return []mapPass{{quiet + defaultTransient, steps(1)}, {6 * defaultTransient, steps(2)}, {48 * defaultTransient, steps(8)}}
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
	steps   int // of the present pass

	advancing, measuring, stepping *kernel.Batch
	lanes                          []mapLane
	halfway                        [][]float64 // lowest and highest over the first half of the steps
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
	passes := w.options.passes(w.quiet)
	for k, pass := range passes {
		w.steps = pass.steps
		for batch := range slices.Chunk(lanes, kernel.BatchLanes) {
			if err := w.follow(ctx, batch, pass.transient); err != nil {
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

// follow runs the transient, measures, and records the samples.
func (w *mapWorker) follow(ctx context.Context, lanes []mapLane, transient int) error {
	w.advancing.SetLanes(len(lanes))
	w.measuring.SetLanes(len(lanes))
	for j := range w.params {
		column := w.advancing.Param(j)
		for i := range lanes {
			column[i] = lanes[i].params[j]
		}
		copy(w.measuring.Param(j), column)
	}
	for j := range w.orbit {
		for i := range lanes {
			w.advancing.State(j)[i] = lanes[i].orbit[j]
		}
	}
	align := min(alignSteps, transient) / w.stride * w.stride
	if err := w.run(ctx, w.advancing, transient-align, 1); err != nil {
		return err
	}
	copyStates(w.measuring, w.advancing, w.orbit)
	if err := w.measureLanes(ctx, lanes, align); err != nil {
		return err
	}
	copyStates(w.advancing, w.measuring, w.orbit)
	w.record(len(lanes))
	return nil
}

func copyStates(to, from *kernel.Batch, count int) {
	for j := range count {
		copy(to.State(j), from.State(j))
	}
}

// run takes steps, stride at a time, until no lane is left that has not diverged.
func (w *mapWorker) run(ctx context.Context, b *kernel.Batch, steps, stride int) error {
	for ; steps >= stride && slices.ContainsFunc(b.State(0), func(x float64) bool { return !math.IsNaN(x) }); steps -= roundSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		b.Run(min(steps, roundSteps) / stride)
		b.FlushSubnormals()
	}
	return nil
}

func (w *mapWorker) measureLanes(ctx context.Context, lanes []mapLane, align int) error {
	b := w.measuring
	for k, vector := range startTangents(w.exponents, w.states) {
		for i, component := range vector {
			kernel.Fill(b.State(w.tangent(k, i)), component)
		}
		kernel.Fill(b.State(w.growth(k)), 1)
	}
	b.Run(align / w.stride)
	w.dropAnchor(lanes)

	half := w.steps / 2 / w.stride * w.stride
	if err := w.run(ctx, b, half, w.stride); err != nil {
		return err
	}
	for j := range w.halfway {
		w.halfway[j] = append(w.halfway[j][:0], b.State(w.lowest(j))...)
	}
	w.resetBounds()
	if err := w.run(ctx, b, w.steps-half, w.stride); err != nil {
		return err
	}
	w.finishSteps(w.steps % w.stride)
	return nil
}

// finishSteps takes the steps that do not fill a stride.
func (w *mapWorker) finishSteps(steps int) {
	if steps == 0 {
		return
	}
	if w.stepping == nil {
		w.stepping = w.single.NewBatch(min(len(w.lanes), kernel.BatchLanes))
	}
	w.stepping.SetLanes(w.measuring.Lanes())
	for j := range w.params + 2*w.states {
		copy(w.stepping.Param(j), w.measuring.Param(j))
	}
	copyStates(w.stepping, w.measuring, w.nearest()+1)
	w.stepping.Run(steps)
	copyStates(w.measuring, w.stepping, w.nearest()+1)
}

// dropAnchor starts the measurement: returns are judged against the present state, and growth from now.
func (w *mapWorker) dropAnchor(lanes []mapLane) {
	b, state, scales := w.measuring, make([]float64, w.states), make([]float64, w.states)
	for i := range lanes {
		for j := range state {
			state[j] = b.State(j)[i]
		}
		stateScales(scales, state, lanes[i].starts)
		for j := range state {
			b.Param(w.params + j)[i], b.Param(w.params + w.states + j)[i] = state[j], 1/scales[j]
		}
		for k := range w.exponents {
			b.State(w.doublings(k))[i] = 0
			b.State(w.doublings(k))[i] = -w.log2Growth(k, i)
		}
	}
	kernel.Fill(b.State(w.nearest()), math.Inf(1))
	w.resetBounds()
}

func (w *mapWorker) resetBounds() {
	for j := range w.states {
		copy(w.measuring.State(w.lowest(j)), w.measuring.State(j))
		copy(w.measuring.State(w.highest(j)), w.measuring.State(j))
	}
}

// log2Growth is the binary logarithm of the growth of a tangent vector: -Inf once it has vanished.
func (w *mapWorker) log2Growth(k, lane int) float64 {
	b, squares := w.measuring, 0.0
	for i := range w.states {
		component := b.State(w.tangent(k, i))[lane]
		squares += component * component
	}
	if squares == 0 {
		return math.Inf(-1)
	}
	return b.State(w.doublings(k))[lane] + math.Log2(b.State(w.growth(k))[lane]*math.Sqrt(squares))
}

func (w *mapWorker) record(lanes int) {
	samples := w.options.Samples
	for sample := 0; sample < samples && len(w.options.Observe) > 0; sample++ {
		w.advancing.Eval()
		for q := range w.options.Observe {
			copy(w.recorded[(q*samples+sample)*lanes:], w.advancing.Output(q))
		}
		w.advancing.Run(1)
	}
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
		return true
	}
	for k := range a.Exponents {
		a.Exponents[k] = w.log2Growth(k, i) * math.Ln2 / e.duration
	}
	sortDescending(a.Exponents)
	a.Negative = e.negative()
	if b.State(w.nearest())[i] <= returnTolerance && w.cycles.find(a, lane, w.steps) {
		return true
	}
	var settled bool
	a.Kind, settled = e.classify(a.Exponents[0])
	return settled
}

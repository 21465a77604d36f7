package attractor

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/kernel"
)

// follow runs the transient, measures, and records the samples.
func (w *mapWorker) follow(ctx context.Context, lanes []mapLane) error {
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
	align := min(alignSteps, w.transient) / w.stride * w.stride
	if w.glance {
		align = 0
	}
	if err := w.run(ctx, w.advancing, w.transient-align, 1); err != nil {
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
	w.halfGrowth = w.halfGrowth[:0]
	for i := range lanes {
		w.halfGrowth = append(w.halfGrowth, w.log2Growth(0, i))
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

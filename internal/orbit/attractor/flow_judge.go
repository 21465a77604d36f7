package attractor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

// need is what a verdict on a flow still lacks.
type need uint8

const (
	needsNothing need = iota
	needsTangents
	needsTime
)

// enoughPeaks is how many oscillations an orbit without a period must show before it is named.
const enoughPeaks = 200

// flowJudge turns an integrated orbit into an attractor.
type flowJudge struct {
	*Finder
	rhs, observed *expr.Function
	tolerance     float64 // of a return, relative
	evidence      evidence
	result        Attractor

	cell   *flowCell
	orbit  *orbit.Orbit
	params []float64 // as the events left them
}

func (f *Finder) newFlowJudge() *flowJudge {
	m := f.reduced
	return &flowJudge{
		Finder: f, rhs: f.flows.rhs.Clone(), evidence: newEvidence(m), result: f.newAttractor(),
		observed:  expr.Compile(f.options.Observe, m.StateSymbols(), m.ParamSymbols(), []expr.Expr{m.Clock()}),
		tolerance: min(max(1e-6, 300*cmp.Or(f.options.RTol, orbit.DefaultRTol)), 1e-3),
	}
}

func (j *flowJudge) judge(ctx context.Context, c *flowCell, o *orbit.Orbit) need {
	a, e := &j.result, &j.evidence
	a.reset()
	j.cell, j.orbit = c, o
	if o.Status == orbit.Diverged || o.Status == orbit.Undefined {
		a.Kind = Diverged
		return needsNothing
	}
	if o.Status.Failed() {
		a.Kind, a.Note = Failed, "the orbit "+o.Status.String()
		return needsNothing
	}
	j.gather()
	if e.diverged() {
		a.Kind = Diverged
		return needsNothing
	}
	a.Negative = e.negative()
	if !e.emerging() {
		if c.period == 0 && j.atEquilibrium() {
			return needsNothing
		}
		if j.findCycle(); a.Period > 0 {
			return j.finishCycle(ctx)
		}
	}
	return j.finishAperiodic()
}

// gather fills in the evidence.
func (j *flowJudge) gather() {
	e, rows, n := &j.evidence, j.orbit.Values, len(j.reduced.States)
	last, middle := len(rows)-1, len(rows)/2
	e.starts, e.end, e.duration, e.forced = j.cell.starts, rows[last][:n], j.cell.span, j.cell.period > 0
	for i := range n {
		e.early[i], e.late[i] = columnBounds(rows[:middle+1], i), columnBounds(rows[middle:], i)
	}
	j.params = append(j.params[:0], j.cell.params...)
	for k, param := range j.flows.changed {
		j.params[param] = rows[last][n+k]
	}
}

func columnBounds(rows [][]float64, column int) bounds {
	b := bounds{math.Inf(1), math.Inf(-1)}
	for _, row := range rows {
		b = b.with(row[column])
	}
	return b
}

// findCycle sets the period and the cycle's time, if the samples or the peaks repeat.
func (j *flowJudge) findCycle() {
	a := &j.result
	if a.Period = j.period(j.tolerance); a.Period == 0 {
		return
	}
	if j.cell.period > 0 {
		a.CycleTime = float64(a.Period) * j.cell.period
		return
	}
	peaks, _ := j.referencePeaks()
	last := len(peaks) - 1
	a.CycleTime = peaks[last].Time - peaks[last-a.Period].Time
	// One state can repeat while others still drift, or the peaks can stop.
	earlier := peaks[last-a.Period].Time - peaks[last-2*a.Period].Time
	if math.Abs(earlier/a.CycleTime-1) > 1e-3 || j.orbit.End-peaks[last].Time > 1.01*a.CycleTime {
		a.Period, a.CycleTime = 0, math.NaN()
	}
}

// period is that of the samples of a forced flow, or of the peaks of another, or 0.
func (j *flowJudge) period(tolerance float64) int {
	if e, rows := &j.evidence, j.orbit.Values; j.cell.period > 0 {
		stateScales(e.scales, e.end, e.starts)
		return leastPeriod(len(rows), tolerance, func(k, l int) float64 { return scaledDistance(rows[k], rows[l], e.scales) })
	}
	peaks, extent := j.referencePeaks()
	return leastPeriod(len(peaks), 10*tolerance, func(k, l int) float64 { return math.Abs(peaks[k].Value-peaks[l].Value) / extent })
}

func scaledDistance(a, b, scales []float64) (distance float64) {
	for i, scale := range scales {
		distance = max(distance, math.Abs(a[i]-b[i])/scale)
	}
	return distance
}

// leastPeriod finds a shift that maps the later half of a sequence onto its last cycle, or returns 0.
// It prefers a divisor that nearly does, since a decaying alternation is no doubling.
func leastPeriod(length int, tolerance float64, distance func(k, l int) float64) int {
	repeats := func(period int, tolerance float64) bool {
		for back := period; back < length/2+1; back++ {
			if !(distance(length-1-back, length-1-back%period) <= tolerance) {
				return false
			}
		}
		return true
	}
	for period := 1; period <= length/4; period++ {
		if !repeats(period, tolerance) {
			continue
		}
		for divisor := 1; ; divisor++ {
			if period%divisor == 0 && repeats(divisor, 10*tolerance) {
				return divisor
			}
		}
	}
	return 0
}

// referencePeaks returns the maxima of the first watched state that oscillates in earnest, and its extent.
func (j *flowJudge) referencePeaks() (peaks []orbit.Extremum, extent float64) {
	size := linalg.MaxAbs(j.evidence.end, j.evidence.starts)
	for _, extrema := range j.orbit.Extrema[:j.flows.references] {
		b := bounds{math.Inf(1), math.Inf(-1)}
		for _, extremum := range extrema[len(extrema)/2:] {
			b = b.with(extremum.Value)
		}
		if extent = b.hi - b.lo; extent > 10*j.tolerance*b.size() && extent > 1e-14*size {
			return slices.DeleteFunc(slices.Clone(extrema), func(x orbit.Extremum) bool { return !x.Maximum }), extent
		}
	}
	return nil, 0
}

func (j *flowJudge) finishCycle(ctx context.Context) need {
	a := &j.result
	a.Kind = Periodic
	j.sample()
	j.averageExponents(j.cell.span / 2)
	known := copy(a.Exponents, j.floquetExponents(ctx))
	if j.cell.period == 0 {
		// Along an unforced cycle nothing grows or shrinks.
		zero := 0
		for k, exponent := range a.Exponents {
			if math.Abs(exponent) < math.Abs(a.Exponents[zero]) {
				zero = k
			}
		}
		a.Exponents[zero], known = 0, max(known, 1)
	}
	if a.Exponents[0]*j.cell.span > clearGrowth {
		a.Note = noteUnstable
	}
	if known < len(a.Exponents) {
		return j.wantTangents()
	}
	return needsNothing
}

func (j *flowJudge) wantTangents() need {
	if j.flows.jumps {
		j.result.Note = noteJumps
	}
	return needsTangents
}

// floquetExponents lists those of a cycle that its monodromy matrix gives accurately, if that is worth asking.
func (j *flowJudge) floquetExponents(ctx context.Context) []float64 {
	m, a := j.reduced, &j.result
	if len(m.Events) > 0 || len(m.States) > maxExactStates || (j.cell.period == 0 && len(a.Exponents) == 1) {
		return nil
	}
	solver, err := j.flows.monodromy()
	if err != nil {
		return nil
	}
	begin := j.orbit.End
	o, err := solver.One(ctx, orbit.Run{Params: j.params, Starts: j.evidence.end, Begin: begin, Times: []float64{begin + a.CycleTime}})
	if err != nil || o.Status.Failed() {
		return nil
	}
	exponents := logModuli(linalg.Rows(o.Derivatives[0], len(m.States)), 0, a.CycleTime)
	swamped := math.Log(30*j.tolerance) / a.CycleTime
	return slices.DeleteFunc(exponents, func(exponent float64) bool { return exponent < swamped })
}

// averageExponents reads the growth of the tangent vectors over about the given time at the end, if they were carried.
func (j *flowJudge) averageExponents(duration float64) {
	if !j.cell.tangents {
		return
	}
	a, rows := &j.result, j.orbit.Values
	last := len(rows) - 1
	gap := j.cell.span / float64(last)
	count := int(math.Round(duration / gap))
	if j.cell.period > 0 && a.Period > 0 {
		count -= count % a.Period
	}
	first := len(rows[0]) - len(a.Exponents)
	for k := range a.Exponents {
		a.Exponents[k] = (rows[last][first+k] - rows[last-count][first+k]) / (float64(count) * gap)
	}
	sortDescending(a.Exponents)
}

func (j *flowJudge) finishAperiodic() need {
	a, e := &j.result, &j.evidence
	j.sample()
	j.averageExponents(j.cell.span / 2)
	e.lateGrowth = a.Exponents[0] * j.cell.span / 2
	j.averageExponents(j.cell.span)
	oscillations := enoughPeaks
	if j.cell.period == 0 {
		e.peaks, _ = j.referencePeaks()
		oscillations = len(e.peaks)
	}
	var settled bool
	a.Kind, settled = e.classify(a.Exponents[0])
	switch {
	case oscillations < enoughPeaks/5 || (a.Kind != Chaotic && j.nearlyPeriodic()):
		a.Kind = Unsettled
		return needsTime
	case !j.cell.tangents && !j.flows.jumps && !e.contracting():
		if j.cell.period == 0 && j.options.Steps == 0 {
			j.cell.span *= 1.2 * enoughPeaks / float64(oscillations)
		}
		return needsTangents
	case j.flows.jumps:
		a.Kind, a.Note = Unsettled, noteJumps
		return needsTime
	case !settled || oscillations < enoughPeaks:
		return needsTime
	}
	return needsNothing
}

// nearlyPeriodic reports whether the orbit is closing in on a short cycle, as it does slowly next to a doubling.
func (j *flowJudge) nearlyPeriodic() bool {
	period := j.period(3e-3)
	return 0 < period && period <= 16
}

// sample copies the observed quantities: once round a cycle, else the last of them.
func (j *flowJudge) sample() {
	a, o := &j.result, j.orbit
	for q := range a.Samples {
		column := len(j.reduced.States) + len(j.flows.changed) + q
		if j.cell.period > 0 {
			count := min(cmp.Or(a.Period, len(o.Values)), j.options.Samples)
			for _, row := range o.Values[len(o.Values)-count:] {
				a.Samples[q] = append(a.Samples[q], row[column])
			}
			continue
		}
		extrema := o.Extrema[j.flows.extremaOf[q]]
		for _, extremum := range extrema[max(len(extrema)-j.options.Samples, 0):] {
			if a.Period == 0 || extremum.Time > extrema[len(extrema)-1].Time-a.CycleTime*(1-1e-4) {
				a.Samples[q] = append(a.Samples[q], extremum.Value)
			}
		}
		if len(extrema) == 0 {
			a.Samples[q] = append(a.Samples[q], o.Values[len(o.Values)-1][column])
		}
	}
}

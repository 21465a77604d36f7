package attractor

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/orbit"
)

// Defaults for flows: in forcing periods, or in multiples of the fastest time scale at the start.
const (
	forcedTransient = 200
	forcedSpan      = 128
	freeTransient   = 500
	freeSpan        = 500
	// freeRows is how many intervals an unforced flow is sampled in, for the bounds of its states.
	freeRows = 32
	// An orbit that has not settled is followed extension times as far, while it has taken fewer
	// than patientSteps steps.
	extension     = 3
	patientSteps  = 200_000
	maxExtensions = 24
)

// flowSlab is how many cells are in hand at once.
const flowSlab = 8192

// flowCell is one cell's run, as planned so far.
type flowCell struct {
	index          int
	params, starts []float64
	period         float64 // of the forcing, or 0
	// The run starts from state at begin, and is looked at from transient on, for span.
	state                  []float64
	begin, transient, span float64
	extensions, steps      int
	tangents               bool
	finished               bool
}

// flowRun is a call of Many on a flow.
type flowRun struct {
	*Finder
	job    job
	judges sync.Pool

	mutex    sync.Mutex
	finished int
}

func (f *Finder) manyFlows(ctx context.Context, j job) error {
	r := &flowRun{Finder: f, job: j}
	r.judges.New = func() any { return f.newFlowJudge() }
	planner, loader := f.newPlanner(), f.newLoader(j)
	for first := 0; first < j.count; first += flowSlab {
		cells := make([]*flowCell, min(flowSlab, j.count-first))
		for i := range cells {
			c := &flowCell{index: first + i, params: make([]float64, len(f.reduced.Params)), starts: make([]float64, len(f.reduced.States))}
			loader.load(c.index, c.params, c.starts)
			c.state = c.starts
			cells[i] = planner.plan(c)
		}
		for len(cells) > 0 {
			if err := r.pass(ctx, cells); err != nil {
				return err
			}
			cells = slices.DeleteFunc(cells, func(c *flowCell) bool { return c.finished })
		}
	}
	return nil
}

// pass runs the cells that need no tangents, or all if they all do.
func (r *flowRun) pass(ctx context.Context, cells []*flowCell) error {
	solver := r.flows.plain
	if plain := slices.DeleteFunc(slices.Clone(cells), func(c *flowCell) bool { return c.tangents }); len(plain) > 0 {
		cells = plain
	} else {
		var err error
		if solver, err = r.flows.tangents(); err != nil {
			return err
		}
	}
	return solver.Many(ctx, len(cells),
		func(i int, run *orbit.Run) { cells[i].describe(run) },
		func(i int, o *orbit.Orbit) { r.collect(ctx, cells[i], o) })
}

func (c *flowCell) describe(run *orbit.Run) {
	copy(run.Params, c.params)
	copy(run.Starts, c.state)
	run.Begin, run.From = c.begin, c.transient
	rows, gap := freeRows, c.span/freeRows
	if c.period > 0 {
		rows, gap = int(math.Round(c.span/c.period)), c.period
	}
	run.Times = make([]float64, rows+1)
	for k := range run.Times {
		run.Times[k] = c.transient + float64(k)*gap
	}
	if c.period > 0 {
		// Whole multiples, so that a sample falls on the same side of each pulse.
		for k := range run.Times {
			run.Times[k] = max(math.Round(run.Times[k]/gap)*gap, c.begin)
		}
		run.From = run.Times[0]
	}
}

func (r *flowRun) collect(ctx context.Context, c *flowCell, o *orbit.Orbit) {
	judge := r.judges.Get().(*flowJudge)
	defer r.judges.Put(judge)
	need := judge.judge(ctx, c, o)
	c.steps += o.Steps
	switch {
	case need == needsTime && r.options.Transient == 0 && c.steps < patientSteps && c.extensions < maxExtensions:
		c.extensions++
		if c.period == 0 && r.options.Steps == 0 {
			c.transient, c.span = o.End, (extension-1)*o.End
		} else {
			c.transient = extension * o.End
		}
		if c.period > 0 && r.options.Steps == 0 && c.tangents {
			c.transient, c.span = o.End, extension*c.span
		}
		r.resume(c, o)
	case need != needsNothing && !c.tangents && !r.flows.jumps:
		if c.tangents = true; r.options.Transient == 0 {
			r.resume(c, o)
		}
	default:
		c.finished = true
		r.job.visit(c.index, &judge.result)
		r.progress()
	}
}

// resume lets the next run start where this one ended, unless events could fire again there.
func (r *flowRun) resume(c *flowCell, o *orbit.Orbit) {
	if len(r.reduced.Events) > 0 {
		return
	}
	c.begin, c.state = o.End, slices.Clone(o.State[:len(c.starts)])
	if c.tangents {
		// New tangent vectors need time to turn towards the leading directions.
		c.transient = max(c.transient, o.End+c.span/8)
	}
}

func (r *flowRun) progress() {
	if r.options.Progress != nil {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.finished++
		r.options.Progress(r.finished, r.job.count)
	}
}

// planner chooses the times of a cell's first run.
type planner struct {
	*Finder
	rhs, periods, moments *expr.Function
}

func (f *Finder) newPlanner() *planner {
	params := f.reduced.ParamSymbols()
	return &planner{
		Finder: f, rhs: f.flows.rhs.Clone(),
		periods: expr.Compile(f.flows.forcing.periods, params), moments: expr.Compile(f.flows.forcing.moments, params),
	}
}

func (p *planner) plan(c *flowCell) *flowCell {
	options := &p.options
	c.period = cmp.Or(options.Strobe, p.forcingPeriod(c))
	unit, transient, span := 1.0, options.Transient, options.Steps
	if p.flows.strobed {
		// Where the forcing stands still, any interval will do.
		c.period = cmp.Or(c.period, p.timeScale(c))
		unit, transient, span = c.period, cmp.Or(transient, forcedTransient), max(math.Round(cmp.Or(span, forcedSpan)), 2)
	} else {
		scale := p.timeScale(c)
		transient, span = cmp.Or(transient, freeTransient*scale), cmp.Or(span, freeSpan*scale)
	}
	c.transient, c.span = max(transient, 0)*unit, span*unit
	if options.Transient == 0 {
		c.transient += lastMoment(p.moments.Eval(nil, c.params))
	}
	return c
}

// forcingPeriod is the period of the right side, which for sin(t)^2 or abs(sin(t)) is half that of sin(t).
func (p *planner) forcingPeriod(c *flowCell) float64 {
	period := commonPeriod(p.periods.Eval(nil, c.params))
	if period == 0 || !p.flows.forcing.smooth {
		return period
	}
	n, varies := len(c.starts), false
	state := make([]float64, n)
	for i, start := range c.starts {
		state[i] = cmp.Or(start, 0.1) * (1 + 0.1*math.Sin(float64(i+1)))
	}
	at := func(share float64) []float64 { return p.rhs.Eval(nil, state, c.params, []float64{share * period})[:n] }
	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-11*math.Abs(a) }
	for share := 0.013; share < 0.5; share += 0.031 {
		if !slices.EqualFunc(at(share), at(share+0.5), same) {
			return period
		}
		varies = varies || !slices.EqualFunc(at(share), at(0), same)
	}
	if varies {
		return period / 2
	}
	return period
}

// timeScale is one over the fastest rate in the Jacobian at the start, whatever the units of the states.
func (p *planner) timeScale(c *flowCell) float64 {
	n := len(c.starts)
	jacobian, fastest := p.rhs.Eval(nil, c.starts, c.params, []float64{0})[n:], 0.0
	for i := range n {
		for j := range i + 1 {
			if rate := math.Sqrt(math.Abs(jacobian[i*n+j] * jacobian[j*n+i])); rate > fastest && rate < 1e100 {
				fastest = rate
			}
		}
	}
	if fastest < 1e-100 {
		return 1
	}
	return 1 / fastest
}

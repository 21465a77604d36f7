package attractor

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
)

// Limits on what can be asked.
const (
	MaxSteps           = 1e10 // of a map, in the transient or after it
	MaxPeriods         = 1e5  // of a forced flow, after the transient
	MaxSpectrumOfMap   = 24   // states
	MaxSpectrumOfFlow  = 10
	defaultSampleCount = 200
)

// Options says how long to follow each orbit, and what to report.
type Options struct {
	orbit.Options
	// Transient is discarded, and then Steps are measured. Both count the steps of a map, the periods
	// of a forced flow, or the time of any other flow. A Transient of 0 is as long as the orbit needs
	// to settle, within a budget, and a negative one is none. Steps of 0 is a default.
	Transient, Steps float64
	// Strobe replaces the forcing period of a flow, which is otherwise read from its equations.
	Strobe float64
	// Spectrum asks for all exponents instead of the largest.
	Spectrum bool
	// Observe lists expressions of states, parameters and the model's clock, of each of which up to
	// Samples values are reported (200 unless given).
	Observe []expr.Expr
	Samples int
}

// The notes on an attractor.
const (
	noteUnstable = "the orbit stays on an unstable equilibrium or cycle, because it starts on an invariant set or a state has underflowed to 0"
	noteJumps    = "exponents are not averaged across jumps whose time depends on the states"
)

// Finder finds the attractors of one model. It is safe for concurrent use.
type Finder struct {
	model *model.Model
	// reduced is what is iterated. Its parameters are the model's, then the model's start values.
	reduced   *model.Model
	options   Options
	exponents int
	starts    *expr.Function // the model's own
	opening   *expr.Function // the first point of the reduced model's orbit
	maps      *mapPrograms
	flows     *flowSolvers
}

// New prepares a model. Its errors are the user's.
func New(m *model.Model, options Options) (*Finder, error) {
	if err := check(m, &options); err != nil {
		return nil, err
	}
	f := &Finder{model: m, options: options, exponents: 1, starts: expr.Compile(m.Starts(), m.ParamSymbols())}
	if err := f.reduce(); err != nil {
		return nil, err
	}
	if f.options.Samples == 0 {
		f.options.Samples = defaultSampleCount
	}
	if options.Spectrum {
		f.exponents = len(f.reduced.States)
		if limit := map[bool]int{true: MaxSpectrumOfMap, false: MaxSpectrumOfFlow}[m.Discrete]; f.exponents > limit {
			return nil, fault.Input("the full Lyapunov spectrum is limited to %d states for such a model, and this one has %d", limit, f.exponents)
		}
	}
	if m.Discrete {
		f.maps = compileMap(f.reduced, &f.options, f.exponents)
		f.opening = f.maps.opening
		return f, nil
	}
	f.opening = expr.Compile(f.reduced.Starts(), f.reduced.ParamSymbols())
	var err error
	f.flows, err = compileFlow(f.reduced, &f.options, f.exponents)
	if err == nil && f.flows.strobed && options.Steps > MaxPeriods {
		err = fault.Input("at most %g periods of the forcing can be measured, not %g", MaxPeriods, options.Steps)
	}
	return f, err
}

func check(m *model.Model, o *Options) error {
	switch {
	case len(m.States) == 0:
		return fault.Input("a model without states has no attractor")
	case m.Derivative != nil && !m.Discrete:
		return fault.Input("periods and Lyapunov exponents are not defined for a %s derivative: discretize the model", m.Derivative.Name)
	case !(o.Transient <= MaxSteps) || !(o.Steps <= MaxSteps):
		return fault.Input("the transient and the steps are limited to %g each", MaxSteps)
	case o.Steps < 0:
		return fault.Input("the steps must be positive, not %g", o.Steps)
	case m.Discrete && (o.Steps != math.Floor(o.Steps) || o.Transient != math.Floor(o.Transient)):
		return fault.Input("the transient and the steps of a map are whole numbers")
	case !(o.Strobe >= 0) || math.IsInf(o.Strobe, 0):
		return fault.Input("the strobe period must be a positive number, not %g", o.Strobe)
	case m.Discrete && o.Strobe > 0:
		return fault.Input("a strobe period is for differential equations, and this model is a map")
	}
	return nil
}

// reduce drops what would only add exponents of 0. With the starts as parameters, each cell has its own totals.
func (f *Finder) reduce() error {
	m := *f.model
	m.Params, m.States = slices.Clone(m.Params), slices.Clone(m.States)
	for i, s := range m.States {
		m.States[i].Start = expr.Fresh(s.Name + "(0)")
		m.Params = append(m.Params, model.Param{Name: s.Name + "(0)", Symbol: m.States[i].Start, Exact: expr.Zero})
	}
	f.reduced = &m
	reduction := m.Reduce()
	if len(reduction.Kept) == 0 {
		return nil
	}
	for _, i := range reduction.Counters {
		if slices.ContainsFunc(f.options.Observe, expr.Holds(m.States[i].Symbol)) {
			return fault.Input("%s only adds up, so it has no values on the attractor", m.States[i].Name)
		}
		reduction.Full[i] = m.States[i].Symbol
	}
	f.reduced = reduction.Model
	f.options.Observe = expr.SubstituteAll(f.options.Observe, expr.Bind(m.StateSymbols(), reduction.Full))
	return nil
}

// Exponents is how many each attractor has.
func (f *Finder) Exponents() int { return f.exponents }

// Strobed reports whether a flow is sampled once a period of its forcing.
func (f *Finder) Strobed() bool { return f.flows != nil && f.flows.strobed }

// job is a call of Many.
type job struct {
	count int
	fill  func(i int, params, starts []float64)
	visit func(i int, a *Attractor)
}

// Many finds count attractors. It calls fill to describe cell i, with params set to the model's values
// and starts to NaN, which stands for the model's own; and then visit with its attractor, which is valid
// during that call alone. Calls for different cells are concurrent. A result depends on its cell alone.
func (f *Finder) Many(ctx context.Context, count int, fill func(i int, params, starts []float64), visit func(i int, a *Attractor)) error {
	j := job{count, fill, visit}
	if f.flows != nil {
		return f.manyFlows(ctx, j)
	}
	chunk := f.mapChunk(count)
	return kernel.Parallel(ctx, count, chunk, f.options.Options.Options, func() kernel.Worker { return f.newMapWorker(j, chunk).work })
}

// mapChunk is how many cells a thread takes at once: up to 16 batches, but few enough to share the work evenly.
func (f *Finder) mapChunk(count int) int {
	const wholeVectors = kernel.BatchLanes / 4
	share := count / (8 * f.options.Workers())
	if share >= kernel.BatchLanes {
		return min(share/kernel.BatchLanes, 16) * kernel.BatchLanes
	}
	share = count / (2 * f.options.Workers())
	return max(min(count, kernel.BatchLanes, (share/wholeVectors+1)*wholeVectors), 1)
}

// One finds the attractor at some parameters. Starts may be nil.
func (f *Finder) One(ctx context.Context, params, starts []float64) (Attractor, error) {
	var result Attractor
	err := f.Many(ctx, 1,
		func(_ int, p, s []float64) { copy(p, params); copy(s, starts) },
		func(_ int, a *Attractor) { result = a.clone() })
	return result, err
}

// loader fills in cells, for one goroutine.
type loader struct {
	job
	defaults        []float64
	starts, opening *expr.Function
	own             []float64
}

func (f *Finder) newLoader(j job) *loader {
	return &loader{job: j, defaults: f.model.ParamValues(), starts: f.starts.Clone(), opening: f.opening.Clone()}
}

// load writes the parameters and starts of the reduced model.
func (l *loader) load(i int, params, starts []float64) {
	given := params[copy(params, l.defaults):]
	kernel.Fill(given, math.NaN())
	l.fill(i, params[:len(l.defaults)], given)
	l.own = l.starts.Eval(l.own, params[:len(l.defaults)])
	for k, start := range given {
		if math.IsNaN(start) {
			given[k] = l.own[k]
		}
	}
	l.opening.Eval(starts, params)
}

func (f *Finder) newAttractor() Attractor {
	return Attractor{Exponents: make([]float64, f.exponents), Samples: make([][]float64, len(f.options.Observe))}
}

func (a *Attractor) reset() {
	*a = Attractor{CycleTime: math.NaN(), Exponents: a.Exponents, Samples: a.Samples}
	kernel.Fill(a.Exponents, math.NaN())
	for q := range a.Samples {
		a.Samples[q] = a.Samples[q][:0]
	}
}

func (a *Attractor) clone() Attractor {
	c := *a
	c.Exponents, c.Samples = slices.Clone(a.Exponents), nil
	for _, samples := range a.Samples {
		c.Samples = append(c.Samples, slices.Clone(samples))
	}
	return c
}

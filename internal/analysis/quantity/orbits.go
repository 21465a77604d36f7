package quantity

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/orbit"
)

// journey is one orbit, and the atoms that are read off it.
type journey struct {
	scope *Scope
	atoms []Atom
	// inputs are the atoms inside those, such as the R0 of peak(R0*S).
	inputs []Atom
	query  orbit.Query
	times  []float64
	solver *orbit.Solver
	err    error
}

// journeys shares one orbit among the atoms. A time past the horizon needs a second, since it would
// lengthen the stretch on which peaks are sought.
func (sc *Scope) journeys(atoms []Atom) []*journey {
	var within, past []Atom
	for _, a := range atoms {
		if a.Kind == ValueAt && sc.options.Horizon > 0 && a.Time > sc.options.Horizon {
			past = append(past, a)
		} else if a.Kind.onOrbit() {
			within = append(within, a)
		}
	}
	var all []*journey
	for _, group := range [][]Atom{within, past} {
		if len(group) > 0 {
			all = append(all, sc.newJourney(group, false))
		}
	}
	return all
}

func (sc *Scope) newJourney(atoms []Atom, derivatives bool) *journey {
	j := &journey{scope: sc, atoms: atoms}
	for _, a := range atoms {
		list := &j.query.Peaks
		if a.Kind == ValueAt {
			list, j.times = &j.query.Values, append(j.times, a.Time)
		}
		if !slices.Contains(*list, a.Of) {
			*list = append(*list, a.Of)
		}
	}
	slices.Sort(j.times)
	j.times = slices.Compact(j.times)
	j.inputs = sc.Atoms(slices.Concat(j.query.Values, j.query.Peaks)...)
	j.query.Inputs = sc.symbols(j.inputs)
	if derivatives {
		j.query.By = slices.Concat(sc.Model.ParamSymbols(), j.query.Inputs)
	}
	j.solver, j.err = orbit.New(sc.Model, j.query, sc.orbitOptions())
	return j
}

// plan sets the times of a run whose parameters are in place.
func (j *journey) plan(run *orbit.Run) {
	run.Times = j.times
	if len(j.query.Peaks) > 0 {
		run.To, run.Settle = j.scope.options.Horizon, j.scope.options.Horizon == 0
	}
}

const (
	unsettledOrbit = "the orbit had not settled, so a later peak may be higher"
	wentNegative   = "a state went negative"
	peakAtEnd      = "the greatest value is at the end of the orbit"
)

// read takes an atom off an orbit.
func (j *journey) read(a Atom, o *orbit.Orbit) Value {
	v := j.value(a, o)
	if v.Reason == "" && o.Negative.Seen && (a.Kind != ValueAt || o.Negative.Time <= a.Time) {
		v.Reason = wentNegative
	}
	return v
}

func (j *journey) value(a Atom, o *orbit.Orbit) Value {
	if a.Kind == ValueAt {
		row := slices.Index(j.times, a.Time)
		if row >= o.Reached {
			return missing("the orbit " + o.Status.String())
		}
		return finiteOr(o.Values[row][slices.Index(j.query.Values, a.Of)], notANumber)
	}
	if o.Status.Failed() {
		return missing("the orbit " + o.Status.String())
	}
	peak := o.Peaks[slices.Index(j.query.Peaks, a.Of)]
	v := finiteOr(peak.Value, notANumber)
	switch {
	case math.IsNaN(v.X):
		return v
	case a.Kind == PeakTime && peak.AtEnd && j.scope.options.Horizon == 0:
		return missing("the value rises to its limit without a peak")
	case o.Status == orbit.Unsettled:
		v.Reason = unsettledOrbit
	case a.Kind == PeakTime && peak.AtEnd:
		v.Reason = peakAtEnd
	}
	if a.Kind == PeakTime {
		v.X = peak.Time
	}
	return v
}

// derivatives are those of an atom by Query.By.
func (j *journey) derivatives(a Atom, o *orbit.Orbit) []float64 {
	switch by := len(j.query.By); a.Kind {
	case ValueAt:
		return o.Derivatives[slices.Index(j.times, a.Time)][slices.Index(j.query.Values, a.Of)*by:][:by]
	case Peak:
		return o.Peaks[slices.Index(j.query.Peaks, a.Of)].DValue
	}
	return o.Peaks[slices.Index(j.query.Peaks, a.Of)].DTime
}

type journeyKey struct {
	atom        Atom
	derivatives bool
}

// follow runs the orbit of one atom at the probe's point. Without an orbit, the Value says why.
func (p *Probe) follow(ctx context.Context, a Atom, derivatives bool) (*journey, *orbit.Orbit, Value) {
	j := shared(p.scope, journeyKey{a, derivatives}, func() *journey { return p.scope.newJourney([]Atom{a}, derivatives) })
	if j.err != nil {
		return j, nil, missing(j.err.Error())
	}
	run := orbit.Run{Params: slices.Clone(p.params)}
	for _, input := range j.inputs {
		v := p.Value(ctx, input)
		if math.IsNaN(v.X) {
			return j, nil, v
		}
		run.Params = append(run.Params, v.X)
	}
	j.plan(&run)
	o, err := j.solver.One(ctx, run)
	if err != nil {
		return j, nil, missing(err.Error())
	}
	return j, o, j.read(a, o)
}

func (p *Probe) followOne(ctx context.Context, a Atom) Value {
	_, _, v := p.follow(ctx, a, false)
	return v
}

// orbitGradient comes from forward sensitivities. It is nil where the solver has none.
func (p *Probe) orbitGradient(ctx context.Context, a Atom) []float64 {
	j, o, v := p.follow(ctx, a, true)
	if math.IsNaN(v.X) || len(j.derivatives(a, o)) != len(j.query.By) {
		return nil
	}
	all := j.derivatives(a, o)
	gradient := slices.Clone(all[:len(p.params)])
	for k, input := range j.inputs {
		for i := range gradient {
			gradient[i] += all[len(p.params)+k] * p.slope(ctx, input, i)
		}
	}
	return gradient
}

// many fills the columns of the journey's atoms, in lanes.
func (j *journey) many(ctx context.Context, count int, params func(i int, dst []float64), columns map[Atom]*column) error {
	if j.err != nil {
		return j.err
	}
	sc := j.scope
	inputs, err := sc.Set(j.query.Inputs...).many(ctx, count, params)
	if err != nil {
		return err
	}
	targets := make([]*column, len(j.atoms))
	for k, a := range j.atoms {
		targets[k] = newColumn(count)
		columns[a] = targets[k]
	}
	first := len(sc.Model.Params)
	return j.solver.Many(ctx, count, func(i int, run *orbit.Run) {
		params(i, run.Params[:first])
		for k, values := range inputs.Values {
			run.Params[first+k] = values[i]
		}
		j.plan(run)
	}, func(i int, o *orbit.Orbit) {
		for k, a := range j.atoms {
			targets[k].set(i, j.read(a, o))
		}
	})
}

// atStart puts the start values in the place of the states, at time 0.
func (sc *Scope) atStart(graphs []expr.Expr) []expr.Expr {
	at := expr.Bind(sc.Model.StateSymbols(), sc.Model.Starts())
	at[sc.Model.Clock()] = expr.Zero
	return expr.SubstituteAll(graphs, at)
}

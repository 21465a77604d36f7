package control

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

// trial is a controlled model with its orbit from the start values.
type trial struct {
	source   string
	gain     []float64
	names    []string
	limit    float64
	rows     [][]float64 // of the kept states, at each tick
	settled  int         // the tick from which the orbit stays at the target, or -1
	negative bool
}

func (t *trial) settles() bool { return t.settled >= 0 }

// arrived is the relative distance at which an orbit counts as at its target.
const arrived = 1e-3

// tick is the time between rows: a step of a map, or for a flow a fraction of the time scale of
// the least stable eigenvalue.
func (d *designer) tick() float64 {
	if d.discrete {
		return 1
	}
	return round(0.15/firstPositive(cmplx.Abs(d.result.Open[0]), d.radius(), 1), 1)
}

// follow returns a model's states at each tick; NaN once the orbit has failed.
func (d *designer) follow(ctx context.Context, m *model.Model, ticks int) (*orbit.Orbit, error) {
	options := d.Orbit
	options.MaxSteps = 10 * maxSteps
	solver, err := orbit.New(m, orbit.Query{Values: m.StateSymbols()}, options)
	if err != nil {
		return nil, err
	}
	times := make([]float64, ticks+1)
	for i := range times {
		times[i] = float64(i) * d.tick()
	}
	return solver.One(ctx, orbit.Run{Params: m.ParamValues(), Times: times})
}

func (d *designer) try(ctx context.Context, source string) (*trial, error) {
	controlled, err := model.Parse("controlled.epi", source)
	if err != nil {
		return nil, fmt.Errorf("the controlled model does not read back: %v", err)
	}
	o, err := d.follow(ctx, controlled, maxSteps)
	if err != nil {
		return nil, err
	}
	t := &trial{source: source, rows: o.Values, settled: -1, negative: o.Negative.Seen}
	for tick := len(t.rows) - 1; tick >= 0 && d.hasArrived(t.rows[tick]); tick-- {
		t.settled = tick
	}
	if t.settled > maxSteps*9/10 {
		t.settled = -1 // it may only be passing by
	}
	return t, nil
}

func (d *designer) hasArrived(state []float64) bool {
	for i, x := range state {
		if !(math.Abs(x-d.target[i]) <= arrived*d.units[i]) {
			return false
		}
	}
	return true
}

// show records a trial beside the uncontrolled orbit, and says what is wrong with it.
func (d *designer) show(ctx context.Context, t *trial) error {
	r := d.result
	d.Steps = cmp.Or(d.Steps, min(max(100, t.settled*3/2), maxSteps))
	r.Source, r.After = t.source, d.fullStates(t.rows[:d.Steps+1])
	switch {
	case t.settles():
		r.Settled = float64(t.settled) * d.tick()
	case linalg.Growth(r.Closed[0], d.discrete) >= 0:
		r.Warnings = append(r.Warnings, "this gain does not stabilise the target")
	case d.Method == OGY:
		r.Warnings = append(r.Warnings, fmt.Sprintf("in %d steps from the start values the orbit is never caught: OGY must wait for it to pass near the target, "+
			"which a cycle or a closed curve may never do; raise --limit, or start nearer with --set", maxSteps))
	default:
		r.Warnings = append(r.Warnings, "the target is stable under this control, but the orbit from the start values does not reach it; start nearer with --set")
	}
	if t.negative {
		r.Warnings = append(r.Warnings, "the controlled orbit makes a state negative")
	}
	return d.showUncontrolled(ctx)
}

func (d *designer) showUncontrolled(ctx context.Context) error {
	o, err := d.follow(ctx, d.model, cmp.Or(d.Steps, 100))
	if err != nil {
		return err
	}
	for i := range o.Values {
		d.result.Times = append(d.result.Times, float64(i)*d.tick())
	}
	d.result.Before = d.fullStates(o.Values)
	return nil
}

// fullStates has NaN for a counter.
func (d *designer) fullStates(rows [][]float64) [][]float64 {
	outputs := make([]expr.Expr, len(d.reduction.Full))
	for i, e := range d.reduction.Full {
		outputs[i] = cmp.Or(e, expr.Num(math.NaN()))
	}
	lift := expr.Compile(outputs, d.model.ParamSymbols(), d.model.StateSymbols())
	states := make([][]float64, len(rows))
	for i, row := range rows {
		states[i] = lift.Eval(nil, d.params, row)
	}
	return states
}

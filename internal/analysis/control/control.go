// Package control stabilises an equilibrium: by hybrid control, by linear state feedback, or by the
// small changes of a parameter of Ott, Grebogi and Yorke (OGY).
//
// It works on the model's reduced form, so a conserved total stays conserved. The controlled model
// is written as text and read back, so the orbit that is shown is that of the file.
package control

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

// The methods.
const (
	Hybrid   = "hybrid"
	Feedback = "feedback"
	OGY      = "ogy"
)

// Options says what to design. Zero values leave the choice to Design.
type Options struct {
	Method string
	// Target is the equilibrium, as a full state.
	Target []float64
	// Through names the state whose equation gets the input, or the parameter that carries it.
	Through string
	// Gain is α for hybrid control, or else one number for each kept state.
	Gain []float64
	// Limit is the largest change of the parameter that OGY may make.
	Limit float64
	// Steps is the length of the orbits shown.
	Steps int
	Orbit orbit.Options
}

// Interval is a range of one gain that stabilises the target, with any others held.
type Interval struct {
	Name   string
	Lo, Hi float64
}

// Result is a controller, or the reason that there is none.
type Result struct {
	Through string
	// States are the kept ones, to which Gain belongs.
	States []string
	// Open and Closed are the eigenvalues without and with control.
	Open, Closed []complex128
	Stable       []Interval
	// Reason says why no gain works, if Stable is empty.
	Reason    string
	GainNames []string
	Gain      []float64
	Limit     float64
	// Lines are the exact conditions on the gains of two states.
	Lines []Line
	// Region outlines the stabilising values of the two gains in RegionAxes.
	Region     [][2]float64
	RegionAxes [2]int
	// Source is the controlled model.
	Source string
	// Times, Before and After are the orbits of the full states. Settled is the time from which
	// the controlled one stays at the target, or NaN.
	Times         []float64
	Before, After [][]float64
	Settled       float64
	Warnings      []string
}

// designer holds the reduced model at its target.
type designer struct {
	Options
	plant
	full      *model.Model
	reduction *model.Reduction
	model     *model.Model
	target    []float64
	params    []float64
	result    *Result
}

// Design finds the gains that stabilise the target, and tries one.
func Design(ctx context.Context, m *model.Model, options Options) (*Result, error) {
	if err := Check(m, options); err != nil {
		return nil, err
	}
	d, err := newDesigner(m, options)
	if err != nil {
		return nil, err
	}
	if options.Method == Hybrid {
		err = d.hybrid(ctx)
	} else {
		err = d.feedback(ctx)
	}
	return d.result, err
}

// maxSteps bounds the orbits, and the wait for an orbit to come near its target.
const maxSteps = 20000

// Check refuses a model or options that the method cannot take.
func Check(m *model.Model, o Options) error {
	switch {
	case !slices.Contains([]string{Hybrid, Feedback, OGY}, o.Method):
		return fault.Input("--method must be hybrid, feedback or ogy, not %q", o.Method)
	case len(m.States) == 0:
		return fault.Input("control needs a model with states")
	case !m.Discrete && o.Method != Feedback:
		return fault.Input("%s control is for maps, and this model is a differential equation; use --method feedback, or --discretize 'euler(h=0.5)'", o.Method)
	case m.Derivative != nil:
		return fault.Input("control does not take a fractional derivative; discretize the model first")
	case o.Method == Hybrid && o.Through != "":
		return fault.Input("hybrid control acts on every state, so it takes no --through")
	case o.Limit != 0 && o.Method != OGY:
		return fault.Input("--limit is for --method ogy")
	case !(o.Limit >= 0) || !linalg.Finite(o.Gain, []float64{o.Limit}):
		return fault.Input("--gain must be finite, and --limit finite and positive")
	case o.Steps < 0 || o.Steps > maxSteps:
		return fault.Input("--steps must lie between 1 and %d, but is %d", maxSteps, o.Steps)
	}
	return m.RequireAutonomous("control")
}

func newDesigner(m *model.Model, options Options) (*designer, error) {
	reduction := m.Reduce()
	if len(reduction.Kept) == 0 {
		return nil, fault.Input("there is nothing to control: every state is constant or only counts")
	}
	d := &designer{Options: options, full: m, reduction: reduction, model: reduction.Model, params: m.ParamValues()}
	starts, size := d.model.StartValues(d.params), 0.0
	for _, i := range reduction.Kept {
		d.target = append(d.target, options.Target[i])
		size = max(size, math.Abs(options.Target[i]))
	}
	for i, x := range d.target {
		d.units = append(d.units, firstPositive(math.Abs(x), math.Abs(starts[i]), size, 1))
	}
	d.discrete = m.Discrete
	d.jacobian = linalg.Rows(d.atTarget(slices.Concat(expr.Jacobian(d.model.RHS, d.model.StateSymbols())...)), len(d.target))
	var err error
	if d.modes, err = linalg.Modes(d.jacobian); err != nil {
		return nil, fmt.Errorf("the Jacobian at the target: %w", err)
	}
	d.input = make([]float64, len(d.target))
	d.result = &Result{States: d.model.StateNames(), Open: d.closedLoop(d.input), Limit: math.NaN(), Settled: math.NaN()}
	return d, nil
}

func firstPositive(values ...float64) float64 {
	return values[slices.IndexFunc(values, func(v float64) bool { return v > 0 })]
}

func (d *designer) atTarget(outputs []expr.Expr) []float64 {
	return expr.Compile(outputs, d.model.ParamSymbols(), d.model.StateSymbols()).Eval(nil, d.params, d.target)
}

func (d *designer) hybrid(ctx context.Context) error {
	if len(d.Gain) > 1 || (len(d.Gain) == 1 && !(0 < d.Gain[0] && d.Gain[0] <= 1)) {
		return fault.Input("--gain for hybrid control is one number α, with 0 < α <= 1")
	}
	limit, binding := hybridLimit(d.modes)
	if limit == 0 {
		d.result.Reason = fmt.Sprintf("the eigenvalue %s has a real part of at least 1; hybrid control only moves it along the line to 1, which stays outside the unit circle", describe(binding))
		return d.showUncontrolled(ctx)
	}
	closed := func(alpha float64) []complex128 {
		values := slices.Clone(d.result.Open)
		for i, value := range values {
			values[i] = 1 + complex(alpha, 0)*(value-1)
		}
		linalg.SortByGrowth(values, true)
		return values
	}
	// By default, the α that brings orbits in fastest.
	alpha, _ := continuation.Dip(func(alpha float64) float64 { return cmplx.Abs(closed(alpha)[0]) }, 0, min(limit, 1))
	if rounded := round(alpha, 2); rounded < limit {
		alpha = rounded
	}
	if d.Gain != nil {
		alpha = d.Gain[0]
	}
	w := newWriter(d)
	source := w.hybrid(alpha)
	r := d.result
	r.Gain, r.GainNames, r.Closed, r.Stable = []float64{alpha}, w.gainNames, closed(alpha), []Interval{{w.gainNames[0], 0, min(limit, 1)}}
	trial, err := d.try(ctx, source)
	if err != nil {
		return err
	}
	return d.show(ctx, trial)
}

func round(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // it reads what it wrote
	return rounded
}

func describe(z complex128) string {
	if imag(z) == 0 {
		return fmt.Sprintf("%.6g", real(z))
	}
	return fmt.Sprintf("%.6g ± %.6gi", real(z), math.Abs(imag(z)))
}

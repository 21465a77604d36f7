// Package fit estimates parameters and start values from data, by maximum likelihood.
//
// The cost is -2 log likelihood throughout. Searches move in logarithmic coordinates (see scale)
// on the exact derivatives of the orbit. Intervals come from profiles of the cost, not from its
// curvature, so they hold for models that are far from linear in their parameters.
package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
	"github.com/epidyn/epidyn/internal/orbit"
)

// Problem is a model, data, and what to estimate.
type Problem struct {
	Model        *model.Model
	Free         []Free
	Observations []Observation
	Axis         table.Axis // spells times in messages
	Noise        Noise
	// Derived are quantities of the parameters to give intervals for. R0 joins them where it depends on an unknown.
	Derived []string
	// Level is that of the intervals and bands; 0 means 0.95.
	Level float64
	// Starts is the number of descents in a round of the multistart; 0 scales it to the unknowns.
	Starts int
	// Forecast is how far past the last datum to predict, in the model's time.
	Forecast float64
	Seed     uint64
	Orbits   orbit.Options
}

// Observation compares a series with an expression along the orbit.
type Observation struct {
	table.Series
	Expression string
	// Cumulative compares the series with the running sum of an expression that holds totals.
	Cumulative bool
}

// Result is the best fit and its uncertainty.
type Result struct {
	Estimates, Derived []Estimate
	Correlations       [][]float64
	Series             []SeriesFit

	Level              float64
	Points             int
	SSE                float64
	LogLikelihood, AIC float64
	Starts, Agreeing   int

	Notes, Warnings []string
}

// Limits on a problem.
const (
	MaxUnknowns = 50
	MaxStarts   = 10_000
	MaxForecast = 100_000 // rows
)

// fitter is a checked Problem.
type fitter struct {
	Problem
	fitted   *model.Model // has a parameter for each free start value
	unknowns []unknown
	box      leastsquares.Box
	observed *quantity.Set
	series   []series
	derived  []derived
	stepSize float64 // the model's time for one unit of its clock
	points   int
	done     float64 // the share of the work, for progress
	result   Result
}

// Fit finds the best fit, then its intervals and bands.
func Fit(ctx context.Context, problem Problem) (*Result, error) {
	f, err := prepare(problem)
	if err != nil {
		return nil, err
	}
	found, err := f.multistart(ctx)
	if err != nil {
		return nil, err
	}
	precise, err := f.fullObjective(min(cmp.Or(f.Orbits.RTol, preciseRTol), preciseRTol))
	if err != nil {
		return nil, err
	}
	estimate, err := f.estimate(ctx, precise, found)
	if err != nil {
		return nil, err
	}
	if err := f.describe(ctx, precise, estimate); err != nil {
		return nil, err
	}
	f.result.Starts, f.result.Agreeing = found.starts, found.agreeing()
	f.diagnose(precise, estimate)
	f.advance(1)
	return &f.result, nil
}

func prepare(problem Problem) (f *fitter, err error) {
	f = &fitter{Problem: problem}
	f.Level, f.Noise = cmp.Or(f.Level, 0.95), cmp.Or(f.Noise, Normal)
	f.Starts = cmp.Or(f.Starts, min(8+4*len(f.Free), 48))
	if err := f.checkOptions(); err != nil {
		return nil, err
	}
	if f.fitted, f.unknowns, err = withUnknowns(f.Model, f.Free); err != nil {
		return nil, err
	}
	f.box = boxOf(f.unknowns)
	if err := f.settleStepSize(); err != nil {
		return nil, err
	}
	if err := f.prepareSeries(); err != nil {
		return nil, err
	}
	return f, f.prepareDerived()
}

func (p Problem) checkOptions() error {
	switch {
	case len(p.Observations) == 0:
		return fault.Input("say what the data measure, as in --observe cases=incidence")
	case len(p.Free) > MaxUnknowns:
		return fault.Input("--free names %d unknowns; the limit is %d", len(p.Free), MaxUnknowns)
	case !(p.Level > 0 && p.Level < 1):
		return fault.Input("--level must lie between 0 and 1, as 0.95 does; %v does not", p.Level)
	case p.Starts < 1 || p.Starts > MaxStarts:
		return fault.Input("--starts must be from 1 to %d, not %d", MaxStarts, p.Starts)
	case !(p.Forecast >= 0) || math.IsInf(p.Forecast, 0):
		return fault.Input("--forecast must be a positive length of time, not %v", p.Forecast)
	}
	return nil
}

func (f *fitter) settleStepSize() error {
	f.stepSize = 1
	scheme := f.fitted.Scheme
	if scheme == nil {
		return nil
	}
	for _, u := range f.unknowns {
		if scheme.H.DependsOn(f.fitted.Params[u.param].Symbol) {
			return fault.Input("%s sets the step size, which places the data's times on the steps, so it cannot be fitted", u.name)
		}
	}
	f.stepSize = f.fitted.Evaluate(scheme.H)
	return nil
}

// params returns the model's parameters at a point of the search.
func (f *fitter) params(x []float64) []float64 {
	params := f.fitted.ParamValues()
	for i, u := range f.unknowns {
		params[u.param] = u.at(x[i])
	}
	return params
}

func (f *fitter) quantityOptions() quantity.Options {
	return quantity.Options{RTol: f.Orbits.RTol, ATol: f.Orbits.ATol, Backend: f.Orbits.Backend, Threads: f.Orbits.Threads}
}

// advance reports progress. How much work is left is not known, so each task takes a share of the rest.
func (f *fitter) advance(share float64) {
	if f.done += (1 - f.done) * share; f.Orbits.Progress != nil {
		f.Orbits.Progress(int(1000*f.done), 1000)
	}
}

func (f *fitter) notef(format string, args ...any) {
	f.result.Notes = append(f.result.Notes, fmt.Sprintf(format, args...))
}

func (f *fitter) warnf(format string, args ...any) {
	f.result.Warnings = append(f.result.Warnings, fmt.Sprintf(format, args...))
}

// listNames writes "a, b and c".
func listNames(names []string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

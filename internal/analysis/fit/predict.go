package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

// prediction is the model's value at every point of every series, one series after another.
type prediction struct {
	values []float64
	slopes [][]float64 // by point, then by coordinate of the search
	err    error       // why there are no values
	// What the orbit met on its way.
	work     int
	negative orbit.Sighting
}

// predictor runs the model for some series.
type predictor struct {
	*fitter
	solver    solver
	constants *quantity.Set // such as R0, where an observation holds one
	starts    *expr.Function
	series    []series
	grids     []grid
	rows      [][]int // by series and point: the index into its grid's times
	offsets   []int   // by series: where its points begin in a prediction; then the count of all
}

// grid is the times of one orbit. A total runs from one time to the next, so series that count
// over different spans need an orbit each.
type grid struct {
	times  []float64
	series []int
}

// solver follows orbits with derivatives by every unknown, or by none.
type solver struct {
	*orbit.Solver
	slopes int
}

func (f *fitter) newSolver(rtol float64, slopes bool) (s solver, err error) {
	query := orbit.Query{Values: f.observed.Exprs, Totals: f.observed.Totals, Inputs: f.observed.Constants}
	if slopes {
		for _, u := range f.unknowns {
			query.By = append(query.By, f.fitted.Params[u.param].Symbol)
		}
		query.By, s.slopes = append(query.By, query.Inputs...), len(f.unknowns)
	}
	options := f.Orbits
	options.RTol, options.Progress = rtol, nil
	s.Solver, err = orbit.New(f.fitted, query, options)
	return s, err
}

func (f *fitter) newPredictor(all []series, solver solver) *predictor {
	p := &predictor{fitter: f, solver: solver, series: all, offsets: []int{0}}
	p.starts = expr.Compile(f.fitted.Starts(), f.fitted.ParamSymbols())
	if len(f.observed.Constants) > 0 {
		p.constants = f.observed.OfConstants()
	}
	for i := range all {
		p.place(i)
	}
	return p
}

// place puts series i on a grid.
func (p *predictor) place(i int) {
	s := p.series[i]
	var times []float64
	for _, point := range s.Points {
		if s.totals && !s.Cumulative {
			times = append(times, p.clock(point.Since))
		}
		times = append(times, p.clock(point.Time))
	}
	slices.Sort(times)
	times = slices.Compact(times)
	shared := slices.IndexFunc(p.grids, func(g grid) bool { return slices.Equal(g.times, times) })
	if shared < 0 {
		shared, p.grids = len(p.grids), append(p.grids, grid{times: times})
	}
	p.grids[shared].series = append(p.grids[shared].series, i)
	rows := make([]int, len(s.Points))
	for k, point := range s.Points {
		rows[k], _ = slices.BinarySearch(times, p.clock(point.Time))
	}
	p.rows, p.offsets = append(p.rows, rows), append(p.offsets, p.offsets[i]+len(rows))
}

func (p *predictor) size() int { return p.offsets[len(p.series)] }

// mostNumbers bounds the predictions held at once.
const mostNumbers = 8 << 20

// trial is a point of the search, and the work that its orbit may take.
type trial struct {
	x        []float64
	maxSteps int
}

// each predicts at every point of the search, in lanes, and hands over the predictions in order.
func (p *predictor) each(ctx context.Context, trials []trial, use func(i int, at *prediction)) error {
	chunk := max(mostNumbers/(p.size()*(len(p.unknowns)+4)), 1)
	for first := 0; first < len(trials); first += chunk {
		predictions, err := p.predict(ctx, trials[first:min(first+chunk, len(trials))])
		if err != nil {
			return err
		}
		for i := range predictions {
			use(first+i, &predictions[i])
		}
	}
	return ctx.Err()
}

// input is the parameters at a point, followed by the constants, with the constants' slopes.
type input struct {
	index  int // of the point
	params []float64
	slopes [][]float64
}

func (p *predictor) predict(ctx context.Context, trials []trial) ([]prediction, error) {
	predictions := make([]prediction, len(trials))
	var inputs []input
	for i, t := range trials {
		in, err := p.input(ctx, t.x)
		if predictions[i].err = err; err == nil {
			in.index = i
			inputs = append(inputs, in)
			predictions[i].values, predictions[i].slopes = make([]float64, p.size()), linalg.NewMatrix(p.size(), p.solver.slopes)
		}
	}
	for _, g := range p.grids {
		err := p.solver.Many(ctx, len(inputs), func(i int, run *orbit.Run) {
			copy(run.Params, inputs[i].params)
			run.Times, run.MaxSteps = g.times, trials[inputs[i].index].maxSteps
		}, func(i int, o *orbit.Orbit) {
			p.record(&predictions[inputs[i].index], inputs[i], g, o)
		})
		if err != nil {
			return nil, err
		}
	}
	return predictions, nil
}

func (p *predictor) input(ctx context.Context, x []float64) (input, error) {
	in := input{params: p.params(x)}
	for i, start := range p.starts.Eval(nil, in.params) {
		if state := p.fitted.States[i]; !(start >= state.Range.Lo && start <= state.Range.Hi) {
			return in, fmt.Errorf("%s would start at %.6g, outside its range", state.Name, start)
		}
	}
	if p.constants == nil {
		return in, nil
	}
	values, gradients, err := p.constants.Gradient(ctx, quantity.Point{Params: in.params})
	if err != nil {
		return in, err
	}
	for i, value := range values {
		if math.IsNaN(value.X) {
			return in, errors.New(value.Reason)
		}
		in.params, in.slopes = append(in.params, value.X), append(in.slopes, p.inCoordinates(gradients[i], in.params))
	}
	return in, nil
}

// inCoordinates turns derivatives by every parameter into slopes in the coordinates of the search.
func (f *fitter) inCoordinates(byParam, params []float64) []float64 {
	slopes := make([]float64, len(f.unknowns))
	for j, u := range f.unknowns {
		slopes[j] = byParam[u.param] * u.slope(params[u.param])
	}
	return slopes
}

func (p *predictor) record(into *prediction, in input, g grid, o *orbit.Orbit) {
	if into.work = max(into.work, o.Work); o.Status.Failed() {
		into.err = o.Err(p.fitted)
		return
	}
	if o.Negative.Seen {
		into.negative = o.Negative
	}
	width := len(p.unknowns) + len(in.slopes)
	for _, i := range g.series {
		s := p.series[i]
		values, slopes := into.values[p.offsets[i]:p.offsets[i+1]], into.slopes[p.offsets[i]:p.offsets[i+1]]
		for k, row := range p.rows[i] {
			values[k] = o.Values[row][s.index]
			if p.solver.slopes == 0 {
				continue
			}
			derivatives := o.Derivatives[row][s.index*width:][:width]
			for j, u := range p.unknowns {
				slopes[k][j] = derivatives[j] * u.slope(in.params[u.param])
			}
			for c, constant := range in.slopes {
				floats.AddScaled(slopes[k], derivatives[len(p.unknowns)+c], constant)
			}
		}
		if s.totals && s.Cumulative {
			runningSum(values, slopes, p.rows[i], s.base)
		}
		if k := slices.IndexFunc(values, func(v float64) bool { return v-v != 0 }); k >= 0 {
			into.err = fmt.Errorf("%s has no value at %s", s.Expression, p.Axis.Label(s.Points[k].Time))
		}
	}
}

// runningSum accumulates totals in place. Points that share a row share its sum.
func runningSum(values []float64, slopes [][]float64, rows []int, base float64) {
	values[0] += base
	for k := 1; k < len(values); k++ {
		if rows[k] == rows[k-1] {
			values[k] = 0
			clear(slopes[k])
		}
		values[k] += values[k-1]
		floats.Add(slopes[k], slopes[k-1])
	}
}

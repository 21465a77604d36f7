package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
	"github.com/epidyn/epidyn/internal/orbit"
)

// objective is the cost of the model against some data.
type objective struct {
	*predictor
	data            []float64 // laid out as a prediction
	scores, weights []float64 // scratch
	failure         string    // the first reason that a point failed
}

// question asks for the cost, or the rough cost, at a point.
type question struct {
	x     []float64
	rough bool
}

type costFunction = func(x []float64) leastsquares.Local

const (
	searchRTol    = 1e-7
	preciseRTol   = 1e-10
	searchPoints  = 1000 // of each series
	largestBudget = 20_000
)

// objectives returns one for the multistart, with few points and a short budget of steps, so that
// a wild start fails fast; and one for everything after.
func (f *fitter) objectives(ctx context.Context) (quick, precise *objective, err error) {
	few := thinned(f.series, searchPoints)
	solver, budget, err := f.quickSolver(ctx, few)
	if err != nil {
		return nil, nil, err
	}
	quick = newObjective(f.newPredictor(few, solver))
	span := 0.0
	for _, s := range f.series {
		span = max(span, s.Points[len(s.Points)-1].Time)
	}
	lengthening := 1 + min(f.Forecast/max(span, math.SmallestNonzeroFloat64), 100)
	solver, err = f.newSolver(min(cmp.Or(f.Orbits.RTol, preciseRTol), preciseRTol), int(lengthening*float64(10*budget+4*f.points)))
	if err != nil {
		return nil, nil, err
	}
	return quick, newObjective(f.newPredictor(f.series, solver)), nil
}

// quickSolver grows its budget until the guess needs a third of it at most.
func (f *fitter) quickSolver(ctx context.Context, few []series) (solver *orbit.Solver, budget int, err error) {
	budget = 1000
	for _, s := range few {
		budget += 4 * len(s.Points)
	}
	for ; ; budget *= 5 {
		if solver, err = f.newSolver(searchRTol, budget); err != nil {
			return nil, 0, err
		}
		enough := false
		err = f.newPredictor(few, solver).each(ctx, [][]float64{f.guess()}, func(_ int, at *prediction) {
			enough = !at.exhausted && (f.fitted.Discrete || 3*at.steps <= budget)
		})
		if err != nil || enough || budget > largestBudget {
			return solver, budget, err
		}
	}
}

func newObjective(p *predictor) *objective {
	o := &objective{predictor: p, scores: make([]float64, p.size()), weights: make([]float64, p.size())}
	for _, s := range p.series {
		o.data = append(o.data, s.values()...)
	}
	return o
}

// together runs tasks side by side, so that the points they ask about share lanes.
func (o *objective) together(ctx context.Context, count int, task func(i int, cost, rough costFunction)) error {
	return leastsquares.Together(count, func(i int, ask func(question) leastsquares.Local) {
		task(i,
			func(x []float64) leastsquares.Local { return ask(question{x: x}) },
			func(x []float64) leastsquares.Local { return ask(question{x: x, rough: true}) })
	}, func(questions []question) ([]leastsquares.Local, error) { return o.answer(ctx, questions) })
}

func (o *objective) answer(ctx context.Context, questions []question) ([]leastsquares.Local, error) {
	xs := make([][]float64, len(questions))
	for i, q := range questions {
		xs[i] = q.x
	}
	answers := make([]leastsquares.Local, len(questions))
	err := o.each(ctx, xs, func(i int, at *prediction) {
		if at.err != nil {
			o.failure = cmp.Or(o.failure, at.err.Error())
			return
		}
		answers[i] = leastsquares.NewLocal(xs[i])
		answers[i].Cost, _ = o.compare(at.values, questions[i].rough)
		for k, slopes := range at.slopes {
			answers[i].Add(o.scores[k], o.weights[k], slopes)
		}
		if !answers[i].OK() {
			o.failure = cmp.Or(o.failure, "the likelihood or its derivatives have no finite value")
		}
	})
	return answers, err
}

// compare returns the cost of the model's values and the noise's spread in each series, and leaves
// the scores and weights in o.
func (o *objective) compare(values []float64, rough bool) (cost float64, spreads []float64) {
	misfit := o.Noise.misfit()
	if rough {
		misfit = roughMisfit
	} else if o.Noise == Normal {
		cost, spread := misfit(o.data, values, o.scores, o.weights)
		return cost, slices.Repeat([]float64{spread}, len(o.series))
	}
	for i := range o.series {
		from, to := o.offsets[i], o.offsets[i+1]
		part, spread := misfit(o.data[from:to], values[from:to], o.scores[from:to], o.weights[from:to])
		cost, spreads = cost+part, append(spreads, spread)
	}
	return cost, spreads
}

// levelCost is the cost of taking each series for its mean.
func (o *objective) levelCost() float64 {
	var means []float64
	for _, s := range o.series {
		means = append(means, slices.Repeat([]float64{stat.Mean(s.values(), nil)}, len(s.Points))...)
	}
	cost, _ := o.compare(means, false)
	return cost
}

// explains reports whether a fit leaves under a tenth of the data's variance, or its like in likelihood.
func (o *objective) explains(at leastsquares.Local) bool {
	return o.Noise != Poisson && at.Cost < o.levelCost()-float64(len(o.data))*math.Ln10
}

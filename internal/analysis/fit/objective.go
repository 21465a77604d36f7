package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
)

// objective is the cost of the model against some data.
type objective struct {
	*predictor
	data            []float64 // laid out as a prediction
	scores, weights []float64 // scratch
	budget          *budget
	// leastSpread is the relative scatter that exact data are taken to have, above the orbits' error.
	leastSpread float64
	failure     string // the first reason that a point failed
}

// question asks for the cost, or the rough cost, at a point.
type question struct {
	x     []float64
	rough bool
	// generous lifts the budget, for a point that is known to matter.
	generous bool
}

type costFunction = func(x []float64) leastsquares.Local

// budget bounds the work on an orbit by a multiple of what the best point so far took. Wild
// parameters, which make a model stiff or oscillate fast, then fail early.
type budget struct {
	least, multiple int
	best            map[bool]effort // by whether the cost is the rough one
}

type effort struct {
	cost float64
	work int
}

// generousSteps is the budget of a point that must be run.
const generousSteps = 200_000

func (b *budget) steps() int {
	return min(max(b.least, b.multiple*max(b.best[false].work, b.best[true].work)), generousSteps)
}

func (b *budget) leastCost(rough bool) float64 {
	if best, ok := b.best[rough]; ok {
		return best.cost
	}
	return math.Inf(1)
}

func (b *budget) record(rough bool, e effort) {
	if best, ok := b.best[rough]; !ok || e.cost < best.cost {
		b.best[rough] = e
	}
}

// The tolerances of the orbits, for finding the best basin, following profiles, and the estimates themselves.
const (
	searchRTol  = 1e-5
	profileRTol = 1e-7
	preciseRTol = 1e-10
)

// searchPoints is how many points of each series the multistart looks at.
const searchPoints = 1000

// searchObjective is quick. Without slopes it only screens points.
func (f *fitter) searchObjective(slopes bool, shared *budget) (*objective, error) {
	return f.newObjective(thinned(f.series, searchPoints), searchRTol, slopes, shared, 100*searchRTol)
}

func (f *fitter) fullObjective(rtol float64) (*objective, error) {
	return f.newObjective(f.series, rtol, true, &budget{least: 3000, multiple: 10, best: map[bool]effort{}}, exactSpread)
}

// exactSpread keeps the likelihood of exact data finite, and does not move its minimum.
const exactSpread = 1e-6

func (f *fitter) newObjective(all []series, rtol float64, slopes bool, b *budget, leastSpread float64) (*objective, error) {
	solver, err := f.newSolver(rtol, slopes)
	if err != nil {
		return nil, err
	}
	p := f.newPredictor(all, solver)
	o := &objective{predictor: p, scores: make([]float64, p.size()), weights: make([]float64, p.size()), budget: b, leastSpread: leastSpread}
	for _, s := range all {
		o.data = append(o.data, s.values()...)
	}
	return o, nil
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
	runs := make([]trial, len(questions))
	for i, q := range questions {
		if runs[i] = (trial{q.x, o.budget.steps()}); q.generous {
			runs[i].maxSteps = generousSteps
		}
	}
	answers := make([]leastsquares.Local, len(questions))
	err := o.each(ctx, runs, func(i int, at *prediction) {
		if at.err != nil {
			o.failure = cmp.Or(o.failure, at.err.Error())
			return
		}
		answers[i] = leastsquares.NewLocal(questions[i].x)
		answers[i].Cost, _ = o.compare(at.values, questions[i].rough)
		for k, slopes := range at.slopes {
			answers[i].Add(o.scores[k], o.weights[k], slopes)
		}
		if answers[i].OK() {
			o.budget.record(questions[i].rough, effort{answers[i].Cost, at.work})
		} else {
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
		cost, spread := misfit(o.data, values, o.scores, o.weights, o.leastSpread)
		return cost, slices.Repeat([]float64{spread}, len(o.series))
	}
	for i := range o.series {
		from, to := o.offsets[i], o.offsets[i+1]
		part, spread := misfit(o.data[from:to], values[from:to], o.scores[from:to], o.weights[from:to], o.leastSpread)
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

// at evaluates points that are known to matter.
func (o *objective) at(ctx context.Context, xs ...[]float64) ([]leastsquares.Local, error) {
	questions := make([]question, len(xs))
	for i, x := range xs {
		questions[i] = question{x: x, generous: true}
	}
	return o.answer(ctx, questions)
}

// noisy reports whether the data scatter by so much that orbits of a looser tolerance give the same profiles.
func (o *objective) noisy(ctx context.Context, x []float64) (noisy bool, err error) {
	err = o.each(ctx, []trial{{x, generousSteps}}, func(_ int, at *prediction) {
		if noisy = at.err == nil; !noisy {
			return
		}
		o.compare(at.values, false)
		signal := 0.0 // the squared size of the model's values, in units of the noise
		for k, value := range at.values {
			signal += o.weights[k] * value * value
		}
		noisy = 10*profileRTol*math.Sqrt(signal) < 0.003
	})
	return noisy, err
}

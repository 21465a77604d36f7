package sensitivity

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

// leastSamples is the fewest samples, beyond one for each factor of a regression, that give indices.
const leastSamples = 8

// design is a sample of the unit cube, and the way to read indices off its values.
type design interface {
	runs() int
	coordinate(run, factor int) float64
	// analyse fills a response from its value in each run. Relative differences below noise are no variation.
	analyse(r *Response, values []float64, noise float64)
}

// PRCC returns partial and plain rank correlations over a Latin hypercube of that many runs.
func PRCC(ctx context.Context, s *Study, samples int, seed uint64) (*Result, error) {
	return s.global(ctx, newHypercube(samples, len(s.Factors), seed))
}

// Sobol returns first-order and total indices, from samples * (factors + 2) runs.
func Sobol(ctx context.Context, s *Study, samples int, seed uint64) (*Result, error) {
	return s.global(ctx, newSaltelli(samples, len(s.Factors), seed))
}

func (s *Study) global(ctx context.Context, d design) (*Result, error) {
	result, evaluate := s.newResult(d.runs()), s.evaluate
	if s.Times != nil {
		evaluate = s.evaluateOverTime
	}
	values, err := evaluate(ctx, d, result)
	if err != nil {
		return nil, err
	}
	analyse := func(_ context.Context, i, _ int) error {
		r := &result.Responses[i]
		for _, v := range values[i] {
			if !finite(v) {
				r.Failed++
			}
		}
		d.analyse(r, values[i], s.noise(r.Quantity))
		return nil
	}
	quiet := kernel.Options{Threads: s.Options.Threads}
	return result, kernel.Parallel(ctx, len(values), 1, quiet, func() kernel.Worker { return analyse })
}

// noise is the relative variation that errors of computing alone can give a quantity.
func (s *Study) noise(q int) float64 {
	if needs := s.Set.Needs(q); !s.Model.Discrete && (needs.Orbit || needs.States || needs.Totals) {
		return 10 * cmp.Or(s.Options.RTol, orbit.DefaultRTol)
	}
	return 1e-12
}

func (s *Study) place(d design, run int, params []float64) {
	for j, f := range s.Factors {
		params[f.Param] = f.at(d.coordinate(run, j))
	}
}

func (s *Study) sample(ctx context.Context, set *quantity.Set, d design) (*quantity.Table, error) {
	return set.Many(ctx, d.runs(), func(run int, pt quantity.Point) { s.place(d, run, pt.Params) })
}

// evaluate returns each response's value in each run.
func (s *Study) evaluate(ctx context.Context, d design, result *Result) ([][]float64, error) {
	table, err := s.sample(ctx, s.Set, d)
	if err != nil {
		return nil, err
	}
	result.Failures, result.Cautions = table.Reasons, table.Cautions
	return table.Values, nil
}

func (s *Study) evaluateOverTime(ctx context.Context, d design, result *Result) ([][]float64, error) {
	solver, err := orbit.New(s.Model, orbit.Query{Values: s.Set.Exprs, Totals: s.Set.Totals, Inputs: s.Set.Constants}, s.Options)
	if err != nil {
		return nil, err
	}
	constants, err := s.sample(ctx, s.Set.OfConstants(), d)
	if err != nil {
		return nil, err
	}
	values := linalg.NewMatrix(len(result.Responses), d.runs())
	var mutex sync.Mutex
	count := func(counts map[string]int, reason string) {
		mutex.Lock()
		defer mutex.Unlock()
		counts[reason]++
	}
	return values, solver.Many(ctx, d.runs(), func(i int, run *orbit.Run) {
		s.place(d, i, run.Params)
		for k, column := range constants.Values {
			run.Params[len(s.Model.Params)+k] = column[i]
		}
		run.Times = s.Times
	}, func(i int, o *orbit.Orbit) {
		for q := range s.Set.Exprs {
			for k, row := range o.Values {
				values[q*len(s.Times)+k][i] = row[q]
			}
			switch {
			case o.Status.Failed():
				count(result.Failures[q], "the orbit "+o.Status.String())
			case slices.ContainsFunc(o.Values, func(row []float64) bool { return !finite(row[q]) }):
				count(result.Failures[q], "it "+reasonNoNumber)
			case o.Negative.Seen:
				count(result.Cautions[q], "a state went negative")
			}
		}
	})
}

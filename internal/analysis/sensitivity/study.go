// Package sensitivity tells which parameters matter to a quantity: locally by exact derivatives,
// and over ranges by partial rank correlations or Sobol indices.
//
// A global method samples, evaluates and analyses in separate steps, and the sample follows from
// the seed alone, so the result is the same on any number of threads.
package sensitivity

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
)

// Study is some quantities of a model, and the parameters that may move them.
type Study struct {
	Model *model.Model
	Set   *quantity.Set
	// Times are set if the quantities change along the orbit, and each then has a response at each.
	Times   []float64
	Factors []Factor
	Options orbit.Options
}

// Factor is a parameter, by its index, with the range on which it is uniform or log-uniform.
type Factor struct {
	Param  int
	Lo, Hi float64
	Log    bool
}

// at is the value below which that share of the factor's distribution lies.
func (f Factor) at(share float64) float64 {
	if f.Log {
		return f.Lo * math.Pow(f.Hi/f.Lo, share)
	}
	return f.Lo + float64((f.Hi-f.Lo)*share)
}

// Result has the responses by quantity, and then by time.
type Result struct {
	Responses []Response
	Runs      int
	// Failures[q] counts by their reason the runs in which quantity q lacks a value, and Cautions[q]
	// those in which it is doubtful.
	Failures, Cautions []map[string]int
}

func (s *Study) newResult(runs int) *Result {
	result := &Result{Runs: runs}
	times := s.Times
	if times == nil {
		times = []float64{math.NaN()}
	}
	for q := range s.Set.Exprs {
		result.Failures, result.Cautions = append(result.Failures, map[string]int{}), append(result.Cautions, map[string]int{})
		for _, t := range times {
			result.Responses = append(result.Responses, Response{Quantity: q, Time: t, Indices: noIndices(len(s.Factors))})
		}
	}
	return result
}

// LiftStart returns the model with a new last parameter, of that name, for the start value of a
// state, so that the start value can be a factor.
func LiftStart(m *model.Model, state int, name string) *model.Model {
	value, symbol := m.StartValues(m.ParamValues())[state], expr.Fresh(name)
	lifted := *m.WithParam(model.Param{Name: name, Symbol: symbol, Value: value, Exact: expr.Num(value), Range: m.States[state].Range})
	lifted.States = slices.Clone(m.States)
	lifted.States[state].Start = symbol
	if m.Scheme != nil {
		scheme, continuous := *lifted.Scheme, *lifted.Scheme.Continuous
		continuous.States, scheme.Continuous = lifted.States, &continuous
		lifted.Scheme = &scheme
	}
	return &lifted
}

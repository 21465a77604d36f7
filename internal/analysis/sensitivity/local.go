package sensitivity

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/orbit"
)

const (
	reasonZero     = "is 0, so it has derivatives but no normalised indices"
	reasonNoNumber = "is not a finite number"
)

// Local returns the derivatives and elasticities at the model's values. It ignores the factors' ranges.
func Local(ctx context.Context, s *Study) (*Result, error) {
	result, pt := s.newResult(1), quantity.Point{Params: s.Model.ParamValues()}
	if s.Times != nil {
		return result, s.localOverTime(ctx, pt, result)
	}
	values, gradients, err := s.Set.Gradient(ctx, pt)
	if err != nil {
		return nil, err
	}
	for q, v := range values {
		r := &result.Responses[q]
		s.normalise(r, v.X, func(j int) float64 { return gradients[q][s.Factors[j].Param] })
		if v.Reason != "" && finite(v.X) {
			result.Cautions[q][v.Reason]++
		} else if v.Reason != "" {
			r.Reason = "has no value: " + v.Reason
		}
		if closed, ok := s.Set.Formula(ctx, q, pt.Params); ok && r.Reason == "" {
			s.addFormulas(ctx, r, closed)
		}
	}
	return result, ctx.Err()
}

// addFormulas gives each elasticity its formula, if that has the value which was computed.
func (s *Study) addFormulas(ctx context.Context, r *Response, closed expr.Expr) {
	for j, f := range s.Factors {
		e, err := formula.For(s.Model).Elasticity(ctx, closed, f.Param)
		if err != nil || !formula.Printable(e) {
			continue
		}
		if index := &r.Indices[j]; math.Abs(s.Model.Evaluate(e)-index.Elasticity) <= 1e-7*max(math.Abs(index.Elasticity), 1) {
			index.Formula = e
		}
	}
}

func (s *Study) normalise(r *Response, value float64, derivative func(factor int) float64) {
	r.Value, r.Deviation, r.Explained = value, math.NaN(), math.NaN()
	if !finite(value) {
		r.Reason = reasonNoNumber
		return
	}
	for j, f := range s.Factors {
		index := &r.Indices[j]
		index.Derivative = derivative(j) + 0 // never -0
		if value == 0 {
			r.Reason = reasonZero
		} else {
			index.Elasticity = index.Derivative/value*s.Model.Params[f.Param].Value + 0
		}
	}
}

// localOverTime integrates the forward sensitivities, by the factors and by the constants such as
// R0, whose own gradients complete the chain rule.
func (s *Study) localOverTime(ctx context.Context, pt quantity.Point, result *Result) error {
	query := orbit.Query{Values: s.Set.Exprs, Totals: s.Set.Totals, Inputs: s.Set.Constants}
	for _, f := range s.Factors {
		query.By = append(query.By, s.Model.Params[f.Param].Symbol)
	}
	query.By = append(query.By, query.Inputs...)
	solver, err := orbit.New(s.Model, query, s.Options)
	if err != nil {
		return err
	}
	constants, gradients, err := s.Set.OfConstants().Gradient(ctx, pt)
	if err != nil {
		return err
	}
	run := orbit.Run{Params: slices.Clone(pt.Params), Times: s.Times}
	for _, c := range constants {
		run.Params = append(run.Params, c.X)
	}
	o, err := solver.One(ctx, run)
	if err != nil {
		return err
	}
	for i := range result.Responses {
		r, row := &result.Responses[i], i%len(s.Times)
		slopes := o.Derivatives[row][r.Quantity*len(query.By):][:len(query.By)]
		s.normalise(r, o.Values[row][r.Quantity], func(j int) float64 {
			sum := slopes[j]
			for k, byConstant := range slopes[len(s.Factors):] {
				if byConstant != 0 {
					sum += byConstant * gradients[k][s.Factors[j].Param]
				}
			}
			return sum
		})
		if row >= o.Reached {
			r.Reason = "has no value: with its derivatives, " + o.Err(s.Model).Error()
		}
	}
	return nil
}

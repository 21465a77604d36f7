package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// addBound compares N' <= own(N) with the root of own, where that is a line or a logistic parabola.
// Where death rates differ by class, the least of them counts.
func (b *Book) addBound(r *algebra.Ring, p *Population, own algebra.Frac, rest balance) {
	n := r.From(p.Total)
	if own.IsZero() || own.Degree(p.Total) < 0 || own.Denominator().Holds(p.Total) || own.Holds(expr.Time, expr.Step) {
		return
	}
	coefs := own.Coefficients(p.Total)
	logistic := len(coefs) == 3 && coefs[0].IsZero() && !b.model.Base().Discrete
	if logistic {
		coefs = own.Div(n).Coefficients(p.Total)
	}
	if len(coefs) != 2 || coefs[1].Sign() != algebra.Negative || coefs[0].Sign().Direction() <= 0 {
		return
	}
	death := coefs[1].Neg()
	rates := []algebra.Frac{death}
	for _, a := range rest {
		if !mayBeGain(a.coef.Mul(a.shape)) {
			continue
		}
		rate := death.Sub(a.coef)
		inGroup := a.isLinear() && a.shape.Size() == 1 && b.sumOfStates(p.States).DependsOn(a.shape.Expr())
		if logistic || !inGroup || rate.Sign() != algebra.Positive || rate.Holds(expr.Time, expr.Step) {
			return
		}
		if !slices.ContainsFunc(rates, rate.Same) {
			rates = append(rates, rate)
		}
	}
	p.Bound, p.Attained = coefs[0].Div(death).Expr(), len(rest) == 0
	if shared := algebra.Shared(rates...); len(rates) > 1 && shared.Sign() == algebra.Positive {
		p.Bound = expr.Div(coefs[0].Div(shared).Expr(), least(mapEach(rates, func(rate algebra.Frac) algebra.Frac { return rate.Div(shared) })))
	} else if len(rates) > 1 {
		p.Bound = expr.Div(coefs[0].Expr(), least(rates))
	}
	if b.model.Base().Discrete {
		p.Provided = []Condition{{Test: expr.Le(least(rates), expr.One)}}
	}
}

func least(values []algebra.Frac) expr.Expr {
	result := values[0].Expr()
	for _, value := range values[1:] {
		result = expr.Min(result, value.Expr())
	}
	return result
}

// verifyPopulation tests the equation at random states, and that the total does not grow at its bound.
func (b *Book) verifyPopulation(p Population) error {
	m := b.model.Base()
	sum := expr.Zero
	for _, i := range p.States {
		sum = expr.Add(sum, m.Change()[i])
	}
	change := p.Change.Substitute(map[expr.Expr]expr.Expr{p.Total: b.sumOfStates(p.States)})
	inputs := [][]expr.Expr{b.params, m.StateSymbols(), {expr.Time, expr.Step}}
	gap, growth := sameValues([]expr.Expr{change}, []expr.Expr{sum}, inputs...), newEvaluator([]expr.Expr{sum}, inputs...)
	bound, clock := expr.Compile(orNaN([]expr.Expr{p.Bound}), b.params), []float64{0.7, 3}
	return b.check(func(params []float64) outcome {
		level := 1.0
		if p.Bound.Valid() {
			level = bound.Eval(nil, params)[0]
		}
		state := randomShares(len(m.States), p.States, level)
		if values, sizes := growth.at(params, state, clock); p.Bound.Valid() && values[0] > tolerance*sizes[0] {
			return disagrees
		}
		return gap.vanish(params, state, clock)
	})
}

// randomShares is a positive state without pattern, in which a group adds up to the given total.
func randomShares(count int, group []int, total float64) []float64 {
	state, sum := make([]float64, count), 0.0
	for i := range state {
		state[i] = float64(1 + (i+1)*7919%97)
		if slices.Contains(group, i) {
			sum += state[i]
		}
	}
	for i := range state {
		state[i] *= total / sum
	}
	return state
}

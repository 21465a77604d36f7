package formula

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Bifurcation is the formula of a bifurcation point that was found numerically.
type Bifurcation struct {
	*Critical
	// Value is the critical value of the parameter. It is not valid where only the Condition is known.
	Value  expr.Expr
	Family *Family
}

var errNoSurface = errors.New("none of the conditions that were derived holds at this point")

// Bifurcation finds the formula of a bifurcation of an equilibrium, from the index of the parameter that
// was varied and the parameter values and the state at the point.
func (b *Book) Bifurcation(ctx context.Context, kind Kind, param int, params, state []float64) (*Bifurcation, error) {
	matches, err := b.familiesThrough(ctx, params, state)
	if err != nil {
		return nil, err
	}
	failure := errNoSurface
	for _, m := range matches {
		surfaces, err := b.surfaces(ctx, m, kind)
		if err != nil {
			failure = err
		}
		for _, c := range surfaces {
			if c.passes(param, params) {
				value, err := c.valueAt(ctx, param, params)
				return &Bifurcation{c, value, m.Family}, err
			}
		}
	}
	return nil, failure
}

// familiesThrough lists the families through a state, a disease-free one first.
func (b *Book) familiesThrough(ctx context.Context, params, state []float64) ([]Match, error) {
	healthy, err := b.DiseaseFree(ctx)
	if err != nil {
		return nil, err
	}
	if matches := healthy.matches(params, state); len(matches) > 0 {
		return matches, nil
	}
	all, err := b.Equilibria(ctx)
	if err != nil {
		return nil, err
	}
	if matches := all.matches(params, state); len(matches) > 0 {
		return matches, nil
	}
	if all.Missing != nil {
		return nil, all.Missing
	}
	return nil, errNoMatch
}

// surfaces takes the thresholds of infection from R0, which is far less work than the Jacobian.
func (b *Book) surfaces(ctx context.Context, m Match, kind Kind) ([]*Critical, error) {
	var thresholds []*Critical
	if m.Family.DiseaseFree && m.State != nil && (kind == Transcritical || kind == Pitchfork) {
		if r0, err := b.reproductionAt(ctx, m.State); err == nil {
			for _, strain := range r0.Strains {
				thresholds = append(thresholds, strain.Criticals...)
			}
		}
	}
	others, err := m.Family.Criticals(ctx, kind)
	return slices.Concat(thresholds, others), err
}

// passes reports whether a Newton step in one parameter would hardly move the point.
func (c *Critical) passes(param int, params []float64) bool {
	b := c.book
	values, sizes := newEvaluator([]expr.Expr{c.gap, c.gap.Derivative(b.params[param])}, b.params).at(params)
	return c.gap.DependsOn(b.params[param]) && math.Abs(values[0]) <= max(matchTolerance*math.Abs(values[1]*params[param]), 1e-9*sizes[0])
}

// valueAt picks the critical value that the point has. The only error is that of ctx.
func (c *Critical) valueAt(ctx context.Context, param int, params []float64) (expr.Expr, error) {
	values, _ := c.Values(ctx, param) // without them the condition stands alone
	numbers, sizes := newEvaluator(values, c.book.params).at(params)
	for k, number := range numbers {
		if math.Abs(number-params[param]) <= max(matchTolerance*math.Abs(number), 1e-9*sizes[k], 1e-12*math.Abs(c.book.model.Params[param].Value)) {
			return values[k], nil
		}
	}
	return expr.Expr{}, ctx.Err()
}

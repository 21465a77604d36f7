package quantity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

const noDerivative = "it has no derivative here"

// Gradient is At with the derivative of each quantity by each parameter, NaN where there is none.
// The derivatives are exact, but for those of coefficient, lyapunov and elasticity, which come from
// differences.
func (s *Set) Gradient(ctx context.Context, pt Point) ([]Value, [][]float64, error) {
	if pt.overrides() {
		return s.liftedGradient(ctx, pt)
	}
	sc, ev := s.scope, s.evaluator()
	defer s.idle.Put(ev)
	values := ev.Values(ctx, pt.Params, ev.starts.Eval(nil, pt.Params), 0)
	n, width := len(pt.Params), len(pt.Params)+len(ev.atoms)
	partials := own(ev.Probe, s, func() *expr.Function {
		inputs := slices.Concat(sc.Model.ParamSymbols(), sc.symbols(ev.atoms))
		return expr.Compile(slices.Concat(expr.Jacobian(sc.atStart(s.Exprs), inputs)...), inputs)
	}).Eval(nil, pt.Params, ev.atomValues)
	gradients := make([][]float64, len(values))
	for q, v := range values {
		row := partials[q*width:][:width]
		if gradients[q] = row[:n:n]; math.IsNaN(v.X) {
			gradients[q] = notNumbers(n)
			continue
		}
		for _, k := range ev.uses[q] {
			for i := 0; i < n && row[n+k] != 0; i++ {
				gradients[q][i] += row[n+k] * ev.slope(ctx, ev.atoms[k], i)
			}
		}
	}
	return values, gradients, ctx.Err()
}

func notNumbers(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// liftedGradient adds the effect of each parameter through the start values that still follow it.
func (s *Set) liftedGradient(ctx context.Context, pt Point) ([]Value, [][]float64, error) {
	m, n := s.scope.Model, len(pt.Params)
	values, gradients, err := s.lifted().Gradient(ctx, Point{Params: s.scope.liftedParams(pt)})
	moves := expr.Compile(slices.Concat(expr.Jacobian(m.Starts(), m.ParamSymbols())...), m.ParamSymbols()).Eval(nil, pt.Params)
	for q, gradient := range gradients {
		for k, start := range pt.Starts {
			for i, move := range moves[k*n:][:n] {
				if math.IsNaN(start) && move != 0 {
					gradient[i] += gradient[n+k] * move
				}
			}
		}
		gradients[q] = gradient[:n]
	}
	return values, gradients, err
}

// slope is the derivative of an atom by the i-th parameter.
func (p *Probe) slope(ctx context.Context, a Atom, i int) float64 {
	if math.IsNaN(p.Value(ctx, a).X) {
		return math.NaN()
	}
	gradient, known := p.slopes[a]
	if !known {
		gradient = p.exactGradient(ctx, a)
		p.slopes[a] = gradient
	}
	if gradient == nil {
		return p.difference(ctx, a, i)
	}
	return gradient[i]
}

// exactGradient is nil where only differences will do.
func (p *Probe) exactGradient(ctx context.Context, a Atom) []float64 {
	switch {
	case a.Kind == Exists || a.Kind == Total:
		return make([]float64, len(p.params))
	case a.Kind == Period || a.Kind.IsPredicate() || (a.Kind == Lyapunov && p.Value(ctx, Atom{Kind: Period}).X == 0):
		return notNumbers(len(p.params))
	case a.Kind.OnSite():
		return p.siteGradient(ctx, a)
	case a.Kind.onOrbit():
		return p.orbitGradient(ctx, a)
	case a.Kind == R0:
		return p.reproductionGradient(ctx, a.I)
	case a.Kind == Location:
		return p.locationGradient(ctx, a)
	}
	return nil
}

// difference is Richardson's extrapolation of two central differences. It is NaN where they
// disagree, as at a jump.
func (p *Probe) difference(ctx context.Context, a Atom, i int) float64 {
	nearby := p.scope.Probe()
	step := 1e-3 * cmp.Or(math.Abs(p.params[i]), 1e-3)
	at := func(offset float64) float64 {
		moved := slices.Clone(p.params)
		moved[i] += offset
		nearby.MoveTo(moved)
		return nearby.Value(ctx, a).X
	}
	coarse, fine := (at(step)-at(-step))/(2*step), (at(step/2)-at(-step/2))/step
	floor := 1e-7 * math.Abs(p.Value(ctx, a).X) / step
	if !(math.Abs(coarse-fine) <= 1e-2*math.Abs(fine)+floor) {
		return math.NaN()
	}
	return (4*fine - coarse) / 3
}

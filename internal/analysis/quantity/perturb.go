package quantity

import (
	"context"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// tangent returns a function for the change of some graphs along a motion of the states and of one
// parameter. The graphs are in the states of m, of which state holds the values.
func (p *Probe) tangent(key string, m *model.Model, graphs func() []expr.Expr, state []float64) func(motion []float64, param int) []float64 {
	f := own(p, "tangent of "+key, func() *expr.Function {
		inputs := slices.Concat(m.StateSymbols(), m.ParamSymbols())
		directions := make([]expr.Expr, len(inputs))
		for i := range directions {
			directions[i] = expr.Fresh("v")
		}
		return expr.Compile(expr.Directional(graphs(), inputs, directions), inputs, directions)
	})
	return func(motion []float64, param int) []float64 {
		unit := make([]float64, len(p.params))
		unit[param] = 1
		return f.Eval(nil, state, p.params, motion, unit)
	}
}

// balance is the reduction of the equations as typed, which is where equilibria come from.
func (sc *Scope) balance() *model.Reduction {
	return shared(sc, "balance", sc.Model.Base().Reduce)
}

// balanceJacobian is that of the equations of an equilibrium, by the kept states.
func (p *Probe) balanceJacobian(state []float64) [][]float64 {
	r := p.scope.balance()
	return linalg.Rows(own(p, "balance Jacobian", func() *expr.Function {
		x := r.Model.StateSymbols()
		return expr.Compile(slices.Concat(expr.Jacobian(r.Model.Change(), x)...), x, r.Model.ParamSymbols())
	}).Eval(nil, pick(state, r.Kept), p.params), len(r.Kept))
}

// pushes has the derivative of those equations by each parameter.
func (p *Probe) pushes(state []float64) [][]float64 {
	r := p.scope.balance()
	change := p.tangent("change", r.Model, r.Model.Change, pick(state, r.Kept))
	pushes := make([][]float64, len(p.params))
	for k := range pushes {
		pushes[k] = change(make([]float64, len(r.Kept)), k)
	}
	return pushes
}

// motions gives, for each parameter, the derivative of every state of an equilibrium, by the implicit
// function theorem. It is nil where the equilibrium is not isolated.
func (p *Probe) motions(state []float64) [][]float64 {
	r := p.scope.balance()
	byParam := p.pushes(state)
	var lu linalg.LU
	if lu.Factor(p.balanceJacobian(state)) != nil {
		return nil
	}
	lift := p.tangent("lift", r.Model, func() []expr.Expr {
		full := slices.Clone(r.Full)
		for _, i := range r.Counters {
			full[i] = expr.Zero
		}
		return full
	}, pick(state, r.Kept))
	for k, motion := range byParam {
		for i := range motion {
			motion[i] = -motion[i]
		}
		lu.Solve(motion)
		byParam[k] = lift(motion, k)
	}
	return byParam
}

// siteMotions is motions, from the closed form where the theorem does not apply.
func (p *Probe) siteMotions(ctx context.Context, site Site) [][]float64 {
	if s := p.site(ctx, site); !s.continuum && s.special == nil {
		if motions := p.motions(s.state); motions != nil {
			return motions
		}
	}
	return p.closedMotions(ctx, site)
}

func (p *Probe) siteGradient(ctx context.Context, a Atom) []float64 {
	motions := p.siteMotions(ctx, a.Site)
	if motions == nil {
		return nil
	}
	gradient := make([]float64, len(p.params))
	if a.Kind == Coordinate {
		for k, motion := range motions {
			gradient[k] = motion[a.I]
		}
		return gradient
	}
	s := p.spectrum(ctx, a.Site)
	if a.Kind == Determinant {
		return p.determinantGradient(s.state, motions)
	}
	value := dominant(s.eigenvalues)
	if a.Kind != Radius {
		value = s.eigenvalues[a.I]
	}
	shifts := p.eigenvalueShifts(s, value, motions)
	if shifts == nil {
		return nil
	}
	for k, shift := range shifts {
		switch a.Kind {
		case Radius:
			gradient[k] = real(cmplx.Conj(value)*shift) / cmplx.Abs(value)
		case RealPart:
			gradient[k] = real(shift)
		default:
			gradient[k] = imag(shift)
		}
	}
	return gradient
}

// determinantGradient changes one row of the Jacobian at a time.
func (p *Probe) determinantGradient(state []float64, motions [][]float64) []float64 {
	jacobian := p.typedJacobian(state)
	change := p.tangent("full Jacobian", p.scope.Model, p.scope.fullJacobian, state)
	gradient := make([]float64, len(motions))
	for k, motion := range motions {
		for i, row := range linalg.Rows(change(motion, k), len(state)) {
			mixed := slices.Clone(jacobian)
			mixed[i] = row
			gradient[k] += linalg.Det(mixed)
		}
	}
	return gradient
}

// eigenvalueShifts is dλ = <p, dJ q> for each parameter. It is nil for a multiple eigenvalue.
func (p *Probe) eigenvalueShifts(s *siteState, value complex128, motions [][]float64) []complex128 {
	mode, ok := simpleMode(s.jacobian, value)
	if !ok {
		return nil
	}
	sc := p.scope
	change := p.tangent("reduced Jacobian", sc.Reduction().Model, sc.reducedJacobian, sc.kept(s.state))
	shifts := make([]complex128, len(motions))
	for k, motion := range motions {
		shifts[k] = sandwich(mode.Left, change(sc.kept(motion), k), mode.Right)
	}
	return shifts
}

// simpleMode is the mode of the eigenvalue nearest to value, unless another is as near.
func simpleMode(a [][]float64, value complex128) (linalg.Mode, bool) {
	modes, err := linalg.Modes(a)
	near := slices.DeleteFunc(modes, func(m linalg.Mode) bool {
		return cmplx.Abs(m.Value-value) > 1e-7*cmplx.Abs(value)+1e-14*linalg.MaxAbs(a...)
	})
	if err != nil || len(near) != 1 {
		return linalg.Mode{}, false
	}
	return near[0], true
}

// sandwich is <left, A right>, for a matrix given by rows.
func sandwich(left []complex128, a []float64, right []complex128) complex128 {
	var sum complex128
	for i, row := range linalg.Rows(a, len(left)) {
		for j, entry := range row {
			sum += cmplx.Conj(left[i]) * complex(entry, 0) * right[j]
		}
	}
	return sum
}

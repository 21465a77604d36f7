package formula

import (
	"context"
	"errors"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Centre holds Castillo-Chavez and Song's coefficients a = <p, B(q, q)> and b = <p, (dJ/dparam) q>,
// where a strain's number is 1. The null vectors are scaled so that q is 1 in the strain's first state and
// <p, q> = 1. For a discretised model they are those of the map. The formulas hold only at the threshold.
type Centre struct {
	A, B expr.Expr
	// Backward is the condition a > 0.
	Backward Condition
}

// Centre derives a and b for a strain, with the parameter of that index as the one that is varied.
func (r0 *Reproduction) Centre(ctx context.Context, strain, param int) (*Centre, error) {
	type key struct {
		*Reproduction
		strain, param int
	}
	b, s := r0.book, r0.Strains[strain]
	return remember(ctx, b.memo, key{r0, strain, param}, func() (best *Centre, err error) {
		unit := slices.Index(b.kept, s.States[0])
		if len(s.Criticals) != 1 || unit < 0 {
			return nil, errors.New("the threshold of this strain is not one equation")
		}
		if b.reduced == nil {
			return nil, errLostTotals
		}
		if slices.ContainsFunc(core(b, r0.State), expr.Holds(b.states...)) {
			return nil, errors.New("the disease-free state has no closed form")
		}
		if len(s.States) > 2*maxBlock {
			return nil, errTooLong
		}
		derivatives := newForms(b.reduced.RHS, b.states)
		err = b.derive(ctx, derivatives.directions[2], func(r *algebra.Ring) {
			best = nil
			// Putting in the critical value often cancels much, and sometimes does the opposite.
			ways := []map[expr.Expr]algebra.Frac{{}}
			if found := s.Criticals[0].eliminations(r, b.params[param]); len(found) > 0 {
				ways = slices.Insert(ways, 0, map[expr.Expr]algebra.Frac{found[0].Of: r.From(found[0].Value)})
			}
			var failure error
			for _, at := range ways {
				failure = r.Try(r.WorkLeft()*2/3, func() { best = r0.centre(r, derivatives, unit, b.params[param], at).orShorter(best) })
			}
			if best == nil {
				r.Fail(failure)
			}
		})
		if err != nil {
			return nil, err
		}
		if exceeds(maxCoefficientNodes)(best.A) || exceeds(maxCoefficientNodes)(best.B) {
			return nil, errTooLong
		}
		return best, r0.verifyCentre(best, derivatives, s.Criticals[0], unit, param)
	})
}

// orShorter takes from an earlier result, which may be nil, whatever is no longer.
func (c *Centre) orShorter(earlier *Centre) *Centre {
	if earlier == nil {
		return c
	}
	backward := earlier.Backward
	if backward.Verdict == Open && (c.Backward.Verdict != Open || length(c.Backward.Test) < length(backward.Test)) {
		backward = c.Backward
	}
	return &Centre{shorter(earlier.A, c.A), shorter(earlier.B, c.B), backward}
}

func (r0 *Reproduction) centre(r *algebra.Ring, derivatives *forms, unit int, param expr.Expr, at map[expr.Expr]algebra.Frac) *Centre {
	b, pt := r0.book, r.At(at)
	for k, coordinate := range core(b, r0.State) {
		at[b.states[k]] = pt.From(coordinate)
	}
	shifted := r.At(at).Matrix(expr.Jacobian(b.reduced.Change(), b.states))
	p, q, named := b.nullVectors(r, shifted, unit, derivatives.directions[2])
	scale := r.Sum(products(p, q)...)
	project := func(vector []algebra.Frac) algebra.Frac { return r.Sum(products(p, vector)...) }

	// People write a by the components of q, and multiply out only where that collapses.
	byComponent := project(derivatives.apply(r, at, q, q))
	values := map[expr.Expr]expr.Expr{}
	for name, value := range named {
		values[name] = value.Expr()
	}
	components := r.At(named)
	scale = components.Eval(scale)
	c := &Centre{A: oneLines(expr.Div(r.SumExpr(byComponent.Collect(derivatives.directions[2]...)...).Substitute(values), scale.Expr()))}
	c.Backward.Test = expr.Apply(expr.OpGt, c.A, expr.Zero)
	_ = r.Try(4*proofWork, func() {
		a := components.Eval(byComponent).Div(scale)
		if a.Size() <= length(c.A) {
			c.A, c.Backward = shorter(a.Expr(), c.A), facts{r: r, params: b.params}.condition(a, nil)
		} else {
			c.Backward.Verdict = verdictOf(a.Essential())
		}
	})
	slope := &forms{directions: derivatives.directions}
	slope.byOrder[1] = r0.slopeAlongBranch(derivatives, param)
	c.B = components.Eval(project(slope.apply(r, at, q))).Div(scale).Expr()
	return c
}

// nullVectors solves p J = 0 and J q = 0 at a disease-free state, where the infected states' equations
// involve no others to first order. The infected components of q that are not numbers get names.
func (b *Book) nullVectors(r *algebra.Ring, shifted algebra.Matrix, unit int, names []expr.Expr) (p, q []algebra.Frac, named map[expr.Expr]algebra.Frac) {
	infected, block := b.base.Infected, shifted.Select(b.base.Infected)
	right, okRight := block.NullVector(slices.Index(infected, unit))
	left, okLeft := block.Transpose().NullVector(slices.Index(infected, unit))
	if !okRight || !okLeft {
		r.Fail(errNotSimple)
	}
	p, named = slices.Repeat([]algebra.Frac{r.Int(0)}, len(shifted)), map[expr.Expr]algebra.Frac{}
	q = slices.Clone(p)
	for k, i := range infected {
		if p[i], q[i] = left[k], right[k]; right[k].Size() > 0 {
			q[i], named[names[i]] = r.From(names[i]), right[k]
		}
	}
	var others []int
	var drive []algebra.Frac
	for i, row := range shifted {
		if !slices.Contains(infected, i) {
			others, drive = append(others, i), append(drive, r.Sum(products(row, q)...).Neg())
		}
	}
	if others != nil {
		solved, ok := shifted.Select(others).Solve(drive)
		if !ok {
			r.Fail(errNotSimple)
		}
		for k, i := range others {
			q[i] = solved[0][k]
		}
	}
	return p, q, named
}

var errNotSimple = errors.New("the critical eigenvalue is not simple, as on a continuum of disease-free states")

// slopeAlongBranch is the derivative of J u by a parameter, as the disease-free state moves with it.
func (r0 *Reproduction) slopeAlongBranch(derivatives *forms, param expr.Expr) []expr.Expr {
	b := r0.book
	drift := expr.Directional(core(b, r0.State), []expr.Expr{param}, []expr.Expr{expr.One})
	return expr.Directional(derivatives.byOrder[1], append(slices.Clone(b.states), param), append(drift, expr.One))
}

func (r0 *Reproduction) verifyCentre(c *Centre, derivatives *forms, threshold *Critical, unit, param int) error {
	b, move := r0.book, threshold.onSurface()
	formulas, state := newEvaluator([]expr.Expr{c.A, c.B}, b.params), expr.Compile(core(b, r0.State), b.params)
	jacobian := expr.Compile(slices.Concat(expr.Jacobian(b.reduced.Change(), b.states)...), b.params, b.states)
	slope := expr.Compile(r0.slopeAlongBranch(derivatives, b.params[param]), b.params, b.states, derivatives.directions[0])
	apply := derivatives.numerical(b.params)
	return b.check(func(params []float64) outcome {
		params, ok := move(params)
		if !ok {
			return untestable
		}
		x := state.Eval(nil, params)
		mode, err := linalg.NearestMode(linalg.Rows(jacobian.Eval(nil, params, x), len(x)), 0)
		if err != nil {
			return untestable
		}
		first := mode.Right[unit]
		q := mapEach(mode.Right, func(z complex128) complex128 { return z / first })
		p := mapEach(mode.Left, func(z complex128) complex128 { return z * cmplx.Conj(first) })
		realQ, _ := splitComplex(q)
		moved := mapEach(slope.Eval(nil, params, x, realQ), func(v float64) complex128 { return complex(v, 0) })
		return formulas.equal([]float64{real(linalg.Inner(p, apply(params, x, q, q))), real(linalg.Inner(p, moved))}, params)
	})
}

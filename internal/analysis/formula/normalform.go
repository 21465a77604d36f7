package formula

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// NormalForm is the local data of a flip, Neimark-Sacker or Hopf point of a model with one or two states.
// Its formulas hold on the critical surface.
type NormalForm struct {
	// Eliminated is what the formulas no longer hold.
	Eliminated Elimination
	// Trace and Det give the eigenvalues as the roots of x^2 - Trace x + Det.
	Trace, Det expr.Expr
	// Other is the second eigenvalue at a flip of two states.
	Other expr.Expr
	// Right is q, scaled to end in 1, and Left is p with <p, q> = 1. At a complex pair they hold the
	// symbol Eigenvalue, the root above the axis.
	Right, Left []expr.Expr
	Eigenvalue  expr.Expr
	// Coefficient follows the project's convention, with <q, q> = 1. Missing says why it is not valid.
	Coefficient expr.Expr
	Missing     error
}

// maxEliminations bounds the parameters that are eliminated in turn, since one may leave far less than another.
const maxEliminations = 3

// NormalForm derives the eigenvectors and the coefficient on a surface from [Family.Criticals]. It
// eliminates the parameter of the given index where that stands linearly, and else another.
func (f *Family) NormalForm(ctx context.Context, kind Kind, c *Critical, param int) (*NormalForm, error) {
	type key struct {
		*Family
		Kind
		*Critical
		param int
	}
	b := f.book
	return remember(ctx, b.memo, key{f, kind, c, param}, func() (form *NormalForm, err error) {
		switch {
		case kind != Flip && kind != NeimarkSacker && kind != Hopf:
			return nil, errors.New("only flip, Neimark-Sacker and Hopf points have one")
		case len(b.states) > 2:
			return nil, errors.New("the model has more than two states")
		case slices.ContainsFunc(f.rhs(), exceeds(maxCoefficientNodes)):
			return nil, errTooLong
		case len(f.Unknowns) > 0:
			return nil, errors.New("the equilibrium is not rational in the parameters")
		}
		derivatives := newForms(f.rhs(), b.states)
		err = b.derive(ctx, []expr.Expr{eigenvalue}, func(r *algebra.Ring) {
			f.likelyFacts(r)
			ways := c.eliminations(r, b.params[param])
			if len(ways) == 0 {
				r.Fail(errors.New("the critical condition is linear in no parameter"))
			}
			form = nil
			for _, way := range ways[:min(len(ways), maxEliminations)] {
				var other *NormalForm
				failure := r.Try(r.WorkLeft()/2, func() { other = f.newPlane(r, kind, way, derivatives).normalForm(b.Symbol("lambda")) })
				if failure == nil && (form == nil || other.Missing == nil) {
					form, other.Eliminated = other, way
				}
				if form != nil && form.Missing == nil {
					return
				}
			}
			if form == nil {
				r.Fail(algebra.ErrBudget)
			}
		})
		if err != nil {
			return nil, err
		}
		if form.Missing == nil {
			if form.Missing = f.verifyNormalForm(form, kind, c, derivatives); form.Missing != nil {
				return nil, form.Missing
			}
		}
		return form, nil
	})
}

// plane computes at a critical point. A complex number is a + b x, where x is the critical eigenvalue
// and x^2 = trace x - det.
type plane struct {
	r             *algebra.Ring
	kind          Kind
	at            map[expr.Expr]algebra.Frac
	derivatives   *forms
	jacobian      algebra.Matrix
	x, trace, det algebra.Frac
}

func (f *Family) newPlane(r *algebra.Ring, kind Kind, e Elimination, derivatives *forms) plane {
	at := f.point(r.At(map[expr.Expr]algebra.Frac{e.Of: r.From(e.Value)}))
	at[e.Of] = r.From(e.Value)
	p := plane{r: r, kind: kind, at: at, derivatives: derivatives, x: r.From(eigenvalue)}
	p.jacobian = r.At(at).Matrix(expr.Jacobian(f.rhs(), f.book.states))
	p.trace, p.det = r.Int(0), p.jacobian.Det()
	for i, row := range p.jacobian {
		p.trace = p.trace.Add(row[i])
	}
	if kind == Flip {
		p.x = r.Int(-1)
	}
	return p
}

func (p plane) reduce(z algebra.Frac) algebra.Frac {
	if z.Degree(eigenvalue) < 2 {
		return z
	}
	c := z.Coefficients(eigenvalue)
	for k := len(c) - 1; k >= 2; k-- {
		c[k-1], c[k-2] = c[k-1].Add(c[k].Mul(p.trace)), c[k-2].Sub(c[k].Mul(p.det))
	}
	return c[0].Add(c[1].Mul(p.x))
}

func (p plane) conj(z algebra.Frac) algebra.Frac { return z.Substitute(eigenvalue, p.trace.Sub(p.x)) }

func (p plane) real(z algebra.Frac) algebra.Frac {
	return p.reduce(z).Substitute(eigenvalue, p.trace.Div(p.r.Int(2)))
}

// divide divides each entry of a vector by z.
func (p plane) divide(vector []algebra.Frac, z algebra.Frac) []algebra.Frac {
	free, z := p.reduce(z).Split(eigenvalue)
	inverse := free.Pow(-1)
	if c := z.Coefficients(eigenvalue); len(c) == 2 {
		norm := p.r.Sum(c[0].Pow(2), c[0].Mul(c[1]).Mul(p.trace), c[1].Pow(2).Mul(p.det))
		inverse = inverse.Mul(p.conj(z)).Div(norm)
	}
	return mapEach(vector, func(entry algebra.Frac) algebra.Frac { return p.reduce(entry.Mul(inverse)) })
}

func (p plane) dot(a, b []algebra.Frac) algebra.Frac { return p.reduce(p.r.Sum(products(a, b)...)) }

// adjugate is that of shift I - J.
func (p plane) adjugate(shift algebra.Frac) (adjugate algebra.Matrix, det algebra.Frac) {
	m := p.jacobian.Shift(shift)
	if len(m) == 1 {
		return algebra.Matrix{{p.r.Int(1)}}, m[0][0]
	}
	return algebra.Matrix{{m[1][1], m[0][1].Neg()}, {m[1][0].Neg(), m[0][0]}}, m.Det()
}

// resolve solves (shift I - J) y = b.
func (p plane) resolve(shift algebra.Frac, b []algebra.Frac) []algebra.Frac {
	adjugate, det := p.adjugate(p.reduce(shift))
	return p.divide(mapEach(adjugate, func(row []algebra.Frac) algebra.Frac { return p.dot(row, b) }), det)
}

func (p plane) apply(vectors ...[]algebra.Frac) []algebra.Frac {
	return mapEach(p.derivatives.apply(p.r, p.at, vectors...), p.reduce)
}

// eigenvectors takes q from a column of the adjugate at the eigenvalue, and conj(p) from a row.
func (p plane) eigenvectors() (q, row []algebra.Frac) {
	adjugate, _ := p.adjugate(p.x)
	nonZero := func(z algebra.Frac) bool { return !z.IsZero() }
	firstNonZero := func(rows algebra.Matrix) []algebra.Frac {
		return rows[max(0, slices.IndexFunc(rows, func(row []algebra.Frac) bool { return slices.ContainsFunc(row, nonZero) }))]
	}
	q, row = firstNonZero(adjugate.Transpose()), firstNonZero(adjugate)
	if last := q[len(q)-1]; nonZero(last) {
		q = p.divide(q, last)
	} else {
		q = p.divide(q, q[0])
	}
	return q, p.divide(row, p.dot(row, q))
}

func (p plane) normalForm(name expr.Expr) *NormalForm {
	q, row := p.eigenvectors()
	rename := map[expr.Expr]expr.Expr{eigenvalue: name}
	form := &NormalForm{
		Trace: p.trace.Expr(), Det: p.det.Expr(), Eigenvalue: name,
		Right: expr.SubstituteAll(algebra.Exprs(q), rename),
		Left:  expr.SubstituteAll(algebra.Exprs(mapEach(row, p.conj)), rename),
	}
	if p.kind == Flip && len(q) == 2 {
		form.Other = p.det.Neg().Expr()
	}
	form.Missing = p.r.Try(p.r.WorkLeft(), func() { form.Coefficient = p.coefficient(q, row).Expr() })
	if form.Missing == nil && !Printable(form.Coefficient) {
		form.Coefficient, form.Missing = expr.Expr{}, errTooLong
	}
	return form
}

func (p plane) coefficient(q, row []algebra.Frac) algebra.Frac {
	r, conjQ := p.r, mapEach(q, p.conj)
	neutral, double := r.Int(1), p.x.Pow(2)
	if p.kind == Hopf {
		neutral, double = r.Int(0), p.x.Mul(r.Int(2))
	}
	// Each term's real part factors far better than the complex sum does.
	terms := []algebra.Frac{
		p.dot(row, p.apply(q, q, conjQ)),
		p.dot(row, p.apply(q, p.resolve(neutral, p.apply(q, conjQ)))).Mul(r.Int(2)),
		p.dot(row, p.apply(conjQ, p.resolve(double, p.apply(q, q)))),
	}
	turn, divisor := r.Int(1), r.Int(2)
	switch p.kind {
	case Flip:
		divisor = r.Int(6)
	case NeimarkSacker:
		turn = p.conj(p.x)
	default:
		divisor = divisor.Mul(p.det.Sqrt())
	}
	sum := r.Sum(mapEach(terms, func(t algebra.Frac) algebra.Frac { return p.real(t.Mul(turn)) })...)
	return sum.Div(p.dot(q, conjQ)).Div(divisor)
}

// verifyNormalForm recomputes the coefficient from numerical eigenvectors at points of the surface.
func (f *Family) verifyNormalForm(form *NormalForm, kind Kind, c *Critical, derivatives *forms) error {
	b, move := f.book, c.onSurface()
	formula, state := newEvaluator([]expr.Expr{form.Coefficient}, b.params), expr.Compile(core(b, f.State), b.params)
	jacobian := expr.Compile(slices.Concat(expr.Jacobian(f.rhs(), b.states)...), b.params, b.states)
	apply := derivatives.numerical(b.params)
	return b.check(func(params []float64) outcome {
		params, ok := move(params)
		if !ok {
			return untestable
		}
		x := state.Eval(nil, params)
		at := func(vectors ...[]complex128) []complex128 { return apply(params, x, vectors...) }
		want, ok := numericalCoefficient(kind, linalg.Rows(jacobian.Eval(nil, params, x), len(x)), at)
		if !ok {
			return untestable
		}
		if size := linalg.MaxAbs(x); form.Coefficient == expr.Zero && size > 0 {
			return outcomeOf(math.Abs(want)*size*size <= tolerance) // the coefficient scales as 1/x^2
		}
		return formula.equal([]float64{want}, params)
	})
}

func numericalCoefficient(kind Kind, jacobian [][]float64, apply func(...[]complex128) []complex128) (float64, bool) {
	target := map[Kind]complex128{Flip: -1, NeimarkSacker: 1i, Hopf: 1i}[kind]
	mode, err := linalg.NearestMode(jacobian, target)
	if err != nil || (kind != Flip && imag(mode.Value) <= 0) {
		return 0, false
	}
	neutral, double := complex(1, 0), mode.Value*mode.Value
	if kind == Hopf {
		neutral, double = 0, 2*mode.Value
	}
	p, q, conjQ := mode.Left, mode.Right, mapEach(mode.Right, cmplx.Conj)
	steady, errSteady := linalg.SolveShifted(jacobian, neutral, apply(q, conjQ))
	harmonic, errHarmonic := linalg.SolveShifted(jacobian, double, apply(q, q))
	if errSteady != nil || errHarmonic != nil {
		return 0, false
	}
	cubic := linalg.Inner(p, apply(q, q, conjQ)) + 2*linalg.Inner(p, apply(q, steady)) + linalg.Inner(p, apply(conjQ, harmonic))
	switch kind {
	case Flip:
		return real(cubic) / 6, true
	case NeimarkSacker:
		return real(cmplx.Conj(mode.Value)*cubic) / 2, true
	}
	return real(cubic) / (2 * imag(mode.Value)), true
}

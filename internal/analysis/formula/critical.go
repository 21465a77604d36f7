package formula

import (
	"context"
	"errors"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Kind is a kind of bifurcation, by its name in results.
type Kind string

// The kinds. Transcritical and Pitchfork both mean an eigenvalue 0 of a flow or 1 of a map.
const (
	Transcritical Kind = "transcritical"
	Pitchfork     Kind = "pitchfork"
	Fold          Kind = "fold"
	Flip          Kind = "flip"
	NeimarkSacker Kind = "neimark-sacker"
	Hopf          Kind = "hopf"
)

// Critical is a surface in parameter space on which a bifurcation occurs.
type Critical struct {
	// Condition is the equation of the surface, in the parameters.
	Condition expr.Expr
	// Provided must hold as well, so that a pair of eigenvalues is complex or a double root positive.
	// It is known for pairs that factor out, and for quadratics.
	Provided []Condition
	// Absent lists the parameters of the model that the Condition does not involve.
	Absent []string
	// Witnessed tells that a search along the surface met an admissible state with the bifurcation. The
	// condition alone also holds at negative states, and at saddles whose eigenvalues balance.
	Witnessed bool

	gap      expr.Expr   // zero on the surface
	positive []expr.Expr // what is positive where the equilibrium exists
	book     *Book
}

// newCriticals makes a surface of each factor of f that may vanish.
func (b *Book) newCriticals(known facts, f algebra.Frac) []*Critical {
	var found []*Critical
	_, powers := withoutExponentials(known.r, f).Factors()
	for _, p := range powers {
		if p.Exponent < 0 || p.Base.Sign() != algebra.Unknown || known.direction(p.Base) != 0 {
			continue
		}
		if !Printable(p.Base.Factored()) {
			known.r.Fail(errTooLong)
		}
		c := b.newCritical(compare(expr.OpEq, p.Base), p.Base.Factored())
		c.positive, found = algebra.Exprs(known.positive), append(found, c)
	}
	return found
}

func (b *Book) newCritical(condition, gap expr.Expr) *Critical {
	c, present := &Critical{Condition: condition, gap: gap, book: b}, expr.Symbols(gap)
	for _, param := range b.model.Params {
		if !slices.Contains(present, param.Symbol) {
			c.Absent = append(c.Absent, param.Name)
		}
	}
	return c
}

// maxSolvedNodes is the size of the longest condition that is solved for a parameter, unless linear in it.
const maxSolvedNodes = 120

// Values solves the condition for a parameter, given by its index. There are none if the condition is
// neither linear nor quadratic in it, or is free of it. Values that are never admissible are left out.
func (c *Critical) Values(ctx context.Context, param int) ([]expr.Expr, error) {
	type key struct {
		*Critical
		param int
	}
	b, p := c.book, c.book.params[param]
	return remember(ctx, b.memo, key{c, param}, func() (values []expr.Expr, err error) {
		if exceeds(maxSolvedNodes)(c.gap) && !c.gap.Derivative(p).Derivative(p).Vanishes() {
			return nil, errTooLong
		}
		err = b.derive(ctx, []expr.Expr{p}, func(r *algebra.Ring) {
			for _, positive := range c.positive {
				r.PreferPositive(r.From(positive))
			}
			values = slices.DeleteFunc(solveFor(r, r.From(c.gap), p), func(value expr.Expr) (negative bool) {
				_ = r.Try(proofWork, func() { negative = r.From(value).Sign() == algebra.Negative }) // else unproved
				return negative && r.From(p).Sign().Direction() > 0
			})
		})
		if err != nil {
			return nil, err
		}
		return slices.DeleteFunc(values, func(value expr.Expr) bool {
			return !Printable(value) || b.check(c.vanishesAt(p, value)) != nil
		}), nil
	})
}

func (c *Critical) vanishesAt(p, value expr.Expr) func(params []float64) outcome {
	residual := newEvaluator([]expr.Expr{c.gap.Substitute(map[expr.Expr]expr.Expr{p: value})}, c.book.params)
	return func(params []float64) outcome { return residual.vanish(params) }
}

// maxImplicitStates bounds the models in which a root of a polynomial is eliminated from a condition on
// the Jacobian. Past it the resultant fills pages.
const maxImplicitStates = 3

// Criticals derives the surfaces on which the family has a bifurcation of one kind. An empty list means
// that it has none within the parameters' ranges.
func (f *Family) Criticals(ctx context.Context, kind Kind) ([]*Critical, error) {
	type key struct {
		*Family
		Kind
	}
	b := f.book
	return remember(ctx, b.memo, key{f, kind}, func() (found []*Critical, err error) {
		if b.reduced == nil {
			return nil, errLostTotals
		}
		if len(f.Unknowns) > 0 && f.Polynomial == nil {
			return nil, errors.New("the equilibrium is not the root of one polynomial")
		}
		if b.model.Discrete && kind == Hopf || !b.model.Discrete && (kind == Flip || kind == NeimarkSacker) {
			return nil, nil
		}
		if d := b.model.Derivative; kind == Hopf && d != nil && d.Name == "caputo" {
			return nil, errors.New("with a Caputo derivative the critical eigenvalues are not on the imaginary axis")
		}
		spectrum := &Stability{}
		if kind != Fold {
			if f.Polynomial != nil && len(b.states) > maxImplicitStates {
				return nil, errTooLong
			}
			if spectrum, err = f.spectrum(ctx, false); err != nil {
				return nil, err
			}
		}
		err = b.derive(ctx, f.Unknowns, func(r *algebra.Ring) { found = f.criticals(r, kind, spectrum) })
		for i := 0; err == nil && i < len(found); i++ {
			err = f.verifyCritical(found[i], kind)
			found[i].Witnessed = err == nil && f.witness(found[i], kind)
		}
		if err != nil {
			return nil, err
		}
		return found, nil
	})
}

func (f *Family) criticals(r *algebra.Ring, kind Kind, spectrum *Stability) (found []*Critical) {
	b := f.book
	known := facts{r: r, params: b.params}
	if kind == Fold {
		return f.folds(known)
	}
	if kind != Transcritical && kind != Pitchfork {
		known = f.likelyFacts(r)
	}
	for _, factor := range spectrum.Factors {
		if factor.Missing != nil {
			r.Fail(factor.Missing)
		}
		a := factor.monic(r.At(nil))
		test, provided := a.testFunction(r, kind, b.model.Discrete)
		if test.Holds(f.Unknowns...) {
			test = r.From(f.Equations[0]).Resultant(test, f.Unknowns[0])
		}
		for _, c := range b.newCriticals(known, test) {
			repeated := slices.ContainsFunc(found, func(other *Critical) bool { return other.gap == c.gap })
			if !repeated && (!provided.Valid() || provided.Holds(f.Unknowns...) || c.require(known, provided)) {
				found = append(found, c)
			}
		}
	}
	return found
}

// require adds the proviso that a value is positive, in the shortest form that it takes on the surface.
// It reports false if that never holds there.
func (c *Critical) require(known facts, positive algebra.Frac) bool {
	r, best := known.r, known.condition(positive, nil)
	// A form that takes much work would not be the shortest.
	_ = r.Try(5*proofWork, func() {
		for _, e := range c.eliminations(r, expr.Expr{}) {
			if best.Verdict != Open {
				return
			}
			other := known.condition(positive.Substitute(e.Of, r.From(e.Value)), nil)
			if other.Verdict != Open || length(other.Test) < length(best.Test) {
				best = other
			}
		}
	})
	if best.Verdict == Open {
		c.Provided = append(c.Provided, best)
	}
	return best.Verdict != Never
}

// testFunction vanishes at a bifurcation of the kind, if provided is not valid or is positive.
func (a monic) testFunction(r *algebra.Ring, kind Kind, discrete bool) (test, provided algebra.Frac) {
	n := a.degree()
	switch {
	case (kind == Transcritical || kind == Pitchfork) && discrete:
		return a.at(r, 1), provided
	case kind == Transcritical || kind == Pitchfork:
		return a[n], provided
	case kind == Flip && discrete:
		return a.at(r, -1), provided
	case kind == NeimarkSacker && discrete && n > 1:
		if n == 2 {
			provided = a.at(r, 1).Mul(a.at(r, -1)) // 4 - trace^2 where the determinant is 1
		}
		return a.jury(r, n-1, -1), provided
	case kind == Hopf && !discrete && n > 1:
		if n <= 3 {
			provided = a[2] // the square of the frequency
		}
		return a.hurwitz(r, n-1), provided
	}
	return r.Int(1), provided
}

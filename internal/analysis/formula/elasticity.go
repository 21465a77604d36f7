package formula

import (
	"context"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Elasticity derives the sensitivity index (p/q) dq/dp of a formula q, for the parameter of that index.
func (b *Book) Elasticity(ctx context.Context, q expr.Expr, param int) (expr.Expr, error) {
	type key struct{ q, p expr.Expr }
	p := b.params[param]
	if !q.DependsOn(p) {
		return expr.Zero, nil
	}
	return remember(ctx, b.memo, key{q, p}, func() (index expr.Expr, err error) {
		if exceeds(maxCoefficientNodes)(q) {
			return index, errTooLong
		}
		if err = b.derive(ctx, nil, func(r *algebra.Ring) { index = elasticity(r, q, p) }); err != nil {
			return expr.Expr{}, err
		}
		gap := sameValues([]expr.Expr{index}, []expr.Expr{expr.Div(expr.Mul(p, q.Derivative(p)), q)}, b.params)
		if err = b.check(func(params []float64) outcome { return gap.vanish(params) }); err != nil {
			return expr.Expr{}, err
		}
		return index, nil
	})
}

// elasticity adds up the indices of the factors, as in 1 - mu/(mu + gamma) - mu/(mu + sigma).
func elasticity(r *algebra.Ring, q, p expr.Expr) expr.Expr {
	var terms []algebra.Frac
	var gather func(e expr.Expr, weight algebra.Frac)
	gather = func(e expr.Expr, weight algebra.Frac) {
		switch {
		case e.Op() == expr.OpMul:
			gather(e.Arg(0), weight)
			gather(e.Arg(1), weight)
		case e.Op() == expr.OpDiv:
			gather(e.Arg(0), weight)
			gather(e.Arg(1), weight.Neg())
		case e.Op() == expr.OpSqrt:
			gather(e.Arg(0), weight.Div(r.Int(2)))
		case e.Op() == expr.OpPow && e.Arg(1).Op() == expr.OpConst:
			gather(e.Arg(0), weight.Mul(r.From(e.Arg(1))))
		default:
			for _, term := range r.From(e).LogDerivative(p) {
				terms = addLikeTerm(terms, term.Mul(weight))
			}
		}
	}
	gather(q, r.From(p))
	best := expr.Sum(algebra.Exprs(terms)...)
	// One fraction is worth having only if it is short, and then it is little work.
	_ = r.Try(proofWork, func() {
		if total := r.Sum(terms...); total.Size() <= length(best)/2 {
			best = shorter(total.Expr(), best)
		}
	})
	return best
}

// addLikeTerm appends a term, or adds it to one that differs only by a number.
func addLikeTerm(terms []algebra.Frac, term algebra.Frac) []algebra.Frac {
	for i, other := range terms {
		if other.IsZero() || term.IsZero() {
			continue
		}
		if _, like := other.Div(term).Constant(); like {
			terms[i] = other.Add(term)
			return terms
		}
	}
	return append(terms, term)
}

package formula

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Verdict is what is proved of a condition over the parameters' ranges.
type Verdict int

// The verdicts.
const (
	Open Verdict = iota
	Always
	Never
)

// Condition is an inequality.
type Condition struct {
	Test    expr.Expr // a comparison; for Always and Never, the one that was decided
	Short   expr.Expr // the same in terms of reproduction numbers, where that is possible
	Verdict Verdict
}

// facts is what may be assumed while signs are decided.
type facts struct {
	r        *algebra.Ring
	params   []expr.Expr
	positive []algebra.Frac
}

// withoutExponentials replaces each factor exp(u) - 1 by u and log(u) by u - 1, which have the same signs.
func withoutExponentials(r *algebra.Ring, f algebra.Frac) algebra.Frac {
	_, powers := f.Factors()
	for _, p := range powers {
		call := p.Base.Variables()[0]
		if p.Base.Size() == 2 && call.Op() == expr.OpExp && p.Base.Equal(r.From(call).Sub(r.Int(1))) {
			f = f.Mul(r.From(call.Arg(0)).Div(p.Base).Pow(p.Exponent))
		} else if p.Base.Size() == 1 && call.Op() == expr.OpLog {
			f = f.Mul(r.From(call.Arg(0)).Sub(r.Int(1)).Div(p.Base).Pow(p.Exponent))
		}
	}
	return f
}

// essential keeps the factors of f whose sign the facts leave open, with the sign of the others.
func (k facts) essential(f algebra.Frac) algebra.Frac {
	f = withoutExponentials(k.r, f).Essential()
	_, powers := f.Factors()
	for _, p := range powers {
		if direction := k.direction(p.Base); direction != 0 {
			f = f.Div(p.Base).Mul(k.r.Int(direction))
		}
	}
	return f
}

// slack is the positive amount by which an assumed inequality holds.
var slack = expr.Fresh("slack")

// maxProofTries bounds the parameters that are tried in turn for one sign.
const maxProofTries = 12

// direction is the sign of a factor that follows from one fact, or 0. To use g > 0, it solves g = slack
// for a parameter, puts that into the factor and looks at the signs of the terms.
func (k facts) direction(factor algebra.Frac) (direction int) {
	k.r.Assume(slack, algebra.Bounds{Hi: math.Inf(1), OpenLo: true})
	for _, g := range k.positive {
		if sign := factor.Div(g).Sign(); sign != algebra.Unknown {
			return sign.Direction()
		}
	}
	for _, g := range k.positive {
		linear := slices.DeleteFunc(slices.Clone(k.params), func(p expr.Expr) bool { return g.Degree(p) != 1 || !factor.Holds(p) })
		for _, p := range linear[:min(len(linear), maxProofTries)] {
			// A proof that runs out of work is no proof.
			_ = k.r.Try(proofWork, func() {
				value := k.r.From(slack).Sub(g.Coefficient(p, 0)).Div(g.Coefficient(p, 1))
				direction = factor.Substitute(p, value).Sign().Direction()
			})
			if direction != 0 {
				return direction
			}
		}
	}
	return 0
}

// assume adds that each value is positive, and boils the facts down to as few as imply them all.
// possible is false if they contradict each other.
func (k facts) assume(values ...algebra.Frac) (_ facts, possible bool) {
	k.positive = slices.Clone(k.positive)
	for _, f := range values {
		if f = withoutExponentials(k.r, f).Essential(); !f.IsZero() && !slices.ContainsFunc(k.positive, f.Same) {
			k.positive = append(k.positive, f)
		}
	}
	for changed := true; changed; {
		changed = false
		slices.SortStableFunc(k.positive, func(a, b algebra.Frac) int { return b.Size() - a.Size() })
		for i := 0; i < len(k.positive) && !changed; i++ {
			others := facts{k.r, k.params, slices.Delete(slices.Clone(k.positive), i, i+1)}
			rest := others.essential(k.positive[i])
			switch verdict := verdictOf(rest); {
			case verdict == Never:
				return k, false
			case verdict == Always:
				k, changed = others, true
			case !rest.Same(k.positive[i]):
				k.positive[i], changed = rest, true
			}
		}
	}
	return k, true
}

// orient asks that the facts, and those factors of the values whose sign they decide, be written as positive.
func (k facts) orient(values []algebra.Frac) {
	seen := map[string]bool{}
	for _, value := range slices.Concat(k.positive, values) {
		_, powers := value.Essential().Factors()
		for _, p := range powers {
			if !seen[p.Base.Key()] {
				seen[p.Base.Key()] = true
				k.r.PreferPositive(p.Base.Mul(k.r.Int(k.direction(p.Base))))
			}
		}
	}
}

// condition states f > 0 as briefly as the facts allow.
func (k facts) condition(f algebra.Frac, numbers []number) Condition {
	rest := k.essential(f)
	if verdict := verdictOf(rest); verdict != Open {
		return Condition{Test: expr.Apply(expr.OpGt, f.Expr(), expr.Zero), Verdict: verdict}
	}
	return Condition{Test: compare(expr.OpGt, rest), Short: k.inNumbers(rest, numbers)}
}

// verdictOf decides f > 0 for an essential part f.
func verdictOf(f algebra.Frac) Verdict {
	switch sign, decided := f.Constant(); {
	case !decided:
		return Open
	case sign.Sign() > 0:
		return Always
	}
	return Never
}

// compare writes f op 0, with the subtracted terms of a sum moved to the right.
func compare(op expr.Op, f algebra.Frac) expr.Expr {
	left, right := expr.Zero, expr.Zero
	for _, term := range f.Factored().Terms() {
		if negated, ok := expr.Negated(term); ok {
			right = expr.Add(right, negated)
		} else {
			left = expr.Add(left, term)
		}
	}
	if left.Op() == expr.OpConst {
		if op == expr.OpGt {
			op = expr.OpLt
		}
		left, right = right, left
	}
	return expr.Apply(op, left, right)
}

// number is a reproduction number whose power is a rational function.
type number struct {
	symbol expr.Expr
	power  int
	value  algebra.Frac // symbol^power
}

// inNumbers writes f > 0 as a comparison of a reproduction number with 1 or with another, if it is one.
func (k facts) inNumbers(f algebra.Frac, numbers []number) expr.Expr {
	one := number{expr.One, 0, k.r.Int(1)}
	for i, a := range numbers {
		for _, b := range append([]number{one}, numbers[i+1:]...) {
			if b.power != 0 && b.power != a.power {
				continue
			}
			var gap algebra.Frac
			if k.r.Try(proofWork, func() { gap = a.value.Sub(b.value).Essential() }) != nil {
				continue
			}
			if gap.Same(f) {
				return expr.Apply(expr.OpGt, a.symbol, b.symbol)
			} else if gap.Neg().Same(f) {
				return expr.Lt(a.symbol, b.symbol)
			}
		}
	}
	return expr.Expr{}
}

package claim

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// A claim is proved by showing that its premise and the negation of its conclusion are never both
// true. Their ands, ors and ifs split that into cases, each a list of sign constraints, and every
// case must come to a constraint that the signs of its terms contradict. Forgetting a constraint is
// always sound, so whatever the algebra cannot use is dropped.

// constraint says that value compares with 0 by >, >=, == or !=.
type constraint struct {
	op    expr.Op
	value algebra.Frac
}

type prover struct {
	ring   *algebra.Ring
	ranges map[expr.Expr]model.Range
}

// slacks are the new variables of a line of proof, one for each depth.
var slacks = func() (all [maxEliminations]expr.Expr) {
	for i := range all {
		all[i] = expr.Fresh("s")
	}
	return all
}()

// withProver runs a task on a budget of work, and reports whether it finished.
func withProver(ctx context.Context, work int, variables []variable, task func(*prover)) bool {
	return algebra.Run(ctx, work, func(ring *algebra.Ring) {
		p := &prover{ring, map[expr.Expr]model.Range{}}
		for _, v := range variables {
			p.assume(v.symbol, v.admissible)
		}
		for _, slack := range slacks {
			p.assume(slack, model.Range{Hi: math.Inf(1), OpenLo: true})
		}
		task(p)
	}) == nil
}

func (p *prover) assume(symbol expr.Expr, admissible model.Range) {
	p.ranges[symbol] = admissible
	p.ring.Assume(symbol, algebra.Bounds{Lo: admissible.Lo, Hi: admissible.Hi, OpenLo: admissible.OpenLo})
}

// proves reports whether the conclusion is nowhere false where the premise is true.
func (p *prover) proves(premise, conclusion expr.Expr) bool {
	return p.impossible([]expr.Expr{not(conclusion), premise}, nil)
}

// impossible reports that the conditions and the constraints cannot all hold.
func (p *prover) impossible(conditions []expr.Expr, known []constraint) bool {
	p.ring.Spend(100)
	if len(conditions) == 0 {
		return p.deepen(known)
	}
	e, rest := unfold(conditions[0]), conditions[1:]
	given := func(first ...expr.Expr) bool { return p.impossible(slices.Concat(first, rest), known) }
	switch e.Op() {
	case expr.OpConst:
		return e == expr.Zero || given()
	case expr.OpAnd:
		return given(e.Args()...)
	case expr.OpOr:
		return given(e.Arg(0)) && given(e.Arg(1))
	}
	if choice, ok := outermostChoice(e); ok {
		taking := func(i int) expr.Expr { return choose(e, choice.Arg(0), i) }
		return given(taking(1), choice.Arg(0)) && given(taking(2), not(choice.Arg(0)))
	}
	c := p.constraintOf(e)
	return c.contradicted() || p.impossible(rest, append(slices.Clip(known), c))
}

func outermostChoice(e expr.Expr) (expr.Expr, bool) {
	for _, node := range slices.Backward(expr.Nodes(e)) {
		if node.Op() == expr.OpIf {
			return node, true
		}
	}
	return expr.Expr{}, false
}

// choose takes the i-th argument of every if on that condition. A comparison with an undefined
// side is not true.
func choose(comparison, condition expr.Expr, i int) expr.Expr {
	undefined := expr.Num(math.NaN())
	sides := expr.Rewrite(comparison.Args(), func(node expr.Expr) expr.Expr {
		switch {
		case node.Op() == expr.OpIf && node.Arg(0) == condition:
			return node.Arg(i)
		case node.Op() != expr.OpIf && !node.Op().IsLogical() && slices.ContainsFunc(node.Args(), isUndefined):
			return undefined
		}
		return node
	})
	if slices.ContainsFunc(sides, isUndefined) {
		return expr.Zero
	}
	return comparison.With(sides...)
}

func (p *prover) constraintOf(comparison expr.Expr) constraint {
	op, difference := comparison.Op(), p.ring.From(comparison.Arg(0)).Sub(p.ring.From(comparison.Arg(1)))
	if op == expr.OpLt || op == expr.OpLe {
		return constraint{mirrored[op], difference.Neg()}
	}
	return constraint{op, difference}
}

func (c constraint) contradicted() bool {
	sign := c.value.Sign()
	switch c.op {
	case expr.OpGt:
		return sign == algebra.Zero || sign.Direction() < 0
	case expr.OpGe:
		return sign == algebra.Negative
	case expr.OpEq:
		return sign.Strict()
	}
	return sign == algebra.Zero
}

// idle reports that the constraint says nothing beyond the ranges.
func (c constraint) idle() bool {
	negation := constraint{opposite[mirrored[c.op]], c.value.Neg()}
	return negation.contradicted()
}

// settleTies replaces each comparison whose sides are the same expression by its truth. Floating
// point would see only rounding error there.
func (p *prover) settleTies(condition expr.Expr) expr.Expr {
	switch op := condition.Op(); {
	case op == expr.OpAnd || op == expr.OpOr:
		return condition.With(p.settleTies(condition.Arg(0)), p.settleTies(condition.Arg(1)))
	case op == expr.OpNot:
		return not(p.settleTies(condition.Arg(0)))
	case op.IsComparison() && expr.Sub(condition.Arg(0), condition.Arg(1)).Vanishes():
		tied := false
		_ = p.ring.Try(p.ring.WorkLeft()/4, func() { tied = p.constraintOf(condition).value.IsZero() })
		if tied {
			// Stay undefined where a side is.
			defined := expr.Le(expr.Abs(expr.Sub(condition.Arg(0), condition.Arg(1))), expr.Num(math.MaxFloat64))
			side := expr.Int(2*int(expr.Compute(op, 0, 0, 0, 0)) - 1)
			return expr.Lt(expr.Zero, expr.If(defined, side, expr.Num(math.NaN())))
		}
	}
	return condition
}

package claim

import (
	"math"

	"github.com/epidyn/epidyn/internal/expr"
)

// clearance is the least margin that floating point is trusted with.
const clearance = 1e-9

// margin returns a graph that says how safely a condition holds, between -1 and 1 whatever the
// units. It is 0 where the condition is undefined, so that min, max and minus give the three-valued
// and, or and not. The graded symbols are margins already.
func margin(condition expr.Expr, graded []expr.Expr) expr.Expr {
	unit := map[expr.Expr]expr.Expr{}
	for _, symbol := range graded {
		unit[expr.Abs(symbol)] = expr.One
	}
	known := map[expr.Expr]expr.Expr{}
	var of func(expr.Expr) expr.Expr
	of = func(e expr.Expr) expr.Expr {
		if known[e].Valid() {
			return known[e]
		}
		switch op := e.Op(); {
		case op == expr.OpAnd:
			known[e] = expr.Min(of(e.Arg(0)), of(e.Arg(1)))
		case op == expr.OpOr:
			known[e] = expr.Max(of(e.Arg(0)), of(e.Arg(1)))
		case op == expr.OpNot:
			known[e] = expr.Neg(of(e.Arg(0)))
		case op.IsComparison():
			size := expr.Sum(expr.Magnitudes(e.Args())...).Substitute(unit)
			known[e] = comparisonMargin(op, e.Arg(0), e.Arg(1), size)
		default:
			known[e] = expr.If(e, expr.One, expr.Int(-1))
		}
		return known[e]
	}
	return of(condition)
}

func comparisonMargin(op expr.Op, a, b, size expr.Expr) expr.Expr {
	if op == expr.OpNe {
		return expr.Neg(comparisonMargin(expr.OpEq, a, b, size))
	}
	if op == expr.OpGt || op == expr.OpGe {
		op, a, b = mirrored[op], b, a
	}
	tiny := expr.Num(0x1p-1000)
	gap := expr.Div(expr.Sub(b, a), expr.Add(size, tiny))
	graded := gap
	switch op {
	case expr.OpEq:
		graded = expr.If(expr.Le(expr.Abs(gap), expr.Num(clearance)), expr.One, expr.Neg(expr.Abs(gap)))
	case expr.OpLe:
		graded = expr.Add(gap, tiny)
	}
	return expr.If(expr.Lt(expr.Abs(gap), expr.Num(math.MaxFloat64)), graded, expr.Zero)
}

// outcome is the margins of a premise and a conclusion at one point.
type outcome struct{ premise, conclusion float64 }

func (o outcome) meets() bool { return o.premise > 0 }

// violation is positive at a counterexample, and grows with its distance from every boundary.
func (o outcome) violation() float64 { return min(o.premise, -o.conclusion) }

func (o outcome) violates() bool { return o.violation() > clearance }

// An aim ranks the points that meet the premise but do not violate the conclusion: lower is nearer.
type aim func(outcome) float64

// nearestFailure heads for the smallest margin of the conclusion.
func nearestFailure(o outcome) float64 { return o.conclusion }

// failureInside heads for a conclusion that is weak for its premise. Where a theorem is sharp, both
// margins vanish together on its boundary, which would draw nearestFailure away from a real gap.
func failureInside(o outcome) float64 { return o.conclusion / (math.Abs(o.conclusion) + o.premise) }

// cost orders all points for a minimiser: counterexamples below 0, then by the aim, then by how far
// they miss the premise.
func (o outcome) cost(nearness aim) float64 {
	switch {
	case o.violates():
		return -o.violation()
	case o.premise == 0:
		return 4
	case o.premise <= 10*clearance:
		return 2 - o.premise
	case o.conclusion == 0:
		return 1.5
	}
	return max(nearness(o), 0)
}

package claim

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

func not(a expr.Expr) expr.Expr { return expr.Apply(expr.OpNot, a) }

var (
	opposite = map[expr.Op]expr.Op{
		expr.OpLt: expr.OpGe, expr.OpLe: expr.OpGt, expr.OpGt: expr.OpLe, expr.OpGe: expr.OpLt,
		expr.OpEq: expr.OpNe, expr.OpNe: expr.OpEq, expr.OpAnd: expr.OpOr, expr.OpOr: expr.OpAnd,
	}
	mirrored = map[expr.Op]expr.Op{
		expr.OpLt: expr.OpGt, expr.OpLe: expr.OpGe, expr.OpGt: expr.OpLt, expr.OpGe: expr.OpLe,
		expr.OpEq: expr.OpEq, expr.OpNe: expr.OpNe,
	}
)

// unfold rewrites the root of a condition as an and, an or, a comparison or a constant. A comparison
// with a min or max for a side becomes conditions on its arguments.
func unfold(e expr.Expr) expr.Expr {
	switch op := e.Op(); {
	case op == expr.OpNot:
		return negate(unfold(e.Arg(0)))
	case op.IsComparison() && isExtreme(e.Arg(0)):
		return unfoldExtreme(op, e.Arg(0), e.Arg(1))
	case op.IsComparison() && isExtreme(e.Arg(1)):
		return unfoldExtreme(mirrored[op], e.Arg(1), e.Arg(0))
	case op.IsLogical() || op == expr.OpConst:
		return e
	}
	return expr.Apply(expr.OpNe, e, expr.Zero)
}

func negate(e expr.Expr) expr.Expr {
	switch op := e.Op(); {
	case op.IsComparison():
		return expr.Apply(opposite[op], e.Args()...)
	case op == expr.OpAnd || op == expr.OpOr:
		return expr.Apply(opposite[op], not(e.Arg(0)), not(e.Arg(1)))
	}
	return not(e)
}

func isExtreme(e expr.Expr) bool { return e.Op() == expr.OpMin || e.Op() == expr.OpMax }

func unfoldExtreme(op expr.Op, extreme, bound expr.Expr) expr.Expr {
	a, b := extreme.Arg(0), extreme.Arg(1)
	within := expr.OpLe
	if extreme.Op() == expr.OpMin {
		within = expr.OpGe
	}
	versus := func(op expr.Op, x expr.Expr) expr.Expr { return expr.Apply(op, x, bound) }
	switch {
	case op == expr.OpNe:
		return negate(unfoldExtreme(expr.OpEq, extreme, bound))
	case op == expr.OpEq:
		return unfold(expr.Any(expr.All(versus(op, a), versus(within, b)), expr.All(versus(op, b), versus(within, a))))
	case (op == expr.OpLt || op == expr.OpLe) == (extreme.Op() == expr.OpMax):
		return unfold(expr.All(versus(op, a), versus(op, b)))
	}
	return unfold(expr.Any(versus(op, a), versus(op, b)))
}

// maxCases bounds the alternatives into which a premise is split.
const maxCases = 32

// cases splits a premise into alternatives, each a list of conditions that all hold. Only an or with
// an equality under it is split, since sampling reaches the others as they are.
func cases(premise expr.Expr) [][]expr.Expr {
	premise = unfold(premise)
	var split [][]expr.Expr
	switch {
	case premise.Op() == expr.OpAnd:
		rights := cases(premise.Arg(1))
		for _, left := range cases(premise.Arg(0)) {
			for _, right := range rights {
				split = append(split, slices.Concat(left, right))
			}
		}
	case premise.Op() == expr.OpOr:
		split = slices.Concat(cases(premise.Arg(0)), cases(premise.Arg(1)))
		if !slices.ContainsFunc(slices.Concat(split...), isEquality) {
			split = nil
		}
	}
	if split == nil || len(split) > maxCases {
		return [][]expr.Expr{{premise}}
	}
	return split
}

func isEquality(e expr.Expr) bool { return e.Op() == expr.OpEq }

// onlyEqualities reports whether a condition is a list of identities.
func onlyEqualities(e expr.Expr) bool {
	return !slices.ContainsFunc(conjuncts(e), func(part expr.Expr) bool { return !isEquality(part) })
}

// conjuncts lists the conditions that and joins.
func conjuncts(e expr.Expr) []expr.Expr {
	if e.Op() == expr.OpAnd {
		return append(conjuncts(e.Arg(0)), conjuncts(e.Arg(1))...)
	}
	return []expr.Expr{e}
}

func isUndefined(e expr.Expr) bool {
	value, constant := e.Float()
	return constant && math.IsNaN(value)
}

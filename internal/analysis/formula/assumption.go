package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// shares finds the parameters without a declared range that stand in a factor 1 - p and are at most 1.
// People seldom declare that an efficacy is a fraction, and every condition would have to allow for it.
func shares(m *model.Model) []int {
	factors := map[expr.Expr]bool{}
	for _, e := range expr.Nodes(m.Base().RHS...) {
		if e.Op() == expr.OpMul {
			factors[e.Arg(0)], factors[e.Arg(1)] = true, true
		}
	}
	var indices []int
	for i, p := range m.Params {
		if factors[expr.Sub(expr.One, p.Symbol)] && !p.Range.Declared && p.Range.Hi > 1 && p.Value >= 0 && p.Value <= 1 {
			indices = append(indices, i)
		}
	}
	return indices
}

// usualRanges are the parameters' ranges, with shares below 1.
func (b *Book) usualRanges() []model.Range {
	ranges := slices.Clone(b.ranges[:len(b.params)])
	for _, i := range b.shares {
		ranges[i].Hi = 1
	}
	return ranges
}

// Usual returns the book of the model as a reader would take it, and the assumptions that this makes:
// shares are at most 1, and parameters that conserve a total by being equal are so.
func (b *Book) Usual() (usual *Book, assumed []expr.Expr) {
	m, assumed := b.tied()
	if usual = b; assumed != nil {
		usual = For(m)
	}
	for _, i := range usual.shares {
		assumed = append(assumed, expr.Le(b.params[i], expr.One))
	}
	return usual, assumed
}

// tied identifies pairs of parameters, such as a birth and a death rate, that have the same value and so
// conserve a total. It lists those equalities.
func (b *Book) tied() (m *model.Model, ties []expr.Expr) {
	m, totals := b.model, len(b.Totals)
	wanted := len(m.Base().ReduceAt(m.ParamValues()).Totals)
	for from := 0; from < len(m.Params) && totals < wanted; from++ {
		for to := from + 1; to < len(m.Params) && totals < wanted; to++ {
			if m.Params[from].Value != m.Params[to].Value {
				continue
			}
			if tied := m.Tie(from, to); len(tied.Base().Reduce().Totals) > totals {
				m, totals = tied, len(tied.Base().Reduce().Totals)
				ties = append(ties, expr.Apply(expr.OpEq, b.params[from], b.params[to]))
			}
		}
	}
	return m, ties
}

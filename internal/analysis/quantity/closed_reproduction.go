package quantity

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// reproductionFormulas are those at the disease-free state that the model's own values select, or nil.
func (sc *Scope) reproductionFormulas(ctx context.Context) *formula.Reproduction {
	return derived(ctx, sc, "R0 formulas", func() *formula.Reproduction {
		r0, err := sc.book().Reproduction(ctx, sc.Model.ParamValues())
		if err != nil {
			return nil
		}
		return r0
	})
}

// branchOfContinuum is the one of a continuum of disease-free states that R0 uses.
func (sc *Scope) branchOfContinuum(ctx context.Context, all *formula.Equilibria) ([]branch, bool) {
	if all == nil || all.Missing != nil || len(all.Families) != 1 || !all.Families[0].Continuum() {
		return nil, false
	}
	r0 := sc.reproductionFormulas(ctx)
	if r0 == nil || sc.leavesStateOpen(r0) {
		return nil, false
	}
	return []branch{sc.newBranch(nil, r0.State)}, true
}

// leavesStateOpen reports that R0 does not depend on the disease-free state, which has no formula.
func (sc *Scope) leavesStateOpen(r0 *formula.Reproduction) bool {
	return slices.ContainsFunc(r0.State, func(e expr.Expr) bool { return e.Valid() && sc.moving(e) != "" })
}

// selects is the condition that, of several branches, the site is the one with that state.
func (c *closedSite) selects(state []expr.Expr) expr.Expr {
	all := expr.One
	for i, e := range state {
		if len(c.branches) > 1 && e.Valid() && c.state[i] != e {
			all = expr.All(all, expr.Le(expr.Abs(expr.Sub(e, c.state[i])), expr.Mul(expr.Num(1e-9), expr.Abs(e))))
		}
	}
	return all
}

// closedReproduction is the number of the strain that holds a state, or the greatest for -1.
func (sc *Scope) closedReproduction(ctx context.Context, state int) closedForm {
	r0, site := sc.reproductionFormulas(ctx), sc.closedSite(ctx, DiseaseFree)
	if r0 == nil || (site == nil && !sc.leavesStateOpen(r0)) {
		return closedForm{}
	}
	regular, selected := expr.One, expr.One
	if site != nil && !sc.leavesStateOpen(r0) {
		regular, selected = expr.All(site.regular, site.exists), site.selects(r0.State)
	}
	var value expr.Expr
	for _, strain := range r0.Strains {
		switch {
		case state >= 0 && !slices.Contains(strain.States, state):
			continue
		case !strain.Formula.Valid():
			return closedForm{}
		}
		number := strain.Formula
		if regular = expr.All(regular, sc.regular(number), expr.Le(expr.Zero, number)); value.Valid() {
			number = expr.Max(value, number)
		}
		value = number
	}
	if !value.Valid() || sc.moving(value) != "" {
		return closedForm{}
	}
	return closedForm{expr.If(selected, value, undefined), expr.All(regular, selected)}
}

// closedThreshold solves R0 = 1 where R0, or its square, is a ratio of functions linear in the parameter.
func (sc *Scope) closedThreshold(ctx context.Context, a Atom) closedForm {
	const work = 300_000
	r0, p := sc.closed(ctx, Atom{Kind: R0, I: -1}), sc.Model.Params[a.I]
	if a.Landmark != "threshold" || !r0.value.Valid() {
		return closedForm{}
	}
	var value expr.Expr
	power := r0.value
	if power.Op() == expr.OpSqrt {
		power = power.Arg(0)
	}
	// Past the budget, the numerical route remains.
	_ = algebra.Run(ctx, work, func(r *algebra.Ring) {
		if gap := r.From(power).Sub(r.Int(1)); !gap.IsZero() && gap.Degree(p.Symbol) == 1 {
			coefficients := gap.Numerator().Coefficients(p.Symbol)
			value = coefficients[0].Div(coefficients[1]).Neg().Expr()
		}
	})
	if !value.Valid() {
		return closedForm{}
	}
	admissible := within(value, p.Range.Lo, p.Range.Hi)
	there := r0.regular.Substitute(map[expr.Expr]expr.Expr{p.Symbol: value})
	return closedForm{expr.If(admissible, value, undefined), expr.All(sc.regular(value), expr.Any(expr.Apply(expr.OpNot, admissible), there))}
}

// Formula is the i-th quantity in the parameters alone, by the closed forms that hold at params: the
// strain that dominates there, and the root that is the equilibrium there.
func (s *Set) Formula(ctx context.Context, i int, params []float64) (expr.Expr, bool) {
	sc := s.scope
	graph := sc.atStart(s.Exprs[i : i+1])
	closed, at := sc.Inline(ctx, graph...)[0], map[expr.Expr]float64{}
	for k, symbol := range sc.Model.ParamSymbols() {
		at[symbol] = params[k]
	}
	if len(sc.Atoms(closed)) > 0 || sc.trusted(ctx, graph).Value(at) != 1 || math.IsNaN(closed.Value(at)) {
		return expr.Expr{}, false
	}
	typed := expr.Nodes(graph...)
	return expr.Rewrite([]expr.Expr{closed}, func(e expr.Expr) expr.Expr {
		switch {
		case slices.Contains(typed, e):
			return e
		case e.Op() == expr.OpIf && e.Arg(0).Value(at) != 0, e.Op() == expr.OpMax && e.Arg(0).Value(at) < e.Arg(1).Value(at):
			return e.Arg(1)
		case e.Op() == expr.OpIf:
			return e.Arg(2)
		case e.Op() == expr.OpMax:
			return e.Arg(0)
		}
		return e
	})[0], true
}

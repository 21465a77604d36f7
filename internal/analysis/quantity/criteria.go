package quantity

import (
	"context"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// criteria says that all roots of a polynomial are stable, that all are unstable, and that one lies
// on the boundary. The last two may be missing.
type criteria struct{ stable, unstable, critical expr.Expr }

// criteriaOf treats x + a[0], and x² + a[0] x + a[1].
func criteriaOf(a []expr.Expr, discrete bool) criteria {
	positive := func(e expr.Expr) expr.Expr { return expr.Lt(expr.Zero, e) }
	negative := func(e expr.Expr) expr.Expr { return expr.Lt(e, expr.Zero) }
	zero := func(e expr.Expr) expr.Expr { return expr.Apply(expr.OpEq, e, expr.Zero) }
	switch {
	case !discrete && len(a) == 1:
		return criteria{positive(a[0]), negative(a[0]), zero(a[0])}
	case !discrete:
		return criteria{
			stable:   expr.All(positive(a[0]), positive(a[1])),
			unstable: expr.All(negative(a[0]), positive(a[1])),
			critical: expr.Any(zero(a[1]), expr.All(zero(a[0]), positive(a[1]))),
		}
	case len(a) == 1:
		atOne, atMinusOne := expr.Add(expr.One, a[0]), expr.Sub(expr.One, a[0])
		return criteria{
			stable:   expr.All(positive(atOne), positive(atMinusOne)),
			unstable: expr.Any(negative(atOne), negative(atMinusOne)),
			critical: expr.Any(zero(atOne), zero(atMinusOne)),
		}
	}
	atOne, atMinusOne := expr.Sum(expr.One, a[0], a[1]), expr.Sum(expr.One, expr.Neg(a[0]), a[1])
	excess, outside := expr.Sub(a[1], expr.One), expr.All(positive(atOne), positive(atMinusOne))
	return criteria{
		stable:   expr.All(outside, negative(excess)),
		unstable: expr.Any(expr.All(outside, positive(excess)), expr.All(negative(atOne), negative(atMinusOne))),
		critical: expr.Any(zero(atOne), zero(atMinusOne), expr.All(zero(excess), outside)),
	}
}

// siteCriteria joins the criteria of the factors of the characteristic polynomial, for a site with
// one rational branch.
func (sc *Scope) siteCriteria(ctx context.Context, site Site) criteria {
	c := sc.closedSite(ctx, site)
	if c == nil || len(c.branches) != 1 || c.branches[0].family == nil || len(c.branches[0].family.Unknowns) > 0 || sc.caputoOrder().Valid() {
		return criteria{}
	}
	spectrum, err := c.branches[0].family.Stability(ctx, nil)
	if err != nil {
		return criteria{}
	}
	at := expr.Bind(sc.Model.StateSymbols(), c.branches[0].state)
	all, low := criteria{expr.One, expr.One, expr.Zero}, true
	for _, factor := range spectrum.Factors {
		if factor.Missing != nil {
			return criteria{}
		}
		coefficients := expr.SubstituteAll(factor.Coefficients, at)
		if factor.Degree > 2 {
			all.stable, low = expr.All(all.stable, stableFactor(factor, coefficients)), false
			continue
		}
		own := criteriaOf(coefficients, sc.Model.Discrete)
		all = criteria{expr.All(all.stable, own.stable), expr.All(all.unstable, own.unstable), expr.Any(all.critical, own.critical)}
	}
	if !low {
		return criteria{stable: all.stable}
	}
	return all
}

func stableFactor(factor formula.Factor, coefficients []expr.Expr) expr.Expr {
	all := expr.One
	for _, condition := range factor.Conditions {
		all = expr.All(all, condition.Test.Substitute(expr.Bind(factor.Names, coefficients)))
	}
	return all
}

// Provable reports that a proof may rest on what Exact writes for a site. That no formula describes an
// equilibrium does not exclude it at special parameter values, and formulas that were found by taking
// shares to be below 1 say nothing above it.
func (sc *Scope) Provable(ctx context.Context, site Site) bool {
	c := sc.closedSite(ctx, site)
	return c == nil || (c.exists != expr.Zero &&
		!slices.ContainsFunc(c.branches, func(b branch) bool { return b.family != nil && b.family.NeedsShares() }))
}

// Exact is Inline, and also writes the predicates as inequalities where that can be done.
func (sc *Scope) Exact(ctx context.Context, graphs ...expr.Expr) []expr.Expr {
	not := func(e expr.Expr) expr.Expr { return expr.Apply(expr.OpNot, e) }
	conditions := map[expr.Expr]expr.Expr{}
	for _, a := range sc.Atoms(graphs...) {
		if !a.Kind.IsPredicate() || a.Kind == Attracts {
			continue
		}
		c := sc.siteCriteria(ctx, a.Site)
		condition := map[Kind]expr.Expr{Sink: c.stable, Source: c.unstable, NonHyperbolic: c.critical}[a.Kind]
		if a.Kind == Saddle && c.critical.Valid() {
			condition = expr.All(not(c.stable), not(c.unstable), not(c.critical))
		}
		if condition.Valid() {
			conditions[expr.Lt(expr.Zero, sc.Symbol(a))] = condition
		}
	}
	return sc.Inline(ctx, expr.SubstituteAll(graphs, conditions)...)
}

package quantity

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// branch is an equilibrium in closed form. A counter's coordinate is undefined.
type branch struct {
	family     *formula.Family
	state      []expr.Expr
	admissible expr.Expr
}

// closedSite is a site in closed form: the choice among its branches, written out as a graph.
type closedSite struct {
	branches []branch
	exists   expr.Expr
	state    []expr.Expr // undefined where there is none
	// regular is false where a formula is singular, and accurate where it cancels in floating point.
	regular, accurate expr.Expr
}

func (sc *Scope) newBranch(f *formula.Family, point []expr.Expr) branch {
	b := branch{family: f, state: slices.Clone(point), admissible: expr.One}
	for i, e := range point {
		if bounds := sc.Model.States[i].Range; e.Valid() {
			b.admissible = expr.All(b.admissible, isReal(e), within(e, bounds.Lo, bounds.Hi))
		} else {
			b.state[i] = undefined
		}
	}
	if f != nil {
		b.admissible = expr.All(b.admissible, expr.All(expr.SubstituteAll(f.Provided, expr.Bind(sc.Model.StateSymbols(), b.state))...))
	}
	return b
}

// branches lists those of the families that keep accepts. ok is false unless all are explicit.
func (sc *Scope) branches(all *formula.Equilibria, keep func(*formula.Family) bool) (list []branch, ok bool) {
	if all == nil || all.Missing != nil {
		return nil, false
	}
	for _, f := range all.Families {
		if !keep(f) {
			continue
		}
		if f.Points == nil {
			return nil, false
		}
		for _, point := range f.Points {
			list = append(list, sc.newBranch(f, point))
		}
	}
	return list, true
}

// closedSite returns nil for a site without a closed form.
func (sc *Scope) closedSite(ctx context.Context, site Site) *closedSite {
	return derived(ctx, sc, site, func() *closedSite {
		solve := sc.book().Equilibria
		if site == DiseaseFree {
			solve = sc.book().DiseaseFree
		}
		all, _ := solve(ctx)
		list, ok := sc.branches(all, func(f *formula.Family) bool {
			return site.admits(sc.Model, func(i int) bool { return f.State[i] != expr.Zero })
		})
		if !ok && site == DiseaseFree {
			list, ok = sc.branchOfContinuum(ctx, all)
		}
		if !ok {
			return nil
		}
		if c := sc.choose(site, list); c != nil && sc.agreesWithSolver(ctx, site, c) {
			return c
		}
		return nil
	})
}

// agreesWithSolver compares a closed form with the numerical route at the model's own values. Those
// may be special, as when births equal deaths, and then so are most points near them that a user asks for.
func (sc *Scope) agreesWithSolver(ctx context.Context, site Site, c *closedSite) bool {
	probe := sc.Probe()
	probe.MoveTo(sc.Model.ParamValues())
	found := probe.site(ctx, site)
	values := expr.Compile(append([]expr.Expr{expr.All(c.regular, c.accurate), c.exists}, c.state...), sc.Model.ParamSymbols()).Eval(nil, probe.params)
	switch {
	case found.special != nil:
		return false
	case found.state == nil || values[0] == 0:
		return true
	}
	return values[1] == 1 && (equilibrium.Same(found.state, values[2:]) || (site != DiseaseFree && !found.continuum))
}

// choose writes out the rule that picks one of several equilibria.
func (sc *Scope) choose(site Site, list []branch) *closedSite {
	m := sc.Model
	c := &closedSite{branches: list, exists: expr.Zero, state: slices.Repeat([]expr.Expr{undefined}, len(m.States))}
	best, bestStable := expr.Zero, expr.Zero
	var coordinates []expr.Expr
	for _, b := range list {
		stable := expr.One
		if site == DiseaseFree && len(list) > 1 {
			if stable = sc.stableWithoutInfection(b.state); !stable.Valid() {
				return nil
			}
		}
		here, size := expr.All(b.admissible, sc.belongs(site, b.state)), sc.size(site, b.state)
		better := expr.Any(expr.Lt(bestStable, stable), expr.All(expr.Le(bestStable, stable), expr.Lt(best, size)))
		taken := expr.All(here, expr.Any(expr.Apply(expr.OpNot, c.exists), better))
		for i, e := range b.state {
			c.state[i] = expr.If(taken, e, c.state[i])
		}
		c.exists, best, bestStable = expr.Any(c.exists, here), expr.If(taken, size, best), expr.If(taken, stable, bestStable)
		coordinates = append(coordinates, b.state...)
	}
	c.regular = sc.regular(coordinates...)
	c.accurate = expr.All(accurateDivisors(coordinates...), each(coordinates, accurate), each(arguments(expr.OpSqrt, 0, coordinates...), accurate))
	return c
}

// belongs is the condition that the coordinates which make a branch one of the site's are positive.
func (sc *Scope) belongs(site Site, state []expr.Expr) expr.Expr {
	var positive []expr.Expr
	for i, e := range state {
		if e != expr.Zero && e != undefined && (site == Interior || slices.Contains(sc.Model.Infected, i)) {
			positive = append(positive, expr.Lt(expr.Zero, e))
		}
	}
	if site == Endemic {
		return expr.Any(positive...)
	}
	return expr.All(positive...)
}

// ranked lists the states whose sum decides between equilibria: the infected, or else all.
func (sc *Scope) ranked(site Site) []int {
	if site != DiseaseFree && len(sc.Model.Infected) > 0 {
		return sc.Model.Infected
	}
	var all []int
	for i := range sc.Model.States {
		if !slices.Contains(sc.balance().Counters, i) {
			all = append(all, i)
		}
	}
	return all
}

func (sc *Scope) size(site Site, state []expr.Expr) expr.Expr {
	return expr.Sum(pick(state, sc.ranked(site))...)
}

// stableWithoutInfection is that condition for the equations as typed. It is not valid for more than
// two uninfected states.
func (sc *Scope) stableWithoutInfection(state []expr.Expr) expr.Expr {
	r := sc.balance()
	var healthy []int
	for k, i := range r.Kept {
		if !slices.Contains(sc.Model.Infected, i) {
			healthy = append(healthy, k)
		}
	}
	at := expr.Bind(sc.Model.StateSymbols(), state)
	block := expr.Jacobian(pick(r.Model.RHS, healthy), pick(r.Model.StateSymbols(), healthy))
	for i, row := range block {
		block[i] = expr.SubstituteAll(row, at)
	}
	switch len(block) {
	case 1:
		return criteriaOf([]expr.Expr{expr.Neg(block[0][0])}, r.Model.Discrete).stable
	case 2:
		return criteriaOf([]expr.Expr{expr.Neg(expr.Add(block[0][0], block[1][1])), determinant(block)}, r.Model.Discrete).stable
	}
	return expr.Expr{}
}

// locateClosed fills in a site from its closed form, if it has one.
func (p *Probe) locateClosed(ctx context.Context, site Site, s *siteState) bool {
	type key struct{ Site }
	if p.tools[key{site}] == nil && p.scope.closedSite(ctx, site) == nil {
		return false
	}
	values := own(p, key{site}, func() *expr.Function {
		c := p.scope.closedSite(context.WithoutCancel(ctx), site)
		return expr.Compile(append([]expr.Expr{c.exists}, c.state...), p.scope.Model.ParamSymbols())
	}).Eval(nil, p.params)
	if s.absent = values[0] == 0; s.absent {
		s.reason = site.Absent()
	} else {
		s.state = values[1:]
	}
	return true
}

// closedMotions differentiates a site's closed form by each parameter. It is nil without one.
func (p *Probe) closedMotions(ctx context.Context, site Site) [][]float64 {
	c, m := p.scope.closedSite(ctx, site), p.scope.Model
	if c == nil {
		return nil
	}
	motion := p.tangent(string(site), m, func() []expr.Expr { return c.state }, make([]float64, len(m.States)))
	motions := make([][]float64, len(m.Params))
	for k := range motions {
		motions[k] = motion(make([]float64, len(m.States)), k)
	}
	return motions
}

// allBranches has, for each equilibrium in turn, whether it is admissible and its states. It is nil
// unless all have closed forms.
func (sc *Scope) allBranches(ctx context.Context) []expr.Expr {
	return derived(ctx, sc, "all branches", func() (graphs []expr.Expr) {
		if len(sc.Model.Base().ReduceAt(sc.Model.ParamValues()).Totals) > len(sc.balance().Totals) {
			return nil
		}
		all, _ := sc.book().Equilibria(ctx)
		list, _ := sc.branches(all, func(*formula.Family) bool { return true })
		for _, b := range list {
			graphs = append(append(graphs, b.admissible), b.state...)
		}
		return graphs
	})
}

// closedEquilibria lists every admissible equilibrium from the closed forms. ok is false without them.
func (p *Probe) closedEquilibria(ctx context.Context) (states [][]float64, ok bool) {
	sc, graphs := p.scope, p.scope.allBranches(ctx)
	if graphs == nil {
		return nil, false
	}
	values := own(p, "all equilibria", func() *expr.Function { return expr.Compile(graphs, sc.Model.ParamSymbols()) }).Eval(nil, p.params)
	for row := range slices.Chunk(values, 1+len(sc.Model.States)) {
		if row[0] == 1 && !slices.ContainsFunc(sc.kept(row[1:]), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			states = append(states, row[1:])
		}
	}
	return states, true
}

package quantity

import (
	"context"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// No atom has a closed form, so all take the numerical route.
type closedSite struct{ exists expr.Expr }

func (sc *Scope) closedSite(context.Context, Site) *closedSite         { return nil }
func (sc *Scope) allBranches(context.Context) []expr.Expr              { return nil }
func (sc *Scope) trusted(context.Context, []expr.Expr) expr.Expr       { return expr.One }
func (sc *Scope) Inline(_ context.Context, g ...expr.Expr) []expr.Expr { return g }
func (p *Probe) locateClosed(context.Context, Site, *siteState) bool   { return false }
func (p *Probe) closedMotions(context.Context, Site) [][]float64       { return nil }
func (p *Probe) closedEquilibria(context.Context) ([][]float64, bool)  { return nil, false }

// Formula is the i-th quantity in the parameters alone.
func (s *Set) Formula(_ context.Context, i int, _ []float64) (expr.Expr, bool) {
	return s.Exprs[i], len(s.scope.Atoms(s.Exprs[i])) == 0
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

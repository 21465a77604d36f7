package quantity

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// solved is what the numerical solvers have found at a probe's point.
type solved struct {
	equilibria []equilibrium.Point
	listed     bool
	attractor  *attractor.Attractor
	landmarks  map[Atom]found
}

func (p *Probe) solver() *equilibrium.Solver {
	solver := own(p, "solver", func() *equilibrium.Solver {
		solver, _ := equilibrium.NewSolver(p.scope.Model) // reading a site has checked the model
		return solver
	})
	if solver.Effort = 1; p.Hasty {
		solver.Effort = 0.25
	}
	return solver
}

// search lists the equilibria of the equations as typed. Only the end of ctx can make it fail.
func (p *Probe) search(ctx context.Context) []equilibrium.Point {
	if !p.solved.listed {
		set, err := p.solver().All(ctx, p.params)
		p.solved.equilibria = slices.DeleteFunc(set.Points, func(point equilibrium.Point) bool { return point.Spurious })
		p.solved.listed = err == nil
		for _, point := range p.solved.equilibria {
			p.scope.blankCounters(point.State)
		}
	}
	return p.solved.equilibria
}

func (sc *Scope) blankCounters(state []float64) {
	for _, i := range sc.balance().Counters {
		state[i] = math.NaN()
	}
}

// Equilibria lists all the states of each admissible equilibrium. A counter's is NaN.
func (p *Probe) Equilibria(ctx context.Context) [][]float64 {
	if p.Closed {
		if states, ok := p.closedEquilibria(ctx); ok {
			return states
		}
	}
	var states [][]float64
	for _, point := range p.search(ctx) {
		states = append(states, point.State)
	}
	return states
}

// locate fills in a site by the numerical solver.
func (p *Probe) locate(ctx context.Context, site Site, s *siteState) {
	var point equilibrium.Point
	if site == DiseaseFree {
		var err error
		if point, err = p.solver().DiseaseFree(ctx, p.params); err != nil && !errors.Is(err, equilibrium.ErrNoDiseaseFree) {
			s.reason = err.Error()
			return
		} else if err == nil {
			p.scope.blankCounters(point.State)
		}
	} else {
		points := p.search(ctx)
		if best := p.scope.best(site, len(points), func(i int) []float64 { return points[i].State }); best >= 0 {
			point = points[best]
		}
	}
	if s.state, s.absent = point.State, point.State == nil; s.absent {
		s.reason = site.Absent()
	}
	if len(point.Eigenvalues) > 0 && len(point.Eigenvalues) < len(p.scope.Reduction().Kept) {
		s.special = point.Eigenvalues
	}
	s.continuum = point.Continuum > 0
}

// best is the index of the state that stands for a site other than the disease-free one, or -1.
func (sc *Scope) best(site Site, count int, state func(int) []float64) int {
	best, most := -1, math.Inf(-1)
	for k := range count {
		x, size := state(k), 0.0
		for _, i := range sc.ranked(site) {
			size += x[i]
		}
		if size > most && sc.belongsAt(site, x) {
			best, most = k, size
		}
	}
	return best
}

func (sc *Scope) belongsAt(site Site, state []float64) bool {
	return site.admits(sc.Model, func(i int) bool { return !(state[i] <= 0) })
}

// Enumerate lists the equilibria by exact algebra. complete is false where that cannot show that it
// has them all.
func (p *Probe) Enumerate(ctx context.Context) (states [][]float64, complete bool) {
	found, err := p.scope.book().Enumerate(ctx, p.params)
	return found.States, err == nil && found.Incomplete == nil
}

// Absent reports whether no listed equilibrium belongs to the site.
func (sc *Scope) Absent(site Site, states [][]float64) bool {
	return !slices.ContainsFunc(states, func(state []float64) bool { return sc.belongsAt(site, state) })
}

// Cost estimates the microseconds that the atoms of the graphs take at one point, for a Probe that
// is Closed and Hasty.
func (sc *Scope) Cost(ctx context.Context, graphs ...expr.Expr) float64 {
	n := float64(len(sc.Model.States))
	spectrum, search := 2+n*n*(0.5+n/60), 400+25*n*n
	if n <= 2 {
		spectrum = 1
	}
	parts := map[any]float64{}
	for _, a := range sc.Atoms(graphs...) {
		switch root := sc.root(a); {
		case root.Kind == R0 || root.Kind == BranchSlope:
			parts[root] = 5 + spectrum/2
			if sc.closedSite(ctx, DiseaseFree) == nil {
				parts[DiseaseFree] = search / 4
			}
		case root.Kind.OnSite():
			parts[[2]any{root.Site, "spectrum"}] = spectrum
			if root.Kind == Attracts {
				parts["rivals"] = spectrum
			}
			if sc.closedSite(ctx, root.Site) == nil || (root.Kind == Attracts && sc.allBranches(ctx) == nil) {
				parts["search"] = search
			}
		case root.Kind.onOrbit():
			parts[root] = 500 * n
		case root.Landmark == "threshold":
			parts[root.Landmark] = 2000 * n * n
		default:
			parts[root.Landmark] = 5000 * n * n
		}
	}
	total := 0.0
	for _, part := range slices.Sorted(maps.Values(parts)) {
		total += part
	}
	return total
}

package quantity

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
)

// excludes shows that a site has no equilibrium where the equations are not rational, but come down
// to one in a single unknown. It cuts the unknown's range into pieces, on each of which the equation
// cannot hold or some state is out of range. Values beyond 1e300 are not considered.
func (e *Enclosure) excludes(site Site) bool {
	all, err := e.scope.book().Equilibria(e.ctx)
	if err != nil || all.Missing != nil {
		return false
	}
	for _, f := range all.Families {
		if site.admits(e.scope.Model, func(i int) bool { return f.State[i] != expr.Zero }) && !e.excludesFamily(site, f) {
			return false
		}
	}
	return true
}

func (e *Enclosure) excludesFamily(site Site, f *formula.Family) bool {
	const maxPieces, smallest, largest = 1500, 1e-300, 1e300
	m := e.scope.Model
	b := e.scope.newBranch(f, f.State)
	possible := expr.All(b.admissible, e.scope.belongs(site, b.state))
	if len(f.Unknowns) == 0 {
		return e.Of(possible).IsZero()
	}
	state := slices.Index(m.StateSymbols(), f.Unknowns[0])
	if len(f.Unknowns) > 1 || len(f.Equations) != 1 || state < 0 || m.States[state].Range.Lo < 0 {
		return false
	}
	possible = expr.All(expr.Apply(expr.OpEq, f.Equations[0], expr.Zero), possible)
	pieces := [][2]float64{{0, smallest}, {smallest, largest}}
	for count := 0; len(pieces) > 0; count++ {
		lo, hi := pieces[0][0], pieces[0][1]
		pieces = pieces[1:]
		box := interval.Hull(interval.Around(lo, 0), interval.Around(hi, 0))
		if interval.At(append(m.ParamSymbols(), f.Unknowns[0]), append(slices.Clone(e.params), box)).Of(possible).IsZero() {
			continue
		}
		if count > maxPieces || lo == 0 || e.ctx.Err() != nil {
			return false
		}
		middle := math.Sqrt(lo) * math.Sqrt(hi)
		pieces = append(pieces, [2]float64{lo, middle}, [2]float64{middle, hi})
	}
	return true
}

package quantity

import (
	"cmp"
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
	if err != nil || all.Missing != nil || !e.Of(e.scope.regular()).IsTrue() {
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
	const maxPieces, smallest, largest = 600, 1e-100, 1e300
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
	gap, slope := f.Equations[0], f.Equations[0].Derivative(f.Unknowns[0])
	over := func(lo, hi float64) *interval.Evaluator {
		box := interval.Hull(interval.Around(lo, 0), interval.Around(hi, 0))
		return interval.At(append(m.ParamSymbols(), f.Unknowns[0]), append(slices.Clone(e.params), box))
	}
	empty := func(lo, hi float64) bool {
		whole := over(lo, hi)
		if whole.Of(gap).Sign() != 0 || whole.Of(possible).IsZero() {
			return true
		}
		// A monotone gap has no root between ends of one sign, nor a second one after a root at an end.
		first := over(lo, lo)
		return whole.Of(slope).Sign() != 0 &&
			(first.Of(gap).Sign()*over(hi, hi).Of(gap).Sign() > 0 || (first.Of(gap).IsZero() && first.Of(possible).IsZero()))
	}
	pieces := [][2]float64{{0, 1}, {1, largest}}
	for count := 0; len(pieces) > 0; count++ {
		lo, hi := pieces[0][0], pieces[0][1]
		if pieces = pieces[1:]; empty(lo, hi) {
			continue
		}
		if count > maxPieces || hi < smallest || e.ctx.Err() != nil {
			return false
		}
		middle := cmp.Or(math.Sqrt(lo)*math.Sqrt(hi), hi/16)
		pieces = append(pieces, [2]float64{lo, middle}, [2]float64{middle, hi})
	}
	return true
}

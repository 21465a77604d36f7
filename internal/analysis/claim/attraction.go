package claim

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
)

// An equilibrium fails to attract every positive start if it is unstable, if another equilibrium is
// positive or is a sink, or if an orbit ends elsewhere. Nothing here can show that it does attract.

func (s *statement) attractionNote() string {
	if s.scope.Model.Derivative != nil {
		return "attraction was tested against instability and other equilibria"
	}
	return "attraction was tested against instability, other equilibria and some orbits"
}

// attractionMargin is negative where the equilibria show that a site does not attract.
func attractionMargin(ctx context.Context, probe *quantity.Probe, site quantity.Site) float64 {
	state := probe.Equilibrium(ctx, site)
	least := probe.Value(ctx, quantity.Atom{Kind: quantity.Sink, Site: site}).X
	if least < 0 || math.IsNaN(least) {
		return least
	}
	least = max(least, 2*clearance)
	for _, other := range probe.Equilibria(ctx) {
		switch {
		case sameState(state, other):
		case allPositive(other):
			return -1
		default:
			if sink := probe.Grade(quantity.Sink, other); sink != 0 && !math.IsNaN(sink) {
				least = min(least, -sink)
			}
		}
	}
	return least
}

// sameState and allPositive pass over counters, whose coordinates are NaN.
func sameState(a, b []float64) bool {
	for i := range a {
		if math.Abs(a[i]-b[i]) > 1e-7*max(math.Abs(a[i]), math.Abs(b[i])) {
			return false
		}
	}
	return true
}

func allPositive(state []float64) bool {
	return !slices.ContainsFunc(state, func(x float64) bool { return x <= 0 })
}

// attraction is -1 where a site certainly does not attract, and else open.
func (x *examination) attraction(site quantity.Site) interval.Interval {
	if x.repels(site) || x.hasRival(site) || (x.followOrbits && x.hasStray(site)) {
		return interval.Int(-1)
	}
	return quantity.Open
}

// repels reports an unstable direction, which confines the orbits that arrive to a set without volume.
// That takes a map that is locally invertible: max(0, x) can send a whole region to one point.
func (x *examination) repels(site quantity.Site) bool {
	m, spectrum := x.scope.Model, x.Eigenvalues(site)
	if m.Discrete {
		kinks := []expr.Op{expr.OpIf, expr.OpMin, expr.OpMax, expr.OpFloor, expr.OpAbs, expr.OpMod}
		moves := expr.Holds(m.StateSymbols()...)
		if slices.ContainsFunc(expr.Nodes(m.RHS...), func(e expr.Expr) bool { return slices.Contains(kinks, e.Op()) && moves(e) }) ||
			slices.ContainsFunc(spectrum, func(z interval.Complex) bool { return z.Abs().Sign() == 0 }) {
			return false
		}
	}
	return x.Classify(spectrum).Unstable > 0
}

func (x *examination) hasRival(site quantity.Site) bool {
	params, _, _ := split(x.scope.Model, interval.Floats(x.point))
	probe, own := x.scope.Probe(), x.Equilibrium(site)
	probe.Closed = true
	probe.MoveTo(params)
	for _, guess := range probe.Equilibria(x.ctx) {
		state := x.Verify(guess)
		if state == nil || !differs(own, state) {
			continue
		}
		spectrum := x.Spectrum(state)
		rival := x.describe("", state, spectrum)
		if allPositive(rival.State) || rival.Stability == "sink" {
			x.against.Equilibria = append(x.against.Equilibria, rival)
		}
		if rival.Stability == "sink" && len(x.scope.Reduction().Totals) == 0 {
			x.against.Start, x.against.Fate = startBeside(rival.State), "ends at the other sink"
		}
	}
	return len(x.against.Equilibria) > 0
}

// startBeside is a positive state close to an equilibrium.
func startBeside(state []float64) []float64 {
	smallest := math.Inf(1)
	for _, x := range state {
		if x != 0 && !math.IsNaN(x) {
			smallest = min(smallest, math.Abs(x))
		}
	}
	start := make([]float64, len(state))
	for i, x := range state {
		start[i] = cmp.Or(roundTo(x, 10), roundTo(1e-9*min(smallest, 1e3), 1))
	}
	return start
}

func differs(a, b []interval.Interval) bool {
	for i := range a {
		if a[i].Sub(b[i]).Sign() != 0 {
			return true
		}
	}
	return false
}

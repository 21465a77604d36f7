package claim

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// The orbits that test attraction.
const (
	orbitPoints  = 24 // at an effort of 1
	startsAPoint = 5
	quickSteps   = 20_000 // of the integrator, in a first look
	// An orbit counts as elsewhere only after relaxations times the slowest time of the equilibrium,
	// which may be at most maxIterations of a map, or maxRadians of a flow's oscillation about it.
	relaxations   = 100
	maxIterations = 1e6
	maxRadians    = 2e4
	// maxLongLooks bounds the orbits of one claim that are followed that far in vain.
	maxLongLooks = 4
)

// seekOrbits follows orbits at the points where the equilibrium is least damped, and at typical ones.
func (t *trial) seekOrbits() (refuted bool) {
	if !t.uses(quantity.Attracts, t.conclusion) {
		return false
	}
	for _, h := range t.searches {
		count := max(t.scaled(orbitPoints)/len(t.searches), 2)
		typical := slices.Clone(h.typical)
		slices.SortStableFunc(typical, func(a, b sample) int { return cmp.Compare(remoteness(a.position), remoteness(b.position)) })
		for _, s := range slices.Concat(typical[:min(len(typical), count*3/4)], h.promising.samples[:min(len(h.promising.samples), count/4)]) {
			point := h.place.Eval(nil, s.position)
			if s.meets() && t.ctx.Err() == nil && h.confirm(point, true) != nil {
				t.longLooks = -maxLongLooks // rounding the point takes some more
				return h.refuteAt(point, true)
			}
		}
	}
	return false
}

// hasStray looks for a positive start whose orbit certainly does not end at the site.
func (x *examination) hasStray(site quantity.Site) bool {
	params, _, _ := split(x.scope.Model, interval.Floats(x.point))
	solver, err := orbit.New(x.scope.Model, orbit.Query{}, orbit.Options{RTol: 1e-7, MaxSteps: quickSteps})
	if err != nil || x.scope.Model.Derivative != nil {
		return false
	}
	state := interval.Floats(x.Equilibrium(site))
	time, affordable := x.relaxationTime(site)
	for _, start := range x.starts(params, state) {
		o, err := solver.One(x.ctx, orbit.Run{Params: params, Starts: start, To: time})
		switch {
		case err != nil:
		case o.Status == orbit.Diverged || o.Status == orbit.Undefined:
			if x.scope.Model.Discrete && x.escapes(start) || !x.scope.Model.Discrete && x.blowsUp(params, start) {
				x.against.Start, x.against.Fate = start, "grows without bound"
				return true
			}
		case o.Status.Failed() || (o.Underflow.Seen && !x.scope.Model.Discrete):
			// A flow that is too long to follow once, or has lost a state, can show nothing.
		case affordable && x.longLooks < maxLongLooks && !isBeside(o.State, state, start):
			if fate := x.fate(params, start, time); fate != "" {
				x.against.Start, x.against.Fate = start, fate
				return true
			}
			x.longLooks++
		}
	}
	return false
}

// isBeside reports that an orbit has covered nearly all the way from its start to an equilibrium.
func isBeside(end, equilibrium, start []float64) bool {
	left, whole := 0.0, 0.0
	for i, target := range equilibrium {
		if !math.IsNaN(target) {
			left, whole = max(left, math.Abs(end[i]-target)), max(whole, math.Abs(start[i]-target))
		}
	}
	return left <= 1e-5*whole
}

// starts are the model's own, and others scattered over the size of the equilibrium. They are positive,
// admissible and have the model's conserved totals.
func (x *examination) starts(params, state []float64) [][]float64 {
	m, r := x.scope.Model, x.scope.Reduction()
	own := m.StartValues(params)
	size := cmp.Or(linalg.MaxAbs(slices.DeleteFunc(slices.Clone(state), math.IsNaN)), linalg.MaxAbs(own), 1)
	random := rand.New(rand.NewPCG(1, 1))
	var found [][]float64
	for try := 0; try < 20*startsAPoint && len(found) < startsAPoint; try++ {
		start := slices.Clone(own)
		for i := range start {
			if try > 0 || start[i] <= 0 {
				top := [...]float64{0, 0, 1.5, 0.5, 3}[try%startsAPoint] // in orders of magnitude above the size
				start[i] = roundTo(size*math.Pow(10, top-3*random.Float64()*random.Float64()), 2)
			}
		}
		values := map[expr.Expr]float64{}
		for i, value := range slices.Concat(params, start) {
			values[x.variables[i].symbol] = value
		}
		admissible := true
		for i, coordinate := range r.Full {
			if coordinate.Valid() {
				start[i] = coordinate.Value(values)
			}
			admissible = admissible && start[i] > 0 && m.States[i].Range.Contains(start[i])
		}
		if admissible {
			found = append(found, start)
		}
	}
	return found
}

// fate words the attractor on which an orbit lies after that time, at two tolerances. It is empty if
// the orbit may yet arrive.
func (x *examination) fate(params, start []float64, transient float64) string {
	m := x.scope.Model
	options := attractor.Options{Transient: transient, Steps: transient / 2}
	if m.Discrete {
		options = attractor.Options{Transient: maxIterations} // chaos can be a long transient
	}
	var found attractor.Attractor
	for _, options.RTol = range []float64{1e-7, 1e-9} {
		finder, err := attractor.New(m, options)
		if err != nil {
			return ""
		}
		found, err = finder.One(x.ctx, params, start)
		if err != nil || found.Note != "" || !slices.Contains([]attractor.Kind{attractor.Periodic, attractor.QuasiPeriodic, attractor.Chaotic}, found.Kind) {
			return ""
		}
	}
	switch {
	case found.Kind != attractor.Periodic:
		return fmt.Sprintf("stays on a %s attractor", found.Kind)
	case m.Discrete:
		return fmt.Sprintf("ends on a cycle of period %d", found.Period)
	}
	return fmt.Sprintf("ends on a cycle of duration %.6g", found.CycleTime)
}

// relaxationTime is long enough for any orbit that spirals or creeps to the site to have arrived.
// Where that is too long to afford, it is a time for a first look alone.
func (x *examination) relaxationTime(site quantity.Site) (time float64, affordable bool) {
	discrete := x.scope.Model.Discrete
	slowest, fastest, frequency := math.Inf(1), 0.0, 0.0
	for _, value := range x.Eigenvalues(site) {
		z := value.Complex128()
		slowest = min(slowest, math.Abs(linalg.Growth(z, discrete)))
		fastest, frequency = max(fastest, cmplx.Abs(z)), max(frequency, imag(z))
	}
	time = relaxations / slowest
	switch {
	case discrete && time <= maxIterations/10:
		return math.Ceil(max(time, 1000)), true
	case discrete:
		return 1000, false
	case time*frequency <= maxRadians && time*fastest < 1e12 && time > 0:
		return time, true
	}
	return relaxations / cmp.Or(fastest, 1), false
}

// escapes iterates a map in intervals, which neither overflow nor round to zero, until it has grown
// for many steps running and is beyond all scale.
func (x *examination) escapes(start []float64) bool {
	const maxSteps, risingSteps, farBits = 3000, 8, 200
	m := x.scope.Model
	params, _, _ := split(m, x.point)
	state, inputs := interval.Decimals(start), slices.Concat(m.StateSymbols(), m.ParamSymbols())
	size := func() (largest interval.Interval) {
		largest = interval.Int(0)
		for _, i := range x.scope.Reduction().Kept {
			largest = largest.Max(state[i].Abs())
		}
		return largest
	}
	first, rising := size().Log2(), 0
	for step := 0; step < maxSteps && size().Defined() && x.ctx.Err() == nil; step++ {
		before := size()
		state = interval.At(inputs, slices.Concat(state, params)).All(m.RHS)
		if rising++; size().Sub(before).Sign() <= 0 {
			rising = 0
		}
		if rising >= risingSteps && size().Log2() > first+farBits {
			return true
		}
	}
	return false
}

// blowsUp repeats a flow's divergence at a tight tolerance, and asks that it be far beyond the equilibria.
func (x *examination) blowsUp(params, start []float64) bool {
	solver, err := orbit.New(x.scope.Model, orbit.Query{}, orbit.Options{RTol: 1e-11, MaxSteps: 50 * quickSteps})
	if err != nil {
		return false
	}
	o, err := solver.One(x.ctx, orbit.Run{Params: params, Starts: start, Settle: true})
	return err == nil && o.Status == orbit.Diverged && slices.Contains(x.scope.Reduction().Kept, o.Culprit) &&
		math.Abs(o.State[o.Culprit]) > 1e30*linalg.MaxAbs(start)
}

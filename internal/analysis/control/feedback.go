package control

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/syntax"
)

// inputOf is the derivative of the right side by the input that a state or a parameter carries.
func (d *designer) inputOf(name string) []float64 {
	input := make([]float64, len(d.target))
	if i := d.model.StateIndex(name); i >= 0 {
		input[i] = 1
		return input
	}
	symbol := d.model.Params[d.model.ParamIndex(name)].Symbol
	slopes := expr.Directional(d.model.RHS, []expr.Expr{symbol}, []expr.Expr{expr.One})
	sizes := d.atTarget(expr.Magnitudes(slopes))
	for i, slope := range d.atTarget(slopes) {
		if math.Abs(slope) > 1e-10*sizes[i] {
			input[i] = slope
		}
	}
	return input
}

// obstacle says why no gain on the present input can stabilise the target, or is empty.
func (d *designer) obstacle(name string) string {
	if linalg.MaxAbs(d.input) == 0 {
		return fmt.Sprintf("changing %s does not move the equilibrium or push an orbit that sits on it, so it gives no hold", name)
	}
	unstable := d.unstable()
	for i, mode := range unstable {
		if !(d.reach(mode) > leastReach) {
			return fmt.Sprintf("%s has no effect on the mode with eigenvalue %s, which is not stable", name, describe(mode.Value))
		}
		for _, other := range unstable[:i] {
			if cmplx.Abs(mode.Value-other.Value) <= neutral*d.radius() {
				return fmt.Sprintf("the eigenvalue %s is repeated, and one input can move only one of its modes", describe(mode.Value))
			}
		}
	}
	return ""
}

// candidates lists the inputs that can stabilise the target: states in their order for feedback,
// and for OGY the parameters, those that need the least relative change first.
func (d *designer) candidates() []string {
	names, effort := d.model.StateNames(), map[string]float64{}
	if d.Method == OGY {
		names = nil
		for _, p := range d.model.Params {
			names = append(names, p.Name)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		d.input = d.inputOf(name)
		if d.obstacle(name) != "" {
			return true
		}
		if d.Method == OGY {
			for i, gain := range d.stabilise(1) {
				effort[name] += math.Abs(gain*d.units[i]) / math.Abs(d.params[d.model.ParamIndex(name)])
			}
		}
		return false
	})
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(effort[a], effort[b]) })
	return names
}

// chooseInput settles the input. It sets the result's Reason where that cannot work.
func (d *designer) chooseInput() error {
	name, working := syntax.Canonical(d.Through), d.candidates()
	switch {
	case name == "" && len(working) == 0:
		d.result.Reason = "no single input reaches every unstable mode of this equilibrium"
		return nil
	case name == "":
		name = working[0]
	case d.model.ParamIndex(name) >= 0:
	case d.full.StateIndex(name) < 0:
		_, err := d.full.RangeOf(name)
		return fault.Input("--through: %w", err)
	case d.Method == OGY:
		return fault.Input("--through %s: OGY acts through a parameter, and that is a state", name)
	case d.model.StateIndex(name) < 0:
		return fault.Input("--through %s: the other states fix that one; choose among %s", name, strings.Join(d.model.StateNames(), ", "))
	}
	d.result.Through, d.input = name, d.inputOf(name)
	if d.result.Reason = d.obstacle(name); d.result.Reason != "" && len(working) > 0 {
		d.result.Reason += "; try --through " + working[0]
	}
	return nil
}

func (d *designer) feedback(ctx context.Context) error {
	if d.Gain != nil && len(d.Gain) != len(d.target) {
		return fault.Input("--gain needs %d numbers, one for each of %s", len(d.target), strings.Join(d.model.StateNames(), ", "))
	}
	if err := d.chooseInput(); err != nil {
		return err
	}
	if d.result.Reason == "" && !(d.growth(d.stabilise(1)) < 0) {
		d.result.Reason = "the gain that would be needed is too large to compute: the input barely reaches an unstable mode"
	}
	if d.result.Reason != "" {
		return d.showUncontrolled(ctx)
	}
	best, err := d.search(ctx)
	if err != nil {
		return err
	}
	d.result.Gain, d.result.Limit, d.result.GainNames, d.result.Closed = best.gain, best.limit, best.names, d.closedLoop(best.gain)
	for i, value := range d.result.Closed {
		if d.Gain == nil && d.discrete && cmplx.Abs(value) < 1e-6 {
			d.result.Closed[i] = 0 // placed there; a repeated eigenvalue computes to the square root of rounding
		}
	}
	d.describeGains(ctx)
	return cmp.Or(ctx.Err(), d.show(ctx, best))
}

// search tries gentler gains, and for OGY wider limits, until the orbit from the start values
// settles without going negative. Failing that it returns the first that settles, or the first.
func (d *designer) search(ctx context.Context) (*trial, error) {
	gains := [][]float64{d.Gain}
	if d.Gain == nil {
		gains = [][]float64{d.stabilise(1), d.stabilise(0.5), d.stabilise(0.2), d.stabilise(0.05)}
	}
	var best *trial
	for _, limit := range d.limits() {
		for _, gain := range gains {
			w := newWriter(d)
			t, err := d.try(ctx, w.feedback(gain, limit))
			if err != nil {
				return nil, err
			}
			t.gain, t.limit, t.names = gain, limit, w.gainNames
			if t.settles() && !t.negative {
				return t, nil
			}
			if best == nil || (t.settles() && !best.settles()) {
				best = t
			}
		}
	}
	return best, nil
}

// limits lists the largest changes of the parameter to try; NaN stands for no limit.
func (d *designer) limits() []float64 {
	switch {
	case d.Method != OGY:
		return []float64{math.NaN()}
	case d.Limit > 0:
		return []float64{d.Limit}
	}
	var limits []float64
	for _, share := range []float64{0.01, 0.02, 0.05, 0.1, 0.2, 0.5} {
		limits = append(limits, round(share*firstPositive(math.Abs(d.params[d.model.ParamIndex(d.result.Through)]), 1), 6))
	}
	return limits
}

// describeGains finds the stabilising gains around the one in use, or around a designed one if that fails.
func (d *designer) describeGains(ctx context.Context) {
	r, centre := d.result, d.result.Gain
	if !(d.growth(centre) < 0) {
		centre = d.stabilise(1)
	}
	weights, order := make([]float64, len(centre)), make([]int, len(centre))
	for i, name := range r.GainNames {
		if ctx.Err() != nil {
			return
		}
		lo, hi := d.span(centre, i)
		r.Stable = append(r.Stable, Interval{name, lo, hi})
		weights[i], order[i] = math.Abs(centre[i])*d.units[i], i
	}
	if len(centre) == 2 {
		r.Lines = d.lines()
	}
	if len(centre) >= 2 {
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weights[j], weights[i]) })
		r.RegionAxes = [2]int{min(order[0], order[1]), max(order[0], order[1])}
		r.Region = d.region(centre, r.RegionAxes[0], r.RegionAxes[1])
	}
}

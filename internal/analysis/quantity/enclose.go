package quantity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// Enclosure evaluates graphs at one point in interval arithmetic. Closed forms, equilibria and
// eigenvalues are enclosed rigorously. Any other atom gets an estimated error, from runs at another
// tolerance and at nudged parameters. An Enclosure is for one goroutine.
type Enclosure struct {
	*interval.Evaluator
	// Attraction decides attracts, by the sign of its result. Without it that stays open.
	Attraction func(Site) interval.Interval
	// Lenient counts an eigenvalue as on the boundary where floating point would.
	Lenient bool
	// Doubts says why atoms were left open or undefined.
	Doubts []string
	// Unlisted tells that an equilibrium was chosen from a list that may be incomplete.
	Unlisted bool

	ctx    context.Context
	scope  *Scope
	params []interval.Interval
	probe  *Probe
	nearby []*Probe
	sites  map[Site]*enclosedSite
}

// Enclose returns an Enclosure at those parameters, states and clock.
func (sc *Scope) Enclose(ctx context.Context, params, states []interval.Interval, clock interval.Interval) *Enclosure {
	e := &Enclosure{ctx: ctx, scope: sc, params: params, probe: sc.Probe(), sites: map[Site]*enclosedSite{}}
	e.Evaluator = interval.NewEvaluator(func(symbol expr.Expr) interval.Interval {
		if atoms := sc.Atoms(symbol); len(atoms) > 0 {
			return e.atom(atoms[0])
		}
		return interval.Interval{}
	})
	m := sc.Model
	e.Bind(slices.Concat(m.ParamSymbols(), m.StateSymbols(), []expr.Expr{m.Clock()}), slices.Concat(params, states, []interval.Interval{clock}))
	e.probe.MoveTo(interval.Floats(params))
	return e
}

func (e *Enclosure) doubt(reason string) interval.Interval {
	if !slices.Contains(e.Doubts, reason) {
		e.Doubts = append(e.Doubts, reason)
	}
	return interval.Interval{}
}

func (e *Enclosure) atom(a Atom) interval.Interval {
	if a.Kind.OnSite() {
		return e.onSite(a)
	}
	if form := e.scope.closed(e.ctx, a); form.value.Valid() && e.formHolds(a) && e.Of(form.regular).IsTrue() && e.Of(form.value).Defined() {
		return e.Of(form.value)
	}
	return e.estimate(a)
}

// formHolds applies isGeneral to the equilibrium on which a closed form rests.
func (e *Enclosure) formHolds(a Atom) bool {
	site := cmp.Or(e.scope.root(a).Site, DiseaseFree)
	c := e.scope.closedSite(e.ctx, site)
	return c == nil || e.isGeneral(site, c)
}

// estimate takes the value at a tight tolerance, and its error from how far other runs differ.
func (e *Enclosure) estimate(a Atom) interval.Interval {
	best := e.neighbours()[0].Value(e.ctx, a)
	if best.Reason != "" && best.Reason != wentNegative && best.Reason != peakAtEnd {
		return e.doubt(best.Reason)
	}
	spread := 0.0
	for _, other := range e.neighbours()[1:] {
		spread = max(spread, math.Abs(other.Value(e.ctx, a).X-best.X))
	}
	if math.IsNaN(spread) || (a.Kind == Period && spread > 0) {
		return e.doubt(a.text(e.scope.Model) + " changes with the last digits of the parameters")
	}
	if a.Kind == Period || (a.Kind == PeakTime && e.scope.Model.Discrete && spread == 0) {
		return interval.Decimal(best.X)
	}
	return interval.Around(best.X, 4*spread+e.leastError(a, best.X))
}

// neighbours are a probe with a tight tolerance, and then those at nudged parameters.
func (e *Enclosure) neighbours() []*Probe {
	if e.nearby != nil {
		return e.nearby
	}
	at := func(rtol, nudge float64) *Probe {
		type key struct{ rtol float64 }
		probe := shared(e.scope, key{rtol}, func() *Scope {
			return e.scope.WithOptions(func(o *Options) { o.RTol, o.ATol, o.MaxSteps = rtol, 0, 1_000_000 })
		}).Probe()
		moved := slices.Clone(e.probe.params)
		for i, x := range e.params {
			moved[i] -= nudge * (1e-14*moved[i] + x.Width())
		}
		probe.MoveTo(moved)
		return probe
	}
	e.nearby = []*Probe{at(1e-12, 0), at(1e-10, 1), at(1e-10, 3)}
	return e.nearby
}

// leastError is the error that an atom has even where all runs agree.
func (e *Enclosure) leastError(a Atom, value float64) float64 {
	probe := e.neighbours()[0]
	switch a.Kind {
	case R0, Location, ValueAt, Peak:
		return 1e-11 * math.Abs(value)
	case Coefficient:
		point, _ := probe.landmark(e.ctx, a)
		return 1e-10*math.Abs(value) + point.CoefficientError
	case Lyapunov:
		switch found, _ := probe.reach(e.ctx); {
		case found.Kind == attractor.Chaotic:
			return 0.02 * math.Abs(value)
		case found.Kind == attractor.QuasiPeriodic || (found.Kind == attractor.Periodic && value > -1e-6):
			return 2*math.Abs(value) + 1e-12
		}
	}
	return 1e-7*math.Abs(value) + 1e-14
}

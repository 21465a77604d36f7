package quantity

import (
	"context"
	"math"

	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// Finder finds the model's attractors.
func (sc *Scope) Finder() (*attractor.Finder, error) {
	return sharedOrError(sc, "finder", func() (*attractor.Finder, error) {
		o := sc.options
		return attractor.New(sc.Model, attractor.Options{Options: sc.orbitOptions(), Transient: o.Transient, Steps: o.Steps, Strobe: o.Strobe})
	})
}

// ofAttractor reads lyapunov or period.
func ofAttractor(kind Kind, a *attractor.Attractor) Value {
	switch {
	case a.Kind == attractor.Diverged:
		return missing("the orbit diverged")
	case !a.Kind.Exists():
		return missing("the orbit could not be followed")
	}
	v := Value{float64(a.Period), a.Note}
	if kind == Lyapunov {
		v.X = a.Exponents[0]
	}
	switch {
	case math.IsNaN(v.X) && v.Reason == "":
		v.Reason = notANumber
	case a.Kind == attractor.Unsettled && v.Reason == "":
		v.Reason = "the orbit had not settled"
	}
	return v
}

// reach finds the attractor of the orbit from the start values.
func (p *Probe) reach(ctx context.Context) (*attractor.Attractor, error) {
	if p.solved.attractor == nil {
		finder, err := p.scope.Finder()
		if err != nil {
			return nil, err
		}
		found, err := finder.One(ctx, p.params, nil)
		if err != nil {
			return nil, err
		}
		p.solved.attractor = &found
	}
	return p.solved.attractor, nil
}

func (p *Probe) reachOne(ctx context.Context, a Atom) Value {
	found, err := p.reach(ctx)
	if err != nil {
		return missing(err.Error())
	}
	return ofAttractor(a.Kind, found)
}

// reachMany fills the columns of lyapunov and period, in lanes.
func (sc *Scope) reachMany(ctx context.Context, count int, params func(i int, dst []float64), columns map[Atom]*column) error {
	finder, err := sc.Finder()
	if err != nil {
		return err
	}
	exponents, periods := newColumn(count), newColumn(count)
	columns[Atom{Kind: Lyapunov}], columns[Atom{Kind: Period}] = exponents, periods
	return finder.Many(ctx, count, func(i int, dst, _ []float64) { params(i, dst) }, func(i int, a *attractor.Attractor) {
		exponents.set(i, ofAttractor(Lyapunov, a))
		periods.set(i, ofAttractor(Period, a))
	})
}

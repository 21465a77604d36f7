package claim

import (
	"context"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/numeric/interval"
)

// Evidence is what was found at one point.
type Evidence struct {
	// Values are those of the expressions that the claim compares. An undefined one is NaN.
	Values     []Value
	Equilibria []Equilibrium
	// Start, if set, is positive, and Fate words where its orbit goes instead of the equilibrium that
	// is said to attract.
	Start []float64
	Fate  string
}

// Value is an expression as typed, and its value.
type Value struct {
	Text string
	X    float64
}

// Equilibrium is one that a claim names, or without a Site a rival of it. Its State is nil if it does not exist.
type Equilibrium struct {
	Site        quantity.Site
	State       []float64
	Stability   string
	Eigenvalues []complex128
}

const unlistedNote = "the equilibria were found by a search, which may have missed one"

// examination is a statement at one point, in interval arithmetic.
type examination struct {
	*statement
	*quantity.Enclosure
	ctx   context.Context
	scope *quantity.Scope
	point []interval.Interval
	// followOrbits lets attraction be refuted by an orbit, and not only by the equilibria.
	followOrbits bool

	// against is what has been found against attraction.
	against Evidence
}

func (s *statement) examine(ctx context.Context, scope *quantity.Scope, point []interval.Interval) *examination {
	params, states, clock := split(scope.Model, point)
	x := &examination{
		statement: s, Enclosure: scope.Enclose(ctx, params, states, clock),
		ctx: ctx, scope: scope, point: point, followOrbits: true,
	}
	x.Attraction = x.attraction
	return x
}

// evidence describes the point, once the claim has been evaluated there.
func (x *examination) evidence() Evidence {
	evidence := Evidence{Start: x.against.Start, Fate: x.against.Fate}
	for _, side := range x.sides {
		evidence.Values = append(evidence.Values, Value{side.text, x.Of(side.graph).Float()})
	}
	for _, site := range x.sites(x.conclusion) {
		if state := x.Equilibrium(site); state != nil {
			evidence.Equilibria = append(evidence.Equilibria, x.describe(site, state, x.Eigenvalues(site)))
		} else if x.Of(x.scope.Holds(quantity.Exists, site)).IsZero() {
			evidence.Equilibria = append(evidence.Equilibria, Equilibrium{Site: site})
		}
	}
	evidence.Equilibria = append(evidence.Equilibria, x.against.Equilibria...)
	return evidence
}

func (x *examination) describe(site quantity.Site, state []interval.Interval, spectrum []interval.Complex) Equilibrium {
	e := Equilibrium{Site: site, State: interval.Floats(state)}
	if spectrum != nil {
		e.Stability = x.Classify(spectrum).Name()
	}
	for _, value := range spectrum {
		e.Eigenvalues = append(e.Eigenvalues, complex(plain(value.Re), plain(value.Im)))
	}
	return e
}

// plain is the midpoint, or 0 if the interval holds that.
func plain(x interval.Interval) float64 {
	if x.Sign() == 0 {
		return 0
	}
	return x.Float()
}

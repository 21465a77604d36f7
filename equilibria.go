package epidyn

import (
	"context"
	"fmt"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
)

// EquilibriaOptions configures [Model.Equilibria].
type EquilibriaOptions struct {
	// NumbersOnly skips the formulas and the proof that the list is complete, which take most of the time.
	NumbersOnly bool
}

// EquilibriaResult lists the admissible equilibria, or the fixed points of a map.
type EquilibriaResult struct {
	// Complete tells that exact algebra has shown that there are no others. Otherwise the list comes
	// from a search, and Reason says why there is no proof.
	Complete bool   `json:"complete"`
	Reason   string `json:"reason,omitempty"`
	// Equilibria has the disease-free ones first, and then the others by increasing infection.
	Equilibria []Equilibrium `json:"equilibria"`
	// Conserved are the totals at which the equilibria were found and their stability judged.
	Conserved []ConservedTotal `json:"conserved,omitempty"`
	// Counters are the states that only add up, and so take no part in stability.
	Counters []string `json:"counters,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Equilibrium is a state at rest.
type Equilibrium struct {
	// Kind is disease-free or endemic; it is other where no infected states are declared.
	Kind string `json:"kind"`
	// State is NaN for a counter that keeps growing.
	State map[string]float64 `json:"state"`
	// Formula and LaTeX give the coordinates in the parameters, where they have a closed form.
	// Otherwise NoFormula says why not.
	Formula   map[string]string `json:"formula,omitempty"`
	LaTeX     map[string]string `json:"latex,omitempty"`
	NoFormula string            `json:"no_formula,omitempty"`
	// Implicit describes an equilibrium that is a root of a polynomial.
	Implicit *ImplicitEquilibrium `json:"implicit,omitempty"`
	// Exists lists the conditions on the parameters under which the formulas are admissible.
	Exists []Inequality `json:"exists,omitempty"`
	// Stability is sink, saddle, source or non-hyperbolic; it is undefined where the equations have
	// no derivative. A Caputo derivative is judged by Matignon's criterion.
	Stability string `json:"stability"`
	// Eigenvalues has the least stable first, and none for a conserved total or a counter.
	Eigenvalues []Complex `json:"eigenvalues"`
	// Unstable counts the eigenvalues that are unstable beyond rounding error.
	Unstable int `json:"unstable"`
	// CriticalOrder is the order of a Caputo derivative below which the state is stable.
	CriticalOrder *float64 `json:"critical_order,omitempty"`
	// Residual is the largest imbalance of an equation, relative to the size of its terms.
	Residual float64 `json:"residual"`
	// Continuum is the dimension of the family of equilibria for which this one stands; 0 if it is isolated.
	Continuum int `json:"continuum"`
	// Arbitrary marks a point of a continuum to which the start values do not lead.
	Arbitrary bool `json:"arbitrary,omitempty"`
	// Artefact marks a fixed point of a scheme that the differential equations lack.
	Artefact bool `json:"artefact,omitempty"`
}

// ImplicitEquilibrium gives the states in terms of an unknown, which is a root of a polynomial.
type ImplicitEquilibrium struct {
	Unknown string `json:"unknown"`
	// Force defines an unknown that is no state.
	Force      ClosedForm   `json:"force,omitzero"`
	Polynomial ClosedForm   `json:"polynomial"`
	State      []Definition `json:"state"`
}

// ConservedTotal is a sum of states that never changes.
type ConservedTotal struct {
	Sum   string  `json:"sum"`
	Value float64 `json:"value"`
}

// Equilibria finds every admissible equilibrium, with its stability. It needs no starting guess.
func (m *Model) Equilibria(ctx context.Context, options EquilibriaOptions) (*EquilibriaResult, error) {
	solver, err := equilibrium.NewSolver(m.core)
	if err != nil {
		return nil, err
	}
	found, err := solver.All(ctx, m.core.ParamValues())
	if err != nil {
		return nil, err
	}
	result := &EquilibriaResult{Reason: "no proof was asked for", Counters: m.stateNames(found.Reduction.Counters)}
	if !options.NumbersOnly {
		if err := m.proveComplete(ctx, solver, &found, result); err != nil {
			return nil, err
		}
	}
	for _, total := range found.Reduction.Totals {
		result.Conserved = append(result.Conserved, ConservedTotal{total.Sum.String(), m.core.Evaluate(total.Value)})
	}
	for _, point := range found.Points {
		e := m.newEquilibrium(point)
		if !options.NumbersOnly {
			m.addEquilibriumFormulas(ctx, point, &e)
		}
		result.Equilibria = append(result.Equilibria, e)
	}
	result.Warnings = m.equilibriaWarnings(found, result.Complete)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

func (m *Model) newEquilibrium(p equilibrium.Point) Equilibrium {
	e := Equilibrium{
		Kind: string(p.Kind), State: m.stateMap(p.State), Stability: string(p.Stability), Eigenvalues: complexes(p.Eigenvalues),
		Unstable: p.Unstable, Residual: p.Residual, Continuum: p.Continuum, Arbitrary: p.Arbitrary, Artefact: p.Spurious,
	}
	if d := m.core.Derivative; d != nil && d.Name == "caputo" && p.Eigenvalues != nil {
		e.CriticalOrder = new(equilibrium.CriticalOrder(p.Eigenvalues))
	}
	return e
}

func (m *Model) equilibriaWarnings(found equilibrium.Set, complete bool) []string {
	var warnings, negative []string
	if found.Partial && !complete {
		warnings = append(warnings, "so many sets of states can be zero together that only some were searched; equilibria on the boundary may be missing")
	}
	for i, start := range m.core.StartValues(m.core.ParamValues()) {
		if state := m.core.States[i]; start < state.Range.Lo {
			negative = append(negative, state.Name)
		}
	}
	if negative != nil {
		warnings = append(warnings, fmt.Sprintf("%s starts below 0, but only equilibria without negative states are listed; "+
			"declare a state `in -inf..inf` to admit them", strings.Join(negative, ", ")))
	}
	return warnings
}

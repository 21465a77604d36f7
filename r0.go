package epidyn

import (
	"context"
	"fmt"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/analysis/reproduction"
)

// R0Options configures [Model.R0].
type R0Options struct {
	// NumbersOnly skips the formulas.
	NumbersOnly bool
}

// R0Result is the basic reproduction number: the spectral radius of F V⁻¹ at the disease-free state.
type R0Result struct {
	Value float64 `json:"value"`
	// Formula and LaTeX give it in the parameters. Without them, NoFormula says why.
	Formula   string   `json:"formula,omitempty"`
	LaTeX     string   `json:"latex,omitempty"`
	NoFormula string   `json:"no_formula,omitempty"`
	Strains   []Strain `json:"strains"`
	// Threshold is false where R0 = 1 does not decide whether the disease-free state is stable.
	// Warnings then says why.
	Threshold bool `json:"threshold"`
	// Infections are the terms taken as new infections, each under the name of the state that gains it.
	Infections []Definition `json:"infections"`
	// DiseaseFree is the state at which R0 is taken.
	DiseaseFree Equilibrium `json:"disease_free"`
	// Infected names the rows and columns of F and V. For a model typed as a map, V is I - T.
	Infected []string    `json:"infected"`
	F        [][]float64 `json:"f"`
	V        [][]float64 `json:"v"`
	// Formulas has the matrices, and more on each strain, in closed form.
	Formulas *R0Formulas `json:"formulas,omitempty"`
	Warnings []string    `json:"warnings,omitempty"`
}

// Strain is a set of infected states that infect one another, with those that they feed.
type Strain struct {
	States  []string `json:"states"`
	Value   float64  `json:"value"`
	Formula string   `json:"formula,omitempty"`
	LaTeX   string   `json:"latex,omitempty"`
}

// R0 computes the basic reproduction number by the next-generation matrix. A discretised model has
// that of its differential equations.
func (m *Model) R0(ctx context.Context, options R0Options) (*R0Result, error) {
	generation, err := reproduction.New(m.core)
	if err != nil {
		return nil, err
	}
	solver, err := equilibrium.NewSolver(m.core)
	if err != nil {
		return nil, err
	}
	params := m.core.ParamValues()
	numbers, err := generation.Compute(ctx, solver, params)
	if err != nil {
		return nil, err
	}
	caveats := generation.Caveats(solver, params, numbers)
	result := &R0Result{
		Value: numbers.R0, Threshold: caveats == nil, DiseaseFree: m.newEquilibrium(numbers.DiseaseFree),
		Infected: m.stateNames(m.core.Infected), F: numbers.F, V: numbers.V, Warnings: m.r0Warnings(generation, numbers, caveats),
	}
	for k, strain := range generation.Strains {
		result.Strains = append(result.Strains, Strain{States: m.stateNames(strain.States), Value: numbers.Strains[k]})
	}
	for k, terms := range generation.Terms {
		for _, term := range terms {
			result.Infections = append(result.Infections, define(result.Infected[k], m.core.WithLets(term)))
		}
	}
	if !options.NumbersOnly {
		m.addR0Formulas(ctx, result)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

func (m *Model) r0Warnings(generation *reproduction.Generation, numbers reproduction.Result, caveats []string) []string {
	var warnings []string
	if caveats != nil {
		warnings = append(warnings, "R0 is no threshold here: "+strings.Join(caveats, "; and "))
	}
	if numbers.DiseaseFree.Arbitrary {
		warnings = append(warnings, "the disease-free states form a continuum, and the start values lead to none of them; "+
			"R0 is taken at an arbitrary one, and may differ at others")
	}
	if numbers.R0 == 0 && caveats == nil {
		warnings = append(warnings, "R0 is 0 because a few infected cause no infections at the disease-free state, to first order; a larger outbreak may still persist")
	}
	const listed = 3
	for _, gain := range generation.Doubtful[:min(listed, len(generation.Doubtful))] {
		name := m.core.States[gain.State].Name
		warnings = append(warnings, fmt.Sprintf("the gain %s of %s involves no uninfected state, so it counts as a transition; "+
			"if it is a new infection, give all those of %[2]s in a line `infections %[2]s = ...`", gain.Size, name))
	}
	return warnings
}

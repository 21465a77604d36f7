package epidyn

import (
	"cmp"
	"context"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/control"
	"github.com/epidyn/epidyn/internal/orbit"
)

// ControlOptions says how to stabilise an equilibrium. Zero values leave the choice to [Model.Control].
type ControlOptions struct {
	Settings
	// Method is hybrid, feedback or ogy; by default hybrid for a map and feedback otherwise.
	Method string
	// Target is endemic, dfe, interior, only(NAMES), or the number of an equilibrium as
	// [Model.Equilibria] lists them, from 1. By default it is the endemic one.
	Target string
	// Through names the parameter that carries the input, or for feedback the state whose equation gets it.
	Through string
	// Gain is the alpha of hybrid control, or else one gain for each state.
	Gain []float64
	// Limit is the largest change of the parameter that OGY may make.
	Limit float64
	// Steps is the length of the orbits.
	Steps int
}

// ControlResult is a controller for an equilibrium, or the reason that there is none.
type ControlResult struct {
	Method  string             `json:"method"`
	Kind    string             `json:"kind"`
	Target  map[string]float64 `json:"target"`
	Through string             `json:"through,omitempty"`
	// Stable has an open interval for each gain, in which it stabilises the target while any other
	// gains are held. Hybrid control's ends at 1, which counts if the target is stable already.
	Stable []GainInterval `json:"stable"`
	// Reason says why no gain works, where Stable is empty.
	Reason string `json:"reason,omitempty"`
	// Gain is the one in use, and Limit the largest change of the parameter that OGY makes.
	Gain  map[string]float64 `json:"gain,omitempty"`
	Limit float64            `json:"limit"`
	// Conditions are, for two states, exactly those that stabilising gains meet.
	Conditions []GainCondition `json:"conditions,omitempty"`
	// Region outlines the stabilising values of two gains.
	Region map[string][]float64 `json:"region,omitempty"`
	Before ControlOrbit         `json:"before"`
	After  *ControlOrbit        `json:"after,omitempty"`
	// Settled is the step or time from which the controlled orbit stays within 0.1% of the target.
	Settled float64 `json:"settled"`
	// Model is the controlled model, as .epi text.
	Model    string   `json:"model,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// GainInterval is a range of one gain. An end may be infinite.
type GainInterval struct {
	Name string  `json:"name"`
	Lo   float64 `json:"lo"`
	Hi   float64 `json:"hi"`
}

// GainCondition is the inequality Constant + the sum of Coefficients times gains > 0.
type GainCondition struct {
	Meaning      string             `json:"meaning"`
	Constant     float64            `json:"constant"`
	Coefficients map[string]float64 `json:"coefficients"`
}

// ControlOrbit is the orbit from the start values, with the eigenvalues at the target.
type ControlOrbit struct {
	Eigenvalues []Complex            `json:"eigenvalues"`
	T           []float64            `json:"t"`
	State       map[string][]float64 `json:"state"`
}

// Control finds the gains that stabilise an equilibrium, and tries one of them.
func (m *Model) Control(ctx context.Context, options ControlOptions) (*ControlResult, error) {
	bulk, err := options.kernel()
	if err != nil {
		return nil, err
	}
	usual := control.Feedback
	if m.core.Discrete {
		usual = control.Hybrid
	}
	design := control.Options{
		Method: cmp.Or(strings.ToLower(options.Method), usual), Through: options.Through,
		Gain: options.Gain, Limit: options.Limit, Steps: options.Steps,
		Orbit: orbit.Options{Options: bulk, RTol: options.RTol, ATol: options.ATol},
	}
	if err := control.Check(m.core, design); err != nil {
		return nil, err
	}
	target, err := control.FindTarget(ctx, m.core, options.Target)
	if err != nil {
		return nil, err
	}
	design.Target = target.State
	found, err := control.Design(ctx, m.core, design)
	if err != nil {
		return nil, err
	}
	result := m.controlResult(found)
	result.Method, result.Kind, result.Target = design.Method, string(target.Kind), valuesByName(m.core.StateNames(), target.State)
	return result, nil
}

func (m *Model) controlResult(c *control.Result) *ControlResult {
	orbitOf := func(eigenvalues []complex128, rows [][]float64) *ControlOrbit {
		return &ControlOrbit{complexes(eigenvalues), c.Times, columnsByName(m.core.StateNames(), len(rows), func(i int) []float64 { return rows[i] })}
	}
	r := &ControlResult{
		Through: c.Through, Stable: []GainInterval{}, Reason: c.Reason, Gain: valuesByName(c.GainNames, c.Gain), Limit: c.Limit,
		Before: *orbitOf(c.Open, c.Before), Settled: c.Settled, Model: c.Source, Warnings: c.Warnings,
	}
	if c.After != nil {
		r.After = orbitOf(c.Closed, c.After)
	}
	for _, interval := range c.Stable {
		r.Stable = append(r.Stable, GainInterval(interval))
	}
	for _, line := range c.Lines {
		r.Conditions = append(r.Conditions, GainCondition{line.Meaning, line.Constant, valuesByName(c.GainNames, line.Gains[:])})
	}
	if c.Region != nil {
		axes := []string{c.GainNames[c.RegionAxes[0]], c.GainNames[c.RegionAxes[1]]}
		r.Region = columnsByName(axes, len(c.Region), func(i int) []float64 { return c.Region[i][:] })
	}
	return r
}

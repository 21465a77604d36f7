package epidyn

import (
	"context"
	"math"

	"github.com/epidyn/epidyn/internal/analysis/sweep"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/orbit"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// SweepOptions says what [Model.Sweep] varies and computes.
type SweepOptions struct {
	Settings
	// Vary has one or two ranges, of parameters or of start values.
	Vary []Range
	// Of lists quantities, such as "R0", "peak(I)", "lyapunov" and "period". Over one range, an
	// expression of states gives its orbit diagram. A sweep also knows "attractor", "cycletime" and
	// "basin". If empty, Of is the states (over one range), "lyapunov", "period", "basin" (over start
	// values) and "attractor".
	Of []string
	// Transient is discarded from each orbit, and then Steps are measured. Both count the steps of a
	// map, the periods of a forced flow, or the time of any other flow. By default the transient is
	// as long as the orbit needs, within a budget; a negative one is none.
	Transient, Steps float64
	// Strobe is the time between the samples of a flow; by default the period of its forcing.
	Strobe float64
	// Spectrum adds a column for each Lyapunov exponent.
	Spectrum bool
	// Samples is the most points of each orbit in an orbit diagram; by default 200.
	Samples int
	// To ends the orbit for peak and peaktime; by default it runs until it settles.
	To float64
}

// SweepResult holds a column for each quantity, with an entry for each cell of the grid. Over two
// ranges, the cell of the i-th and j-th values is number i*len(Vary[1].Values) + j.
type SweepResult struct {
	// Vary has the ranges, each with its Values.
	Vary    []Range       `json:"vary"`
	Columns []SweepColumn `json:"columns"`
	// Attractor gives each cell's long-run behaviour as an index into Kinds, if any column needed it.
	Attractor []int8 `json:"attractor,omitempty"`
	// Kinds are "equilibrium", "periodic", "quasi-periodic", "chaotic", "unsettled", "diverged" and "failed".
	Kinds []string `json:"kinds,omitempty"`
	// Sampling tells what the points of an orbit are: "steps" of a map, a "strobe" once a period of
	// the forcing, or the "extrema" of a flow.
	Sampling string `json:"sampling,omitempty"`
	// Basins are the attractors that a "basin" column numbers, from 1.
	Basins   []Basin  `json:"basins,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// SweepColumn is one quantity over the grid.
type SweepColumn struct {
	Name string `json:"name"`
	// Role is "quantity", "orbit", "lyapunov", "spectrum", "period", "cycletime", "basin" or "attractor".
	Role string `json:"role"`
	// Values has a number for each cell, NaN where there is none. An "orbit" has Points instead, and
	// "attractor" stands for [SweepResult.Attractor].
	Values []float64   `json:"values,omitempty"`
	Points [][]float64 `json:"points,omitempty"`
}

// Basin is an attractor, and how many cells lead to it.
type Basin struct {
	Kind   string `json:"kind"`
	Period int    `json:"period"`
	// Lo and Hi are the least and greatest values of states on the attractor.
	Lo    map[string]float64 `json:"lo"`
	Hi    map[string]float64 `json:"hi"`
	Cells int                `json:"cells"`
}

// Sweep computes orbit diagrams, Lyapunov exponents, periods, basins or any other quantity over a
// grid of one or two parameters or start values.
func (m *Model) Sweep(ctx context.Context, options SweepOptions) (*SweepResult, error) {
	bulk, err := options.kernel()
	if err != nil {
		return nil, err
	}
	if !(options.To >= 0) || math.IsInf(options.To, 0) {
		return nil, fault.Input("--to must be a positive number, not %v", options.To)
	}
	ranges, err := m.checkRanges(options.Vary)
	if err != nil {
		return nil, err
	}
	request := sweep.Request{Of: options.Of, Horizon: options.To, Attractor: attractor.Options{
		Options:   orbit.Options{Options: bulk, RTol: options.RTol, ATol: options.ATol},
		Transient: options.Transient, Steps: options.Steps, Strobe: options.Strobe,
		Spectrum: options.Spectrum, Samples: options.Samples,
	}}
	for _, r := range ranges {
		request.Axes = append(request.Axes, sweep.Axis{Name: r.Name, Count: r.Count, Values: r.grid})
	}
	swept, err := sweep.Run(ctx, m.core, request)
	if err != nil {
		return nil, err
	}
	return m.sweepResult(ranges, swept), nil
}

func (m *Model) sweepResult(ranges []Range, swept *sweep.Result) *SweepResult {
	result := &SweepResult{Vary: ranges, Attractor: swept.Kinds, Warnings: swept.Warnings}
	for a, values := range swept.Axes {
		ranges[a].Values, ranges[a].Count = values, len(values)
	}
	for _, c := range swept.Columns {
		result.Columns = append(result.Columns, SweepColumn{c.Name, string(c.Role), c.Values, c.Points})
	}
	if swept.Kinds == nil {
		return result
	}
	result.Kinds = append(result.Kinds, attractor.KindNames...)
	switch {
	case m.core.Discrete:
		result.Sampling = "steps"
	case swept.Strobed:
		result.Sampling = "strobe"
	default:
		result.Sampling = "extrema"
	}
	for _, d := range swept.Basins {
		basin := Basin{d.Kind.String(), d.Period, map[string]float64{}, map[string]float64{}, d.Cells}
		for i, name := range swept.Observed {
			basin.Lo[name], basin.Hi[name] = d.Lo[i], d.Hi[i]
		}
		result.Basins = append(result.Basins, basin)
	}
	return result
}

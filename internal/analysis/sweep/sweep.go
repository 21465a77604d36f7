// Package sweep evaluates attractors and quantities over a grid of parameters or start values.
package sweep

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// Limits on the size of a result.
const (
	MaxCells   = 1 << 25
	MaxNumbers = 1 << 27
)

// Axis varies a parameter, or the start value of a state.
type Axis struct {
	Name string
	// Count is the number of values, or 0 for a default that suits the work.
	Count  int
	Values func(count int) []float64
}

// Request is a sweep. The cells are numbered with the last axis running fastest.
type Request struct {
	Axes []Axis
	// Of lists quantities. If empty, it is the attractor's description.
	Of []string
	// Horizon is the end of the orbit for peak and peaktime.
	Horizon float64
	// Attractor has the settings of all the work. Its Observe is not read.
	Attractor attractor.Options
}

// Role tells what a column holds.
type Role string

// The roles.
const (
	Quantity  Role = "quantity"  // one number a cell, from package quantity
	Orbit     Role = "orbit"     // values on the attractor
	Lyapunov  Role = "lyapunov"  // the largest exponent
	Spectrum  Role = "spectrum"  // one of all the exponents
	Period    Role = "period"    // see attractor.Attractor
	CycleTime Role = "cycletime" // likewise
	Basin     Role = "basin"     // a number in Result.Basins, from 1
	Behaviour Role = "attractor" // Result.Kinds; it has no values of its own
)

// Column is one quantity at every cell: Points for an Orbit, else Values, with NaN where there is none.
type Column struct {
	Name   string
	Role   Role
	Values []float64
	Points [][]float64
}

// Result is a finished sweep.
type Result struct {
	Axes    [][]float64
	Columns []Column
	// Kinds has each cell's attractor.Kind, if any column needs the attractor.
	Kinds []int8
	// Strobed tells that a flow was sampled once a period of its forcing.
	Strobed bool
	// Observed names the states that describe each of Basins.
	Observed []string
	Basins   []Destination
	Warnings []string
}

// Run computes a sweep.
func Run(ctx context.Context, m *model.Model, request Request) (*Result, error) {
	p, err := newPlan(m, request)
	if err != nil {
		return nil, err
	}
	result := &Result{Axes: p.grid.values, Columns: p.columns}
	if p.needsAttractors() {
		if err := p.findAttractors(ctx, result); err != nil {
			return nil, err
		}
	} else if a := p.Attractor; !p.settles && (a.Transient != 0 || a.Steps != 0 || a.Strobe != 0) {
		result.Warnings = append(result.Warnings, "--transient, --steps and --strobe concern attractors, and have no effect on these quantities")
	}
	if err := p.evaluateQuantities(ctx, result); err != nil {
		return nil, err
	}
	return result, nil
}

func (p *plan) evaluateQuantities(ctx context.Context, result *Result) error {
	var columns []*Column
	var texts []string
	for i := range result.Columns {
		if c := &result.Columns[i]; c.Role == Quantity {
			columns, texts = append(columns, c), append(texts, c.Name)
		}
	}
	if len(texts) == 0 {
		return nil
	}
	set, err := quantity.Compile(p.model, texts, p.quantityOptions())
	if err != nil {
		return err
	}
	table, err := set.Many(ctx, p.grid.cells(), func(cell int, pt quantity.Point) { p.grid.place(cell, pt.Params, pt.Starts) })
	if err != nil {
		return err
	}
	for q, c := range columns {
		c.Values = table.Values[q]
		result.warnOf(table.Reasons[q], c.Name+" has no value in")
		result.warnOf(table.Cautions[q], c.Name+" is in doubt in")
	}
	return nil
}

// warnOf adds a warning for each reason, with the number of cells that it concerns.
func (r *Result) warnOf(counts map[string]int, subject string) {
	cells := 1
	for _, axis := range r.Axes {
		cells *= len(axis)
	}
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s %d of %d cells: %s", subject, counts[reason], cells, reason))
	}
}

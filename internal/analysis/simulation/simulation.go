// Package simulation follows quantities along a few orbits, and chooses how far and how finely.
package simulation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
)

// Course is the quantities along one orbit.
type Course struct {
	*orbit.Orbit
	// Highest has the peak of each quantity. That of a total, or of a quantity that jumps or
	// oscillates of its own accord, is its greatest row.
	Highest  []orbit.Peak
	Warnings []string
}

// Run records the set's quantities at the given times, from each point.
func Run(ctx context.Context, m *model.Model, set *quantity.Set, points []quantity.Point, times []float64, options orbit.Options) ([]Course, error) {
	query := orbit.Query{Values: set.Exprs, Totals: set.Totals, Inputs: set.Constants}
	for i, e := range set.Exprs {
		if needs := set.Needs(i); needs.States && !needs.Totals && isTame(e) {
			query.Peaks = append(query.Peaks, e)
		}
	}
	solver, err := orbit.New(m, query, options)
	if err != nil {
		return nil, err
	}
	constants, courses := set.OfConstants(), make([]Course, len(points))
	follow := func(ctx context.Context, i, _ int) error {
		c, run := &courses[i], orbit.Run{Params: slices.Clone(points[i].Params), Starts: points[i].Starts, Times: times}
		values, err := constants.At(ctx, points[i])
		if err != nil {
			return err
		}
		for k, v := range values {
			if run.Params = append(run.Params, v.X); v.Reason != "" {
				c.Warnings = append(c.Warnings, fmt.Sprintf("%s: %s", set.Constants[k].Name(), v.Reason))
			}
		}
		if c.Orbit, err = solver.One(ctx, run); err != nil {
			return err
		}
		c.findHighest(query, times)
		c.Warnings = append(c.Warnings, Warnings(m, c.Orbit)...)
		return nil
	}
	return courses, kernel.Parallel(ctx, len(points), 1, options.Options, func() kernel.Worker { return follow })
}

// isTame reports whether locating e's peak adds little work. floor(S) would cost a step for each
// individual.
func isTame(e expr.Expr) bool {
	return !slices.ContainsFunc(expr.Nodes(e), func(node expr.Expr) bool {
		return slices.Contains([]expr.Op{expr.OpFloor, expr.OpMod, expr.OpTan}, node.Op())
	})
}

func (c *Course) findHighest(query orbit.Query, times []float64) {
	for i, e := range query.Values {
		best := orbit.Peak{Time: math.NaN(), Value: math.NaN()}
		for k, row := range c.Values[:c.Reached] {
			if row[i] > best.Value || (math.IsNaN(best.Value) && !math.IsNaN(row[i])) {
				best = orbit.Peak{Time: times[k], Value: row[i]}
			}
		}
		// Rows differ from a located peak by no more than the tolerance, unless it missed one.
		if k := slices.Index(query.Peaks, e); k >= 0 && c.Peaks[k].Value >= best.Value-1e-6*math.Abs(best.Value) {
			best = c.Peaks[k]
		}
		c.Highest = append(c.Highest, best)
	}
}

// noticeableError is the error of an orbit with a Caputo derivative that deserves a warning.
const noticeableError = 1e-4

// Warnings words what a user should know of an orbit.
func Warnings(m *model.Model, o *orbit.Orbit) []string {
	var warnings []string
	if s := o.Negative; s.Seen {
		when := "by"
		if m.Discrete {
			when = "at"
		}
		warnings = append(warnings, fmt.Sprintf("%s went negative %s %s (%.6g), and is not clamped; declare it `in -inf..inf` if that is meant",
			m.States[s.State].Name, when, orbit.Moment(m, s.Time), s.Value))
	}
	if s := o.Underflow; s.Seen && slices.Contains(m.Infected, s.State) {
		warnings = append(warnings, fmt.Sprintf("%s fell below 1e-290 by %s, and counts as 0 from there",
			m.States[s.State].Name, orbit.Moment(m, s.Time)))
	}
	if o.Slid {
		warnings = append(warnings, "the orbit slides along a switch that pushes it back from both sides, and follows Filippov's mixture of the two there")
	}
	if err := o.Err(m); err != nil {
		warnings = append(warnings, err.Error())
	} else if o.Error > noticeableError {
		warnings = append(warnings, fmt.Sprintf("with the Caputo derivative, %d steps leave an error of about %.1g of each quantity's greatest size", o.Steps, o.Error))
	}
	return warnings
}

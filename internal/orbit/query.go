// Package orbit iterates maps and integrates differential equations, one orbit or thousands.
//
// A [Solver] is a model compiled with a [Query], which says what to record. [Solver.One] follows
// one [Run], and [Solver.Many] follows many in the kernel's lanes. Both give an [Orbit].
//
// Scalar code is the authority on every step where something happens: a switch, an event, a peak,
// stiffness. The lanes only fast-forward through the steps between, and hand an orbit back when
// they meet such a step. So each feature is written once, and works in bulk.
//
// All times are on the model's clock: t for differential equations, whole steps n for a map.
package orbit

import (
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
)

// DefaultRTol is the relative tolerance of a step unless another is given.
const DefaultRTol = 1e-8

// Options tunes a Solver. The zero value has the defaults.
type Options struct {
	kernel.Options
	// RTol is the relative tolerance of each step.
	RTol float64
	// ATol is the absolute tolerance. With 0, a non-negative state has none, so that it is followed
	// down to 1e-290, and a signed state has one that is scaled to its size.
	ATol float64
	// MaxSteps bounds the work on one orbit of a differential equation; a step in a lane counts a
	// twentieth. With 0 it is ten million for One and 200,000 for Many.
	MaxSteps int
}

// Query says what to record of each orbit. Its expressions may hold parameters, states, the
// model's Clock, Inputs and the symbols of Totals. A parameter has the value that events gave it.
type Query struct {
	// Values are recorded at each of Run.Times.
	Values []expr.Expr
	Totals []Total
	// Peaks are expressions whose greatest value is wanted.
	Peaks []expr.Expr
	// Extrema are expressions whose every local maximum and minimum is wanted. Not for maps.
	Extrema []expr.Expr
	// By lists parameters, Inputs and states (for their start values). Values and Peaks come with
	// exact derivatives by each, which allow for switches and events that move.
	By []expr.Expr
	// Inputs are further constant symbols. Their values follow the model's in Run.Params.
	Inputs []expr.Expr
}

// Total makes Symbol stand for the integral of Integrand since the previous of Run.Times, or since
// the start. For a map it is the sum over the steps, times the step size of a discretised model.
type Total struct{ Symbol, Integrand expr.Expr }

// Run is one orbit to follow. The solver does not modify its slices.
type Run struct {
	Params []float64
	// Starts overrides start values. Nil, or a NaN entry, stands for the model's own.
	Starts []float64
	// Begin is the clock at the start.
	Begin float64
	// Times must ascend from Begin or later. At the time of an event such as `when t >= 4` the
	// values are those after it.
	Times []float64
	// From is where Peaks and Extrema begin to count, if later than Begin.
	From float64
	// To is where the orbit ends, if later than the last of Times.
	To float64
	// Settle carries the orbit on past that end until it comes to rest.
	Settle bool
	// MaxSteps, if positive, replaces Options.MaxSteps.
	MaxSteps int
}

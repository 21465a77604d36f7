package orbit

import (
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
)

// law is a scalar function of the state vector, the constants, the clock, and perhaps more. It is
// compiled on first use, since most runs need few of a system's laws.
type law struct {
	compiled func() *expr.Function
	id       int // among the laws of its solver
}

// laws are the scalar functions of a system.
type laws struct {
	*system
	start      law // the state vector at the start, of the constants alone
	opening    law // the same after the events at the start of a map
	motion     law // the right side of the whole state vector
	record     law // the values, their derivatives by each of by, then the totals' tangents after a row
	watch      law // a reading of each of watched
	conditions law // of the events
	before     law // the same just before the start
	alpha      law // the order of the derivative, then its derivatives
	noise      law // the magnitudes of rhs
	jacobian   law // of the states alone, by rows
	drift      law // the derivative of rhs by the clock
	coupling   law // the derivative of the tangents' rhs along a further input, a change of the states

	jumps                           []law // for each event; a further input is the delay of the event
	guardGauges, peakGauges, crests []law // crests gauge the rates of the peaks
	timeGauge                       law

	slides map[int]*laws // by guard, as far as they were needed
}

// A reading of a watched expression takes readingSize numbers.
type reading struct{ value, rate, band float64 }

const readingSize = 3

func readingAt(readings []float64, i int) reading {
	r := readings[i*readingSize:][:readingSize]
	return reading{r[0], r[1], r[2]}
}

// newLaws numbers the laws by calls of nextID.
func newLaws(s *system, nextID func() int) *laws {
	define := func(graphs func() []expr.Expr, further ...expr.Expr) law {
		return law{id: nextID(), compiled: sync.OnceValue(func() *expr.Function {
			return expr.Compile(graphs(), s.all(), s.constants(), []expr.Expr{s.clock}, further)
		})}
	}
	// A gauge gives an expression's value, its derivatives by each of by, and its rate.
	gauge := func(graph func() expr.Expr) law {
		return define(func() []expr.Expr {
			e := []expr.Expr{graph()}
			return slices.Concat(s.withTangents(e), s.rates(e, s.rhs))
		})
	}
	rhs := sync.OnceValue(func() []expr.Expr { return s.withTangents(s.rhs) })
	change, delays := freshSymbols("change", len(s.states)), freshSymbols("delay", len(s.by))
	l := &laws{
		system:     s,
		slides:     map[int]*laws{},
		start:      define(s.startGraphs),
		opening:    define(func() []expr.Expr { return s.withTangents(s.startup) }),
		motion:     define(rhs),
		record:     define(s.recordGraphs),
		watch:      define(s.watchGraphs),
		conditions: define(func() []expr.Expr { return s.ofEvents(func(e event) expr.Expr { return e.condition }) }),
		before:     define(func() []expr.Expr { return s.ofEvents(func(e event) expr.Expr { return e.before }) }),
		alpha:      define(func() []expr.Expr { return s.withTangents([]expr.Expr{s.order}) }),
		noise:      define(func() []expr.Expr { return expr.Magnitudes(rhs()) }),
		jacobian:   define(func() []expr.Expr { return slices.Concat(expr.Jacobian(s.rhs, s.states)...) }),
		drift:      define(func() []expr.Expr { return s.byClock(rhs()) }),
		coupling:   define(func() []expr.Expr { return expr.Directional(rhs()[len(s.states):], s.states, change) }, change...),
		timeGauge:  gauge(func() expr.Expr { return s.time }),
	}
	for _, e := range s.events {
		l.jumps = append(l.jumps, define(func() []expr.Expr { return s.jumpGraphs(e, delays) }, delays...))
	}
	for _, g := range s.guards {
		l.guardGauges = append(l.guardGauges, gauge(func() expr.Expr { return g.value }))
	}
	for i, peak := range s.peaks {
		l.peakGauges = append(l.peakGauges, gauge(func() expr.Expr { return peak }))
		l.crests = append(l.crests, gauge(func() expr.Expr { return s.rates(s.peaks[i:i+1], s.rhs)[0] }))
	}
	return l
}

func (s *system) ofEvents(field func(event) expr.Expr) []expr.Expr {
	graphs := make([]expr.Expr, len(s.events))
	for i, e := range s.events {
		graphs[i] = field(e)
	}
	return graphs
}

func (s *system) byClock(graphs []expr.Expr) []expr.Expr {
	return expr.Directional(graphs, []expr.Expr{s.clock}, []expr.Expr{expr.One})
}

func (s *system) startGraphs() []expr.Expr { return s.withTangents(s.starts) }

func (s *system) watchGraphs() []expr.Expr {
	values := s.watched()
	var graphs []expr.Expr
	for i, rate := range s.rates(values, s.rhs) {
		band := expr.Zero
		if i < len(s.guards) {
			band = s.guards[i].band
		}
		graphs = append(graphs, values[i], rate, band)
	}
	return graphs
}

// jumpGraphs differentiates a jump that happens later by delays[j] for each unit of by[j].
func (s *system) jumpGraphs(e event, delays []expr.Expr) []expr.Expr {
	graphs := slices.Clone(e.jump)
	for j := range s.by {
		graphs = append(graphs, addScaled(s.derive(e.jump, j), s.byClock(e.jump), delays[j])...)
	}
	return graphs
}

// recordGraphs allows for the clock of a conformable derivative, on which a fixed time moves with
// the order. For any other model the delay is the constant 0.
func (s *system) recordGraphs() []expr.Expr {
	graphs := slices.Clone(s.values)
	var resets []expr.Expr
	for j := range s.by {
		derivatives, delay := s.derive(s.values, j), expr.Zero
		if shift := s.derive([]expr.Expr{s.time}, j)[0]; shift != expr.Zero {
			delay = expr.If(expr.Lt(expr.Zero, s.clock), expr.Neg(expr.Div(shift, s.time.Derivative(s.clock))), expr.Zero)
			derivatives = addScaled(derivatives, s.rates(s.values, s.rhs), delay)
		}
		graphs = append(graphs, derivatives...)
		for _, i := range s.totals {
			resets = append(resets, expr.Neg(expr.Mul(s.rhs[i], delay)))
		}
	}
	return append(graphs, resets...)
}

// addScaled returns a + b*factor.
func addScaled(a, b []expr.Expr, factor expr.Expr) []expr.Expr {
	sum := make([]expr.Expr, len(a))
	for i := range a {
		sum[i] = expr.Add(a[i], expr.Mul(factor, b[i]))
	}
	return sum
}

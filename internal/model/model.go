// Package model holds a checked model as expression graphs, and the transformations from one model
// to another. A Model is immutable: nothing may modify it or its slices.
//
// Throughout the project a point of parameter space is a []float64 in the order of Params, and a
// state is one in the order of States.
package model

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/syntax"
)

// The limits on a model. Those on its text are in package syntax.
const (
	MaxStates = 1000
	// MaxStatements bounds the parameters, the lets and the flows, each.
	MaxStatements = 20_000
	// MaxOperations bounds an equation with its lets written out.
	MaxOperations = 2_000_000
)

// Model is a system of differential equations or a map. It may have no states.
type Model struct {
	File   string // the name in error messages
	Source string // the .epi text, decoded
	Title  string

	Params []Param
	States []State
	Lets   []Let

	// Discrete tells whether RHS is the next state of a map or the derivative of a flow.
	Discrete bool
	// RHS has one entry a state, in state and parameter symbols and Clock(), with every let inlined.
	RHS []expr.Expr
	// Written is RHS for display: lets without arguments stay symbols.
	Written []expr.Expr
	// Flows are the arrows of a model written as flows. RHS already holds them.
	Flows []Flow

	// Scheme is set for a discretised model, whose RHS is the map.
	Scheme *Scheme
	// Derivative is set where ' is a fractional derivative.
	Derivative *Derivative
	Events     []Event

	// Infected lists indices into States, in the order declared.
	Infected []int
	// Infections overrides the new infections of a state, by its index, in the terms of Base().RHS.
	Infections map[int]expr.Expr

	Scans []Scan
	// Horizon and Every are the defaults of a simulation, or 0.
	Horizon, Every float64
	Claims         []syntax.Claim

	// Warnings are about the model itself, and hold for every analysis of it.
	Warnings []string
}

// Param is a parameter.
type Param struct {
	Name    string
	Meaning string
	Symbol  expr.Expr
	Value   float64
	Exact   expr.Expr // Value as typed, free of symbols
	Range   Range
}

// State is a compartment.
type State struct {
	Name    string
	Meaning string
	Symbol  expr.Expr
	Start   expr.Expr // in parameter symbols
	Range   Range

	// typedStart may name other states, which stand for their start values.
	typedStart expr.Expr
}

// Let is a named expression or function.
type Let struct {
	Name    string
	Args    []expr.Expr // a function's own symbols; nil for a plain expression
	Value   expr.Expr   // with other lets inlined
	Written expr.Expr   // for display
}

// Range is an admissible interval.
type Range struct {
	Lo, Hi float64
	// OpenLo excludes Lo, as the default range of a positive parameter does.
	OpenLo bool
	// Declared marks a range typed with `in`, which not even --set may leave.
	Declared bool
}

var positive = Range{Hi: math.Inf(1), OpenLo: true}

// Contains reports whether v is a finite number in the range.
func (r Range) Contains(v float64) bool {
	return (v > r.Lo || (v == r.Lo && !r.OpenLo)) && v <= r.Hi && !math.IsInf(v, 0)
}

// Outside stands for the missing end of a flow.
const Outside = -1

// Flow moves Rate from one state to another in unit time.
type Flow struct {
	From, To int // indices into States, or Outside
	Rate     expr.Expr
	Written  expr.Expr
}

// Scheme records how a map came from differential equations.
type Scheme struct {
	Name       string    // euler, rk4, nsfd, caputo or conformable
	H, Alpha   expr.Expr // in parameter symbols; Alpha is 1 where the scheme has none
	Continuous *Model    // has the same Params and States
}

// Derivative is a fractional reading of '.
type Derivative struct {
	Name  string // caputo or conformable
	Alpha expr.Expr
}

// Event makes its assignments, all from the values before it, when Condition turns true.
type Event struct {
	Condition expr.Expr
	AtStart   bool        // Condition counts as false just before the start
	Targets   []expr.Expr // state or parameter symbols
	Values    []expr.Expr
}

// Scan is a range of a parameter that analyze explores.
type Scan struct {
	Name   string
	Lo, Hi float64
}

// Base returns the model as it was typed: the differential equations of a discretised model, else m.
func (m *Model) Base() *Model {
	if m.Scheme != nil {
		return m.Scheme.Continuous
	}
	return m
}

// Clock is the symbol that counts in RHS: the step n of a map, or the time t of a flow.
func (m *Model) Clock() expr.Expr {
	if m.Discrete {
		return expr.Step
	}
	return expr.Time
}

// Time is what t means: the time of a flow, n*h in a discretised model, and n in another map.
func (m *Model) Time() expr.Expr {
	if m.Scheme != nil {
		return expr.Mul(expr.Step, m.Scheme.H)
	}
	return m.Clock()
}

// Change is zero at an equilibrium: RHS for a flow, and RHS less the state for a map.
func (m *Model) Change() []expr.Expr {
	if !m.Discrete {
		return m.RHS
	}
	change := make([]expr.Expr, len(m.RHS))
	for i, next := range m.RHS {
		x := m.States[i].Symbol
		// Dropping a written x, rather than subtracting it, loses no digits.
		terms := next.Terms()
		if at := slices.Index(terms, x); at >= 0 {
			change[i] = expr.Sum(slices.Delete(terms, at, at+1)...)
		} else {
			change[i] = expr.Sub(next, x)
		}
	}
	return change
}

// ParamIndex returns the index of the named parameter, or -1.
func (m *Model) ParamIndex(name string) int {
	return slices.IndexFunc(m.Params, func(p Param) bool { return p.Name == name })
}

// StateIndex returns the index of the named state, or -1.
func (m *Model) StateIndex(name string) int {
	return slices.IndexFunc(m.States, func(s State) bool { return s.Name == name })
}

// Declares reports whether the model has a parameter, state or let of that name.
func (m *Model) Declares(name string) bool {
	return m.ParamIndex(name) >= 0 || m.StateIndex(name) >= 0 || slices.ContainsFunc(m.Lets, func(l Let) bool { return l.Name == name })
}

// ParamSymbols lists the parameters' symbols.
func (m *Model) ParamSymbols() []expr.Expr {
	return collect(m.Params, func(p Param) expr.Expr { return p.Symbol })
}

// StateSymbols lists the states' symbols.
func (m *Model) StateSymbols() []expr.Expr {
	return collect(m.States, func(s State) expr.Expr { return s.Symbol })
}

// StateNames lists the states' names.
func (m *Model) StateNames() []string {
	return collect(m.States, func(s State) string { return s.Name })
}

// ParamNames lists the parameters' names.
func (m *Model) ParamNames() []string {
	return collect(m.Params, func(p Param) string { return p.Name })
}

// ParamValues returns a new slice of the parameters' values.
func (m *Model) ParamValues() []float64 {
	return collect(m.Params, func(p Param) float64 { return p.Value })
}

// Starts lists the start values as expressions of the parameters.
func (m *Model) Starts() []expr.Expr {
	return collect(m.States, func(s State) expr.Expr { return s.Start })
}

// StartValues evaluates the start values at the given parameters.
func (m *Model) StartValues(params []float64) []float64 {
	return expr.Compile(m.Starts(), m.ParamSymbols()).Eval(nil, params)
}

// Evaluate returns the value of an expression of the parameters. Any other symbol counts as NaN.
func (m *Model) Evaluate(e expr.Expr) float64 { return m.EvaluateAt(e, m.ParamValues()) }

// EvaluateAt is Evaluate at other parameter values.
func (m *Model) EvaluateAt(e expr.Expr, params []float64) float64 {
	values := make(map[expr.Expr]float64, len(params))
	for i, p := range m.Params {
		values[p.Symbol] = params[i]
	}
	return e.Value(values)
}

// Autonomous reports whether the dynamics are free of the clock and of events.
func (m *Model) Autonomous() bool {
	return len(m.Events) == 0 && !slices.ContainsFunc(m.RHS, expr.Holds(m.Clock()))
}

func collect[T, U any](items []T, field func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = field(item)
	}
	return out
}

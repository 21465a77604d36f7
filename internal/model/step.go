package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// StepParam returns the index of the parameter that is a map's step size, or -1. In a typed map
// that is one to which every change is proportional, as h is in x + h*f(x).
func (m *Model) StepParam() int {
	if m.Scheme != nil {
		return slices.Index(m.ParamSymbols(), m.Scheme.H)
	}
	if !m.Discrete || len(m.States) == 0 {
		return -1
	}
	change := m.Change()
	return slices.IndexFunc(m.ParamSymbols(), func(h expr.Expr) bool {
		once, twice := expr.NewSample(0), expr.NewSample(0)
		twice.Fix(h, once.Of(h).Mul(2))
		return !slices.ContainsFunc(change, func(e expr.Expr) bool { return twice.Of(e) != once.Of(e).Mul(2) })
	})
}

// WithNamedStep makes a parameter of a scheme's step that was typed as a number, so that it can be varied.
func (m *Model) WithNamedStep() *Model {
	if m.Scheme == nil || len(expr.Symbols(m.Scheme.H)) > 0 {
		return m
	}
	name := "h"
	for m.Declares(name) {
		name += "_"
	}
	step := Param{
		Name: name, Meaning: "step size", Symbol: expr.Symbol(name), Value: m.Evaluate(m.Scheme.H), Exact: m.Scheme.H,
		Range: positive,
	}
	named, err := m.WithParam(step).Discretize(m.Scheme.Name, step.Symbol, m.Scheme.Alpha)
	if err != nil {
		return m
	}
	return named
}

package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
)

// RequireAutonomous explains why an analysis, such as "R0", does not apply to a model that changes in time.
func (m *Model) RequireAutonomous(analysis string) error {
	if m.Autonomous() {
		return nil
	}
	reason := "its equations depend on time"
	if len(m.Events) > 0 {
		reason = "it has events"
	}
	return fault.Input("%s needs a model that does not change in time, and %s; --freeze T holds it as it stands at time T", analysis, reason)
}

// Frozen returns the autonomous model that m is at a time, or a step of a map. Events that time
// alone sets off have changed their parameters by then; other events are left out, with a warning.
func (m *Model) Frozen(at float64) (*Model, error) {
	if !(at >= 0) || math.IsInf(at, 0) {
		return nil, fault.Input("cannot freeze the model at time %v", at)
	}
	if m.Scheme != nil {
		base, err := m.Base().Frozen(at * m.Evaluate(m.Scheme.H))
		if err != nil {
			return nil, err
		}
		return base.Discretize(m.Scheme.Name, m.Scheme.H, m.Scheme.Alpha)
	}
	timed, left := m.timedEvents()
	values := m.ParamValues()
	m.replay(timed, values, at)
	result := m.substitute(map[expr.Expr]expr.Expr{m.Clock(): expr.Num(at)})
	result.Events, result.Params = nil, slices.Clone(m.Params)
	for i, value := range values {
		if p := &result.Params[i]; value != p.Value {
			p.Value, p.Exact = value, expr.Num(value)
		}
	}
	if left > 0 {
		result.Warnings = append(slices.Clip(m.Warnings),
			fmt.Sprintf("the frozen model leaves out %d event assignment(s) that change or depend on states", left))
	}
	return result, result.checkValues()
}

// timedEvents keeps the assignments to parameters that involve no state, and counts the others.
func (m *Model) timedEvents() (timed []Event, left int) {
	holdsState := expr.Holds(m.StateSymbols()...)
	for _, event := range m.Events {
		kept := Event{Condition: event.Condition, AtStart: event.AtStart}
		for i, target := range event.Targets {
			if holdsState(event.Condition) || holdsState(target) || holdsState(event.Values[i]) {
				left++
			} else {
				kept.Targets, kept.Values = append(kept.Targets, target), append(kept.Values, event.Values[i])
			}
		}
		if kept.Targets != nil {
			timed = append(timed, kept)
		}
	}
	return timed, left
}

// replay applies to params the events that fire up to the end.
func (m *Model) replay(events []Event, params []float64, end float64) {
	if len(events) == 0 {
		return
	}
	run := make([]*expr.Function, len(events))
	held := make([]bool, len(events))
	for k, event := range events {
		run[k] = expr.Compile(append([]expr.Expr{event.Condition}, event.Values...), m.ParamSymbols(), []expr.Expr{m.Clock()})
		held[k] = !event.AtStart && run[k].Eval(nil, params, []float64{-math.SmallestNonzeroFloat64})[0] != 0
	}
	for _, now := range m.moments(events, end) {
		for k, event := range events {
			out := run[k].Eval(nil, params, []float64{now})
			if out[0] != 0 && !held[k] {
				for i, target := range event.Targets {
					params[m.ParamIndex(target.Name())] = out[1+i]
				}
			}
			held[k] = out[0] != 0
		}
	}
}

// moments lists the times at which to look at the conditions: every time that one names, and a fine
// grid for those that recur.
func (m *Model) moments(events []Event, end float64) []float64 {
	const grid = 1 << 16
	var times []float64
	for i := range grid + 1 {
		times = append(times, end*float64(i)/grid)
	}
	for _, e := range expr.Nodes(collect(events, func(e Event) expr.Expr { return e.Condition })...) {
		if value := m.Evaluate(e); value >= 0 && value <= end {
			times = append(times, value, min(end, math.Nextafter(value, end)))
		}
	}
	if m.Discrete {
		times = collect(times, math.Floor)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

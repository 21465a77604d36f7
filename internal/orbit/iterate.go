package orbit

import (
	"math"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// WithoutEvents returns a map with its events folded into its right sides, and any other model as
// it is. The parameters that events change follow the model's states as further ones, and the
// start values are those after any events at step 0.
func WithoutEvents(m *model.Model) *model.Model {
	if !m.Discrete || len(m.Events) == 0 {
		return m
	}
	s, _ := newSystem(m, Query{}) // only a Caputo derivative is refused
	starts := expr.SubstituteAll(s.startup, expr.Bind(appended(s.states, s.clock), appended(s.starts, expr.Zero)))
	folded := *m
	folded.Events, folded.RHS, folded.Written = nil, s.rhs, s.rhs
	folded.States = make([]model.State, len(s.states))
	for i, symbol := range s.states {
		state := model.State{Name: symbol.Name(), Symbol: symbol, Range: model.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}}
		if i < s.own {
			state = m.States[i]
		}
		state.Start = starts[i]
		folded.States[i] = state
	}
	return &folded
}

// longestCascade bounds how many times the events of a map can set each other off in one step.
const longestCascade = 16

// foldEvents makes a map's events part of its right sides. An event fires at the step where its
// condition holds and did not hold at the step before.
func (s *system) foldEvents() {
	s.startup = s.states
	if len(s.events) == 0 {
		return
	}
	conditions := s.ofEvents(func(e event) expr.Expr { return e.condition })
	held := freshSymbols("held", len(s.events))
	fired := s.cascade(conditions, held)

	s.startup = expr.SubstituteAll(fired, expr.Bind(held, s.ofEvents(func(e event) expr.Expr { return e.before })))
	afterStep := expr.Bind(appended(s.states, held...), appended(s.rhs, conditions...))
	afterStep[s.clock] = expr.Add(s.clock, expr.One)
	s.rhs, s.events = expr.SubstituteAll(fired, afterStep), nil
}

// cascade returns the states after the events that have turned true, and those that they set off.
func (s *system) cascade(conditions, held []expr.Expr) []expr.Expr {
	state := appended(s.states)
	for range min(len(s.events), longestCascade) {
		holds := expr.SubstituteAll(conditions, expr.Bind(s.states, state))
		for k, e := range s.events {
			due := expr.Apply(expr.OpAnd, holds[k], expr.Apply(expr.OpNot, held[k]))
			for i, value := range expr.SubstituteAll(e.jump, expr.Bind(s.states, state)) {
				state[i] = expr.If(due, value, state[i])
			}
		}
		held = holds
	}
	return state
}

func (w *worker) beginMap(r *track) {
	if len(w.model.Events) > 0 {
		w.eval(w.laws.opening, r.x, r, r.t, r.x)
	}
	r.h, r.pace, r.stale = 1, 1, true
}

// iterate takes one step of a map.
func (w *worker) iterate(r *track) {
	w.considerPeaks(r, nil)
	w.eval(w.laws.motion, r.x, r, r.t, r.x)
	r.t++
	r.orbit.Steps++
	r.stale = true
}

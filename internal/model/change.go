package model

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/syntax"
)

// edit returns a copy of m changed by f, which also changes the differential equations behind a
// discretised model. f must replace the slices that it changes, not write into them.
func (m *Model) edit(f func(*Model)) *Model {
	result := *m
	if m.Scheme != nil {
		scheme := *m.Scheme
		scheme.Continuous = scheme.Continuous.edit(f)
		result.Scheme = &scheme
	}
	f(&result)
	return &result
}

// substitute replaces symbols throughout the dynamics.
func (m *Model) substitute(replacements map[expr.Expr]expr.Expr) *Model {
	return m.rewrite(func(roots []expr.Expr) []expr.Expr { return expr.SubstituteAll(roots, replacements) })
}

// rewrite passes all the expressions of the dynamics through f at once.
func (m *Model) rewrite(f func([]expr.Expr) []expr.Expr) *Model {
	return m.edit(func(c *Model) {
		c.RHS, c.Written = slices.Clone(c.RHS), slices.Clone(c.Written)
		c.Lets, c.Events, c.Flows = slices.Clone(c.Lets), slices.Clone(c.Events), slices.Clone(c.Flows)
		var places []*expr.Expr
		for i := range c.RHS {
			places = append(places, &c.RHS[i], &c.Written[i])
		}
		for i := range c.Lets {
			places = append(places, &c.Lets[i].Value, &c.Lets[i].Written)
		}
		for i := range c.Events {
			event := &c.Events[i]
			event.Values = slices.Clone(event.Values)
			places = append(places, &event.Condition)
			for j := range event.Values {
				places = append(places, &event.Values[j])
			}
		}
		for i := range c.Flows {
			places = append(places, &c.Flows[i].Rate, &c.Flows[i].Written)
		}
		for i, e := range f(collect(places, func(p *expr.Expr) expr.Expr { return *p })) {
			*places[i] = e
		}
		c.Infections = maps.Clone(c.Infections)
		for i, e := range c.Infections {
			c.Infections[i] = f([]expr.Expr{e})[0]
		}
	})
}

// RangeOf returns the admissible range of a parameter or state, or an error that suggests a name.
func (m *Model) RangeOf(name string) (Range, error) {
	if i := m.ParamIndex(name); i >= 0 {
		return m.Params[i].Range, nil
	}
	if i := m.StateIndex(name); i >= 0 {
		return m.States[i].Range, nil
	}
	if slices.ContainsFunc(m.Lets, func(l Let) bool { return l.Name == name }) {
		return Range{}, fault.Input("%s is a let, which follows from the parameters; name one of those", name)
	}
	return Range{}, noSuch("parameter or state", name, append(m.ParamNames(), m.StateNames()...))
}

func noSuch(what, name string, names []string) error {
	if near := syntax.Nearest(name, names); near != "" {
		return fault.Input("the model has no %s %q; did you mean %s?", what, name, near)
	}
	if len(names) > 30 {
		names = append(names[:30], "...")
	}
	return fault.Input("the model has no %s %q; it has %s", what, name, strings.Join(names, ", "))
}

// Set changes the values of parameters and the start values of states.
func (m *Model) Set(values map[string]float64) (*Model, error) {
	params, states := slices.Clone(m.Params), slices.Clone(m.States)
	for _, typed := range slices.Sorted(maps.Keys(values)) {
		name, value := syntax.Canonical(typed), values[typed]
		if _, err := m.RangeOf(name); err != nil {
			return nil, err
		}
		if i := m.ParamIndex(name); i >= 0 {
			params[i].Value, params[i].Exact = value, expr.Num(value)
		} else {
			states[m.StateIndex(name)].typedStart = expr.Num(value)
			inlineStarts(states)
		}
	}
	result := m.edit(func(c *Model) { c.Params, c.States = params, states })
	if err := result.checkValues(); err != nil {
		return nil, err
	}
	return result, nil
}

func (m *Model) checkValues() error {
	values := append(m.ParamValues(), m.StartValues(m.ParamValues())...)
	ranges := append(collect(m.Params, func(p Param) Range { return p.Range }), collect(m.States, func(s State) Range { return s.Range })...)
	for i, name := range append(m.ParamNames(), m.StateNames()...) {
		if v, r := values[i], ranges[i]; math.IsNaN(v) || math.IsInf(v, 0) {
			return fault.Input("%s = %v is no finite number", name, v)
		} else if r.Declared && !r.Contains(v) {
			return fault.Input("%s = %v is outside its range %v..%v", name, v, r.Lo, r.Hi)
		}
	}
	if m.Derivative != nil {
		return m.checkSetting("alpha", m.Derivative.Alpha)
	}
	if m.Scheme == nil {
		return nil
	}
	if err := m.checkSetting("h", m.Scheme.H); err != nil {
		return err
	}
	return m.checkSetting("alpha", m.Scheme.Alpha)
}

// WithInfected replaces the list of infected states.
func (m *Model) WithInfected(names []string) (*Model, error) {
	var infected []int
	for _, name := range names {
		i := m.StateIndex(syntax.Canonical(strings.TrimSpace(name)))
		if i < 0 {
			return nil, noSuch("state", name, m.StateNames())
		}
		if !slices.Contains(infected, i) {
			infected = append(infected, i)
		}
	}
	return m.edit(func(c *Model) {
		c.Infected, c.Infections = infected, maps.Clone(c.Infections)
		maps.DeleteFunc(c.Infections, func(i int, _ expr.Expr) bool { return !slices.Contains(infected, i) })
	}), nil
}

// WithParam appends a parameter, for an analysis that varies something the model does not name.
func (m *Model) WithParam(p Param) *Model {
	return m.edit(func(c *Model) { c.Params = append(slices.Clip(c.Params), p) })
}

package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// WithStartParam appends a parameter, named like I(0), that is the start value of a state. Other
// start values that name the state follow it.
func (m *Model) WithStartParam(state int) *Model {
	name, value := m.States[state].Name+"(0)", m.StartValues(m.ParamValues())[state]
	param := Param{Name: name, Symbol: expr.Fresh(name), Value: value, Exact: expr.Num(value), Range: m.States[state].Range}
	states := slices.Clone(m.States)
	states[state].typedStart = param.Symbol
	inlineStarts(states)
	return m.WithParam(param).edit(func(c *Model) { c.States = states })
}

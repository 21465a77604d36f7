package model

import "github.com/epidyn/epidyn/internal/expr"

// Tie returns the model with the parameter of index to wherever that of index from stood in the
// dynamics. Both stay in Params.
func (m *Model) Tie(from, to int) *Model {
	return m.substitute(map[expr.Expr]expr.Expr{m.Params[from].Symbol: m.Params[to].Symbol})
}

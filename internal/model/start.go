package model

import "github.com/epidyn/epidyn/internal/expr"

// TypedStart is the start value as it was typed or set. Unlike Start it may name other states.
func (s State) TypedStart() expr.Expr { return s.typedStart }

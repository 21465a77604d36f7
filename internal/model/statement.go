package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
)

// String writes the scheme as it follows the word discretize.
func (s *Scheme) String() string {
	if slices.Contains(schemeSettings[s.Name], "alpha") {
		return fmt.Sprintf("%s(h = %s, alpha = %s)", s.Name, s.H, s.Alpha)
	}
	return fmt.Sprintf("%s(h = %s)", s.Name, s.H)
}

// String writes the derivative as it follows the word derivative.
func (d *Derivative) String() string { return fmt.Sprintf("%s(alpha = %s)", d.Name, d.Alpha) }

// String writes the event as it follows the word when.
func (e Event) String() string {
	assignments := make([]string, len(e.Targets))
	for i, target := range e.Targets {
		assignments[i] = fmt.Sprintf("%s = %s", target, e.Values[i])
	}
	start := ""
	if e.AtStart {
		start = " from start"
	}
	return fmt.Sprintf("%s%s: %s", e.Condition, start, strings.Join(assignments, ", "))
}

// WithLets writes the names of lets back into an expression, for display.
func (m *Model) WithLets(e expr.Expr) expr.Expr {
	names := map[expr.Expr]expr.Expr{}
	for _, let := range slices.Backward(m.Lets) {
		if let.Args == nil && let.Value.Op().Arity() > 0 && let.Value != e {
			names[let.Value] = expr.Symbol(let.Name)
		}
	}
	return e.Substitute(names)
}

package model

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/syntax"
)

var schemeSettings = map[string][]string{
	"euler": {"h"}, "rk4": {"h"}, "nsfd": {"h"}, "caputo": {"h", "alpha"}, "conformable": {"h", "alpha"},
}

// equationError says why a scheme does not apply to one state's equation.
type equationError struct {
	state         int
	message, hint string
}

func (e *equationError) Error() string      { return e.message + "; " + e.hint }
func (*equationError) Is(target error) bool { return target == fault.ErrInput }

// WithScheme replaces the model's discretisation by one such as "euler(h = 0.5)", or by "none".
func (m *Model) WithScheme(label, text string) (*Model, error) {
	method, err := syntax.ParseMethod(label, text)
	if err != nil {
		return nil, err
	}
	if method.Name.Text == "none" && !m.Base().Discrete {
		return m.Base(), nil
	}
	r := m.Base().resolver(nil)
	result := r.applyScheme(m.Base(), method, func(int) *syntax.Node { return method.Name })
	return result, r.mistakes.Err()
}

// applyScheme discretises m. An error about a state's equation points at place(state).
func (r *Resolver) applyScheme(m *Model, method *syntax.Method, place func(state int) *syntax.Node) *Model {
	name := method.Name.Text
	if name == "none" && !m.Discrete {
		return m
	}
	if m.Discrete {
		r.Errorf(method.Name, "this model is a map already").Hintf("only differential equations can be discretised")
		return nil
	}
	settings := r.settings(m, method, schemeSettings)
	if d := m.Derivative; d != nil && d.Name != name {
		r.Errorf(method.Name, "the scheme %s does not fit a %s derivative", name, d.Name).Hintf("use %s(h = H, alpha = A)", d.Name)
	}
	if len(r.mistakes) > 0 {
		return nil
	}
	result, err := m.discretize(name, settings["h"], settings["alpha"])
	if err != nil {
		r.Errorf(place(err.state), "%s", err.message).Hintf("%s", err.hint)
	}
	return result
}

// settings resolves the settings of a method, given those that each method takes.
func (r *Resolver) settings(m *Model, method *syntax.Method, takes map[string][]string) map[string]expr.Expr {
	name := method.Name.Text
	wanted, ok := takes[name]
	if !ok {
		r.Errorf(method.Name, "unknown method %q", name).Hintf("the choices are %s", strings.Join(slices.Sorted(maps.Keys(takes)), ", "))
		return nil
	}
	form := fmt.Sprintf("write %s(%s = ...)", name, strings.Join(wanted, " = ..., "))
	values := map[string]expr.Expr{}
	for _, setting := range method.Settings {
		key, value := setting.Name.Text, r.inline(r.Expr(setting.Value))
		switch {
		case !slices.Contains(wanted, key) || values[key].Valid():
			r.Errorf(setting.Name, "%s takes no further setting %s", name, key).Hintf("%s", form)
		case value.DependsOn(append(m.StateSymbols(), expr.Time)...):
			r.Errorf(setting.Value, "%s may depend on parameters only", key).Hintf("remove the states and t from it")
		case !value.DependsOn(unknown):
			if err := m.checkSetting(key, value); err != nil {
				r.Errorf(setting.Value, "%v", err).Hintf("change its value")
			}
		}
		values[key] = value
	}
	for _, key := range wanted {
		if !values[key].Valid() {
			r.Errorf(method.Name, "%s needs %s", name, key).Hintf("%s", form)
		}
	}
	return values
}

// checkSetting requires a positive step and a positive fractional order.
func (m *Model) checkSetting(key string, setting expr.Expr) error {
	if value := m.Evaluate(setting); value <= 0 {
		what := map[string]string{"h": "the step size", "alpha": "the fractional order"}[key]
		return fault.Input("%s must be positive, but is %v", what, value)
	}
	return nil
}

// Discretize turns Base() into a map by the named scheme. A scheme without an order ignores alpha.
func (m *Model) Discretize(name string, h, alpha expr.Expr) (*Model, error) {
	result, err := m.Base().discretize(name, h, alpha)
	if err != nil {
		return nil, err
	}
	return result, nil
}

func (m *Model) discretize(name string, h, alpha expr.Expr) (*Model, *equationError) {
	if !slices.Contains(schemeSettings[name], "alpha") {
		alpha = expr.One
	}
	d := *m
	d.Discrete, d.Derivative = true, nil
	var err *equationError
	switch name {
	case "euler", "caputo":
		length := h
		if name == "caputo" {
			length = expr.Div(expr.Pow(h, alpha), expr.Apply(expr.OpGamma, expr.Add(expr.One, alpha)))
		}
		d.RHS, d.Written = advance(m.StateSymbols(), length, m.RHS), advance(m.StateSymbols(), length, m.Written)
	case "rk4":
		d.RHS = m.rungeKutta(h)
		d.Written = d.RHS
	default:
		step := func(i int) (expr.Expr, *equationError) { return m.positiveStep(i, h) }
		if name == "conformable" {
			step = func(i int) (expr.Expr, *equationError) { return m.frozenStep(i, expr.Div(expr.Pow(h, alpha), alpha)) }
		}
		d.RHS = make([]expr.Expr, len(m.RHS))
		for i := range d.RHS {
			if d.RHS[i], err = step(i); err != nil {
				return nil, err
			}
		}
		d.Written = d.RHS
	}
	result := d.substitute(map[expr.Expr]expr.Expr{expr.Time: expr.Mul(expr.Step, h)})
	result.Scheme = &Scheme{Name: name, H: h, Alpha: alpha, Continuous: m}
	if name == "nsfd" || name == "conformable" {
		result.warnOfBrokenTotals()
	}
	return result, nil
}

// advance returns x + h f.
func advance(x []expr.Expr, h expr.Expr, f []expr.Expr) []expr.Expr {
	next := make([]expr.Expr, len(x))
	for i := range x {
		next[i] = expr.Add(x[i], expr.Mul(h, f[i]))
	}
	return next
}

func (m *Model) rungeKutta(h expr.Expr) []expr.Expr {
	x, two := m.StateSymbols(), expr.Int(2)
	slope := func(ahead expr.Expr, along []expr.Expr) []expr.Expr {
		at := expr.Bind(x, advance(x, ahead, along))
		at[expr.Time] = expr.Add(expr.Time, ahead)
		return expr.SubstituteAll(m.RHS, at)
	}
	k1 := m.RHS
	k2 := slope(expr.Div(h, two), k1)
	k3 := slope(expr.Div(h, two), k2)
	k4 := slope(h, k3)
	mean := make([]expr.Expr, len(x))
	for i := range mean {
		mean[i] = expr.Sum(k1[i], expr.Mul(two, k2[i]), expr.Mul(two, k3[i]), k4[i])
	}
	return advance(x, expr.Div(h, expr.Int(6)), mean)
}

func (m *Model) warnOfBrokenTotals() {
	x, sample := m.StateSymbols(), expr.NewSample(0)
	for _, total := range m.Base().Reduce().Totals {
		if sample.Of(total.Sum.Substitute(expr.Bind(x, m.RHS))) != sample.Of(total.Sum) {
			m.Warnings = append(slices.Clip(m.Warnings), fmt.Sprintf(
				"the %s scheme does not conserve %s, though the differential equations do", m.Scheme.Name, total.Sum))
		}
	}
}

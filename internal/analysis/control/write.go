package control

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// writer composes the text of a controlled model.
type writer struct {
	*designer
	text      strings.Builder
	taken     map[string]bool
	gainNames []string
}

// newWriter starts with the declarations of the reduced model.
func newWriter(d *designer) *writer {
	w := &writer{designer: d, taken: map[string]bool{}}
	w.line("title %s\n", syntax.Quote(cmp.Or(d.full.Title, "Model")+", with "+strings.Replace(d.Method, OGY, "OGY", 1)+" control"))
	for _, p := range d.full.Params {
		w.declare("param", p.Name, p.Exact.String(), p.Range, p.Meaning)
	}
	w.line("")
	for _, s := range d.model.States {
		w.declare("state", s.Name, s.Start.String(), s.Range, s.Meaning)
	}
	for _, total := range d.reduction.Totals {
		name := d.full.States[total.Eliminated].Name
		w.declare("let", name, d.reduction.Full[total.Eliminated].String(), model.Range{}, "")
	}
	if len(d.model.Infected) > 0 {
		names := make([]string, len(d.model.Infected))
		for k, i := range d.model.Infected {
			names[k] = d.model.States[i].Name
		}
		w.line("infected %s", strings.Join(names, ", "))
	}
	w.line("")
	return w
}

func (w *writer) line(format string, args ...any) { fmt.Fprintf(&w.text, format+"\n", args...) }

func number(v float64) string {
	if math.IsInf(v, 0) {
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(v), "+"))
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func (w *writer) declare(keyword, name, value string, admissible model.Range, meaning string) {
	w.taken[name] = true
	if admissible.Declared || admissible.Lo < 0 {
		value += " in " + number(admissible.Lo) + ".." + number(admissible.Hi)
	}
	if meaning != "" {
		value += "  " + syntax.Quote(meaning)
	}
	w.line("%s %s = %s", keyword, name, value)
}

func (w *writer) unused(name string) string {
	for w.taken[name] {
		name += "c"
	}
	return name
}

var anyReal = model.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}

func (w *writer) param(name string, value float64, admissible model.Range, meaning string) expr.Expr {
	name = w.unused(name)
	w.declare("param", name, number(value), admissible, meaning)
	return expr.Symbol(name)
}

func (w *writer) let(name string, value expr.Expr) expr.Expr {
	name = w.unused(name)
	w.declare("let", name, value.String(), model.Range{}, "")
	return expr.Symbol(name)
}

// longestFormula is the number of nodes past which a part of an equation gets a name of its own.
// Written out whole, a Runge-Kutta step can run to megabytes.
const longestFormula = 150

func (w *writer) equations(rhs []expr.Expr) string {
	parts := 0
	rhs = expr.Rewrite(rhs, func(e expr.Expr) expr.Expr {
		if e.Op().IsLogical() || e.TreeSize(longestFormula) < longestFormula {
			return e
		}
		parts++
		return w.let("part"+strconv.Itoa(parts), e)
	})
	w.line("")
	left := "%s' = %s"
	if w.discrete {
		left = "%s[n+1] = %s"
	}
	for i, e := range rhs {
		w.line(left, w.model.States[i].Name, e)
	}
	return w.text.String()
}

// hybrid writes α f(x) + (1 - α) x.
func (w *writer) hybrid(value float64) string {
	name := "alpha"
	if w.taken[name] {
		name = "alpha_c"
	}
	alpha := w.param(name, value, model.Range{Hi: 1, Declared: true}, "share of the uncontrolled step")
	w.gainNames = []string{alpha.Name()}
	rhs := slices.Clone(w.model.RHS)
	for i, state := range w.model.StateSymbols() {
		rhs[i] = expr.Add(expr.Mul(alpha, rhs[i]), expr.Mul(expr.Sub(expr.One, alpha), state))
	}
	return w.equations(rhs)
}

// feedback writes the input u = -k·(x - target), which is off beyond the limit unless that is NaN.
func (w *writer) feedback(gain []float64, limit float64) string {
	sum := expr.Zero
	for i, s := range w.model.States {
		k := w.param("k_"+s.Name, gain[i], anyReal, "gain on "+s.Name)
		target := w.param(s.Name+"_target", w.target[i], anyReal, "")
		sum, w.gainNames = expr.Add(sum, expr.Mul(k, expr.Sub(s.Symbol, target))), append(w.gainNames, k.Name())
	}
	input := w.let("u", expr.Neg(sum))
	if !math.IsNaN(limit) {
		bound := w.param("u_max", limit, model.Range{}, "largest change of "+w.result.Through)
		input = w.let("u_applied", expr.If(expr.Le(expr.Abs(input), bound), input, expr.Zero))
	}
	rhs := slices.Clone(w.model.RHS)
	if i := w.model.StateIndex(w.result.Through); i >= 0 {
		rhs[i] = expr.Add(rhs[i], input)
		return w.equations(rhs)
	}
	p := w.model.Params[w.model.ParamIndex(w.result.Through)]
	now := w.let(p.Name+"_now", expr.Add(p.Symbol, input))
	return w.equations(expr.SubstituteAll(rhs, map[expr.Expr]expr.Expr{p.Symbol: now}))
}

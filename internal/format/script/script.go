// Package script writes a model as a Python or R program that prints its orbit, or as a LaTeX document.
package script

import (
	"embed"
	"slices"
	"strings"
	"sync"
	"text/template"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/format/listing"
	"github.com/epidyn/epidyn/internal/model"
)

//go:embed *.tmpl
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"join": strings.Join,
		"next": func(i int) int { return i + 1 },
	}).ParseFS(files, "*.tmpl"))
})

// language is what differs between the programs.
type language struct {
	name, template string
	naming         listing.Naming
	dialect        listing.Dialect
}

// program is what a template lays out. All its text is code, but for Title and the remarks, which are single lines.
type program struct {
	Title           string
	Clock           string
	Discrete        bool
	To, Every, ATol string
	Params, States  []line
	StateNames      []string
	Columns         []string // the states' names in the model, which need no escaping
	Start, RHS      block
	Uses            map[string]bool // helper functions

	// Events and what they need. A flow stops wherever one of the Boundaries changes sign.
	Events                 []event
	Jumping                []string // the parameters that events set
	Conditions, Boundaries block
	AtStart                []bool
}

type line struct{ Name, Value, Remark string }

// block is the body of a function: definitions, then the results.
type block struct {
	Definitions []line
	Results     []string
}

type event struct {
	Targets, Params []string
	block
}

// Python returns a script for NumPy and SciPy, with notes on what changed.
func Python(m *model.Model) (text string, notes []string, err error) { return python.write(m) }

// R returns a script for deSolve, with notes on what changed.
func R(m *model.Model) (text string, notes []string, err error) { return rLanguage.write(m) }

func (lang language) write(m *model.Model) (string, []string, error) {
	if len(m.States) == 0 {
		return "", nil, fault.Input("the model has no states, so a script in %s would have no orbit to compute", lang.name)
	}
	l, err := listing.New(m, lang.name, lang.naming)
	if err != nil {
		return "", nil, err
	}
	var out strings.Builder
	if err := templates().ExecuteTemplate(&out, lang.template, layOut(listing.Printer{Listing: l, Dialect: lang.dialect})); err != nil {
		return "", nil, err
	}
	var notes []string
	if renamed := l.Renamed(); len(renamed) > 0 {
		notes = append(notes, "for "+lang.name+", wrote "+strings.Join(renamed, ", "))
	}
	return out.String(), notes, nil
}

func layOut(p listing.Printer) *program {
	to, every := p.Grid()
	out := &program{
		Title: draft.OneLine(p.Title), Clock: p.Name(p.Clock()), Discrete: p.Discrete,
		To: draft.Decimal(to), Every: draft.Decimal(every), ATol: p.ATol(),
		StateNames: p.Names(p.StateSymbols()), Columns: p.StateNames(),
		Start: blockOf(p, p.Number, p.Starts()), RHS: blockOf(p, p.Number, p.Equations),
		Uses: map[string]bool{},
	}
	for _, param := range p.Params {
		value := param.Exact
		if !value.Valid() || value.Value(nil) != param.Value || value.TreeSize(20) >= 20 {
			value = expr.Num(param.Value)
		}
		out.Params = append(out.Params, line{p.Name(param.Symbol), p.Number(value), draft.OneLine(p.Remark(param.Symbol, param.Meaning))})
	}
	for i, s := range p.States {
		out.States = append(out.States, line{p.Name(s.Symbol), out.Start.Results[i], draft.OneLine(p.Remark(s.Symbol, s.Meaning))})
	}
	for _, node := range expr.Nodes(p.Formulas()...) {
		if node.Op() == expr.OpExprel {
			out.Uses["exprel"] = true
		}
		if node.Op() == expr.OpExprel || node.Op() == expr.OpGamma {
			out.Uses["special"] = true
		}
	}
	out.addEvents(p)
	return out
}

func (out *program) addEvents(p listing.Printer) {
	var conditions []expr.Expr
	for _, e := range p.Events {
		params := slices.DeleteFunc(slices.Clone(e.Targets), func(target expr.Expr) bool { return p.StateIndex(target.Name()) >= 0 })
		out.Events = append(out.Events, event{p.Names(e.Targets), p.Names(params), blockOf(p, p.Number, e.Values)})
		out.Jumping = append(out.Jumping, p.Names(params)...)
		out.AtStart = append(out.AtStart, e.AtStart)
		conditions = append(conditions, e.Condition)
	}
	slices.Sort(out.Jumping)
	out.Jumping = slices.Compact(out.Jumping)
	if !p.Discrete {
		moving := expr.Holds(append(p.StateSymbols(), expr.Time)...)
		boundaries := slices.DeleteFunc(listing.Boundaries(conditions...), func(e expr.Expr) bool { return !moving(e) })
		out.Boundaries = blockOf(p, p.Number, append(boundaries, p.TimeSwitches()...))
		conditions = expr.Rewrite(conditions, func(e expr.Expr) expr.Expr { return loosened(e, moving) })
	}
	out.Conditions = blockOf(p, p.Truth, conditions)
}

// loosened lets a == b hold at a root, which a solver finds only to within rounding.
func loosened(e expr.Expr, moving func(expr.Expr) bool) expr.Expr {
	if e.Op() != expr.OpEq || !moving(e) {
		return e
	}
	a, b := e.Arg(0), e.Arg(1)
	return expr.Le(expr.Abs(expr.Sub(a, b)), expr.Mul(expr.Num(1e-11), expr.Max(expr.One, expr.Abs(b))))
}

func blockOf(p listing.Printer, write func(expr.Expr) string, roots []expr.Expr) block {
	var b block
	definitions, short := p.Block(roots...)
	for _, d := range definitions {
		b.Definitions = append(b.Definitions, line{Name: p.Name(d.Symbol), Value: p.Number(d.Value)})
	}
	for _, e := range short {
		b.Results = append(b.Results, write(e))
	}
	return b
}

package xpp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/format/listing"
	"github.com/epidyn/epidyn/internal/model"
)

// XPPAUT's own limits.
const (
	maxNameLength = 9
	maxLineLength = 1000
	maxParameters = 390
)

// fixedSteps is about how many steps an export takes where it must not step over a switch.
const fixedSteps = 200_000

var naming = listing.Naming{
	Time: "t", Step: "t", MaxLength: maxNameLength, CaseBlind: true,
	Reserved: slices.Concat(slices.Collect(maps.Keys(builtins)), slices.Collect(maps.Keys(refusedFunctions)), strings.Fields(`
		pi if then else not sum of int start end nxxqq mouse_x mouse_y mouse_vx mouse_vy gammafn exprel floormod
		arg1 arg2 arg3 arg4 arg5 arg6 arg7 arg8 arg9 arg10 arg11 arg12 arg13 arg14 arg15 arg16 arg17 arg18 arg19 arg20`)),
}

var dialect = listing.Dialect{
	Calls: listing.Calls("", map[expr.Op]string{
		expr.OpLog: "ln(%s)", expr.OpFloor: "flr(%s)", expr.OpGamma: "gammafn(%s)", expr.OpExprel: "exprel(%s)",
		expr.OpMin: "min(%s,%s)", expr.OpMax: "max(%s,%s)", expr.OpMod: "floormod(%s,%s)",
		expr.OpIf: "(if(%s)then(%s)else(%s))", expr.OpNot: "(not(%s))", expr.OpNe: "(not((%s)==(%s)))",
	}),
	Operators: map[expr.Op]string{expr.OpAnd: "&", expr.OpOr: "|"},
	Pi:        "pi", Inf: "exp(1000)", NaN: "sqrt(-1)", AsNumber: "(%s)", Tight: true, Wary: true,
}

// helpers define what XPPAUT lacks. Its own mod differs for a negative divisor.
var helpers = []struct {
	op   expr.Op
	line string
}{
	{expr.OpGamma, "gammafn(x)=exp(lgamma(x))*(if(x>0)then(1)else(1-2*mod(flr(x),2)))"},
	{expr.OpExprel, "exprel(x)=if(abs(x)<1e-5)then(1+x/2+x*x/6)else((exp(x)-1)/x)"},
	{expr.OpMod, "floormod(x,y)=x-y*flr(x/y)"},
}

type writer struct {
	listing.Printer
	lines []string
	notes []string
}

// Write returns the model as an .ode file, with notes on what changed.
func Write(m *model.Model) (text string, notes []string, err error) {
	l, err := listing.New(m, "XPPAUT", naming)
	switch {
	case err != nil:
		return "", nil, err
	case len(m.States) == 0:
		return "", nil, fault.Input("XPPAUT cannot hold a model without states")
	case len(m.Params) > maxParameters:
		return "", nil, fault.Input("XPPAUT cannot hold %d parameters, only %d", len(m.Params), maxParameters)
	}
	w := &writer{Printer: listing.Printer{Listing: l, Dialect: dialect}}
	w.declarations()
	w.equations()
	if err := w.events(); err != nil {
		return "", nil, err
	}
	w.options()
	if i := slices.IndexFunc(w.lines, func(line string) bool { return len(line) > maxLineLength }); i >= 0 {
		return "", nil, fault.Input("XPPAUT cannot hold a line of more than %d characters, such as %.40s...", maxLineLength, w.lines[i])
	}
	if renamed := l.Renamed(); len(renamed) > 0 {
		w.notes = append(w.notes, "for XPPAUT, wrote "+strings.Join(renamed, ", "))
	}
	return strings.TrimLeft(strings.Join(w.lines, "\n"), "\n") + "\n", w.notes, nil
}

func (w *writer) line(format string, args ...any) {
	w.lines = append(w.lines, fmt.Sprintf(format, args...))
}

func (w *writer) paragraph() {
	if len(w.lines) > 0 && w.lines[len(w.lines)-1] != "" {
		w.line("")
	}
}

// harmless drops what XPPAUT or our reader acts on even in a comment.
var harmless = strings.NewReplacer(`\`, "/", "[", "(", "]", ")", "epidyn:", "epidyn")

func (w *writer) comment(text string) {
	if text != "" {
		w.line("# %.200s", harmless.Replace(draft.OneLine(text)))
	}
}

func (w *writer) declarations() {
	w.comment(w.Title)
	w.paragraph()
	for _, p := range w.Params {
		w.comment(w.Remark(p.Symbol, p.Meaning))
		w.line("par %s=%s", w.Name(p.Symbol), draft.Decimal(p.Value))
	}
	w.paragraph()
	for i, value := range w.StartValues(w.ParamValues()) {
		s := w.States[i]
		w.comment(w.Remark(s.Symbol, s.Meaning))
		if len(expr.Symbols(s.Start)) > 0 {
			w.comment("The value of " + s.Start.String() + "; it does not follow a change of the parameters.")
		}
		w.line("init %s=%s", w.Name(s.Symbol), draft.Decimal(value))
	}
	w.infected()
}

func (w *writer) infected() {
	var names []string
	for _, i := range w.Infected {
		names = append(names, w.Name(w.States[i].Symbol))
	}
	for chunk := range slices.Chunk(names, maxLineLength/(maxNameLength+3)) {
		w.line("# epidyn: infected %s", strings.Join(chunk, ","))
	}
	if w.Scheme != nil {
		if len(names) > 0 {
			w.notes = append(w.notes, "the file holds the map alone, so an R0 computed from it need not be that of the differential equations")
		}
		return
	}
	for _, i := range slices.Sorted(maps.Keys(w.Infections)) {
		w.line("# epidyn: infections %s=%s", w.Name(w.States[i].Symbol), w.inline(w.Infections[i]))
	}
}

// inline writes a formula with no fixed quantities. One too long for a line stays too long, but cheaply.
func (w *writer) inline(e expr.Expr) string {
	if e.TreeSize(maxLineLength) >= maxLineLength {
		return strings.Repeat(".", maxLineLength)
	}
	return w.Number(e)
}

func (w *writer) equations() {
	w.paragraph()
	nodes := expr.Nodes(w.Formulas()...)
	for _, helper := range helpers {
		if slices.ContainsFunc(nodes, func(e expr.Expr) bool { return e.Op() == helper.op }) {
			w.line("%s", helper.line)
		}
	}
	definitions, roots := w.Block(slices.Concat(w.Equations, listing.Symbols(w.Lets))...)
	for _, d := range definitions {
		w.line("%s=%s", w.Name(d.Symbol), w.Number(d.Value))
	}
	w.paragraph()
	form := "%s'=%s"
	if w.Discrete {
		form = "%s(t+1)=%s"
	}
	for i, s := range w.States {
		w.line(form, w.Name(s.Symbol), w.Number(roots[i]))
	}
}

// fixedStep divides the spacing of the rows by a power of ten.
func (w *writer) fixedStep() (dt, stride float64) {
	to, every := w.Grid()
	stride = math.Pow(10, max(math.Round(math.Log10(fixedSteps*every/to)), 0))
	dt, _ = expr.Div(expr.Num(every), expr.Num(stride)).Float()
	return dt, stride
}

func (w *writer) options() {
	w.paragraph()
	to, every := w.Grid()
	switch {
	case w.Discrete:
		w.line("@ meth=discrete,nout=%s", draft.Decimal(every))
	case len(w.Events) > 0 || len(w.TimeSwitches()) > 0:
		dt, stride := w.fixedStep()
		w.comment("Short fixed steps: XPPAUT finds a switch only to within a step.")
		w.line("@ meth=rungekutta,dt=%s,nout=%s", draft.Decimal(dt), draft.Decimal(stride))
	default:
		// XPPAUT hands CVODE tol as the absolute tolerance, and atol as the relative one.
		w.line("@ meth=cvode,tol=%s,atol=1e-10,dt=%s", w.ATol(), draft.Decimal(every))
	}
	w.line("@ total=%s,xhi=%[1]s,maxstor=%.0f,bound=1e30", draft.Decimal(to), to/every+10)
	w.line("done")
}

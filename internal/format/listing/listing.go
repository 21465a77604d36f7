// Package listing lays a model out as the straight-line definitions that other programs take: names
// that are safe in the target, each formula after those it uses, and no part written out many times.
package listing

import (
	"math"
	"slices"
	"strconv"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/model"
)

// Definition gives a symbol its formula.
type Definition struct{ Symbol, Value expr.Expr }

// Listing is a model prepared for one target.
type Listing struct {
	*model.Model
	// Lets are the model's named expressions without arguments, each after those it uses.
	Lets []Definition
	// Events are the model's, with AtStart also set on those that fire at the start unasked.
	Events []model.Event
	// Equations are the right sides, which may name Lets.
	Equations []expr.Expr

	naming Naming
	names  map[expr.Expr]string
	taken  map[string]bool
	parts  int
}

// New prepares m. It refuses a fractional derivative, which no target has.
func New(m *model.Model, target string, naming Naming) (*Listing, error) {
	if m.Derivative != nil {
		return nil, fault.Input("%s cannot hold the %s derivative of this model; convert a discretised form, or to .tex", target, m.Derivative.Name)
	}
	l := &Listing{Model: m, Equations: m.Written, naming: naming, names: map[expr.Expr]string{}, taken: map[string]bool{}}
	var lets []Definition
	for _, let := range m.Lets {
		if len(let.Args) == 0 {
			lets = append(lets, Definition{expr.Symbol(let.Name), l.clocked(let.Written)})
		}
	}
	if m.Scheme != nil {
		l.Equations = m.RHS // a scheme takes the lets at other states than the present one
	}
	for _, event := range m.Events {
		event.AtStart = event.AtStart || l.arrivesAtStart(event.Condition)
		l.Events = append(l.Events, event)
	}
	symbols := Symbols(lets)
	l.Lets = Needed(lets, symbols...)
	l.assignNames(slices.Concat(m.StateSymbols(), m.ParamSymbols(), symbols))
	return l, unsupported(target, l.Formulas()...)
}

// arrivesAtStart reports whether a condition such as t >= 0 turns true as the orbit starts. A
// comparison of the clock alone is taken to come from just before the start.
func (l *Listing) arrivesAtStart(condition expr.Expr) bool {
	wraps := func(e expr.Expr) bool { return e.Op() == expr.OpMod || e.Op() == expr.OpFloor }
	earlier := map[expr.Expr]expr.Expr{l.Clock(): expr.Num(-1e-12)}
	before := expr.Rewrite([]expr.Expr{condition}, func(e expr.Expr) expr.Expr {
		if e.Op().IsComparison() && !e.DependsOn(l.StateSymbols()...) && !slices.ContainsFunc(expr.Nodes(e), wraps) {
			return e.Substitute(earlier)
		}
		return e
	})[0]
	truths := l.AtStart(before, condition)
	return truths[0] == 0 && truths[1] != 0
}

// AtStart evaluates formulas of the parameters, the states and the clock where the orbit starts.
func (l *Listing) AtStart(formulas ...expr.Expr) []float64 {
	params := l.ParamValues()
	f := expr.Compile(formulas, l.ParamSymbols(), l.StateSymbols(), []expr.Expr{l.Clock()})
	return f.Eval(nil, params, l.StartValues(params), []float64{0})
}

// ATol is an absolute tolerance for a solver: twelve digits of the smallest start value that is not 0, or of 1.
func (l *Listing) ATol() string {
	smallest := 1.0
	for _, start := range l.AtStart(l.StateSymbols()...) {
		if start != 0 {
			smallest = min(smallest, math.Abs(start))
		}
	}
	return draft.Decimal(math.Pow10(int(math.Floor(math.Log10(max(smallest, 1e-30)))) - 12))
}

// clocked writes the time of a discretised model as n*h.
func (l *Listing) clocked(e expr.Expr) expr.Expr {
	if l.Scheme == nil {
		return e
	}
	return e.Substitute(map[expr.Expr]expr.Expr{expr.Time: l.Time()})
}

// Symbols lists what the definitions define.
func Symbols(definitions []Definition) []expr.Expr {
	symbols := make([]expr.Expr, len(definitions))
	for i, d := range definitions {
		symbols[i] = d.Symbol
	}
	return symbols
}

// Needed picks the definitions that the roots use, each after those it uses itself.
func Needed(definitions []Definition, roots ...expr.Expr) []Definition {
	unplaced := map[expr.Expr]expr.Expr{}
	for _, d := range definitions {
		unplaced[d.Symbol] = d.Value
	}
	var ordered []Definition
	var place func(roots ...expr.Expr)
	place = func(roots ...expr.Expr) {
		for _, symbol := range expr.Symbols(roots...) {
			if value, ok := unplaced[symbol]; ok {
				delete(unplaced, symbol)
				place(value)
				ordered = append(ordered, Definition{symbol, value})
			}
		}
	}
	place(roots...)
	return ordered
}

// Sizes, in nodes, at which a part of a formula gets a name of its own.
const (
	longRepeat  = 16
	longFormula = 70
)

// Block returns the definitions that the roots need, and the roots in their terms. Besides the lets
// these are the long parts that repeat, and pieces of any formula too long for one line.
func (l *Listing) Block(roots ...expr.Expr) (definitions []Definition, short []expr.Expr) {
	lets := Needed(l.Lets, roots...)
	all := slices.Clone(roots)
	for _, let := range lets {
		all = append(all, let.Value)
	}
	definitions, all = l.shorten(all)
	for i, let := range lets {
		definitions = append(definitions, Definition{let.Symbol, all[len(roots)+i]})
	}
	short = all[:len(roots)]
	return Needed(definitions, short...), short
}

func (l *Listing) shorten(roots []expr.Expr) (parts []Definition, short []expr.Expr) {
	nodes := expr.Nodes(roots...)
	uses := map[expr.Expr]int{}
	for _, node := range nodes {
		for _, arg := range node.Args() {
			uses[arg]++
		}
	}
	shortened := map[expr.Expr]expr.Expr{}
	for _, node := range nodes {
		args := node.Args()
		for i, arg := range args {
			args[i] = shortened[arg]
		}
		e := node.With(args...)
		size := e.TreeSize(longFormula)
		if (uses[node] > 1 && size >= longRepeat) || (uses[node] > 0 && size >= longFormula) {
			l.parts++
			parts = append(parts, Definition{l.Fresh("part" + strconv.Itoa(l.parts)), e})
			e = parts[len(parts)-1].Symbol
		}
		shortened[node] = e
	}
	for _, root := range roots {
		short = append(short, shortened[root])
	}
	return parts, short
}

// Grid returns the end and the spacing of the rows of output: the model's own, or else a default.
func (l *Listing) Grid() (to, every float64) {
	to, every = l.Horizon, l.Every
	if to == 0 {
		to = 100
	}
	switch {
	case every > 0:
	case l.Discrete:
		every = 1
	default:
		every = to / 500
	}
	return to, every
}

// TimeSwitches lists, as differences that change sign, the comparisons of time with constants in the right sides.
func (l *Listing) TimeSwitches() []expr.Expr {
	return slices.DeleteFunc(Boundaries(l.RHS...), func(e expr.Expr) bool {
		return !e.DependsOn(expr.Time) || e.DependsOn(l.StateSymbols()...)
	})
}

// Boundaries lists a - b for each comparison of a with b.
func Boundaries(roots ...expr.Expr) []expr.Expr {
	var differences []expr.Expr
	for _, node := range expr.Nodes(roots...) {
		if node.Op().IsComparison() {
			if d := expr.Sub(node.Arg(0), node.Arg(1)); !slices.Contains(differences, d) {
				differences = append(differences, d)
			}
		}
	}
	return differences
}

// unsupported returns an error if the roots hold a derivative of the gamma function or of exprel,
// which the targets lack.
func unsupported(target string, roots ...expr.Expr) error {
	for _, node := range expr.Nodes(roots...) {
		if node.Op() == expr.OpPolygamma || (node.Op() == expr.OpExprel && node.Order() > 0) {
			return fault.Input("%s cannot hold %s", target, node)
		}
	}
	return nil
}

// Formulas lists every formula of the model.
func (l *Listing) Formulas() []expr.Expr {
	all := slices.Concat(l.RHS, l.Starts())
	for _, let := range l.Lets {
		all = append(all, let.Value)
	}
	for _, event := range l.Events {
		all = append(append(all, event.Condition), event.Values...)
	}
	return all
}

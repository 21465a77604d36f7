package model

import (
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Hook gives a meaning to nodes that the model does not know, such as R0 or dfe.S. It is asked
// first at every node, and may call r.Expr on the node's parts and r.Errorf.
type Hook func(r *Resolver, n *syntax.Node) (e expr.Expr, claimed bool)

// Resolver turns trees into graphs, collecting the mistakes.
type Resolver struct {
	// Known lists a hook's names, to be offered for a misspelt one.
	Known []string

	symbols  map[string]expr.Expr // parameters and states
	states   map[string]bool
	lets     map[string]*letEntry
	discrete bool
	hook     Hook

	// While a file is built, a let stays a symbol, which values inlines afterwards.
	values  map[expr.Expr]expr.Expr
	locals  map[string]expr.Expr
	next    func(n *syntax.Node) expr.Expr // gives Y[n+1] inside a map
	pending []string                       // the lets being resolved, outermost first
	broken  map[string]bool

	work     int
	mistakes syntax.Errors
}

// letEntry is a let, with its tree until it has been resolved.
type letEntry struct {
	Let
	tree  *syntax.Let
	begun bool
}

// unknown stands in for what had a mistake, so that the rest is still checked.
var unknown = expr.Fresh("?")

func (m *Model) resolver(hook Hook) *Resolver {
	r := &Resolver{
		symbols: map[string]expr.Expr{}, states: map[string]bool{}, lets: map[string]*letEntry{},
		discrete: m.Discrete, hook: hook,
	}
	for _, p := range m.Params {
		r.symbols[p.Name] = p.Symbol
	}
	for _, s := range m.States {
		r.symbols[s.Name], r.states[s.Name] = s.Symbol, true
	}
	for _, let := range m.Lets {
		r.lets[let.Name] = &letEntry{Let: let}
	}
	return r
}

// Resolve turns a tree into a graph in m's states, parameters and Clock(). The hook may be nil.
// Its error is a syntax.Errors.
func (m *Model) Resolve(tree *syntax.Node, hook Hook) (expr.Expr, error) {
	r := m.resolver(hook)
	e := r.Expr(tree)
	return e.Substitute(map[expr.Expr]expr.Expr{expr.Time: m.Time()}), r.mistakes.Err()
}

// Read parses and resolves a text, which errors call label.
func (m *Model) Read(label, text string, hook Hook) (expr.Expr, error) {
	tree, err := syntax.ParseExpr(label, text)
	if err != nil {
		return expr.Expr{}, err
	}
	return m.Resolve(tree, hook)
}

// ReadFormula reads a formula for display. Every name in it becomes a symbol.
func ReadFormula(text string) (expr.Expr, error) {
	return new(Model).Read("formula", text, func(_ *Resolver, n *syntax.Node) (expr.Expr, bool) {
		return expr.Symbol(n.Text), n.Kind == syntax.Name && n.Text != "inf"
	})
}

// ReadNumber evaluates a constant expression such as 1/(70*365).
func ReadNumber(label, text string) (float64, error) {
	tree, err := syntax.ParseExpr(label, text)
	if err != nil {
		return 0, err
	}
	r := new(Model).resolver(nil)
	_, value := r.constant(tree, "this value")
	if math.IsNaN(value) {
		r.Errorf(tree, "%s is not a number", text)
	}
	return value, r.mistakes.Err()
}

// Declares reports whether the model has a parameter, state or let of that name.
func (r *Resolver) Declares(name string) bool { return r.symbols[name].Valid() || r.lets[name] != nil }

// Errorf records a mistake at a node. Give it a hint through the result.
func (r *Resolver) Errorf(n *syntax.Node, format string, args ...any) *syntax.Error {
	return r.mistakes.Add(n.Errorf(format, args...))
}

var operators = map[string]expr.Op{
	"+": expr.OpAdd, "-": expr.OpSub, "*": expr.OpMul, "/": expr.OpDiv, "^": expr.OpPow, "and": expr.OpAnd,
	"or": expr.OpOr, "<": expr.OpLt, "<=": expr.OpLe, ">": expr.OpGt, ">=": expr.OpGe, "==": expr.OpEq, "!=": expr.OpNe,
}

// Expr resolves a node.
func (r *Resolver) Expr(n *syntax.Node) expr.Expr {
	if r.hook != nil {
		if e, claimed := r.hook(r, n); claimed && e.Valid() {
			return e
		} else if claimed {
			return unknown
		}
	}
	switch n.Kind {
	case syntax.Number:
		value, _ := new(big.Rat).SetString(n.Text)
		return expr.Rat(value)
	case syntax.Name:
		return r.Name(n)
	case syntax.Builtin:
		return r.builtin(n)
	case syntax.Unary:
		if n.Text == "not" {
			return expr.Apply(expr.OpNot, r.Expr(n.Args[0]))
		}
		return expr.Neg(r.Expr(n.Args[0]))
	case syntax.Binary:
		return expr.Apply(operators[n.Text], r.all(n.Args)...)
	case syntax.Compare:
		return r.compare(n)
	case syntax.Call:
		return r.call(n)
	case syntax.Member:
		return r.member(n)
	}
	return r.indexed(n)
}

func (r *Resolver) all(nodes []*syntax.Node) []expr.Expr { return collect(nodes, r.Expr) }

// Name resolves n.Text as the model's own name or a built-in, without asking the hook.
func (r *Resolver) Name(n *syntax.Node) expr.Expr {
	if e, ok := r.locals[n.Text]; ok {
		return e
	}
	if e, ok := r.symbols[n.Text]; ok {
		return e
	}
	let := r.lets[n.Text]
	switch {
	case let == nil:
		return r.builtin(n)
	case !r.define(let, n):
		return unknown
	case let.Args != nil:
		r.Errorf(n, "%s is a function", n.Text).Hintf("give it its arguments: %s(...)", n.Text)
		return unknown
	case r.values != nil:
		return expr.Symbol(n.Text)
	}
	return let.Value
}

func (r *Resolver) builtin(n *syntax.Node) expr.Expr {
	switch {
	case r.broken[n.Text] && n.Kind == syntax.Name:
		return unknown
	case len(n.Args) > 0 && n.Kind == syntax.Builtin:
		return r.callBuiltin(n)
	case n.Text == "t":
		return expr.Time
	case n.Text == "n" && r.discrete:
		return expr.Step
	case constants[n.Text].Valid():
		return constants[n.Text]
	case r.mistakes.Full():
		return unknown
	}
	err := r.Errorf(n, "unknown name %q", n.Text)
	names := r.names()
	if near := syntax.Nearest(n.Text, names); strings.EqualFold(near, n.Text) {
		err.Hintf("did you mean %s? Letter case matters", near)
	} else if factors := splitProduct(n.Text, names); factors != nil {
		err.Hintf("write a product with *: %s", strings.Join(factors, "*"))
	} else if near != "" {
		err.Hintf("did you mean %s?", near)
	} else if functions[n.Text].build != nil {
		err.Hintf("%[1]s is a function: write %[1]s(...)", n.Text)
	} else {
		err.Hintf("declare it in the model: param %s = VALUE", n.Text)
	}
	return unknown
}

func (r *Resolver) names() []string {
	names := slices.Concat(slices.Collect(maps.Keys(r.symbols)), slices.Collect(maps.Keys(r.lets)),
		slices.Collect(maps.Keys(r.locals)), r.Known)
	slices.Sort(names)
	return names
}

// splitProduct reads a word such as betaSI as declared names run together. The names are sorted.
func splitProduct(word string, names []string) []string {
	if len(word) > 16 {
		return nil
	}
	if _, found := slices.BinarySearch(names, word); found {
		return []string{word}
	}
	for cut := len(word) - 1; cut > 0; cut-- {
		if _, found := slices.BinarySearch(names, word[:cut]); found {
			if rest := splitProduct(word[cut:], names); rest != nil {
				return append([]string{word[:cut]}, rest...)
			}
		}
	}
	return nil
}

func (r *Resolver) compare(n *syntax.Node) expr.Expr {
	if slices.Contains(n.Ops, "~") {
		r.Errorf(n, "~ compares with a printed number, and belongs in a claim").Hintf("write == here")
		return unknown
	}
	sides := r.all(n.Args)
	result := expr.Apply(operators[n.Ops[0]], sides[0], sides[1])
	for i := 1; i < len(n.Ops); i++ {
		result = expr.Apply(expr.OpAnd, result, expr.Apply(operators[n.Ops[i]], sides[i], sides[i+1]))
	}
	return result
}

func (r *Resolver) member(n *syntax.Node) expr.Expr {
	if owner := n.Args[0]; owner.Kind == syntax.Name && owner.Text == "model" {
		return r.Name(n)
	}
	r.Errorf(n, "%s has no meaning here", n.Typed()).
		Hintf("write a product with *; quantities such as dfe.S belong in claims and --of")
	return unknown
}

func (r *Resolver) indexed(n *syntax.Node) expr.Expr {
	switch {
	case !r.states[n.Text]:
		if r.Name(n) != unknown {
			r.Errorf(n, "%s is not a state, so it takes no step index", n.Text).Hintf("write %s alone", n.Text)
		}
	case !r.discrete:
		r.Errorf(n, "%s belongs in a map, and this model has differential equations", n.Typed()).Hintf("write %s alone", n.Text)
	case n.Kind == syntax.Current:
		return r.symbols[n.Text]
	case r.next == nil:
		r.Errorf(n, "%s can stand only in the equation of another state", n.Typed()).Hintf("write it there, or use next(%s) in a claim", n.Text)
	default:
		return r.next(n)
	}
	return unknown
}

// constant resolves a node that may hold no symbol. After a mistake its value is NaN.
func (r *Resolver) constant(n *syntax.Node, what string) (expr.Expr, float64) {
	e := r.inline(r.Expr(n))
	if symbols := expr.Symbols(e); len(symbols) > 0 && !slices.Contains(symbols, unknown) {
		r.Errorf(n, "%s must be a constant, but depends on %s", what, symbols[0]).
			Hintf("write a number; for a value that follows from others, use let")
	}
	return e, e.Value(nil)
}

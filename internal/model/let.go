package model

import (
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/syntax"
)

// define resolves a let on its first use, and reports whether it has a value.
func (r *Resolver) define(let *letEntry, use *syntax.Node) bool {
	if let.tree == nil {
		return true
	}
	if let.begun {
		circle := strings.Join(append(slices.Clone(r.pending[slices.Index(r.pending, let.Name):]), let.Name), " -> ")
		r.Errorf(use, "circular let: %s", circle).Hintf("define one of them without the others")
		return false
	}
	let.begun = true
	locals, next := r.locals, r.next
	r.locals, r.next, r.pending = map[string]expr.Expr{}, nil, append(r.pending, let.Name)
	if let.tree.Function {
		let.Args = []expr.Expr{}
	}
	for _, arg := range let.tree.Args {
		if r.locals[arg.Text].Valid() {
			r.Errorf(arg, "the argument %s is named twice", arg.Text).Hintf("rename one")
		}
		r.locals[arg.Text] = expr.Fresh(arg.Text)
		let.Args = append(let.Args, r.locals[arg.Text])
	}
	let.Written = r.Expr(let.tree.Value)
	let.Value, let.tree = r.inline(let.Written), nil
	r.values[expr.Symbol(let.Name)] = let.Value
	r.locals, r.next, r.pending = locals, next, r.pending[:len(r.pending)-1]
	return true
}

// inline replaces the symbols of lets by their values.
func (r *Resolver) inline(written expr.Expr) expr.Expr {
	return expr.Rewrite([]expr.Expr{written}, func(e expr.Expr) expr.Expr {
		if value, ok := r.values[e]; ok {
			return value
		}
		return e
	})[0]
}

func (r *Resolver) call(n *syntax.Node) expr.Expr {
	let := r.lets[n.Text]
	if let != nil && !r.define(let, n) {
		return unknown
	}
	switch {
	case let != nil && let.Args != nil:
		return r.callLet(let, n)
	case functions[n.Text].build != nil || (!r.Declares(n.Text) && !r.locals[n.Text].Valid()):
		return r.callBuiltin(n)
	}
	var argument expr.Expr
	if len(n.Args) == 1 {
		argument = r.Expr(n.Args[0])
	}
	switch {
	case (argument == expr.Time || argument == expr.Step) && (r.states[n.Text] || let != nil):
		return r.Name(n) // S(t), as papers write it
	case r.states[n.Text] && argument.Valid() && argument.DependsOn(expr.Time):
		r.Errorf(n, "%s is a state at another time, and delays are not supported", n.Typed()).
			Hintf("a chain of compartments can stand in for a delay")
	default:
		r.Errorf(n, "%s is not a function", n.Text).
			Hintf("write a product with *: %s", strings.Replace(n.Typed(), "(", "*(", 1))
	}
	return unknown
}

func (r *Resolver) callLet(let *letEntry, n *syntax.Node) expr.Expr {
	args := r.all(n.Args)
	if len(args) != len(let.Args) {
		r.Errorf(n, "%s takes %d argument(s), not %d", n.Text, len(let.Args), len(args)).Hintf("see its let")
		return unknown
	}
	body := let.Value
	if r.values != nil {
		body = let.Written
	}
	// Functions that call each other twice over can double the graph at each line.
	const maxExpansion = 100_000
	if r.work > maxExpansion {
		return unknown
	}
	if r.work += len(expr.Nodes(body)); r.work > maxExpansion {
		r.Errorf(n, "the functions, written out, are past the limit of %d operations", maxExpansion).Hintf("nest them less deeply")
		return unknown
	}
	return body.Substitute(expr.Bind(let.Args, args))
}

func (r *Resolver) callBuiltin(n *syntax.Node) expr.Expr {
	f, ok := functions[n.Text]
	args := r.all(n.Args)
	switch {
	case r.broken[n.Text] && !ok:
	case !ok:
		err := r.Errorf(n, "unknown function %q", n.Text).Hintf("define it in the model: let %s(x) = ...", n.Text)
		if near := syntax.Nearest(n.Text, append(slices.Sorted(maps.Keys(functions)), r.names()...)); near != "" {
			err.Hintf("did you mean %s?", near)
		}
	case len(args) < f.least || len(args) > f.most:
		r.Errorf(n, "%s takes %d argument(s), not %d", n.Text, f.least, len(args)).Hintf("separate arguments with commas, and decimals with a point")
	default:
		if e := f.build(args); e.Valid() {
			return e
		}
		r.Errorf(n, "the order of %s must be a whole number from 0 to %d", n.Text, maxOrder).Hintf("write %s(x) or %[1]s(x, 1)", n.Text)
	}
	return unknown
}

package quantity

import (
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// maxExpansions bounds the uses of functions in one text, which nesting can make exponential.
const maxExpansions = 10_000

// Define adds the lets of a claims file. Unlike a model's, they may name quantities.
func (sc *Scope) Define(lets []syntax.Let) error {
	var mistakes syntax.Errors
	m := sc.Model
	for i, let := range lets {
		name := let.Name.Text
		inModel := m.ParamIndex(name) >= 0 || m.StateIndex(name) >= 0 ||
			slices.ContainsFunc(m.Lets, func(l model.Let) bool { return l.Name == name })
		if inModel || sc.lets[name] != nil {
			mistakes.Add(let.Name.Errorf("%s is already declared", name).Hintf("choose another name"))
		}
		sc.lets[name] = &lets[i]
	}
	return mistakes.Err()
}

// expand resolves a use of one of those lets.
func (rd *reading) expand(n *syntax.Node) expr.Expr {
	let := rd.lets[n.Text]
	switch {
	case rd.values[n.Text].Valid() && n.Kind == syntax.Name:
		return rd.values[n.Text]
	case !let.Function && n.Kind == syntax.Call:
		return rd.fail(n, "write a product with *", "%s is not a function", n.Text)
	case len(n.Args) != len(let.Args):
		return rd.fail(n, "", "%s takes %d arguments, not %d", n.Text, len(let.Args), len(n.Args))
	case slices.Contains(rd.active, n.Text):
		return rd.fail(n, "", "%s is defined in a circle: %s -> %[1]s", n.Text, strings.Join(rd.active, " -> "))
	case rd.expanded > maxExpansions || len(rd.active) > syntax.MaxNesting:
		return rd.fail(n, "nest fewer lets", "this is past the limit of %d uses of lets, nested %d deep", maxExpansions, syntax.MaxNesting)
	}
	locals := map[string]expr.Expr{}
	for i, arg := range let.Args {
		locals[arg.Text] = rd.r.Expr(n.Args[i])
	}
	outer := rd.locals
	rd.locals, rd.active = locals, append(rd.active, n.Text)
	rd.expanded++
	value := rd.graph(let.Value)
	rd.locals, rd.active = outer, rd.active[:len(rd.active)-1]
	if !let.Function {
		rd.values[n.Text] = value
	}
	return value
}

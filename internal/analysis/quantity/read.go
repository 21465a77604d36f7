package quantity

import (
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// reading is the resolution of one tree. After a mistake, its methods return the zero Expr.
type reading struct {
	*Scope
	r *model.Resolver

	locals   map[string]expr.Expr // the arguments of the let being expanded
	active   []string             // the lets being expanded
	values   map[string]expr.Expr // of the lets without arguments
	expanded int
}

// Read turns a tree into a graph. Its error is a syntax.Errors.
func (sc *Scope) Read(tree *syntax.Node) (expr.Expr, error) {
	rd := &reading{Scope: sc, values: map[string]expr.Expr{}}
	e, err := sc.Model.Resolve(tree, rd.hook)
	if err != nil {
		return expr.Expr{}, err
	}
	if moving := sc.moving(e); moving != "" && !sc.options.AlongOrbit && !sc.options.Claims {
		mistake := tree.Errorf("%s changes along the orbit, and one number is needed here", moving)
		if sc.Model.StateIndex(moving) >= 0 {
			mistake.Hintf("write %[1]s(50) for its value at a time, peak(%[1]s), or endemic.%[1]s", moving)
		}
		return expr.Expr{}, syntax.Errors{mistake}
	}
	return e, nil
}

// moving names a state or the clock that stands in e, or is empty.
func (sc *Scope) moving(e expr.Expr) string {
	for _, symbol := range expr.Symbols(e) {
		if symbol == sc.Model.Clock() || symbol == expr.Time || slices.Contains(sc.Model.StateSymbols(), symbol) {
			return symbol.Name()
		}
	}
	return ""
}

func (rd *reading) fail(n *syntax.Node, hint, format string, args ...any) expr.Expr {
	rd.r.Errorf(n, format, args...).Hint = hint
	return expr.Expr{}
}

// graph resolves an argument that an atom will hold, so with t in terms of the model's clock.
func (rd *reading) graph(n *syntax.Node) expr.Expr {
	return rd.r.Expr(n).Substitute(map[expr.Expr]expr.Expr{expr.Time: rd.Model.Time()})
}

func (rd *reading) declares(name string) bool {
	return rd.locals[name].Valid() || rd.lets[name] != nil || rd.r.Declares(name)
}

func (rd *reading) hook(r *model.Resolver, n *syntax.Node) (expr.Expr, bool) {
	if rd.r == nil {
		rd.r = r
		r.Known = slices.Concat(slices.Collect(maps.Keys(forms)), slices.Collect(maps.Keys(rd.lets)))
	}
	switch n.Kind {
	case syntax.Name, syntax.Call:
		return rd.named(n)
	case syntax.Builtin:
		if _, known := forms[n.Text]; known {
			return rd.quantity(n), true
		}
	case syntax.Member:
		return rd.member(n), true
	case syntax.Compare:
		if slices.Contains(n.Ops, "~") && rd.options.Claims {
			return rd.printed(n), true
		}
	}
	return expr.Expr{}, false
}

func (rd *reading) named(n *syntax.Node) (expr.Expr, bool) {
	f, known := forms[n.Text]
	switch {
	case n.Kind == syntax.Name && rd.locals[n.Text].Valid():
		return rd.locals[n.Text], true
	case known && !rd.declares(n.Text):
		return rd.quantity(n), true
	case known && f.least == 0 && rd.isAmbiguous(n):
		return rd.fail(n, "write @"+n.Typed()+" for the computed one, or model."+n.Text+" for the declared one",
			"%s is both declared and a quantity that epidyn computes", n.Text), true
	case n.Kind == syntax.Call && rd.isSample(n):
		return rd.sample(n), true
	case known && n.Kind == syntax.Call && !rd.isFunction(n.Text):
		return rd.quantity(n), true // a parameter named rate or radius cannot be called
	case rd.lets[n.Text] != nil:
		return rd.expand(n), true
	case n.Kind == syntax.Name && !rd.declares(n.Text) && isSite(n.Text):
		return rd.fail(n, "name a coordinate, as in "+n.Text+"."+rd.exampleState(), "%s is an equilibrium, not a number", n.Text), true
	}
	return expr.Expr{}, false
}

// isAmbiguous reports whether a declared name could also be read as the quantity.
func (rd *reading) isAmbiguous(n *syntax.Node) bool {
	return n.Kind == syntax.Name && !rd.isFunction(n.Text) && len(rd.Model.States) > 0
}

func (rd *reading) isFunction(name string) bool {
	if let := rd.lets[name]; let != nil {
		return let.Function
	}
	return slices.ContainsFunc(rd.Model.Lets, func(l model.Let) bool { return l.Name == name && l.Args != nil })
}

func (rd *reading) exampleState() string {
	if len(rd.Model.States) == 0 {
		return "S"
	}
	return rd.Model.States[0].Name
}

// declared resolves the name of n as that of a declaration, whatever quantity shares it.
func (rd *reading) declared(n *syntax.Node) expr.Expr {
	name := &syntax.Node{Span: n.Span, Kind: syntax.Name, Text: n.Text}
	if rd.lets[n.Text] != nil {
		return rd.expand(name)
	}
	return rd.r.Name(name).Substitute(map[expr.Expr]expr.Expr{expr.Time: rd.Model.Time()})
}

// isSample recognises I(50): a state, or a let that moves, with a plain number.
func (rd *reading) isSample(n *syntax.Node) bool {
	if len(n.Args) != 1 || n.Args[0].Kind != syntax.Number || !rd.declares(n.Text) || rd.isFunction(n.Text) {
		return false
	}
	e := rd.declared(n)
	return e.Valid() && rd.moving(e) != ""
}

func (rd *reading) sample(n *syntax.Node) expr.Expr {
	time, _ := rd.r.Expr(n.Args[0]).Float()
	if _, whole := expr.Num(time).Int(); rd.Model.Discrete && !whole {
		return rd.fail(n.Args[0], "a map counts whole steps, below 2^31", "%s is not a step", n.Args[0].Text)
	}
	return rd.alongOrbit(n, Atom{Kind: ValueAt, Of: rd.declared(n), Time: time})
}

// member reads model.X, or a state or a let at an equilibrium.
func (rd *reading) member(n *syntax.Node) expr.Expr {
	if owner := n.Args[0]; owner.Kind == syntax.Name && owner.Text == "model" {
		return rd.declared(n)
	}
	site, ok := rd.site(n.Args[0])
	if !ok {
		return expr.Expr{}
	}
	if !rd.declares(n.Text) || rd.Model.ParamIndex(n.Text) >= 0 {
		return rd.fail(n, "the states are "+strings.Join(rd.Model.StateNames(), ", "), "%s is not a state", n.Text)
	}
	e := rd.declared(n)
	if !e.Valid() {
		return e
	}
	for _, i := range rd.Reduction().Counters {
		if state := rd.Model.States[i]; e.DependsOn(state.Symbol) {
			return rd.fail(n, "ask for its value at a time, such as "+state.Name+"(100)",
				"%s only adds up, so it has no value at an equilibrium", state.Name)
		}
	}
	return rd.AtSite(site, e)
}

// AtSite is an expression of the states at an equilibrium, and undefined where there is none.
func (sc *Scope) AtSite(site Site, e expr.Expr) expr.Expr {
	at := map[expr.Expr]expr.Expr{}
	for i, state := range sc.Model.States {
		if e.DependsOn(state.Symbol) {
			at[state.Symbol] = sc.Symbol(Atom{Kind: Coordinate, Site: site, I: i})
		}
	}
	if len(at) == 0 {
		return expr.If(sc.Symbol(Atom{Kind: Exists, Site: site}), e, undefined)
	}
	return e.Substitute(at)
}

func isSite(name string) bool {
	return slices.Contains([]Site{DiseaseFree, Endemic, Interior}, Site(name))
}

func (rd *reading) site(n *syntax.Node) (Site, bool) {
	bare := len(n.Args) == 0 && (n.Kind == syntax.Name || n.Kind == syntax.Builtin) && isSite(n.Text)
	listed := len(n.Args) > 0 && (n.Kind == syntax.Call || n.Kind == syntax.Builtin) && n.Text == "only"
	switch {
	case !bare && !listed:
		rd.fail(n, "write dfe, endemic, interior or only(I1)", "%s is not an equilibrium", n.Typed())
		return "", false
	case !rd.hasEquilibria(n) || (Site(n.Text) != Interior && !rd.hasInfected(n)):
		return "", false
	case bare:
		return Site(n.Text), true
	}
	var listedStates []int
	for _, arg := range n.Args {
		listedStates = append(listedStates, rd.infected(arg))
	}
	var names []string
	for _, i := range rd.Model.Infected {
		if slices.Contains(listedStates, i) {
			names = append(names, rd.Model.States[i].Name)
		}
	}
	return only(names), !slices.Contains(listedStates, -1)
}

func (rd *reading) hasStates(n *syntax.Node) bool {
	if len(rd.Model.States) == 0 {
		rd.fail(n, "declare them with state, and give their equations", "%s needs a model with states", n.Text)
	}
	return len(rd.Model.States) > 0
}

func (rd *reading) hasEquilibria(n *syntax.Node) bool {
	if !rd.hasStates(n) {
		return false
	}
	err := rd.Model.RequireAutonomous(n.Text)
	if err != nil {
		rd.fail(n, "", "%v", err)
	}
	return err == nil
}

func (rd *reading) hasInfected(n *syntax.Node) bool {
	if len(rd.Model.Infected) == 0 {
		rd.fail(n, "name them in the model with `infected I`, or with --infected", "%s needs to know the infected states", n.Text)
	}
	return len(rd.Model.Infected) > 0
}

// state returns the index of the state that n names, or -1.
func (rd *reading) state(n *syntax.Node) int {
	i := rd.Model.StateIndex(n.Text)
	if n.Kind != syntax.Name || i < 0 {
		rd.fail(n, "the states are "+strings.Join(rd.Model.StateNames(), ", "), "%s is not a state", n.Typed())
		return -1
	}
	return i
}

func (rd *reading) infected(n *syntax.Node) int {
	i := rd.state(n)
	if i >= 0 && !slices.Contains(rd.Model.Infected, i) {
		rd.fail(n, "name one from the model's infected statement", "%s is not an infected state", n.Text)
		return -1
	}
	return i
}

// param returns the index of the parameter that n names, or -1.
func (rd *reading) param(n *syntax.Node) int {
	i := rd.Model.ParamIndex(n.Text)
	if n.Kind != syntax.Name || i < 0 {
		rd.fail(n, "the parameters are "+strings.Join(rd.Model.ParamNames(), ", "), "%s is not a parameter", n.Typed())
		return -1
	}
	return i
}

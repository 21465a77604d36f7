package claim

import (
	"errors"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/syntax"
)

// statement is a claim as graphs.
type statement struct {
	syntax.Claim
	scope               *quantity.Scope
	premise, conclusion expr.Expr
	pointwise           bool
	at                  []setting
	// sides are the expressions that the claim compares, to be shown with their values.
	sides []side
	// variables are the parameters, the states and the clock. A point is a value for each.
	variables []variable
	// longLooks counts the orbits that were followed far, and did not refute attraction.
	longLooks int
}

// setting gives the variable of that index a value.
type setting struct {
	index int
	value expr.Expr
}

type side struct {
	text  string
	graph expr.Expr
}

type variable struct {
	name       string
	symbol     expr.Expr
	admissible model.Range
	own        float64 // the model's value
}

// reader collects the mistakes of all claims.
type reader struct {
	scope    *quantity.Scope
	mistakes syntax.Errors
}

func readAll(m *model.Model, claims []syntax.Claim, lets []syntax.Let, options quantity.Options) ([]*statement, error) {
	r := &reader{scope: quantity.NewScope(m, options)}
	if err := r.scope.Define(lets); err != nil {
		return nil, err
	}
	statements := make([]*statement, len(claims))
	for i, c := range claims {
		statements[i] = r.read(c)
	}
	return statements, r.mistakes.Err()
}

func (r *reader) graph(tree *syntax.Node) expr.Expr {
	e, err := r.scope.Read(tree)
	if mistakes, ok := errors.AsType[syntax.Errors](err); ok {
		for _, mistake := range mistakes {
			r.mistakes.Add(mistake)
		}
	}
	return e
}

func (r *reader) condition(tree *syntax.Node) expr.Expr {
	if tree == nil {
		return expr.One
	}
	e := r.graph(tree)
	if e.Valid() && !r.isCondition(tree, e) {
		r.mistakes.Add(tree.Errorf("this is a number, or has one where a condition belongs").
			Hintf("compare it with something, by <, == or ~"))
	}
	return e
}

func (r *reader) isCondition(tree *syntax.Node, e expr.Expr) bool {
	switch {
	case tree.Kind == syntax.Compare:
		return true
	case tree.Kind == syntax.Unary && tree.Text == "not", tree.Kind == syntax.Binary && (tree.Text == "and" || tree.Text == "or"):
		return !slices.ContainsFunc(tree.Args, func(arg *syntax.Node) bool { return !r.isCondition(arg, r.graph(arg)) })
	case e.Op() == expr.OpSymbol:
		return slices.ContainsFunc(r.scope.Atoms(e), func(a quantity.Atom) bool { return a.Kind == quantity.Exists })
	}
	return e.Op().IsLogical() || (tree.Kind == syntax.Name && (e == expr.One || e == expr.Zero))
}

func (r *reader) read(c syntax.Claim) *statement {
	s := &statement{Claim: c, scope: r.scope, premise: r.condition(c.Premise), conclusion: r.condition(c.Conclusion)}
	s.variables, s.pointwise = variablesOf(r.scope.Model), len(c.At) > 0
	for _, assignment := range c.At {
		r.readSetting(s, assignment)
	}
	if len(r.mistakes) > 0 {
		return s
	}
	for _, comparison := range slices.Concat(comparisons(c.Conclusion), comparisons(c.Premise)) {
		s.pointwise = s.pointwise || slices.Contains(comparison.Ops, "~")
		for _, tree := range comparison.Args {
			s.addSide(oneLine(tree.Span), r.graph(tree))
		}
	}
	s.pointwise = s.pointwise || len(s.relevant(s.premise, s.conclusion)) == 0
	return s
}

func (r *reader) readSetting(s *statement, assignment syntax.Assignment) {
	name, value := assignment.Name, r.graph(assignment.Value)
	index := slices.IndexFunc(s.variables, func(v variable) bool { return v.name == name.Text })
	if index < 0 {
		_, err := r.scope.Model.RangeOf(name.Text)
		r.mistakes.Add(name.Errorf("%v", err))
		return
	}
	if slices.ContainsFunc(s.at, func(earlier setting) bool { return earlier.index == index }) {
		r.mistakes.Add(name.Errorf("%s is given twice", name.Text))
	}
	if value.Valid() && len(expr.Symbols(value)) == 0 {
		x, bounds := value.Value(nil), s.variables[index].admissible
		if !linalg.Finite([]float64{x}) || (bounds.Declared && !bounds.Contains(x)) {
			r.mistakes.Add(assignment.Value.Errorf("%s = %v is outside its range %v..%v", name.Text, x, bounds.Lo, bounds.Hi))
		}
	}
	s.at = append(s.at, setting{index, value})
}

// comparisons lists those that and, or and not join.
func comparisons(tree *syntax.Node) []*syntax.Node {
	if tree == nil {
		return nil
	}
	if tree.Kind == syntax.Compare {
		return []*syntax.Node{tree}
	}
	var found []*syntax.Node
	if tree.Kind == syntax.Unary || tree.Kind == syntax.Binary {
		for _, arg := range tree.Args {
			found = append(found, comparisons(arg)...)
		}
	}
	return found
}

// addSide keeps an expression that is neither a number nor a variable.
func (s *statement) addSide(text string, graph expr.Expr) {
	plain := graph.Op() == expr.OpConst || slices.ContainsFunc(s.variables, func(v variable) bool { return v.name == text })
	if !plain && !slices.ContainsFunc(s.sides, func(old side) bool { return old.text == text }) {
		s.sides = append(s.sides, side{text, graph})
	}
}

func variablesOf(m *model.Model) []variable {
	var all []variable
	for _, p := range m.Params {
		all = append(all, variable{p.Name, p.Symbol, p.Range, p.Value})
	}
	for i, start := range m.StartValues(m.ParamValues()) {
		all = append(all, variable{m.States[i].Name, m.States[i].Symbol, m.States[i].Range, start})
	}
	return append(all, variable{m.Clock().Name(), m.Clock(), model.Range{Hi: math.Inf(1)}, 0})
}

func (s *statement) symbols() []expr.Expr {
	symbols := make([]expr.Expr, len(s.variables))
	for i, v := range s.variables {
		symbols[i] = v.symbol
	}
	return symbols
}

func (s *statement) ownPoint() []float64 {
	point := make([]float64, len(s.variables))
	for i, v := range s.variables {
		point[i] = v.own
	}
	return point
}

// split parts a point into parameters, states and clock.
func split[T any](m *model.Model, point []T) (params, states []T, clock T) {
	return point[:len(m.Params)], point[len(m.Params) : len(point)-1], point[len(point)-1]
}

func (s *statement) isParam(index int) bool { return index < len(s.scope.Model.Params) }

func (s *statement) isClock(index int) bool { return index == len(s.variables)-1 }

// relevant lists the variables on which the graphs depend. An atom depends on every parameter of
// the dynamics.
func (s *statement) relevant(graphs ...expr.Expr) []int {
	m := s.scope.Model
	named := expr.Symbols(graphs...)
	hidden := s.hidden(graphs)
	var indices []int
	for i, v := range s.variables {
		if slices.Contains(named, v.symbol) || (i < len(m.Params) && slices.Contains(hidden, v.symbol)) {
			indices = append(indices, i)
		}
	}
	return indices
}

// hidden lists the symbols behind the atoms of the graphs.
func (s *statement) hidden(graphs []expr.Expr) []expr.Expr {
	m, atoms := s.scope.Model, s.scope.Atoms(graphs...)
	if len(atoms) == 0 {
		return nil
	}
	behind := slices.Concat(m.RHS, m.Starts())
	for _, event := range m.Events {
		behind = append(append(behind, event.Condition), event.Values...)
	}
	if m.Derivative != nil {
		behind = append(behind, m.Derivative.Alpha)
	}
	var inner []expr.Expr
	for _, a := range atoms {
		if a.Of.Valid() {
			inner = append(inner, a.Of)
		}
	}
	return slices.Concat(expr.Symbols(slices.Concat(behind, inner)...), s.hidden(inner))
}

// sites lists the equilibria that the graphs name.
func (s *statement) sites(graphs ...expr.Expr) []quantity.Site {
	var sites []quantity.Site
	for _, a := range s.scope.Atoms(graphs...) {
		if a.Kind.OnSite() && !slices.Contains(sites, a.Site) {
			sites = append(sites, a.Site)
		}
	}
	return sites
}

func (s *statement) uses(kind quantity.Kind, graphs ...expr.Expr) bool {
	return slices.ContainsFunc(s.scope.Atoms(graphs...), func(a quantity.Atom) bool { return a.Kind == kind })
}

func (s *statement) assignments(point []float64, indices []int) []Assignment {
	var list []Assignment
	for _, i := range indices {
		list = append(list, Assignment{s.variables[i].name, point[i], point[i] != s.variables[i].own, s.isClock(i)})
	}
	return list
}

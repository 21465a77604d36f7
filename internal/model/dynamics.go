package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/syntax"
)

// state returns the index of the state that n names, or -1 after reporting the mistake.
func (b *builder) state(n *syntax.Node) int {
	if b.states[n.Text] {
		return b.m.StateIndex(n.Text)
	}
	if b.broken[n.Text] {
		return -1
	}
	err := b.Errorf(n, "%s is not a state", n.Text).Hintf("declare it: state %s = START", n.Text)
	if near := syntax.Nearest(n.Text, b.m.StateNames()); near != "" && len(n.Text) > 2 {
		err.Hintf("did you mean %s?", near)
	} else if !b.Declares(n.Text) {
		b.broken[n.Text] = true // its other uses are the same mistake
	}
	return -1
}

// equationOf is where an error about the dynamics of state i points.
func (b *builder) equationOf(i int) *syntax.Node {
	for _, equation := range b.file.Equations {
		if equation.Name.Text == b.m.States[i].Name {
			return equation.Name
		}
	}
	return b.file.States[i].Name
}

func (b *builder) dynamics() {
	m := b.m
	m.Written = make([]expr.Expr, len(m.States))
	equations := b.assignEquations()
	b.flows(equations)
	open := make([]bool, len(m.States))
	resolve := func(i int) expr.Expr {
		if !m.Written[i].Valid() && equations[i] != nil {
			open[i], b.discrete = true, equations[i].Discrete
			m.Written[i] = b.Expr(equations[i].Value)
			open[i] = false
		}
		if !m.Written[i].Valid() {
			return unknown
		}
		return m.Written[i]
	}
	b.next = func(n *syntax.Node) expr.Expr {
		i := m.StateIndex(n.Text)
		if open[i] {
			b.Errorf(n, "%s is circular: it is needed to compute itself", n.Typed()).Hintf("solve the implicit equation for %s, or use %s", n.Typed(), n.Text)
			return unknown
		}
		return resolve(i)
	}
	for i, s := range m.States {
		if !m.Written[i].Valid() && equations[i] == nil && !b.broken[s.Name] {
			form := "%[1]s' = ... or a flow"
			if m.Discrete {
				form = "%[1]s[n+1] = ..."
			}
			b.Errorf(b.file.States[i].Name, "the state %s has no equation", s.Name).Hintf("add "+form+", or make it a param", s.Name)
		}
		m.Written[i] = resolve(i)
		m.RHS = append(m.RHS, b.inline(m.Written[i]))
	}
	b.next, b.discrete = nil, m.Discrete
	b.checkSize(m.RHS, b.equationOf)
}

// assignEquations gives each state its equation, or nil.
func (b *builder) assignEquations() []*syntax.Equation {
	equations := make([]*syntax.Equation, len(b.m.States))
	owners := collect(b.file.Equations, func(e syntax.Equation) int { return b.state(e.Name) })
	for k, i := range owners {
		equation := &b.file.Equations[k]
		if equation.Discrete != b.m.Discrete {
			b.mixed(equation.Name.Span)
		}
		switch {
		case b.mistakes.Full():
		case i < 0:
			b.Expr(equation.Value)
		case equations[i] != nil:
			b.Errorf(equation.Name, "%s has a second equation", equation.Name.Text).Hintf("the first is on line %d; keep one", equations[i].Name.Line())
		default:
			equations[i] = equation
		}
	}
	return equations
}

func (b *builder) mixed(at syntax.Span) {
	b.mistakes.Add(at.Errorf("maps and differential equations are mixed")).
		Hintf("write every equation like the one on line %d; discretize turns differential equations into a map", b.file.Equations[0].Name.Line())
}

func (b *builder) flows(equations []*syntax.Equation) {
	m := b.m
	end := func(n *syntax.Node) int {
		if n == nil {
			return Outside
		}
		return b.state(n)
	}
	add := func(n *syntax.Node, i int, rate expr.Expr) {
		switch {
		case i < 0:
		case equations[i] != nil && !m.Discrete:
			b.Errorf(n, "%s has both an equation and a flow", n.Text).Hintf("add this term to the equation on line %d, or write that as flows", equations[i].Name.Line())
		case m.Written[i].Valid():
			m.Written[i] = expr.Add(m.Written[i], rate)
		default:
			m.Written[i] = rate
		}
	}
	for _, tree := range b.file.Flows {
		if m.Discrete {
			b.mixed(tree.Span)
		}
		flow := Flow{From: end(tree.From), To: end(tree.To), Written: b.Expr(tree.Rate)}
		if flow.From == flow.To && flow.From >= 0 {
			b.Errorf(tree.To, "this flow ends where it starts").Hintf("for births, write -> %s : RATE", tree.To.Text)
		}
		flow.Rate = b.inline(flow.Written)
		add(tree.From, flow.From, expr.Neg(flow.Written))
		add(tree.To, flow.To, flow.Written)
		m.Flows = append(m.Flows, flow)
	}
}

func (b *builder) infected() {
	m := b.m
	for _, n := range b.file.Infected {
		if i := b.state(n); slices.Contains(m.Infected, i) {
			b.Errorf(n, "%s is listed as infected twice", n.Text).Hintf("list it once")
		} else if i >= 0 {
			m.Infected = append(m.Infected, i)
		}
	}
	m.Infections = map[int]expr.Expr{}
	for _, line := range b.file.Infections {
		i, value := b.state(line.Name), b.inline(b.Expr(line.Value))
		switch {
		case i < 0:
		case !slices.Contains(m.Infected, i) && !b.broken["infected"]:
			b.Errorf(line.Name, "%s is not infected, so it has no new infections", line.Name.Text).Hintf("add it to the infected statement")
		case m.Infections[i].Valid():
			b.Errorf(line.Name, "the infections of %s are given twice", line.Name.Text).Hintf("write their sum once")
		default:
			m.Infections[i] = value
		}
	}
}

func (b *builder) events() {
	for _, tree := range b.file.Events {
		event := Event{Condition: b.inline(b.Expr(tree.Condition)), AtStart: tree.AtStart}
		for _, a := range tree.Assignments {
			target := b.requireSymbol(a.Name, "assigned")
			if target != unknown && slices.Contains(event.Targets, target) {
				b.Errorf(a.Name, "%s is assigned twice in one event", a.Name.Text).Hintf("keep one")
			}
			event.Targets, event.Values = append(event.Targets, target), append(event.Values, b.inline(b.Expr(a.Value)))
		}
		b.m.Events = append(b.m.Events, event)
	}
}

func (b *builder) derivative() {
	method := b.file.Derivative
	if method == nil {
		return
	}
	settings := b.settings(b.m, method, map[string][]string{"caputo": {"alpha"}, "conformable": {"alpha"}})
	if b.m.Discrete {
		b.Errorf(method.Name, "a map has no derivative").Hintf("remove this line, or write differential equations")
	}
	b.m.Derivative = &Derivative{Name: method.Name.Text, Alpha: settings["alpha"]}
}

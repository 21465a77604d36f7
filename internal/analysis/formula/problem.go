package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// problem is a set of equations to solve for some states.
type problem struct {
	unknowns  []expr.Expr // in the order of elimination
	equations []expr.Expr // those of infected states first, since they factor
	divisors  []expr.Expr // what must not vanish, besides the denominators of the equations
	provided  []expr.Expr // the conditions that select one piece of a piecewise model
	force     expr.Expr   // a further unknown, which stands for forceSum
	forceSum  expr.Expr
	forceless *problem // the case in which the force is zero, if the equations leave that out
	usual     bool     // whether shares count as below 1
	strategy  eliminate.Strategy
}

// newProblem orders the states of m so that the first one that spreads infection is solved for last.
func newProblem(m *model.Model, equations []expr.Expr) problem {
	states := m.StateSymbols()
	order := slices.Clone(m.Infected)
	if k := slices.IndexFunc(order, func(i int) bool { return spreads(m, i) }); k > 0 {
		order = slices.Concat(order[k:k+1], order[:k], order[k+1:])
	}
	var p problem
	for _, i := range order {
		p.equations = append(p.equations, equations[i])
	}
	for i := range states {
		if !slices.Contains(m.Infected, i) {
			order = append(order, i)
		}
	}
	for k, i := range slices.Backward(order) {
		p.unknowns = append(p.unknowns, states[i])
		if k >= len(m.Infected) {
			p.equations = append(p.equations, equations[i])
		}
	}
	return p
}

// spreads reports whether a state stands above the line in a product with an uninfected one.
func spreads(m *model.Model, i int) bool {
	var healthy []expr.Expr
	for k, s := range m.States {
		if !slices.Contains(m.Infected, k) {
			healthy = append(healthy, s.Symbol)
		}
	}
	inNumerator := func(e expr.Expr) expr.Expr {
		if e.Op() == expr.OpDiv {
			return e.Arg(0)
		}
		return e
	}
	holdsHealthy, holdsState := expr.Holds(healthy...), expr.Holds(m.States[i].Symbol)
	return slices.ContainsFunc(expr.Nodes(expr.Rewrite(m.RHS, inNumerator)...), func(e expr.Expr) bool {
		if e.Op() != expr.OpMul {
			return false
		}
		a, b := e.Arg(0), e.Arg(1)
		return (holdsHealthy(a) && holdsState(b) && !holdsHealthy(b)) || (holdsHealthy(b) && holdsState(a) && !holdsHealthy(a))
	})
}

// maxPieces bounds the cases into which min, max, abs and if may split a model.
const maxPieces = 16

// pieces splits a problem at each min, max, abs and if that holds an unknown.
func (p problem) pieces() []problem {
	done, pending := []problem{}, []problem{p}
	holds := expr.Holds(p.unknowns...)
	for len(pending) > 0 {
		if len(done)+len(pending) > maxPieces {
			return []problem{p}
		}
		next := pending[0]
		pending = pending[1:]
		nodes := expr.Nodes(next.equations...)
		k := slices.IndexFunc(nodes, func(e expr.Expr) bool {
			condition, _, _ := switchOf(e)
			return condition.Valid() && holds(condition)
		})
		if k < 0 {
			done = append(done, next)
			continue
		}
		condition, yes, no := switchOf(nodes[k])
		pending = append(pending, next.choose(nodes[k], yes, condition), next.choose(nodes[k], no, negate(condition)))
	}
	return done
}

func (p problem) choose(node, value, condition expr.Expr) problem {
	p.equations = expr.SubstituteAll(p.equations, map[expr.Expr]expr.Expr{node: value})
	p.provided = append(slices.Clip(p.provided), condition)
	return p
}

// switchOf reads a node as if(condition, yes, no). The condition is not valid for other nodes.
func switchOf(e expr.Expr) (condition, yes, no expr.Expr) {
	a, b := e.Arg(0), e.Arg(1)
	switch e.Op() {
	case expr.OpIf:
		return a, b, e.Arg(2)
	case expr.OpMin:
		return expr.Le(a, b), a, b
	case expr.OpMax:
		return expr.Le(b, a), a, b
	case expr.OpAbs:
		return expr.Le(expr.Zero, a), a, expr.Neg(a)
	}
	return condition, yes, no
}

func negate(condition expr.Expr) expr.Expr {
	opposite := map[expr.Op]expr.Op{
		expr.OpLt: expr.OpGe, expr.OpLe: expr.OpGt, expr.OpGt: expr.OpLe, expr.OpGe: expr.OpLt,
		expr.OpEq: expr.OpNe, expr.OpNe: expr.OpEq,
	}
	if op, ok := opposite[condition.Op()]; ok {
		return expr.Apply(op, condition.Args()...)
	}
	return expr.Apply(expr.OpNot, condition)
}

// solve splits the problem into cases and eliminates what it can in each.
func (p problem) solve(r *algebra.Ring) []eliminate.System {
	var cases []eliminate.System
	s := eliminate.System{Unknowns: p.unknowns, Strategy: p.strategy}
	if p.forceless != nil {
		cases, s.Equations = p.forceless.solve(r), mapEach(p.equations, r.From)
	} else {
		s.Equations = linearCombinations(r, p.equations, p.unknowns)
	}
	for _, divisor := range slices.Concat(p.divisors, divisors(p.equations)) {
		if divisor.DependsOn(p.unknowns...) {
			s.NonZero = append(s.NonZero, r.From(divisor))
		}
	}
	return append(cases, eliminate.Solve(r, s)...)
}

// divisors lists the denominators in some formulas, unless an if may guard them.
func divisors(formulas []expr.Expr) []expr.Expr {
	var list []expr.Expr
	for _, e := range expr.Nodes(formulas...) {
		if e.Op() == expr.OpIf {
			return nil
		}
		if e.Op() == expr.OpDiv {
			list = append(list, e.Arg(1))
		}
	}
	return list
}

package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// balance is an equation as a sum of coefficients, in the parameters, times shapes, in the states.
type balance []addend

type addend struct{ coef, shape algebra.Frac }

// readBalance multiplies out the sums that hold states, except in denominators.
func readBalance(r *algebra.Ring, e expr.Expr, states []expr.Expr) balance {
	var b balance
	for _, term := range spread(r, e, expr.Holds(states...)) {
		if f := r.From(term); !f.IsZero() {
			coef, shape := f.Split(states...)
			b = b.plus(balance{{coef, shape}}, r.Int(1))
		}
	}
	return b
}

func spread(r *algebra.Ring, e expr.Expr, holdsState func(expr.Expr) bool) []expr.Expr {
	r.Spend(10)
	if !holdsState(e) {
		return []expr.Expr{e}
	}
	var terms []expr.Expr
	switch e.Op() {
	case expr.OpNeg:
		terms = mapEach(spread(r, e.Arg(0), holdsState), expr.Neg)
	case expr.OpAdd, expr.OpSub:
		for _, term := range e.Terms() {
			terms = append(terms, spread(r, term, holdsState)...)
		}
	case expr.OpMul:
		right := spread(r, e.Arg(1), holdsState)
		for _, a := range spread(r, e.Arg(0), holdsState) {
			r.Spend(10 * len(right))
			for _, b := range right {
				terms = append(terms, expr.Mul(a, b))
			}
		}
	case expr.OpDiv:
		for _, a := range spread(r, e.Arg(0), holdsState) {
			terms = append(terms, expr.Div(a, e.Arg(1)))
		}
	default:
		terms = []expr.Expr{e}
	}
	return terms
}

// plus returns b + times*other.
func (b balance) plus(other balance, times algebra.Frac) balance {
	b = slices.Clone(b)
	for _, a := range other {
		if i := b.index(a.shape); i >= 0 {
			b[i].coef = b[i].coef.Add(a.coef.Mul(times))
		} else {
			b = append(b, addend{a.coef.Mul(times), a.shape})
		}
	}
	return slices.DeleteFunc(b, func(a addend) bool { return a.coef.IsZero() })
}

func (b balance) index(shape algebra.Frac) int {
	return slices.IndexFunc(b, func(a addend) bool { return a.shape.Same(shape) })
}

func (b balance) terms() []algebra.Frac {
	terms := make([]algebra.Frac, len(b))
	for i, a := range b {
		terms[i] = a.coef.Mul(a.shape)
	}
	return terms
}

// isLinear reports whether a shape is 1 or a single state.
func (a addend) isLinear() bool {
	_, powers := a.shape.Factors()
	return len(powers) == 0 || (a.shape.Size() == 1 && powers[0].Exponent == 1 && a.shape.Variables()[0].Op() == expr.OpSymbol)
}

func (b balance) firstNonlinear() int {
	return slices.IndexFunc(b, func(a addend) bool { return !a.isLinear() })
}

// linearCombinations replaces each equation by a combination with earlier ones in which the nonlinear
// terms cancel, where there is one. It is how adding S' to E' gets rid of the incidence.
func linearCombinations(r *algebra.Ring, equations, states []expr.Expr) []algebra.Frac {
	var pivots []balance
	combined := make([]algebra.Frac, len(equations))
	for i, e := range equations {
		typed := readBalance(r, e, states)
		reduced := typed
		for _, pivot := range pivots {
			lead := pivot[pivot.firstNonlinear()]
			if k := reduced.index(lead.shape); k >= 0 {
				reduced = reduced.plus(pivot, reduced[k].coef.Div(lead.coef).Neg())
			}
		}
		if reduced.firstNonlinear() >= 0 {
			pivots = append(pivots, reduced)
			combined[i] = r.From(e)
		} else {
			combined[i] = r.Sum(reduced.terms()...)
		}
	}
	return combined
}

// problem is a set of equations to solve for some states.
type problem struct {
	unknowns  []expr.Expr // in the order of elimination
	equations []expr.Expr // those of infected states first, since they factor
	divisors  []expr.Expr // what must not vanish, besides the denominators of the equations
	provided  []expr.Expr // the conditions that select one piece of a piecewise model
	force     expr.Expr   // a further unknown, which stands for forceSum
	forceSum  expr.Expr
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
	return slices.ContainsFunc(expr.Nodes(expr.Rewrite(m.Rhs, inNumerator)...), func(e expr.Expr) bool {
		if e.Op() != expr.OpMul {
			return false
		}
		a, b := e.Arg(0), e.Arg(1)
		return (holdsHealthy(a) && holdsState(b) && !holdsHealthy(b)) || (holdsHealthy(b) && holdsState(a) && !holdsHealthy(a))
	})
}

// withForce takes the widest sum of infected states that is multiplied by something as one more unknown.
// Given the force of infection, most models are linear.
func (p problem) withForce(force expr.Expr, infected []expr.Expr) (problem, bool) {
	holdsOther := expr.Holds(slices.DeleteFunc(slices.Clone(p.unknowns), func(x expr.Expr) bool { return slices.Contains(infected, x) })...)
	widest := 1
	for _, e := range expr.Nodes(p.equations...) {
		for _, sum := range e.Args() {
			if (e.Op() != expr.OpMul && e.Op() != expr.OpDiv) || sum.Op() != expr.OpAdd || holdsOther(sum) {
				continue
			}
			held := slices.DeleteFunc(expr.Symbols(sum), func(x expr.Expr) bool { return !slices.Contains(infected, x) })
			if len(held) > widest {
				p.forceSum, widest = sum, len(held)
			}
		}
	}
	if widest == 1 {
		return p, false
	}
	p.force, p.unknowns = force, append(slices.Clip(p.unknowns), force)
	p.equations = append(expr.SubstituteAll(p.equations, map[expr.Expr]expr.Expr{p.forceSum: force}), expr.Sub(force, p.forceSum))
	return p, true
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
	s := eliminate.System{Unknowns: p.unknowns, Equations: linearCombinations(r, p.equations, p.unknowns), Strategy: p.strategy}
	for _, divisor := range slices.Concat(p.divisors, divisors(p.equations)) {
		if divisor.DependsOn(p.unknowns...) {
			s.NonZero = append(s.NonZero, r.From(divisor))
		}
	}
	return eliminate.Solve(r, s)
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

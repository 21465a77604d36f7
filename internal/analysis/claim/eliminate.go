package claim

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// maxEliminations bounds the changes of variable in one line of a proof.
const maxEliminations = 5

// deepen seeks a contradiction with as few changes of variable as will do.
func (p *prover) deepen(known []constraint) bool {
	for depth := range min(len(known), maxEliminations) + 1 {
		if p.contradiction(known, depth) {
			return true
		}
	}
	return false
}

// contradiction builds up to depth of the constraints into the variables, until the terms of
// another have the wrong sign.
func (p *prover) contradiction(all []constraint, depth int) bool {
	p.ring.Spend(50 * len(all))
	if slices.ContainsFunc(all, constraint.contradicted) {
		return true
	}
	all = slices.DeleteFunc(slices.Clone(all), constraint.idle)
	if p.clash(all) {
		return true
	}
	if depth == 0 {
		return false
	}
	// An equality removes a variable, and a short constraint keeps the others short.
	slices.SortStableFunc(all, func(a, b constraint) int { return a.weight() - b.weight() })
	for i, c := range all {
		others := slices.Delete(slices.Clone(all), i, i+1)
		if c.op != expr.OpNe && (c.op == expr.OpEq || p.givenPositive(c.value, others, depth-1)) &&
			(c.op == expr.OpGt || p.givenZero(c.value, others, depth-1)) {
			return true
		}
	}
	return false
}

func (c constraint) weight() int {
	if c.op == expr.OpEq {
		return 0
	}
	return c.value.Size()
}

// clash finds a positive value whose product with another constraint's has an impossible sign.
func (p *prover) clash(all []constraint) bool {
	for i, c := range all {
		for j, other := range all {
			if i != j && c.op == expr.OpGt && (constraint{other.op, other.value.Div(c.value)}).contradicted() {
				return true
			}
		}
	}
	return false
}

// givenPositive adds f > 0 to the other constraints.
func (p *prover) givenPositive(f algebra.Frac, others []constraint, depth int) bool {
	if (constraint{expr.OpGt, f}).contradicted() {
		return true
	}
	f = f.Essential()
	if _, factors := f.Factors(); len(factors) > 1 {
		first := factors[0].Base
		rest := f.Div(first)
		return p.givenPositive(first, append(slices.Clip(others), constraint{expr.OpGt, rest}), depth) &&
			p.givenPositive(first.Neg(), append(slices.Clip(others), constraint{expr.OpGt, rest.Neg()}), depth)
	}
	for _, b := range p.bounds(f) {
		if p.beyond(b, others, depth) {
			return true
		}
	}
	return false
}

// givenZero adds f == 0 to the other constraints: one of its factors vanishes.
func (p *prover) givenZero(f algebra.Frac, others []constraint, depth int) bool {
	if f.IsZero() {
		return false
	}
	_, factors := f.Factors()
	for _, factor := range factors {
		if factor.Exponent < 0 || factor.Base.Sign().Strict() {
			continue
		}
		solves := func(b bound) bool { return p.replace(b.variable, b.value, others, depth) }
		if !slices.ContainsFunc(p.bounds(factor.Base), solves) {
			return false
		}
	}
	return true
}

// bound reads f > 0 as variable > value, or as variable < value.
type bound struct {
	variable expr.Expr
	value    algebra.Frac
	upper    bool
}

// bounds solves a polynomial for each variable in which it is linear with a slope of known sign.
func (p *prover) bounds(f algebra.Frac) []bound {
	var found []bound
	for _, x := range f.Variables() {
		if _, free := p.ranges[x]; !free || f.Degree(x) != 1 || f.Denominator().Holds(x) {
			continue
		}
		coefficients := f.Coefficients(x)
		if slope := coefficients[1].Sign(); slope.Strict() {
			found = append(found, bound{x, coefficients[0].Div(coefficients[1]).Neg(), slope == algebra.Negative})
		}
	}
	return found
}

// beyond writes the variable through a new positive one, s, so that it meets the bound: x = L + s
// above L, and x = lo + (U - lo)/(1 + s) between the end of its range and U.
func (p *prover) beyond(b bound, others []constraint, depth int) bool {
	slack, admissible := p.ring.From(slacks[depth]), p.ranges[b.variable]
	switch {
	case !b.upper:
		return p.replace(b.variable, b.value.Add(slack), others, depth)
	case math.IsInf(admissible.Lo, 0):
		return p.replace(b.variable, b.value.Sub(slack), others, depth)
	}
	lo := p.ring.From(expr.Num(admissible.Lo))
	room := b.value.Sub(lo)
	others = append(slices.Clip(others), constraint{expr.OpGt, room})
	return p.replace(b.variable, lo.Add(room.Div(slack.Add(p.ring.Int(1)))), others, depth) &&
		(admissible.OpenLo || p.replace(b.variable, lo, others, depth))
}

// replace puts a value in the place of x, which must keep to its range.
func (p *prover) replace(x expr.Expr, value algebra.Frac, others []constraint, depth int) bool {
	if !slices.ContainsFunc(others, func(c constraint) bool { return c.value.Holds(x) }) {
		return false
	}
	var next []constraint
	err := p.ring.Try(p.ring.WorkLeft()/2, func() {
		for _, c := range others {
			next = append(next, constraint{c.op, c.value.Substitute(x, value)})
		}
	})
	if err != nil {
		return false
	}
	admissible := p.ranges[x]
	if !math.IsInf(admissible.Lo, 0) {
		above := constraint{expr.OpGe, value.Sub(p.ring.From(expr.Num(admissible.Lo)))}
		if admissible.OpenLo {
			above.op = expr.OpGt
		}
		next = append(next, above)
	}
	if !math.IsInf(admissible.Hi, 0) {
		next = append(next, constraint{expr.OpGe, p.ring.From(expr.Num(admissible.Hi)).Sub(value)})
	}
	return p.contradiction(next, depth)
}

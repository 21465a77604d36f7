package algebra

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// The length of a written form is counted in these weights.
const (
	symbolCost  = 4
	numberCost  = 3
	bracketCost = 1
	powerCost   = 2

	familiarSaving = 2 // for a sum that the reader has met

	// People write gains less losses, each plainly positive, even where that is a little longer.
	hiddenSignCost = 5  // of a subtraction in a sum that is known to be positive
	differenceCost = 10 // of a difference inside a term
	twoLinesCost   = 12 // of a symbol that divides above a fraction's line
)

// searchWork bounds the search for the short form of one factor. Past it, plain nesting does.
const searchWork = 150_000

// writing is the chosen way to write a factor as a sum.
type writing struct {
	terms []Frac
	cost  int
	nodes [2]expr.Expr // the sum and its negative, once built
}

// Expr writes f as briefly as it can: in factors, with typed sums kept whole, and with the denominator
// shared out among the terms where that is shorter.
func (f Frac) Expr() expr.Expr {
	r := f.ring
	best, bestCost := f.Factored(), r.cost(f)
	for _, p := range f.powers {
		if p.exponent != 1 || p.variable != nil {
			continue
		}
		for _, terms := range r.termsToShare(f, p.factor) {
			if node, cost, ok := r.sharedOut(f, p.factor, terms); ok && cost < bestCost {
				best, bestCost = node, cost
			}
		}
	}
	return best
}

// termsToShare lists ways to write a sum above f's line so that some term cancels against what is below.
func (r *Ring) termsToShare(f Frac, sum *factor) [][]Frac {
	ways := [][]Frac{r.writingOf(sum).terms}
	below := f.Denominator().powers
	if len(sum.poly) > 4*fewTerms || len(below) == 0 {
		return ways
	}
	r.search(func() {
		divisors := []poly{r.expand(below)}
		for _, p := range below[:min(len(below), 4)] {
			if len(below) > 1 && p.variable == nil {
				divisors = append(divisors, p.poly)
			}
		}
		for _, d := range divisors {
			if rest := r.withoutMultiples(sum.poly, d); len(rest) < len(sum.poly) {
				terms := r.factorEach(r.sub(sum.poly, rest), rest)
				for _, t := range terms {
					r.cost(t) // chooses the writings
				}
				ways = append(ways, terms)
			}
		}
	})
	return ways
}

// Factored writes f as one product over another.
func (f Frac) Factored() expr.Expr {
	f.ring.Prefer(f)
	f.ring.searchWritings(f)
	return f.ring.product(f)
}

// sharedOut divides each term of the factor sum by those denominators of f that cancel in some term.
func (r *Ring) sharedOut(f Frac, sum *factor, terms []Frac) (node expr.Expr, cost int, ok bool) {
	cancelling := f.keep(func(p power) bool {
		return p.exponent < 0 && slices.ContainsFunc(terms, func(t Frac) bool {
			return slices.ContainsFunc(t.powers, func(q power) bool { return q.factor == p.factor })
		})
	})
	if len(cancelling) == 0 {
		return node, 0, false
	}
	inside := Frac{r, ratOne, cancelling}
	outside := f.Div(r.ofFactor(sum)).Div(inside)
	if r.displaySign(outside) < 0 {
		inside, outside = inside.Neg(), outside.Neg()
	}
	if !slices.ContainsFunc(terms, func(t Frac) bool { return r.displaySign(t.Mul(inside)) > 0 }) {
		inside, outside = inside.Neg(), outside.Neg()
	}
	if cost = r.cost(outside) + 2*bracketCost; outside.Same(r.Int(1)) {
		cost = 0
	}
	isSymbol := func(p power) bool { return p.variable != nil }
	if outside.Denominator().Size() > 0 && slices.ContainsFunc(cancelling, isSymbol) {
		cost += twoLinesCost
	}
	nodes := make([]expr.Expr, len(terms))
	for i, t := range terms {
		t = t.Mul(inside)
		nodes[i], cost = r.assemble(t, nil, expr.One), cost+r.termCost(t)+bracketCost
	}
	return r.productWith(outside, positivesFirst(nodes)), cost, true
}

// cost is the length of f written as a product.
func (r *Ring) cost(f Frac) int {
	return f.costWith(func(g *factor) int { return r.writingOf(g).cost })
}

// termCost is the cost of f as a term of a sum.
func (r *Ring) termCost(f Frac) int { return r.cost(f) + r.differencesCost(f) }

func (r *Ring) differencesCost(f Frac) int {
	cost := 0
	for _, p := range f.powers {
		if p.variable == nil && !p.isTypedPair() && !p.assumed && r.factorSign(p.factor) == Unknown {
			cost += differenceCost + min(len(p.poly), 10)*2
		}
	}
	return cost
}

// isTypedPair reports whether f is a sum like 1 - p that the user wrote.
func (f *factor) isTypedPair() bool { return f.typed && len(f.poly) == 2 }

func (f Frac) costWith(sumCost func(*factor) int) int {
	cost, above := 0, false
	for _, p := range f.powers {
		above = above || p.exponent > 0
		if p.exponent != 1 && p.exponent != -1 {
			cost += powerCost
		}
		if p.variable == nil {
			if cost += sumCost(p.factor) + bracketCost; p.familiar && p.poly[len(p.poly)-1].mono != "" {
				cost -= familiarSaving
			}
		} else {
			cost += f.ring.variableCost(p.variable)
		}
	}
	if !above || !f.coef.IsInt() || f.coef.Num().CmpAbs(bigOne) != 0 {
		cost += numberCost
	}
	return cost
}

func (r *Ring) variableCost(v *variable) int {
	switch {
	case v.stands != nil:
		return r.writingOf(v.stands).cost + bracketCost
	case v.node.Op().Arity() > 0:
		return symbolCost * (1 + len(v.inner))
	}
	return symbolCost
}

func (r *Ring) nodeOf(v *variable) expr.Expr {
	if v.stands != nil {
		return r.sumNode(v.stands, 1)
	}
	return v.node
}

func (r *Ring) assemble(f Frac, flipped *factor, bracket expr.Expr) expr.Expr {
	r.Spend(10 + 10*len(f.powers))
	above, below := numberNodes(new(big.Rat).Abs(f.coef))
	sign := f.coef.Sign()
	powers := slices.Clone(f.powers)
	slices.SortStableFunc(powers, r.compareForDisplay)
	for _, p := range powers {
		var base expr.Expr
		if p.variable != nil {
			base = r.nodeOf(p.variable)
		} else {
			direction := r.direction(p.factor)
			if p.factor == flipped {
				direction = -direction
			}
			if base = r.sumNode(p.factor, direction); p.exponent%2 != 0 {
				sign *= direction
			}
		}
		if p.exponent > 0 {
			above = expr.Mul(above, expr.Pow(base, expr.Int(p.exponent)))
		} else {
			below = expr.Mul(below, expr.Pow(base, expr.Int(-p.exponent)))
		}
	}
	node := expr.Div(expr.Mul(above, bracket), below)
	if sign < 0 {
		return expr.Neg(node)
	}
	return node
}

// numberNodes writes 2/3 as a ratio, and 0.37 as the decimal that it was typed as.
func numberNodes(x *big.Rat) (above, below expr.Expr) {
	if _, decimal := x.FloatPrec(); decimal && x.Denom().Cmp(big.NewInt(4)) > 0 {
		return expr.Rat(x), expr.One
	}
	return expr.Rat(new(big.Rat).SetInt(x.Num())), expr.Rat(new(big.Rat).SetInt(x.Denom()))
}

// compareForDisplay puts symbols before sums, sums before functions, and the unknowns last.
func (r *Ring) compareForDisplay(a, b power) int {
	rank := func(p power) int {
		switch {
		case p.variable == nil && r.factorHolds(p.factor, r.unknowns):
			return 4
		case p.variable == nil || p.variable.stands != nil:
			return 1
		case p.variable.node.Op().Arity() > 0 && p.variable.node.Op() != expr.OpPow:
			return 5
		case r.isUnknown(p.variable):
			return 3
		}
		return 0
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(len(a.poly)/8, len(b.poly)/8), cmp.Compare(b.degrees, a.degrees))
}

// sumNode writes a factor, or its negative, as a sum.
func (r *Ring) sumNode(f *factor, direction int) expr.Expr {
	w, slot := r.writingOf(f), (1-direction)/2
	if !w.nodes[slot].Valid() {
		nodes := make([]expr.Expr, len(w.terms))
		for i, t := range w.terms {
			if direction < 0 {
				t = t.Neg()
			}
			nodes[i] = r.assemble(t, nil, expr.One)
		}
		w.nodes[slot] = positivesFirst(nodes)
	}
	return w.nodes[slot]
}

// positivesFirst adds the terms, with those that are subtracted at the end.
func positivesFirst(terms []expr.Expr) expr.Expr {
	var added, subtracted []expr.Expr
	for len(terms) > 0 {
		t := terms[0]
		terms = terms[1:]
		if _, negative := expr.Negated(t); negative {
			subtracted = append(subtracted, t)
		} else if t.Op() == expr.OpAdd || t.Op() == expr.OpSub {
			second := t.Arg(1)
			if t.Op() == expr.OpSub {
				second = expr.Neg(second)
			}
			terms = append([]expr.Expr{t.Arg(0), second}, terms...)
		} else {
			added = append(added, t)
		}
	}
	return expr.Sum(append(added, subtracted...)...)
}

package algebra

import (
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// gcd is the greatest common divisor of two non-zero polynomials, with a positive leading coefficient.
func (r *Ring) gcd(p, q poly) poly {
	termP, p := r.primitive(p)
	termQ, q := r.primitive(q)
	common := term{termP.mono.gcd(termQ.mono), new(big.Int).GCD(nil, nil, termP.coef, termQ.coef)}
	return r.scale(r.primitiveGCD(p, q), common)
}

func (r *Ring) primitiveGCD(p, q poly) poly {
	if len(p) < len(q) {
		p, q = q, p
	}
	if q.isConstant() {
		return polyOne
	}
	if _, ok := r.divide(p, q); ok {
		return q
	}
	main, absent, lowest := -1, -1, 0
	shared := p.degrees().gcd(q.degrees())
	for v := range p.degrees().times(q.degrees()).powers {
		if degree := shared.degree(v); degree == 0 || r.coprimeIn(p, q, v) {
			absent = v
		} else if main < 0 || degree < lowest {
			main, lowest = v, degree
		}
	}
	if main < 0 {
		return polyOne
	}
	if absent >= 0 {
		return r.gcdOfAll(slices.Concat(r.nonZeroCoefficients(q, absent), r.nonZeroCoefficients(p, absent)))
	}
	contentP, contentQ := r.content(p, main), r.content(q, main)
	chain := r.subresultants(r.quotient(p, contentP), r.quotient(q, contentQ), main)
	last := chain.remainders[len(chain.remainders)-1]
	_, common := r.primitive(r.quotient(last, r.content(last, main)))
	return r.mul(common, r.gcd(contentP, contentQ))
}

// content is the greatest common divisor of the coefficients of p in v, up to sign.
func (r *Ring) content(p poly, v int) poly { return r.gcdOfAll(r.nonZeroCoefficients(p, v)) }

func (r *Ring) gcdOfAll(polys []poly) poly {
	common := polys[0]
	for _, p := range polys[1:] {
		common = r.gcd(common, p)
	}
	return common
}

// nonZeroCoefficients lists the coefficients of p in v, the shortest first.
func (r *Ring) nonZeroCoefficients(p poly, v int) []poly {
	coefs := slices.DeleteFunc(r.coefficients(p, v), func(c poly) bool { return len(c) == 0 })
	slices.SortStableFunc(coefs, func(a, b poly) int { return len(a) - len(b) })
	return coefs
}

// leading splits p into its highest coefficient in v and the terms of lower degree.
func (r *Ring) leading(p poly, v int) (lead, rest poly) {
	degree := p.degree(v)
	top, rest := p.partition(func(t term) bool { return t.mono.degree(v) == degree })
	return r.coefficients(top, v)[degree], rest
}

// pseudoRemainder is the remainder of lead(q)^(deg p - deg q + 1) p by q, in v.
func (r *Ring) pseudoRemainder(p, q poly, v int) poly {
	degree := q.degree(v)
	leadQ, restQ := r.leading(q, v)
	steps := p.degree(v) - degree + 1
	for ; len(p) > 0 && p.degree(v) >= degree; steps-- {
		leadP, restP := r.leading(p, v)
		shifted := r.scale(leadP, term{single(v, p.degree(v)-degree), bigOne})
		p = r.sub(r.mul(restP, leadQ), r.mul(restQ, shifted))
	}
	return r.mul(p, r.pow(leadQ, steps))
}

// remainderChain is a subresultant sequence, by falling degree, without the final zero.
type remainderChain struct {
	remainders []poly
	resultant  poly
}

// subresultants runs Collins's algorithm on two polynomials that both hold v. Each remainder is divided
// by g h^delta, which is known to divide it, and so the coefficients grow only linearly.
func (r *Ring) subresultants(p, q poly, v int) remainderChain {
	negative := false
	if p.degree(v) < q.degree(v) {
		p, q, negative = q, p, p.degree(v)*q.degree(v)%2 == 1
	}
	chain := remainderChain{remainders: []poly{p, q}}
	g, h := polyOne, polyOne
	for q.degree(v) > 0 {
		delta := p.degree(v) - q.degree(v)
		negative = negative != (p.degree(v)*q.degree(v)%2 == 1)
		remainder := r.pseudoRemainder(p, q, v)
		if len(remainder) == 0 {
			return chain
		}
		p, q = q, r.quotient(remainder, r.mul(g, r.pow(h, delta)))
		chain.remainders = append(chain.remainders, q)
		if g, _ = r.leading(p, v); delta > 0 {
			h = r.quotient(r.pow(g, delta), r.pow(h, delta-1))
		}
	}
	chain.resultant = r.quotient(r.pow(q, p.degree(v)), r.pow(h, p.degree(v)-1))
	if negative {
		chain.resultant = r.neg(chain.resultant)
	}
	return chain
}

// GCD is the greatest common divisor of the numerators of two non-zero fractions, up to a constant.
func (f Frac) GCD(g Frac) Frac {
	r := f.ring
	return r.fromPoly(r.gcd(r.expand(f.Numerator().powers), r.expand(g.Numerator().powers))).monic()
}

// Resultant eliminates x from the numerators of f and g, both polynomials that hold x. The result
// vanishes wherever they have a common root in x.
func (f Frac) Resultant(g Frac, x expr.Expr) Frac {
	return f.ring.fromPoly(f.chain(g, x).resultant)
}

// CommonRoot returns a polynomial of degree 1 in x that vanishes at every common root of the numerators
// of f and g, if their remainder sequence has one.
func (f Frac) CommonRoot(g Frac, x expr.Expr) (Frac, bool) {
	for _, remainder := range f.chain(g, x).remainders {
		if remainder.degree(f.ring.symbol(x).index) == 1 {
			return f.ring.fromPoly(remainder), true
		}
	}
	return Frac{}, false
}

func (f Frac) chain(g Frac, x expr.Expr) remainderChain {
	r := f.ring
	return r.subresultants(f.numeratorPoly(), g.numeratorPoly(), r.symbol(x).index)
}

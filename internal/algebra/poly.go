package algebra

import (
	"cmp"
	"encoding/binary"
	"math/big"
	"slices"
)

// poly is a polynomial over the integers: its non-zero terms by descending monomial. Neither a poly
// nor its coefficients are modified once it is built.
type poly []term

type term struct {
	mono monomial
	coef *big.Int
}

var (
	bigOne      = big.NewInt(1)
	bigMinusOne = big.NewInt(-1)
	polyOne     = poly{{"", bigOne}}
)

func constant(c *big.Int) poly {
	if c.Sign() == 0 {
		return nil
	}
	return poly{{"", c}}
}

func (p poly) isConstant() bool { return len(p) == 0 || p[0].mono == "" }

func (p poly) degree(v int) int {
	degree := 0
	for _, t := range p {
		degree = max(degree, t.mono.degree(v))
	}
	return degree
}

// degrees is the least common multiple of the monomials.
func (p poly) degrees() monomial {
	var exponents []byte
	for _, t := range p {
		for len(exponents) < len(t.mono) {
			exponents = append(exponents, 0)
		}
		for v := range len(t.mono) {
			exponents[v] = max(exponents[v], t.mono[v])
		}
	}
	return monomial(exponents)
}

// key identifies p in a map.
func (p poly) key() string {
	var key []byte
	for _, t := range p {
		key = binary.AppendUvarint(key, uint64(len(t.mono)))
		key = append(key, t.mono...)
		words := t.coef.Bits()
		key = binary.AppendVarint(key, int64(len(words)*t.coef.Sign()))
		for _, word := range words {
			key = binary.AppendUvarint(key, uint64(word))
		}
	}
	return string(key)
}

// words is the length of the longest coefficient.
func (p poly) words() int {
	words := 0
	for _, t := range p {
		words = max(words, len(t.coef.Bits()))
	}
	return words
}

// productCost is the work of multiplying numbers of those lengths in words.
func productCost(a, b int) int { return 1 + (a+b)/8 + a*b/64 }

// partition splits the terms of p by a test.
func (p poly) partition(test func(term) bool) (yes, no poly) {
	for _, t := range p {
		if test(t) {
			yes = append(yes, t)
		} else {
			no = append(no, t)
		}
	}
	return yes, no
}

func (r *Ring) add(p, q poly) poly {
	r.Spend(1 + (len(p)+len(q))/2 + min(len(p), len(q))*q.words()/16)
	sum := make(poly, 0, len(p)+len(q))
	for len(p) > 0 && len(q) > 0 {
		switch cmp.Compare(p[0].mono, q[0].mono) {
		case 1:
			sum, p = append(sum, p[0]), p[1:]
		case -1:
			sum, q = append(sum, q[0]), q[1:]
		default:
			if c := new(big.Int).Add(p[0].coef, q[0].coef); c.Sign() != 0 {
				sum = append(sum, term{p[0].mono, c})
			}
			p, q = p[1:], q[1:]
		}
	}
	return append(append(sum, p...), q...)
}

func (r *Ring) neg(p poly) poly    { return r.scale(p, term{"", bigMinusOne}) }
func (r *Ring) sub(p, q poly) poly { return r.add(p, r.neg(q)) }

// scale multiplies p by a non-zero term.
func (r *Ring) scale(p poly, by term) poly {
	unit := by.coef.Cmp(bigOne) == 0
	if unit && by.mono == "" {
		return p
	}
	r.Spend(len(p) * productCost(p.words(), len(by.coef.Bits())))
	product := make(poly, len(p))
	for i, t := range p {
		product[i] = term{t.mono.times(by.mono), t.coef}
		if !unit {
			product[i].coef = new(big.Int).Mul(t.coef, by.coef)
		}
	}
	return product
}

// mul halves the shorter polynomial, so that merging does the sorting.
func (r *Ring) mul(p, q poly) poly {
	if len(p) < len(q) {
		p, q = q, p
	}
	switch len(q) {
	case 0:
		return nil
	case 1:
		return r.scale(p, q[0])
	}
	return r.add(r.mul(p, q[:len(q)/2]), r.mul(p, q[len(q)/2:]))
}

func (r *Ring) pow(p poly, k int) poly {
	product := polyOne
	for range k {
		product = r.mul(product, p)
	}
	return product
}

// divide returns p/d, if that is a polynomial over the integers.
func (r *Ring) divide(p, d poly) (poly, bool) {
	if len(p) == 0 {
		return nil, true
	}
	r.Spend(1)
	if !d[0].mono.divides(p[0].mono) || !d[len(d)-1].mono.divides(p[len(p)-1].mono) {
		return nil, false
	}
	r.Spend(len(p) / 2)
	degrees, divisorDegrees := p.degrees(), d.degrees()
	if !divisorDegrees.divides(degrees) {
		return nil, false
	}
	room := degrees.over(divisorDegrees)
	var quotient, carried poly // the remainder is p + carried, and carried stays short
	for len(p)+len(carried) > 0 {
		var lead term
		if lead, p, carried = popLeading(p, carried); lead.coef.Sign() == 0 {
			continue
		}
		next, ok := r.divideTerm(lead, d[0])
		if !ok || !next.mono.divides(room) {
			return nil, false
		}
		quotient = append(quotient, next)
		if len(d) > 1 {
			carried = r.add(carried, r.scale(d[1:], term{next.mono, new(big.Int).Neg(next.coef)}))
		}
	}
	return quotient, true
}

// popLeading takes the highest monomial off p + q. Its coefficient may be 0.
func popLeading(p, q poly) (lead term, restP, restQ poly) {
	switch {
	case len(q) == 0 || (len(p) > 0 && p[0].mono > q[0].mono):
		return p[0], p[1:], q
	case len(p) == 0 || p[0].mono < q[0].mono:
		return q[0], p, q[1:]
	}
	return term{p[0].mono, new(big.Int).Add(p[0].coef, q[0].coef)}, p[1:], q[1:]
}

func (r *Ring) divideTerm(t, by term) (term, bool) {
	if !by.mono.divides(t.mono) {
		return term{}, false
	}
	r.Spend(productCost(len(t.coef.Bits()), len(by.coef.Bits())))
	coef, rest := new(big.Int).QuoRem(t.coef, by.coef, new(big.Int))
	return term{t.mono.over(by.mono), coef}, rest.Sign() == 0
}

// quotient divides p by a polynomial that is known to divide it.
func (r *Ring) quotient(p, d poly) poly {
	q, ok := r.divide(p, d)
	if !ok {
		panic("algebra: inexact division")
	}
	return q
}

// primitive splits a non-zero p into the greatest term that divides it and a rest whose leading
// coefficient is positive.
func (r *Ring) primitive(p poly) (term, poly) {
	r.Spend(len(p) + 8*productCost(p.words(), p.words()))
	common := term{p[0].mono, new(big.Int).Abs(p[0].coef)}
	for _, t := range p[1:] {
		if common.mono != "" {
			common.mono = common.mono.gcd(t.mono)
		}
		if common.coef.Cmp(bigOne) != 0 {
			common.coef.GCD(nil, nil, common.coef, t.coef)
		}
	}
	if p[0].coef.Sign() < 0 {
		common.coef.Neg(common.coef)
	}
	if common.mono == "" && common.coef.Cmp(bigOne) == 0 {
		return common, p
	}
	rest := make(poly, len(p))
	for i, t := range p {
		rest[i], _ = r.divideTerm(t, common)
	}
	return common, rest
}

// coefficients lists the coefficients of p in v, from the constant one up.
func (r *Ring) coefficients(p poly, v int) []poly {
	r.Spend(len(p))
	coefs := make([]poly, p.degree(v)+1)
	for _, t := range p {
		k := t.mono.degree(v)
		coefs[k] = append(coefs[k], term{t.mono.with(v, 0), t.coef})
	}
	return coefs
}

func (r *Ring) derivative(p poly, v int) poly {
	r.Spend(len(p))
	var slope poly
	for _, t := range p {
		if k := t.mono.degree(v); k > 0 {
			slope = append(slope, term{t.mono.with(v, k-1), new(big.Int).Mul(t.coef, big.NewInt(int64(k)))})
		}
	}
	return slope
}

// group is the coefficient of one monomial in some of the variables.
type group struct {
	mono monomial
	coef poly
}

// collect writes p as a polynomial in the chosen variables, by descending monomial.
func (r *Ring) collect(p poly, chosen func(*variable) bool) []group {
	r.Spend(2 * len(p))
	var mask monomial
	for v, degree := range p.degrees().powers {
		if chosen(r.variables[v]) {
			mask = mask.with(v, degree)
		}
	}
	coefs := map[monomial]poly{}
	for _, t := range p {
		outer := t.mono.gcd(mask)
		coefs[outer] = append(coefs[outer], term{t.mono.over(outer), t.coef})
	}
	groups := make([]group, 0, len(coefs))
	for mono, coef := range coefs {
		groups = append(groups, group{mono, coef})
	}
	slices.SortFunc(groups, func(a, b group) int { return cmp.Compare(b.mono, a.mono) })
	return groups
}

// sqrt returns the square root of a non-zero p, if that is a polynomial.
func (r *Ring) sqrt(p poly) (poly, bool) {
	if p[0].coef.Sign() < 0 {
		return nil, false
	}
	lead := term{coef: new(big.Int).Sqrt(p[0].coef)}
	for v, degree := range p[0].mono.powers {
		lead.mono = lead.mono.with(v, degree/2)
	}
	root, degrees := poly{lead}, p.degrees()
	twice := r.add(root, root)[0]
	for rest := r.sub(p, r.mul(root, root)); len(rest) > 0; {
		next, ok := r.divideTerm(rest[0], twice)
		if !ok || next.mono >= root[len(root)-1].mono || !next.mono.times(next.mono).divides(degrees) {
			return nil, false
		}
		longer := r.add(root, poly{next})
		rest, root = r.sub(rest, r.scale(r.add(root, longer), next)), longer
	}
	return root, true
}

// coefficient is that of one monomial.
func (p poly) coefficient(m monomial) *big.Int {
	if i, ok := slices.BinarySearchFunc(p, m, func(t term, m monomial) int { return cmp.Compare(m, t.mono) }); ok {
		return p[i].coef
	}
	return new(big.Int)
}

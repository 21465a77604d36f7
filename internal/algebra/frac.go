package algebra

import (
	"math/big"
	"slices"
	"strconv"
)

// Frac is an immutable rational function: a rational number times powers of polynomials.
type Frac struct {
	ring   *Ring
	coef   *big.Rat
	powers []power // by id; none if coef is 0
}

// maxConstantBits bounds the power of a number, so that 9^999999999 is refused and not computed.
const maxConstantBits = 1 << 20

var ratOne = big.NewRat(1, 1)

// Int returns an integer.
func (r *Ring) Int(i int) Frac { return Frac{ring: r, coef: big.NewRat(int64(i), 1)} }

// Rat returns a rational number.
func (r *Ring) Rat(x *big.Rat) Frac { return Frac{ring: r, coef: new(big.Rat).Set(x)} }

func (r *Ring) ofFactor(f *factor) Frac { return Frac{r, ratOne, []power{{f, 1}}} }

// fromPoly factors p.
func (r *Ring) fromPoly(p poly) Frac {
	if len(p) == 0 {
		return r.Int(0)
	}
	if reduced, ok := r.reduceRadicals(p); ok {
		return reduced
	}
	coef, powers := r.factorise(p)
	return Frac{r, new(big.Rat).SetInt(coef), unabbreviated(powers)}
}

// Valid reports whether f is a fraction and not the zero Frac.
func (f Frac) Valid() bool { return f.ring != nil }

// IsZero reports whether f is identically 0.
func (f Frac) IsZero() bool { return f.coef.Sign() == 0 }

// Equal reports whether f - g is identically 0.
func (f Frac) Equal(g Frac) bool { return f.Same(g) || f.Sub(g).IsZero() }

// Same reports whether f and g have the same factors. It is quicker than Equal, and implies it.
func (f Frac) Same(g Frac) bool { return slices.Equal(f.powers, g.powers) && f.coef.Cmp(g.coef) == 0 }

// Key identifies the factored form of f within its Ring, for use in maps.
func (f Frac) Key() string {
	key := []byte(f.coef.RatString())
	for _, p := range f.powers {
		key = strconv.AppendInt(append(key, '*'), int64(p.id), 36)
		key = strconv.AppendInt(append(key, '^'), int64(p.exponent), 36)
	}
	return string(key)
}

// Constant returns the value of f, if that is a number.
func (f Frac) Constant() (*big.Rat, bool) { return new(big.Rat).Set(f.coef), len(f.powers) == 0 }

// monic drops the numerical coefficient.
func (f Frac) monic() Frac { return Frac{f.ring, ratOne, f.powers} }

// Neg returns -f.
func (f Frac) Neg() Frac { return Frac{f.ring, new(big.Rat).Neg(f.coef), f.powers} }

// Add returns f + g.
func (f Frac) Add(g Frac) Frac { return f.ring.Sum(f, g) }

// Sub returns f - g.
func (f Frac) Sub(g Frac) Frac { return f.ring.Sum(f, g.Neg()) }

// Mul returns f*g.
func (f Frac) Mul(g Frac) Frac {
	if f.IsZero() || g.IsZero() {
		return f.ring.Int(0)
	}
	f.ring.Spend(2 + (len(f.powers)+len(g.powers))/8 + 8*(productCost(ratWords(f.coef), ratWords(g.coef))-1))
	coef := f.coef
	if g.coef != ratOne {
		coef = new(big.Rat).Mul(f.coef, g.coef)
	}
	return Frac{f.ring, coef, combine(f.powers, g.powers, 1)}.withoutSquaredRadicals()
}

func ratWords(x *big.Rat) int { return len(x.Num().Bits()) + len(x.Denom().Bits()) }

// Div returns f/g. Division by zero ends the task with ErrUndefined.
func (f Frac) Div(g Frac) Frac { return f.Mul(g.Pow(-1)) }

// Pow returns f^k.
func (f Frac) Pow(k int) Frac {
	switch {
	case k == 0:
		return f.ring.Int(1)
	case k == 1:
		return f
	case k < 0 && f.IsZero():
		panic(abort{ErrUndefined})
	}
	size := max(k, -k)
	huge := func(p power) bool { return max(p.exponent, -p.exponent)*size > maxConstantBits }
	if size*(f.coef.Num().BitLen()+f.coef.Denom().BitLen()) > maxConstantBits || slices.ContainsFunc(f.powers, huge) {
		panic(abort{ErrBudget})
	}
	f.ring.Spend(2 + productCost(size*ratWords(f.coef)/2, size*ratWords(f.coef)/2))
	coef := f.coef
	if size > 1 {
		exponent := big.NewInt(int64(size))
		coef = new(big.Rat).SetFrac(new(big.Int).Exp(coef.Num(), exponent, nil), new(big.Int).Exp(coef.Denom(), exponent, nil))
	}
	if k < 0 {
		coef = new(big.Rat).Inv(coef)
	}
	return Frac{f.ring, coef, combine(nil, f.powers, k)}.withoutSquaredRadicals()
}

// Sum adds the terms. It takes out what they have in common, multiplies out the rest and factors that.
func (r *Ring) Sum(terms ...Frac) Frac { return r.sum(terms, false) }

func (r *Ring) sum(terms []Frac, typed bool) Frac {
	terms = slices.DeleteFunc(slices.Clone(terms), Frac.IsZero)
	switch len(terms) {
	case 0:
		return r.Int(0)
	case 1:
		return terms[0]
	}
	common := r.commonPart(terms)
	inverse := common.Pow(-1)
	for i, t := range terms {
		terms[i] = Frac{r, new(big.Rat).Mul(t.coef, inverse.coef), combine(t.powers, common.powers, -1)}
	}
	known := len(r.factors)
	total := r.factorAgainst(r.addUp(terms), common)
	recordOrigin(total, terms, known, typed)
	return r.recognised(total).Mul(common)
}

// commonPart is the greatest fraction that leaves each non-zero term a polynomial over the integers.
func (r *Ring) commonPart(terms []Frac) Frac {
	num, den := new(big.Int).Abs(terms[0].coef.Num()), new(big.Int).Set(terms[0].coef.Denom())
	lowest := terms[0].powers
	for _, t := range terms[1:] {
		r.Spend(8 + len(lowest)/4 + 8*productCost(ratWords(t.coef), len(den.Bits())))
		num.GCD(nil, nil, num, t.coef.Num())
		shared := new(big.Int).GCD(nil, nil, den, t.coef.Denom())
		den.Mul(den, shared.Quo(t.coef.Denom(), shared))
		lacking := slices.DeleteFunc(combine(t.powers, lowest, -1), func(p power) bool { return p.exponent > 0 })
		lowest = combine(lowest, lacking, 1)
	}
	return Frac{r, new(big.Rat).SetFrac(num, den), lowest}
}

// addUp multiplies out and adds terms that are polynomials over the integers.
func (r *Ring) addUp(terms []Frac) poly {
	expand := r.expand
	if r.tooLong(terms) {
		expand = r.expandAbbreviated
	}
	var total poly
	for _, t := range terms {
		total = r.add(total, r.scale(expand(t.powers), term{"", t.coef.Num()}))
	}
	return r.dropHiddenZeros(total)
}

// factorAgainst factors p, after dividing out the denominators of common, which are the likeliest factors.
func (r *Ring) factorAgainst(p poly, common Frac) Frac {
	found := r.Int(1)
	for _, candidate := range common.powers {
		if candidate.exponent > 0 || candidate.variable != nil || len(p) == 0 {
			continue
		}
		for q, ok := r.divide(p, candidate.poly); ok; q, ok = r.divide(p, candidate.poly) {
			p, found = q, found.Mul(r.ofFactor(candidate.factor))
		}
	}
	return r.fromPoly(p).Mul(found)
}

// recordOrigin notes that a factor is the sum of the terms, if the factor is new or the sum was typed.
func recordOrigin(total Frac, terms []Frac, known int, typed bool) {
	if len(total.powers) != 1 || total.powers[0].exponent != 1 {
		return
	}
	f := total.powers[0].factor
	if f.variable != nil || f.typed || (f.id < known && !typed) {
		return
	}
	f.origin, f.typed = make([]Frac, len(terms)), typed
	for i, t := range terms {
		f.origin[i] = Frac{t.ring, new(big.Rat).Quo(t.coef, total.coef), t.powers}
	}
}

// Sqrt returns the non-negative square root. Squares of known sign come out of it.
func (f Frac) Sqrt() Frac {
	r := f.ring
	if f.IsZero() {
		return f
	}
	outside := r.Int(1)
	if num, den := new(big.Int).Abs(f.coef.Num()), f.coef.Denom(); isSquare(num) && isSquare(den) {
		outside = r.Rat(new(big.Rat).SetFrac(num.Sqrt(num), new(big.Int).Sqrt(den)))
	}
	for _, p := range f.powers {
		if direction := r.factorSign(p.factor).Direction(); direction != 0 {
			outside = outside.Mul(r.ofFactor(p.factor).Mul(r.Int(direction)).Pow(p.exponent / 2))
		}
	}
	inside := f.Div(outside.Pow(2))
	if inside.Same(r.Int(1)) {
		return outside
	}
	return outside.Mul(r.radical(inside))
}

func isSquare(n *big.Int) bool {
	root := new(big.Int).Sqrt(n)
	return root.Mul(root, root).Cmp(n) == 0
}

// withoutSquaredRadicals applies sqrt(x)^2 = x to the factors.
func (f Frac) withoutSquaredRadicals() Frac {
	if !f.ring.radicals {
		return f
	}
	for _, p := range f.powers {
		if pairs := p.exponent / 2; pairs != 0 && p.variable != nil && p.variable.radicand != nil {
			rest := Frac{f.ring, f.coef, combine(f.powers, []power{{p.factor, 2 * pairs}}, -1)}
			return rest.Mul(p.variable.radicand.Pow(pairs))
		}
	}
	return f
}

// reduceRadicals applies sqrt(x)^2 = x to the terms of p, if any holds such a square.
func (r *Ring) reduceRadicals(p poly) (Frac, bool) {
	if !r.radicals {
		return Frac{}, false
	}
	for v, degree := range p.degrees().powers {
		if degree < 2 || r.variables[v].radicand == nil {
			continue
		}
		var terms []Frac
		for k, coef := range r.coefficients(p, v) {
			terms = append(terms, r.fromPoly(coef).Mul(r.ofFactor(r.variables[v].self).Pow(k)))
		}
		return r.Sum(terms...), true
	}
	return Frac{}, false
}

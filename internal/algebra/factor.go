package algebra

import (
	"math/big"
	"slices"
)

// factor is an interned polynomial that could not be split further. It is primitive, and its leading
// coefficient is positive.
type factor struct {
	id       int
	poly     poly
	degrees  monomial
	variable *variable // set if the factor is a single variable
	alias    *variable // its abbreviation, once it has one

	origin   []Frac // the terms from which it was first added up
	typed    bool   // origin is a sum in an expression that was read
	familiar bool
	assumed  bool // see Ring.PreferPositive
	sign     *Sign

	writing   *writing
	busy      bool // its writing is being chosen
	direction int  // see Ring.direction
	firmness  firmness
}

// power is a factor with a non-zero exponent.
type power struct {
	*factor
	exponent int
}

func (r *Ring) intern(p poly) *factor {
	r.Spend(len(p))
	key := p.key()
	f, ok := r.factors[key]
	if !ok {
		f = &factor{id: len(r.factors), poly: p, degrees: p.degrees()}
		r.factors[key], r.byID = f, append(r.byID, f)
	}
	return f
}

// combine multiplies two lists of powers, sorted by id, the second raised to k.
func combine(a, b []power, k int) []power {
	product := make([]power, 0, len(a)+len(b))
	for len(b) > 0 {
		switch {
		case len(a) > 0 && a[0].id < b[0].id:
			product, a = append(product, a[0]), a[1:]
		case len(a) > 0 && a[0].id == b[0].id:
			if exponent := a[0].exponent + k*b[0].exponent; exponent != 0 {
				product = append(product, power{a[0].factor, exponent})
			}
			a, b = a[1:], b[1:]
		default:
			product, b = append(product, power{b[0].factor, k * b[0].exponent}), b[1:]
		}
	}
	return append(product, a...)
}

// expand multiplies out powers whose exponents are positive.
func (r *Ring) expand(powers []power) poly {
	product := polyOne
	for _, p := range powers {
		product = r.mul(product, r.pow(p.poly, p.exponent))
	}
	return product
}

// factorise splits a non-zero p into an integer and powers of factors.
func (r *Ring) factorise(p poly) (*big.Int, []power) {
	common, rest := r.primitive(p)
	var powers []power
	for v, degree := range common.mono.powers {
		powers = append(powers, power{r.variables[v].self, degree})
	}
	if rest.isConstant() {
		return common.coef, powers
	}
	r.Spend(len(rest) + 4)
	key := rest.key()
	split, ok := r.factorings[key]
	if !ok {
		split = r.split(rest)
		r.factorings[key] = split
	}
	return common.coef, combine(powers, split, 1)
}

// split factors a primitive polynomial that no variable divides. It finds every factor that lacks one
// of the variables, and every repeated one. The result is complete if some variable has degree 1 or 2.
func (r *Ring) split(p poly) []power {
	divisor, irreducible := r.findDivisor(p)
	if divisor == nil {
		f := r.intern(p)
		if !irreducible {
			r.unsplit = append(r.unsplit, f)
		}
		return []power{{f, 1}}
	}
	_, first := r.factorise(divisor)
	_, second := r.factorise(r.quotient(p, divisor))
	return combine(first, second, 1)
}

// findDivisor returns a proper divisor of p, or else whether p is known to have none.
func (r *Ring) findDivisor(p poly) (divisor poly, irreducible bool) {
	degrees := p.degrees()
	main := r.simplestVariable(p, degrees)
	if divisor = r.divisorWithout(p, main); divisor != nil {
		return divisor, false
	}
	switch degrees.degree(main) {
	case 1:
		return nil, true
	case 2:
		return r.quadraticDivisor(p, main), true
	}
	for v := range degrees.powers {
		if divisor = r.divisorWithout(p, v); divisor != nil {
			return divisor, false
		}
	}
	if slope := r.derivative(p, main); !r.coprimeIn(p, slope, main) {
		if divisor = r.knownDivisor(p); divisor == nil {
			divisor = r.commonDivisor(p, slope)
		}
		if divisor != nil {
			return divisor, false
		}
	}
	return r.sharedDivisor(p, main), false
}

// knownDivisor finds a divisor in all of p's variables among the factors met so far.
func (r *Ring) knownDivisor(p poly) poly {
	degrees := p.degrees()
	r.Spend(len(r.byID) / 8)
	for _, f := range r.byID {
		if f.variable != nil || len(f.degrees) != len(degrees) || f.degrees == degrees || !f.degrees.divides(degrees) {
			continue
		}
		if _, ok := r.divide(p, f.poly); ok {
			return f.poly
		}
	}
	return nil
}

// commonDivisor returns a proper divisor that p shares with q, or nil. It gives up where the remainders
// swell, which leaves a factor unsplit and no result wrong.
func (r *Ring) commonDivisor(p, q poly) (divisor poly) {
	_ = r.Try(max(r.workLeft/16, 20_000), func() {
		if common := r.gcd(p, q); !common.isConstant() && common.degrees() != p.degrees() {
			divisor = common
		}
	})
	return divisor
}

// simplestVariable has the lowest degree in p, and of those the fewest terms with or without it.
func (r *Ring) simplestVariable(p poly, degrees monomial) int {
	r.Spend(len(p))
	counts := make([]int, len(degrees))
	for _, t := range p {
		for v := range t.mono.powers {
			counts[v]++
		}
	}
	best, bestScore := -1, 0
	for v, degree := range degrees.powers {
		if score := degree*len(p) + min(counts[v], len(p)-counts[v]); best < 0 || score < bestScore {
			best, bestScore = v, score
		}
	}
	return best
}

// divisorWithout finds a factor of p that is free of v. It must divide each coefficient in v, so the
// factors of the shortest are the only candidates.
func (r *Ring) divisorWithout(p poly, v int) poly {
	coefs := r.nonZeroCoefficients(p, v)
	if len(coefs[0]) == 1 {
		return nil
	}
	_, candidates := r.factorise(coefs[0])
	for _, candidate := range candidates {
		switch {
		case candidate.variable != nil:
		case r.dividesAll(candidate.poly, coefs[1:]):
			return candidate.poly
		case slices.Contains(r.unsplit, candidate.factor):
			if common := r.commonDivisor(p, candidate.poly); common != nil {
				return common
			}
		}
	}
	return nil
}

func (r *Ring) dividesAll(d poly, polys []poly) bool {
	for _, p := range polys {
		if _, ok := r.divide(p, d); !ok {
			return false
		}
	}
	return true
}

// quadraticDivisor splits a v^2 + b v + c, which has no factor free of v, if b^2 - 4ac is a square.
func (r *Ring) quadraticDivisor(p poly, v int) poly {
	image := r.image(p, v)
	test := mulMod(image[1], image[1]) + prime - mulMod(4, mulMod(image[0], image[2]))
	r.Spend(40)
	if big.Jacobi(new(big.Int).SetUint64(test), bigPrime) < 0 {
		return nil
	}
	coefs := r.coefficients(p, v)
	divisor := r.derivative(p, v)
	discriminant := r.sub(r.mul(coefs[1], coefs[1]), r.scale(r.mul(coefs[0], coefs[2]), term{"", big.NewInt(4)}))
	if len(discriminant) > 0 {
		root, ok := r.sqrt(discriminant)
		if !ok {
			return nil
		}
		divisor = r.add(divisor, root)
	}
	_, divisor = r.primitive(divisor)
	if free := r.content(divisor, v); !free.isConstant() {
		divisor = r.quotient(divisor, free)
	}
	return divisor
}

// sharedDivisor finds a proper divisor that p shares with an earlier factor that may be reducible.
func (r *Ring) sharedDivisor(p poly, v int) poly {
	for _, f := range r.unsplit {
		if f.degrees.degree(v) == 0 || r.coprimeIn(p, f.poly, v) {
			continue
		}
		if _, ok := r.divide(p, f.poly); ok {
			return f.poly
		}
		if len(p)+len(f.poly) <= 2*fewTerms {
			if common := r.commonDivisor(p, f.poly); common != nil {
				return common
			}
		}
	}
	return nil
}

package algebra

import (
	"maps"
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Power is one factor of a Frac. Its exponent is negative in the denominator.
type Power struct {
	Base     Frac
	Exponent int
}

// Factors returns the number and the powers of polynomials whose product is f.
func (f Frac) Factors() (*big.Rat, []Power) {
	powers := make([]Power, len(f.powers))
	for i, p := range f.powers {
		powers[i] = Power{f.ring.ofFactor(p.factor), p.exponent}
	}
	return new(big.Rat).Set(f.coef), powers
}

func (f Frac) keep(test func(power) bool) []power {
	return slices.DeleteFunc(slices.Clone(f.powers), func(p power) bool { return !test(p) })
}

// Numerator is the polynomial above the line, with the sign of f's coefficient.
func (f Frac) Numerator() Frac {
	return Frac{f.ring, new(big.Rat).SetInt(f.coef.Num()), f.keep(func(p power) bool { return p.exponent > 0 })}
}

// Denominator is the polynomial below the line.
func (f Frac) Denominator() Frac {
	below := f.keep(func(p power) bool { return p.exponent < 0 })
	return Frac{f.ring, new(big.Rat).SetInt(f.coef.Denom()), combine(nil, below, -1)}
}

func (f Frac) numeratorPoly() poly {
	return f.ring.mul(f.ring.expand(f.Numerator().powers), constant(f.coef.Num()))
}

// Size is the number of terms in all the factors of f.
func (f Frac) Size() int {
	size := 0
	for _, p := range f.powers {
		size += len(p.poly)
	}
	return size
}

func (r *Ring) factorHolds(f *factor, symbols []expr.Expr) bool {
	for v := range f.degrees.powers {
		if r.variables[v].holdsAny(symbols) {
			return true
		}
	}
	return false
}

// Holds reports whether f depends on any of the symbols, inside an opaque term or not.
func (f Frac) Holds(symbols ...expr.Expr) bool {
	return slices.ContainsFunc(f.powers, func(p power) bool { return f.ring.factorHolds(p.factor, symbols) })
}

// Among returns those of the symbols that f holds.
func (f Frac) Among(symbols []expr.Expr) []expr.Expr {
	held := map[expr.Expr]bool{}
	for _, p := range f.powers {
		f.ring.Spend(len(symbols) / 64) // nothing for a small system, whose budget goes to its terms
		for v := range p.degrees.powers {
			held[f.ring.variables[v].node] = true
			maps.Copy(held, f.ring.variables[v].inner)
		}
	}
	return slices.DeleteFunc(slices.Clone(symbols), func(x expr.Expr) bool { return !held[x] })
}

// Split writes f as the product of what is free of the symbols and the factors that hold them.
func (f Frac) Split(symbols ...expr.Expr) (free, holding Frac) {
	powers := f.keep(func(p power) bool { return f.ring.factorHolds(p.factor, symbols) })
	return Frac{f.ring, f.coef, combine(f.powers, powers, -1)}, Frac{f.ring, ratOne, powers}
}

func (f Frac) variables() []*variable {
	var all monomial
	for _, p := range f.powers {
		for v := range p.degrees.powers {
			all = all.with(v, 1)
		}
	}
	return f.ring.variablesOf(all)
}

// Variables lists the symbols and the opaque terms of which f is a rational function.
func (f Frac) Variables() []expr.Expr {
	var nodes []expr.Expr
	for _, v := range f.variables() {
		nodes = append(nodes, f.ring.nodeOf(v))
	}
	return nodes
}

// Degree is the degree in x of the numerator of f. It is -1 where x also stands inside an opaque term.
// x is a symbol or one of f's Variables.
func (f Frac) Degree(x expr.Expr) int {
	index, degree := f.ring.symbol(x).index, 0
	for _, p := range f.powers {
		if p.exponent < 0 {
			continue
		}
		for v, k := range p.degrees.powers {
			if v == index {
				degree += k * p.exponent
			} else if f.ring.variables[v].inner[x] {
				return -1
			}
		}
	}
	return degree
}

// Coefficients writes f as a polynomial in x, from the constant coefficient up. Denominators and opaque
// terms count as coefficients, whatever they hold.
func (f Frac) Coefficients(x expr.Expr) []Frac {
	polys, rest := f.coefficientPolys(x)
	coefs := make([]Frac, len(polys))
	for k, p := range polys {
		coefs[k] = f.ring.fromPoly(p).Mul(rest)
	}
	return coefs
}

// Coefficient is the k-th of the Coefficients, which must exist.
func (f Frac) Coefficient(x expr.Expr, k int) Frac {
	polys, rest := f.coefficientPolys(x)
	return f.ring.fromPoly(polys[k]).Mul(rest)
}

func (f Frac) coefficientPolys(x expr.Expr) (polys []poly, rest Frac) {
	r, v := f.ring, f.ring.symbol(x).index
	holding := f.keep(func(p power) bool { return p.exponent > 0 && p.degrees.degree(v) > 0 })
	return r.coefficients(r.expand(holding), v), Frac{r, f.coef, combine(f.powers, holding, -1)}
}

// Collect writes f as a sum with one term for each monomial of its numerator in the symbols and in
// the opaque terms that hold them.
func (f Frac) Collect(symbols ...expr.Expr) []Frac {
	r := f.ring
	if f.IsZero() {
		return nil
	}
	holding := f.keep(func(p power) bool { return p.exponent > 0 && r.factorHolds(p.factor, symbols) })
	rest := Frac{r, f.coef, combine(f.powers, holding, -1)}
	var terms []Frac
	for _, g := range r.collect(r.expand(holding), func(v *variable) bool { return v.holdsAny(symbols) }) {
		terms = append(terms, r.fromPoly(r.scale(g.coef, term{g.mono, bigOne})).Mul(rest))
	}
	return terms
}

// Derivative is the derivative of f by a symbol.
func (f Frac) Derivative(x expr.Expr) Frac { return f.Mul(f.ring.Sum(f.LogDerivative(x)...)) }

// LogDerivative lists the terms of f'/f, one for each factor that holds the symbol.
func (f Frac) LogDerivative(x expr.Expr) []Frac {
	var terms []Frac
	for _, p := range f.powers {
		if f.ring.factorHolds(p.factor, []expr.Expr{x}) {
			slope := f.ring.factorDerivative(p.factor, x)
			terms = append(terms, slope.Mul(f.ring.Int(p.exponent)).Div(f.ring.ofFactor(p.factor)))
		}
	}
	return terms
}

func (r *Ring) factorDerivative(f *factor, x expr.Expr) Frac {
	var terms []Frac
	for _, v := range r.variablesOf(f.degrees) {
		if !v.inner[x] {
			continue
		}
		outer := r.fromPoly(r.derivative(f.poly, v.index))
		if v.stands != nil {
			terms = append(terms, outer.Mul(r.factorDerivative(v.stands, x)))
		} else {
			terms = append(terms, outer.Mul(r.From(v.node.Derivative(x))))
		}
	}
	return r.Sum(terms...)
}

// Monomials lists the terms of f's numerator multiplied out, each a number times powers of variables.
func (f Frac) Monomials() []Frac { return f.ring.monomials(f.numeratorPoly()) }

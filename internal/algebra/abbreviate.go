package algebra

import (
	"maps"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Abbreviate keeps sums small in large models. Where a sum would multiply out to more than maxTerms
// terms, each factor that is free of the unknowns is treated as one symbol, as a person writes k1 for
// mu + gamma. Results stay true, but common factors may go unseen, and a sum that vanishes only once
// multiplied out is recognised by its value modulo a prime. So proofs should do without it.
func (r *Ring) Abbreviate(maxTerms int, unknowns ...expr.Expr) {
	r.maxTerms, r.unknowns = maxTerms, unknowns
}

func (r *Ring) isUnknown(v *variable) bool { return v.holdsAny(r.unknowns) }

func (r *Ring) tooLong(terms []Frac) bool {
	if r.maxTerms == 0 {
		return false
	}
	total := 0
	for _, t := range terms {
		size := 1
		for _, p := range t.powers {
			for range min(p.exponent, 32) {
				size = min(size*len(p.poly), r.maxTerms+1)
			}
		}
		total += size
	}
	return total > r.maxTerms
}

// expandAbbreviated is expand with one term for each monomial in the unknowns.
func (r *Ring) expandAbbreviated(powers []power) poly {
	product := polyOne
	for _, p := range powers {
		var short poly
		for _, g := range r.collect(p.poly, r.isUnknown) {
			coef, factors := r.factorise(g.coef)
			mono := g.mono
			for _, f := range factors {
				mono = mono.times(single(r.abbreviation(f.factor).index, f.exponent))
			}
			short = r.add(short, poly{{mono, coef}})
		}
		product = r.mul(product, r.pow(short, p.exponent))
	}
	return product
}

func (r *Ring) abbreviation(f *factor) *variable {
	if f.variable != nil {
		return f.variable
	}
	if f.alias == nil {
		residue, sign := r.residue(f.poly), r.factorSign(f)
		v := r.newVariable(expr.Expr{})
		v.stands, v.residue, v.bounds = f, residue, boundsOfSign(sign)
		for inner := range f.degrees.powers {
			maps.Copy(v.inner, r.variables[inner].inner)
		}
		f.alias = v
	}
	return f.alias
}

// unabbreviated replaces each factor that is an abbreviation by what it stands for.
func unabbreviated(powers []power) []power {
	for _, p := range powers {
		if p.variable != nil && p.variable.stands != nil {
			powers = combine(powers, []power{p}, -1)
			powers = combine(powers, []power{{p.variable.stands, p.exponent}}, 1)
		}
	}
	return powers
}

// recognised replaces each factor by an earlier one that has the same value, up to sign, since with
// abbreviations one polynomial can be written in many ways.
func (r *Ring) recognised(f Frac) Frac {
	if r.maxTerms == 0 || r.maxTerms > maxSearchedTerms {
		return f
	}
	for _, p := range f.powers {
		if p.variable != nil {
			continue
		}
		residue := r.residue(p.poly)
		first, ok := r.byResidue[min(residue, prime-residue)]
		if !ok {
			r.byResidue[min(residue, prime-residue)] = p.factor
		} else if first != p.factor {
			same := r.ofFactor(first)
			if r.residue(first.poly) != residue {
				same = same.Neg()
			}
			f = f.Mul(same.Div(r.ofFactor(p.factor)).Pow(p.exponent))
		}
	}
	return f
}

// dropHiddenZeros removes the coefficients in the unknowns that abbreviations hide to be zero.
func (r *Ring) dropHiddenZeros(p poly) poly {
	if r.maxTerms == 0 || !slices.ContainsFunc(r.variablesOf(p.degrees()), func(v *variable) bool { return v.stands != nil }) {
		return p
	}
	for _, g := range r.collect(p, r.isUnknown) {
		if r.residue(g.coef) == 0 {
			p = r.sub(p, r.scale(g.coef, term{g.mono, bigOne}))
		}
	}
	return p
}

func (r *Ring) variablesOf(m monomial) []*variable {
	var variables []*variable
	for v := range m.powers {
		variables = append(variables, r.variables[v])
	}
	return variables
}

package algebra

import (
	"math/big"
	"slices"
)

// This file searches for a short way to write an irreducible polynomial: as a sum of two or more
// products whose factors are written likewise.

const maxFamiliarTerms = 8

// Prefer marks the short sums among the factors of f as ones that written forms should keep whole.
func (r *Ring) Prefer(f Frac) {
	for _, p := range f.powers {
		if p.variable == nil && !p.familiar && len(p.poly) <= maxFamiliarTerms {
			p.familiar = true
			r.familiar = append(r.familiar, p.factor)
		}
	}
}

// searchWriting gives f a writing, within a share of the budget.
func (r *Ring) searchWriting(f *factor) {
	if f.variable != nil || f.writing != nil {
		return
	}
	defer func(before bool) { r.searching = before }(r.searching)
	r.searching = true
	if err := r.Try(min(searchWork, r.workLeft/3), func() { r.writingOf(f) }); err != nil {
		r.searching = false
		r.writingOf(f)
	}
}

// writingOf returns the writing of a sum, and chooses one if it has none.
func (r *Ring) writingOf(f *factor) *writing {
	if f.writing != nil {
		return f.writing
	}
	f.busy = true
	defer func() { f.busy = false }()
	var best *writing
	for _, terms := range r.candidates(f) {
		if slices.ContainsFunc(terms, r.circular) {
			continue
		}
		w := &writing{terms: r.flatten(terms)}
		for _, t := range w.terms {
			w.cost += r.cost(t)
		}
		if best == nil || w.cost < best.cost {
			best = w
		}
	}
	f.writing = best
	return best
}

// circular reports whether writing t needs a writing that is still being chosen.
func (r *Ring) circular(t Frac) bool {
	return slices.ContainsFunc(t.powers, func(p power) bool { return p.busy })
}

// flatten replaces each term that is itself just a sum by its terms.
func (r *Ring) flatten(terms []Frac) []Frac {
	var flat []Frac
	for _, t := range terms {
		unit := t.coef.IsInt() && t.coef.Num().CmpAbs(bigOne) == 0
		if !unit || len(t.powers) != 1 || t.powers[0].exponent != 1 || t.powers[0].variable != nil {
			flat = append(flat, t)
			continue
		}
		for _, inner := range r.writingOf(t.powers[0].factor).terms {
			flat = append(flat, Frac{r, new(big.Rat).Mul(inner.coef, t.coef), inner.powers})
		}
	}
	return flat
}

// candidates lists ways to write f, the preferred first. One of them refers to no other sum.
func (r *Ring) candidates(f *factor) [][]Frac {
	var found [][]Frac
	if f.origin != nil {
		found = append(found, f.origin)
	}
	found = append(found, r.monomials(f.poly))
	shared := r.commonestVariable(f.poly)
	switch {
	case shared < 0:
	case r.searching && len(f.poly) <= maxSearchedTerms:
		found = append(found, r.promisingSplits(f)...)
	case f.origin == nil || len(f.poly) <= maxSearchedTerms:
		with, without := f.poly.partition(func(t term) bool { return t.mono.degree(shared) > 0 })
		found = append(found, r.factorEach(with, without))
	}
	return found
}

const maxSearchedTerms = 400

func (r *Ring) monomials(p poly) []Frac {
	r.Spend(3 * len(p))
	terms := make([]Frac, len(p))
	for i, t := range p {
		terms[i] = Frac{ring: r, coef: new(big.Rat).SetInt(t.coef)}
		for v, degree := range t.mono.powers {
			terms[i].powers = append(terms[i].powers, power{r.variables[v].self, degree})
		}
	}
	return terms
}

// commonestVariable is the one in most terms, or -1 if no two terms share any.
func (r *Ring) commonestVariable(p poly) int {
	counts := make([]int, len(r.variables))
	for _, t := range p {
		for v := range t.mono.powers {
			counts[v]++
		}
	}
	if most := slices.Max(counts); most > 1 {
		return slices.Index(counts, most)
	}
	return -1
}

func (r *Ring) factorEach(polys ...poly) []Frac {
	var terms []Frac
	for _, p := range polys {
		if len(p) > 0 {
			coef, powers := r.factorise(p)
			terms = append(terms, Frac{r, new(big.Rat).SetInt(coef), unabbreviated(powers)})
		}
	}
	return terms
}

// promisingSplits keeps the few splits that look shortest before their parts are shortened in turn.
func (r *Ring) promisingSplits(f *factor) [][]Frac {
	type scored struct {
		terms []Frac
		cost  int
	}
	var all []scored
	for _, parts := range r.splits(f) {
		s := scored{terms: r.factorEach(parts...)}
		for _, t := range s.terms {
			s.cost += t.costWith(r.estimate)
		}
		shrinks := !slices.ContainsFunc(s.terms, func(t Frac) bool {
			return slices.ContainsFunc(t.powers, func(p power) bool { return len(p.poly) >= len(f.poly) })
		})
		repeated := slices.ContainsFunc(all, func(other scored) bool {
			return other.cost == s.cost && slices.ContainsFunc(other.terms, s.terms[0].Same)
		})
		if shrinks && !repeated {
			all = append(all, s)
		}
	}
	slices.SortStableFunc(all, func(a, b scored) int { return a.cost - b.cost })
	keep := 1
	if len(f.poly) <= 40 {
		keep = 3
	}
	var best [][]Frac
	for _, s := range all[:min(keep, len(all))] {
		best = append(best, s.terms)
	}
	return best
}

// estimate is the cost of a sum's writing if it has one, and else that of its terms multiplied out.
func (r *Ring) estimate(f *factor) int {
	if f.writing != nil {
		return f.writing.cost
	}
	cost := 0
	for _, t := range f.poly {
		cost++
		for range t.mono.powers {
			cost += symbolCost
		}
	}
	return cost
}

// splits lists ways to write f as a sum of polynomials that have a chance to factor.
func (r *Ring) splits(f *factor) [][]poly {
	p := f.poly
	gains, losses := p.partition(func(t term) bool { return t.coef.Sign() > 0 })
	splits := [][]poly{{gains, losses}}
	for _, known := range r.familiar {
		if known != f && len(known.poly) < len(p) && known.degrees.divides(f.degrees) {
			splits = append(splits, r.splitsAround(p, known.poly)...)
		}
	}
	for v, degree := range f.degrees.powers {
		with, without := p.partition(func(t term) bool { return t.mono.degree(v) > 0 })
		if len(with) > 1 || len(p) <= 40 {
			splits = append(splits, []poly{with, without})
		}
		if degree > 1 {
			coefs := r.coefficients(p, v)
			for k, coef := range coefs {
				coefs[k] = r.scale(coef, term{single(v, k), bigOne})
			}
			slices.Reverse(coefs)
			splits = append(splits, coefs)
		}
	}
	return splits
}

// splitsAround lists ways to write p as a multiple of d and a rest.
func (r *Ring) splitsAround(p, d poly) [][]poly {
	var splits [][]poly
	offer := func(rest poly) {
		if len(rest) < len(p) {
			splits = append(splits, []poly{r.sub(p, rest), rest})
		}
	}
	offer(r.withoutMultiples(p, d))
	for _, pivot := range d {
		v := len(pivot.mono) - 1
		if v < 0 || pivot.mono != single(v, 1) || pivot.coef.CmpAbs(bigOne) != 0 {
			continue
		}
		if lead, _ := r.leading(d, v); d.degree(v) > 1 || !lead.isConstant() {
			continue
		}
		rest := r.pseudoRemainder(p, r.scale(d, term{"", pivot.coef}), v)
		offer(rest)
		// With d = 1 - v, a mixture v a + (1 - v) b has the rest a.
		if len(d) == 2 && d[1].mono == "" && d[1].coef.Cmp(bigMinusOne) == 0 {
			offer(r.scale(rest, term{pivot.mono, bigOne}))
		}
	}
	return splits
}

// withoutMultiples takes from p each multiple of d by one term that stands in it in full.
func (r *Ring) withoutMultiples(p, d poly) poly {
	for _, t := range p {
		if !d[0].mono.divides(t.mono) {
			continue
		}
		r.Spend(len(d))
		multiplier := term{mono: t.mono.over(d[0].mono)}
		for _, u := range d {
			times := new(big.Int).Quo(p.coefficient(u.mono.times(multiplier.mono)), u.coef)
			if times.Sign() == 0 || (multiplier.coef != nil && times.Sign() != multiplier.coef.Sign()) {
				multiplier.coef = nil
				break
			}
			if multiplier.coef == nil || times.CmpAbs(multiplier.coef) < 0 {
				multiplier.coef = times
			}
		}
		if multiplier.coef != nil {
			p = r.sub(p, r.scale(d, multiplier))
		}
	}
	return p
}

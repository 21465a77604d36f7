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

func (r *Ring) searchWritings(fracs ...Frac) {
	for _, f := range fracs {
		for _, p := range f.powers {
			r.searchWriting(p.factor)
		}
	}
}

// searchWriting gives f a writing.
func (r *Ring) searchWriting(f *factor) {
	if f.variable != nil || f.writing != nil {
		return
	}
	r.search(func() { r.writingOf(f) })
	r.writingOf(f)
}

// search runs a task that only makes the writing shorter, for as long as its share of the work lasts.
// That work has a budget of its own, so that it never costs a result.
func (r *Ring) search(task func()) {
	workLeft, share := r.workLeft, min(searchWork, r.searchLeft/2)
	r.workLeft, r.searching = share, true
	_ = r.Try(share, task)
	r.searchLeft -= share - r.workLeft
	r.workLeft, r.searching = workLeft, false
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
			w.cost += r.termCost(t)
			if !f.isTypedPair() && r.displaySign(t) == -r.factorSign(f).Direction() {
				w.cost += hiddenSignCost
			}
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
	return slices.ContainsFunc(t.powers, func(p power) bool { return r.needsBusy(p.factor) })
}

func (r *Ring) needsBusy(f *factor) bool {
	if f.writing != nil {
		return false
	}
	return f.busy || slices.ContainsFunc(r.variablesOf(f.degrees), func(v *variable) bool { return v.stands != nil && r.needsBusy(v.stands) })
}

// flatten replaces each term that is itself just a sum by its terms.
func (r *Ring) flatten(terms []Frac) []Frac {
	var flat []Frac
	for _, t := range terms {
		unit := t.coef.IsInt() && t.coef.Num().CmpAbs(bigOne) == 0
		if !unit || len(t.powers) != 1 || t.powers[0].exponent != 1 || t.powers[0].variable != nil || isSubtractedRate(t, terms) {
			flat = appendTerm(flat, t)
			continue
		}
		for _, inner := range r.writingOf(t.powers[0].factor).terms {
			flat = appendTerm(flat, Frac{r, new(big.Rat).Mul(inner.coef, t.coef), inner.powers})
		}
	}
	return flat
}

// isSubtractedRate recognises the second term of beta - (mu + gamma), whose bracket stays unless another
// of the terms may merge with its own.
func isSubtractedRate(t Frac, terms []Frac) bool {
	mayMerge := func(other Frac) bool {
		return len(other.powers) == 1 && other.powers[0] != t.powers[0] && other.powers[0].degrees.gcd(t.powers[0].degrees) != ""
	}
	return t.powers[0].familiar && t.Sign() == Negative && !slices.ContainsFunc(terms, mayMerge)
}

// appendTerm merges a term with one that differs from it only by its number.
func appendTerm(terms []Frac, t Frac) []Frac {
	t.ring.Spend(1 + len(terms)/16)
	i := slices.IndexFunc(terms, func(other Frac) bool { return slices.Equal(other.powers, t.powers) })
	if i < 0 {
		return append(terms, t)
	}
	if terms[i].coef = new(big.Rat).Add(terms[i].coef, t.coef); terms[i].IsZero() {
		return slices.Delete(terms, i, i+1)
	}
	return terms
}

// candidates lists ways to write f, the preferred first. The plain terms are always among them.
func (r *Ring) candidates(f *factor) [][]Frac {
	var found [][]Frac
	if f.typed {
		found = append(found, f.origin)
	}
	found = append(found, r.monomials(f.poly))
	if f.origin != nil && !f.typed {
		found = append(found, f.origin)
	}
	shared := r.commonestVariable(f.poly)
	switch {
	case shared < 0:
	case r.searching && len(f.poly) <= maxSearchedTerms:
		if renamed := r.inFamiliarSums(f.poly); len(renamed) < len(f.poly) {
			found = append(found, r.factorEach(renamed))
			if len(f.poly) > fewTerms && 2*len(renamed) <= len(f.poly) {
				break
			}
		}
		found = append(found, r.promisingSplits(f)...)
	case f.origin == nil || len(f.poly) <= maxSearchedTerms:
		with, without := f.poly.partition(func(t term) bool { return t.mono.degree(shared) > 0 })
		found = append(found, r.factorEach(with, without))
	}
	return found
}

// Sums of up to fewTerms get the widest search, and those past maxSearchedTerms none.
const (
	fewTerms         = 40
	maxSearchedTerms = 1500
)

// inFamiliarSums changes variables, as from gamma to k = gamma + mu, as long as that saves terms.
func (r *Ring) inFamiliarSums(p poly) poly {
	for {
		best, degrees := p, p.degrees()
		for _, known := range r.familiar {
			if len(known.poly) >= len(p) || !known.degrees.divides(degrees) || r.needsBusy(known) {
				continue
			}
			for _, pivot := range r.unitPivots(known.poly) {
				// known = pivot + others, so the pivot's variable is ±(known - others).
				name := poly{{single(r.abbreviation(known).index, 1), bigOne}}
				value := r.scale(r.sub(r.add(name, poly{pivot}), known.poly), term{"", pivot.coef})
				if renamed := r.compose(p, len(pivot.mono)-1, value); len(renamed) < len(p) && renamed.clutter() < best.clutter() {
					best = renamed
				}
			}
		}
		if len(best) == len(p) {
			return p
		}
		p = best
	}
}

// clutter counts the terms, and those of the rarer sign twice.
func (p poly) clutter() int {
	negative := 0
	for _, t := range p {
		if t.coef.Sign() < 0 {
			negative++
		}
	}
	return len(p) + min(negative, len(p)-negative)
}

// unitPivots lists the terms of d that are ± a variable which stands in no other term.
func (r *Ring) unitPivots(d poly) []term {
	return slices.DeleteFunc(slices.Clone(d), func(t term) bool {
		v := len(t.mono) - 1
		if v < 0 || t.mono != single(v, 1) || t.coef.CmpAbs(bigOne) != 0 {
			return true
		}
		with, _ := d.partition(func(u term) bool { return u.mono.degree(v) > 0 })
		return len(with) > 1
	})
}

// compose puts a polynomial in the place of v.
func (r *Ring) compose(p poly, v int, value poly) poly {
	var total poly
	for _, coef := range slices.Backward(r.coefficients(p, v)) {
		total = r.add(r.mul(total, value), coef)
	}
	return total
}

func (r *Ring) monomials(p poly) []Frac {
	r.Spend(3 * len(p))
	terms := make([]Frac, len(p))
	for i, t := range p {
		terms[i] = Frac{ring: r, coef: new(big.Rat).SetInt(t.coef)}
		for v, degree := range t.mono.powers {
			terms[i].powers = append(terms[i].powers, power{r.variables[v].self, degree})
		}
		terms[i].powers = unabbreviated(terms[i].powers)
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
		if r.residue(p) != 0 { // with abbreviations, a part may be zero in disguise
			coef, powers := r.factorise(p)
			terms = append(terms, Frac{r, new(big.Rat).SetInt(coef), unabbreviated(powers)})
		}
	}
	return terms
}

package algebra

import (
	"math/big"
	"slices"
)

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
			s.cost += t.costWith(r.estimate) + r.differencesCost(t)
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
	if len(f.poly) <= fewTerms {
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
		for v := range t.mono.powers {
			if cost += symbolCost; r.variables[v].stands != nil {
				cost += symbolCost * min(len(r.variables[v].stands.poly)-1, maxFamiliarTerms)
			}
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
		if len(with) > 1 || len(p) <= fewTerms {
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
	for _, pivot := range r.unitPivots(d) {
		rest := r.pseudoRemainder(p, r.scale(d, term{"", pivot.coef}), len(pivot.mono)-1)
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

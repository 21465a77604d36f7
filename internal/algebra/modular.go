package algebra

import (
	"math/big"
	"math/bits"
)

// prime is the modulus of the quick tests, 2^61 - 1.
const prime = 1<<61 - 1

var bigPrime = big.NewInt(prime)

// scramble is the SplitMix64 finaliser: a fixed value without structure for each index.
func scramble(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return (x ^ x>>31) % prime
}

func mulMod(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, prime)
}

// residue evaluates p modulo the prime, at the variables' residues.
func (r *Ring) residue(p poly) uint64 {
	r.Spend(len(p))
	var sum uint64
	var reduced big.Int
	for _, t := range p {
		value := reduced.Mod(t.coef, bigPrime).Uint64()
		for v, degree := range t.mono.powers {
			for range degree {
				value = mulMod(value, r.variables[v].residue)
			}
		}
		sum = (sum + value) % prime
	}
	return sum
}

// image is p as a polynomial in v alone modulo the prime, from the constant coefficient up.
func (r *Ring) image(p poly, v int) []uint64 {
	coefs := r.coefficients(p, v)
	image := make([]uint64, len(coefs))
	for k, coef := range coefs {
		image[k] = r.residue(coef)
	}
	return image
}

// coprimeIn reports whether the images prove that no common factor of p and q holds v. A common
// factor keeps its degree in the images as long as a leading coefficient does not vanish.
func (r *Ring) coprimeIn(p, q poly, v int) bool {
	a, b := r.image(p, v), r.image(q, v)
	if a[len(a)-1] == 0 || b[len(b)-1] == 0 {
		return false
	}
	r.Spend(len(a) * len(b) / 4)
	for len(b) > 0 {
		for len(a) >= len(b) {
			a = cancelLeading(a, b)
		}
		a, b = b, a
	}
	return len(a) == 1
}

// cancelLeading overwrites a with the combination of a and b that has a lower degree.
func cancelLeading(a, b []uint64) []uint64 {
	leadA, leadB, shift := a[len(a)-1], b[len(b)-1], len(a)-len(b)
	for k := range a {
		a[k] = mulMod(a[k], leadB)
		if k >= shift {
			a[k] = (a[k] + prime - mulMod(b[k-shift], leadA)) % prime
		}
	}
	for len(a) > 0 && a[len(a)-1] == 0 {
		a = a[:len(a)-1]
	}
	return a
}

package formula

import (
	"github.com/epidyn/epidyn/internal/algebra"
)

// monic is the polynomial x^n + a[1] x^(n-1) + ... + a[n], with a[0] = 1.
type monic []algebra.Frac

func (a monic) degree() int { return len(a) - 1 }

// entry is a[k], and 0 outside the polynomial.
func (a monic) entry(r *algebra.Ring, k int) algebra.Frac {
	if k < 0 || k >= len(a) {
		return r.Int(0)
	}
	return a[k]
}

// at is x^-n times the value at x = 1 or -1. It is positive if all roots lie inside the unit circle.
func (a monic) at(r *algebra.Ring, x int) algebra.Frac {
	terms := make([]algebra.Frac, len(a))
	for k, coef := range a {
		terms[k] = coef.Mul(r.Int(x).Pow(k))
	}
	return r.Sum(terms...)
}

func determinant(size int, entry func(i, j int) algebra.Frac) algebra.Frac {
	m := make(algebra.Matrix, size)
	for i := range m {
		for j := range size {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m.Det()
}

// hurwitz is the Hurwitz determinant of that size. That of size n - 1 vanishes where two roots add up to 0.
func (a monic) hurwitz(r *algebra.Ring, size int) algebra.Frac {
	return determinant(size, func(i, j int) algebra.Frac { return a.entry(r, 2*j-i+1) })
}

// jury is det(X + sign*Y), with X the triangular Toeplitz matrix of the first coefficients and Y the
// Hankel matrix of the last. For size n - 1 and sign -1 it vanishes where two roots multiply to 1.
func (a monic) jury(r *algebra.Ring, size, sign int) algebra.Frac {
	return determinant(size, func(i, j int) algebra.Frac {
		return a.entry(r, j-i).Add(a.entry(r, a.degree()+size-1-i-j).Mul(r.Int(sign)))
	})
}

// criteria lists quantities that are all positive exactly when every root is stable: those of Jury for
// a map, and for a flow those of Routh and Hurwitz in the short form of Liénard and Chipart.
func (a monic) criteria(r *algebra.Ring, discrete bool) []algebra.Frac {
	n := a.degree()
	if !discrete {
		list := append([]algebra.Frac{}, a[1:]...)
		for size := 2 + (n-1)%2; size < n; size += 2 {
			list = append(list, a.hurwitz(r, size))
		}
		return list
	}
	list := []algebra.Frac{a.at(r, 1), a.at(r, -1)}
	for size := n - 1; size > 0; size -= 2 {
		if list = append(list, a.jury(r, size, -1)); n > 2 {
			list = append(list, a.jury(r, size, 1))
		}
	}
	return list
}

package interval

import (
	"math"
	"math/cmplx"
	"slices"
)

// Complex encloses a complex number in a rectangle.
type Complex struct{ Re, Im Interval }

// Abs returns the modulus.
func (z Complex) Abs() Interval {
	if z.Im.IsZero() {
		return z.Re.Abs()
	}
	return z.Re.Square().Add(z.Im.Square()).Sqrt()
}

// Complex128 is the midpoint.
func (z Complex) Complex128() complex128 { return complex(z.Re.Float(), z.Im.Float()) }

func (z Complex) sub(w Complex) Complex { return Complex{z.Re.Sub(w.Re), z.Im.Sub(w.Im)} }

func (z Complex) mul(w Complex) Complex {
	return Complex{z.Re.Mul(w.Re).Sub(z.Im.Mul(w.Im)), z.Re.Mul(w.Im).Add(z.Im.Mul(w.Re))}
}

func (z Complex) div(w Complex) Complex {
	norm := w.Re.Square().Add(w.Im.Square())
	return z.mul(Complex{w.Re.Div(norm), w.Im.Neg().Div(norm)})
}

// Eigenvalues encloses the eigenvalues of a square matrix, with multiplicity and in no set order.
// It splits the matrix into irreducible blocks, and asks approximate for the eigenvalues of each
// larger one, given by rows, as starting values. It returns nil if that does, or if an entry is undefined.
func Eigenvalues(a [][]Interval, approximate func(block [][]float64) []complex128) []Complex {
	var values []Complex
	for _, members := range irreducibleBlocks(a) {
		block := make([][]Interval, len(members))
		floats := make([][]float64, len(members))
		for i, row := range members {
			for _, column := range members {
				block[i] = append(block[i], a[row][column])
				floats[i] = append(floats[i], a[row][column].Float())
			}
		}
		if len(block) == 1 {
			values = append(values, Complex{block[0][0], Int(0)})
		} else {
			values = append(values, polynomialRoots(Characteristic(block), approximate(floats))...)
		}
	}
	undefined := func(z Complex) bool { return !z.Re.Defined() || !z.Im.Defined() }
	if len(values) != len(a) || slices.ContainsFunc(values, undefined) {
		return nil
	}
	return values
}

// irreducibleBlocks groups the indices that reach each other through nonzero entries.
func irreducibleBlocks(a [][]Interval) [][]int {
	reaches := make([][]bool, len(a))
	for i, row := range a {
		for j, entry := range row {
			reaches[i] = append(reaches[i], i == j || !entry.IsZero())
		}
	}
	for k := range a {
		for i := range a {
			for j := range a {
				reaches[i][j] = reaches[i][j] || reaches[i][k] && reaches[k][j]
			}
		}
	}
	var blocks [][]int
	for i := range a {
		home := slices.IndexFunc(blocks, func(b []int) bool { return reaches[i][b[0]] && reaches[b[0]][i] })
		if home < 0 {
			home, blocks = len(blocks), append(blocks, nil)
		}
		blocks[home] = append(blocks[home], i)
	}
	return blocks
}

// Characteristic returns the coefficients of det(z I - a), the leading 1 first (Faddeev and LeVerrier).
func Characteristic(a [][]Interval) []Interval {
	coefficients := []Interval{Int(1)}
	power := make([][]Interval, len(a))
	for i := range power {
		power[i] = slices.Repeat([]Interval{Int(0)}, len(a))
	}
	for k := range a {
		for i := range power {
			power[i][i] = power[i][i].Add(coefficients[k])
		}
		power = multiply(a, power)
		trace := Int(0)
		for i := range power {
			trace = trace.Add(power[i][i])
		}
		coefficients = append(coefficients, trace.Div(Int(-k-1)))
	}
	return coefficients
}

// polynomialRoots refines the guesses by Weierstrass's iteration z -= W. The disks of radius n|W|
// about the iterates cover the roots, and k overlapping disks hold k of them (Smith 1970).
func polynomialRoots(monic []Interval, guesses []complex128) []Complex {
	if len(guesses) != len(monic)-1 {
		return nil
	}
	largest := math.SmallestNonzeroFloat64
	for _, guess := range guesses {
		largest = max(largest, cmplx.Abs(guess))
	}
	roots := make([]Complex, len(guesses))
	for i, guess := range guesses {
		// The iteration needs distinct points, and cannot leave the real axis once on it.
		guess += cmplx.Rect(1e-12*cmplx.Abs(guess)+1e-18*largest, float64(i)+0.4)
		roots[i] = Complex{Around(real(guess), 0), Around(imag(guess), 0)}
	}
	const maxSweeps = 40
	corrections := weierstrass(monic, roots)
	for sweep := 0; sweep < maxSweeps && !settled(roots, corrections, largest); sweep++ {
		for i, w := range corrections {
			moved := roots[i].sub(w)
			roots[i] = Complex{moved.Re.Mid(), moved.Im.Mid()}
		}
		corrections = weierstrass(monic, roots)
	}
	return cover(roots, corrections)
}

func weierstrass(monic []Interval, roots []Complex) []Complex {
	corrections := make([]Complex, len(roots))
	for i, z := range roots {
		value, product := Complex{Int(0), Int(0)}, Complex{Int(1), Int(0)}
		for _, coefficient := range monic {
			value = value.mul(z)
			value.Re = value.Re.Add(coefficient)
		}
		for j, other := range roots {
			if j != i {
				product = product.mul(z.sub(other))
			}
		}
		corrections[i] = value.div(product)
	}
	return corrections
}

// settled reports whether each correction is negligible, or lost in its own width.
func settled(roots, corrections []Complex, largest float64) bool {
	for i, w := range corrections {
		floor := 1e-50*cmplx.Abs(roots[i].Complex128()) + 1e-70*largest + w.Re.Width() + w.Im.Width()
		if cmplx.Abs(w.Complex128()) > floor {
			return false
		}
	}
	return true
}

// cover widens each root by its radius or, if its disk meets another, by the sum of all diameters.
func cover(roots, corrections []Complex) []Complex {
	radii, diameters := make([]Interval, len(roots)), Int(0)
	for i, w := range corrections {
		radii[i] = w.Abs().Mul(Int(len(roots)))
		diameters = diameters.Add(radii[i].scaled(1))
	}
	out := make([]Complex, len(roots))
	for i, z := range roots {
		radius := radii[i]
		for j, other := range roots {
			if j != i && z.sub(other).Abs().Sub(radii[i]).Sub(radii[j]).Sign() <= 0 {
				radius = diameters
			}
		}
		out[i] = Complex{z.Re.Widen(radius), z.Im.Widen(radius)}
	}
	return markReal(out)
}

// markReal uses that the roots come in conjugate pairs: one whose mirror image meets no other is real.
func markReal(roots []Complex) []Complex {
	for i, z := range roots {
		mirrors := func(w Complex) bool { return z.Re.Overlaps(w.Re) && z.Im.Neg().Overlaps(w.Im) }
		if mirrors(z) && !slices.ContainsFunc(roots[:i], mirrors) && !slices.ContainsFunc(roots[i+1:], mirrors) {
			roots[i].Im = Int(0)
		}
	}
	return roots
}

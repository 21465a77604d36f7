// Package linalg is the project's dense linear algebra: gonum behind checks for NaN and infinity,
// with the scaling that epidemic models need. A matrix is a [][]float64 of rows, and is never modified.
package linalg

import (
	"errors"
	"math"
	"math/cmplx"
)

// The errors of this package.
var (
	ErrNotFinite = errors.New("the matrix holds an infinity or NaN")
	ErrSingular  = errors.New("the matrix is singular")
)

// NewMatrix returns a zero matrix whose rows lie one after another in memory.
func NewMatrix(rows, cols int) [][]float64 { return Rows(make([]float64, rows*cols), rows) }

// Rows views row-major data as a matrix with that many rows.
func Rows[T any](data []T, rows int) [][]T {
	matrix := make([][]T, rows)
	for i := range matrix {
		cols := len(data) / rows
		matrix[i] = data[i*cols : (i+1)*cols : (i+1)*cols]
	}
	return matrix
}

// Finite reports whether the vectors hold neither infinity nor NaN.
func Finite(vectors ...[]float64) bool {
	for _, vector := range vectors {
		for _, v := range vector {
			if v-v != 0 {
				return false
			}
		}
	}
	return true
}

// LU is a factorisation with scaled partial pivoting, so the units of an equation do not matter.
// It reuses its memory and skips zeros, which suits the many small, sparse systems of a Newton
// iteration better than LAPACK does. The zero LU is ready for Factor.
type LU struct {
	n      int
	data   []float64
	weight []float64
	swaps  []int
}

// Factor factorises a square matrix.
func (f *LU) Factor(a [][]float64) error {
	n := len(a)
	if f.n != n {
		*f = LU{n: n, data: make([]float64, n*n), weight: make([]float64, n), swaps: make([]int, n)}
	}
	if !Finite(a...) {
		return ErrNotFinite
	}
	for i, row := range a {
		copy(f.data[i*n:], row)
		largest := 0.0
		for _, v := range row {
			if size := math.Abs(v); size > largest {
				largest = size
			}
		}
		if largest == 0 {
			return ErrSingular
		}
		f.weight[i] = 1 / largest
	}
	for k := range n {
		if !f.pivot(k) {
			return ErrSingular
		}
		f.eliminate(k)
	}
	return nil
}

func (f *LU) pivot(k int) bool {
	n, best, bestSize := f.n, k, 0.0
	for i := k; i < n; i++ {
		if size := math.Abs(f.data[i*n+k]) * f.weight[i]; size > bestSize {
			best, bestSize = i, size
		}
	}
	f.swaps[k] = best
	if best != k {
		for j := range n {
			f.data[k*n+j], f.data[best*n+j] = f.data[best*n+j], f.data[k*n+j]
		}
		f.weight[k], f.weight[best] = f.weight[best], f.weight[k]
	}
	return bestSize > 0
}

func (f *LU) eliminate(k int) {
	n := f.n
	top := f.data[k*n+k : (k+1)*n]
	for i := k + 1; i < n; i++ {
		row := f.data[i*n+k:][:len(top)]
		if row[0] == 0 {
			continue
		}
		multiplier := row[0] / top[0]
		row[0] = multiplier
		for j := 1; j < len(top); j++ {
			row[j] -= multiplier * top[j]
		}
	}
}

// Solve overwrites b with the solution of A x = b.
func (f *LU) Solve(b []float64) {
	n := f.n
	for k, other := range f.swaps {
		b[k], b[other] = b[other], b[k]
	}
	for i := range n {
		for j, v := range f.data[i*n : i*n+i] {
			b[i] -= v * b[j]
		}
	}
	for i := n - 1; i >= 0; i-- {
		for j, v := range f.data[i*n+i+1 : (i+1)*n] {
			b[i] -= v * b[i+1+j]
		}
		b[i] /= f.data[i*n+i]
	}
}

// Det returns the determinant of the factorised matrix.
func (f *LU) Det() float64 {
	det := 1.0
	for k, other := range f.swaps {
		det *= f.data[k*f.n+k]
		if other != k {
			det = -det
		}
	}
	return det
}

// Det returns the determinant, or NaN for a matrix that is not finite.
func Det(a [][]float64) float64 {
	var f LU
	switch err := f.Factor(a); {
	case errors.Is(err, ErrSingular):
		return 0
	case err != nil:
		return math.NaN()
	}
	return f.Det()
}

// Solve returns the x with A x = b.
func Solve(a [][]float64, b []float64) ([]float64, error) {
	var f LU
	if err := f.Factor(a); err != nil {
		return nil, err
	}
	x := append([]float64(nil), b...)
	f.Solve(x)
	if !Finite(x) {
		return nil, ErrSingular
	}
	return x, nil
}

// SolveShifted returns the x with (shift I - A) x = b, through the real system of twice the size.
func SolveShifted(a [][]float64, shift complex128, b []complex128) ([]complex128, error) {
	n := len(a)
	doubled, parts := NewMatrix(2*n, 2*n), make([]float64, 2*n)
	for i, row := range a {
		for j, v := range row {
			doubled[i][j], doubled[n+i][n+j] = -v, -v
		}
		doubled[i][i] += real(shift)
		doubled[n+i][n+i] += real(shift)
		doubled[i][n+i], doubled[n+i][i] = -imag(shift), imag(shift)
		parts[i], parts[n+i] = real(b[i]), imag(b[i])
	}
	parts, err := Solve(doubled, parts)
	if err != nil {
		return nil, err
	}
	x := make([]complex128, n)
	for i := range x {
		x[i] = complex(parts[i], parts[n+i])
	}
	return x, nil
}

// Inner returns <p, q>, the sum of conj(p[i]) q[i].
func Inner(p, q []complex128) complex128 {
	var sum complex128
	for i := range p {
		sum += cmplx.Conj(p[i]) * q[i]
	}
	return sum
}

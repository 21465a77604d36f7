package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

func convert[T, U any](items []T, change func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = change(item)
	}
	return out
}

func realParts(v []complex128) []float64 {
	return convert(v, func(z complex128) float64 { return real(z) })
}

func imagParts(v []complex128) []float64 {
	return convert(v, func(z complex128) float64 { return imag(z) })
}

func complexes(v []float64) []complex128 {
	return convert(v, func(x float64) complex128 { return complex(x, 0) })
}

func conjugate(v []complex128) []complex128 { return convert(v, cmplx.Conj) }

func times(factor complex128, v []complex128) []complex128 {
	return convert(v, func(z complex128) complex128 { return factor * z })
}

func axis(size, i int) []float64 {
	v := make([]float64, size)
	v[i] = 1
	return v
}

func filled(size int, value float64) []float64 { return slices.Repeat([]float64{value}, size) }

func column(matrix [][]float64, j int) []float64 {
	return convert(matrix, func(row []float64) float64 { return row[j] })
}

// block is the square part of a matrix with the given rows and columns.
func block(matrix [][]float64, indices []int) [][]float64 {
	part := linalg.NewMatrix(len(indices), len(indices))
	for i, row := range indices {
		for j, col := range indices {
			part[i][j] = matrix[row][col]
		}
	}
	return part
}

// bordered is [A - shift I, right; below, 0].
func bordered(a [][]float64, shift float64, right, below []float64) [][]float64 {
	n := len(a)
	matrix := linalg.NewMatrix(n+1, n+1)
	for i, row := range a {
		copy(matrix[i], row[:n])
		matrix[i][i] -= shift
		matrix[i][n] = right[i]
	}
	copy(matrix[n], below)
	return matrix
}

func transposed(a [][]float64) [][]float64 {
	rows := make([][]float64, len(a[0]))
	for j := range rows {
		rows[j] = column(a, j)
	}
	return rows
}

// solveOrNaN lets a singular system show as NaN in whatever is computed from it.
func solveOrNaN(a [][]float64, b []float64) []float64 {
	x, err := linalg.Solve(a, b)
	if err != nil {
		return filled(len(b), math.NaN())
	}
	return x
}

func opposite(a, b float64) bool { return (a < 0 && b > 0) || (a > 0 && b < 0) }

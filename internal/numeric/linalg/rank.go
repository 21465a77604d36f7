package linalg

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Pseudo is a singular value decomposition in which the values below a threshold count as zero.
type Pseudo struct {
	u, v   mat.Dense
	values []float64 // those kept
}

// Decompose decomposes a matrix with at least one entry. Scale its rows and columns first:
// threshold is absolute.
func Decompose(a [][]float64, threshold float64) (*Pseudo, error) {
	if !Finite(a...) {
		return nil, ErrNotFinite
	}
	var svd mat.SVD
	if !svd.Factorize(Dense(a), mat.SVDThinU|mat.SVDFullV) {
		return nil, errNoConvergence
	}
	p := &Pseudo{}
	svd.UTo(&p.u)
	svd.VTo(&p.v)
	for _, value := range svd.Values(nil) {
		if value > threshold {
			p.values = append(p.values, value)
		}
	}
	return p, nil
}

// NullSpace returns an orthonormal basis of the vectors that the matrix sends to zero.
func (p *Pseudo) NullSpace() [][]float64 {
	var basis [][]float64
	for k := len(p.values); k < p.v.RawMatrix().Cols; k++ {
		basis = append(basis, mat.Col(nil, k, &p.v))
	}
	return basis
}

// Solve returns the shortest x that minimises |A x - b|.
func (p *Pseudo) Solve(b []float64) []float64 {
	x := make([]float64, p.v.RawMatrix().Rows)
	for k, value := range p.values {
		along := 0.0
		for i := range b {
			along += p.u.At(i, k) * b[i]
		}
		for j := range x {
			x[j] += p.v.At(j, k) * along / value
		}
	}
	return x
}

// MaxAbs returns the largest absolute entry of the vectors, or 0 for none.
func MaxAbs(vectors ...[]float64) float64 {
	largest := 0.0
	for _, vector := range vectors {
		for _, v := range vector {
			largest = max(largest, math.Abs(v))
		}
	}
	return largest
}

package linalg

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

var errNoConvergence = errors.New("the eigenvalue iteration did not converge")

// Dense copies a matrix with at least one entry into gonum's form.
func Dense(a [][]float64) *mat.Dense { return mat.NewDense(len(a), len(a[0]), slices.Concat(a...)) }

// Eigenvalues returns the eigenvalues in no particular order.
func Eigenvalues(a [][]float64) ([]complex128, error) {
	switch {
	case !Finite(a...): // gonum hangs on NaN
		return nil, ErrNotFinite
	case len(a) == 0:
		return nil, nil
	case len(a) == 1:
		return []complex128{complex(a[0][0], 0)}, nil
	}
	var eigen mat.Eigen
	if !eigen.Factorize(Dense(a), mat.EigenNone) {
		return nil, errNoConvergence
	}
	return eigen.Values(nil), nil
}

// Growth is positive for an unstable eigenvalue and negative for a stable one: the real part for a
// flow, the modulus less 1 for a map.
func Growth(value complex128, discrete bool) float64 {
	if discrete {
		return cmplx.Abs(value) - 1
	}
	return real(value)
}

// SortByGrowth puts the least stable eigenvalue first, and of a pair the one above the axis.
func SortByGrowth(values []complex128, discrete bool) {
	slices.SortFunc(values, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(Growth(b, discrete), Growth(a, discrete)),
			cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
}

// SpectralRadius returns the largest modulus of an eigenvalue.
func SpectralRadius(a [][]float64) (float64, error) {
	values, err := Eigenvalues(a)
	radius := 0.0
	for _, value := range values {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius, err
}

// Mode is an eigenvalue λ with its vectors: A q = λ q, Aᵀ p = conj(λ) p, <q, q> = 1 and <p, q> = 1.
// The largest component of q is real and positive. Left is not finite where λ is defective.
type Mode struct {
	Value       complex128
	Right, Left []complex128 // q and p
}

// Modes returns every eigenvalue with its vectors, in no particular order.
func Modes(a [][]float64) ([]Mode, error) {
	if !Finite(a...) {
		return nil, ErrNotFinite
	}
	if len(a) == 0 {
		return nil, nil
	}
	var eigen mat.Eigen
	if !eigen.Factorize(Dense(a), mat.EigenBoth) {
		return nil, errNoConvergence
	}
	var right, left mat.CDense
	eigen.VectorsTo(&right)
	eigen.LeftVectorsTo(&left)
	modes := make([]Mode, len(a))
	for k, value := range eigen.Values(nil) {
		q, p := column(&right, k), column(&left, k)
		largest := slices.MaxFunc(q, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
		divide(q, largest)
		divide(q, complex(math.Sqrt(real(Inner(q, q))), 0))
		divide(p, cmplx.Conj(Inner(p, q)))
		modes[k] = Mode{Value: value, Right: q, Left: p}
	}
	return modes, nil
}

// NearestMode returns the mode whose eigenvalue lies nearest to target.
func NearestMode(a [][]float64, target complex128) (Mode, error) {
	modes, err := Modes(a)
	if err != nil || len(modes) == 0 {
		return Mode{}, cmp.Or(err, ErrSingular)
	}
	return slices.MinFunc(modes, func(a, b Mode) int {
		return cmp.Compare(cmplx.Abs(a.Value-target), cmplx.Abs(b.Value-target))
	}), nil
}

func column(m *mat.CDense, k int) []complex128 {
	n, _ := m.Dims()
	v := make([]complex128, n)
	for i := range v {
		v[i] = m.At(i, k)
	}
	return v
}

func divide(v []complex128, by complex128) {
	for i := range v {
		v[i] /= by
	}
}

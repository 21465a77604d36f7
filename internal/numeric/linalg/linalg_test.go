package linalg

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func randomMatrix(rng *rand.Rand, n int) [][]float64 {
	a := NewMatrix(n, n)
	for i := range a {
		for j := range a {
			a[i][j] = rng.NormFloat64()
		}
	}
	return a
}

func TestSolveIgnoresTheUnitsOfARow(t *testing.T) {
	x, err := Solve([][]float64{{10, 1e21}, {1, 1}}, []float64{1e21, 2})
	if err != nil || math.Abs(x[0]-1) > 1e-12 || math.Abs(x[1]-1) > 1e-12 {
		t.Fatalf("got %v, %v", x, err)
	}
}

func TestModesMeetTheirDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 8; n++ {
		a := randomMatrix(rng, n)
		modes, err := Modes(a)
		if err != nil {
			t.Fatal(err)
		}
		product := complex(1, 0)
		for _, m := range modes {
			product *= m.Value
			miss := cmplx.Abs(Inner(m.Right, m.Right)-1) + cmplx.Abs(Inner(m.Left, m.Right)-1)
			for i := range a {
				right, left := -m.Value*m.Right[i], -cmplx.Conj(m.Value)*m.Left[i]
				for j := range a {
					right += complex(a[i][j], 0) * m.Right[j]
					left += complex(a[j][i], 0) * m.Left[j]
				}
				miss += cmplx.Abs(right) + cmplx.Abs(left)
			}
			// (s I - A) q = (s - λ) q
			x, _ := SolveShifted(a, m.Value+2i, m.Right)
			miss += cmplx.Abs(x[0]*2i - m.Right[0])
			if !(miss < 1e-11) {
				t.Errorf("n = %d, λ = %v misses by %g", n, m.Value, miss)
			}
		}
		if cmplx.Abs(product-complex(Det(a), 0)) > 1e-10 {
			t.Errorf("n = %d: determinant %g, product of eigenvalues %v", n, Det(a), product)
		}
	}
}

func TestBadMatricesAreErrors(t *testing.T) {
	if _, err := Eigenvalues([][]float64{{1, math.NaN()}, {0, 1}}); !errors.Is(err, ErrNotFinite) {
		t.Errorf("NaN: %v", err)
	}
	if _, err := Solve([][]float64{{1, 2}, {2, 4}}, []float64{1, 1}); !errors.Is(err, ErrSingular) {
		t.Errorf("singular: %v", err)
	}
}

func TestPseudoSolvesASingularSystem(t *testing.T) {
	p, err := Decompose([][]float64{{1, 1}, {2, 2}}, 1e-12)
	if err != nil {
		t.Fatal(err)
	}
	x, null := p.Solve([]float64{2, 4}), p.NullSpace()
	if math.Abs(x[0]-1)+math.Abs(x[1]-1) > 1e-14 || len(null) != 1 || math.Abs(null[0][0]+null[0][1]) > 1e-14 {
		t.Errorf("x = %v, null space %v", x, null)
	}
}

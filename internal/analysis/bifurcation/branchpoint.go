package bifurcation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// findBranchPoint locates the simple branch point near guess by Newton's method on Moore's system
//
//	F(u) + μ q = 0,   F'(u)ᵀ ψ = 0,   <q, ψ> = 1,
//
// which is regular there, though F = 0 is not. Two branches that only pass close by leave μ ≠ 0.
func (s *space) findBranchPoint(f field, on face, guess []float64) ([]float64, bool) {
	start, err := linalg.NearestMode(block(f.jacobian(guess), on.free), complex(f.rest(), 0))
	if err != nil {
		return nil, false
	}
	start = spreadMode(start, on.free, f.n)
	m := moore{field: f, free: on.free, q: realParts(start.Right), u: slices.Clone(guess), psi: realParts(start.Left)}
	scale := s.scaleAt(guess)
	for range 12 {
		size, ok := m.improve(scale)
		if !ok || size > 1 {
			break
		}
		if size < 1e-9 {
			return m.u, m.balanced(scale)
		}
	}
	return nil, false
}

// spreadMode extends the mode of a diagonal block to all n states, with zeros.
func spreadMode(mode linalg.Mode, indices []int, n int) linalg.Mode {
	spread := func(v []complex128) []complex128 {
		whole := make([]complex128, n)
		for k, i := range indices {
			whole[i] = v[k]
		}
		return whole
	}
	return linalg.Mode{Value: mode.Value, Right: spread(mode.Right), Left: spread(mode.Left)}
}

// moore is an iterate of Moore's system, in the free states and the first varied parameter.
type moore struct {
	field
	free      []int
	q, u, psi []float64
	mu        float64
}

// improve takes one Newton step and returns its scaled size in u.
func (m *moore) improve(scale []float64) (float64, bool) {
	moving := append(slices.Clone(m.free), m.n)
	rows, columns := len(m.free), len(moving)
	size := rows + columns + 1 // the unknowns are u, ψ and μ
	matrix, rhs := linalg.NewMatrix(size, size), make([]float64, size)
	value, derivative := m.residual(m.u)
	for a, i := range m.free {
		rhs[a] = (value[i] + m.mu*m.q[i]) / scale[i]
		matrix[a][size-1] = m.q[i] / scale[i]
		matrix[size-1][columns+a] = m.q[i] / scale[i]
		for b, j := range moving {
			entry := derivative[i][j] * scale[j] / scale[i]
			matrix[a][b], matrix[rows+b][columns+a] = entry, entry
			rhs[rows+b] += m.psi[i] * derivative[i][j] * scale[j]
		}
	}
	for a, i := range moving {
		for b, j := range moving[:a+1] {
			curvature := floats.Dot(m.psi, m.bilinear(m.u, axis(len(m.u), i), axis(len(m.u), j))) * scale[i] * scale[j]
			matrix[rows+a][b], matrix[rows+b][a] = curvature, curvature
		}
	}
	rhs[size-1] = floats.Dot(m.q, m.psi) - 1
	step, err := linalg.Solve(matrix, rhs)
	if err != nil {
		return 0, false
	}
	for b, j := range moving {
		m.u[j] -= step[b] * scale[j]
	}
	for a, i := range m.free {
		m.psi[i] -= step[columns+a] / scale[i]
	}
	m.mu -= step[size-1]
	return linalg.MaxAbs(step[:columns]), true
}

// balanced reports whether μ is no more than rounding, beside the rates of the model.
func (m *moore) balanced(scale []float64) bool {
	_, derivative := m.linearize(m.u)
	rate, imbalance := m.rest(), 0.0
	for _, i := range m.free {
		imbalance = max(imbalance, math.Abs(m.mu*m.q[i])/scale[i])
		for j, entry := range derivative[i] {
			rate = max(rate, math.Abs(entry)*scale[j]/scale[i])
		}
	}
	return imbalance <= 1e-13*rate || imbalance < 1e-24
}

package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// condition is the one equation that, added to those of an equilibrium, defines a curve of
// bifurcations. It concerns one diagonal block of the Jacobian.
type condition interface {
	// anchor renews the references at u, a point on the curve.
	anchor(u []float64)
	// eval returns the equation's value and writes its gradient.
	eval(u, gradient []float64) float64
	// others removes the critical eigenvalues from the block's spectrum.
	others(s spectrum) spectrum
}

// realCondition holds a real eigenvalue at a value. The equation is the g of
//
//	[J - value I, w0; v0ᵀ, 0] (v; g) = (0; 1),
//
// which stays smooth where the eigenvalue becomes double.
type realCondition struct {
	*space
	indices []int
	value   float64
	// units balance the block; v0 and w0 are its right and left null vectors, so balanced, at the anchor.
	units, v0, w0 []float64
}

func (c *realCondition) anchor(u []float64) {
	scale := c.scaleAt(u)
	c.units = convert(c.indices, func(i int) float64 { return scale[i] })
	if !linalg.Finite(c.v0, c.w0) || c.v0 == nil {
		c.v0 = convert(c.indices, scatter)
		c.w0 = slices.Clone(c.v0)
	}
	for range 2 {
		v, w, _ := c.solve(u)
		c.v0, c.w0 = floats.ScaleTo(v, 1/floats.Norm(v, 2), v), floats.ScaleTo(w, 1/floats.Norm(w, 2), w)
	}
}

// solve returns the balanced null vectors and g.
func (c *realCondition) solve(u []float64) (v, w []float64, g float64) {
	matrix := block(c.jacobian(u), c.indices)
	for i, row := range matrix {
		floats.Mul(row, c.units)
		floats.Scale(1/c.units[i], row)
	}
	size := len(matrix)
	matrix = bordered(matrix, c.value, c.w0, c.v0)
	v, w = solveOrNaN(matrix, axis(size+1, size)), solveOrNaN(transposed(matrix), axis(size+1, size))
	return v[:size], w[:size], v[size]
}

// nullVectors returns the right and left null vectors in the model's units, and g.
func (c *realCondition) nullVectors(u []float64) (right, left []float64, g float64) {
	v, w, g := c.solve(u)
	right, left = make([]float64, c.n), make([]float64, c.n)
	for k, i := range c.indices {
		right[i], left[i] = v[k]*c.units[k], w[k]/c.units[k]
	}
	return right, left, g
}

func (c *realCondition) eval(u, gradient []float64) float64 {
	right, left, g := c.nullVectors(u)
	for j := range gradient {
		gradient[j] = -floats.Dot(left, c.bilinear(u, right, axis(len(u), j)))
	}
	return g
}

// curvature is a fold's coefficient without the division by <p, q>, so it has no pole to hide a cusp.
func (c *realCondition) curvature(u []float64) float64 {
	right, left, _ := c.nullVectors(u)
	return floats.Dot(left, c.bilinear(u, right, right))
}

// others gives the second nearest eigenvalue the sum of the two, less the critical value. Near a
// double eigenvalue each is uncertain to the square root of rounding, but their sum is not.
func (c *realCondition) others(s spectrum) spectrum {
	target := complex(c.value, 0)
	first := s.values[nearest(s.values, target)]
	values := s.without(target).values
	if i := nearest(values, target); i >= 0 && imag(values[i]) == -imag(first) {
		values[i] += first - target
	}
	return newSpectrum(values, s.discrete)
}

// pairCondition holds a pair of eigenvalues at λ₁ + λ₂ = 0 for a flow, or at λ₁ λ₂ = 1 for a map.
// Both stay smooth where the pair turns real, at the end of the curve.
type pairCondition struct {
	*space
	indices []int
	pair    [2]complex128 // at the anchor
}

// bestPair returns the indices of the conjugate or real pair with the least cost.
func bestPair(values []complex128, cost func(a, b complex128) float64) (int, int) {
	first, second, least := 0, len(values)-1, math.Inf(1)
	for i, a := range values {
		for j, b := range values {
			isPair := (imag(a) > 0 && b == cmplx.Conj(a)) || (imag(a) == 0 && imag(b) == 0 && i != j && real(a) >= real(b))
			if isPair && cost(a, b) < least {
				first, second, least = i, j, cost(a, b)
			}
		}
	}
	return first, second
}

func (c *pairCondition) equation(a, b complex128) float64 {
	if c.discrete {
		return real(a*b) - 1
	}
	return real(a + b)
}

func (c *pairCondition) misfit(a, b complex128) float64 {
	return math.Abs(c.equation(a, b)) / (cmplx.Abs(a) + cmplx.Abs(b))
}

func (c *pairCondition) separation(a, b complex128) float64 {
	return cmplx.Abs(a-c.pair[0]) + cmplx.Abs(b-c.pair[1])
}

func (c *pairCondition) pairAt(u []float64, cost func(a, b complex128) float64) [2]complex128 {
	values := spectrumOf(block(c.jacobian(u), c.indices), c.discrete).values
	i, j := bestPair(values, cost)
	return [2]complex128{values[i], values[j]}
}

func (c *pairCondition) anchor(u []float64) { c.pair = c.pairAt(u, c.misfit) }

func (c *pairCondition) eval(u, gradient []float64) float64 {
	modes, err := linalg.Modes(block(c.jacobian(u), c.indices))
	if err != nil {
		return math.NaN()
	}
	i, j := bestPair(convert(modes, func(m linalg.Mode) complex128 { return m.Value }), c.separation)
	clear(gradient)
	for _, order := range [2][2]int{{i, j}, {j, i}} {
		l := local{field: c.field, Mode: spreadMode(modes[order[0]], c.indices, c.n), u: u}
		weight := complex(1, 0)
		if c.discrete {
			weight = modes[order[1]].Value
		}
		for k := range gradient {
			gradient[k] += real(weight * l.drift(axis(len(u), k)))
		}
	}
	return c.equation(modes[i].Value, modes[j].Value)
}

func (c *pairCondition) others(s spectrum) spectrum {
	i, j := bestPair(s.values, c.misfit)
	return s.without(s.values[i], s.values[j])
}

// squaredImaginary is the square of the pair's imaginary part: negative once the pair is real.
func (c *pairCondition) squaredImaginary(u []float64) float64 {
	pair := c.pairAt(u, c.separation)
	half := (pair[0] - pair[1]) / 2
	return -real(half * half)
}

// mean is the pair's real part: for a map, the cosine of the angle.
func (c *pairCondition) mean(u []float64) float64 {
	pair := c.pairAt(u, c.separation)
	return real(pair[0]+pair[1]) / 2
}

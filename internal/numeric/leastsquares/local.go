package leastsquares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Local is the quadratic model of a cost at a point. The zero Local marks a point that failed.
type Local struct {
	X         []float64
	Cost      float64
	Gradient  []float64
	Curvature [][]float64
}

// NewLocal returns a cost of 0 at x, to which terms can be added.
func NewLocal(x []float64) Local {
	return Local{X: x, Gradient: make([]float64, len(x)), Curvature: linalg.NewMatrix(len(x), len(x))}
}

// Add adds a term that depends on x through one number with the given slopes. The term's first
// derivative in that number is 2 score, and its expected second derivative 2 weight.
func (l *Local) Add(score, weight float64, slopes []float64) {
	for i, slope := range slopes {
		l.Gradient[i] += score * slope
		floats.AddScaled(l.Curvature[i], weight*slope, slopes)
	}
}

// OK reports whether the point could be evaluated.
func (l Local) OK() bool {
	return l.X != nil && linalg.Finite([]float64{l.Cost}, l.Gradient) && linalg.Finite(l.Curvature...)
}

// Below reports whether l was evaluated and is lower than other, or other failed.
func (l Local) Below(other Local) bool { return l.OK() && (!other.OK() || l.Cost < other.Cost) }

// gain is the fall in cost that the model predicts for a step.
func (l Local) gain(step []float64) float64 {
	sum := 0.0
	for i, row := range l.Curvature {
		sum -= step[i] * (2*l.Gradient[i] + floats.Dot(row, step))
	}
	return sum
}

// spectrum is the eigendecomposition of a curvature, with vectors as rows.
type spectrum struct {
	values  []float64
	vectors [][]float64
}

func decompose(matrix [][]float64) spectrum {
	n := len(matrix)
	var eigen mat.EigenSym
	if n == 0 || !linalg.Finite(matrix...) || !eigen.Factorize(mat.NewSymDense(n, linalg.Dense(matrix).RawMatrix().Data), true) {
		return spectrum{}
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	s := spectrum{values: eigen.Values(nil)}
	for k := range n {
		s.values[k] = max(s.values[k], 0)
		s.vectors = append(s.vectors, mat.Col(nil, k, &columns))
	}
	return s
}

// Covariance is the inverse of a curvature, split into the directions that it determines and those
// in which it is flat to rounding error.
type Covariance struct {
	scale    []float64 // makes the curvature's diagonal 1
	spectrum spectrum
}

// flatEigenvalue is relative to a unit diagonal: columns of J that agree to six digits.
const flatEigenvalue = 1e-12

// Covariance inverts the curvature. If the cost is -2 log likelihood, that is the estimate's covariance.
func (l Local) Covariance() Covariance {
	n := len(l.X)
	c := Covariance{scale: make([]float64, n)}
	for i := range n {
		// A coordinate that must change by 1e6 to matter counts as flat, and is not scaled up to 1.
		c.scale[i] = 1 / math.Sqrt(max(l.Curvature[i][i], flatEigenvalue))
	}
	scaled := linalg.NewMatrix(n, n)
	for i := range n {
		for j := range n {
			scaled[i][j] = l.Curvature[i][j] * c.scale[i] * c.scale[j]
		}
	}
	c.spectrum = decompose(scaled)
	return c
}

// NearCovariance leaves out the directions in which the standard deviation exceeds 1, where no
// linearisation holds.
func (l Local) NearCovariance() Covariance {
	all := decompose(l.Curvature)
	c := Covariance{scale: slices.Repeat([]float64{1}, len(l.X))}
	for k, value := range all.values {
		if value >= 1 {
			c.spectrum.values, c.spectrum.vectors = append(c.spectrum.values, value), append(c.spectrum.vectors, all.vectors[k])
		}
	}
	return c
}

func (c Covariance) along(k int, slopes []float64) float64 {
	sum := 0.0
	for i, slope := range slopes {
		sum += slope * c.scale[i] * c.spectrum.vectors[k][i]
	}
	return sum
}

// Between returns the covariance of two functions with these slopes. A flat direction counts as
// barely curved, so what changes along it has a huge variance.
func (c Covariance) Between(a, b []float64) float64 {
	sum := 0.0
	for k, value := range c.spectrum.values {
		sum += c.along(k, a) * c.along(k, b) / max(value, flatEigenvalue)
	}
	return sum
}

// Flat reports whether a function with these slopes changes in a direction in which the cost does not.
func (c Covariance) Flat(slopes []float64) bool {
	flat, all := 0.0, 0.0
	for k, value := range c.spectrum.values {
		part := c.along(k, slopes)
		all += part * part
		if value < flatEigenvalue {
			flat += part * part
		}
	}
	return flat > 1e-6*all
}

// Rank counts the directions that are not flat.
func (c Covariance) Rank() int {
	return floats.Count(func(value float64) bool { return value >= flatEigenvalue }, c.spectrum.values)
}

// Unit returns the slopes of coordinate i among n.
func Unit(n, i int) []float64 {
	slopes := make([]float64, n)
	slopes[i] = 1
	return slopes
}

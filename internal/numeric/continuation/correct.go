// Package continuation follows the curve F(u) = 0, of n equations in n + 1 unknowns, by
// pseudo-arclength steps. It knows no model.
//
// Lengths and angles are measured after dividing each unknown by its scale, which the problem may
// change along the curve: a scale proportional to an unknown steps evenly through its decades.
package continuation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Problem defines a curve.
type Problem interface {
	// Eval writes F(u) and its Jacobian, by rows of n + 1. It writes NaN where F is undefined.
	Eval(u, residual, jacobian []float64)
	// Scale writes, for each unknown, the change that counts as large near u.
	Scale(u, scale []float64)
	// Anchor announces that the next evaluations lie near u, a point on or close to the curve.
	// A problem that tracks an eigenvalue or borders a matrix renews its references here.
	Anchor(u []float64)
}

// Point is a point of a curve.
type Point struct {
	U []float64
	// Tangent points the way of travel, in the units of U. Its length has no meaning.
	Tangent []float64
	// Orientation is the sign of det [F'; Tangent], which changes at a simple branch point.
	Orientation float64
	// Corner marks a point that was reached across a kink of F.
	Corner bool
}

// Reversed returns the point as met when travelling the other way.
func (p Point) Reversed() Point {
	p.Tangent = floats.ScaleTo(make([]float64, len(p.U)), -1, p.Tangent)
	p.Orientation = -p.Orientation
	return p
}

// Follower holds a problem and the work space to solve it. It is for one goroutine.
type Follower struct {
	// MaxStep bounds the scaled change of any unknown in one step.
	MaxStep float64
	// MaxPoints bounds the length of a path.
	MaxPoints int
	// Tolerance is the scaled size of the last Newton step.
	Tolerance float64

	problem            Problem
	matrix             blas64.General
	pivots             []int
	rhs, scale, normal []float64
}

// NewFollower prepares to follow a problem with that many unknowns.
func NewFollower(problem Problem, unknowns int) *Follower {
	vector := func() []float64 { return make([]float64, unknowns) }
	return &Follower{
		MaxStep: 0.02, MaxPoints: 2000, Tolerance: 1e-9,
		problem: problem,
		matrix:  blas64.General{Rows: unknowns, Cols: unknowns, Stride: unknowns, Data: make([]float64, unknowns*unknowns)},
		pivots:  make([]int, unknowns),
		rhs:     vector(), scale: vector(), normal: vector(),
	}
}

// Pin finds the point of the curve near guess that shares its i-th unknown. The tangent points
// towards larger values of that unknown.
func (f *Follower) Pin(guess []float64, i int) (Point, bool) {
	direction := make([]float64, len(guess))
	direction[i] = 1
	point, ok := f.Correct(guess, direction)
	if ok {
		point.U[i] = guess[i]
	}
	return point, ok
}

// Correct finds the point of the curve in the plane through guess that is normal to direction.
// The tangent makes an acute angle with direction.
func (f *Follower) Correct(guess, direction []float64) (Point, bool) {
	f.anchor(guess)
	return f.correct(guess, direction)
}

func (f *Follower) anchor(u []float64) {
	f.problem.Anchor(u)
	f.problem.Scale(u, f.scale)
}

const (
	maxIterations = 12
	// noiseAllowance is how far above the tolerance rounding may halt Newton's method.
	noiseAllowance = 100
)

// correct is Newton's method on F(u) = 0, <u - guess, direction> = 0.
func (f *Follower) correct(guess, direction []float64) (Point, bool) {
	u := slices.Clone(guess)
	previous := math.Inf(1)
	for iteration := range maxIterations {
		if !f.factor(u, direction) {
			break
		}
		f.solve()
		size := floats.Norm(f.rhs, math.Inf(1))
		for i, change := range f.rhs {
			u[i] -= change * f.scale[i]
		}
		stalled := size > previous/2 && size < noiseAllowance*f.Tolerance
		if size < f.Tolerance || stalled {
			return f.pointAt(u), true
		}
		if !(size < 10) || (iteration > 1 && size > previous) {
			break
		}
		previous = size
	}
	return Point{}, false
}

// factor decomposes the scaled Jacobian, bordered below by direction, and leaves the residual in rhs.
func (f *Follower) factor(u, direction []float64) bool {
	size := len(u)
	n := size - 1
	f.problem.Eval(u, f.rhs[:n], f.matrix.Data[:n*size])
	floats.DivTo(f.matrix.Data[n*size:], direction, f.scale)
	f.rhs[n] = 0
	for i := range size {
		row := f.matrix.Data[i*size : (i+1)*size]
		if i < n {
			floats.Mul(row, f.scale)
		}
		length := floats.Norm(row, 1)
		if !(length > 0) || math.IsInf(length, 0) || math.IsNaN(f.rhs[i]) {
			return false
		}
		floats.Scale(1/length, row)
		f.rhs[i] /= length
	}
	return lapack64.Getrf(f.matrix, f.pivots)
}

func (f *Follower) solve() {
	column := blas64.General{Rows: len(f.rhs), Cols: 1, Stride: 1, Data: f.rhs}
	lapack64.Getrs(blas.NoTrans, f.matrix, column, f.pivots)
}

// pointAt reads the tangent and the orientation from the last factors.
func (f *Follower) pointAt(u []float64) Point {
	clear(f.rhs)
	f.rhs[len(u)-1] = 1
	f.solve()
	tangent := floats.MulTo(make([]float64, len(u)), f.rhs, f.scale)
	floats.Scale(1/floats.Norm(f.rhs, 2), tangent)
	orientation := 1.0
	for i, pivot := range f.pivots {
		if (pivot != i) != (f.matrix.Data[i*(len(u)+1)] < 0) {
			orientation = -orientation
		}
	}
	return Point{U: u, Tangent: tangent, Orientation: orientation}
}

// dot is the scaled inner product.
func (f *Follower) dot(a, b []float64) float64 {
	sum := 0.0
	for i, scale := range f.scale {
		sum += a[i] / scale * (b[i] / scale)
	}
	return sum
}

func (f *Follower) length(v []float64) float64 { return math.Sqrt(f.dot(v, v)) }

func (f *Follower) cosine(a, b []float64) float64 {
	return f.dot(a, b) / (f.length(a) * f.length(b))
}

func (f *Follower) distance(a, b []float64) float64 {
	return f.length(floats.SubTo(f.normal, a, b))
}

// advance returns the point along direction from u at which the largest scaled change is step.
func (f *Follower) advance(u, direction []float64, step float64) []float64 {
	largest := floats.Norm(floats.DivTo(f.normal, direction, f.scale), math.Inf(1))
	return floats.AddScaledTo(make([]float64, len(u)), u, step/largest, direction)
}

// Leave finds the point of the curve a scaled step from u along direction. It starts a curve
// from a singular point, where the curve has no tangent of its own.
func (f *Follower) Leave(u, direction []float64, step float64) (Point, bool) {
	f.problem.Scale(u, f.scale)
	return f.Correct(f.advance(u, direction, step), direction)
}

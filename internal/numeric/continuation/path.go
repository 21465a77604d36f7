package continuation

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Path is a run of points along a curve. A position on it is the index of a point, plus the
// fraction of the way to the next.
type Path []Point

// At finds the point of the curve at a position on the path.
func (f *Follower) At(path Path, position float64) (Point, bool) {
	i := int(position)
	if position == float64(i) {
		return path[i], true
	}
	return f.Between(path[i], path[i+1], position-float64(i))
}

// Between finds the point of the curve a fraction of the way between two neighbours.
// Where Newton's method fails, as it may at a branch point, it returns the interpolated point and false.
func (f *Follower) Between(a, b Point, fraction float64) (Point, bool) {
	f.anchor(a.U)
	chord := floats.SubTo(make([]float64, len(a.U)), b.U, a.U)
	guess := f.interpolate(a, b, fraction)
	point, ok := f.correct(guess, chord)
	if !ok || f.distance(guess, point.U) > f.length(chord)/4+f.Tolerance {
		return Point{U: guess, Tangent: chord, Orientation: a.Orientation}, false
	}
	return point, true
}

// interpolate is the cubic Hermite curve through two points and their tangents.
func (f *Follower) interpolate(a, b Point, s float64) []float64 {
	u := floats.SubTo(make([]float64, len(a.U)), b.U, a.U)
	chord := f.length(u)
	if b.Corner {
		return floats.AddScaledTo(u, a.U, s, u)
	}
	floats.AddScaledTo(u, a.U, s*s*(3-2*s), u)
	floats.AddScaled(u, s*(1-s)*(1-s)*chord/f.length(a.Tangent), a.Tangent)
	floats.AddScaled(u, -s*s*(1-s)*chord/f.length(b.Tangent), b.Tangent)
	return u
}

// Locate finds the point between two neighbours at which test changes sign.
func (f *Follower) Locate(a, b Point, test func(Point) float64) (Point, bool) {
	fraction := Root(func(s float64) float64 {
		point, _ := f.Between(a, b, s)
		return test(point)
	}, 0, 1, test(a), test(b), 1e-14)
	if math.IsNaN(fraction) {
		return b, false
	}
	return f.Between(a, b, fraction)
}

// Contains reports whether u, a solution of the equations, lies on the path.
func (f *Follower) Contains(path Path, u []float64) bool {
	f.problem.Scale(u, f.scale)
	for i, point := range path {
		if f.distance(point.U, u) < f.samePoint() || (i > 0 && f.passes(path[i-1], point, u)) {
			return true
		}
	}
	return false
}

func (f *Follower) samePoint() float64 { return 1000 * f.Tolerance }

// passes reports whether the curve runs through u between two neighbours.
func (f *Follower) passes(a, b Point, u []float64) bool {
	chord, fromA, fromB := f.distance(a.U, b.U), f.distance(a.U, u), f.distance(b.U, u)
	if !(fromA+fromB < 1.2*chord) {
		return false
	}
	// Slide the interpolated point into the plane through u that is normal to the chord.
	along := floats.SubTo(make([]float64, len(u)), b.U, a.U)
	guess := f.interpolate(a, b, fromA/(fromA+fromB))
	gap := floats.SubTo(make([]float64, len(u)), u, guess)
	floats.AddScaled(guess, f.dot(gap, along)/f.dot(along, along), along)
	point, ok := f.Correct(guess, along)
	f.problem.Scale(u, f.scale)
	if !ok {
		return f.distance(guess, u) < chord/100
	}
	return f.distance(point.U, u) < f.samePoint()
}

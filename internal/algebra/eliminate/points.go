package eliminate

import (
	"maps"
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Roots are isolated exactly and narrowed to rootBits. A polynomial counts as zero at such a point if
// its terms cancel to zeroBits, about 58 digits.
const (
	rootBits = 320
	zeroBits = 192
)

// Point is a value for each unknown.
type Point map[expr.Expr]*big.Float

// Points lists the real solutions of a case from Solve whose coefficients are all numbers. It may leave
// out those where an unknown has a value that admit refuses. isolated is false, and the list empty, if
// the solutions may form a continuum.
func (s System) Points(r *algebra.Ring, admit func(x expr.Expr, value float64) bool) (points []Point, isolated bool) {
	candidates := []Point{{}}
	for k, x := range s.Unknowns {
		polynomials, ok := s.project(r, s.Equations, x)
		if !ok {
			return nil, false
		}
		values := admittedRoots(r, polynomials, x, admit)
		candidates = slices.DeleteFunc(extend(r, candidates, x, values), func(p Point) bool { return !s.solvedAt(p, k+1) })
		if len(candidates) == 0 {
			return nil, true
		}
	}
	for _, p := range candidates {
		if s.complete(p) {
			points = append(points, p)
		}
	}
	return points, true
}

// project lists polynomials in x alone, one of which vanishes at each solution of the equations.
func (s System) project(r *algebra.Ring, equations []algebra.Frac, x expr.Expr) (polynomials []algebra.Frac, ok bool) {
	r.Spend(20 * len(equations))
	s.Equations = equations
	s, consistent := s.tidy()
	if !consistent {
		return nil, true
	}
	for _, f := range s.Equations {
		if slices.Equal(s.unknownsIn(f), []expr.Expr{x}) {
			return []algebra.Frac{f}, true
		}
	}
	cases := s.splitProduct()
	if cases == nil {
		reduced, ok := s.withoutOneUnknown(x)
		if !ok {
			return nil, false
		}
		cases = []System{reduced}
	}
	for _, c := range cases {
		found, ok := c.project(r, c.Equations, x)
		if !ok {
			return nil, false
		}
		polynomials = append(polynomials, found...)
	}
	return polynomials, true
}

// withoutOneUnknown takes resultants with the equation of the lowest degree in an unknown other than kept.
func (s System) withoutOneUnknown(kept expr.Expr) (System, bool) {
	var y expr.Expr
	pivot, lowest := -1, 0
	for i, f := range s.Equations {
		for _, candidate := range s.unknownsIn(f) {
			if score := 1000*f.Degree(candidate) + f.Size(); candidate != kept && (pivot < 0 || score < lowest) {
				y, pivot, lowest = candidate, i, score
			}
		}
	}
	if pivot < 0 {
		return s, false
	}
	reduced := s.replace(pivot)
	for i, f := range reduced.Equations {
		if f.Holds(y) {
			reduced.Equations[i] = f.Resultant(s.Equations[pivot], y)
		}
	}
	return reduced, true
}

func admittedRoots(r *algebra.Ring, polynomials []algebra.Frac, x expr.Expr, admit func(expr.Expr, float64) bool) []*big.Float {
	product := r.Int(1)
	for _, f := range polynomials {
		product = product.Mul(f)
	}
	var values []*big.Float
	for _, root := range product.RealRoots(x, rootBits) {
		if nearest, _ := root.Lo.Float64(); admit(x, nearest) {
			values = append(values, new(big.Float).SetPrec(2*rootBits).SetRat(root.Lo))
		}
	}
	return values
}

func extend(r *algebra.Ring, points []Point, x expr.Expr, values []*big.Float) []Point {
	var longer []Point
	for _, p := range points {
		for _, value := range values {
			r.Spend(10)
			q := maps.Clone(p)
			q[x] = value
			longer = append(longer, q)
		}
	}
	return longer
}

// solvedAt tests the equations that hold only the first count unknowns.
func (s System) solvedAt(p Point, count int) bool {
	for _, f := range s.Equations {
		if f.Holds(s.Unknowns[count:]...) {
			continue
		}
		if value, ok := f.Approximate(p, zeroBits); !ok || value.Sign() != 0 {
			return false
		}
	}
	return true
}

// complete adds the eliminated unknowns to p, unless it breaks an assumption of this case.
func (s System) complete(p Point) bool {
	for _, f := range s.NonZero {
		if value, ok := f.Approximate(p, zeroBits); !ok || value.Sign() == 0 {
			return false
		}
	}
	for _, step := range slices.Backward(s.Steps) {
		value, ok := step.Value.Approximate(p, zeroBits)
		if !ok {
			return false
		}
		p[step.Unknown] = value
	}
	return true
}

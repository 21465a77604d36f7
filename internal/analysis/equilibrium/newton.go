package equilibrium

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// accepted is the largest residual of an equilibrium.
const accepted = 1e-11

// scaled returns the changes on a face and their Jacobian, each row in units of its terms' size and
// each column in units of its state.
func (s *search) scaled(x []float64, f face) (g []float64, matrix [][]float64, units []float64) {
	changes, entries := s.change.eval(s.params, x), s.linear.eval(s.params, x)
	g, matrix, units = make([]float64, len(f)), linalg.NewMatrix(len(f), len(f)), pick(x, f)
	for k, v := range units {
		if units[k] = math.Abs(v); v == 0 || s.signed[f[k]] {
			units[k] = max(units[k], s.typical*1e-3)
		}
	}
	for row, i := range f {
		for column, j := range f {
			entry := entries[i*s.n+j]
			if i == j && s.model.Discrete {
				entry--
			}
			matrix[row][column] = entry * units[column]
		}
		size := max(changes[s.n+i], linalg.MaxAbs(matrix[row]), math.SmallestNonzeroFloat64)
		g[row] = changes[i] / size
		for column := range f {
			matrix[row][column] /= size
		}
	}
	return g, matrix, units
}

// polish moves x to a root by Newton's method in the states of a face, whatever their signs.
func (s *search) polish(x []float64, f face) bool {
	before := math.Inf(1)
	for iteration := 0; iteration < 120 && len(f) > 0; iteration++ {
		g, matrix, units := s.scaled(x, f)
		step := s.direction(matrix, g)
		length := linalg.MaxAbs(step)
		if length < 1e-15 || (length >= before && length < 1e-6) || (iteration > 40 && length > 1) {
			break
		}
		before = length
		scale := 1.0
		for k, i := range f {
			scale = min(scale, 3*(math.Abs(x[i])+s.typical)/math.Abs(step[k]*units[k]))
		}
		for k, i := range f {
			x[i] += scale * step[k] * units[k]
		}
	}
	if snapped := s.snap(x, 1e-14); s.residual(snapped) < accepted {
		copy(x, snapped)
	}
	return s.residual(x) < accepted
}

// snap returns x with zeros for the states that are that small beside the others.
func (s *search) snap(x []float64, small float64) []float64 {
	snapped, limit := slices.Clone(x), small*max(linalg.MaxAbs(x), s.typical)
	for i, v := range x {
		if math.Abs(v) < limit {
			snapped[i] = 0
		}
	}
	return snapped
}

// relax follows the dynamics on a face to rest, by implicit Euler steps that grow. Unlike Newton's
// method these keep every linear invariant, so they end at the right point of a continuum.
func (s *search) relax(x []float64, f face) bool {
	rate := 0.0
	for _, i := range f {
		rate = max(rate, math.Abs(s.linear.eval(s.params, x)[i*s.n+i]))
	}
	matrix := linalg.NewMatrix(len(f), len(f))
	for shift := rate; shift > 1e-12*rate && s.residual(x) > 1e-15; shift /= 1.3 {
		entries, step := s.linear.eval(s.params, x), pick(s.change.eval(s.params, x), f)
		for row, i := range f {
			for column, j := range f {
				matrix[row][column] = -entries[i*s.n+j]
			}
			if matrix[row][row] += shift; s.model.Discrete {
				matrix[row][row]++
			}
		}
		if s.lu.Factor(matrix) != nil {
			return false
		}
		s.lu.Solve(step)
		for k, i := range f {
			x[i] += step[k]
		}
		copy(x, s.snap(x, 1e-15))
	}
	return s.residual(x) < accepted
}

// nullSpace returns the directions, in the units of the states, in which a root is not determined
// to first order.
func (s *search) nullSpace(x []float64, f face) (basis [][]float64, units []float64) {
	if len(f) == 0 {
		return nil, nil
	}
	_, matrix, units := s.scaled(x, f)
	if s.lu.Factor(matrix) == nil && math.Abs(s.lu.Det()) > 1e-7 {
		return nil, nil
	}
	pseudo, err := linalg.Decompose(matrix, singular)
	if err != nil {
		return nil, nil
	}
	return pseudo.NullSpace(), units
}

// dimension counts the directions in which a root lies in a family: a good step away, there is another.
func (s *search) dimension(x []float64, f face) int {
	const away = 0.02
	basis, units := s.nullSpace(x, f)
	count := 0
	for _, direction := range basis {
		moved, distance := slices.Clone(x), 0.0
		for k, i := range f {
			moved[i] += away * direction[k] * units[k]
		}
		found := s.polish(moved, f) && s.residual(moved) < 10*singular
		for k, i := range f {
			distance += direction[k] * (moved[i] - x[i]) / units[k]
		}
		if found && distance > away/2 {
			count++
		}
	}
	return count
}

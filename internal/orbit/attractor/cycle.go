package attractor

import (
	"math"
	"math/cmplx"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// maxExactStates is the most states for which a cycle's exponents come from its multipliers.
const maxExactStates = 24

// cycleFinder walks round a cycle of a map in scalar code, for its least period and its multipliers.
type cycleFinder struct {
	m     *model.Model
	step  *expr.Function // see mapPrograms.scalar
	exact bool

	values, state, scales []float64
	product, spare        [][]float64
	logScale              float64 // the product of the Jacobians is product * exp(logScale)
}

// hasMultipliers is false for a map that reads the clock: its Jacobian need not repeat when its states do.
func hasMultipliers(m *model.Model) bool { return m.Autonomous() && len(m.States) <= maxExactStates }

func (f *Finder) newCycleFinder() *cycleFinder {
	n := len(f.reduced.States)
	c := &cycleFinder{
		m: f.reduced, step: f.maps.scalar.Clone(), exact: hasMultipliers(f.reduced),
		state: make([]float64, f.maps.orbit), scales: make([]float64, n),
	}
	if c.exact {
		c.product, c.spare = linalg.NewMatrix(n, n), linalg.NewMatrix(n, n)
	}
	return c
}

// find completes the attractor of an orbit that has come back to a point, and reports whether it is a cycle.
func (c *cycleFinder) find(a *Attractor, lane *mapLane, limit int) bool {
	period, distance, negative := c.walk(lane, limit)
	if period == 0 {
		return false
	}
	var exponents []float64
	if c.exact {
		exponents = c.exponents(period)
	}
	// An orbit can linger by an unstable cycle, as in the trough between two epidemics.
	if len(exponents) > 0 && exponents[0] > sameTolerance && distance > onCycle {
		return false
	}
	copy(a.Exponents, exponents)
	a.Kind, a.Period, a.Negative = Periodic, period, negative
	if period == 1 {
		a.Kind = Equilibrium
	}
	if a.Exponents[0] > clearGrowth/float64(max(limit, defaultSteps)) {
		a.Note = noteUnstable
	}
	return true
}

// onCycle is the relative distance, state by state, that only rounding explains.
const onCycle = 1e-14

// walk returns the first step at which the orbit is back, or 0, and its largest relative change in a state.
func (c *cycleFinder) walk(lane *mapLane, limit int) (period int, distance float64, negative bool) {
	n := len(c.scales)
	origin := lane.orbit[:n]
	copy(c.state, lane.orbit)
	stateScales(c.scales, origin, lane.starts)
	for period = 1; period <= limit; period++ {
		c.values = c.step.Eval(c.values, lane.params, c.state)
		copy(c.state, c.values)
		if c.exact {
			c.multiply(c.values[len(c.state):], period == 1)
		}
		back := true
		distance = 0
		for i, x := range c.state[:n] {
			change := math.Abs(x - origin[i])
			back = back && change <= sameTolerance*c.scales[i]
			negative = negative || isNegative(c.m, i, x, c.scales[i])
			if change > 0 {
				distance = max(distance, change/math.Abs(origin[i]))
			}
		}
		if back {
			return period, distance, negative
		}
	}
	return 0, 0, false
}

// multiply puts a Jacobian in front of the product.
func (c *cycleFinder) multiply(jacobian []float64, first bool) {
	n := len(c.scales)
	for i, row := range c.spare {
		if first {
			copy(row, jacobian[i*n:])
			c.logScale = 0
			continue
		}
		clear(row)
		for k, factor := range jacobian[i*n:][:n] {
			for j, entry := range c.product[k] {
				row[j] += factor * entry
			}
		}
	}
	c.product, c.spare = c.spare, c.product
	if size := linalg.MaxAbs(c.product...); size > 1e50 || (0 < size && size < 1e-50) {
		for _, row := range c.product {
			for j := range row {
				row[j] /= size
			}
		}
		c.logScale += math.Log(size)
	}
}

// exponents lists those that the multipliers give accurately, in descending order.
func (c *cycleFinder) exponents(period int) []float64 {
	return logModuli(c.product, c.logScale, float64(period))
}

// logModuli returns (logScale + log|λ|)/duration for the eigenvalues λ that rounding has not swamped, descending.
func logModuli(matrix [][]float64, logScale, duration float64) []float64 {
	moduli := eigenModuli(matrix)
	sortDescending(moduli)
	for len(moduli) > 1 && moduli[len(moduli)-1] <= 1e-7*moduli[0] {
		moduli = moduli[:len(moduli)-1]
	}
	for i, modulus := range moduli {
		moduli[i] = (logScale + math.Log(modulus)) / duration
	}
	return moduli
}

// eigenModuli spares the commonest sizes the general eigenvalue routine, which would take as long as the orbit.
func eigenModuli(a [][]float64) []float64 {
	if !linalg.Finite(a...) {
		return nil
	}
	switch len(a) {
	case 1:
		return []float64{math.Abs(a[0][0])}
	case 2:
		mean, gap := (a[0][0]+a[1][1])/2, (a[0][0]-a[1][1])/2
		root := cmplx.Sqrt(complex(gap*gap+a[0][1]*a[1][0], 0))
		return []float64{cmplx.Abs(complex(mean, 0) + root), cmplx.Abs(complex(mean, 0) - root)}
	}
	values, _ := linalg.Eigenvalues(a)
	moduli := make([]float64, len(values))
	for i, value := range values {
		moduli[i] = cmplx.Abs(value)
	}
	return moduli
}

package equilibrium

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Stability is the class of an equilibrium by its eigenvalues.
type Stability string

// The classes. Undefined is that of a point where the equations have no derivative.
const (
	Sink          Stability = "sink"
	Saddle        Stability = "saddle"
	Source        Stability = "source"
	NonHyperbolic Stability = "non-hyperbolic"
	Undefined     Stability = "undefined"
)

// Judge classifies a state that is known to be an equilibrium.
func (s *Solver) Judge(params, state []float64) Point {
	residual := s.roots.newSearch(params, 0).residual(s.roots.restrict(state))
	return s.judge(params, root{state: state, residual: residual}, false)
}

func (s *Solver) judge(params []float64, r root, spurious bool) Point {
	p := Point{State: r.state, Kind: Other, Residual: r.residual, Continuum: r.continuum, Arbitrary: r.arbitrary, Spurious: spurious}
	if s.Infection(r.state) > 0 {
		p.Kind = Endemic
	} else if len(s.model.Infected) > 0 {
		p.Kind = DiseaseFree
	}
	p.Eigenvalues, p.Stability, p.Unstable = s.dynamics.classify(params, s.dynamics.restrict(r.state), s.dynamics.everything())
	if p.Continuum > 0 && p.Stability != Undefined {
		p.Stability = NonHyperbolic
	}
	return p
}

// WithoutInfection classifies a disease-free state among the uninfected states alone, by the
// equations as typed.
func (s *Solver) WithoutInfection(params, state []float64) Stability {
	var uninfected face
	for i, infected := range s.roots.infected {
		if !infected {
			uninfected = append(uninfected, i)
		}
	}
	_, stability, unstable := s.roots.classify(params, s.roots.restrict(state), uninfected)
	if stability == NonHyperbolic && unstable > 0 {
		return Saddle
	}
	return stability
}

// CriticalOrder is the order below which a Caputo derivative makes these eigenvalues stable. By
// Matignon's criterion that needs |arg λ| > alpha π/2 for each.
func CriticalOrder(eigenvalues []complex128) float64 {
	order := 2.0
	for _, value := range eigenvalues {
		order = min(order, 2*math.Abs(cmplx.Phase(value))/math.Pi)
	}
	return order
}

// growth returns a function of an eigenvalue that is positive where it is unstable.
func (s *system) growth(params []float64) func(complex128) float64 {
	d := s.model.Derivative
	if d == nil || d.Name != "caputo" {
		return func(value complex128) float64 { return linalg.Growth(value, s.model.Discrete) }
	}
	alpha := s.model.EvaluateAt(d.Alpha, params)
	return func(value complex128) float64 {
		return cmplx.Abs(value) * math.Sin(max(-math.Pi/2, alpha*math.Pi/2-math.Abs(cmplx.Phase(value))))
	}
}

func block(entries []float64, n int, f face) [][]float64 {
	rows := make([][]float64, len(f))
	for k, i := range f {
		rows[k] = pick(entries[i*n:], f)
	}
	return rows
}

func (s *system) classify(params, x []float64, f face) (values []complex128, class Stability, unstable int) {
	matrix := block(s.linear.eval(params, x), s.n, f)
	values, err := linalg.Eigenvalues(matrix)
	if err != nil {
		return nil, Undefined, 0
	}
	linalg.SortByGrowth(values, s.model.Discrete)
	growth, slack := s.growth(params), block(s.slack.eval(params, x), s.n, f)
	scale := 0.0
	for i, value := range values {
		scale = max(scale, cmplx.Abs(value), slack[i][i])
	}
	class = Sink
	for _, value := range values {
		rate := growth(value)
		if math.Abs(rate) <= 1e-6*scale && math.Abs(rate) <= s.uncertainty(params, x, f, value, scale) {
			class = NonHyperbolic
		} else if rate > 0 {
			unstable++
		}
	}
	switch {
	case class == NonHyperbolic || unstable == 0:
	case unstable == len(values):
		class = Source
	default:
		class = Saddle
	}
	return values, class, unstable
}

// uncertainty bounds how far rounding can move an eigenvalue: through the Jacobian's entries, by
// |p|ᵀ E |q|, and through the root itself, which at a fold is known to half the digits only.
func (s *system) uncertainty(params, x []float64, f face, value complex128, scale float64) float64 {
	mode, err := linalg.NearestMode(block(s.linear.eval(params, x), s.n, f), value)
	if err != nil {
		return math.Inf(1)
	}
	reach := 0.0
	for i, row := range block(s.slack.eval(params, x), s.n, f) {
		for j, size := range row {
			reach += cmplx.Abs(mode.Left[i]) * size * cmplx.Abs(mode.Right[j])
		}
	}
	bound := 1e-8 * scale // at a defective eigenvalue
	if reach*1e-12 < bound {
		bound = reach*1e-12 + 1e-15*scale
	}
	nearby, err := linalg.NearestMode(block(s.linear.eval(params, s.disturbed(params, x)), s.n, f), value)
	if err != nil {
		return math.Inf(1)
	}
	return bound + cmplx.Abs(nearby.Value-value)
}

// disturbed returns the root of equations that are off by a few roundings.
func (s *system) disturbed(params, x []float64) []float64 {
	f, moved := nonzero(x), slices.Clone(x)
	_, matrix, units := s.newSearch(params, 0).scaled(x, f)
	noise := make([]float64, len(f))
	for k := range noise {
		noise[k] = 2e-15 * math.Cos(float64(2*k))
	}
	if step, err := linalg.Solve(matrix, noise); err == nil && linalg.MaxAbs(step) < 1e-2 {
		for k, i := range f {
			moved[i] += step[k] * units[k]
		}
	}
	return moved
}

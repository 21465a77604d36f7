package bifurcation

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// newPoint is a point of which only the place is known.
func (s *space) newPoint(f field, kind Type, u []float64) Point {
	nan := math.NaN()
	return Point{
		Type: kind, At: slices.Clone(u[s.n:len(s.unknowns)]), State: s.fullState(u), Kind: s.kindOf(u), Period: f.period,
		Coefficient: nan, CoefficientError: nan, Rotation: nan, Speed: nan, CycleTime: nan, Critical: cmplx.NaN(), u: u,
	}
}

// describe computes the normal form at a point. It tells a pitchfork from a Transcritical point.
func (s *space) describe(f field, kind Type, u []float64, critical complex128) Point {
	point := s.newPoint(f, kind, u)
	all := spectrumOf(f.jacobian(u), f.discrete)
	others := all.without(critical)
	if imag(critical) != 0 {
		others = others.without(cmplx.Conj(critical))
	}
	point.Eigenvalues, point.Attracting = all.values, s.underOrder(others, u).stable()
	if kind == FractionalHopf {
		point.Critical = critical
		return point
	}
	l, err := s.normalized(f, u, critical)
	if kind == BorderCollision || err != nil {
		return point
	}
	point.Critical = l.Value
	point.Right, point.Left = s.fullVector(u, l.Right), s.fullCovector(l.Left)
	point.Coefficient, point.CoefficientError = s.measure(l, kind)
	switch kind {
	case Fold:
		point.Side = side(-point.Coefficient * l.unfolding())
	case Transcritical:
		s.describeBranchPoint(&point, l, others)
	default:
		point.describeOscillation(l)
		if invader := s.invader(l); invader >= 0 && f.period == 1 {
			point.warn("what is born here swings %s below zero, so it is no state of the population", s.model.States[s.kept[invader]].Name)
		}
	}
	point.checkNormalForm(others)
	return point
}

// normalized is the local field with <q, q> = 1 over the full states.
func (s *space) normalized(f field, u []float64, critical complex128) (local, error) {
	l, err := f.localAt(u, critical)
	if err != nil {
		return l, err
	}
	length := 0.0
	for _, component := range s.fullVector(u, l.Right) {
		if !cmplx.IsNaN(component) {
			length = math.Hypot(length, cmplx.Abs(component))
		}
	}
	return l.rescaled(complex(1/length, 0)), nil
}

// measure returns a coefficient and a bound on its error: the rounding of its terms, and ten times
// its change when the point moves by as much as it may be misplaced.
func (s *space) measure(l local, kind Type) (value, bound float64) {
	coefficient := l.coefficient(kind)
	bound = 1e-13 * coefficient.size
	for trial := range 2 {
		u := slices.Clone(l.u)
		for i, scale := range s.scaleAt(u) {
			u[i] += 1e-12 * scale * scatter(i+trial*len(u)) * float64(1-2*(i*trial%2))
		}
		if moved, err := l.localAt(u, l.Value); err == nil {
			moved = moved.rescaled(linalg.Inner(moved.Left, l.Right))
			if change := 10 * math.Abs(moved.coefficient(kind).value-coefficient.value); change > bound {
				bound = change
			}
		}
	}
	return coefficient.value, bound
}

func side(x float64) int {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return 0
}

func (p *Point) vanishes() bool { return !(math.Abs(p.Coefficient) > p.CoefficientError) }

// setCriticality reads a cubic coefficient, signed so that a negative one is supercritical. The
// new orbit lies where the equilibrium is unstable if so, and on the other side if not.
func (p *Point) setCriticality(cubic float64) {
	p.Direction, p.Side = Subcritical, side(-cubic*p.Speed)
	if cubic < 0 {
		p.Direction = Supercritical
	}
}

// describeOscillation completes a flip, Neimark-Sacker or Hopf point.
func (p *Point) describeOscillation(l local) {
	p.Speed = l.speed()
	switch p.Type {
	case Flip:
		p.setCriticality(-p.Coefficient)
	case Hopf:
		p.Rotation = imag(l.Value)
		p.setCriticality(p.Coefficient)
	default:
		p.Rotation = cmplx.Phase(l.Value)
		p.setCriticality(p.Coefficient)
		p.checkResonance()
	}
}

// nearResonance is the distance in angle, in radians, within which a strong resonance is reported.
const nearResonance = 0.02

func (p *Point) checkResonance() {
	for order, angle := range []float64{0, math.Pi, 2 * math.Pi / 3, math.Pi / 2} {
		switch gap := math.Abs(p.Rotation - angle); {
		case gap < 1e-7:
			p.Direction, p.Side = Degenerate, 0
			p.warn("the angle is that of the strong 1:%d resonance, where the Neimark-Sacker theorem fails and there may be no closed curve", order+1)
		case gap < nearResonance:
			p.warn("the angle is within %.2g of the strong 1:%d resonance, so the closed curve may last only very near this point", gap, order+1)
		}
	}
}

func (s *space) describeBranchPoint(p *Point, l local, others spectrum) {
	p.Speed = l.crossing().speed
	if invader := s.invader(l); invader >= 0 {
		s.describeInvasion(p, l, invader, others)
		return
	}
	if cubic, bound := s.measure(l, Pitchfork); p.vanishes() && math.Abs(cubic) > bound {
		p.Type, p.Coefficient, p.CoefficientError = Pitchfork, cubic, bound
		p.setCriticality(cubic)
	}
}

// checkNormalForm withdraws the direction where the theory does not give one.
func (p *Point) checkNormalForm(others spectrum) {
	switch {
	case others.nearestGrowth() <= 1e3*others.noise:
		p.Direction, p.Side = Degenerate, 0
		p.warn("another eigenvalue is critical here too, so the coefficient does not decide the direction")
		if twin := others.values[nearest(others.values, p.Critical)]; cmplx.Abs(twin-p.Critical) <= 1e3*others.noise {
			p.forgetMode()
		}
	case math.IsNaN(p.Coefficient) || math.IsInf(p.Coefficient, 0):
		p.Direction, p.Side, p.Coefficient = Degenerate, 0, math.NaN()
		p.warn("the model is not smooth enough here to have a normal form")
	case p.vanishes():
		p.Direction, p.Side = Degenerate, 0
	}
}

// forgetMode drops the numbers that depend on an eigenvector, where a double eigenvalue has no single one.
func (p *Point) forgetMode() {
	nan := math.NaN()
	p.Coefficient, p.CoefficientError, p.Speed, p.Right, p.Left = nan, nan, nan, nil, nil
	if p.Threshold != nil {
		p.Threshold.A, p.Threshold.B = nan, nan
	}
}

func (p *Point) warn(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

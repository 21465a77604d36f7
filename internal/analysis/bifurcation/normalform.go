package bifurcation

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// local is a field at an equilibrium, with the eigenvalue that is critical there.
// The coefficients follow Kuznetsov's projection formulas, for any q with <p, q> = 1.
type local struct {
	field
	linalg.Mode
	u          []float64
	derivative [][]float64 // by the unknowns
}

// localAt picks the eigenvalue nearest to target.
func (f field) localAt(u []float64, target complex128) (local, error) {
	_, derivative := f.linearize(u)
	mode, err := linalg.NearestMode(square(derivative), target)
	return local{field: f, Mode: mode, u: u, derivative: derivative}, err
}

// rescaled returns l with q multiplied by factor, and <p, q> kept at 1.
func (l local) rescaled(factor complex128) local {
	l.Right, l.Left = times(factor, l.Right), times(1/cmplx.Conj(factor), l.Left)
	return l
}

// sum is a coefficient, with the size that it would have if its terms did not cancel.
type sum struct{ value, size float64 }

func (s sum) times(factor float64) sum { return sum{s.value * factor, s.size * math.Abs(factor)} }

// project is Re(factor <p, terms[0] + terms[1] + …>).
func (l local) project(factor complex128, terms ...[]complex128) sum {
	var total sum
	for _, term := range terms {
		for i, entry := range term {
			product := factor * cmplx.Conj(l.Left[i]) * entry
			total.value += real(product)
			total.size += cmplx.Abs(product)
		}
	}
	return total
}

func (l local) apply(vectors ...[]complex128) []complex128 { return l.complexForm(l.u, vectors...) }

// resolve is (shift I - J)⁻¹ b.
func (l local) resolve(shift complex128, b []complex128) []complex128 {
	x, err := linalg.SolveShifted(square(l.derivative), shift, b)
	if err != nil {
		return complexes(filled(l.n, math.NaN()))
	}
	return x
}

// resolveOffCentre solves (λ I - J) x = b - <p, b> q with <p, x> = 0, for the real critical λ.
func (l local) resolveOffCentre(b []float64) []float64 {
	matrix := bordered(l.derivative, real(l.Value), realParts(l.Right), realParts(l.Left))
	x := solveOrNaN(matrix, append(slices.Clone(b), 0))[:l.n]
	floats.Scale(-1, x)
	return x
}

// quadratic is <p, B(q,q)>: twice the coefficient of a fold, and Castillo-Chavez and Song's a.
func (l local) quadratic() sum { return l.project(1, l.apply(l.Right, l.Right)) }

// cubic is the coefficient of x³ on the centre manifold of a real eigenvalue, given the manifold's
// quadratic term h: <p, C(q,q,q) + 3 B(q,h)>/6.
func (l local) cubic(h []complex128) sum {
	q := l.Right
	return l.project(1.0/6, l.apply(q, q, q), times(3, l.apply(q, h)))
}

// pair is Re(factor <p, C(q,q,q̄) + 2 B(q, (rest I - J)⁻¹ B(q,q̄)) + B(q̄, harmonic)>).
func (l local) pair(factor complex128, harmonic []complex128) sum {
	q, bar := l.Right, conjugate(l.Right)
	mean := l.resolve(complex(l.rest(), 0), l.apply(q, bar))
	return l.project(factor, l.apply(q, q, bar), times(2, l.apply(q, mean)), l.apply(bar, harmonic))
}

// neimarkSacker takes (λ² I - J)⁻¹ B(q,q) for the harmonic. Its part along q̄ has a pole at the 1:3
// resonance, yet adds just -|<p̄, B(q,q)>|²/4 at any angle, so that part is added in closed form.
func (l local) neimarkSacker() sum {
	bar, leftBar := conjugate(l.Right), conjugate(l.Left)
	offBar := func(v []complex128) []complex128 {
		return cmplxs.AddScaledTo(make([]complex128, l.n), v, -linalg.Inner(leftBar, v), bar)
	}
	source, double := l.apply(l.Right, l.Right), l.Value*l.Value
	if cmplx.Abs(double-cmplx.Conj(l.Value)) < 1e-11 {
		double *= 1 + 1e-10
	}
	total := l.pair(cmplx.Conj(l.Value)/2, offBar(l.resolve(double, offBar(source))))
	resonant := math.Pow(cmplx.Abs(linalg.Inner(leftBar, source)), 2) / 4
	return sum{total.value - resonant, total.size + resonant}
}

// coefficient is the normal-form coefficient of a point of that type.
func (l local) coefficient(kind Type) sum {
	switch kind {
	case Fold:
		return l.quadratic().times(0.5)
	case Transcritical:
		return l.quadratic()
	case Pitchfork:
		return l.cubic(complexes(l.resolveOffCentre(realParts(l.apply(l.Right, l.Right)))))
	case Flip:
		return l.cubic(l.resolve(1, l.apply(l.Right, l.Right)))
	case NeimarkSacker:
		return l.neimarkSacker()
	case Hopf:
		omega := imag(l.Value)
		return l.pair(complex(1/(2*omega), 0), l.resolve(complex(0, 2*omega), l.apply(l.Right, l.Right)))
	}
	return sum{value: math.NaN()}
}

// drift is the derivative of the critical eigenvalue in a direction of the unknowns: <p, B(q, direction)>.
func (l local) drift(direction []float64) complex128 {
	return linalg.Inner(l.Left, l.apply(l.Right, complexes(direction)))
}

// speed is the derivative by the first varied parameter, along the branch, of the critical
// eigenvalue's real part for a flow and of its modulus for a map.
func (l local) speed() float64 {
	motion := realParts(l.resolve(complex(l.rest(), 0), complexes(column(l.derivative, l.n))))
	drift := l.drift(append(motion, 1))
	if l.discrete {
		drift *= cmplx.Conj(l.Value)
	}
	return real(drift)
}

// unfolding is <p, df/dP>: the constant term, for each unit of P, of a fold's normal form.
func (l local) unfolding() float64 {
	return floats.Dot(realParts(l.Left), column(l.derivative, l.n))
}

// crossing describes the two branches through a branch point.
type crossing struct {
	primary, secondary []float64 // tangents; the primary is the one that moves less along q
	speed              float64   // of the critical eigenvalue along the primary
}

// crossing solves the branching equation a α² + 2 b α β + c β² = 0 for the tangents α (q, 0) + β (v, 1).
func (l local) crossing() crossing {
	q := l.pad(realParts(l.Right))
	v := l.pad(l.resolveOffCentre(column(l.derivative, l.n)))
	v[l.n] = 1
	a, b := l.quadratic().value, real(l.drift(v))
	c := floats.Dot(realParts(l.Left), l.bilinear(l.u, v, v))
	speed := math.Copysign(math.Sqrt(b*b-a*c), b)
	tangent := func(alpha, beta float64) []float64 {
		return floats.AddScaledTo(make([]float64, len(q)), floats.ScaleTo(make([]float64, len(q)), alpha, q), beta, v)
	}
	return crossing{primary: tangent(-c/(b+speed), 1), secondary: tangent(1, -a/(b+speed)), speed: speed}
}

package quantity

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// siteState is what a Probe knows of one equilibrium.
type siteState struct {
	visit int
	// state is nil if there is none. Then reason says why, and absent whether that is the answer and no failure.
	state  []float64
	reason string
	absent bool
	// continuum marks a state that stands for a family. special has the eigenvalues where these
	// parameter values conserve a total that others do not.
	continuum bool
	special   []complex128

	jacobian    [][]float64 // of the reduced model
	eigenvalues []complex128
	scale       float64 // the size against which an eigenvalue is small
}

// Equilibrium returns all the states at a site, or nil. The caller must not modify them.
func (p *Probe) Equilibrium(ctx context.Context, site Site) []float64 { return p.site(ctx, site).state }

// Eigenvalues returns those at a site, least stable first, or nil.
func (p *Probe) Eigenvalues(ctx context.Context, site Site) []complex128 {
	return p.spectrum(ctx, site).eigenvalues
}

func (p *Probe) site(ctx context.Context, site Site) *siteState {
	s := p.sites[site]
	if s == nil {
		s = &siteState{}
		p.sites[site] = s
	}
	if s.visit != p.visit {
		*s = siteState{visit: p.visit}
		if !p.Closed || !p.locateClosed(ctx, site, s) {
			p.locate(ctx, site, s)
		}
		if ctx.Err() != nil {
			s.visit = 0
		}
	}
	return s
}

// kept picks the states of the reduced model.
func (sc *Scope) kept(state []float64) []float64 { return pick(state, sc.Reduction().Kept) }

func pick[T any](all []T, indices []int) []T {
	out := make([]T, len(indices))
	for k, i := range indices {
		out[k] = all[i]
	}
	return out
}

// reducedJacobian has the entries by rows, in the kept states and the parameters.
func (sc *Scope) reducedJacobian() []expr.Expr {
	return shared(sc, "reduced Jacobian", func() []expr.Expr {
		m := sc.Reduction().Model
		return slices.Concat(expr.Jacobian(m.RHS, m.StateSymbols())...)
	})
}

// fullJacobian is that of the model as typed.
func (sc *Scope) fullJacobian() []expr.Expr {
	return shared(sc, "full Jacobian", func() []expr.Expr {
		return slices.Concat(expr.Jacobian(sc.Model.RHS, sc.Model.StateSymbols())...)
	})
}

func (p *Probe) spectrum(ctx context.Context, site Site) *siteState {
	s := p.site(ctx, site)
	if s.state != nil && s.jacobian == nil {
		p.linearise(s)
	}
	return s
}

func (p *Probe) linearise(s *siteState) {
	m := p.scope.Reduction().Model
	n := len(m.States)
	entries := own(p, "linearisation", func() *expr.Function {
		jacobian := p.scope.reducedJacobian()
		diagonal := make([]expr.Expr, n)
		for i := range diagonal {
			diagonal[i] = jacobian[i*n+i]
		}
		return expr.Compile(slices.Concat(jacobian, expr.Magnitudes(diagonal)), m.StateSymbols(), m.ParamSymbols())
	}).Eval(nil, p.scope.kept(s.state), p.params)
	s.jacobian, s.scale = linalg.Rows(entries[:n*n], n), linalg.MaxAbs(entries[n*n:])
	if s.eigenvalues = s.special; s.special == nil {
		s.eigenvalues = eigenvalues(s.jacobian)
	}
	if s.eigenvalues == nil {
		s.reason = "the Jacobian is not finite at the equilibrium"
	}
	linalg.SortByGrowth(s.eigenvalues, m.Discrete)
	for _, value := range s.eigenvalues {
		s.scale = max(s.scale, cmplx.Abs(value))
	}
}

// eigenvalues spares a 2 by 2 matrix the general solver, which takes fifty times as long.
func eigenvalues(a [][]float64) []complex128 {
	if len(a) != 2 || !linalg.Finite(a...) || linalg.MaxAbs(a...) > 1e150 {
		values, _ := linalg.Eigenvalues(a)
		return values
	}
	half, product := (a[0][0]-a[1][1])/2, a[0][1]*a[1][0]
	discriminant := half*half + product
	if discriminant < 0 {
		z := complex(a[1][1]+half, math.Sqrt(-discriminant))
		return []complex128{z, cmplx.Conj(z)}
	}
	// Each root is a diagonal entry plus a correction, so that a triangular matrix loses nothing.
	shift := 0.0
	if product != 0 {
		shift = product / (half + math.Copysign(math.Sqrt(discriminant), half))
	}
	return []complex128{complex(a[0][0]+shift, 0), complex(a[1][1]-shift, 0)}
}

const fewerEigenvalues = "a total is conserved at these values, which leaves fewer eigenvalues"

func (p *Probe) onSite(ctx context.Context, a Atom) Value {
	s := p.site(ctx, a.Site)
	switch {
	case a.Kind == Exists && s.absent:
		return Value{}
	case s.state == nil:
		return missing(s.reason)
	case a.Kind == Exists:
		return Value{X: 1}
	case a.Kind == Coordinate:
		return finiteOr(s.state[a.I], notANumber)
	case a.Kind == Determinant:
		return finiteOr(linalg.Det(p.typedJacobian(s.state)), notANumber)
	case p.spectrum(ctx, a.Site).eigenvalues == nil:
		return missing(s.reason)
	case a.I >= len(s.eigenvalues):
		return missing(fewerEigenvalues)
	case a.Kind == Attracts && p.Attraction != nil:
		return Value{X: p.Attraction(ctx, p, a.Site)}
	case a.Kind == Radius:
		return Value{X: cmplx.Abs(dominant(s.eigenvalues))}
	case a.Kind == RealPart:
		return Value{X: real(s.eigenvalues[a.I])}
	case a.Kind == ImagPart:
		return Value{X: imag(s.eigenvalues[a.I])}
	}
	return Value{X: p.grade(a.Kind, s)}
}

func (p *Probe) typedJacobian(state []float64) [][]float64 {
	m := p.scope.Model
	return linalg.Rows(own(p, "typed Jacobian", func() *expr.Function {
		return expr.Compile(p.scope.fullJacobian(), m.StateSymbols(), m.ParamSymbols())
	}).Eval(nil, state, p.params), len(state))
}

func dominant(values []complex128) complex128 {
	largest := values[0]
	for _, value := range values {
		if cmplx.Abs(value) > cmplx.Abs(largest) {
			largest = value
		}
	}
	return largest
}

// Relative to the scale of a spectrum, an eigenvalue within noise of the stability boundary has no
// side, and one within neutral of it makes the equilibrium non-hyperbolic.
const (
	noise   = 1e-13
	neutral = 1e-9
)

// grade is the margin of a predicate.
func (p *Probe) grade(kind Kind, s *siteState) float64 {
	most, least, nearest := -1.0, 1.0, 1.0
	for _, value := range s.eigenvalues {
		distance, angle := p.growth(value)
		if distance != 0 {
			distance /= max(s.scale, math.Abs(distance))
		}
		nearest = min(nearest, math.Abs(distance))
		switch {
		case math.Abs(distance) < noise:
			distance = 0
		case p.Damping:
			distance = angle
		}
		most, least = max(most, distance), min(least, distance)
	}
	switch {
	case kind == Sink:
		return -most
	case kind == Source:
		return least
	case kind == Saddle && nearest < noise:
		return min(most, -least, 0)
	case kind == Saddle:
		return min(most, -least)
	case nearest <= neutral:
		return 1
	}
	return -nearest
}

// growth measures an eigenvalue's instability by its distance from the boundary, and by the sine of
// its angle from it, after a logarithm for a map. Under a Caputo derivative of order α the boundary
// is |arg λ| = απ/2 (Matignon).
func (p *Probe) growth(value complex128) (distance, angle float64) {
	m := p.scope.Model
	switch order := p.scope.caputoOrder(); {
	case m.Discrete && value == 0:
		return -1, -1
	case m.Discrete && p.Damping:
		exponent := cmplx.Log(value)
		return cmplx.Abs(value) - 1, real(exponent) / cmplx.Abs(exponent)
	case order.Valid():
		alpha := own(p, "order", func() *expr.Function { return expr.Compile([]expr.Expr{order}, m.ParamSymbols()) })
		sin, cos := math.Sincos(alpha.Eval(nil, p.params)[0] * math.Pi / 2)
		distance = sin*real(value) - cos*math.Abs(imag(value))
	default:
		distance = linalg.Growth(value, m.Discrete)
	}
	return distance, distance / cmplx.Abs(value)
}

// caputoOrder is valid for a flow with a Caputo derivative.
func (sc *Scope) caputoOrder() expr.Expr {
	if d := sc.Model.Derivative; d != nil && d.Name == "caputo" && !sc.Model.Discrete {
		return d.Alpha
	}
	return expr.Expr{}
}

// Grade is the margin of a predicate at any equilibrium, given by all its states, or NaN.
func (p *Probe) Grade(kind Kind, state []float64) float64 {
	s := &siteState{state: state}
	if p.linearise(s); s.eigenvalues == nil {
		return math.NaN()
	}
	return p.grade(kind, s)
}

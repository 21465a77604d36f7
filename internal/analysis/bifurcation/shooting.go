package bifurcation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit"
)

const (
	// A branch is followed at the looser tolerance, and its points are located at the tighter.
	followingTolerance, locatingTolerance = 1e-8, 1e-11
	// shootingWork bounds the integration for one branch of cycles, in steps times equations.
	shootingWork = 2e7
)

// integrators give an orbit's derivatives, and its extrema.
type integrators struct {
	tolerance      float64
	flow, extremes *orbit.Solver
}

// shooter poses a limit cycle as a continuation problem in u = (x, P, T): the orbit from x returns
// to x after time T, and one state is at a turning point there.
type shooter struct {
	*space
	ctx context.Context
	integrators
	on    face
	phase int // the state that turns at x
	work  float64
}

func (s *space) newShooter(ctx context.Context, tolerance float64) (*shooter, error) {
	options := orbit.Options{RTol: tolerance, MaxSteps: 50000}
	flow, err := orbit.New(s.reduced, orbit.Query{Values: s.unknowns[:s.n], By: s.unknowns}, options)
	if err != nil {
		return nil, err
	}
	shown := slices.DeleteFunc(slices.Clone(s.lifted), func(e expr.Expr) bool { return !e.Valid() })
	extremes, err := orbit.New(s.reduced, orbit.Query{Extrema: shown}, options)
	return &shooter{space: s, ctx: ctx, integrators: integrators{tolerance, flow, extremes}}, err
}

func (s *shooter) period(u []float64) float64 { return u[s.n+1] }

// integrate follows the orbit from u for one period. It returns nil if that fails.
func (s *shooter) integrate(solver *orbit.Solver, u []float64) *orbit.Orbit {
	if !(s.period(u) > 0) || !linalg.Finite(u) {
		return nil
	}
	o, err := solver.One(s.ctx, orbit.Run{Params: s.paramsAt(u[s.n:]), Starts: u[:s.n], Times: []float64{s.period(u)}})
	if err != nil {
		return nil
	}
	s.work += float64(o.Steps * s.n * (s.n + 2))
	if o.Status.Failed() {
		return nil
	}
	return o
}

// shoot returns the state after one period and its derivatives by x and P, or nil.
func (s *shooter) shoot(u []float64) (end []float64, sensitivity [][]float64) {
	if o := s.integrate(s.flow, u); o != nil {
		return o.Values[0], linalg.Rows(o.Derivatives[0], s.n)
	}
	return nil, nil
}

func (s *shooter) velocity(x, u []float64) []float64 {
	return s.value.Eval(nil, s.values, x[:s.n], u[s.n:s.n+1])
}

// Eval implements continuation.Problem.
func (s *shooter) Eval(u, residual, jacobian []float64) {
	residual[0] = math.NaN()
	if s.work > shootingWork {
		return
	}
	end, sensitivity := s.shoot(u)
	if end == nil {
		return
	}
	clear(jacobian)
	rows := linalg.Rows(jacobian, s.n+1)
	arrival := s.velocity(end, u)
	for _, i := range s.on.free {
		residual[i] = end[i] - u[i]
		copy(rows[i], sensitivity[i])
		rows[i][i]--
		rows[i][s.n+1] = arrival[i]
	}
	value, derivative := s.once(u[:s.n+1])
	residual[s.n] = value[s.phase]
	copy(rows[s.n], derivative[s.phase])
	for _, j := range s.on.zero {
		for _, row := range rows {
			row[j] = 0
		}
		residual[j], rows[j][j] = u[j], 1
	}
}

// Scale implements continuation.Problem.
func (s *shooter) Scale(u, scale []float64) {
	s.space.Scale(u, scale)
	scale[s.n+1] = 2 * math.Abs(s.period(u))
}

// Anchor implements continuation.Problem.
func (s *shooter) Anchor([]float64) {}

// heading is the scaled velocity at the cycle's point.
func (s *shooter) heading(u []float64) []float64 {
	velocity := s.velocity(u, u)
	floats.Div(velocity, s.scaleAt(u)[:s.n])
	return velocity
}

// multipliers are the Floquet multipliers, with 0 in place of the trivial one: those of the
// monodromy matrix followed by a projection along the flow. Their noise grows with that matrix.
func (s *shooter) multipliers(u []float64) spectrum {
	end, sensitivity := s.shoot(u)
	if end == nil {
		return spectrum{values: complexes(filled(s.n, math.NaN())), discrete: true, noise: math.Inf(1)}
	}
	scale, heading := s.scaleAt(u), s.heading(slices.Concat(end, u[s.n:]))
	floats.Scale(1/floats.Norm(heading, 2), heading)
	columns, size := transposed(square(sensitivity)), 1.0
	for j, image := range columns {
		floats.Div(image, scale[:s.n])
		floats.Scale(scale[j], image)
		size = max(size, linalg.MaxAbs(image))
		floats.AddScaled(image, -floats.Dot(heading, image), heading)
	}
	multipliers := spectrumOf(columns, true)
	multipliers.noise = s.tolerance * size * (10 + size/10)
	return multipliers
}

// sample gives the least and greatest value of each full state on the cycle.
func (s *shooter) sample(u []float64) Sample {
	least, greatest := s.fullState(u), s.fullState(u)
	o := s.integrate(s.extremes, u)
	shown := 0
	for i, state := range s.lifted {
		if o == nil {
			least[i], greatest[i] = math.NaN(), math.NaN()
		} else if state.Valid() {
			for _, extremum := range o.Extrema[shown] {
				least[i], greatest[i] = min(least[i], extremum.Value), max(greatest[i], extremum.Value)
			}
			shown++
		}
	}
	return Sample{At: u[s.n], States: [][]float64{least, greatest}, Time: s.period(u)}
}

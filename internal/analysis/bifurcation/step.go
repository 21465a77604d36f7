package bifurcation

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// compareWithFlow says of each point of a discretised model whether the differential equations have it too.
func (a *Analyzer) compareWithFlow(ctx context.Context, params []float64, r Range, points []Point) error {
	if a.model.Scheme == nil {
		return nil
	}
	flow := a.flow().system(params, r.Param)
	for i := range points {
		points[i].Step = flow.stepEffect(points[i])
	}
	isRotation := func(p Point) bool { return p.Type == NeimarkSacker && p.Period == 1 }
	if !slices.ContainsFunc(points, isRotation) || !slices.ContainsFunc(flow.rhs, expr.Holds(flow.unknowns[flow.n])) {
		return nil
	}
	// The step shifts a Hopf point, perhaps out of the range, however narrow that is.
	size := max(math.Abs(r.Lo), math.Abs(r.Hi))
	whole := a.wholeRange(r.Param, size, 1e3)
	width := max(r.Hi-r.Lo, size)
	e := a.flow().newExplorer(ctx, params, Range{r.Param, min(r.Lo, max(whole.Lo, r.Lo-width)), max(r.Hi, min(whole.Hi, r.Hi+width))}, quick)
	if err := e.run(ctx); err != nil {
		return err
	}
	for _, hopf := range e.points {
		best := -1
		for i, p := range points {
			alike := hopf.Type == Hopf && isRotation(p) && p.Kind == hopf.Kind && side(p.Speed) == side(hopf.Speed)
			if alike && (best < 0 || math.Abs(p.At[0]-hopf.At[0]) < math.Abs(points[best].At[0]-hopf.At[0])) {
				best = i
			}
		}
		if best >= 0 {
			points[best].Step.Artefact, points[best].Step.Counterpart = false, hopf.At[0]
		}
	}
	return nil
}

// stepEffect looks at the differential equations at a point of their discretisation. They share a
// point at which an equilibrium of theirs has the eigenvalue 0; they have no flip and no such cycle.
func (s *system) stepEffect(p Point) *StepEffect {
	effect := &StepEffect{Artefact: true, Counterpart: math.NaN()}
	u := s.unknownsOf(p.State, p.At)
	if p.Period > 1 || !s.atRest(u) {
		return effect
	}
	effect.FlowStable = spectrumOf(s.jacobian(u), false).stable()
	if s.shares(p.Type, u) {
		effect.Artefact, effect.Counterpart, effect.FlowStable = false, p.At[0], false
	}
	return effect
}

// shares reports whether a flow at rest at u has the bifurcation that its discretisation has there.
// A scheme can reach the multiplier 1 without that, as rk4 does at h λ = -2.785.
func (s *system) shares(kind Type, u []float64) bool {
	if !slices.Contains([]Type{Fold, Transcritical, Pitchfork, BorderCollision, Cusp, DirectionChange}, kind) {
		return false
	}
	// If so, the least nudge changes its stability, or else an eigenvalue merely touches zero.
	here := spectrumOf(s.jacobian(u), false)
	for i := range u {
		for _, nudge := range []float64{1 - 1e-6, 1 + 1e-6} {
			moved := slices.Clone(u)
			moved[i] *= nudge
			if spectrumOf(s.jacobian(moved), false).unstable() != here.unstable() {
				return true
			}
		}
	}
	return kind != BorderCollision && here.nearestGrowth() <= 1e3*here.noise
}

// atRest reports whether a flow's right side vanishes at u, to within rounding and the error of u.
func (s *system) atRest(u []float64) bool {
	return !slices.ContainsFunc(s.imbalance(u), func(imbalance float64) bool { return !(imbalance <= 1e-7) })
}

// markArtefacts says of each curve of a discretised model whether only the step makes it: a curve
// of flips, or one of fixed points or branch points that the differential equations lack.
func (a *Analyzer) markArtefacts(params []float64, x, y Range, curves []Curve) {
	if a.model.Scheme == nil {
		return
	}
	flow := a.flow().system(params, x.Param, y.Param)
	for i, curve := range curves {
		middle := len(curve.At) / 2
		u := flow.unknownsOf(curve.States[middle], curve.At[middle][:])
		curves[i].Artefact = !flow.atRest(u) || (curve.Type != NeimarkSacker && !flow.shares(curve.Type, u))
	}
}

// StepLimit is the largest step of a scheme that keeps an equilibrium stable.
type StepLimit struct {
	Kind  string
	State []float64
	// Step is +Inf if every step does.
	Step float64
	// Type is how stability is lost there.
	Type Type
}

// StepLimits has an entry for each equilibrium that is stable in the differential equations of a
// discretised model.
func (a *Analyzer) StepLimits(ctx context.Context, params []float64) ([]StepLimit, error) {
	if a.model.Scheme == nil {
		return nil, nil
	}
	stepped, err := a.withFreeStep()
	if err != nil {
		return nil, err
	}
	flow := a.flow().system(params)
	var limits []StepLimit
	for _, u := range flow.equilibria(ctx, nil) {
		if rates := spectrumOf(flow.jacobian(u), false); rates.stable() && len(rates.values) > 0 {
			s := stepped.system(append(slices.Clone(params), 0), len(params))
			limit := s.stepLimit(flow.fullState(u), rates.values)
			limit.Kind = flow.kindOf(u)
			limits = append(limits, limit)
		}
	}
	return limits, ctx.Err()
}

// stepLimit raises the step, which is the varied parameter, from far below the fastest time scale
// to far above the slowest.
func (s *system) stepLimit(state []float64, rates []complex128) StepLimit {
	sizes := convert(rates, cmplx.Abs)
	spectrumAt := func(step float64) spectrum { return spectrumOf(s.jacobian(s.unknownsOf(state, []float64{step})), true) }
	growth := func(step float64) float64 { return spectrumAt(step).growth(0) }
	// Euler's method is stable below 2|Re λ|/|λ|², and a step h of order α acts as h^α.
	inside := 1e-2 * slices.Min(convert(rates, func(z complex128) float64 { return -real(z) / real(z*cmplx.Conj(z)) }))
	for inside > 1e-300 && spectrumAt(inside).signed(0) > 0 {
		inside /= 100
	}
	for step := inside; step < 1e9/slices.Min(sizes); step *= 1.2 {
		there := spectrumAt(step)
		if !linalg.Finite(realParts(there.values)) {
			break
		}
		if there.signed(0) > 0 {
			limit := continuation.Root(growth, inside, step, growth(inside), growth(step), 0)
			kind := typeOf(spectrumAt(limit).values[0], true)
			if kind == Fold {
				kind = Transcritical // the equilibrium is there at every step
			}
			return StepLimit{State: state, Step: limit, Type: kind}
		}
		inside = step
	}
	return StepLimit{State: state, Step: math.Inf(1)}
}

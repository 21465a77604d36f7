package quantity

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/bifurcation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

var landmarkTypes = map[string]bifurcation.Type{
	"flip": bifurcation.Flip, "ns": bifurcation.NeimarkSacker, "hopf": bifurcation.Hopf, "fold": bifurcation.Fold,
}

// found is the outcome of the search for a bifurcation. Without a point, the reason is set.
type found struct {
	point  bifurcation.Point
	reason string
}

// landmark finds the bifurcation of a Location or Coefficient.
func (p *Probe) landmark(ctx context.Context, a Atom) (bifurcation.Point, string) {
	a.Kind = Location
	result, known := p.solved.landmarks[a]
	if !known {
		result = p.seekLandmark(ctx, a)
		if p.solved.landmarks == nil {
			p.solved.landmarks = map[Atom]found{}
		}
		p.solved.landmarks[a] = result
	}
	return result.point, result.reason
}

func (p *Probe) seekLandmark(ctx context.Context, a Atom) found {
	var err error
	if p.analyzer == nil {
		if p.analyzer, err = bifurcation.New(p.scope.Model); err != nil {
			return found{reason: err.Error()}
		}
	}
	var point bifurcation.Point
	var ok bool
	if a.Landmark == "threshold" {
		point, ok, err = p.analyzer.Threshold(ctx, slices.Clone(p.params), a.I)
	} else {
		point, ok, err = p.analyzer.Nearest(ctx, slices.Clone(p.params), a.I, landmarkTypes[a.Landmark])
	}
	switch {
	case err != nil:
		return found{reason: err.Error()}
	case !ok:
		return found{reason: noLandmark(a.Landmark, p.scope.Model.Params[a.I].Name)}
	}
	return found{point: point}
}

func noLandmark(landmark, param string) string {
	if landmark == "threshold" {
		return fmt.Sprintf("no admissible %s was found with R0 = 1", param)
	}
	return fmt.Sprintf("no admissible %s was found with a %s bifurcation", param, landmarkTypes[landmark])
}

func (p *Probe) landmarkValue(ctx context.Context, a Atom) Value {
	point, reason := p.landmark(ctx, a)
	switch {
	case reason != "":
		return missing(reason)
	case a.Kind == Location:
		return Value{X: point.At[0]}
	}
	return finiteOr(point.Coefficient, "the bifurcation has no coefficient")
}

// locationGradient holds the condition g of the bifurcation at zero: dp/dq = -(dg/dq)/(dg/dp).
func (p *Probe) locationGradient(ctx context.Context, a Atom) []float64 {
	point, _ := p.landmark(ctx, a)
	there, params := p.scope.Probe(), slices.Clone(p.params)
	params[a.I] = point.At[0]
	there.MoveTo(params)
	var condition []float64
	switch a.Landmark {
	case "threshold":
		condition = there.reproductionGradient(ctx, -1)
	case "fold":
		condition = there.foldGradient(point.State)
	default:
		condition = there.growthGradient(point.State, point.Critical)
	}
	if condition == nil {
		return nil
	}
	gradient := make([]float64, len(condition))
	for k := range gradient {
		if k != a.I {
			gradient[k] = -condition[k] / condition[a.I]
		}
	}
	return gradient
}

// foldGradient is the part of each parameter's push that the singular Jacobian cannot answer.
func (p *Probe) foldGradient(state []float64) []float64 {
	mode, err := linalg.NearestMode(p.balanceJacobian(state), 0)
	if err != nil {
		return nil
	}
	gradient := make([]float64, len(p.params))
	for k, push := range p.pushes(state) {
		for i, entry := range push {
			gradient[k] += real(mode.Left[i]) * entry
		}
	}
	return gradient
}

// growthGradient is that of the real part, or for a map the modulus, of an eigenvalue.
func (p *Probe) growthGradient(state []float64, critical complex128) []float64 {
	s, motions := &siteState{state: state}, p.motions(state)
	if p.linearise(s); motions == nil || s.eigenvalues == nil {
		return nil
	}
	nearest := slices.MinFunc(s.eigenvalues, func(a, b complex128) int {
		return int(math.Copysign(1, cmplx.Abs(a-critical)-cmplx.Abs(b-critical)))
	})
	var gradient []float64
	for _, shift := range p.eigenvalueShifts(s, nearest, motions) {
		if p.scope.Model.Discrete {
			shift *= cmplx.Conj(nearest)
		}
		gradient = append(gradient, real(shift))
	}
	return gradient
}

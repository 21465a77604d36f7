package leastsquares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Box bounds each coordinate, ends included. Equal ends fix one.
type Box struct{ Lo, Hi []float64 }

// Clamp returns the point of the box nearest to x.
func (b Box) Clamp(x []float64) []float64 {
	inside := make([]float64, len(x))
	for i := range x {
		inside[i] = min(max(x[i], b.Lo[i]), b.Hi[i])
	}
	return inside
}

// Fix returns the box with coordinate i held at value.
func (b Box) Fix(i int, value float64) Box {
	fixed := Box{slices.Clone(b.Lo), slices.Clone(b.Hi)}
	fixed.Lo[i], fixed.Hi[i] = value, value
	return fixed
}

// Search is a minimisation by the Levenberg-Marquardt method in Moré's form: the damping is
// whatever keeps the step inside a trust region.
type Search struct {
	Cost func(x []float64) Local
	Box  Box
	// Tolerance ends the search when no step promises a greater fall in cost.
	Tolerance float64
	// MaxSteps limits the evaluations of Cost.
	MaxSteps int
	// Negligible ends a long search, as converged, once ten steps together gain less.
	Negligible float64
	// Rival, if set, gives a cost to beat. The search gives up if at its recent pace it never would.
	Rival func() float64
}

const (
	firstRadius   = 1
	largestRadius = 4
	leastRadius   = 1e-12
)

// From descends from a point of the box that has been evaluated. It reports false if the steps ran
// out, or the cost could not be evaluated, before the descent ended.
func (s Search) From(start Local) (best Local, converged bool) {
	if !start.OK() {
		return start, false
	}
	best = start
	radius, blocked := float64(firstRadius), false
	var history []float64
	for range s.MaxSteps {
		if history = append(history, best.Cost); s.hopeless(history) {
			break
		}
		if s.crawls(history) {
			return best, true
		}
		step := boundedStep(best, s.Box, radius)
		promised := best.gain(step)
		if promised <= s.Tolerance || radius < leastRadius {
			return best, !blocked
		}
		trial := s.Cost(s.Box.Clamp(floats.AddTo(make([]float64, len(step)), best.X, step)))
		length, achieved := floats.Norm(step, 2), best.Cost-trial.Cost
		blocked = !trial.OK()
		switch {
		case blocked || achieved <= 0:
			radius = length / 4
		case achieved < promised/4:
			radius = length / 2
		case achieved > promised*3/4:
			radius = min(max(radius, 2*length), largestRadius)
		}
		if trial.Below(best) {
			best = trial
		}
	}
	return best, false
}

// hopeless extends the fall in cost over the last few steps to all that remain.
func (s Search) hopeless(history []float64) bool {
	const recent = 6
	last := len(history) - 1
	if s.Rival == nil || last < recent {
		return false
	}
	pace := (history[last-recent] - history[last]) / recent
	return history[last]-pace*float64(s.MaxSteps-last) > s.Rival()
}

// crawls reports the slow progress along a curved ridge, where large residuals spoil the curvature.
func (s Search) crawls(history []float64) bool {
	const patience, recent = 25, 10
	last := len(history) - 1
	return last >= patience && history[last-recent]-history[last] < s.Negligible
}

// boundedStep holds at its bound each coordinate that the gradient presses against one. It then
// walks towards the damped step of the others, and holds each that meets a bound on the way.
// The model falls along that whole path.
func boundedStep(at Local, box Box, radius float64) []float64 {
	step := make([]float64, len(at.X))
	var free []int
	for i, x := range at.X {
		if pressed := (x <= box.Lo[i] && at.Gradient[i] >= 0) || (x >= box.Hi[i] && at.Gradient[i] <= 0); !pressed {
			free = append(free, i)
		}
	}
	for len(free) > 0 {
		target := dampedStep(at, step, free, radius)
		share, stopper := 1.0, -1
		for k, i := range free {
			allowed := min(max(target[k], box.Lo[i]-at.X[i]), box.Hi[i]-at.X[i])
			if part := (allowed - step[i]) / (target[k] - step[i]); allowed != target[k] && part < share {
				share, stopper = part, k
			}
		}
		for k, i := range free {
			step[i] += share * (target[k] - step[i])
		}
		if stopper < 0 {
			break
		}
		free = slices.Delete(free, stopper, stopper+1)
	}
	return step
}

// dampedStep solves (H + λ I) s = -g in the free coordinates, the others having made their part of
// step, with the least λ for which |s| is about radius or less.
func dampedStep(at Local, step []float64, free []int, radius float64) []float64 {
	held := slices.Clone(step)
	for _, i := range free {
		held[i] = 0
	}
	gradient, curvature := make([]float64, len(free)), linalg.NewMatrix(len(free), len(free))
	for k, i := range free {
		gradient[k] = at.Gradient[i] + floats.Dot(at.Curvature[i], held)
		for l, j := range free {
			curvature[k][l] = at.Curvature[i][j]
		}
	}
	s := decompose(curvature)
	solution := make([]float64, len(free))
	pulls := make([]float64, len(s.values))
	for k, vector := range s.vectors {
		pulls[k] = floats.Dot(vector, gradient)
	}
	if floats.Norm(pulls, 2) == 0 {
		return solution
	}
	damping := findDamping(s.values, pulls, radius)
	for k, vector := range s.vectors {
		floats.AddScaled(solution, -pulls[k]/(s.values[k]+damping), vector)
	}
	return solution
}

// findDamping bisects on log λ. The least λ keeps rounding error in a flat direction from making a step.
func findDamping(values, pulls []float64, radius float64) float64 {
	length := func(damping float64) float64 {
		sum := 0.0
		for k, pull := range pulls {
			sum = math.Hypot(sum, pull/(values[k]+damping))
		}
		return sum
	}
	enough := floats.Norm(pulls, 2) / radius
	little := max(1e-15*floats.Max(values), 1e-30*enough, math.SmallestNonzeroFloat64)
	if length(little) <= radius {
		return little
	}
	for range 14 {
		if middle := math.Sqrt(little) * math.Sqrt(enough); length(middle) > radius {
			little = middle
		} else {
			enough = middle
		}
	}
	return enough
}

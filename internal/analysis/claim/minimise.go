package claim

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// strategy is the (1+1) evolution strategy with covariance adaptation (Suttorp, Hansen and Igel 2009).
// It needs only the order of costs, so it follows a wall, such as a premise's boundary, as it does a
// valley. Gonum's CmaEsChol does not scale its samples by its step size, and is far slower to close in.
type strategy struct {
	best []float64
	cost float64

	step, successRate float64
	path              []float64
	factor, inverse   [][]float64 // of the covariance: C = A Aᵀ, and A⁻¹
}

func newStrategy(start []float64, cost, step float64) *strategy {
	n := len(start)
	s := &strategy{
		best: slices.Clone(start), cost: cost, step: step, successRate: targetRate,
		path: make([]float64, n), factor: linalg.NewMatrix(n, n), inverse: linalg.NewMatrix(n, n),
	}
	for i := range n {
		s.factor[i][i], s.inverse[i][i] = 1, 1
	}
	return s
}

const (
	targetRate    = 2.0 / 11
	rateSmoothing = 1.0 / 12
	stallRate     = 0.44 // above it the step is too short for its direction to mean anything
)

// advance tries one step, within the cube from -1 to 1. It reports whether steps still have a length.
func (s *strategy) advance(random *rand.Rand, cost func([]float64) float64) bool {
	n := len(s.best)
	normal, trial := make([]float64, n), make([]float64, n)
	for i := range normal {
		normal[i] = random.NormFloat64()
	}
	direction := times(s.factor, normal)
	for i := range trial {
		trial[i] = max(-1, min(1, s.best[i]+s.step*direction[i]))
	}
	s.successRate *= 1 - rateSmoothing
	if c := cost(trial); c <= s.cost {
		s.best, s.cost = trial, c
		s.successRate += rateSmoothing
		s.adapt(direction)
	}
	length := linalg.MaxAbs(direction)
	s.step = min(s.step*math.Exp((s.successRate-targetRate)/(1-targetRate)/(1+float64(n)/2)), 2/length)
	return s.step*length > 1e-10
}

// adapt stretches the covariance along the path of recent successes.
func (s *strategy) adapt(direction []float64) {
	n := float64(len(s.best))
	fade, learn := 2/(n+2), 2/(n*n+6)
	keep := 1 - learn
	floats.Scale(1-fade, s.path)
	if s.successRate < stallRate {
		floats.AddScaled(s.path, math.Sqrt(fade*(2-fade)), direction)
	} else {
		keep += learn * fade * (2 - fade)
	}
	w := times(s.inverse, s.path)
	size := floats.Dot(w, w)
	if size == 0 {
		return
	}
	scale, growth := math.Sqrt(keep), math.Sqrt(1+learn/keep*size)
	pulled := make([]float64, len(w)) // wᵀ A⁻¹
	for i, row := range s.inverse {
		floats.AddScaled(pulled, w[i], row)
	}
	for i := range w {
		floats.AddScaled(s.factor[i], (growth-1)/size*s.path[i], w)
		floats.Scale(scale, s.factor[i])
		floats.AddScaled(s.inverse[i], (1/growth-1)/size*w[i], pulled)
		floats.Scale(1/scale, s.inverse[i])
	}
}

func times(a [][]float64, x []float64) []float64 {
	out := make([]float64, len(a))
	for i, row := range a {
		out[i] = floats.Dot(row, x)
	}
	return out
}

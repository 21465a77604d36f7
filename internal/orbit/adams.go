package orbit

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// mesh is an orbit with a Caputo derivative at equal steps.
type mesh struct {
	alpha, begin, h float64
	x               [][]float64 // cut short where a state is no longer finite
	beyond          []float64   // that state vector, or nil
}

// adams solves D^alpha x = f by the predictor-corrector method of Diethelm, Ford and Freed (2002),
// of order min(1 + alpha, 2). The start value of f is integrated exactly, and the rest by the
// rectangle rule to predict and the trapezoidal rule to correct. Totals are ordinary integrals.
func (w *worker) adams(ctx context.Context, r *track, start []float64, alpha float64, steps int) (*mesh, error) {
	m := &mesh{alpha: alpha, begin: r.begin, h: (r.end - r.begin) / float64(steps), x: linalg.NewMatrix(steps+1, w.size)}
	past := newMemory(alpha, steps, w.size)
	predictorScale := math.Pow(m.h, alpha) / math.Gamma(alpha+1)
	correctorScale := predictorScale / (alpha + 1)
	isTotal := make([]bool, w.size)
	for i := range isTotal {
		isTotal[i] = slices.Contains(w.laws.totals, i%len(w.laws.states))
	}

	copy(m.x[0], start)
	first := w.eval(w.laws.motion, nil, r, r.begin, start)
	previous, f, guess := slices.Clone(first), make([]float64, w.size), make([]float64, w.size)
	for n := 1; n <= steps; n++ {
		if n%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		x, t, growth := m.x[n], m.time(n), math.Pow(float64(n), alpha)
		for i := range x {
			predictor, corrector := past.sum(i)
			base := start[i] + predictorScale*growth*first[i]
			guess[i], x[i] = base+predictorScale*predictor, base+correctorScale*corrector
		}
		for i, slope := range w.eval(w.laws.motion, f, r, t, guess) {
			x[i] += correctorScale * (slope - first[i])
		}
		for i, slope := range w.eval(w.laws.motion, f, r, t, x) {
			past.add(i, slope-first[i])
			if isTotal[i] {
				x[i] = m.x[n-1][i] + m.h*(previous[i]+slope)/2
			}
		}
		copy(previous, f)
		if !linalg.Finite(x) {
			m.x, m.beyond = m.x[:n], x
			break
		}
	}
	return m, nil
}

func (m *mesh) time(n int) float64 { return m.begin + float64(n)*m.h }

// at interpolates by a cubic in t^alpha, in which the orbit is smooth even at the start.
func (m *mesh) at(dst []float64, t float64) []float64 {
	if m.h == 0 {
		return append(dst[:0], m.x[0]...)
	}
	position := (t - m.begin) / m.h
	points := min(4, len(m.x))
	first := min(max(int(position)-1, 0), len(m.x)-points)
	var nodes [4]float64
	for k := range points {
		nodes[k] = math.Pow(float64(first+k), m.alpha)
	}
	u := math.Pow(position, m.alpha)
	clear(dst)
	for k, x := range m.x[first : first+points] {
		weight := 1.0
		for other, node := range nodes[:points] {
			if other != k {
				weight *= (u - node) / (nodes[k] - node)
			}
		}
		for i, v := range x {
			dst[i] += weight * v
		}
	}
	return dst
}

package orbit

import (
	"math"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// The Dormand-Prince 5(4) pair with its dense output of order 4 (Hairer, Nørsett and Wanner,
// Solving Ordinary Differential Equations I, II.5 and II.6). The last row of weights gives the
// solution, so the last stage is the first of the next step.
var (
	dormandNodes   = [7]float64{0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1}
	dormandWeights = [7][]float64{
		{},
		{1. / 5},
		{3. / 40, 9. / 40},
		{44. / 45, -56. / 15, 32. / 9},
		{19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
		{9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
		{35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
	}
	dormandError = []float64{71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40}
	dormandDense = []float64{
		-12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
		701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
	}
)

type dormandPrince struct {
	k     [][]float64 // the right side at each stage
	point []float64   // the sixth stage's state vector, once a step is done
}

func newDormandPrince(size int) dormandPrince {
	return dormandPrince{k: linalg.NewMatrix(7, size), point: make([]float64, size)}
}

func (d *dormandPrince) attempt(w *worker, r *track) {
	step := &w.trial
	copy(d.k[0], r.f)
	for stage := 1; stage < 7; stage++ {
		point, t := d.point, step.t+dormandNodes[stage]*step.h
		if stage == 6 {
			point, t = step.y, step.end
		}
		combine(point, r.x, step.h, dormandWeights[stage], d.k)
		w.eval(r.now.motion, d.k[stage], r, t, point)
	}
	copy(step.f, d.k[6])
	combine(step.error, nil, step.h, dormandError, d.k)
}

// combine sets dst to base + h * the weighted sum of the vectors. A nil base is zero.
func combine(dst, base []float64, h float64, weights []float64, vectors [][]float64) {
	for i := range dst {
		sum := 0.0
		for j, weight := range weights {
			sum += weight * vectors[j][i]
		}
		if dst[i] = h * sum; base != nil {
			dst[i] += base[i]
		}
	}
}

func (d *dormandPrince) denseOutput(r *track, step *trial) {
	c := &step.c
	for i, x := range r.x {
		c[0][i], c[1][i] = x, step.y[i]-x
		c[2][i] = step.h*d.k[0][i] - c[1][i]
		c[3][i] = c[1][i] - step.h*d.k[6][i] - c[2][i]
	}
	combine(c[4], nil, step.h, dormandDense, d.k)
}

// stiffness estimates h times the size of the dominant eigenvalue, from the last two stages, which
// share a time. The method is stable up to about 3.3.
func (d *dormandPrince) stiffness(w *worker, r *track) float64 {
	var slopes, points float64
	for i := range w.laws.states {
		weight := 1 / w.allowedError(r, i)
		slope, point := (d.k[6][i]-d.k[5][i])*weight, (w.trial.y[i]-d.point[i])*weight
		slopes, points = slopes+slope*slope, points+point*point
	}
	return w.trial.h * math.Sqrt(slopes/points)
}

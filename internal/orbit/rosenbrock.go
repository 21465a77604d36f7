package orbit

import (
	"math"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// RODAS, the stiffly accurate Rosenbrock 4(3) pair (Hairer and Wanner, Solving Ordinary
// Differential Equations II, IV.7 and VI.4). Stage i solves
//
//	(I/(gamma h) - J) u_i = f(t + node_i h, x + sum a_ij u_j) + sum (c_ij/h) u_j + drift_i h df/dt
//
// The solution is the last stage's point plus u_6, which is also the error estimate.
const rodasGamma = 0.25

var (
	rodasNodes = [6]float64{0, 0.386, 0.21, 0.63, 1, 1}
	rodasDrift = [6]float64{0.25, -0.1043, 0.1035, -0.0362, 0, 0}
	rodasA     = [6][]float64{
		{},
		{1.544},
		{0.9466785280815826, 0.2557011698983284},
		{3.314825187068521, 2.896124015972201, 0.9986419139977817},
		{1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
		{1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
	}
	rodasC = [6][]float64{
		{},
		{-5.6688},
		{-2.430093356833875, -0.2063599157091915},
		{-0.1073529058151375, -9.594562251023355, -20.47028614809616},
		{7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
		{8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054},
	}
	rodasDense = [2][]float64{
		{10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662},
		{-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872},
	}
)

type rosenbrock struct {
	entries                []float64
	matrix                 [][]float64 // a view of entries
	norm                   float64     // of the Jacobian: a bound on its eigenvalues
	lu                     linalg.LU
	u                      [][]float64
	slope, drift, coupling []float64
}

func newRosenbrock(states, size int) *rosenbrock {
	v, entries := linalg.NewMatrix(9, size), make([]float64, states*states)
	return &rosenbrock{entries: entries, matrix: linalg.Rows(entries, states), u: v[:6], slope: v[6], drift: v[7], coupling: v[8]}
}

func (m *rosenbrock) attempt(w *worker, r *track) {
	step := &w.trial
	if err := m.factor(w, r); err != nil {
		step.error[0] = math.NaN()
		return
	}
	dropNotFinite(w.eval(r.now.drift, m.drift, r, r.t, r.x))
	copy(m.slope, r.f)
	for stage, u := range m.u {
		if stage > 0 {
			combine(step.y, r.x, 1, rodasA[stage], m.u)
			w.eval(r.now.motion, m.slope, r, step.t+rodasNodes[stage]*step.h, step.y)
		}
		combine(u, m.slope, 1/step.h, rodasC[stage], m.u)
		for i := range u {
			u[i] += rodasDrift[stage] * step.h * m.drift[i]
		}
		m.solve(w, r, u)
	}
	for i, last := range m.u[5] {
		step.y[i] += last
		step.error[i] = last
	}
	w.eval(r.now.motion, step.f, r, step.end, step.y)
}

func (m *rosenbrock) factor(w *worker, r *track) error {
	dropNotFinite(w.eval(r.now.jacobian, m.entries, r, r.t, r.x))
	m.norm = 0
	for i, row := range m.matrix {
		sum := 0.0
		for j, v := range row {
			sum, row[j] = sum+math.Abs(v), -v
		}
		m.norm = max(m.norm, sum)
		row[i] += 1 / (rodasGamma * w.trial.h)
	}
	return m.lu.Factor(m.matrix)
}

// solve uses that the Jacobian with tangents is block triangular, with the states' own Jacobian all
// along its diagonal: one small factorisation serves every block.
func (m *rosenbrock) solve(w *worker, r *track, b []float64) {
	n := len(m.matrix)
	m.lu.Solve(b[:n])
	if len(b) == n {
		return
	}
	dropNotFinite(w.evalWith(r.now.coupling, m.coupling, r, b[:n]))
	for i := range b[n:] {
		b[n+i] += m.coupling[i]
	}
	for at := n; at < len(b); at += n {
		m.lu.Solve(b[at : at+n])
	}
}

// dropNotFinite zeroes derivatives such as that of sqrt at 0. Error control makes up for them.
func dropNotFinite(values []float64) {
	for i, v := range values {
		if v-v != 0 {
			values[i] = 0
		}
	}
}

func (m *rosenbrock) denseOutput(r *track, step *trial) {
	c := &step.c
	for i, x := range r.x {
		c[0][i], c[1][i], c[4][i] = x, step.y[i]-x, 0
	}
	combine(c[2], nil, 1, rodasDense[0], m.u)
	combine(c[3], nil, 1, rodasDense[1], m.u)
}

package orbit

import (
	"math"
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

func TestDerivativesOfKnownSolution(t *testing.T) {
	// x = c exp(r T) exp(-(t - T)) after T, and the peak is at T.
	m := parse(t, "param c = 2; param r = 0.5; param T = 3; state x = c; x' = if(t < T, r, -1)*x")
	x := m.StateSymbols()
	q := Query{Values: x, Peaks: x, By: append(m.ParamSymbols(), x...)}
	bothWays(t, m, q, Run{Times: list(5)}, func(t *testing.T, o *Orbit) {
		top, end := 2*math.Exp(1.5), 2*math.Exp(-0.5)
		near(t, "dx", o.Derivatives[0], list(end/2, 3*end, 1.5*end, end/2), 1e-7)
		near(t, "dpeak", o.Peaks[0].DValue, list(top/2, 3*top, 0.5*top, top/2), 1e-7)
		near(t, "dtime", o.Peaks[0].DTime, list(0, 0, 1, 0), 1e-12)
	})
}

// The reference is a central difference of orbits without tangents, at a tight tolerance.
func TestDerivativesMatchDifferences(t *testing.T) {
	const sir = "param b = 0.5; param g = 0.1; param c = 0.2; state S = 0.99; state I = c/20; "
	const smooth = sir + "S' = -b*S*I; I' = b*S*I - g*I; "
	for name, source := range map[string]string{
		"smooth":        smooth,
		"state switch":  sir + "let f = if(S < 0.6 + c, b/2, b)*S*I; S' = -f; I' = f - g*I",
		"slide":         sir + "let f = if(I > c, b/10, b)*S*I; S' = -f; I' = f - g*I",
		"state event":   smooth + "when I > c: b = b*S/2, S = S - t*c/100",
		"timed events":  smooth + "when mod(t, 33*c) < 1: S = (1 - c)*S",
		"stiff":         sir + "state E = 0; S' = -b*S*I; E' = b*S*I - 1e6*c*E; I' = 1e6*c*E - g*I",
		"a root of 0":   sir + "state E = 0; S' = -b*S*E^(3*c); E' = g*I - E; I' = b*S*E^(3*c) - g*I",
		"map and event": smooth + "discretize euler(h = 4*c); when I > 0.15: b = b/2",
		"conformable":   smooth + "derivative conformable(alpha = 4*c)",
		"Caputo":        smooth + "derivative caputo(alpha = 4*c)",
	} {
		t.Run(name, func(t *testing.T) {
			m, sum := parse(t, source), expr.Fresh("sum")
			infected := graphs(t, m, "I")
			q := Query{Values: append(infected, sum), Totals: []Total{{sum, infected[0]}}, Peaks: infected}
			run := Run{Times: list(15, 40)}
			tight := Options{RTol: 1e-11}
			if name == "Caputo" {
				tight.MaxSteps = 1 // the same mesh for all orbits
			}
			want := differences(t, newSolver(t, m, q, tight), m.ParamValues(), run)
			q.By = m.ParamSymbols()
			bothWays(t, m, q, run, func(t *testing.T, o *Orbit) {
				got := slices.Concat(o.Derivatives[0], o.Derivatives[1], o.Peaks[0].DValue, o.Peaks[0].DTime)
				for i := range got {
					if !(math.Abs(got[i]-want[i]) <= 2e-4*math.Abs(want[i])+1e-5) {
						t.Errorf("derivative %d = %.9g, want %.9g", i, got[i], want[i])
					}
				}
			})
		})
	}
}

func TestCaputoRefusesWhatItCannotDo(t *testing.T) {
	const caputo = "param T = 3; param k = 1; state x = 1; derivative caputo(alpha = 0.5); "
	m := parse(t, caputo+"x' = if(t < T, -k*x, 0)")
	if _, err := New(m, Query{By: m.ParamSymbols()[:1]}, Options{}); err == nil {
		t.Error("there is a derivative by the time of a switch")
	}
	newSolver(t, m, Query{By: m.ParamSymbols()[1:]}, Options{})

	m = parse(t, caputo+"x' = -1e4*x")
	o, err := newSolver(t, m, Query{}, Options{MaxSteps: 1}).One(t.Context(), Run{Params: m.ParamValues(), To: 10})
	if err != nil || o.Status != Exhausted {
		t.Errorf("an unstable mesh gives %v, %v", o.Status, err)
	}
}

func differences(t *testing.T, s *Solver, params []float64, run Run) []float64 {
	slopes := make([]float64, 6*len(params))
	for j, p := range params {
		for _, step := range list(-1e-5*p, 1e-5*p) {
			run.Params = slices.Clone(params)
			run.Params[j] += step
			o, err := s.One(t.Context(), run)
			if err != nil || o.Status.Failed() {
				t.Fatal(err, o.Status)
			}
			for i, v := range slices.Concat(o.Values[0], o.Values[1], list(o.Peaks[0].Value, o.Peaks[0].Time)) {
				slopes[i*len(params)+j] += v / (2 * step)
			}
		}
	}
	return slopes
}

package attractor

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
)

func parse(t testing.TB, source string) *model.Model {
	t.Helper()
	if text, err := examples.Files.ReadFile(source + ".epi"); err == nil {
		source = string(text)
	}
	m, err := model.Parse("test.epi", source)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

type values = map[string]float64

// find returns the attractor of a model, with samples of its last state.
func find(t *testing.T, source string, set values, options Options) Attractor {
	t.Helper()
	m, err := parse(t, source).Set(set)
	if err != nil {
		t.Fatal(err)
	}
	if options.Observe == nil {
		options.Observe = m.StateSymbols()[len(m.States)-1:]
	}
	f, err := New(m, options)
	if err != nil {
		t.Fatal(err)
	}
	a, err := f.One(t.Context(), m.ParamValues(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func near(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) <= tolerance })
}

const (
	logistic = "param r = 3\nstate x = 0.3\nx[n+1] = r*x*(1 - x)"
	henon    = "param a = 1.4\nstate x = -0.1\nstate y = -0.1\nx[n+1] = 1 - a*x^2 + y\ny[n+1] = 0.3*x"
	lorenz   = "param rho = 28\nstate x = -1\nstate y = -1\nstate z = 1\nx' = 10*(y - x)\ny' = x*(rho - z) - y\nz' = x*y - 8/3*z"
	roessler = "param c = 5.7\nstate x = -1\nstate y = -1\nstate z = 0.1\nx' = -y - z\ny' = x + 0.2*y\nz' = 0.2 + z*(x - c)"
	// The circle of radius sqrt(p) attracts at the rate 2p, and takes 2π to go round.
	hopf     = "param p = 0.1 in -1..1\nstate x = -1\nstate y = -0.1\nlet g = p - x^2 - y^2\nx' = g*x - y\ny' = g*y + x"
	seasonal = `param R = 5
state S = 0.9
state I = 0.001
let b = R*(28.08 + 0.02)*(1 + 0.08*cos(2*pi*t))
S' = 0.02 - b*S*I - 0.02*S
I' = (b*S - 28.08 - 0.02)*I`
)

func TestKnownAttractors(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		source    string
		set       values
		kind      Kind
		period    int
		exponent  float64
		tolerance float64
	}{
		{"sirs-treatment", values{"delta": 3.6}, Equilibrium, 1, -0.03848482495, 1e-9},
		{"sirs-treatment", values{"delta": 3.75}, Equilibrium, 1, -0.005824441269, 1e-9},
		{"sirs-treatment", values{"delta": 3.78}, QuasiPeriodic, 0, 0, 5e-4},
		{"sirs-treatment", values{"delta": 3.8}, QuasiPeriodic, 0, 0, 5e-4},
		{"sirs-treatment", values{"delta": 4.1}, QuasiPeriodic, 0, 0, 5e-4},
		{"sirs-treatment", values{"delta": 4.2}, Periodic, 182, -0.000861616635, 1e-9},
		{"sirs-treatment", values{"delta": 4.3}, Periodic, 5, -0.1250816413, 1e-9},
		{"sirs-treatment", values{"delta": 4.4}, Periodic, 10, -0.2260331348, 1e-9},
		{"sirs-treatment", values{"delta": 4.45}, Periodic, 15, -0.007234513739, 1e-9},
		{"sirs-treatment", values{"delta": 4.5}, Chaotic, 0, 0.1568, 0.01},
		{"sirs-treatment", values{"delta": 4.57}, Chaotic, 0, 0.2604, 0.01},
		{"sirs-treatment", values{"delta": 6}, Diverged, 0, nan, 0},
		{"sis-saturated", values{"h": 2.5}, Equilibrium, 1, -0.08489944379, 1e-9},
		{"sis-saturated", values{"h": 2.9}, Periodic, 2, -0.3424903089, 1e-9},
		{"sis-saturated", values{"h": 3.1}, Periodic, 4, -0.06816787991, 1e-9},
		{"sis-saturated", values{"h": 3.12}, Periodic, 8, -0.1192987682, 1e-9},
		{"sis-saturated", values{"h": 3.175}, Periodic, 6, -0.04307450127, 1e-9},
		{"sis-saturated", values{"h": 3.276}, Periodic, 5, -0.3969018774, 1e-9},
		{"sir-vaccination", values{"A": 4.5}, Periodic, 2, -0.1222842822, 1e-9},
		{"sir-vaccination", values{"A": 5.5}, Chaotic, 0, 0.2582, 0.01},

		{logistic, values{"r": 2.9999}, Equilibrium, 1, math.Log(0.9999), 1e-9},
		{logistic, values{"r": 3}, Unsettled, 0, 0, 1e-4},
		{"state x = 0.1\nx[n+1] = x*exp(2*(1 - x))", nil, Unsettled, 0, 0, 1e-4},
		{logistic, values{"r": 3.2}, Periodic, 2, math.Log(0.16) / 2, 1e-9},
		{logistic, values{"r": 0.5}, Equilibrium, 1, math.Log(0.5), 1e-9},
		{logistic, values{"r": 4}, Chaotic, 0, math.Ln2, 0.002},
		{"state x = 1\nx[n+1] = 1.0005*x", nil, Diverged, 0, nan, 0},
		{"state x = 1\nx[n+1] = x + 1/x", nil, Unsettled, 0, 0, 1e-4},
		{"state x = 1\nx[n+1] = x/2 + mod(n, 3)", nil, Periodic, 3, -math.Ln2, 1e-9},
		{"state x = 1\nx[n+1] = x/2 + 2 + sin(n)", nil, QuasiPeriodic, 0, -math.Ln2, 1e-9},
		{"state x = 1\nx[n+1] = if(n < 30000, 0.5, 0.25)*x + 1", nil, Equilibrium, 1, -2 * math.Ln2, 1e-9},
		{"param k = 0.5\nstate x = 1\nx[n+1] = k*x + 1\nwhen n >= 10: k = 0.25", nil, Equilibrium, 1, -2 * math.Ln2, 1e-9},
		// At its total, SIS has the one exponent log|1 - (beta - gamma)|.
		{"state S = 9\nstate I = 1\nS[n+1] = S - 0.05*S*I + 0.2*I\nI[n+1] = I + 0.05*S*I - 0.2*I", nil, Equilibrium, 1, math.Log(0.7), 1e-9},

		{"state x = 1\nx' = -0.9*x", nil, Equilibrium, 1, -0.9, 1e-12},
		{"state x = 1\nx' = x", nil, Diverged, 0, nan, 0},
		{"state x = 1\nx' = x^2", nil, Diverged, 0, nan, 0},
		{"state S = 0.99\nstate I = 0.01\nstate R = 0\nS' = -S*I\nI' = S*I - I/2\nR' = I/2", nil, Equilibrium, 1, 0, 1e-9},
		{"param k = 1\nstate x = 1\nx' = 1 - k*x\nwhen t >= 5000: k = 2", nil, Equilibrium, 1, -2, 1e-9},
		{hopf, values{"p": -0.001}, Equilibrium, 1, -0.001, 1e-9},
		{hopf, values{"p": 0.001}, Periodic, 1, 0, 0},
		{lorenz, nil, Chaotic, 0, 0.9056, 0.06},
		{roessler, values{"c": 2.5}, Periodic, 1, 0, 0},
		{roessler, values{"c": 3.5}, Periodic, 2, 0, 0},
		{roessler, values{"c": 4}, Periodic, 4, 0, 0},
		{roessler, nil, Chaotic, 0, 0.0714, 0.012},
		{"state x = 1\nx' = 2 + sin(t) - 0.3*x", nil, Periodic, 1, -0.3, 1e-6},
		{"state x = 1\nx' = 2 + sin(t) - 30*x", nil, Periodic, 1, -30, 1e-6},
		{"state x = 1\nx' = 3 + sin(t) + sin(sqrt(2)*t) - 0.3*x", nil, QuasiPeriodic, 0, -0.3, 1e-6},
		{"state x = 1\nx' = 1 - 0.3*x\nwhen mod(t, 2) >= 1: x = x/2", nil, Periodic, 1, -0.3 - math.Ln2/2, 1e-6},
		{"state x = 0\nx' = 2 - x\nwhen x >= 1: x = 0", nil, Periodic, 1, 0, 0},
	} {
		a := find(t, c.source, c.set, Options{})
		bothMissing := math.IsNaN(c.exponent) && math.IsNaN(a.Exponents[0])
		if a.Kind != c.kind || a.Period != c.period || !(bothMissing || near(a.Exponents, []float64{c.exponent}, c.tolerance)) {
			t.Errorf("%q at %v: %v, period %d, exponent %v; want %v, %d, %v", c.source, c.set, a.Kind, a.Period, a.Exponents[0], c.kind, c.period, c.exponent)
		}
	}
}

func TestSpectra(t *testing.T) {
	sum := func(a Attractor) []float64 {
		return []float64{a.Exponents[0] + a.Exponents[1] + append(a.Exponents, 0)[2]}
	}
	a := find(t, henon, nil, Options{Spectrum: true, Steps: 300_000})
	if !near(a.Exponents, []float64{0.419, -1.623}, 0.002) || !near(sum(a), []float64{math.Log(0.3)}, 1e-10) {
		t.Errorf("Hénon: %v", a.Exponents)
	}
	a = find(t, lorenz, nil, Options{Spectrum: true})
	if !near(a.Exponents, []float64{0.9056, 0, -14.5723}, 0.06) || !near(sum(a), []float64{-41.0 / 3}, 1e-5) {
		t.Errorf("Lorenz: %v", a.Exponents)
	}
	for _, p := range []float64{0.1, 1} {
		a = find(t, hopf, values{"p": p}, Options{Spectrum: true})
		if !near(append(a.Exponents, a.CycleTime), []float64{0, -2 * p, 2 * math.Pi}, 1e-5) {
			t.Errorf("circle at p = %v: exponents %v, time %v", p, a.Exponents, a.CycleTime)
		}
	}
}

func TestSamples(t *testing.T) {
	logOfI := []expr.Expr{expr.Apply(expr.OpLog10, parse(t, seasonal).States[1].Symbol)}
	for _, c := range []struct {
		source  string
		set     values
		options Options
		want    []float64
	}{
		{"sir-vaccination", values{"A": 4.5}, Options{}, []float64{1.067979867, 1.368664928}},
		{hopf, values{"p": 0.25}, Options{}, []float64{-0.5, 0.5}},
		{seasonal, values{"R": 5}, Options{Observe: logOfI, Transient: 600}, []float64{-3.25800}},
		{seasonal, values{"R": 17}, Options{Observe: logOfI, Transient: 600}, []float64{-3.54178, -2.95049}},
		{seasonal, values{"R": 17}, Options{Observe: logOfI}, []float64{-3.54178, -2.95049}},
		// x(t) = 1/2 - (cos 2t + 2 sin 2t)/10, and the forcing repeats after π.
		{"state x = 1\nx' = sin(t)^2 - x", nil, Options{}, []float64{0.4}},
	} {
		a := find(t, c.source, c.set, c.options)
		if slices.Sort(a.Samples[0]); !near(a.Samples[0], c.want, 1e-5) {
			t.Errorf("%q at %v: %v, want %v", c.source, c.set, a.Samples[0], c.want)
		}
	}
}

func TestStepsThatFillNoBlockAllCount(t *testing.T) {
	// On this doubling map every step stretches by 2, after a transient or without one.
	for _, steps := range []float64{1, 7, 13} {
		a := find(t, "state x = 0.123\nx[n+1] = mod(2*x, 1)", nil, Options{Transient: -1, Steps: steps})
		if !near(a.Exponents, []float64{math.Ln2}, 1e-14) {
			t.Errorf("%v steps: exponent %v", steps, a.Exponents[0])
		}
	}
}

func TestEpidemicsThatRiseFromDeepTroughsAreNotChaos(t *testing.T) {
	// The endemic state attracts, but epidemics are thousands of steps apart and I falls below 1e-100.
	m := parse(t, `param beta = 0.5
state S = 99
state I = 1
S' = (100 - S)/25550 - beta*S*I/100
I' = (beta*S/100 - 0.1 - 1/25550)*I
discretize conformable(h = 0.2, alpha = 1)`)
	f, err := New(m, Options{})
	if err != nil {
		t.Fatal(err)
	}
	beta := func(i int) float64 { return 0.12 + float64(i)/200 }
	err = f.Many(t.Context(), 96, func(i int, params, _ []float64) { params[0] = beta(i) }, func(i int, a *Attractor) {
		if a.Kind != Unsettled && a.Kind != Equilibrium {
			t.Errorf("beta = %v: %v, with the exponent %v", beta(i), a.Kind, a.Exponents[0])
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestDoubtsAreNoted(t *testing.T) {
	if a := find(t, "sirs-treatment", values{"I": 0}, Options{}); a.Kind != Equilibrium || a.Note != noteUnstable {
		t.Errorf("without infection: %v, %q", a.Kind, a.Note)
	}
	if a := find(t, "state x = 0.1\nx[n+1] = 1 - 1.2*x^2", nil, Options{}); !a.Negative {
		t.Error("a cycle through negative values is not marked")
	}
}

func TestResultsDependOnTheCellAlone(t *testing.T) {
	for source, count := range map[string]int{henon: 500, seasonal: 6} {
		m := parse(t, source)
		var first []string
		for threads, backend := range kernel.Available() {
			options := Options{Transient: 16, Steps: 16, Observe: m.StateSymbols(), Samples: 3}
			options.Backend, options.Threads = backend, 1+threads
			f, err := New(m, options)
			if err != nil {
				t.Fatal(err)
			}
			results := make([]string, count)
			fill := func(i int, params, _ []float64) { params[0] *= 0.5 + 0.6*float64(i)/float64(count) }
			if err := f.Many(t.Context(), count, fill, func(i int, a *Attractor) { results[i] = fmt.Sprint(*a) }); err != nil {
				t.Fatal(err)
			}
			params := m.ParamValues()
			fill(count-2, params, nil)
			if alone, _ := f.One(t.Context(), params, nil); fmt.Sprint(alone) != results[count-2] {
				t.Errorf("%s: alone %v, in company %v", backend, alone, results[count-2])
			}
			if first != nil && !slices.Equal(results, first) {
				t.Errorf("%s differs from %s", backend, kernel.Available()[0])
			}
			first = results
		}
	}
}

func TestRefusals(t *testing.T) {
	counted := parse(t, "state x = 1\nstate C = 0\nx' = 1 - x^2\nC' = x")
	for _, c := range []struct {
		m       *model.Model
		options Options
	}{
		{parse(t, "param a = 1"), Options{}},
		{parse(t, logistic), Options{Steps: 2.5}},
		{parse(t, logistic), Options{Transient: math.NaN()}},
		{parse(t, logistic), Options{Strobe: 1}},
		{parse(t, seasonal), Options{Steps: 1e6}},
		{counted, Options{Observe: counted.StateSymbols()}},
	} {
		if _, err := New(c.m, c.options); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%q with %+v: %v", c.m.Source, c.options, err)
		}
	}
}

// BenchmarkSIRSSweep shows the emitted code beside the portable back end.
func BenchmarkSIRSSweep(b *testing.B) {
	const cells, steps = kernel.BatchLanes / 2, 5000
	m := parse(b, "sirs-treatment")
	delta := m.ParamIndex("delta")
	portable := 0.0
	for _, backend := range slices.Backward(kernel.Available()) {
		b.Run(string(backend), func(b *testing.B) {
			options := Options{Transient: steps, Steps: steps}
			options.Backend, options.Threads = backend, 1
			f, err := New(m, options)
			fastest := time.Hour // other work on the machine only ever adds time
			for err == nil && b.Loop() {
				start := time.Now()
				err = f.Many(b.Context(), cells,
					func(i int, params, _ []float64) { params[delta] = 3.5 + 0.8*float64(i)/cells },
					func(int, *Attractor) {})
				fastest = min(fastest, time.Since(start))
			}
			if err != nil {
				b.Fatal(err)
			}
			perStep := float64(fastest) / (cells * 2 * steps)
			if backend == kernel.Portable {
				portable = perStep
			}
			b.ReportMetric(perStep, "ns/step")
			b.ReportMetric(portable/perStep, "x-portable")
		})
	}
}

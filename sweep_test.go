package epidyn_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

func ExampleModel_Sweep() {
	m, err := epidyn.Load("example:sis-saturated")
	if err != nil {
		log.Fatal(err)
	}
	result, err := m.Sweep(context.Background(), epidyn.SweepOptions{
		Vary: []epidyn.Range{{Name: "h", Values: []float64{2.5, 2.9, 3.1}}},
		Of:   []string{"period", "lyapunov"},
	})
	if err != nil {
		log.Fatal(err)
	}
	for cell, h := range result.Vary[0].Values {
		fmt.Printf("h = %v: period %v, exponent %.6f\n", h, result.Columns[0].Values[cell], result.Columns[1].Values[cell])
	}
	// Output:
	// h = 2.5: period 1, exponent -0.084899
	// h = 2.9: period 2, exponent -0.342490
	// h = 3.1: period 4, exponent -0.068168
}

func swept(t *testing.T, model string, options epidyn.SweepOptions, vary ...epidyn.Range) *epidyn.SweepResult {
	t.Helper()
	options.Vary = vary
	result, err := load(t, model).Sweep(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func sweepColumn(t *testing.T, r *epidyn.SweepResult, name string) epidyn.SweepColumn {
	t.Helper()
	at := slices.IndexFunc(r.Columns, func(c epidyn.SweepColumn) bool { return c.Name == name })
	if at < 0 {
		t.Fatalf("no column %s", name)
	}
	return r.Columns[at]
}

func TestSweepMarksDivergedCells(t *testing.T) {
	r := swept(t, "sirs-treatment", epidyn.SweepOptions{}, epidyn.Range{Name: "delta", Values: []float64{4.3, 6, 4.5}})
	var kinds []string
	for _, kind := range r.Attractor {
		kinds = append(kinds, r.Kinds[kind])
	}
	if !slices.Equal(kinds, []string{"periodic", "diverged", "chaotic"}) {
		t.Errorf("kinds %v", kinds)
	}
	points, period := sweepColumn(t, r, "I").Points, sweepColumn(t, r, "period").Values
	if len(points[0]) != 5 || len(points[1]) != 0 || len(points[2]) != 200 || period[0] != 5 || !math.IsNaN(period[1]) || period[2] != 0 {
		t.Errorf("periods %v with %d, %d and %d points", period, len(points[0]), len(points[1]), len(points[2]))
	}
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "1 of 3 cells: the orbit diverged") {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func TestSweepOfASeasonalEpidemicHasNoGaps(t *testing.T) {
	const seasonal = `param R = 5
state S = 0.9
state I = 0.001
let b = R*(28.08 + 0.02)*(1 + 0.08*cos(2*pi*t))
S' = 0.02 - b*S*I - 0.02*S
I' = (b*S - 28.08 - 0.02)*I`
	r := swept(t, seasonal, epidyn.SweepOptions{Of: []string{"log10(I)"}, Transient: 600, Steps: 32}, epidyn.Range{Name: "R", Lo: 2, Hi: 29, Count: 10})
	points := r.Columns[0].Points
	for cell, values := range points {
		if len(values) == 0 || math.IsNaN(slices.Max(values)) || r.Sampling != "strobe" {
			t.Fatalf("R = %v: %s of %v", r.Vary[0].Values[cell], r.Sampling, values)
		}
	}
	if len(points[1]) != 1 || len(points[5]) != 2 {
		t.Fatalf("R = 5: %v; R = 17: %v", points[1], points[5])
	}
	near(t, "R = 5", points[1][0], -3.25800, 2e-6)
	near(t, "R = 17, high year", slices.Max(points[5]), -2.95049, 2e-6)
	near(t, "R = 17, low year", slices.Min(points[5]), -3.54178, 2e-6)
}

func TestSweepOrdersCellsAndMixesQuantities(t *testing.T) {
	const decay = "param a = 1\nparam period = 1\nstate x = 1\nx' = a - period*x"
	r := swept(t, decay, epidyn.SweepOptions{Of: []string{"x(1)", "lyapunov", "@period", "2*lyapunov"}},
		epidyn.Range{Name: "x", Values: []float64{3, 2}}, epidyn.Range{Name: "period", Lo: 0.1, Hi: 10, Count: 3, Log: true})
	for i, start := range []float64{3, 2} {
		for j, k := range []float64{0.1, 1, 10} {
			for c, want := range []float64{1/k + (start-1/k)*math.Exp(-k), -k, 1, -2 * k} {
				near(t, fmt.Sprint(r.Columns[c].Name, " from ", start, " at ", k), r.Columns[c].Values[3*i+j], want, 1e-7)
			}
		}
	}
}

func TestSweepFindsBasins(t *testing.T) {
	// Starts below 0.3 die out and those above reach 1, whatever y is.
	for _, allee := range []string{
		"state x = 0.5\nstate y = 1\nx' = x*(x - 0.3)*(1 - x)\ny' = 2*x - y",
		"state x = 0.5\nstate y = 1\nx[n+1] = x + x*(x - 0.3)*(1 - x)\ny[n+1] = x + y/2",
	} {
		r := swept(t, allee, epidyn.SweepOptions{}, epidyn.Range{Name: "x", Lo: 0.05, Hi: 0.95, Count: 10}, epidyn.Range{Name: "y", Lo: 0, Hi: 3, Count: 4})
		want := slices.Concat(slices.Repeat([]float64{1}, 12), slices.Repeat([]float64{2}, 28))
		if got := sweepColumn(t, r, "basin").Values; !slices.Equal(got, want) {
			t.Fatalf("basins %v", got)
		}
		near(t, "x in the first", r.Basins[0].Hi["x"], 0, 1e-9)
		near(t, "y in the second", r.Basins[1].Lo["y"], 2, 1e-9)
	}
}

func TestSweepKeepsTheBandsOfOneAttractorTogether(t *testing.T) {
	// The logistic map has at most one attractor: two chaotic bands at 3.6, a 2-cycle at 3.2.
	for _, rate := range []string{"3.6", "3.2"} {
		r := swept(t, "state x = 0.5\nx[n+1] = "+rate+"*x*(1 - x)", epidyn.SweepOptions{}, epidyn.Range{Name: "x", Lo: 0.011, Hi: 0.97, Count: 50})
		if len(r.Basins) != 1 || r.Basins[0].Cells != 50 {
			t.Errorf("r = %s: %+v", rate, r.Basins)
		}
	}
}

func TestSweepGivesTheSpectrum(t *testing.T) {
	const henon = "param a = 1.4\nstate x = -0.1\nstate y = -0.1\nx[n+1] = 1 - a*x^2 + y\ny[n+1] = 0.3*x"
	r := swept(t, henon, epidyn.SweepOptions{Spectrum: true}, epidyn.Range{Name: "a", Lo: 0.1, Hi: 1.4, Count: 40})
	first, second := sweepColumn(t, r, "lyapunov1").Values, sweepColumn(t, r, "lyapunov2").Values
	for cell := range first {
		near(t, "the sum of the exponents", first[cell]+second[cell], math.Log(0.3), 1e-3)
	}
	near(t, "the largest at a = 1.4", first[39], 0.419, 0.02)
}

func TestSweepRefusals(t *testing.T) {
	delta, beta := epidyn.Range{Name: "delta"}, epidyn.Range{Name: "beta", Lo: 0.1, Hi: 1}
	huge := []epidyn.Range{{Name: "delta", Count: math.MaxInt}, {Name: "beta", Lo: 0.1, Hi: 1, Count: math.MaxInt}}
	for want, options := range map[string]epidyn.SweepOptions{
		"--vary delta":         {},
		"limited to 33554432":  {Vary: huge},
		"limited to 134217728": {Vary: []epidyn.Range{{Name: "delta", Count: 1e6}}, Samples: 1000},
		"peak(I)":              {Vary: []epidyn.Range{delta, beta}, Of: []string{"I"}},
		"start values alone":   {Vary: []epidyn.Range{delta}, Of: []string{"basin"}},
		"belong to simulate":   {Vary: []epidyn.Range{delta}, Of: []string{"total(I)"}},
		"lyapunov":             {Vary: []epidyn.Range{delta}, Of: []string{"lyapunof"}},
		"whole numbers":        {Vary: []epidyn.Range{delta}, Steps: 0.5},
	} {
		if _, err := load(t, "sirs-treatment").Sweep(t.Context(), options); !errors.Is(err, epidyn.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("want an input error with %q, got %v", want, err)
		}
	}
}

func TestSweepStopsWithItsContext(t *testing.T) {
	for model, name := range map[string]string{"sirs-treatment": "delta", "two-strain": "beta2"} {
		ctx, cancel := context.WithCancel(t.Context())
		options := epidyn.SweepOptions{Vary: []epidyn.Range{{Name: name, Count: 100_000}}, Of: []string{"period"}, Transient: 100, Steps: 100}
		options.Progress = func(int, int) { cancel() }
		if _, err := load(t, model).Sweep(ctx, options); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", model, err)
		}
		cancel()
	}
}

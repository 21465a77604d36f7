package orbit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
)

const (
	closedSIR = `param beta = 0.5; param gamma = 0.1; state S = 0.99; state I = 0.01; state R = 0
		S' = -beta*S*I; I' = beta*S*I - gamma*I; R' = gamma*I`
	deepTrough = `param mu = 1/25550; state S = 99; state I = 1
		S' = mu*100 - 0.5*S*I/100 - mu*S; I' = (0.5*S/100 - 0.1 - mu)*I`
	robertson = `param a = 0.04; param b = 3e7; param c = 1e4; state x = 1; state y = 0; state z = 0
		x' = -a*x + c*y*z; y' = a*x - c*y*z - b*y^2; z' = b*y^2`
)

// sirPeak follows from the invariant S + I - (gamma/beta) log S.
var sirPeak = 1 - 0.2 + 0.2*math.Log(0.2/0.99)

func TestSmoothFlows(t *testing.T) {
	chain := "state x0 = 1; x0' = -x0"
	for k := 1; k <= 12; k++ {
		chain += fmt.Sprintf("; state x%d = 0; x%d' = x%d - x%d", k, k, k-1, k)
	}
	checkValues(t, []valuesCase{
		{"logistic", "state x = 0.1; x' = x*(1 - x)", "x", list(0, 0.3, 5), list(0.1, 1/(1+9*math.Exp(-0.3)), 1/(1+9*math.Exp(-5))), 0},
		{"through zero", "state x = 1; state y = 0; x' = y; y' = -x", "x", list(2, 20), list(math.Cos(2), math.Cos(20)), 0},
		{"all start at zero", "state x = 0; x' = 1e-20*t^6", "x", list(2), list(128e-20 / 7), 0},
		{"a chain of empty stages", chain, "x12", list(12), list(math.Pow(12, 12) * math.Exp(-12) / math.Gamma(13)), 0},
		{"a smooth pulse after a long rest", "state x = 1; x' = exp(-(t - 700)^2)", "x", list(1000), list(1 + math.Sqrt(math.Pi)), 0},
		{"an equation of rounding noise", "state x = 1; state y = 0; x' = -x; y' = (x + 0.1) - x - 0.1 - y", "y", list(20), list(0), 1e-12},
		{"dies out in finite time", "state x = 1; state y = 0; x' = -sqrt(x); y' = sqrt(x)", "y - 1e9*x", list(5), list(1), 0},
		{"no states", "param a = 2", "a*t", list(0, 3), list(0, 6), 0},
		{"a deep trough", deepTrough, "I", list(5000), list(2.30757e-110), 5e-6},
		{"Robertson x", robertson, "x", list(1e5), list(0.0178659211), 0},
		{"Robertson y", robertson, "y", list(1e5), list(7.27475147e-8), 0},
		{"Robertson z", robertson, "z", list(1e5), list(0.982134006), 0},
		{"stiff and forced", "state x = 2; x' = -1e7*(x - 2 - sin(t)) + cos(t)", "x", list(10), list(2 + math.Sin(10)), 0},
		{"conformable", "state x = 1; x' = -x; derivative conformable(alpha = 0.5)", "x", list(0, 4), list(1, math.Exp(-4)), 0},
		{"conformable and forced", "state x = 1; x' = t; derivative conformable(alpha = 0.5)", "x", list(4), list(1 + 8/1.5), 0},
		{"Caputo 0.5", "state y = 1; y' = -y; derivative caputo(alpha = 0.5)", "y", list(1), list(0.4275835762), 0},
		{"Caputo 0.8", "state y = 1; y' = -1.5*y; derivative caputo(alpha = 0.8)", "y", list(2), list(0.1355127155), 0},
		{"Caputo between mesh points", "state y = 1; y' = -y; derivative caputo(alpha = 0.5)", "y", list(0.01, 0.7, 3),
			list(halfOrderDecay(0.01), halfOrderDecay(0.7), halfOrderDecay(3)), 1e-6},
	})
}

// halfOrderDecay is the Mittag-Leffler function E_(1/2)(-sqrt(t)).
func halfOrderDecay(t float64) float64 { return math.Exp(t) * math.Erfc(math.Sqrt(t)) }

func TestSecondWaveAfterDeepTrough(t *testing.T) {
	m := parse(t, deepTrough)
	bothWays(t, m, Query{Peaks: graphs(t, m, "I")}, Run{From: 5000, To: 15000}, func(t *testing.T, o *Orbit) {
		near(t, "peak", list(o.Peaks[0].Value, o.Peaks[0].Time), list(4.5246, 11529), 5e-5)
		if o.Negative.Seen {
			t.Errorf("went negative: %+v", o.Negative)
		}
	})
}

func TestStiffMethodTakesOverOnlyWhereNeeded(t *testing.T) {
	for source, stiff := range map[string]bool{robertson: true, "state x = 1; state y = 0; x' = y/100; y' = -x/100": false} {
		bothWays(t, parse(t, source), Query{}, Run{To: 1e5}, func(t *testing.T, o *Orbit) {
			if o.Stiff != stiff || o.Status != Finished || (stiff && o.Steps > 5000) {
				t.Errorf("stiff %v, %v in %d steps", o.Stiff, o.Status, o.Steps)
			}
		})
	}
}

func TestSettling(t *testing.T) {
	m := parse(t, closedSIR)
	bothWays(t, m, Query{Peaks: graphs(t, m, "I", "R")}, Run{Settle: true}, func(t *testing.T, o *Orbit) {
		near(t, "peak", list(o.Peaks[0].Value), list(sirPeak), 1e-7)
		near(t, "final size", list(math.Log(o.State[0]/0.99)), list(-5*(1-o.State[0])), 1e-6)
		if o.Status != Finished || o.Peaks[0].AtEnd || !o.Peaks[1].AtEnd {
			t.Errorf("%v, peaks %+v", o.Status, o.Peaks)
		}
	})
	for source, want := range map[string]float64{
		"state x = 1e-30; x' = 0.01*x*(1 - x)":                     1,
		"state x = 1; x' = if(t < 5000, 0, 3 - x)":                 3,
		"state x = 0; state D = 0; x' = 2 - x; D' = x":             2,
		"state x = 0.1; x[n+1] = 2.5*x*(1 - x)":                    0.6,
		"state x = 0; state C = 0; x[n+1] = 1 + x/2; C[n+1] = C+x": 2,
	} {
		bothWays(t, parse(t, source), Query{}, Run{Settle: true}, func(t *testing.T, o *Orbit) {
			if near(t, source, o.State[:1], list(want), 1e-6); o.Status != Finished {
				t.Errorf("%s: %v", source, o.Status)
			}
		})
	}
	for _, source := range []string{"state x = 1; state y = 0; x' = y; y' = -x", "state x = 0.5; x[n+1] = 3.2*x*(1 - x)"} {
		bothWays(t, parse(t, source), Query{}, Run{Settle: true}, func(t *testing.T, o *Orbit) {
			if o.Status != Unsettled {
				t.Errorf("%s: %v", source, o.Status)
			}
		})
	}
}

// A second strain lies hidden for long after the first has died out, and then outdoes it.
func TestSettlingWaitsForLatePeak(t *testing.T) {
	m := parse(t, `state x = 1; state y = 1e-40; state z = 0; x' = -x; y' = 0.01*y*(1 - y/3)*(1 - z); z' = 1e-9*y*(1 - z)`)
	bothWays(t, m, Query{Peaks: graphs(t, m, "x + y")}, Run{Settle: true}, func(t *testing.T, o *Orbit) {
		near(t, "peak", list(o.Peaks[0].Value), list(3), 1e-6)
	})
}

func TestExtrema(t *testing.T) {
	m := parse(t, "state x = 1; state y = 0; x' = y; y' = -x")
	bothWays(t, m, Query{Extrema: graphs(t, m, "x")}, Run{From: 4, To: 13}, func(t *testing.T, o *Orbit) {
		var got []float64
		for _, e := range o.Extrema[0] {
			if got = append(got, e.Time, e.Value); e.Maximum != (e.Value > 0) {
				t.Errorf("wrong kind: %+v", e)
			}
		}
		near(t, "extrema", got, list(2*math.Pi, 1, 3*math.Pi, -1, 4*math.Pi, 1), 1e-7)
	})
}

// The period of a relaxation oscillation is (3 - 2 ln 2) mu + 7.014 mu^(-1/3), less terms of size log(mu)/mu.
func TestExtremaOfStiffOscillation(t *testing.T) {
	m := parse(t, "state x = 2; state y = 0; x' = y; y' = 1000*(1 - x^2)*y - x")
	bothWays(t, m, Query{Extrema: graphs(t, m, "x")}, Run{From: 100, To: 3000}, func(t *testing.T, o *Orbit) {
		if e := o.Extrema[0]; len(e) != 3 || o.Steps > 20000 {
			t.Errorf("extrema %+v in %d steps", e, o.Steps)
		} else {
			near(t, "period", list(e[2].Time-e[0].Time), list(1000*(3-2*math.Ln2)+0.7014), 1e-5)
		}
	})
}

func TestNoExtremaAtRest(t *testing.T) {
	m := parse(t, "state x = 0; state y = 1; x' = y - 3*x; y' = 2 - y")
	bothWays(t, m, Query{Extrema: m.StateSymbols()}, Run{To: 400}, func(t *testing.T, o *Orbit) {
		if len(o.Extrema[0])+len(o.Extrema[1]) > 0 {
			t.Errorf("extrema %+v", o.Extrema)
		}
	})
}

func TestTotals(t *testing.T) {
	for source, want := range map[string][]float64{
		"state x = 1; x' = -x":                                     {1 - math.Exp(-2), math.Exp(-2) - math.Exp(-60), math.Exp(-60) - math.Exp(-61)},
		"state x = 1; x[n+1] = x + 1":                              {3, 1827, 61},
		"state x = 1; x' = 0; discretize euler(h = 0.5)":           {1, 29, 0.5},
		"state x = 1; x' = 0; derivative conformable(alpha = 0.5)": {2, 58, 1},
		"state x = 0; x' = 1; derivative caputo(alpha = 1)":        {2, 1798, 60.5},
	} {
		m, sum := parse(t, source), expr.Fresh("sum")
		q := Query{Values: []expr.Expr{sum}, Totals: []Total{{sum, m.States[0].Symbol}}}
		bothWays(t, m, q, Run{Times: list(2, 60, 61)}, func(t *testing.T, o *Orbit) {
			near(t, source, list(o.Values[0][0], o.Values[1][0], o.Values[2][0]), want, 1e-6)
		})
	}
}

func TestFailuresAreNamed(t *testing.T) {
	for source, want := range map[string]string{
		"state x = 1; x' = x^2":                                                  "diverged at t = 1: x",
		"state x = 1; x' = 10*x":                                                 "diverged at t = 7",
		"state y = 1; state x = 1; y' = 0; x' = log(-x)":                         "undefined at t = 0: the equation of x",
		"state x = 1; x' = sqrt(2 - t)":                                          "undefined at t = 2",
		"state x = 2; x[n+1] = x^2":                                              "diverged at step 10: x = +Inf",
		"state x = 2; x[n+1] = log(x)":                                           "undefined at step 3: x = NaN",
		"state x = 1; state v = 0; x' = v; v' = -2; when x < 0: v = -v/2, x = 0": "switched without end at t = 3",
		"state x = 1; x' = x^2; derivative caputo(alpha = 1)":                    "diverged at t = 1.",
	} {
		m := parse(t, source)
		bothWays(t, m, Query{Values: m.StateSymbols()}, Run{Times: list(0, 100)}, func(t *testing.T, o *Orbit) {
			if err := o.Err(m); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", source, err, want)
			}
			if o.Reached != 1 || !math.IsNaN(o.Values[1][0]) {
				t.Errorf("%s: rows %v", source, o.Values)
			}
		})
	}
}

func TestExtremeTolerances(t *testing.T) {
	m := parse(t, closedSIR)
	for _, options := range []Options{{RTol: 1e-15}, {RTol: 1e-3}, {RTol: 1e-6, ATol: 1e-6}} {
		o, err := newSolver(t, m, Query{Peaks: graphs(t, m, "I")}, options).One(t.Context(), Run{Params: m.ParamValues(), To: 100})
		if err != nil || o.Status != Finished {
			t.Fatal(err, o.Status)
		}
		near(t, fmt.Sprint("the peak with ", options.RTol), list(o.Peaks[0].Value), list(sirPeak), 100*options.RTol)
	}
}

func TestWorkIsBounded(t *testing.T) {
	m := parse(t, "state x = 1; state y = 0; x' = y; y' = -x")
	o, err := newSolver(t, m, Query{}, Options{MaxSteps: 4000}).One(t.Context(), Run{To: 1e12})
	if err != nil || o.Status != Exhausted {
		t.Errorf("got %v, %v", o.Status, err)
	}
	bothWays(t, m, Query{}, Run{To: 1e12, MaxSteps: 500}, func(t *testing.T, o *Orbit) {
		if o.Status != Exhausted || o.Work < 500 || o.Work > 1000 {
			t.Errorf("got %v after %d", o.Status, o.Work)
		}
	})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newSolver(t, m, Query{}, Options{}).One(ctx, Run{To: 1e12}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := newSolver(t, m, Query{}, Options{}).One(t.Context(), Run{Times: list(2, 1)}); !errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}

func TestMaps(t *testing.T) {
	checkValues(t, []valuesCase{
		{"long", "state x = 0; x[n+1] = x + n", "x", list(3, 100000), list(3, 4999950000), 1e-15},
	})
	m := parse(t, "state x = 0; x[n+1] = x + 5000.5 - n")
	bothWays(t, m, Query{Peaks: m.StateSymbols()}, Run{To: 20000}, func(t *testing.T, o *Orbit) {
		near(t, "peak", list(o.Peaks[0].Time, o.Peaks[0].Value), list(5001, 5001*5001/2.), 0)
		if want := (Sighting{Seen: true, Time: 10003, Value: -5001.5}); o.Negative != want || o.End != 20000 {
			t.Errorf("negative %+v, end %v", o.Negative, o.End)
		}
	})
}

package epidyn_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
)

func ExampleModel_Sensitivity() {
	m, err := epidyn.Load("example:sis-saturated")
	if err != nil {
		panic(err)
	}
	result, err := m.Sensitivity(context.Background(), epidyn.SensitivityOptions{
		Vary: []epidyn.Range{{Name: "beta"}, {Name: "omega"}},
	})
	if err != nil {
		panic(err)
	}
	for _, index := range result.Indices {
		fmt.Printf("%s: %.4g\n", index.Parameter, *index.Local)
	}
	// Output:
	// beta: 1
	// omega: -0.8571
}

func sensitivityOf(t testing.TB, m *epidyn.Model, options epidyn.SensitivityOptions) *epidyn.SensitivityResult {
	t.Helper()
	result, err := m.Sensitivity(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

type sampledField func(epidyn.SensitivityIndex) (*float64, []float64)

func firstOf(i epidyn.SensitivityIndex) (*float64, []float64) { return i.First, i.FirstInterval }
func totalOf(i epidyn.SensitivityIndex) (*float64, []float64) { return i.Total, i.TotalInterval }
func prccOf(i epidyn.SensitivityIndex) (*float64, []float64)  { return i.PRCC, i.PRCCInterval }
func spearmanOf(i epidyn.SensitivityIndex) (*float64, []float64) {
	return i.Spearman, i.SpearmanInterval
}

// checkSampled wants each index within an absolute tolerance, and inside its own interval.
func checkSampled(t *testing.T, indices []epidyn.SensitivityIndex, field sampledField, tolerance float64, want ...float64) {
	t.Helper()
	for j, w := range want {
		got, interval := field(indices[j])
		if !(math.Abs(*got-w) <= tolerance && interval[0] <= *got && *got <= interval[1]) {
			t.Errorf("%s by %s = %.5f in %.5f, want %v", indices[j].Of, indices[j].Parameter, *got, interval, w)
		}
	}
}

func warnsOf(result *epidyn.SensitivityResult, text string) bool {
	return slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestSensitivityTwoStrainTable(t *testing.T) {
	want := map[string]set{
		"R0(I1)": {"B": 1, "omega": -0.996765703, "beta1": 1, "alpha": -0.5119664733, "mu": 0.5083722813, "sigma": -1.732059949,
			"omega1": -0.05679927684, "m": -0.09477132452, "r1": -0.8480695036},
		"R0(I2)": {"B": 1, "omega": -0.9967512882, "beta2": 1, "alpha": -0.5119664733, "mu": 0.5083722813, "sigma": -1.732059949,
			"omega2": -0.02234137841, "r2": -0.9773131414},
	}
	m := load(t, "two-strain")
	result := sensitivityOf(t, m, epidyn.SensitivityOptions{Of: []string{"R0(I1)", "R0(I2)"}})
	if len(result.Indices) != 26 {
		t.Fatalf("%d indices", len(result.Indices))
	}
	var formulas []string
	for _, index := range result.Indices {
		near(t, index.Of+" by "+index.Parameter, *index.Local, want[index.Of][index.Parameter], 1e-9)
		formulas = append(formulas, index.Formula)
	}
	for k, series := range simulate(t, m, epidyn.SimulateOptions{To: 1, Every: 1, Of: formulas}).Scenarios[0].Series {
		near(t, series.Name, series.Values[0], want[result.Indices[k].Of][result.Indices[k].Parameter], 1e-9)
	}
}

func TestLocalSensitivityAlongOrbit(t *testing.T) {
	// x = c t exp(-k t), which peaks at 1/k with c/(k e), and y = exp(-k t).
	m := load(t, "param c = 3\nparam k = 0.5\nstate x = 0\nstate y = 1\nx' = c*y - k*x\ny' = -k*y")
	result := sensitivityOf(t, m, epidyn.SensitivityOptions{
		Of: []string{"peak(x)", "peaktime(x)", "x(6)", "x/peak(x)"}, Vary: []epidyn.Range{{Name: "c"}, {Name: "k"}, {Name: "y"}}, To: 8, Every: 8,
	})
	nan := math.NaN()
	for k, want := range []float64{1, -1, 1, 0, -1, 0, 1, -3, 1, nan, nan, nan, 0, -3, 0} {
		index := result.Indices[k]
		if !math.IsNaN(want) {
			near(t, index.Of+" by "+index.Parameter, *index.Local, want, 1e-6)
		} else if !math.IsNaN(*index.Local) || !strings.Contains(index.Reason, "is 0") {
			t.Errorf("at the start: %v, %q", *index.Local, index.Reason)
		}
	}
}

func TestGlobalSensitivitySISSaturated(t *testing.T) {
	m, names := load(t, "sis-saturated"), []epidyn.Range{{Name: "beta"}, {Name: "eta"}, {Name: "omega"}}
	unit := []epidyn.Range{{Name: "beta", Hi: 1}, {Name: "eta", Hi: 1}, {Name: "omega", Hi: 1}}
	options := epidyn.SensitivityOptions{Method: "prcc", Vary: names, Samples: 20000}
	for spread, want := range map[float64][]float64{
		0.1: {0.9621, -0.9621, -0.9483, 0.5978, -0.5978, -0.5064},
		0.5: {0.9441, -0.9441, -0.9227, 0.5954, -0.5954, -0.4978},
		1:   {0.8369, -0.8369, -0.7586, 0.5766, -0.5766, -0.4391},
	} {
		options.Spread = spread
		result := sensitivityOf(t, m, options)
		checkSampled(t, result.Indices, prccOf, 0.01, want[:3]...)
		checkSampled(t, result.Indices, spearmanOf, 0.015, want[3:]...)
		if len(result.Warnings) > 0 || *result.Indices[0].P > 1e-100 {
			t.Errorf("p = %v, warnings %q", *result.Indices[0].P, result.Warnings)
		}
	}
	options.Spread, options.Of = 0.5, []string{"S(50)"}
	printed := load(t, "sis-saturated", set{"beta": 0.01})
	checkSampled(t, sensitivityOf(t, printed, options).Indices, prccOf, 0.01, -0.887, 0.891, 0.994)
	options.Vary, options.Of = unit, []string{"R0", "I(50)"}
	indices := sensitivityOf(t, m, options).Indices
	checkSampled(t, indices, spearmanOf, 0.015, 0.5826, -0.5826, -0.4255)
	checkSampled(t, indices, prccOf, 0.015, 0.8413, -0.8413, -0.7508, 0.932, -0.272, -0.893)

	indices = sensitivityOf(t, m, epidyn.SensitivityOptions{Method: "sobol", Vary: names, Spread: 0.5}).Indices
	checkSampled(t, indices, firstOf, 0.002, 0.2945833753, 0.3701638056, 0.254355443)
	checkSampled(t, indices, totalOf, 0.002, 0.3488461926, 0.4298648948, 0.3044058353)
}

func ishigami(t testing.TB, options epidyn.SensitivityOptions) *epidyn.SensitivityResult {
	m := load(t, "param x1 = 1\nparam x2 = 1\nparam x3 = 1\nlet y = sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)")
	options.Of = []string{"y"}
	for _, name := range []string{"x1", "x2", "x3"} {
		options.Vary = append(options.Vary, epidyn.Range{Name: name, Lo: -math.Pi, Hi: math.Pi})
	}
	return sensitivityOf(t, m, options)
}

func TestSensitivityIshigami(t *testing.T) {
	first, total := []float64{0.313905, 0.442411, 0}, []float64{0.557589, 0.442411, 0.243684}
	indices := ishigami(t, epidyn.SensitivityOptions{Method: "sobol", Samples: 16384}).Indices
	checkSampled(t, indices, firstOf, 0.003, first...)
	checkSampled(t, indices, totalOf, 0.003, total...)

	misses := 0
	for seed := range uint64(40) {
		for j, index := range ishigami(t, epidyn.SensitivityOptions{Method: "sobol", Samples: 256, Settings: epidyn.Settings{Seed: seed + 1}}).Indices {
			if first[j] < index.FirstInterval[0] || first[j] > index.FirstInterval[1] || total[j] < index.TotalInterval[0] || total[j] > index.TotalInterval[1] {
				misses++
			}
		}
	}
	if misses > 6 {
		t.Errorf("the intervals miss the truth in %d of 120 cases", misses)
	}

	ranked := ishigami(t, epidyn.SensitivityOptions{Method: "prcc"})
	if x2 := ranked.Indices[1]; math.Abs(*x2.PRCC) > 0.08 || !x2.NotMonotone || !warnsOf(ranked, "not monotone in x1, x2") {
		t.Errorf("PRCC %v, warnings %q", *x2.PRCC, ranked.Warnings)
	}
}

// For a parameter without effect, p is uniform and the interval holds 0 in 95% of samples.
func TestPRCCIsCalibrated(t *testing.T) {
	m := load(t, "param a = 1\nparam b = 1\nparam idle = 1\nlet y = a*b")
	significant, missed := 0, 0
	for seed := range uint64(300) {
		idle := sensitivityOf(t, m, epidyn.SensitivityOptions{Method: "prcc", Of: []string{"y"}, Samples: 60, Settings: epidyn.Settings{Seed: seed + 1}}).Indices[2]
		if *idle.P < 0.05 {
			significant++
		}
		if idle.PRCCInterval[0] > 0 || idle.PRCCInterval[1] < 0 {
			missed++
		}
	}
	if significant < 6 || significant > 26 || missed < 6 || missed > 26 {
		t.Errorf("of 300, %d are significant and %d intervals miss 0; want about 15", significant, missed)
	}
}

func TestSobolOverTime(t *testing.T) {
	// x = 1 + (a + 2 b) t has the shares 1/5 and 4/5 at every t > 0.
	m := load(t, "param a = 1\nparam b = 1\nstate x = 1\nx' = a + 2*b")
	options := epidyn.SensitivityOptions{Method: "sobol", Of: []string{"x"}, To: 2, Every: 1, Samples: 1024}
	result := sensitivityOf(t, m, options)
	if start := result.Indices[0]; !math.IsNaN(*start.First) || !math.IsNaN(*start.Total) || !strings.Contains(start.Reason, "does not vary") {
		t.Errorf("at the start: %v, %q", *start.First, start.Reason)
	}
	checkSampled(t, result.Indices[2:], firstOf, 0.002, 0.2, 0.8, 0.2, 0.8)
	if result.Spread != 0.2 || result.Parameters[0].Lo != 0.8 || result.Parameters[0].Hi != 1.2 {
		t.Errorf("ranges %v", result.Parameters)
	}
	for _, threads := range []int{1, 5} {
		options.Threads = threads
		if !reflect.DeepEqual(sensitivityOf(t, m, options).Indices[2:], result.Indices[2:]) {
			t.Errorf("%d threads give another answer", threads)
		}
	}
}

func TestSensitivityRangesAndFailures(t *testing.T) {
	m := load(t, "param a = 0.9 in 0..1\nparam b = 1\nparam off = 0\nstate x = 1\nx' = b*x^2")
	result := sensitivityOf(t, m, epidyn.SensitivityOptions{Method: "prcc", Of: []string{"x(1)"}, Samples: 100})
	if result.Failed != 50 || !warnsOf(result, "no value in 50 of 100 runs (the orbit diverged)") {
		t.Errorf("%d failed, warnings %q", result.Failed, result.Warnings)
	}
	checkSampled(t, result.Indices, prccOf, 1e-6, 0, 1)
	if len(result.Parameters) != 2 || result.Parameters[0].Hi != 1 || !warnsOf(result, "off: held fixed") {
		t.Errorf("ranges %v, warnings %q", result.Parameters, result.Warnings)
	}

	result = sensitivityOf(t, m, epidyn.SensitivityOptions{Method: "sobol", Of: []string{"log10(b)"}, Vary: []epidyn.Range{{Name: "b", Lo: 1, Hi: 1e6, Log: true}}})
	near(t, "the mean logarithm", result.Responses[0].Value, 3, 1e-4)
}

func TestSensitivityRefusals(t *testing.T) {
	for want, options := range map[string]epidyn.SensitivityOptions{
		"the methods are":      {Method: "morris"},
		"at least 17":          {Method: "prcc", Samples: 5},
		"past the limit":       {Method: "sobol", Samples: math.MaxInt},
		"draws its own values": {Method: "prcc", Vary: []epidyn.Range{{Name: "beta", Values: []float64{1, 2}}}},
		"twice":                {Vary: []epidyn.Range{{Name: "beta"}, {Name: "β"}}},
		"raise --every":        {Method: "sobol", Of: []string{"I"}, To: 1e4, Every: 1},
	} {
		_, err := load(t, "sis-saturated").Sensitivity(t.Context(), options)
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkSobolOfPeak(b *testing.B) {
	m := load(b, "two-strain")
	for b.Loop() {
		sensitivityOf(b, m, epidyn.SensitivityOptions{Method: "sobol", Of: []string{"peak(I2)"}, To: 365, Samples: 16384})
	}
}

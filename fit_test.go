package epidyn_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/testenv"
)

const schoolModel = `# Influenza in a boarding school
param beta  = 0.001  "transmission"  # a guess
param gamma = 0.2
state S = 762
state I = 1
infected I
S' = -beta*S*I
I' = beta*S*I - gamma*I
`

// inBed is the boys in bed on days 1 to 14 (British Medical Journal 1978, 1:578).
var inBed = []float64{3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4}

// dailyData makes a file with the columns day, y, y2 and so on.
func dailyData(firstDay int, columns ...[]float64) epidyn.Data {
	text := "day,y"
	for i := range columns[1:] {
		text += fmt.Sprint(",y", i+2)
	}
	for row := range columns[0] {
		text += fmt.Sprint("\n", firstDay+row)
		for _, column := range columns {
			text += fmt.Sprint(",", column[row])
		}
	}
	return epidyn.Data{Name: "data.csv", Content: []byte(text)}
}

func observing(expressions ...string) []epidyn.Observation {
	observations := []epidyn.Observation{{Column: "y", Expression: expressions[0]}}
	for i, expression := range expressions[1:] {
		observations = append(observations, epidyn.Observation{Column: fmt.Sprint("y", i+2), Expression: expression})
	}
	return observations
}

func schoolOptions() epidyn.FitOptions {
	return epidyn.FitOptions{Data: dailyData(1, inBed), Free: []string{"beta", "gamma"}, Observe: observing("I"), Start: "0"}
}

func mustFit(t testing.TB, m *epidyn.Model, options epidyn.FitOptions) *epidyn.FitResult {
	t.Helper()
	result, err := m.Fit(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantEstimates(t *testing.T, r *epidyn.FitResult, tolerance float64, want ...float64) {
	t.Helper()
	for i, e := range r.Estimates {
		near(t, e.Name, e.Value, want[i], tolerance)
	}
}

func wantInterval(t *testing.T, e epidyn.Estimate, want [2]float64) {
	t.Helper()
	for side := range want {
		if !(math.Abs(e.Interval[side]-want[side]) <= 1e-3*(want[1]-want[0])) || !e.Identifiable {
			t.Errorf("%+v: want the interval %v", e, want)
		}
	}
}

func fitWarns(r *epidyn.FitResult, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(warning string) bool { return strings.Contains(warning, words) })
}

func ExampleModel_Fit() {
	m, _ := epidyn.Parse("flu.epi", []byte(schoolModel))
	fit, _ := m.Fit(context.Background(), epidyn.FitOptions{
		Data:    epidyn.Data{Name: "flu.csv", Content: []byte("day,in bed\n1,3\n2,8\n3,26\n4,76\n5,225\n6,298\n7,258\n8,233\n9,189\n10,128\n11,68\n12,29\n13,14\n14,4\n")},
		Free:    []string{"beta", "gamma"},
		Observe: []epidyn.Observation{{Column: "in bed", Expression: "I"}},
		Start:   "0",
	})
	for _, e := range fit.Estimates {
		fmt.Printf("%s = %.4g\n", e.Name, e.Value)
	}
	// Output:
	// beta = 0.002188
	// gamma = 0.4435
}

func TestFitBoardingSchoolFromAnyGuess(t *testing.T) {
	for _, guess := range []set{{}, {"beta": 1e-9}, {"beta": 1, "gamma": 1e-4}, {"beta": 1e-6, "gamma": 50}, {"beta": 300, "gamma": 100}} {
		r := mustFit(t, load(t, schoolModel, guess), schoolOptions())
		wantEstimates(t, r, 3e-6, 0.00218771, 0.443450)
		near(t, "sum of squares", r.SSE, 4121.9415, 2e-8)
	}
}

// The expected values come from SciPy: odeint, the densities of scipy.stats, Nelder-Mead, and
// profiles by Brent's method.
func TestFitNoiseModels(t *testing.T) {
	for noise, want := range map[string]struct {
		beta, gamma, aic float64
		betas, r0s       [2]float64
	}{
		"normal":    {0.00218771, 0.443450, 125.320590, [2]float64{0.00211765, 0.00226073}, [2]float64{3.508070, 4.036711}},
		"lognormal": {0.00232746, 0.601794, 129.736703, [2]float64{0.00218134, 0.00247918}, [2]float64{2.471264, 3.591806}},
		"poisson":   {0.00221420, 0.476116, 156.578154, [2]float64{0.00217529, 0.00225381}, [2]float64{3.398205, 3.708266}},
		"negbin":    {0.00226296, 0.541046, 127.670027, [2]float64{0.00213077, 0.00241232}, [2]float64{2.696944, 3.807888}},
	} {
		t.Run(noise, func(t *testing.T) {
			options := schoolOptions()
			options.Noise = noise
			r := mustFit(t, load(t, schoolModel), options)
			wantEstimates(t, r, 1e-5, want.beta, want.gamma)
			near(t, "AIC", r.AIC, want.aic, 1e-7)
			wantInterval(t, r.Estimates[0], want.betas)
			if len(r.Derived) != 1 {
				t.Fatalf("derived %+v, want R0", r.Derived)
			}
			wantInterval(t, r.Derived[0], want.r0s)
			if overdispersed := fitWarns(r, "--noise negbin"); overdispersed != (noise == "poisson") {
				t.Errorf("warnings %q", r.Warnings)
			}
		})
	}
}

// For y = a + b x with x = -2..2, the textbook gives a = 3, b = 0.8, s² = 1.2 and t(3) = 3.182446.
func TestFitMatchesLinearRegression(t *testing.T) {
	m := load(t, "param a = -1\nparam b = -1\nstate x = -2\nx' = 1\n")
	r := mustFit(t, m, epidyn.FitOptions{Data: dailyData(0, []float64{1, 3, 2, 5, 4}), Free: []string{"a", "b"},
		Observe: observing("a + b*x"), Of: []string{"a - 4*b"}, Forecast: 1})
	around := func(centre, variance float64) [2]float64 {
		return [2]float64{centre - 3.182446*math.Sqrt(variance), centre + 3.182446*math.Sqrt(variance)}
	}
	wantEstimates(t, r, 1e-7, 3, 0.8)
	wantInterval(t, r.Estimates[0], around(3, 1.2/5))
	wantInterval(t, r.Estimates[1], around(0.8, 1.2/10))
	wantInterval(t, r.Derived[0], around(-0.2, 1.2/5+16*1.2/10))
	near(t, "standard error", r.Estimates[1].StandardError, math.Sqrt(1.2/10), 1e-6)
	near(t, "correlation", r.Correlations[0][1], 0, 1e-9)
	next := r.Series[0].Forecast[0]
	near(t, "forecast", next.Fitted, 5.4, 1e-7)
	near(t, "band", next.Confidence[1], around(5.4, 1.2*(0.2+0.9))[1], 1e-4)
	near(t, "band for new data", next.Prediction[1], around(5.4, 1.2*(1+0.2+0.9))[1], 1e-4)
}

func TestFitEarlyGrowthLeavesR0Open(t *testing.T) {
	r := mustFit(t, load(t, "sir", set{"N": 1.4e9, "I0": 45}), epidyn.FitOptions{
		Data: dailyData(0, []float64{45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515}),
		Free: []string{"beta", "gamma"}, Observe: observing("I"), Of: []string{"beta - gamma"}})
	r0, growth := r.Derived[0], r.Derived[len(r.Derived)-1]
	near(t, "growth rate", growth.Value, 0.4173, 1.2e-4)
	if r0.Identifiable || r0.Interval[0] > 1.4 || r0.Interval[1] < 42 || !growth.Identifiable || !fitWarns(r, "not identifiable") {
		t.Errorf("derived %+v, warnings %q", r.Derived, r.Warnings)
	}
	if r.Estimates[0].Identifiable || r.Estimates[1].Identifiable {
		t.Errorf("estimates %+v", r.Estimates)
	}
}

func TestFitFindsWhatOnlyAProductDetermines(t *testing.T) {
	m := load(t, strings.ReplaceAll(schoolModel, "beta*", "contacts*beta*")+"param contacts = 2\nparam unused = 1\n")
	options := schoolOptions()
	options.Free, options.Of = []string{"beta", "gamma", "contacts", "unused"}, []string{"contacts*beta"}
	r := mustFit(t, m, options)
	wantEstimates(t, r, 1e-5, 0.00218771/2, 0.443450, 2, 1)
	for i, e := range slices.Concat(r.Estimates, r.Derived) {
		if want := i == 1 || i >= 4; e.Identifiable != want {
			t.Errorf("%+v", e)
		}
	}
}

func turkeyOptions(t testing.TB, file string) epidyn.FitOptions {
	data, err := epidyn.LoadData(testenv.Shared(t, "data/cases/"+file))
	if err != nil {
		t.Fatal(err)
	}
	return epidyn.FitOptions{Data: data, Free: []string{"beta1", "beta2", "m"}, From: "2021-12-21", To: "2022-01-31", Start: "2021-12-20",
		Observe: []epidyn.Observation{{Column: "new_cases", Expression: "incidence"}}}
}

func TestFitTwoStrainsInTurkey(t *testing.T) {
	wide := turkeyOptions(t, "jhu_confirmed_global_wide.csv")
	wide.Where, wide.Observe[0].Difference = []epidyn.RowCondition{{Column: "Country/Region", Value: "Turkey"}}, true
	for _, options := range []epidyn.FitOptions{turkeyOptions(t, "turkey_daily_cc0.csv"), wide} {
		r := mustFit(t, load(t, "two-strain"), options)
		wantEstimates(t, r, 2e-5, 1.867275e-9, 4.379283e-9, 0.261851)
		near(t, "sum of squares", r.SSE, 3.39801817e9, 1e-8)
	}
	// Rates as if the states were fractions: very stiff, and near a false minimum with one strain.
	stiff := load(t, "two-strain", set{"beta1": 0.3, "beta2": 0.5, "m": 0.1})
	near(t, "sum of squares from a stiff guess", mustFit(t, stiff, wide).SSE, 3.39801817e9, 1e-8)
}

func BenchmarkFitTwoStrains(b *testing.B) {
	m, options := load(b, "two-strain"), turkeyOptions(b, "turkey_daily_cc0.csv")
	for b.Loop() {
		mustFit(b, m, options)
	}
}

func tabulate(first, count int, f func(t float64) float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = f(float64(first + i))
	}
	return values
}

// Each data set is a closed-form solution.
func TestFitRecoversExactSolutions(t *testing.T) {
	const decay = "param k = 1\nstate x = 10\nx' = -k*x\n"
	solution := func(t float64) float64 { return 80 * math.Exp(-0.3*t) }
	lost := func(t float64) float64 { return solution(t-1) - solution(t) }
	running := func(t float64) float64 { return 500 + 80 - solution(t) }
	for name, c := range map[string]struct {
		model   string
		options epidyn.FitOptions
		want    []float64
	}{
		"start value": {decay, epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, solution)), Observe: observing("x")}, nil},
		"totals":      {decay, epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, lost)), Observe: observing("total(k*x)")}, nil},
		"late totals": {decay, epidyn.FitOptions{Data: dailyData(4, tabulate(4, 8, lost)), Observe: observing("total(k*x)"), Start: "0"}, nil},
		"differenced": {decay, epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, running)),
			Observe: []epidyn.Observation{{Column: "y", Expression: "total(k*x)", Difference: true}}}, nil},
		"cumulative": {decay, epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, running)),
			Observe: []epidyn.Observation{{Column: "y", Expression: "total(k*x)", Cumulative: true}}}, nil},
		"two columns with blanks": {decay, epidyn.FitOptions{Noise: "weighted", Observe: observing("x", "total(k*x)"), Start: "0",
			Data: dailyData(1, tabulate(1, 6, solution), []float64{lost(1), math.NaN(), math.NaN(), lost(4), lost(5), lost(6)})}, nil},
		"with a quantity": {decay, epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, func(t float64) float64 { return solution(t) * solution(2) })),
			Observe: observing("x*x(2)")}, nil},
		"map": {"param k = 0.9\nstate x = 10\nx[n+1] = k*x\n",
			epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, solution)), Observe: observing("x")}, []float64{math.Exp(-0.3), 80}},
		"discretised": {decay + "discretize euler(h = 0.25)\n",
			epidyn.FitOptions{Data: dailyData(0, tabulate(0, 8, solution)), Observe: observing("x")}, []float64{4 * (1 - math.Exp(-0.3/4)), 80}},
		"day of an event": {"param k = 3\nparam r = 0\nstate x = 10\nx' = -r*x\nwhen t >= k: r = 0.3\n",
			epidyn.FitOptions{Data: dailyData(0, tabulate(0, 14, func(t float64) float64 { return solution(max(t-6.4, 0)) })), Observe: observing("x")}, []float64{6.4, 80}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.want == nil {
				c.want = []float64{0.3, 80}
			}
			c.options.Free = []string{"k", "x"}
			r := mustFit(t, load(t, c.model), c.options)
			wantEstimates(t, r, 1e-7, c.want...)
			if !r.Estimates[0].Identifiable || !r.Estimates[1].Start || len(r.Warnings) > 0 {
				t.Errorf("estimates %+v, warnings %q", r.Estimates, r.Warnings)
			}
		})
	}
}

func TestFitKeepsToBounds(t *testing.T) {
	options := schoolOptions()
	options.Bounds = []epidyn.Range{{Name: "gamma", Lo: 0.1, Hi: 0.4}}
	r := mustFit(t, load(t, schoolModel), options)
	near(t, "gamma", r.Estimates[1].Value, 0.4, 1e-14)
	if r.Estimates[1].Interval[1] != 0.4 || !fitWarns(r, "gamma ended at its bound") {
		t.Errorf("estimates %+v, warnings %q", r.Estimates, r.Warnings)
	}
}

func TestFittedSourceKeepsComments(t *testing.T) {
	r := mustFit(t, load(t, schoolModel), schoolOptions())
	if !strings.HasPrefix(r.Source, "# Influenza in a boarding school\nparam beta  = 0.0021877") || !strings.Contains(r.Source, `"transmission"  # a guess`) {
		t.Errorf("got\n%s", r.Source)
	}
}

func TestFitIsTheSameOnAnyNumberOfThreads(t *testing.T) {
	one, many := schoolOptions(), schoolOptions()
	one.Threads, many.Threads = 1, 5
	m := load(t, schoolModel)
	if a, b := mustFit(t, m, one).Estimates, mustFit(t, m, many).Estimates; !slices.Equal(a, b) {
		t.Errorf("%+v\n%+v", a, b)
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	for want, change := range map[string]func(*epidyn.FitOptions){
		"too few data points":    func(o *epidyn.FitOptions) { o.To = "1" },
		"did you mean gamma":     func(o *epidyn.FitOptions) { o.Free = []string{"gama"} },
		"names beta twice":       func(o *epidyn.FitOptions) { o.Free = []string{"beta", "β"} },
		"name what to fit":       func(o *epidyn.FitOptions) { o.Free = nil },
		"what the data measure":  func(o *epidyn.FitOptions) { o.Observe = nil },
		"--observe":              func(o *epidyn.FitOptions) { o.Observe = observing("J") },
		"unknown noise":          func(o *epidyn.FitOptions) { o.Noise = "pink" },
		"--level":                func(o *epidyn.FitOptions) { o.Level = 95 },
		"the limit is":           func(o *epidyn.FitOptions) { o.Forecast = 1e9 },
		"row 3: y is 0 at 2":     func(o *epidyn.FitOptions) { o.Noise, o.Data = "lognormal", dailyData(1, []float64{1, 0, 3, 4}) },
		"row 4: y is -3 at 3":    func(o *epidyn.FitOptions) { o.Noise, o.Data = "poisson", dailyData(1, []float64{1, 0, -3, 4}) },
		"S, which is not free":   func(o *epidyn.FitOptions) { o.Bounds = []epidyn.Range{{Name: "S", Hi: 1}} },
		`columns are "day", "y"`: func(o *epidyn.FitOptions) { o.Observe[0].Column = "cases" },
	} {
		options := schoolOptions()
		change(&options)
		_, err := load(t, schoolModel).Fit(t.Context(), options)
		if !errors.Is(err, epidyn.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := load(t, schoolModel+"discretize euler(h = 0.3)\n").Fit(t.Context(), schoolOptions())
	if !errors.Is(err, epidyn.ErrInput) || !strings.Contains(err.Error(), "between two steps") {
		t.Errorf("got %v", err)
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := load(t, schoolModel).Fit(ctx, schoolOptions()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

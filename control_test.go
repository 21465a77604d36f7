package epidyn_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
)

func ExampleModel_Control() {
	m, _ := epidyn.Load("example:sirs-treatment")
	m, _ = m.With(epidyn.Changes{Set: map[string]float64{"delta": 3.78}})
	result, _ := m.Control(context.Background(), epidyn.ControlOptions{Method: "hybrid"})
	fmt.Printf("%v < alpha < %.10f\n", result.Stable[0].Lo, result.Stable[0].Hi)
	// Output: 0 < alpha < 0.9990705479
}

func controlled(t *testing.T, m *epidyn.Model, options epidyn.ControlOptions) *epidyn.ControlResult {
	t.Helper()
	result, err := m.Control(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func leadingModulus(o *epidyn.ControlOrbit) float64 {
	return math.Hypot(o.Eigenvalues[0].Re, o.Eigenvalues[0].Im)
}

func TestHybridControlOnEitherSideOfItsLimit(t *testing.T) {
	m := load(t, "sirs-treatment", set{"delta": 3.78})
	for alpha, modulus := range map[float64]float64{0.9995: 1.000357497, 0.98: 0.9843085822} {
		r := controlled(t, m, epidyn.ControlOptions{Gain: []float64{alpha}})
		near(t, "modulus", leadingModulus(r.After), modulus, 1e-9)
		if fails := modulus > 1; math.IsNaN(r.Settled) != fails || (len(r.Warnings) > 0) != fails {
			t.Errorf("alpha = %v: settled at %v, warnings %q", alpha, r.Settled, r.Warnings)
		}
	}
}

const chaoticLogistic = "param r = 3.9\nstate x = 0.3\nx[n+1] = r*x*(1 - x)"

// The fixed point has the eigenvalue 2 - r, and a change of r moves the next state by (r - 1)/r².
func TestControlOfTheLogisticMap(t *testing.T) {
	m := load(t, chaoticLogistic)
	near(t, "alpha", controlled(t, m, epidyn.ControlOptions{}).Stable[0].Hi, 2/2.9, 1e-12)
	for method, push := range map[string]float64{"feedback": 1, "ogy": 2.9 / 3.9 / 3.9} {
		r := controlled(t, m, epidyn.ControlOptions{Method: method})
		near(t, method+" from", r.Stable[0].Lo, -2.9/push, 1e-12)
		near(t, method+" to", r.Stable[0].Hi, -0.9/push, 1e-12)
		after := r.After.State["x"]
		near(t, method+" end", after[len(after)-1], 1-1/3.9, 1e-3)
	}
}

// Each corner of the triangle of gains puts both eigenvalues at 1 or -1.
func TestFeedbackTriangle(t *testing.T) {
	m := load(t, "sirs-treatment", set{"delta": 4.5})
	r := controlled(t, m, epidyn.ControlOptions{Method: "feedback"})
	if len(r.Region["k_S"]) != 3 || len(r.Conditions) != 3 {
		t.Fatalf("region %v, conditions %v", r.Region, r.Conditions)
	}
	for corner := range 3 {
		gain := []float64{r.Region["k_S"][corner], r.Region["k_I"][corner]}
		for _, value := range controlled(t, m, epidyn.ControlOptions{Method: "feedback", Gain: gain}).After.Eigenvalues {
			near(t, "|Re λ|", math.Abs(value.Re), 1, 1e-6)
		}
	}
}

func TestControlledModelReadsBackAndIsStable(t *testing.T) {
	const closed = "param beta = 0.3\nstate S = 990\nstate I = 10\nstate R = 0\ninfected I\nlet N = S + I + R\n" +
		"S -> I : beta*S*I/N*(1 + 40*I/N)\nI -> R : 0.2*I\nR -> S : 0.02*R"
	rk4, err := load(t, "sirs-treatment", set{"delta": 8}).With(epidyn.Changes{Discretize: "rk4(h = delta)"})
	if err != nil {
		t.Fatal(err)
	}
	setH := set{"B": 0.001, "omega": 0.001, "beta1": 6, "beta2": 2, "alpha": 0.1, "mu": 0.005, "delta": 1, "sigma": 0.7,
		"omega1": 0.001, "omega2": 0.05, "m": 0.2, "r1": 1, "r2": 0.5, "S": 0.093, "V": 0.358, "I1": 0.0077, "I2": 0.0102, "R": 0.0128}
	for _, c := range []struct {
		model   *epidyn.Model
		options epidyn.ControlOptions
	}{
		{load(t, "sir-vaccination", set{"A": 5.5}), epidyn.ControlOptions{Method: "ogy", Through: "A"}},
		{load(t, "si-conformable", set{"h": 1.5}), epidyn.ControlOptions{Method: "hybrid"}}, // it has an alpha of its own
		{rk4, epidyn.ControlOptions{Method: "hybrid"}},
		{load(t, closed), epidyn.ControlOptions{Through: "beta"}},
		{load(t, "two-strain", setH), epidyn.ControlOptions{Target: "interior"}},
	} {
		r := controlled(t, c.model, c.options)
		if math.IsNaN(r.Settled) {
			t.Fatalf("%s does not settle: %s %q", r.Method, r.Reason, r.Warnings)
		}
		again := controlled(t, load(t, r.Model), epidyn.ControlOptions{Target: c.options.Target, Method: "feedback"})
		near(t, "modulus", leadingModulus(&again.Before), leadingModulus(r.After), 1e-7)
	}
}

// Host and parasitoid coexist where H = P/(1 - exp(-a P)), and not at the larger H = 20, P = 0.
func TestControlPrefersCoexistence(t *testing.T) {
	m := load(t, "state H = 10\nstate P = 2\nH[n+1] = H*exp(1.5*(1 - H/20) - 0.2*P)\nP[n+1] = H*(1 - exp(-0.2*P))")
	target := controlled(t, m, epidyn.ControlOptions{}).Target
	near(t, "H", target["H"], target["P"]/-math.Expm1(-0.2*target["P"]), 1e-12)
}

func TestControlSaysWhyNoGainWorks(t *testing.T) {
	for reason, c := range map[string]struct {
		model   *epidyn.Model
		options epidyn.ControlOptions
	}{
		"real part of at least 1":       {load(t, "sirs-treatment"), epidyn.ControlOptions{Target: "dfe"}},
		"does not move the equilibrium": {load(t, "sirs-treatment", set{"delta": 4.5}), epidyn.ControlOptions{Method: "ogy", Through: "delta"}},
		"S has no effect on the mode":   {load(t, "sirs-treatment"), epidyn.ControlOptions{Method: "feedback", Target: "dfe", Through: "S"}},
	} {
		if r := controlled(t, c.model, c.options); len(r.Stable) > 0 || !strings.Contains(r.Reason, reason) {
			t.Errorf("want %q, got %v and %q", reason, r.Stable, r.Reason)
		}
	}
}

func TestControlRefusesBadInput(t *testing.T) {
	for _, c := range []struct {
		model   string
		options epidyn.ControlOptions
		want    string
	}{
		{"sirs-treatment", epidyn.ControlOptions{Method: "pid"}, "must be hybrid"},
		{"two-strain", epidyn.ControlOptions{Method: "ogy"}, "is for maps"},
		{"sirs-treatment", epidyn.ControlOptions{Gain: []float64{2}}, "0 < α <= 1"},
		{"sirs-treatment", epidyn.ControlOptions{Method: "feedback", Gain: []float64{2}}, "needs 2 numbers"},
		{"sirs-treatment", epidyn.ControlOptions{Method: "ogy", Through: "S"}, "that is a state"},
		{"sirs-treatment", epidyn.ControlOptions{Method: "ogy", Through: "bta"}, "bta"},
		{"sirs-treatment", epidyn.ControlOptions{Target: "7"}, "2 were found"},
		{"two-strain", epidyn.ControlOptions{Target: "only(I1)"}, "no only(I1) equilibrium"},
		{"sirs-treatment", epidyn.ControlOptions{Steps: 1e9}, "--steps"},
		{"state x = 1\nx' = 0", epidyn.ControlOptions{}, "nothing to control"},
		{"state x = 1\nx' = sin(t) - x", epidyn.ControlOptions{}, "--freeze"},
	} {
		if _, err := load(t, c.model).Control(t.Context(), c.options); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: want an input error with %q, got %v", c.options, c.want, err)
		}
	}
}

package quantity

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

func parse(t testing.TB, text string) *model.Model {
	t.Helper()
	m, err := model.Parse("test.epi", text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func compile(t testing.TB, m *model.Model, texts ...string) *Set {
	t.Helper()
	s, err := Compile(m, texts, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance*math.Max(math.Abs(want), 1e-3) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// checkAgainst compares each quantity with a formula: at one point, at many, and in its gradient.
func checkAgainst(t *testing.T, m *model.Model, tolerance float64, formulas map[string]string) {
	t.Helper()
	for text, formula := range formulas {
		s := compile(t, m, text, formula)
		values, gradients, err := s.Gradient(t.Context(), Point{Params: m.ParamValues()})
		if err != nil || math.IsNaN(values[0].X) {
			t.Errorf("%s: %v, %v", text, err, values)
			continue
		}
		near(t, text, values[0].X, values[1].X, tolerance)
		for i, p := range m.Params {
			unit := values[1].X / p.Value
			near(t, "elasticity of "+text+" by "+p.Name, gradients[0][i]/unit, gradients[1][i]/unit, 100*tolerance)
		}
		table, err := s.Many(t.Context(), fewPoints+2, func(i int, pt Point) { pt.Params[i%len(pt.Params)] *= 1 + float64(i)/2000 })
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range table.Values[0] {
			near(t, text+" in bulk", got, table.Values[1][i], tolerance)
		}
	}
}

const chain = `
param a = 0.5
param b = 0.2
param x0 = 3
state x = x0
state y = 0
let both = x + y
x' = -a*x
y' = a*x - b*y
`

func TestOrbitQuantitiesOfADecayChain(t *testing.T) {
	checkAgainst(t, parse(t, chain), 1e-6, map[string]string{
		"x(2)":                "x0*exp(-2*a)",
		"both(1.5)":           "x0*(a*exp(-1.5*b) - b*exp(-1.5*a))/(a - b)",
		"peaktime(y)":         "log(a/b)/(a - b)",
		"peak(y)/x(0)":        "(b/a)^(b/(a - b))",
		"elasticity(x(2), a)": "-2*a",
	})
}

func TestStartsCanBeOverridden(t *testing.T) {
	m := parse(t, chain)
	s := compile(t, m, "x(2) + y(0)")
	table, err := s.Many(t.Context(), 3, func(i int, pt Point) {
		if pt.Params[2] = 4; i > 0 {
			pt.Starts[1] = float64(i)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range table.Values[0] {
		near(t, "x(2) + y(0)", got, 4/math.E+float64(i), 1e-7)
	}
	_, gradients, _ := s.Gradient(t.Context(), Point{m.ParamValues(), []float64{math.NaN(), 1}})
	near(t, "by x0", gradients[0][2], 1/math.E, 1e-7)
}

func TestLogisticMapAttractor(t *testing.T) {
	m := parse(t, "param r = 2.5\nstate x = 0.3\nx[n+1] = r*x*(1 - x)")
	rates := []float64{2.5, 3.2, 5}
	table, err := compile(t, m, "period", "lyapunov").Many(t.Context(), 3, func(i int, pt Point) { pt.Params[0] = rates[i] })
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range [][2]float64{{1, math.Log(0.5)}, {2, math.Log(4+2*3.2-3.2*3.2) / 2}, {math.NaN(), math.NaN()}} {
		near(t, "period", table.Values[0][i], want[0], 0)
		near(t, "lyapunov", table.Values[1][i], want[1], 1e-6)
	}
	if table.Reasons[0]["the orbit diverged"] != 1 {
		t.Errorf("reasons: %v", table.Reasons[0])
	}
}

func TestANegativeStateIsACaution(t *testing.T) {
	m := parse(t, "param c = 0.4\nstate x = 1\nx[n+1] = x - c")
	values, _ := compile(t, m, "x(2)", "x(3)").At(t.Context(), Point{Params: m.ParamValues()})
	if near(t, "x(3)", values[1].X, -0.2, 1e-12); values[0].Reason != "" || values[1].Reason != wentNegative {
		t.Errorf("x(2), x(3) = %v", values)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	m := parse(t, chain+"let period = 7")
	for text, want := range map[string]string{
		"x":                  "changes along the orbit",
		"x(1 - a)":           "*",
		"total(x)":           "simulate and fit",
		"period":             "model.period",
		"peak(x, y)":         "wrong number of arguments",
		"peak(x/x(1))":       "cannot stand inside",
		"dfe.x":              "infected",
		"interior":           "not a number",
		"interior.a":         "not a state",
		"re(interior, 3)":    "from 1 to 2",
		"flip(a)":            "bifurcation of a map",
		"coefficient(a)":     "not a bifurcation",
		"elasticity(a, x)":   "not a parameter",
		"a ~ 0.5":            "belongs in a claim",
		"peek(x)":            "peak",
		"attracts(interior)": "belongs in a claim",
	} {
		_, err := Compile(m, []string{text}, Options{})
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want an input error with %q", text, err, want)
		}
	}
	values, _ := compile(t, m, "model.period", "@period").At(t.Context(), Point{Params: m.ParamValues()})
	if values[0].X != 7 || values[1].X != 1 {
		t.Errorf("model.period, @period = %v", values)
	}
}

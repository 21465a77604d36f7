package quantity

import (
	"math"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/model"
)

func example(t testing.TB, name string, set map[string]float64) *model.Model {
	t.Helper()
	text, err := examples.Files.ReadFile(name + ".epi")
	if err != nil {
		t.Fatal(err)
	}
	m, err := parse(t, string(text)).Set(set)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// spell writes abbreviations out, each as a bracket.
func spell(formulas map[string]string, abbreviations ...string) map[string]string {
	for text, formula := range formulas {
		for i := 0; i < len(abbreviations); i += 2 {
			formula = strings.ReplaceAll(formula, abbreviations[i], "("+abbreviations[i+1]+")")
		}
		formulas[text] = formula
	}
	return formulas
}

func TestQuantitiesOfAMapAgreeWithTheirFormulas(t *testing.T) {
	checkAgainst(t, example(t, "sirs-treatment", nil), 1e-9, spell(map[string]string{
		"R0":                             "beta/C",
		"dfe.S":                          "N",
		"endemic.S":                      "N*C/beta",
		"interior.I":                     "N*V/(beta*(C + nu))",
		"endemic.I*only(I).S":            "N^2*C*V/(beta^2*(C + nu))",
		"trace(endemic)":                 "2 - delta*U",
		"det(endemic)":                   "1 - delta*U + delta^2*V",
		"radius(endemic)":                "sqrt(1 - delta*U + delta^2*V)",
		"jacobian(endemic, S, I)":        "-delta*(C + nu)",
		"re(endemic, 1)":                 "1 - delta*U/2",
		"im(endemic, 2)":                 "-delta*sqrt(4*V - U^2)/2",
		"re(dfe, 1)":                     "1 + delta*(beta - C)",
		"threshold(kappa)":               "beta - gamma",
		"ns(delta)":                      "U/V",
		"elasticity(R0, gamma)":          "-gamma/C",
		"elasticity(endemic.S^2, kappa)": "2*kappa/C",
	}, "U", "nu*(beta + nu)/(C + nu)", "V", "nu*(beta - C)", "C", "gamma + kappa"))
}

func TestFlipOfAMap(t *testing.T) {
	checkAgainst(t, example(t, "sir-vaccination", nil), 1e-9, spell(map[string]string{
		"flip(A)": "X*(h^2*X*(d + v) - 4)/(h*gamma*(h*X - 2))",
	}, "X", "d + r"))
	checkAgainst(t, parse(t, "param r = 2.8\nparam K = 2\nstate x = 0.3\nx[n+1] = r*x*(1 - x/K)"), 1e-8, map[string]string{
		"coefficient(flip(r))": "9/K^2",
	})
}

func TestHopfAndFoldOfFlows(t *testing.T) {
	brusselator := "param a = 1.5\nparam b = 3\nstate x = 1\nstate y = 1\nx' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y"
	checkAgainst(t, parse(t, brusselator), 1e-9, map[string]string{"hopf(b)": "1 + a^2"})
	harvest := "param r = 2\nparam K = 10\nparam H = 4\nstate x = 8\nx' = r*x*(1 - x/K) - H"
	checkAgainst(t, parse(t, harvest), 1e-9, map[string]string{
		"fold(H)": "r*K/4", "interior.x": "K/2*(1 + sqrt(1 - 4*H/(r*K)))",
	})
}

func TestStrains(t *testing.T) {
	checkAgainst(t, example(t, "two-strain", nil), 1e-9, spell(map[string]string{
		"R0(I1)":                              "beta1*X/(omega + omega1 + m + r1)",
		"R0":                                  "beta2*X/(omega + omega2 + r2)",
		"only(I2).S + (1 - sigma)*only(I2).V": "(omega + omega2 + r2)/beta2",
	}, "X", "B*(mu + omega + (1 - sigma)*alpha)/(omega*(mu + omega + alpha))"))
}

const closedSIR = `
param beta = 0.002
param gamma = 0.5
state S = 990
state I = 10
state R = 0
infected I
S' = -beta*S*I
I' = beta*S*I - gamma*I
R' = gamma*I
`

func TestAClosedPopulationFollowsItsStartValues(t *testing.T) {
	m := parse(t, closedSIR)
	checkAgainst(t, m, 1e-9, map[string]string{"R0": "1000*beta/gamma"})
	for _, count := range []int{2, 2 * fewPoints} {
		table, err := compile(t, m, "R0").Many(t.Context(), count, func(i int, pt Point) { pt.Starts[0] = float64(100 * (i + 1)) })
		if err != nil {
			t.Fatal(err)
		}
		for i, got := range table.Values[0] {
			near(t, "R0", got, 0.004*float64(100*(i+1)+10), 1e-9)
		}
	}
}

// The sweep crosses R0 = 1, and ends where the quadratic of the endemic state loses its leading term.
func TestBulkAgreesWithTheSolverAtSingularPoints(t *testing.T) {
	m := example(t, "two-strain", map[string]float64{"beta2": 4e-9})
	s, sigma, count := compile(t, m, "endemic.I2", "re(endemic, 1)"), m.ParamIndex("sigma"), fewPoints+2
	place := func(i int, pt Point) { pt.Params[sigma] = 0.8 + 0.2*float64(i)/float64(count-1) }
	table, err := s.Many(t.Context(), count, place)
	if err != nil {
		t.Fatal(err)
	}
	absent := 0
	for i := range count {
		pt := Point{Params: m.ParamValues()}
		place(i, pt)
		values, _ := s.At(t.Context(), pt)
		near(t, "endemic.I2", table.Values[0][i], values[0].X, 1e-8)
		near(t, "re(endemic, 1)", table.Values[1][i], values[1].X, 1e-8)
		if math.IsNaN(values[0].X) {
			absent++
		}
	}
	if absent == 0 || absent == count || table.Reasons[0]["there is no endemic equilibrium"] != absent {
		t.Errorf("%d points lack the equilibrium; reasons: %v", absent, table.Reasons[0])
	}
}

func TestFormulaTakesTheDominantStrain(t *testing.T) {
	m := example(t, "two-strain", nil)
	formula, ok := compile(t, m, "R0").Formula(t.Context(), 0, m.ParamValues())
	if !ok || strings.Contains(formula.String(), "beta1") {
		t.Fatalf("R0 = %v, %v", formula, ok)
	}
	near(t, "R0", m.EvaluateAt(formula, m.ParamValues()), 2.231733738, 1e-9)
}

func TestADeclaredR0IsAmbiguous(t *testing.T) {
	m := parse(t, closedSIR+"let R0 = 7")
	if _, err := Compile(m, []string{"2*R0"}, Options{}); err == nil || !strings.Contains(err.Error(), "@R0") || !strings.Contains(err.Error(), "model.R0") {
		t.Errorf("bare R0: %v", err)
	}
	values, _ := compile(t, m, "@R0", "model.R0", "R0(I)").At(t.Context(), Point{Params: m.ParamValues()})
	for i, want := range []float64{4, 7, 4} {
		near(t, "R0", values[i].X, want, 1e-12)
	}
}

func BenchmarkMany(b *testing.B) {
	m := example(b, "two-strain", nil)
	for name, count := range map[string]int{"solver": fewPoints, "lanes": 100_000} {
		s := compile(b, m, "R0", "endemic.I2")
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := s.Many(b.Context(), count, func(i int, pt Point) { pt.Params[0] += float64(i % 100) }); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*count), "ns/point")
		})
	}
}

package epidyn_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

func reproductionOf(t *testing.T, m *epidyn.Model) *epidyn.R0Result {
	t.Helper()
	r, err := m.R0(t.Context(), epidyn.R0Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestR0(t *testing.T) {
	for name, c := range map[string]struct {
		model string
		want  float64
	}{
		"sir-vaccination": {"sir-vaccination", 2.41361983},
		"sirs-treatment":  {"sirs-treatment", 2.1},
		"sis-saturated":   {"sis-saturated", 5.714285714},
		"two-strain":      {"two-strain", 2.231733738},
		"closed":          {closedHead + "S' = -beta*S*I/N\nI' = beta*S*I/N - gamma*I\nR' = gamma*I", 2.5},
		"force as a let":  {closedHead + "let f = beta*I/N\nS' = -f*S\nI' = f*S - gamma*I\nR' = gamma*I", 2.5},
		"flows":           {closedHead + "S -> I : beta*S*I/N\nI -> R : gamma*I", 2.5},
		"factored":        {closedHead + "S' = -beta*S*I/N\nI' = (beta*S/N - gamma)*I\nR' = gamma*I", 2.5},
		"built-in names": {`param lambda = 2, gamma = 0.5, pi = 0.1, N = 10, beta = 0.25
state S = 9, E = 0, I = 1
infected E, I
S' = pi*(N - S) - lambda*S*I/N
E' = lambda*S*I/N - (beta + pi)*E
I' = beta*E - (gamma + pi)*I`, 2 * 0.25 / (0.35 * 0.6)},
		"vector and host": {`param bs = 3, bm = 2, b = 0.1, g = 0.4, c = 0.3
state I = 1, V = 1
infected I, V
I' = bs*V - (b + g)*I
V' = bm*I - c*V
infections I = bs*V
infections V = bm*I`, math.Sqrt(3 * 2 / (0.3 * 0.5))},
		"relapse": {`param b = 3, d = 0.1, nu = 0.5, r1 = 0.2, r2 = 0.7, p = 0.4
state S = 0.9, E = 0, I = 0.1
infected E, I
S' = d*(1 - S) - b*S*I
E' = b*S*I - (d + nu + r1)*E + p*r2*I
I' = nu*E - (d + r2)*I`, 3 * 0.5 / (0.8*0.8 - 0.5*0.4*0.7)},
		"susceptibles eliminated": {"param b = 0.6, g = 0.2, N = 50\nstate I = 1\ninfected I\nI' = b*(N - I)*I/N - g*I", 3},
		"Ross-Macdonald": {"param a = 2, c = 3, r = 0.5, mu = 4\nstate x = 0.1, y = 0.1\ninfected x, y\n" +
			"x' = a*y*(1 - x) - r*x\ny' = c*x*(1 - y) - mu*y", math.Sqrt(3)},
		"escape in a map": {`param L = 2, d = 0.1, b = 0.05, g = 0.3
state S = 19, I = 1
infected I
S[n+1] = L + (1 - d)*(S*exp(-b*I) + g*I)
I[n+1] = (1 - d)*(S*(1 - exp(-b*I)) + (1 - g)*I)`, 0.9 * 0.05 * 20 / (1 - 0.9*0.7)},
		"Reed-Frost": {"param p = 0.02\nstate S = 99, I = 1\ninfected I\nS[n+1] = S*(1 - p)^I\nI[n+1] = S - S[n+1]", -100 * math.Log(0.98)},
		"logistic hosts": {`param r = 1, K = 50, b = 0.1, g = 2
state S = 1, I = 1
infected I
S' = r*S*(1 - (S + I)/K) - b*S*I
I' = b*S*I - g*I`, 2.5},
		"deaths and cumulative cases": {`param N = 1000, b = 0.6, g = 0.2, f = 0.01
state S = N - 100, E = 0, I = 100, R = 0, D = 0, C = 0
infected E, I
S -> E : b*S*I/N
E -> I : E
I -> R : (1 - f)*g*I
I -> D : f*g*I
-> C : E`, 3},
		"part immune at the start": {"param b = 0.01, g = 0.5\nstate R = 50, S = 40, E = 4, I = 6\ninfected I, E\n" +
			"S' = -b*S*I\nE' = b*S*I - E\nI' = E - g*I\nR' = g*I", 1},
	} {
		t.Run(name, func(t *testing.T) {
			m := load(t, c.model)
			r := reproductionOf(t, m)
			near(t, "R0", r.Value, c.want, 1e-9)
			if !r.Threshold || r.Warnings != nil {
				t.Errorf("warnings: %q", r.Warnings)
			}
			orbit, err := m.Simulate(t.Context(), epidyn.SimulateOptions{To: 1, Every: 1, Of: []string{r.Formula}})
			if err != nil {
				t.Fatalf("the formula %q does not read back: %v; %s", r.Formula, err, r.NoFormula)
			}
			near(t, r.Formula, orbit.Scenarios[0].Series[0].Values[0], c.want, 1e-9)
		})
	}
}

func TestEachStrainHasItsNumber(t *testing.T) {
	r := reproductionOf(t, load(t, "two-strain"))
	if len(r.Strains) != 2 || !slices.Equal(r.Strains[0].States, []string{"I1"}) || r.Strains[1].Formula == "" {
		t.Fatalf("strains: %+v", r.Strains)
	}
	near(t, "R01", r.Strains[0].Value, 0.3684584666, 1e-9)
	var terms []string
	for _, term := range r.Infections {
		terms = append(terms, term.Formula)
	}
	if want := []string{"beta1*S*I1", "(1 - sigma)*beta1*V*I1", "beta2*S*I2", "(1 - sigma)*beta2*V*I2"}; !slices.Equal(terms, want) {
		t.Errorf("new infections: %q", terms)
	}
}

func TestR0SaysWhereItIsNoThreshold(t *testing.T) {
	r := reproductionOf(t, load(t, "si-conformable"))
	all := strings.Join(r.Warnings, "\n")
	if r.Threshold || !strings.Contains(all, "unstable even without infection") || !strings.Contains(all, "theta*I") {
		t.Errorf("threshold %v, warnings %q", r.Threshold, all)
	}
}

func TestR0NamesWhatIsMissing(t *testing.T) {
	const seir = "state S = 9, E = 0, I = 1, R = 0\nS -> E : S*I\nE -> I : E\nI -> R : I\nR -> S : R\n"
	const allee = "state S = 50, I = 1, J = 1\nS' = S*(1 - S/90)*(S/9 - 1) - S*I\nI' = S*I - 70*I\nJ' = I - J"
	for source, want := range map[string]string{
		allee: "try --infected I",
		seir:  "--infected E,I",
		seir + "infected E, I\n-> I : 0.1\nS -> : S":                                   "I gains even when nobody is infected",
		seir + "infected E, I\nS -> R : sin(t)^2*S":                                    "--freeze",
		"state I = 1, V = 1\nparam a = 1\ninfected I, V\nI' = a*V - I\nV' = 2*I - 3*V": "infections I = a*V",
	} {
		if _, err := load(t, source).R0(t.Context(), epidyn.R0Options{}); !errors.Is(err, epidyn.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestR0SaysWhenItsStateIsArbitrary(t *testing.T) {
	r := reproductionOf(t, load(t, "state S = 0, I = 0\ninfected I\nS -> I : 2*S*I/(S + I)\nI -> : I"))
	if !r.DiseaseFree.Arbitrary || !strings.Contains(strings.Join(r.Warnings, ""), "arbitrary") {
		t.Errorf("at %+v, warnings %q", r.DiseaseFree, r.Warnings)
	}
}

package epidyn_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

// rest is an expected equilibrium. Of a complex pair, one eigenvalue is given.
type rest struct {
	state       []float64
	stability   string
	eigenvalues []complex128
}

// wantEquilibria checks the whole list, both as the search alone finds it and with the algebra.
func wantEquilibria(t *testing.T, m *epidyn.Model, want ...rest) *epidyn.EquilibriaResult {
	t.Helper()
	var result *epidyn.EquilibriaResult
	for _, numbersOnly := range []bool{true, false} {
		var err error
		if result, err = m.Equilibria(t.Context(), epidyn.EquilibriaOptions{NumbersOnly: numbersOnly}); err != nil {
			t.Fatal(err)
		}
		if len(result.Equilibria) != len(want) {
			t.Fatalf("numbers only %v: got %d equilibria, want %d: %+v", numbersOnly, len(result.Equilibria), len(want), result.Equilibria)
		}
		for k, e := range result.Equilibria {
			for i, value := range want[k].state {
				name := m.Describe().States[i].Name
				if value == 0 && e.State[name] != 0 {
					t.Errorf("%s of equilibrium %d is %v, not exactly 0", name, k, e.State[name])
				}
				near(t, fmt.Sprint(name, " of equilibrium ", k), e.State[name], value, 1e-8)
			}
			if e.Stability != want[k].stability {
				t.Errorf("equilibrium %d is a %s, want %s", k, e.Stability, want[k].stability)
			}
			for _, value := range want[k].eigenvalues {
				if !slices.ContainsFunc(e.Eigenvalues, func(z epidyn.Complex) bool { return cmplx.Abs(complex(z.Re, z.Im)-value) <= 1e-8*cmplx.Abs(value) }) {
					t.Errorf("equilibrium %d lacks the eigenvalue %v in %v", k, value, e.Eigenvalues)
				}
			}
		}
	}
	return result
}

type (
	coordinates = []float64
	spectrum    = []complex128
)

func TestEquilibriaOfThePapersMaps(t *testing.T) {
	wantEquilibria(t, load(t, "sir-vaccination"), rest{coordinates{4.3 / 2.399, 0}, "saddle", spectrum{1 - 0.5*2.399}},
		rest{coordinates{0.7426246185, 1.149974219}, "sink", spectrum{0.04103363779, -0.9361706241}})
	wantEquilibria(t, load(t, "sir-vaccination", set{"A": 4.5}), rest{nil, "saddle", nil},
		rest{coordinates{0.7426246185, 1.24129842}, "saddle", spectrum{0.02430697671, -1.054101497}})
	wantEquilibria(t, load(t, "sir-vaccination", set{"v": 0, "beta": 0}), rest{nil, "saddle", nil},
		rest{coordinates{1.252144082, 0.8485475066}, "sink", spectrum{0.1414726027 + 0.2747375259i}})
	wantEquilibria(t, load(t, "sirs-treatment"), rest{coordinates{100, 0}, "saddle", nil},
		rest{coordinates{47.61904762, 20.8736126}, "sink", spectrum{0.2073909774 + 0.9396312773i}})
	wantEquilibria(t, load(t, "sirs-treatment", set{"delta": 4.1}), rest{coordinates{100, 0}, "saddle", nil},
		rest{nil, "source", spectrum{0.09730639098 + 1.070135621i}})
	wantEquilibria(t, load(t, "sis-saturated"), rest{coordinates{8, 0}, "saddle", nil}, rest{coordinates{6.02, 1.98}, "sink", spectrum{0.95}})
	wantEquilibria(t, load(t, "sis-saturated", set{"beta": 0.01, "h": 3}), rest{coordinates{8, 0}, "sink", spectrum{0.7, -0.7}})
	wantEquilibria(t, load(t, "sis-saturated", set{"h": 15}), rest{nil, "saddle", nil}, rest{nil, "saddle", spectrum{-0.5, -10.51162791}})
	wantEquilibria(t, load(t, "si-conformable"), rest{coordinates{0, 0}, "saddle", nil}, rest{coordinates{2.714285714, 3.31010453}, "sink", nil})
	critical := math.Pow(0.95*0.54/(0.41*0.95), 1/0.95)
	wantEquilibria(t, load(t, "si-conformable", set{"h": critical}), rest{nil, "saddle", nil},
		rest{nil, "non-hyperbolic", spectrum{0.7006611592 + 0.7134941765i}})
}

func TestEquilibriaOfTwoStrains(t *testing.T) {
	free := rest{coordinates{25026257.05, 59641352.56, 0, 0, 0}, "saddle", spectrum{0.1260326589, -3.535e-05, -0.00273535, -0.01703535}}
	mutant := rest{coordinates{11354293.65, 25319472.51, 0, 469487.6282, 17163713.17}, "sink", spectrum{-9.840038788e-05, -0.007156184643 + 0.01382621466i}}
	if r := wantEquilibria(t, load(t, "two-strain"), free, mutant); !r.Complete {
		t.Errorf("not complete: %s", r.Reason)
	}
	wantEquilibria(t, load(t, "two-strain", set{"beta1": 5e-9}), free, mutant)
	mutant.stability = "saddle"
	wantEquilibria(t, load(t, "two-strain", set{"beta1": 1e-8}), free,
		rest{coordinates{8025983.381, 17963247.73, 265449.6992, 82517.23445, 11100474.67}, "sink", spectrum{-0.0001822186021, -0.03058265944}}, mutant)

	common := set{"omega1": 0.001, "alpha": 0.1, "r1": 1}
	backward := set{"B": 0.01, "omega": 0.01, "beta1": 1, "beta2": 7, "mu": 0.001, "delta": 10, "sigma": 0.95, "omega2": 0.001, "m": 0.01, "r2": 1}
	wantEquilibria(t, load(t, "two-strain", common, backward),
		rest{coordinates{0.0990990991, 0.9009009009, 0, 0, 0}, "sink", spectrum{-0.001990990991}},
		rest{coordinates{0.09940561183, 0.9004591919, 0, 0.0001126728992, 1.125603389e-05}, "saddle", spectrum{0.001941531587}},
		rest{coordinates{0.1415344782, 0.05788186549, 0, 0.6672085921, 0.06665420501}, "sink", spectrum{-0.01098421358}})
	cycling := set{"B": 0.001, "omega": 0.001, "beta1": 6, "beta2": 2, "mu": 0.005, "delta": 1, "sigma": 0.7, "omega2": 0.05, "m": 0.2, "r2": 0.5}
	wantEquilibria(t, load(t, "two-strain", common, cycling), rest{nil, "saddle", spectrum{0.8357358491}},
		rest{coordinates{0.0615119445, 0.7132935183, 0, 0.004372751871, 0.002184191744}, "saddle", spectrum{0.006168925544 + 0.008456628434i}},
		rest{coordinates{0.09291006175, 0.358077572, 0.007677125755, 0.01021347107, 0.0127710902}, "saddle", spectrum{0.03862632997, 0.01159661271}})
}

const closedHead = "param beta = 0.5, gamma = 0.2, w = 0.05\nstate S = 990, I = 10, R = 0\ninfected I\nlet N = S + I + R\n"

func TestConservedTotalsAndContinua(t *testing.T) {
	closed := wantEquilibria(t, load(t, closedHead+"S' = -beta*S*I/N\nI' = beta*S*I/N - gamma*I\nR' = gamma*I"),
		rest{coordinates{1000, 0, 0}, "non-hyperbolic", spectrum{0.3}})
	if closed.Equilibria[0].Continuum != 1 || closed.Complete {
		t.Errorf("the continuum is not reported: %+v", closed)
	}
	const sirs = closedHead + "S -> I : beta*S*I/N\nI -> R : gamma*I\nR -> S : w*R\n"
	waning := wantEquilibria(t, load(t, sirs), rest{coordinates{1000, 0, 0}, "saddle", spectrum{0.3, -0.05}}, rest{coordinates{400, 120, 480}, "sink", nil})
	if want := []epidyn.ConservedTotal{{Sum: "S + I + R", Value: 1000}}; !slices.Equal(waning.Conserved, want) {
		t.Errorf("conserved: %v", waning.Conserved)
	}
	// Births balance deaths only at these values, and cumulative cases never settle.
	vital := wantEquilibria(t, load(t, closedHead+`param b = 0.05, d = 0.05
state C = 0
S' = b*N - beta*S*I/N - d*S
I' = beta*S*I/N - (gamma + d)*I
R' = gamma*I - d*R
C' = beta*S*I/N`), rest{coordinates{1000, 0, 0, 0}, "saddle", nil}, rest{coordinates{500, 100, 400}, "sink", nil})
	if !math.IsNaN(vital.Equilibria[1].State["C"]) {
		t.Errorf("a growing counter has the value %v", vital.Equilibria[1].State["C"])
	}
	// Without infection the start drains into V and stays there.
	wantEquilibria(t, load(t, closedHead+"state V = 0\nS -> I : beta*S*I/(N + V)\nI -> R : gamma*I\nV -> I : 0.1*V*I/(N + V)\nS -> V : w*S"),
		rest{coordinates{0, 0, 0, 1000}, "non-hyperbolic", nil})
}

func TestEquilibriaAtThresholds(t *testing.T) {
	wantEquilibria(t, load(t, "seir", set{"sigma": 0.19, "gamma": 0.18, "beta": 0.2}), rest{coordinates{1000, 0, 0, 0}, "non-hyperbolic", nil})
	wantEquilibria(t, load(t, "sirs-treatment", set{"beta": 0.4 * (1 + 1e-6), "delta": 1}), rest{coordinates{100, 0}, "saddle", nil},
		rest{coordinates{100 / (1 + 1e-6), 100 * 0.265 / 0.665 * 1e-6 / (1 + 1e-6)}, "sink", nil})
	const pitchfork = "param p = -1\nstate x = 1 in -inf..inf\nx' = -x^3 - p*x"
	wantEquilibria(t, load(t, pitchfork), rest{coordinates{-1}, "sink", spectrum{-2}}, rest{coordinates{0}, "source", spectrum{1}}, rest{coordinates{1}, "sink", nil})
	wantEquilibria(t, load(t, pitchfork, set{"p": 0}), rest{coordinates{0}, "non-hyperbolic", nil})
	fold, err := load(t, "state x = 3\nx' = 2*x - 1 - x^2").Equilibria(t.Context(), epidyn.EquilibriaOptions{NumbersOnly: true})
	if err != nil || len(fold.Equilibria) != 1 || fold.Equilibria[0].Stability != "non-hyperbolic" {
		t.Errorf("a double root gives %+v, %v", fold, err)
	}
}

func TestEquilibriaWithoutInfection(t *testing.T) {
	root := math.Sqrt(8.0 / 3 * 27)
	wantEquilibria(t, load(t, "state x = -1, y = -1, z = 1\nx' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z"),
		rest{coordinates{-root, -root, 27}, "saddle", nil}, rest{coordinates{0, 0, 0}, "saddle", spectrum{-8.0 / 3}}, rest{coordinates{root, root, 27}, "saddle", nil})
	wantEquilibria(t, load(t, "state x = 2, y = 2\nx' = 1 - x - y\ny' = x - 1"), rest{coordinates{1, 0}, "sink", nil})
	wantEquilibria(t, load(t, "param a = 9\nstate x = 1\nx[n+1] = a*x*exp(-x)"),
		rest{coordinates{0}, "source", spectrum{9}}, rest{coordinates{math.Log(9)}, "source", spectrum{complex(1-math.Log(9), 0)}})
	wantEquilibria(t, load(t, "state x = 2\nx' = (0.04 - (x - 2)^2)*(x - 0.5)"),
		rest{coordinates{0.5}, "sink", nil}, rest{coordinates{1.8}, "source", nil}, rest{coordinates{2.2}, "sink", nil})
	if none := wantEquilibria(t, load(t, "state x = 1\nx' = 1 + x^2")); !none.Complete {
		t.Errorf("that none exists is not proved: %s", none.Reason)
	}
}

func TestRK4AddsFixedPoints(t *testing.T) {
	r, err := load(t, "state x = 0.5\nx' = x*(1 - x)\ndiscretize rk4(h = 3)").Equilibria(t.Context(), epidyn.EquilibriaOptions{})
	if err != nil {
		t.Fatal(err)
	}
	f := func(x float64) float64 { return x * (1 - x) }
	artefacts := 0
	for _, e := range r.Equilibria {
		x := e.State["x"]
		k1 := f(x)
		k2 := f(x + 1.5*k1)
		k3 := f(x + 1.5*k2)
		near(t, "the step", k1+2*k2+2*k3+f(x+3*k3), 0, 1e-10)
		if e.Artefact != (x != 0 && x != 1) {
			t.Errorf("x = %v has artefact %v", x, e.Artefact)
		}
		if e.Artefact {
			artefacts++
		}
	}
	if artefacts == 0 || r.Complete {
		t.Errorf("%d artefacts, complete %v", artefacts, r.Complete)
	}
}

func TestMatignon(t *testing.T) {
	// The eigenvalues 1 ± i have the argument π/4, so the critical order is 1/2.
	const spiral = "param a = 0.4\nstate x = -1, y = -1\nx' = x - y\ny' = x + y\nderivative caputo(alpha = a)"
	r := wantEquilibria(t, load(t, spiral), rest{coordinates{0, 0}, "sink", spectrum{1 + 1i}})
	near(t, "the critical order", *r.Equilibria[0].CriticalOrder, 0.5, 1e-12)
	wantEquilibria(t, load(t, spiral, set{"a": 0.6}), rest{coordinates{0, 0}, "source", nil})
}

// The endemic states of this model are the positive roots of a quadratic, whatever the scales.
func TestSearchFindsEveryRootAcrossScales(t *testing.T) {
	m := load(t, `param A = 1, d = 1, b = 1, g = 1, r = 1, k = 1
state S = 100, I = 1
infected I
S' = A - d*S - b*S*I
I' = b*S*I - (d + g)*I - r*I/(1 + k*I)`)
	rng, twice := rand.New(rand.NewPCG(3, 3)), 0
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	for range 600 {
		n, d, g := decades(-1, 9), decades(-5, -1), decades(-2, 0)
		r, k := g*decades(-1, 1.5), decades(0, 3)*g/(d*n)
		b := decades(-1, 0.5) * (d + g + r) / n
		c2, c1, c0 := (d+g)*b*k, (d+g)*(d*k+b)+r*b-b*n*d*k, d*(d+g+r-b*n)
		want := []float64{0}
		if disc := c1*c1 - 4*c2*c0; disc > 0 {
			q := -(c1 + math.Copysign(math.Sqrt(disc), c1)) / 2
			want = slices.DeleteFunc([]float64{0, q / c2, c0 / q}, func(x float64) bool { return x < 0 })
			slices.Sort(want)
		}
		values := set{"A": n * d, "d": d, "b": b, "g": g, "r": r, "k": k}
		changed, _ := m.With(epidyn.Changes{Set: values})
		got, err := changed.Equilibria(t.Context(), epidyn.EquilibriaOptions{NumbersOnly: true})
		if err != nil || len(got.Equilibria) != len(want) {
			t.Fatalf("at %v: want I = %v, got %+v, %v", values, want, got, err)
		}
		for i, e := range got.Equilibria {
			near(t, "I", e.State["I"], want[i], 1e-8)
		}
		twice += len(want) / 3
	}
	if twice < 30 {
		t.Errorf("only %d draws had two endemic states", twice)
	}
}

// ageGroups writes an SEIR model whose groups are all alike, so that its R0 and endemic state are those of one.
func ageGroups(groups int) string {
	var b strings.Builder
	var force []string
	b.WriteString("param beta = 0.6, sigma = 0.25, gamma = 0.2, mu = 0.01\n")
	for i := range groups {
		b.WriteString(strings.ReplaceAll(`state S# = 990, E# = 0, I# = 10, R_# = 0
infected E#, I#
-> S# : 1000*mu
S# -> E# : force*S#
E# -> I# : sigma*E#
I# -> R_# : gamma*I#
S# -> : mu*S#
E# -> : mu*E#
I# -> : mu*I#
R_# -> : mu*R_#
`, "#", fmt.Sprint(i)))
		force = append(force, strings.ReplaceAll("I#/(S# + E# + I# + R_#)", "#", fmt.Sprint(i)))
	}
	return b.String() + fmt.Sprintf("let force = beta*(%s)/%d", strings.Join(force, " + "), groups)
}

func TestAHundredStates(t *testing.T) {
	m, r0 := load(t, ageGroups(25)), 0.6*0.25/(0.26*0.21)
	got, err := m.Equilibria(t.Context(), epidyn.EquilibriaOptions{NumbersOnly: true})
	if err != nil || len(got.Equilibria) != 2 || got.Equilibria[1].Stability != "sink" {
		t.Fatalf("got %+v, %v", got, err)
	}
	near(t, "S", got.Equilibria[1].State["S24"], 1000/r0, 1e-10)
	number, err := m.R0(t.Context(), epidyn.R0Options{NumbersOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "R0", number.Value, r0, 1e-10)
}

func TestAnEmptyPatchIsNoEquilibrium(t *testing.T) {
	var ring strings.Builder
	for i := range 10 {
		ring.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "$", fmt.Sprint((i+1)%10)).Replace(`state S# = 9, I# = 1
infected I#
S#' = 1 - S#/10 - S#*(I#/(S# + I#) + I$/(S$ + I$))
I#' = S#*(I#/(S# + I#) + I$/(S$ + I$)) - I#
`))
	}
	r, err := load(t, ring.String()).R0(t.Context(), epidyn.R0Options{NumbersOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "R0", r.Value, 2, 1e-12)
	near(t, "S9", r.DiseaseFree.State["S9"], 10, 1e-12)
}

package model

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

// step applies a map once, at step n, to its start values.
func step(m *Model, n float64) []float64 {
	params := m.ParamValues()
	return expr.Compile(m.RHS, m.ParamSymbols(), m.StateSymbols(), []expr.Expr{expr.Step}).Eval(nil, params, m.StartValues(params), []float64{n})
}

func TestSchemes(t *testing.T) {
	k := math.Sqrt(0.25) / 0.5 // h^alpha/alpha
	for _, c := range []struct {
		equation, scheme string
		want             float64
	}{
		{"-3*x", "euler(h = 0.25)", 2 * (1 - 0.75)},
		{"t", "euler(h = 0.25)", 2 + 0.25*(4*0.25)},
		{"x", "rk4(h = 0.5)", 2 * (1 + 0.5 + 0.25/2 + 0.125/6 + 0.0625/24)},
		{"t^3", "rk4(h = 0.5)", 2 + (math.Pow(2.5, 4)-16)/4},
		{"3*x*(1 - x/5)", "nsfd(h = 0.5)", (2 + 0.5*6) / (1 + 0.5*3*2/5)},
		{"7 - (a - 1)*x^2", "nsfd(h = 0.5)", (2 + 0.5*7) / (1 + 0.5*2*2)},
		{"-x", "caputo(h = 0.25, alpha = 0.5)", 2 - 2*0.5/(math.Sqrt(math.Pi)/2)},
		{"6 - a*x", "conformable(h = 0.25, alpha = 0.5)", 2},
		{"9 - a*x", "conformable(h = 0.25, alpha = 0.5)", 3 - math.Exp(-3*k)},
		{"9 + (a - 3)*x", "conformable(h = 0.25, alpha = 0.5)", 2 + 9*k},
		{"a*x*(1 - x/5)", "conformable(h = 0.25, alpha = 0.5)", 5 / (1 + 1.5*math.Exp(-3*k))},
		{"(a - 3)*x - x^2", "conformable(h = 0.25, alpha = 0.5)", 2 / (1 + 2*k)},
	} {
		m := mustParse(t, "param a = 3\nstate x = 2\nx' = "+c.equation+"\ndiscretize "+c.scheme)
		if got := step(m, 4)[0]; !(math.Abs(got-c.want) < 1e-14*c.want) {
			t.Errorf("%s by %s steps to %v, want %v", c.equation, c.scheme, got, c.want)
		}
	}
}

func TestAMapMayUseAnotherNextState(t *testing.T) {
	m := mustParse(t, "state x = 2, y = 3\nx[n+1] = x[n] + y[n+1]\ny[n+1] = x*y + n")
	if got := step(m, 1); !slices.Equal(got, []float64{9, 7}) {
		t.Errorf("got %v", got)
	}
}

const sirs = "param b = 1, g = 0.5, w = 0.1\nstate S = 9, I = 1, R = 0\ninfected I\nlet N = S + I + R\nS -> I : b*S*I/N\nI -> R : g*I\nR -> S : w*R\n"

func TestNSFDWarnsOfABrokenTotal(t *testing.T) {
	if w := mustParse(t, sirs+"discretize nsfd(h = 1)").Warnings; len(w) != 1 || !strings.Contains(w[0], "S + I + R") {
		t.Errorf("got %q", w)
	}
}

func TestReduce(t *testing.T) {
	const open = "param b = 0.1, d = 0.1\nstate S = 9, I = 1\nS' = b*(S + I) - d*S - S*I\nI' = S*I - d*I"
	for _, c := range []struct {
		source, totals string
		kept, counters []int
	}{
		{sirs, "S + I + R = 10", []int{0, 1}, nil},
		{sirs + "discretize rk4(h = 1)", "S + I + R = 10", []int{0, 1}, nil},
		{sirs + "state C = 0\n-> C : g*I", "S + I + R = 10", []int{0, 1}, []int{3}},
		{"param N = 5, k = 1\nstate A = N - B, B = k\nA' = -2*A^2 + 2*B\nB' = A^2 - B", "0.5*A + B = 0.5*(N - k) + k", []int{0}, nil},
		{open, "", []int{0, 1}, nil},
	} {
		r := mustParse(t, c.source).Reduce()
		totals := collect(r.Totals, func(t Total) string { return t.Sum.String() + " = " + t.Value.String() })
		if strings.Join(totals, ";") != c.totals || !slices.Equal(r.Kept, c.kept) || !slices.Equal(r.Counters, c.counters) {
			t.Errorf("%q: totals %v, kept %v, counters %v", c.source, totals, r.Kept, r.Counters)
		}
	}
	if m := mustParse(t, open); len(m.ReduceAt(m.ParamValues()).Totals) != 1 {
		t.Error("equal birth and death rates conserve the total")
	}
}

func TestSet(t *testing.T) {
	m := mustParse(t, "param N = 10, p = 0.5 in 0..1, h = 1\nstate S = N - I, I = 1\nS' = -S\nI' = p*S\ndiscretize euler(h = h)")
	changed, err := m.Set(map[string]float64{"N": 20, "I": 5})
	if err != nil || !slices.Equal(changed.Base().StartValues(changed.ParamValues()), []float64{15, 5}) || m.Params[0].Value != 10 {
		t.Errorf("got %v, %v", changed, err)
	}
	for name, want := range map[string]string{"p": "outside its range", "h": "must be positive", "n": "did you mean N"} {
		if _, err := m.Set(map[string]float64{name: -1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("setting %s: got %v, want %q", name, err, want)
		}
	}
}

func TestFrozenAppliesTheEventsSoFar(t *testing.T) {
	m := mustParse(t, "param b = 8\nstate x = 1\nx' = b*t\nwhen t >= 30: b = b/2\nwhen t == 40.1: b = b + 1\nwhen x > 5: x = 0")
	for at, want := range map[float64]float64{29: 8 * 29, 30: 4 * 30, 50: 5 * 50} {
		frozen, err := m.Frozen(at)
		if err != nil || !frozen.Autonomous() || frozen.Evaluate(frozen.RHS[0]) != want || len(frozen.Warnings) != 1 {
			t.Errorf("at %v: %v, %v", at, frozen, err)
		}
	}
}

func TestFlowsFromEquations(t *testing.T) {
	m := mustParse(t, `param L = 1, b = 1, k = 1, p = 0.5, mu = 1
state S = 1, E = 1, A = 0, I = 0
S' = L - b*S*I - mu*S
E' = b*S*I - (k + mu)*E
A' = p*k*E
I' = (1 - p)*k*E`)
	var got []string
	for _, f := range m.AllFlows() {
		got = append(got, string("-SEAI"[f.From+1])+string("-SEAI"[f.To+1])+" "+f.Written.String())
	}
	slices.Sort(got)
	if want := []string{"-S L", "E- mu*E", "EA p*k*E", "EI (1 - p)*k*E", "S- mu*S", "SE b*S*I"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

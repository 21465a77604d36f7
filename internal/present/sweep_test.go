package present

import (
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/report"
)

func sweepOf(t *testing.T, of []string, vary ...epidyn.Range) *View {
	t.Helper()
	m, err := epidyn.Parse("halving.epi", []byte("param a = 0.5\nparam b = 1\nstate x = 1\nx[n+1] = a*x + b"))
	if err != nil {
		t.Fatal(err)
	}
	result, err := m.Sweep(t.Context(), epidyn.SweepOptions{Vary: vary, Of: of})
	if err != nil {
		t.Fatal(err)
	}
	return Sweep(m, result)
}

func TestSweepTable(t *testing.T) {
	a := epidyn.Range{Name: "a", Values: []float64{0.5, -1, 3}}
	for want, view := range map[string]*View{
		// The fixed point b/(1 - a), the 2-cycle of x and 1 - x, and growth.
		"a,x,period,attractor\n0.5,2,1,equilibrium\n-1,1,2,periodic\n-1,0,2,periodic\n3,,,diverged\n": sweepOf(t, []string{"x", "period", "attractor"}, a),
		"a,b,a*b\n0.5,1,0.5\n0.5,2,1\n-1,1,-1\n-1,2,-2\n3,1,3\n3,2,6\n":                               sweepOf(t, []string{"a*b"}, a, epidyn.Range{Name: "b", Values: []float64{1, 2}}),
	} {
		var csv strings.Builder
		if err := view.CSV(&csv); err != nil || csv.String() != want {
			t.Errorf("got %q, %v; want %q", csv.String(), err, want)
		}
	}
}

func TestSweepFiguresAndSummaries(t *testing.T) {
	a, b := epidyn.Range{Name: "a", Lo: 0.1, Hi: 2, Count: 50}, epidyn.Range{Name: "b", Values: []float64{2, 1}}
	diverging, starts := epidyn.Range{Name: "a", Values: []float64{3}}, epidyn.Range{Name: "x", Lo: 0, Hi: 5, Count: 30}
	for _, c := range []struct {
		view    *View
		figures []string
		says    string
	}{
		{sweepOf(t, nil, a), []string{"diagram"}, "diverged"},
		{sweepOf(t, nil, diverging), []string{"diagram"}, "diverged"},
		{sweepOf(t, nil, a, b), []string{"periods", "lyapunov"}, "equilibrium"},
		{sweepOf(t, []string{"a/b", "sqrt(-b)"}, a, b), []string{"a-b", "sqrt-b"}, "0.05"},
		{sweepOf(t, nil, starts), []string{"diagram"}, "100%"},
	} {
		var names []string
		for _, f := range c.view.Figures {
			names = append(names, f.Name)
			if _, err := f.Render(".svg"); err != nil {
				t.Errorf("%s: %v", f.Name, err)
			}
		}
		text := (&report.Document{Blocks: c.view.Blocks}).Text(report.Terminal{})
		if !slices.Equal(names, c.figures) || !strings.Contains(text, c.says) {
			t.Errorf("want figures %v and %q, got %v and\n%s", c.figures, c.says, names, text)
		}
	}
}

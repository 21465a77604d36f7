package present

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/report"
)

func scanOfExample(t *testing.T, name string, vary ...epidyn.Range) (*epidyn.Model, *epidyn.BifurcationResult) {
	t.Helper()
	m, err := epidyn.Load("example:" + name)
	if err != nil {
		t.Fatal(err)
	}
	r, err := m.Bifurcations(t.Context(), epidyn.BifurcationOptions{Vary: vary})
	if err != nil {
		t.Fatal(err)
	}
	return m, r
}

// checkBifurcationView looks for phrases in a view's text, and writes its figures and its table.
func checkBifurcationView(t *testing.T, view *View, phrases ...string) {
	t.Helper()
	text := strings.Join(strings.Fields((&report.Document{Blocks: view.Blocks}).Text(report.Terminal{})), " ")
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in\n%s", phrase, text)
		}
	}
	for _, f := range view.Figures {
		if _, err := f.Render(".svg"); err != nil {
			t.Errorf("figure %s: %v", f.Name, err)
		}
	}
	var table bytes.Buffer
	if err := view.CSV(&table); err != nil {
		t.Fatal(err)
	}
	if rows, err := csv.NewReader(&table).ReadAll(); err != nil || len(rows) < 10 {
		t.Errorf("%d rows of CSV, %v", len(rows), err)
	}
}

func TestBifurcationSentences(t *testing.T) {
	checkBifurcationView(t, Bifurcations(scanOfExample(t, "sirs-treatment")),
		"At delta = 3.77649 the endemic state gives way to a stable closed curve (supercritical Neimark-Sacker, d = -",
		"This is an effect of the step size", "for steps below 3.77649")
	checkBifurcationView(t, Bifurcations(scanOfExample(t, "si-conformable", epidyn.Range{Name: "sigma", Lo: 0.01, Hi: 20})),
		"No bifurcation was found", "Neimark-Sacker condition of the endemic state does not involve sigma")
	checkBifurcationView(t, Bifurcations(scanOfExample(t, "sirs-treatment", epidyn.Range{Name: "delta", Lo: 1, Hi: 7}, epidyn.Range{Name: "beta", Lo: 0.2, Hi: 1})),
		"resonance 1:4")
}

func TestScanFigureLaysBranchesOverTheOrbitDiagram(t *testing.T) {
	m, r := scanOfExample(t, "sir-vaccination")
	sweep, err := m.Sweep(t.Context(), epidyn.SweepOptions{Vary: []epidyn.Range{{Name: "A", Count: 500}}, Of: []string{BranchState(m, r), "lyapunov"}})
	if err != nil {
		t.Fatal(err)
	}
	panels := ScanFigure(m, r, sweep).Panels
	if len(panels) != 2 || panels[0].Y.Name != "I" {
		t.Fatalf("%d panels, the first of %q", len(panels), panels[0].Y.Name)
	}
	for what, test := range map[string]func(figure.Layer) bool{
		"orbit diagram":   func(l figure.Layer) bool { return l.Kind == figure.KindScatter },
		"unstable branch": func(l figure.Layer) bool { return l.Dash == figure.Dashed },
		"labelled flip":   func(l figure.Layer) bool { return l.Text == "PD" },
	} {
		if !slices.ContainsFunc(panels[0].Layers, test) {
			t.Errorf("no %s", what)
		}
	}
}

func TestControlViews(t *testing.T) {
	m, err := epidyn.Load("example:sirs-treatment")
	if err == nil {
		m, err = m.With(epidyn.Changes{Set: map[string]float64{"delta": 3.78}})
	}
	if err != nil {
		t.Fatal(err)
	}
	for phrase, options := range map[string]epidyn.ControlOptions{
		"0 < alpha < 0.9990705479": {},
		"exactly when":             {Method: "feedback"},
		"No gain works":            {Target: "dfe"},
	} {
		r, err := m.Control(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		checkBifurcationView(t, Control(m, r), phrase)
	}
}

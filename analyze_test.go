package epidyn_test

import (
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/epidyn/epidyn"
)

func analysisOf(t testing.TB, m *epidyn.Model) *epidyn.AnalyzeResult {
	t.Helper()
	r, err := m.Analyze(t.Context(), epidyn.AnalyzeOptions{Patience: time.Hour})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func pointOfType(t *testing.T, scan *epidyn.ScanResult, kind string) float64 {
	t.Helper()
	if scan.Bifurcations == nil {
		t.Fatalf("no branches: %v", scan.Skipped)
	}
	at := slices.IndexFunc(scan.Bifurcations.Points, func(p epidyn.BifurcationPoint) bool { return p.Type == kind })
	if at < 0 {
		t.Fatalf("the scan of %+v has no %s point", scan.Range, kind)
	}
	return scan.Bifurcations.Points[at].At[scan.Range.Name]
}

var papers = map[string]struct {
	kind string
	at   float64
}{
	"sir-vaccination": {"flip", 4.409052624}, "si-conformable": {"neimark-sacker", 1.33630367},
	"two-strain": {"transcritical", 3.301711994e-09}, "sirs-treatment": {"neimark-sacker", 3.776486671},
	"sis-saturated": {"transcritical", 0.0525},
}

func TestAnalyzeThePapers(t *testing.T) {
	for name, want := range papers {
		t.Run(name, func(t *testing.T) {
			r := analysisOf(t, load(t, name))
			if len(r.Skipped)+len(r.Scans[0].Skipped) > 0 || r.Check == nil || len(r.Scans[0].Regimes) < 2 {
				t.Fatalf("skipped %v and %v; %d regimes", r.Skipped, r.Scans[0].Skipped, len(r.Scans[0].Regimes))
			}
			near(t, want.kind, pointOfType(t, r.Scans[0], want.kind), want.at, 1e-9)
			if _, err := json.Marshal(r); err != nil {
				t.Error(err)
			}
		})
	}
}

func BenchmarkAnalyze(b *testing.B) {
	for name := range papers {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				analysisOf(b, load(b, name))
			}
		})
	}
}

func TestAnalyzeSuppliesWhatTheModelLeavesOpen(t *testing.T) {
	r := analysisOf(t, load(t, `param b = 0.9, g = 0.3
state S = 0.9, I = 0.1
S' = g*I - b*S*I
I' = b*S*I - g*I
discretize euler(h = 0.5)`))
	if !slices.Equal(r.Model.Infected, []string{"I"}) || len(r.Warnings) != 1 || len(r.Scans) != 2 {
		t.Fatalf("infected %v, warnings %q, %d scans", r.Model.Infected, r.Warnings, len(r.Scans))
	}
	near(t, "the flip in h", pointOfType(t, r.Scans[0], "flip"), 2/(0.9-0.3), 1e-9)
	near(t, "the threshold in b", pointOfType(t, r.Scans[1], "transcritical"), 0.3, 1e-9)
}

func TestAFailedSectionLeavesTheRest(t *testing.T) {
	r := analysisOf(t, load(t, "param b = 2, m = 0.1\nstate S = 1, I = 0\ninfected I\nS' = 1 - S - b*S*I\nI' = m + b*S*I - I"))
	if r.R0 != nil || !strings.Contains(r.Skipped["r0"], "I gains even when nobody is infected") || r.Orbit == nil || len(r.Equilibria.Equilibria) != 1 {
		t.Errorf("skipped %v, equilibria %+v", r.Skipped, r.Equilibria)
	}
}

func TestAnalyzeFreezesAModelThatChanges(t *testing.T) {
	r := analysisOf(t, load(t, closedHead+"S -> I : beta*S*I/N\nI -> R : gamma*I\nwhen t >= 10: beta = 0.1"))
	if !r.Frozen || !strings.Contains(r.Warnings[0], "--freeze") || len(r.Orbit.Scenarios[0].Events) != 1 {
		t.Fatalf("frozen %v, warnings %q", r.Frozen, r.Warnings)
	}
	near(t, "R0", r.R0.Value, 2.5, 1e-12)
}

func TestConcurrentUseOfOneModel(t *testing.T) {
	m := load(t, "sir-vaccination")
	results := make([][]byte, 2)
	var group sync.WaitGroup
	for i := range results {
		group.Go(func() {
			r, err := m.Analyze(t.Context(), epidyn.AnalyzeOptions{Settings: epidyn.Settings{Threads: 1 + 2*i}, Patience: time.Hour})
			if err == nil {
				results[i], err = json.Marshal(r)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	if group.Wait(); string(results[0]) != string(results[1]) {
		t.Error("the result depends on the number of threads")
	}
}

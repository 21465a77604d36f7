package epidyn_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

var claimSeeds = flag.Int("seeds", 0, "check the examples' claims at full effort under this many seeds")

// falseAsPrinted lists the claims of each paper that an independent recomputation, in sympy and
// 40-digit arithmetic, contradicts. All others are true.
var falseAsPrinted = map[string][]string{
	"sir-vaccination": {
		"J(E2), lower left", "Trace of J(E2)", "Lemma 3 (i.3)", "Second eigenvalue at the flip", "Example 4, A = 4.3",
	},
	"si-conformable": {"J(E1), upper right", "Theorem 3.2", "Theorem 4.1", "Section 5, E1"},
	"two-strain": {
		"Theorem 3.2", "Theorem 3.2, where it exists", "Theorem 4.1", "Theorem 4.2",
		"Table 7.1, omega", "Table 7.1, alpha", "Section 8, alpha = 0.012",
	},
	"sirs-treatment": {
		"Theorem 2.2 (2)", "Theorem 3.5 (2)", "Theorem 3.5 (4)", "Theorem 3.5 (5)",
		"Example 5.1, trace and determinant", "Example 5.1, eigenvalues", "Example 5.2, modulus",
		"Example 5.3, delta3", "Example 5.3, chaos at 4.45", "Example 5.4, limit of alpha",
	},
	"sis-saturated": {
		"J(E0), upper right", "Theorem 1 (i)", "Theorem 1 (ii), R0 < 1", "Theorem 1 (iii), R0 < 1", "Theorem 1 (iv)",
		"Eq. 8, xi", "Theorem 2 (i)", "Theorem 2 (ii)", "Figure 5, eta*", "Figure 6, omega*", "Figure 7, endemic point",
	},
}

// emptyAsPrinted has a premise that no parameters meet, since its hb is negative where R0 > 1.
const emptyAsPrinted = "Theorem 1 (iii), R0 > 1"

func checkExample(t *testing.T, name string, options epidyn.CheckOptions) {
	t.Helper()
	result, err := load(t, name).Check(t.Context(), options)
	if err != nil && strings.Contains(err.Error(), "no claims") && falseAsPrinted[name] == nil {
		return
	} else if err != nil {
		t.Fatal(err)
	}
	refuted := 0
	for _, c := range result.Claims {
		allowed := []string{"proved", "held"}
		switch {
		case slices.Contains(falseAsPrinted[name], c.Name):
			allowed, refuted = []string{"refuted"}, refuted+1
		case c.Name == emptyAsPrinted:
			allowed = []string{"vacuous"}
		case c.Pointwise:
			allowed = []string{"proved"}
		}
		if !slices.Contains(allowed, c.Verdict) {
			t.Errorf("%s is %s, want %s: %s %v", c.Name, c.Verdict, strings.Join(allowed, " or "), c.Set, c.Notes)
		}
	}
	if refuted != len(falseAsPrinted[name]) {
		t.Errorf("%d of the %d false claims are in the file", refuted, len(falseAsPrinted[name]))
	}
	if len(result.Warnings) > 0 {
		t.Errorf("warnings: %v", result.Warnings)
	}
}

func TestVerdictsOnTheExamples(t *testing.T) {
	for _, name := range epidyn.Examples() {
		effort := 0.05
		if name == "two-strain" {
			effort = 0.2 // its failures lie in thin regions
		}
		t.Run(name, func(t *testing.T) { checkExample(t, name, epidyn.CheckOptions{Effort: effort}) })
	}
}

func TestVerdictsUnderManySeeds(t *testing.T) {
	if *claimSeeds == 0 {
		t.Skip("takes minutes; run with -seeds 20")
	}
	for _, name := range epidyn.Examples() {
		for seed := range uint64(*claimSeeds) {
			t.Run(fmt.Sprint(name, "/", seed+1), func(t *testing.T) {
				checkExample(t, name, epidyn.CheckOptions{Settings: epidyn.Settings{Seed: seed + 1}})
			})
		}
	}
}

func BenchmarkCheckPapers(b *testing.B) {
	for _, name := range epidyn.Examples() {
		if falseAsPrinted[name] == nil {
			continue
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := load(b, name).Check(b.Context(), epidyn.CheckOptions{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

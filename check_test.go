package epidyn_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

func ExampleModel_Check() {
	m, err := epidyn.Load("example:sirs-treatment")
	if err != nil {
		log.Fatal(err)
	}
	result, err := m.Check(context.Background(), epidyn.CheckOptions{Claims: `
		claim "Threshold": R0 == beta/(gamma + kappa)
		claim "Any step will do": if R0 > 1 then stable(endemic)
		claim "Example": endemic.I ~ 20.87
	`})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range result.Claims {
		fmt.Println(c.Name+":", c.Verdict)
	}
	// Output:
	// Threshold: proved
	// Any step will do: refuted
	// Example: proved
}

func TestACounterexampleIsShortAndShowsAgain(t *testing.T) {
	const lemma = `claim "Theorem 3.5 (2)": if R0 > 1 and delta > 4 then saddle(endemic)`
	m := load(t, "sirs-treatment")
	result, err := m.Check(t.Context(), epidyn.CheckOptions{Claims: lemma})
	if err != nil {
		t.Fatal(err)
	}
	c, values := result.Claims[0], set{}
	for setting := range strings.SplitSeq(c.Set, ",") {
		name, digits, _ := strings.Cut(setting, "=")
		if values[name], _ = strconv.ParseFloat(digits, 64); values[name] != c.Counterexample[name] || len(digits) > 5 {
			t.Errorf("%s is long, or is not %v", setting, c.Counterexample[name])
		}
	}
	// The paper's Jury condition, with u and V as it defines them.
	p := values
	recovery := p["gamma"] + p["kappa"]
	u, v := p["nu"]*(p["beta"]+p["nu"])/(recovery+p["nu"]), p["nu"]*(p["beta"]-recovery)
	if saddle := 4-2*p["delta"]*u+p["delta"]*p["delta"]*v < 0; saddle || v <= 0 || p["delta"] <= 4 {
		t.Errorf("%s is no counterexample", c.Set)
	}
	again, err := load(t, "sirs-treatment", values).Check(t.Context(), epidyn.CheckOptions{Claims: strings.Replace(lemma, `":`, `" at N = N:`, 1)})
	if err != nil || again.Claims[0].Verdict != "refuted" {
		t.Errorf("at the counterexample: %v, %v", again, err)
	}
}

func TestClaimsAreFoundBesideTheModel(t *testing.T) {
	dir := t.TempDir()
	utf16 := []byte{0xFF, 0xFE}
	for _, r := range "let twice = 2·β\r\nclaim \"beside\": twice − β == β\r\n" {
		utf16 = append(utf16, byte(r), byte(r>>8))
	}
	for name, data := range map[string][]byte{"paper.epi": []byte("param beta = 2\nclaim \"own\": beta > 0"), "paper.claims": utf16} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	m, err := epidyn.Load(filepath.Join(dir, "paper.epi"))
	if err != nil {
		t.Fatal(err)
	}
	result, err := m.Check(t.Context(), epidyn.CheckOptions{})
	if err != nil || len(result.Claims) != 2 || result.Claims[1].Name != "beside" || result.Claims[1].Verdict != "proved" {
		t.Errorf("%+v, %v", result, err)
	}
}

func TestMistakesInClaimsAreInputErrors(t *testing.T) {
	m := load(t, "sirs-treatment")
	for text, want := range map[string]string{
		"# nothing":                               "no claims",
		`claim "a": bta > 0`:                      "claims:1:12: unknown name",
		`claim "a": R0`:                           "a number",
		`claim "a": R0 < 1 and beta`:              "a number",
		`claim "a": R0 ~ beta`:                    "as it was printed",
		`claim "a" at bta = 1: R0 > 1`:            "did you mean beta",
		`claim "a" at nu = 1, nu = 2: R0 > 1`:     "twice",
		`claim "a": stable(E1)`:                   "not an equilibrium",
		"param x = 1\nclaim \"a\": x > 0":         "belongs in the model",
		"let beta = 1\nclaim \"a\": beta > 0":     "already declared",
		"let a = b\nlet b = a\nclaim: a > 0":      "circle",
		"let R0 = beta/gamma\nclaim: R0 > 0":      "@R0",
		"let f(x) = x\nclaim: f(1, 2) > 0":        "takes 1 arguments",
		strings.Repeat("claim: beta > 0\n", 1001): "limit",
	} {
		_, err := m.Check(t.Context(), epidyn.CheckOptions{Claims: text})
		if !errors.Is(err, epidyn.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v, want an input error with %q", text, err, want)
		}
	}
}

func TestCheckStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	options := epidyn.CheckOptions{Effort: 1000, Settings: epidyn.Settings{Progress: func(int, int) { cancel() }}}
	options.Claims = "claim: 1 < 2\nclaim: if R0 > 1 then attracts(endemic)"
	if _, err := load(t, "seir").Check(ctx, options); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

package epidyn_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

func ExampleModel_Formulas() {
	m, err := epidyn.Load("example:sir-vaccination")
	if err != nil {
		panic(err)
	}
	result, err := m.Formulas(context.Background(), epidyn.FormulasOptions{Vary: []string{"A"}})
	if err != nil {
		panic(err)
	}
	endemic := result.Equilibria[1]
	fmt.Println("R0 =", result.R0.Formula)
	fmt.Println("S =", endemic.State[0].Formula, "when", endemic.Exists[0].Short.Formula)
	fmt.Println("N <=", result.Populations[0].Bound.Formula)
	// Output:
	// R0 = A*(beta + xi)/((d + r)*(d + v))
	// S = (d + r)/(beta + xi) when R0 > 1
	// N <= A/min(d + v, d + r)
}

// randomCompartments is a model as someone might type it: births, deaths, some transfers and infections.
func randomCompartments(random *rand.Rand) string {
	healthy, infected := []string{"S", "R", "V"}[:1+random.IntN(3)], []string{"I", "E", "H"}[:1+random.IntN(2)]
	states := append(append([]string{}, healthy...), infected...)
	text, count := "infected "+strings.Join(infected, ", ")+"\n", 0
	rate := func() string {
		count++
		text += fmt.Sprintf("param p%d = %.2f\n", count, 0.05+random.Float64())
		return fmt.Sprint("p", count)
	}
	flow := func(from, to, size string) { text += fmt.Sprintf("%s -> %s : %s\n", from, to, size) }
	death := rate()
	flow("", "S", rate())
	for i, state := range states {
		text += "state " + state + " = 1\n"
		flow(state, "", death+"*"+state)
		if other := states[random.IntN(len(states))]; other != state && (i >= len(healthy) || !strings.Contains("IEH", other)) {
			flow(state, other, rate()+"*"+state)
		}
	}
	divisor := []string{"", "/(" + strings.Join(states, " + ") + ")", "/(1 + " + rate() + "*I)"}[random.IntN(3)]
	for _, state := range healthy[:1+random.IntN(min(2, len(healthy)))] {
		flow(state, infected[len(infected)-1], rate()+"*"+state+"*I"+divisor)
	}
	if len(infected) > 1 {
		flow("E", "I", rate()+"*E")
	}
	if len(states) == 2 && random.IntN(2) == 0 {
		text += "discretize euler(h = " + rate() + ")\n"
	}
	return text
}

var formulaKey = regexp.MustCompile(`"formula":("[^"]+")`)

// checkFormulas requires that every formula reads back, and that none failed its numerical check.
func checkFormulas(t *testing.T, source string) {
	t.Helper()
	result, err := load(t, source).Formulas(t.Context(), epidyn.FormulasOptions{})
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := json.Marshal(result)
	if err != nil {
		t.Fatal(err)
	}
	if failure := regexp.MustCompile(`[^"]*(disagrees|internal error)[^"]*`).Find(encoded); failure != nil || result.R0 == nil {
		t.Errorf("%s %v in\n%s", failure, result.Notes, source)
	}
	for _, match := range formulaKey.FindAllSubmatch(encoded, -1) {
		var text string
		if err := json.Unmarshal(match[1], &text); err != nil {
			t.Fatal(err)
		}
		if _, err := model.ReadFormula(text); err != nil {
			t.Errorf("%s does not read back: %v", text, err)
		}
	}
}

func TestFormulasOfRandomModelsPassTheirChecks(t *testing.T) {
	for seed := range uint64(6) {
		checkFormulas(t, randomCompartments(rand.New(rand.NewPCG(seed, 1))))
	}
}

func TestFormulasStateTheirAssumptions(t *testing.T) {
	result, err := load(t, `param b = 0.02
		param mu = 0.02
		param beta = 0.5
		param u = 0.3
		state S = 99
		state I = 1
		infected I
		S' = b*(S + I) - (1 - u)*beta*S*I - mu*S
		I' = (1 - u)*beta*S*I - mu*I`).Formulas(t.Context(), epidyn.FormulasOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if len(result.Assumed) != 2 || result.Assumed[0].Formula != "b == mu" || result.Assumed[1].Formula != "u <= 1" {
		t.Errorf("assumed: %v", result.Assumed)
	}
}

func TestFormulasRefuseAStateOrAnUnknownName(t *testing.T) {
	for _, name := range []string{"S", "betta"} {
		if _, err := load(t, "seir").Formulas(t.Context(), epidyn.FormulasOptions{Vary: []string{name}}); !errors.Is(err, fault.ErrInput) {
			t.Errorf("varying %s: error %v", name, err)
		}
	}
}

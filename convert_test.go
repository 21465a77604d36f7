package epidyn_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/epidyn/epidyn"
)

func ExampleModel_Convert() {
	m, err := epidyn.Parse("sis.ode", []byte("par beta=0.5,gamma=0.2\ninit I=0.01\ndI/dt=beta*i*(1-i)-gamma*i\n@ total=60,dt=1\ndone"))
	if err != nil {
		log.Fatal(err)
	}
	result, err := m.Convert(context.Background(), epidyn.ConvertOptions{Format: "epi"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(result.Text)
	// Output:
	// param beta = 0.5
	// param gamma = 0.2
	//
	// state I = 0.01
	//
	// I' = beta*I*(1 - I) - gamma*I
	//
	// simulate to 60 every 1
}

func TestConvertWritesChangesIntoTheText(t *testing.T) {
	const head = "# kept\nparam b = (1 + 1)/(2*2) \"rate\"\nstate S = 9 - I\nstate I = 1 # first case\n"
	const tail = "S -> I : b*S*I\n"
	const euler = "discretize euler(h = 1)\n"
	for _, c := range []struct {
		source  string
		changes epidyn.Changes
		want    string
	}{
		{head + tail, epidyn.Changes{}, head + tail},
		{head + tail, epidyn.Changes{Set: set{"b": 3}}, strings.Replace(head, "(1 + 1)/(2*2)", "3", 1) + tail},
		{head + tail, epidyn.Changes{Set: set{"I": 2}}, strings.Replace(head, "I = 1", "I = 2", 1) + tail},
		{head + tail, epidyn.Changes{Set: set{"I": 2, "S": 8}}, strings.NewReplacer("I = 1", "I = 2", "9 - I", "8").Replace(head) + tail},
		{head + tail, epidyn.Changes{Infected: []string{"I"}}, head + "infected I\n" + tail},
		{head + "infected S, I\ninfections S = b\n" + tail, epidyn.Changes{Infected: []string{"I"}}, head + "infected I\n" + tail},
		{head + tail, epidyn.Changes{Discretize: "euler(h=1)"}, head + tail + "\n" + euler},
		{head + euler + tail, epidyn.Changes{Discretize: "rk4(h=b)"}, head + "discretize rk4(h = b)\n" + tail},
		{head + euler + tail, epidyn.Changes{Discretize: "none"}, head + tail},
	} {
		m, err := load(t, c.source).With(c.changes)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := m.Convert(t.Context(), epidyn.ConvertOptions{}); err != nil || got.Text != c.want {
			t.Errorf("%+v gives %+v, %v; want\n%s", c.changes, got, err, c.want)
		}
	}
}

func TestConvertRefusals(t *testing.T) {
	frozen, err := load(t, "state x = 1\nx' = -t*x\n").With(epidyn.Changes{Freeze: new(2.0)})
	if err != nil {
		t.Fatal(err)
	}
	for format, want := range map[string]string{"epi": "frozen", "cellml": "the formats are epi, latex"} {
		_, err := frozen.Convert(t.Context(), epidyn.ConvertOptions{Format: format})
		if !errors.Is(err, epidyn.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", format, err, want)
		}
	}
}

func TestParseTellsTheFormat(t *testing.T) {
	for _, format := range []string{"sbml", "ode", "epi"} {
		result, err := load(t, "seir").Convert(t.Context(), epidyn.ConvertOptions{Format: format})
		if err != nil {
			t.Fatal(err)
		}
		var saved []byte // as Windows saves "Unicode"
		for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(result.Text, "\n", "\r\n"))) {
			saved = append(saved, byte(unit), byte(unit>>8))
		}
		for _, name := range []string{"model.txt", "MODEL." + strings.ToUpper(format)} {
			if m, err := epidyn.Parse(name, saved); err != nil || !strings.Contains(m.Describe().Source, "infected E, I") {
				t.Errorf("%s as %s: %v", format, name, err)
			}
		}
	}
}

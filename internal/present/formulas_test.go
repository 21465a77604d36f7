package present

import (
	"regexp"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/report"
)

func TestFormulasDefineEachNameOnceAndBeforeItsUse(t *testing.T) {
	m, err := epidyn.Load("example:vaccination-backward")
	if err != nil {
		t.Fatal(err)
	}
	result, err := m.Formulas(t.Context(), epidyn.FormulasOptions{})
	if err != nil {
		t.Fatal(err)
	}
	text := Formulas(m, result).Document(m).Text(report.Terminal{})
	names := regexp.MustCompile(`\bk\d+\b`).FindAllString(text, -1)
	if len(names) == 0 {
		t.Fatalf("no piece has a name in\n%s", text)
	}
	for _, name := range names {
		definitions := regexp.MustCompile(`(?m)^ +`+name+` += `).FindAllStringIndex(text, -1)
		if len(definitions) != 1 || strings.Index(text, name) < definitions[0][0] {
			t.Fatalf("%s is not defined once, before its use, in\n%s", name, text)
		}
	}
}

func TestNamedPiecesKeepTheValueAndAvoidTheModelsNames(t *testing.T) {
	namer := newPieceNamer(&epidyn.Description{Parameters: []epidyn.Variable{{Name: "a"}, {Name: "b"}, {Name: "c"}, {Name: "k1"}}})
	const text = "(a + b - c)*k1/(b + a - c)^3 + a*(a - c + b) + b/(a + b - c) + c*(c - a - b) + exp(a + b - c)"
	namer.read(text)
	namer.counting = false
	short := namer.read(text)
	piece := formula("a + b - c")
	if len(namer.undefined) != 1 || namer.names[namer.sample.Of(piece)] != expr.Symbol("k2") {
		t.Fatalf("written as %v", short)
	}
	if !expr.Sub(short.Substitute(map[expr.Expr]expr.Expr{expr.Symbol("k2"): piece}), formula(text)).Vanishes() {
		t.Errorf("%v is not %s", short, text)
	}
}

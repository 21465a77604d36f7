package model

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/syntax"
)

func mustParse(t testing.TB, source string) *Model {
	t.Helper()
	m, err := Parse("test.epi", source)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func faultyPrograms(t testing.TB) []string {
	data, err := os.ReadFile("testdata/mistakes.txt")
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.ReplaceAll(string(data), "\r", ""), "---\n")[1:]
}

func TestAllMistakesComeAtOnce(t *testing.T) {
	marker := regexp.MustCompile(`#! (\d+): ((?:[^#\n])*)`)
	for _, program := range faultyPrograms(t) {
		_, err := Parse("m.epi", program)
		mistakes, _ := errors.AsType[syntax.Errors](err)
		expected := 0
		for i, line := range strings.Split(program, "\n") {
			for _, want := range marker.FindAllStringSubmatch(line, -1) {
				expected++
				if !slices.ContainsFunc(mistakes, func(e *syntax.Error) bool {
					return strings.HasPrefix(e.Error(), fmt.Sprintf("m.epi:%d:%s: ", i+1, want[1])) &&
						strings.Contains(e.Message+e.Hint, strings.TrimSpace(want[2])) && e.Hint != ""
				}) {
					t.Errorf("line %d lacks %q in:\n%v", i+1, want[0], err)
				}
			}
		}
		if len(mistakes) != expected || !errors.Is(err, fault.ErrInput) {
			t.Errorf("want %d errors of input, got:\n%v", expected, err)
		}
	}
}

func TestAnErrorShowsItsLine(t *testing.T) {
	_, err := Parse("m.epi", "param β = 1\nlet x = β·gama\nparam gamma = 2")
	want := "m.epi:2:11: unknown name \"gama\"\n    let x = β·gama\n              ^^^^\n    hint: did you mean gamma?"
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestSpellingsOfOneModel(t *testing.T) {
	const head = "param beta1 = 2e-3\nparam gamma = 1\nstate S = 9\nstate I = 1\n"
	want := mustParse(t, head+"S' = -beta1*S*I\nI' = beta1*S*I - gamma*I^2")
	for _, source := range []string{
		head + "dS/dt = -beta1*S*I\ndI/dt = beta1*S*I - gamma*I**2",
		head + "S -> I : beta1*S*I\nI -> : gamma*I^2",
		head + "S'(t) = -beta1*S(t)*I(t)\ndI(t)/dt = beta1*S*I -\n  gamma*I^2  # a comment",
		head + "I' = f(S)\n  - gamma*I^2\nS' = -[f(\n S)]\nlet f(x) = beta1*x*I",
		"param β₁ = 2×10⁻³\nparam\u00a0𝛾 = 1\nState S = 9, I = 1\nS′ = −β₁·S·I\nI’ = β1×S×I – γ*I²",
	} {
		if got := mustParse(t, source); !slices.Equal(got.RHS, want.RHS) || !slices.Equal(got.ParamValues(), want.ParamValues()) {
			t.Errorf("%q gives %v", source, got.RHS)
		}
	}
}

func TestAnyNameCanBeDeclared(t *testing.T) {
	m := mustParse(t, `param pi = 3, e = 5, t = 7, n = 11, lambda = 13, exp = 17, title = 19
state infected = 1, state = 2
infected infected
state -> infected : pi*e*t*n*lambda*exp*title*exp(0)`)
	if got := m.Evaluate(m.RHS[0]); got != 3*5*7*11*13*17*19 || !m.Autonomous() {
		t.Errorf("the rate is %v", got)
	}
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2^-1": 0.5, "8/4/2": 1, "1 - 2 - 3": -4, "0 < 1 < 2": 1, "0 < 3 < 2": 0,
		"not 1 > 2 and 0 or 1": 1, "if(1 > 2, 3, 4)": 4, "max(1, 5, 2)": 5, "ln(e)": 1, ".5 + 1.": 1.5,
	} {
		if got, err := ReadNumber("test", text); err != nil || got != want {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestDefaultRanges(t *testing.T) {
	m := mustParse(t, "param a = 1, b = 0, c = -1\nstate x = 1, y = -1\nx' = a\ny' = b*c")
	for name, want := range map[string][2]bool{"a": {false, false}, "b": {true, false}, "c": {true, true}, "x": {true, false}, "y": {true, true}} {
		if r, _ := m.RangeOf(name); r.Contains(0) != want[0] || r.Contains(-1) != want[1] {
			t.Errorf("the range of %s is %+v", name, r)
		}
	}
}

func TestLimitsAreNamed(t *testing.T) {
	var states, doubling, nesting strings.Builder
	for i := range MaxStates + 1 {
		fmt.Fprintf(&states, "state x%d = 1\n", i)
	}
	doubling.WriteString("param p = 1\nlet a0 = p\n")
	nesting.WriteString("let f0(x) = sin(x)\n")
	for i := range 60 {
		fmt.Fprintf(&doubling, "let a%d = a%d*a%[2]d\n", i+1, i)
		fmt.Fprintf(&nesting, "let f%d(x) = f%d(f%[2]d(x))\n", i+1, i)
	}
	for source, limit := range map[string]string{
		strings.Repeat("let a = 1\n", MaxStatements+1): "limit of 20000 lets",
		states.String():                             "limit of 1000 states",
		"let a = " + strings.Repeat("(", 300):       "nesting limit of 200",
		"let a = 1" + strings.Repeat("+1", 100_000): "limit of 100000 names",
		strings.Repeat("#", syntax.MaxBytes+1):      "limit of 4 MB",
		doubling.String():                           "limit of 2000000 operations",
		nesting.String():                            "functions, written out, are past the limit",
	} {
		if _, err := Parse("m.epi", source); err == nil || !strings.Contains(err.Error(), limit) {
			t.Errorf("want %q, got %.200v", limit, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	names, _ := fs.Glob(examples.Files, "*.epi")
	for _, name := range names {
		source, _ := examples.Files.ReadFile(name)
		f.Add(string(source))
	}
	for _, program := range faultyPrograms(f) {
		f.Add(program)
	}
	f.Add("state x = 1\nx' = -x\nwhen t > 1 from start: x = 2\nsimulate to 5 every 1\nclaim \"c\" at x = 1: if x > 0 then @R0(x) ~ dfe.x")
	f.Fuzz(func(t *testing.T, source string) {
		m, err := Parse("m.epi", source)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) || !strings.HasPrefix(err.Error(), "m.epi:") {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		if len(m.RHS) != len(m.States) || len(m.Reduce().Full) != len(m.States) {
			t.Fatal("the states and equations differ in number")
		}
		m.Base().AllFlows()
	})
}

package epidyn_test

import (
	"math"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
)

// load reads an example by name, or a model from its text, and applies any sets of values.
func load(t testing.TB, model string, sets ...map[string]float64) *epidyn.Model {
	t.Helper()
	m, err := epidyn.Load("example:" + model)
	if strings.Contains(model, "\n") {
		m, err = epidyn.Parse("test.epi", []byte(model))
	}
	for i := 0; err == nil && i < len(sets); i++ {
		m, err = m.With(epidyn.Changes{Set: sets[i]})
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

type set = map[string]float64

// near checks a number to a relative tolerance, which is absolute where the right value is 0.
func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if want != 0 {
		tolerance *= math.Abs(want)
	}
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

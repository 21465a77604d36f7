//go:build unix

package main

import (
	"math"
	"testing"

	"github.com/epidyn/epidyn"
)

func TestAgreementCatchesWrongAndMissingAnswers(t *testing.T) {
	ours := afterFirst(column("h,lyapunov\n1,0.5\n2,0.7\n3,\n", ",", -1))
	for _, c := range []struct {
		theirs []float64
		stride int
		want   bool
	}{
		{[]float64{0.5001, 0.7, math.Inf(1)}, 1, true},
		{[]float64{0.5, math.NaN()}, 2, true},
		{[]float64{0.5, 0.71, math.NaN()}, 1, false},
		{[]float64{0.5, 0.7, 0}, 1, false},
		{[]float64{0.5, 0.7}, 1, false},
	} {
		if text, ok := (agreement{absolute: 1e-3, share: 1}).check(ours, c.theirs, c.stride); ok != c.want {
			t.Errorf("%v: %s", c.theirs, text)
		}
	}
}

func TestAgeModelHasAHundredStates(t *testing.T) {
	m, err := epidyn.Parse("ages.epi", []byte(ageModel(25)))
	if err != nil {
		t.Fatal(err)
	}
	if states := len(m.Describe().States); states != 100 {
		t.Errorf("%d states", states)
	}
}

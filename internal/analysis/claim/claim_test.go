package claim

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
)

func checkFile(t *testing.T, path string, options Options) []Result {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Parse(path, string(text))
	if err != nil {
		t.Fatal(err)
	}
	results, err := Check(t.Context(), m, m.Claims, nil, options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// The name of each claim in testdata starts with its verdict.
func TestVerdicts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.epi")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			for _, r := range checkFile(t, path, Options{Seed: 1, Effort: 0.2}) {
				want, _, _ := strings.Cut(r.Claim.Name, ":")
				if r.Verdict != Verdict(want) {
					t.Errorf("%s is %s: %v %v", r.Claim.Name, r.Verdict, r.Point, r.Notes)
				}
			}
		})
	}
}

func TestResultsDependOnNeitherThreadsNorBackend(t *testing.T) {
	const path = "testdata/quadratic.epi"
	one := checkFile(t, path, Options{Seed: 3, Effort: 0.1, Options: kernel.Options{Threads: 1, Backend: kernel.Portable}})
	for i, r := range checkFile(t, path, Options{Seed: 3, Effort: 0.1, Options: kernel.Options{Threads: 3}}) {
		if r.Tried != one[i].Tried || !reflect.DeepEqual(r.Point, one[i].Point) {
			t.Errorf("%s: %v, and on one thread %v", r.Claim.Name, r.Point, one[i].Point)
		}
	}
}

func TestStrategyClosesInAlongANarrowValley(t *testing.T) {
	valley := func(x []float64) float64 {
		return math.Hypot(1000*(x[0]-x[1]), x[0]+x[1]+x[2]-0.9) + math.Abs(x[2]-0.3)
	}
	start, random := []float64{-0.5, 0.5, 0}, rand.New(rand.NewPCG(1, 1))
	s := newStrategy(start, 0.15)
	for range 2000 {
		if !s.advance(random, valley) {
			break
		}
	}
	if valley(s.mean) > 1e-6 {
		t.Errorf("the search ended at %v, with a cost of %g", s.mean, valley(s.mean))
	}
}

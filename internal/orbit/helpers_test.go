package orbit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// parse reads a model whose statements are parted by semicolons.
func parse(t testing.TB, source string) *model.Model {
	t.Helper()
	m, err := model.Parse("test.epi", strings.ReplaceAll(source, ";", "\n"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func graphs(t testing.TB, m *model.Model, texts ...string) []expr.Expr {
	t.Helper()
	var out []expr.Expr
	for _, text := range texts {
		e, err := m.Read("test", text, nil)
		if err != nil {
			t.Fatal(err)
		}
		out = append(out, e)
	}
	return out
}

func newSolver(t testing.TB, m *model.Model, q Query, options Options) *Solver {
	t.Helper()
	s, err := New(m, q, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// bothWays checks the orbit of a run in scalar code, and then that in a lane.
func bothWays(t *testing.T, m *model.Model, q Query, run Run, check func(t *testing.T, o *Orbit)) {
	t.Helper()
	s := newSolver(t, m, q, Options{})
	if run.Params == nil {
		run.Params = m.ParamValues()
	}
	t.Run("one", func(t *testing.T) {
		o, err := s.One(t.Context(), run)
		if err != nil {
			t.Fatal(err)
		}
		check(t, o)
	})
	t.Run("many", func(t *testing.T) {
		var kept Orbit
		if err := s.Many(t.Context(), 1, func(_ int, r *Run) { *r = run }, func(_ int, o *Orbit) { kept = *o }); err != nil {
			t.Fatal(err)
		}
		check(t, &kept)
	})
}

// valuesCase is a model with the known values of one expression.
type valuesCase struct {
	name, source, of string
	times, want      []float64
	tolerance        float64 // relative; 1e-7 if 0
}

func checkValues(t *testing.T, cases []valuesCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			m := parse(t, c.source)
			if c.tolerance == 0 {
				c.tolerance = 1e-7
			}
			bothWays(t, m, Query{Values: graphs(t, m, c.of)}, Run{Times: c.times}, func(t *testing.T, o *Orbit) {
				if err := o.Err(m); err != nil {
					t.Fatal(err)
				}
				near(t, c.of, slices.Concat(o.Values...), c.want, c.tolerance)
			})
		})
	}
}

// near compares relatively, or absolutely where 0 is wanted.
func near(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s = %v, want %v", what, got, want)
	}
	for i, w := range want {
		scale := math.Abs(w)
		if w == 0 {
			scale = 1
		}
		if !(math.Abs(got[i]-w) <= tolerance*scale) {
			t.Errorf("%s[%d] = %.12g, want %.12g", what, i, got[i], w)
		}
	}
}

func list(values ...float64) []float64 { return values }

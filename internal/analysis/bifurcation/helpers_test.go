package bifurcation

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/model"
)

func parse(t testing.TB, source string) *model.Model {
	t.Helper()
	m, err := model.Parse("test.epi", source)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func analyzerOf(t testing.TB, m *model.Model) *Analyzer {
	t.Helper()
	a, err := New(m)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// study is a model with values for its parameters.
type study struct {
	testing.TB
	*Analyzer
	params []float64
}

type values map[string]float64

// open takes a model's text, or the name of an example or of a file in testdata.
func open(t testing.TB, source string, changes ...values) study {
	t.Helper()
	if text, err := os.ReadFile(filepath.Join("testdata", source+".epi")); err == nil {
		source = string(text)
	} else if text, err := examples.Files.ReadFile(source + ".epi"); err == nil {
		source = string(text)
	}
	m := parse(t, source)
	s := study{t, analyzerOf(t, m), m.ParamValues()}
	for _, change := range changes {
		for name, value := range change {
			s.params[m.ParamIndex(name)] = value
		}
	}
	return s
}

func (s study) span(name string, lo, hi float64) Range {
	return Range{s.model.ParamIndex(name), lo, hi}
}

// scan fails on a warning, since each model here can be followed to the end.
func (s study) scan(name string, lo, hi float64) *Diagram {
	s.Helper()
	d, err := s.Scan(s.Context(), s.params, s.span(name, lo, hi), Options{})
	if err != nil {
		s.Fatal(err)
	}
	if len(d.Warnings) > 0 {
		s.Errorf("%s in %g..%g: %q", name, lo, hi, d.Warnings)
	}
	return d
}

func (s study) plane(x, y Range) *Diagram {
	s.Helper()
	d, err := s.Plane(s.Context(), s.params, x, y)
	if err != nil {
		s.Fatal(err)
	}
	if len(d.Warnings) > 0 {
		s.Errorf("%q", d.Warnings)
	}
	return d
}

func summary(points []Point) string {
	return strings.Join(convert(points, func(p Point) string {
		return fmt.Sprintf("%s %v (%s, period %d, %s %g)", p.Type, p.At, p.Kind, p.Period, p.Direction, p.Coefficient)
	}), "\n")
}

// expect checks that the points have just these types, in order.
func expect(t testing.TB, points []Point, types ...Type) []Point {
	t.Helper()
	if !slices.Equal(convert(points, func(p Point) Type { return p.Type }), types) {
		t.Fatalf("want %v, got\n%s", types, summary(points))
	}
	return points
}

func only(points []Point, keep func(Point) bool) []Point {
	return slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !keep(p) })
}

func ofType(points []Point, kind Type) []Point {
	return only(points, func(p Point) bool { return p.Type == kind })
}

func ofKind(points []Point, kind string) []Point {
	return only(points, func(p Point) bool { return p.Kind == kind })
}

// near compares to a relative tolerance, or an absolute one where want is 0.
func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*(math.Abs(want)+boolNumber(want == 0))) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func warns(p Point, words string) bool {
	return slices.ContainsFunc(p.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

package format_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
	"github.com/epidyn/epidyn/internal/testenv"
)

// TestSBMLSuite runs each case at the default tolerance. One in scope must pass; any other must pass or be refused.
func TestSBMLSuite(t *testing.T) {
	suite := testenv.Shared(t, "data/sbml-test-suite")
	counts := map[string]int{}
	for _, row := range strings.Split(strings.TrimSpace(read(t, filepath.Join(suite, "cases.tsv"))), "\n")[1:] {
		fields := strings.Split(row, "\t")
		id, scope := fields[0], fields[1]
		t.Run(id, func(t *testing.T) {
			prefix := filepath.Join(suite, id, id)
			files, _ := filepath.Glob(prefix + "-sbml-*.xml")
			text := read(t, files[0])
			m, err := load(t, files[0], text)
			switch {
			case err == nil:
				checkCase(t, m, text, prefix)
				counts[fmt.Sprintf("%s, passed %v", scope, !t.Failed())]++
			case scope == "in" || !strings.Contains(err.Error(), "not supported"):
				t.Error(err)
			default:
				counts[scope+", refused"]++
			}
		})
	}
	t.Log(counts)
}

type settings map[string]string

func (s settings) number(key string) float64 {
	value, _ := strconv.ParseFloat(s[key], 64)
	return value
}

func (s settings) list(key string) []string {
	return strings.Fields(strings.ReplaceAll(s[key], ",", " "))
}

func checkCase(t *testing.T, m *model.Model, text, prefix string) {
	s := settings{}
	for line := range strings.Lines(read(t, prefix+"-settings.txt")) {
		key, value, _ := strings.Cut(line, ":")
		s[key] = strings.TrimSpace(value)
	}
	var values []expr.Expr
	for _, id := range s.list("variables") {
		values = append(values, caseVariable(t, m, text, id, s))
	}
	times := grid(s.number("duration"), int(s.number("steps")))
	got, err := follow(t, m, orbit.Options{}, values, times, nil)
	if err != nil {
		t.Fatal(err)
	}
	want := numbers(read(t, prefix+"-results.csv"))
	if len(want) != len(times) {
		t.Fatalf("the case has %d rows for %d times", len(want), len(times))
	}
	for i, row := range want {
		for j, expected := range row[1:] {
			same := got[i][j] == expected || (math.IsNaN(got[i][j]) && math.IsNaN(expected))
			near := math.Abs(got[i][j]-expected) <= s.number("absolute")+s.number("relative")*math.Abs(expected)
			if !same && (!near || math.IsInf(expected, 0)) {
				t.Fatalf("%s at %v is %v, want %v\n%s", s.list("variables")[j], times[i], got[i][j], expected, m.Source)
			}
		}
	}
}

// caseVariable converts a species from what its id means to what the case asks for.
func caseVariable(t *testing.T, m *model.Model, text, id string, s settings) expr.Expr {
	value := named(t, m, id)
	species := tagWithID(text, "species", id)
	if species == "" {
		return value
	}
	compartment := attribute(species, "compartment")
	isAmount := attribute(species, "hasOnlySubstanceUnits") == "true" ||
		attribute(tagWithID(text, "compartment", compartment), "spatialDimensions") == "0"
	switch {
	case !isAmount && slices.Contains(s.list("amount"), id):
		return expr.Mul(value, named(t, m, compartment))
	case isAmount && slices.Contains(s.list("concentration"), id):
		return expr.Div(value, named(t, m, compartment))
	}
	return value
}

func tagWithID(text, tag, id string) string {
	for _, piece := range strings.Split(text, "<"+tag+" ")[1:] {
		if attrs, _, _ := strings.Cut(" "+piece, ">"); attribute(attrs, "id") == id {
			return attrs
		}
	}
	return ""
}

func attribute(attrs, name string) string {
	_, rest, _ := strings.Cut(attrs, " "+name+`="`)
	value, _, _ := strings.Cut(rest, `"`)
	return value
}

func TestBioModelsSimulate(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/biomodels"), "*.xml"))
	if len(files) == 0 {
		t.Fatal("no models")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			m := mustLoad(t, file, read(t, file))
			rows, err := follow(t, m, orbit.Options{}, m.StateSymbols(), grid(100, 10), nil)
			if err != nil {
				t.Fatal(err)
			}
			if slices.Equal(rows[0], rows[10]) {
				t.Errorf("nothing moves: %v", rows[10])
			}
		})
	}
}

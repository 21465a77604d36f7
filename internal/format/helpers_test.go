package format_test

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/format/xpp"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
	"github.com/epidyn/epidyn/internal/textfile"
)

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func write(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func translate(name, text string) (source string, notes []string, err error) {
	if strings.HasSuffix(name, ".ode") {
		return xpp.Translate(name, text)
	}
	translation, err := sbml.Translate(name, text)
	return translation.Source, translation.Notes, err
}

// load returns the model in a foreign file, or the reader's refusal. A translation must always parse.
func load(t testing.TB, name, text string) (*model.Model, error) {
	t.Helper()
	source, _, err := translate(name, text)
	if err != nil {
		return nil, err
	}
	return parse(t, source), nil
}

func mustLoad(t testing.TB, name, text string) *model.Model {
	t.Helper()
	m, err := load(t, name, text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func parse(t testing.TB, source string) *model.Model {
	t.Helper()
	m, err := model.Parse("model.epi", source)
	if err != nil {
		t.Fatalf("%v\nin\n%.3000s", err, source)
	}
	return m
}

// named returns the formula of a state, parameter or let.
func named(t testing.TB, m *model.Model, name string) expr.Expr {
	t.Helper()
	for _, let := range m.Lets {
		if let.Name == name {
			return let.Value
		}
	}
	if m.StateIndex(name) < 0 && m.ParamIndex(name) < 0 {
		t.Fatalf("the model has no %s", name)
	}
	return expr.Symbol(name)
}

// follow returns a row of values for each time. Nil starts are the model's own.
func follow(t testing.TB, m *model.Model, options orbit.Options, values []expr.Expr, times, starts []float64) ([][]float64, error) {
	t.Helper()
	solver, err := orbit.New(m, orbit.Query{Values: values}, options)
	if err != nil {
		return nil, err
	}
	o, err := solver.One(t.Context(), orbit.Run{Params: m.ParamValues(), Starts: starts, Times: times})
	if err != nil {
		return nil, err
	}
	return o.Values, o.Err(m)
}

var tight = orbit.Options{RTol: 1e-11}

func grid(to float64, steps int) []float64 {
	times := make([]float64, steps+1)
	for i := range times {
		times[i] = to * float64(i) / float64(steps)
	}
	return times
}

// numbers reads the lines that hold only numbers, parted by commas or spaces.
func numbers(text string) [][]float64 {
	var rows [][]float64
	for line := range strings.Lines(text) {
		var row []float64
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		for _, field := range fields {
			if value, err := strconv.ParseFloat(field, 64); err == nil {
				row = append(row, value)
			}
		}
		if len(row) > 0 && len(row) == len(fields) {
			rows = append(rows, row)
		}
	}
	return rows
}

// distance is the greatest difference between two tables, each column relative to its largest value in want.
func distance(got, want [][]float64) float64 {
	worst := 0.0
	for column := range want[0] {
		scale := 1e-6
		for _, row := range want {
			scale = max(scale, math.Abs(row[column]))
		}
		for i, row := range want {
			worst = max(worst, math.Abs(got[i][column]-row[column])/scale)
		}
	}
	return worst
}

func run(t testing.TB, dir, program string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%.3000s", program, err, output)
	}
	return string(output)
}

// runXPPAUT returns the rows that xppaut -silent computes from an .ode file.
func runXPPAUT(t testing.TB, xppaut, text string) [][]float64 {
	t.Helper()
	dir := t.TempDir()
	log := run(t, dir, xppaut, "-silent", write(t, dir, "model.ode", text))
	output, err := os.ReadFile(filepath.Join(dir, "output.dat"))
	if err != nil {
		t.Fatalf("xppaut computed nothing from\n%.200s\n%s", text, log[max(len(log)-500, 0):])
	}
	return numbers(string(output))
}

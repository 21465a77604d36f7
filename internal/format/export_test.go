package format_test

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/format/script"
	"github.com/epidyn/epidyn/internal/format/xpp"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/testenv"
)

const sirs = `
title "SIRS: 100% of \"cases\" & <more> \\input{x} ''' $ [1..3] \\"
param N = 100 "population \\"
param beta = 0.84
param gamma = 1/3
param I0 = 5
state S = N - I0
state I = I0 "those who are ill"
state R = 0
infected I
let force = beta*I/N
S -> I : force*S
I -> R : gamma*I
R -> S : R/20
simulate to 20 every 1
`

var exportModels = map[string]string{
	"flows": sirs + "infections I = force*S/2",
	"names": `
		param lambda = 0.3
		param np = 2
		param function = 0.5
		param T = 1.5
		param t = 0.25
		param pi = 3
		param c = -0.1
		param transmission_rate_1 = 0.1
		param transmission_rate_11 = 0.2
		param _hidden = 1e-7
		state state = 1
		state s = 2
		state S = 3
		state end = 1
		let rows = lambda*np
		let start = rows/T
		state' = -start*state + function*t
		s' = c*s + pi*_hidden + sin(@t)
		S' = transmission_rate_1*s - transmission_rate_11*S
		end' = -end
		simulate to 10 every 1`,
	"functions": `
		param a = 0.7
		state x = 0.5
		let f(u, v) = u^-v - -u
		x' = -x^2 + f(2, a)/10 + exprel(-a*x)/9 + mod(a, -3)/8 + (x > 0.1) - (x > 0.2 and not a > 1 or a != 0.7)/2 +
		     min(x, a)*max(x, 0.2)/7 + 2^a^2/9 + (-a)^2/9 + log10(1 + abs(x))/3 + floor(-a)/5 + sqrt(a)*tanh(x)/5 + atan(x)/pi - x/(a*2)
		simulate to 5 every 0.5`,
	"switch": strings.Replace(sirs, "beta*I/N", "if(5.25 < t < 5.75, 5, 1)*beta*I/N", 1),
	"events": sirs + `
		when t >= 4: beta = beta/2
		when t > 8: S = S/2, R = R + S/2
		when t == 12: I = I + 10
		when I > 9 and S > 50: gamma = 0.3
		when R < 1 from start: I0 = 0, R = 2
		when gamma < 0.31: N = 110`,
	"reset": "state v = 0\nv' = 1.2 - v\nwhen v >= 1: v = 0\nsimulate to 10 every 2.5",
	"round": "param a = 1\nstate x = 1\nx' = a\nwhen x >= 2: a = 3\nwhen x <= 1.5 from start: a = if(x == 1, 2, 5)\nsimulate to 3 every 1",
	"map": `
		param r = 2.8
		state x = 0.1
		state y = 0
		x[n+1] = r*x*(1 - x) + 1/(n + 50)
		y[n+1] = y/2 + x[n+1]
		simulate to 20 every 2`,
	"map events": "param r = 2\nstate x = 1\nx[n+1] = r*x\nwhen x > 10: x = 1, r = r + 1\nsimulate to 10 every 1",
	"rk4":        strings.Replace(sirs, "beta*I/N", "(1 + sin(t)/2)*beta*I/N", 1) + "discretize rk4(h = 0.5)",
	"fractional": sirs + "param alpha = 0.8\ndiscretize conformable(h = 0.5, alpha = alpha)",
	"caputo":     sirs + "param alpha = 0.8\ndiscretize caputo(h = 0.5, alpha = alpha)",
}

type exporter func(*model.Model) (string, []string, error)

// exports writes each model but the skipped ones.
func exports(t *testing.T, export exporter, skip ...string) (names []string, models map[string]*model.Model, texts map[string]string) {
	models, texts = map[string]*model.Model{}, map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(exportModels)) {
		if slices.Contains(skip, name) {
			continue
		}
		names, models[name] = append(names, name), parse(t, exportModels[name])
		text, _, err := export(models[name])
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		texts[name] = text
	}
	return names, models, texts
}

func ownOrbit(t *testing.T, m *model.Model) [][]float64 {
	t.Helper()
	times := grid(m.Horizon, int(math.Round(m.Horizon/m.Every)))
	rows, err := follow(t, m, tight, m.StateSymbols(), times, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i := range rows {
		rows[i] = append([]float64{times[i]}, rows[i]...)
	}
	return rows
}

func checkOrbit(t *testing.T, name string, m *model.Model, got [][]float64, tolerance float64) {
	t.Helper()
	want := ownOrbit(t, m)
	if len(got) != len(want) {
		t.Errorf("%s: %d rows, want %d", name, len(got), len(want))
	} else if d := distance(got, want); !(d < tolerance) {
		t.Errorf("%s: the orbit differs by %.2g:\n%v\nwant\n%v", name, d, got, want)
	}
}

// checkScripts runs all the scripts in one process, which prints "next" before each.
func checkScripts(t *testing.T, export exporter, extension, program string, args ...string) {
	dir := t.TempDir()
	names, models, texts := exports(t, export)
	for _, name := range names {
		args = append(args, write(t, dir, strings.ReplaceAll(name, " ", "_")+"_model"+extension, texts[name]))
	}
	outputs := strings.Split(run(t, dir, program, args...), "next\n")[1:]
	for i, name := range names {
		checkOrbit(t, name, models[name], numbers(outputs[i]), 1e-7)
	}
}

func TestPythonRuns(t *testing.T) {
	checkScripts(t, script.Python, ".py", testenv.Python(t, "scipy"), "-c",
		"import runpy, sys\nfor file in sys.argv[1:]: print('next'); runpy.run_path(file, run_name='__main__')")
}

func TestRRuns(t *testing.T) {
	checkScripts(t, script.R, ".R", testenv.Program(t, "Rscript"), "-e",
		`for (file in commandArgs(TRUE)) local({ writeLines("next"); source(file, local = TRUE); simulate(); write.csv(simulate(), row.names = FALSE) })`)
}

func TestODERuns(t *testing.T) {
	xppaut := testenv.Program(t, "xppaut")
	names, models, texts := exports(t, xpp.Write, "map events")
	for _, name := range names {
		tolerance := 1e-6 // XPPAUT stores single precision
		if name == "switch" {
			tolerance = 1e-4 // and steps over a switch
		}
		checkOrbit(t, name, models[name], runXPPAUT(t, xppaut, texts[name]), tolerance)
	}
}

var discrete = []string{"map", "map events", "rk4", "fractional", "caputo"}

func TestSBMLIsValid(t *testing.T) {
	python, dir := testenv.Python(t, "libsbml"), t.TempDir()
	args := []string{"-c", `
import libsbml, sys
for file in sys.argv[1:]:
    document = libsbml.readSBML(file)
    document.checkConsistency()
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            print(file, error.getLine(), error.getMessage())
print("checked")`}
	names, _, texts := exports(t, sbml.Write, discrete...)
	for _, name := range names {
		args = append(args, write(t, dir, name+".xml", texts[name]))
	}
	if output := run(t, dir, python, args...); output != "checked\n" {
		t.Error(output)
	}
}

func TestRoundTrips(t *testing.T) {
	check := func(file string, export exporter, tolerance float64, skip ...string) {
		names, models, texts := exports(t, export, skip...)
		for _, name := range names {
			m, back := models[name], mustLoad(t, file, texts[name])
			checkOrbit(t, file+" "+name, m, ownOrbit(t, back), tolerance)
			if !slices.Equal(back.Infected, m.Infected) || len(back.Infections) != len(m.Infections) {
				t.Errorf("%s %s: infected %v and %v, want %v and %v", file, name, back.Infected, back.Infections, m.Infected, m.Infections)
			}
		}
	}
	check("a.xml", sbml.Write, 1e-9, discrete...)
	check("a.ode", xpp.Write, 1e-6, "map events")
}

func TestLaTeXCompiles(t *testing.T) {
	pdflatex, dir := testenv.Program(t, "pdflatex"), t.TempDir()
	text, _, err := script.LaTeX(parse(t, exportModels["events"]+"\ndiscretize euler(h = 0.5)"))
	if err != nil || !strings.Contains(text, `\beta`) {
		t.Fatalf("%v\n%s", err, text)
	}
	run(t, dir, pdflatex, "-halt-on-error", "-no-shell-escape", write(t, dir, "model.tex", text))
}

func TestExportRefusals(t *testing.T) {
	const memory = "state x = 1\nx' = -x\nderivative caputo(alpha = 0.5)"
	for _, c := range []struct {
		export       exporter
		source, want string
	}{
		{sbml.Write, exportModels["map"], "SBML cannot hold a map"},
		{sbml.Write, exportModels["rk4"], "--discretize none"},
		{sbml.Write, "state x = 1\nx' = gammafn(x)", "gamma function"},
		{sbml.Write, memory, "caputo"},
		{xpp.Write, memory, "caputo"},
		{xpp.Write, exportModels["map events"], "events (when) in a map"},
		{xpp.Write, sirs + "when t > 1: S = I, I = S", "each need the other's old value"},
		{script.Python, memory, "caputo"},
		{script.R, "param a = 1", "no states"},
	} {
		if _, _, err := c.export(parse(t, c.source)); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

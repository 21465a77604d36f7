package web_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/cli"
)

type scene struct {
	Pictures []struct {
		SVG    string
		Frames []struct {
			X, Y struct {
				Min, Max float64
				Log      bool
			}
		}
	}
	Commands, Formats []string
}

func exampleText(t testing.TB, name string) string {
	t.Helper()
	text, err := examples.Files.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// words splits a command line whose quoted words hold no quotes.
func words(line string) []string {
	var all []string
	for i, part := range strings.Split(line, "'") {
		if i%2 == 1 {
			all = append(all, part)
		} else {
			all = append(all, strings.Fields(part)...)
		}
	}
	return all
}

func TestEachViewsCommandLineGivesItsData(t *testing.T) {
	address, text := serve(t, ""), exampleText(t, "sirs-treatment.epi")
	model := writeFile(t, "my model.epi", text)
	const rows, claims = "step,ill\n0,5\n3.6,12\n7.2,24\n10.8,31\n14.4,22\n", `claim "R0": R0 == beta/(gamma + kappa)`
	data := writeFile(t, "cases.csv", rows)
	rewrite(t, strings.TrimSuffix(model, ".epi")+".claims", claims)
	for view, options := range map[string]object{
		"series":      {"to": 20, "of": "I, max(S, 40)"},
		"phase":       {"x": "I", "y": "S", "to": 30},
		"diagram":     {"x": "delta", "y": "I", "xTo": 3.9, "curves": true},
		"map":         {"x": "beta", "y": "gamma", "of": "R0"},
		"formulas":    {},
		"sensitivity": {"of": "endemic.I", "method": "sobol"},
		"fit":         {"free": []string{"beta"}, "column": "ill", "of": "I", "noise": "poisson", "time": "step"},
		"claims":      {"claims": claims},
	} {
		t.Run(view, func(t *testing.T) {
			url := address + "/api/views/" + view
			request := object{
				"name": model, "text": text, "set": object{"nu": 0.25, "S": 90}, "options": options, "quality": 2,
				"data": object{"name": data, "bytes": []byte(rows)},
			}
			line := ask[scene](t, url, request).Commands[0]
			out := filepath.Join(t.TempDir(), "out.json")
			var printed bytes.Buffer
			if status := cli.Run(t.Context(), append(words(line)[1:], "-o", out), &printed, &printed); status != 0 {
				t.Fatalf("%s: status %d\n%s", line, status, &printed)
			}
			want, _ := os.ReadFile(out)
			request["format"] = "json"
			_, got := exchange(t, url, request)
			if view == "claims" { // only the name of the claims' file differs
				got, want = got[:bytes.Index(got, []byte(`"file"`))], want[:bytes.Index(want, []byte(`"file"`))]
			}
			if !bytes.Equal(got, want) {
				t.Errorf("%s gives\n%.600s\nbut the view\n%.600s", line, want, got)
			}
		})
	}
}

func TestDownloads(t *testing.T) {
	url := serve(t, "") + "/api/views/series"
	request := object{"text": decay, "options": object{"to": 2}}
	starts := map[string]string{
		"svg": "<svg", "png": "\x89PNG", "pdf": "%PDF", "csv": "t,I\n0,100\n", "json": "{", "html": "<!DOCTYPE", "tex": `\documentclass`,
	}
	formats := ask[scene](t, url, request).Formats
	for _, format := range formats {
		request["format"] = format
		if _, file := exchange(t, url, request); !bytes.HasPrefix(file, []byte(starts[format])) || bytes.Contains(file, []byte(`"error"`)) {
			t.Errorf("%s starts %.40q", format, file)
		}
	}
	if len(formats) != len(starts) {
		t.Errorf("the formats are %v", formats)
	}
}

func TestZoomRecomputesAtFullResolution(t *testing.T) {
	url := serve(t, "") + "/api/views/series"
	got := ask[scene](t, url, object{"text": decay, "zoom": object{"x": []float64{1, 1.5}}})
	// I = 100 exp(-t/2) falls from 60.65 to 47.24 in the window.
	x, y := got.Pictures[0].Frames[0].X, got.Pictures[0].Frames[0].Y
	if x.Min != 1 || x.Max != 1.5 || y.Min < 46 || y.Min > 47.24 || y.Max < 60.65 || y.Max > 62 {
		t.Errorf("the axes are %v and %v", x, y)
	}
	if want := "epidyn simulate model.epi --to 1.5 --every 0.0005"; got.Commands[0] != want {
		t.Errorf("got %s, want %s", got.Commands[0], want)
	}
}

func TestADivergingOrbitLeavesThePhasePortraitsAxes(t *testing.T) {
	request := object{
		"text":    exampleText(t, "sirs-treatment.epi"),
		"options": object{"x": "S", "y": "I", "starts": [][]float64{{95, 90}}},
	}
	if x := ask[scene](t, serve(t, "")+"/api/views/phase", request).Pictures[0].Frames[0].X; x.Min < 0 || x.Max > 110 {
		t.Errorf("S runs from %v to %v", x.Min, x.Max)
	}
}

func TestSliders(t *testing.T) {
	type slider struct {
		Min, Max float64
		Log      bool
	}
	const text = `param scanned = 2
scan scanned in 1..3
param share = 0.3 in 0..1
param tiny = 3e-9
param rate = 0.84
param none = 0
param negative = -0.4
`
	want := []slider{{1, 3, false}, {0, 1, false}, {1e-10, 1e-7, true}, {0.02, 2, false}, {0, 1, false}, {-1, 1, false}}
	for i, got := range ask[struct{ Params []slider }](t, serve(t, "")+"/api/outline", object{"text": text}).Params {
		if got != want[i] {
			t.Errorf("slider %d is %v, want %v", i, got, want[i])
		}
	}
}

func TestReportHasTheSlidersValuesAndItsCommand(t *testing.T) {
	request := object{"name": "decay.epi", "text": decay, "set": object{"k": 0.125}}
	_, page := exchange(t, serve(t, "")+"/api/report", request)
	if !bytes.Contains(page, []byte("epidyn analyze decay.epi --set k=0.125")) || bytes.Contains(page, []byte(markup)) {
		t.Errorf("the report is %.300s", page)
	}
}

func TestImportDecodesAndKeepsAFaultyText(t *testing.T) {
	utf16 := []byte{0xff, 0xfe, 'x', 0, '=', 0, '\r', 0, '\n', 0}
	if got := ask[snapshot](t, serve(t, "")+"/api/import", object{"name": "m.epi", "bytes": utf16}).Text; got != "x=\n" {
		t.Errorf("got %q", got)
	}
}

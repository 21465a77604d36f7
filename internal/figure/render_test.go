package figure

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/testenv"
)

func render(t testing.TB, f *Figure, extension string) []byte {
	t.Helper()
	data, err := f.Render(extension)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

var notANumber = regexp.MustCompile(`="[^",]*(NaN|Inf)`)

// svgText checks that an SVG is well formed with finite coordinates, and returns its text.
func svgText(t *testing.T, svg []byte) string {
	t.Helper()
	if found := notANumber.Find(svg); found != nil {
		t.Fatalf("the SVG holds %s", found)
	}
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return text.String()
		} else if err != nil {
			t.Fatal(err)
		}
		if letters, ok := token.(xml.CharData); ok {
			text.Write(letters)
		}
	}
}

func TestEveryKindRendersInEveryFormat(t *testing.T) {
	for _, f := range gallery() {
		if strings.TrimSpace(svgText(t, render(t, f, ".svg"))) == "" {
			t.Errorf("%s has no text", f.Name)
		}
		if _, err := png.Decode(bytes.NewReader(render(t, f, ".PNG"))); err != nil {
			t.Errorf("%s: %v", f.Name, err)
		}
		if !bytes.HasPrefix(render(t, f, ".pdf"), []byte("%PDF-")) {
			t.Errorf("%s is no PDF", f.Name)
		}
	}
	if _, err := barsFigure().Render(".gif"); err == nil {
		t.Error("rendered a format that does not exist")
	}
}

func TestPDFKeepsGreekAndRepeats(t *testing.T) {
	pdf := render(t, flowFigure(), ".pdf")
	if !bytes.Equal(pdf, render(t, flowFigure(), ".pdf")) {
		t.Error("two renderings differ")
	}
	extract := exec.CommandContext(t.Context(), testenv.Program(t, "pdftotext"), "-", "-")
	extract.Stdin = bytes.NewReader(pdf)
	text, err := extract.Output()
	if err != nil || !bytes.Contains(text, []byte("β")) || !bytes.Contains(text, []byte("Λ")) {
		t.Errorf("extracted %q, %v", text, err)
	}
}

func TestLabelsStayText(t *testing.T) {
	const label = `</text><script>&"_{x}`
	f := New("", label, Panel{X: Axis{Label: label + "\x00"}})
	if text := svgText(t, render(t, f, ".svg")); !strings.Contains(text, label) {
		t.Errorf("the text is %q", text)
	}
}

func TestCellsAreDrawnAtTheirCoordinates(t *testing.T) {
	x, y := []float64{1, 10, 100}, []float64{5, 2} // a log axis, and a grid that runs backward
	classes := []Class{{"a", 0}, {"b", 1}, {"c", 2}, {"d", 3}, {"e", 4}, {"f", 5}}
	f := New("", "", Panel{X: Axis{Log: true}, Layers: []Layer{ClassMap(x, y, []float64{0, 1, 2, 3, 4, 5}, classes)}})
	img, err := png.Decode(bytes.NewReader(render(t, f, ".png")))
	if err != nil {
		t.Fatal(err)
	}
	frame := f.Picture(Screen{}).Frames[0]
	for j := range y {
		for i := range x {
			across := math.Log(x[i]/frame.X.Min) / math.Log(frame.X.Max/frame.X.Min)
			up := (y[j] - frame.Y.Min) / (frame.Y.Max - frame.Y.Min)
			at := point{frame.X.From + across*(frame.X.To-frame.X.From), frame.Y.From + up*(frame.Y.To-frame.Y.From)}
			got := color.NRGBAModel.Convert(img.At(int(at.x*printResolution), int(at.y*printResolution)))
			if want := lightTheme.color(Color(3*j + i)); got != want {
				t.Errorf("at %v, %v the colour is %v, want %v", x[i], y[j], got, want)
			}
		}
	}
}

func TestAwkwardDataNeverBreakTheFigure(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	awkward := []float64{0, 1, 1 + 1e-15, 1 + 1e-9, -1, 5e-324, 1e-305, 1e-110, 1e9, 1.7e308, -1.7e308, math.NaN(), math.Inf(1), math.Inf(-1)}
	values := func(n int) []float64 {
		return apply(make([]float64, n), func(float64) float64 { return awkward[random.IntN(len(awkward))] })
	}
	axis := func() Axis {
		a := Axis{Log: random.IntN(3) == 0, Dates: random.IntN(8) == 0, Integer: random.IntN(4) == 0, Zero: random.IntN(4) == 0}
		if limits := values(2); random.IntN(4) == 0 {
			a.Min, a.Max = limits[0], limits[1]
		}
		return a
	}
	kinds := []Kind{KindLine, KindPoints, KindScatter, KindBand, KindRegion, KindXSpan, KindVLine, KindHLine, KindBars, KindHeat, KindContour}
	for trial := range 900 {
		n := random.IntN(4)
		layer := Layer{Kind: kinds[trial%len(kinds)], Label: "l", Text: "t", Scale: axis(), Diverging: trial%5 == 0,
			X: values(n), Y: values(n), Lo: values(random.IntN(4)), Hi: values(n), Z: values(n * n)}
		f := New("", "", Panel{X: axis(), Y: axis(), Equal: trial%7 == 0, Layers: []Layer{layer}})
		svgText(t, []byte(f.Picture(Screen{Resolution: 0.2}).SVG))
	}
	for _, empty := range []*Figure{{}, {Diagram: &Diagram{}}, {Diagram: &Diagram{Edges: []Edge{{3, 4, "x"}}}}} {
		for _, format := range Formats {
			render(t, empty, format)
		}
	}
}

func TestJSONRoundTrip(t *testing.T) {
	want := barsFigure()
	data, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	var got Figure
	if err := json.Unmarshal(data, &got); err != nil {
		t.Fatal(err)
	}
	if !math.IsNaN(got.Panels[0].Layers[1].X[3]) || !bytes.Equal(render(t, &got, ".svg"), render(t, want, ".svg")) {
		t.Errorf("%s reads back as another figure", data)
	}
}

func BenchmarkOrbitDiagram(b *testing.B) {
	f := orbitFigure()
	for _, format := range Formats {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				render(b, f, format)
			}
		})
	}
}

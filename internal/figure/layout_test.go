package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Axis{Min: 0, Max: 1}, "0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{Min: -0.3, Max: 0.2}, "−0.3 −0.2 −0.1 0 0.1 0.2"},
		{Axis{Min: 0, Max: 2, Integer: true}, "0 1 2"},
		{Axis{Min: 0, Max: 1e9}, "0 2×10⁸ 4×10⁸ 6×10⁸ 8×10⁸ 1×10⁹"},
		{Axis{Min: 1e-110, Max: 3e-110}, "1×10⁻¹¹⁰ 1.5×10⁻¹¹⁰ 2×10⁻¹¹⁰ 2.5×10⁻¹¹⁰ 3×10⁻¹¹⁰"},
		{Axis{Min: 1e9, Max: 1e9 + 4}, "1000000000 1000000001 1000000002 1000000003 1000000004"},
		{Axis{Min: 1e-110, Max: 1e9, Log: true}, "10⁻¹⁰⁰ 10⁻⁸⁰ 10⁻⁶⁰ 10⁻⁴⁰ 10⁻²⁰ 10⁰"},
		{Axis{Min: 0.01, Max: 100, Log: true}, "0.01 0.1 1 10 100"},
		{Axis{Min: 1, Max: 30, Log: true}, "1 2 5 10 20"},
		{Axis{Min: 18262, Max: 18383, Dates: true}, "Jan 2020 Feb 2020 Mar 2020 Apr 2020 May 2020"},
	} {
		s := newScale(c.axis, emptyExtent(), emptyExtent())
		var labels []string
		for _, tick := range s.ticks(5) {
			if tick.label != "" {
				labels = append(labels, Plain(tick.label))
			}
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%v to %v: got %s, want %s", c.axis.Min, c.axis.Max, got, c.want)
		}
	}
}

func TestSymbol(t *testing.T) {
	for formula, want := range map[string]string{
		"beta1": "β₁", "beta_h": "β_h", "R0": "R₀", "new_cases": "new_cases", "S*": "S*",
		"beta*S^2/N - 1e-9": "β S²/N − 1e-9", "h*2": "h·2", "endemic.I1": "endemic.I₁",
	} {
		if got := Plain(Symbol(formula)); got != want {
			t.Errorf("%s is %q, want %q", formula, got, want)
		}
	}
	if got, want := Runs(Symbol("mu_v")), []Run{{"μ", true, 0}, {"v", false, -1}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestContourOfAParaboloidIsOneCircle(t *testing.T) {
	grid := spaced(-2, 2, 81)
	curves := levelCurves(grid, grid, tabulate(grid, grid, func(x, y float64) float64 { return x*x + y*y }), 1.21)
	if len(curves) != 1 || curves[0][0] != curves[0][len(curves[0])-1] {
		t.Fatalf("got %d curves, want one closed curve", len(curves))
	}
	if length := lengthOf(curves[0]); math.Abs(length/(2*math.Pi*1.1)-1) > 1e-3 {
		t.Errorf("its length is %v, want 2.2π", length)
	}
}

func TestThinningKeepsSpikesAndGaps(t *testing.T) {
	line := make([]point, 100001)
	for i := range line {
		line[i] = point{float64(i) / 1000, 50}
	}
	line[12345].y, line[70000].y = 3, math.NaN()
	pieces := rect{0, 0, 100, 100}.clipLine(line)
	if len(pieces) != 2 || !slices.Contains(pieces[0], line[12345]) || len(pieces[0])+len(pieces[1]) > 100 {
		t.Errorf("got %v", pieces)
	}
}

func TestLegendStandsClearOfThePanel(t *testing.T) {
	var panel Panel
	for i := range 200 {
		panel.Add(Line(nil, nil).Named(fmt.Sprint("compartment ", i)))
	}
	s := layOut(New("", "", panel), defaultWidth, 0)
	f := s.frames[0]
	if height := f.legend.height(f.area.width()); f.area.top < pageMargin+height || f.area.bottom > s.height {
		t.Errorf("a legend %v high, over a panel at %v", height, f.area)
	}
	if last := f.legend[len(f.legend)-1].label; last != "and 176 more" {
		t.Errorf("the legend ends in %q", last)
	}
}

func TestDiagramsKeepLabelsAndArrowsOffNodes(t *testing.T) {
	chain := &Diagram{}
	for i := range 20 {
		chain.Nodes, chain.Edges = append(chain.Nodes, Node{Label: "I"}), append(chain.Edges, Edge{i - 1, i, "k I"})
	}
	for _, d := range []*Diagram{flowFigure().Diagram, vectorFigure().Diagram, chain} {
		c := layOutDiagram(d)
		boxes := slices.Clone(c.boxes)
		for _, label := range c.labels {
			boxes = append(boxes, label.box)
		}
		for i, box := range boxes {
			if slices.ContainsFunc(boxes[:i], box.overlaps) {
				t.Errorf("box %d of %d overlaps another", i, len(boxes))
			}
			if i < len(c.boxes) && slices.ContainsFunc(slices.Concat(c.arrows...), box.contains) {
				t.Errorf("an arrow passes through node %d", i)
			}
		}
	}
}

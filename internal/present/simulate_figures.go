package present

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
)

const (
	mostLegendEntries = 12
	paletteColours    = 6
)

func (s *simulation) figures() []*figure.Figure {
	panels, caption := s.seriesPanels, "The orbit over time."
	if len(s.Varied) > 0 {
		panels, caption = s.scenarioPanels, "Scenarios over time. Dots mark the peaks."
	}
	figures := []*figure.Figure{figure.New("series", caption, panels()...)}
	if phase := s.phasePortrait(); phase != nil {
		figures = append(figures, phase)
	}
	if s.spansDecades() {
		logarithmic := panels()
		for i := range logarithmic {
			logarithmic[i].Y.Log, logarithmic[i].Y.Zero = true, false
		}
		figures = append(figures, figure.New("log", "The same on a logarithmic scale.", logarithmic...))
	}
	return figures
}

// spansDecades reports whether a leading series has troughs too deep to see on a linear scale.
func (s *simulation) spansDecades() bool {
	for _, scenario := range s.Scenarios {
		for _, i := range s.leading {
			series, falls := scenario.Series[i], 0
			for k, v := range series.Values {
				if v > 0 && v < 1e-6*series.Peak && k > 0 && v < series.Values[k-1] {
					falls++
				}
			}
			if falls > len(series.Values)/10 && slices.Min(series.Values) >= 0 {
				return true
			}
		}
	}
	return false
}

func orbitTimeAxis(discrete bool) figure.Axis {
	if discrete {
		return figure.Axis{Label: "step " + figure.Symbol("n"), Name: "t", Integer: true}
	}
	return figure.Axis{Label: "time " + figure.Symbol("t"), Name: "t"}
}

func (s *simulation) curve(scenario epidyn.Scenario, i int) figure.Layer {
	const mostJoinedSteps = 400
	rows := drawnRows(scenario)
	switch values := scenario.Series[i].Values[:rows]; {
	case !s.model.Discrete:
		return figure.Line(scenario.Times[:rows], values)
	case rows > mostJoinedSteps && zigzags(values):
		return figure.Scatter(scenario.Steps[:rows], values)
	case zigzags(values):
		return figure.Line(scenario.Steps[:rows], values).Sized(0.6)
	default:
		return figure.Line(scenario.Steps[:rows], values)
	}
}

// drawnRows leaves out the last rows of a failed orbit where they are so large that all else
// would lie flat.
func drawnRows(scenario epidyn.Scenario) int {
	rows := len(scenario.Times)
	if scenario.Failure == "" {
		return rows
	}
	sizes := make([]float64, rows)
	for _, series := range scenario.Series {
		for k, v := range series.Values {
			sizes[k] = max(sizes[k], math.Abs(v))
		}
	}
	for rows > 3 && sizes[rows-1] > 10*slices.Max(sizes[:min(rows-1, len(sizes)/4+1)]) && sizes[rows-1] > 3*sizes[rows-2] {
		rows--
	}
	return rows
}

// zigzags reports whether the values turn so often that a line through them would be a smear.
func zigzags(values []float64) bool {
	turns := 0
	for k := 2; k < len(values); k++ {
		rise := values[k] - values[k-1]
		if rise*(values[k-1]-values[k-2]) < 0 && math.Abs(rise) > 1e-3*math.Abs(values[k]) {
			turns++
		}
	}
	return turns > len(values)/8
}

// nthStyle gives the k-th of several curves its colour, and a dash once the colours repeat.
func nthStyle(layer figure.Layer, k int) figure.Layer {
	dashes := []figure.Dash{figure.Solid, figure.Dashed, figure.Dotted, figure.DashDot}
	return layer.Colored(figure.Color(k % paletteColours)).Stroked(dashes[k/paletteColours%len(dashes)])
}

// seriesPanels puts series of like size together, so that none lies flat on the axis.
func (s *simulation) seriesPanels() []figure.Panel {
	scenario := s.Scenarios[0]
	var panels []figure.Panel
	for _, group := range groupBySize(scenario.Series) {
		panel := figure.Panel{X: orbitTimeAxis(s.model.Discrete)}
		var labels []string
		for _, i := range group {
			layer := nthStyle(s.curve(scenario, i), i)
			if labels = append(labels, figure.Symbol(s.names[i])); len(group) > 1 && len(group) <= mostLegendEntries {
				layer = layer.Named(figure.Symbol(s.names[i]))
			}
			panel.Add(layer)
		}
		if panel.Y.Label = strings.Join(labels, ", "); len(group) > 1 && len(figure.Plain(panel.Y.Label)) > 32 {
			panel.Y.Label = "value"
		}
		if len(scenario.Events) <= mostLegendEntries {
			for _, e := range scenario.Events {
				panel.Add(figure.VLine(e.Time, ""))
			}
		}
		panels = append(panels, panel)
	}
	return panels
}

// groupBySize returns up to three groups of indices, the largest series first.
func groupBySize(series []epidyn.Series) [][]int {
	const mostGroups, widestRatio = 3, 12
	order, sizes := make([]int, len(series)), make([]float64, len(series))
	for i, one := range series {
		order[i] = i
		for _, v := range one.Values {
			if v-v == 0 {
				sizes[i] = max(sizes[i], math.Abs(v))
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	var groups [][]int
	for _, i := range order {
		last := len(groups) - 1
		if last < 0 || (len(groups) < mostGroups && sizes[i] > 0 && sizes[groups[last][0]] > widestRatio*sizes[i]) {
			groups, last = append(groups, nil), last+1
		}
		groups[last] = append(groups[last], i)
	}
	for _, group := range groups {
		slices.Sort(group)
	}
	return groups
}

func (s *simulation) scenarioPanels() []figure.Panel {
	var panels []figure.Panel
	for _, i := range s.leading {
		panel := figure.Panel{X: orbitTimeAxis(s.model.Discrete), Y: figure.Axis{Label: figure.Symbol(s.names[i])}}
		for k, scenario := range s.Scenarios {
			layer := s.styleScenario(s.curve(scenario, i), k)
			if len(panels) > 0 {
				layer.Label = ""
			}
			panel.Add(layer)
			if series := scenario.Series[i]; series.PeakTime > 0 && series.PeakTime < s.To && scenario.Failure == "" {
				panel.Add(figure.Points([]float64{series.PeakTime}, []float64{series.Peak}).Colored(layer.Color))
			}
		}
		panels = append(panels, panel)
	}
	return panels
}

// styleScenario names each of a few scenarios, and of many the first and the last.
func (s *simulation) styleScenario(layer figure.Layer, k int) figure.Layer {
	var parts []string
	for _, name := range s.Varied {
		parts = append(parts, figure.Symbol(name)+" = "+figure.Number(s.Scenarios[k].At[name]))
	}
	label := strings.Join(parts, ", ")
	switch {
	case len(s.Scenarios) <= mostLegendEntries || k == 0:
		return nthStyle(layer, k).Named(label)
	case k == len(s.Scenarios)-1:
		return layer.Colored(figure.Vermilion).Named(label)
	}
	return layer.Colored(figure.Grey).Sized(0.5)
}

// phasePortrait draws the largest leading series against the first other one.
func (s *simulation) phasePortrait() *figure.Figure {
	if len(s.names) < 2 || len(s.model.States) < 2 {
		return nil
	}
	x, y := 0, 1
	if first := s.Scenarios[0].Series; s.ofStates() && len(s.model.Infected) > 0 {
		if y = slices.MaxFunc(s.leading, func(a, b int) int { return cmp.Compare(first[a].Peak, first[b].Peak) }); y == 0 {
			x = 1
		}
	}
	panel := figure.Panel{X: figure.AxisOf(s.names[x]), Y: figure.AxisOf(s.names[y])}
	for k, scenario := range s.Scenarios {
		rows := drawnRows(scenario)
		xs, ys := scenario.Series[x].Values[:rows], scenario.Series[y].Values[:rows]
		if len(xs) == 0 {
			continue
		}
		layer := figure.Line(xs, ys)
		if s.model.Discrete && len(xs) > 2000 {
			layer = figure.Scatter(xs, ys)
		} else if s.model.Discrete {
			layer = figure.Points(xs, ys).Sized(0.5)
		}
		panel.Add(s.styleScenario(layer, k), figure.Points(xs[:1], ys[:1]).Colored(figure.Ink).Marked(figure.Circle, true))
	}
	return figure.New("phase", "Phase portrait. A ring marks the start.", panel)
}

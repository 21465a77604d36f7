package present

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
)

const (
	// sweepPixels is the most cells along the side of a map that are drawn.
	sweepPixels = 2048
	// sweepMarked is the most cells that are drawn as separate marks.
	sweepMarked = 40
	// sweepPeriods is the longest period on a linear axis.
	sweepPeriods = 8
)

func (s *sweepView) axis(a int) figure.Axis {
	r := s.Vary[a]
	axis := figure.AxisOf(r.Name)
	if axis.Log = r.Log; s.isState(r.Name) {
		axis.Label += "(0)"
	}
	return axis
}

// drawn picks up to most of an axis's cells, in ascending order of their distinct values.
func (s *sweepView) drawn(a, most int) (indices []int, values []float64) {
	all := s.Vary[a].Values
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(all[i], all[j]) })
	order = slices.CompactFunc(order, func(i, j int) bool { return all[i] == all[j] })
	count := min(len(order), most)
	for k := range count {
		i := order[k*(len(order)-1)/max(count-1, 1)]
		indices, values = append(indices, i), append(values, all[i])
	}
	return indices, values
}

var sweepWord = regexp.MustCompile(`[\pL_][\pL\d_]*`)

func (s *sweepView) label(c epidyn.SweepColumn) string {
	switch c.Role {
	case "lyapunov", "spectrum":
		return "Lyapunov exponent"
	case "period":
		return "period"
	case "cycletime":
		return "cycle time"
	}
	return sweepWord.ReplaceAllStringFunc(c.Name, func(word string) string {
		if word == "R0" || slices.ContainsFunc(slices.Concat(s.model.Parameters, s.model.States), func(v epidyn.Variable) bool { return v.Name == word }) {
			return figure.Symbol(word)
		}
		return word
	})
}

// sweepThreshold is the value at which a quantity changes its meaning, if it has one.
func sweepThreshold(c epidyn.SweepColumn) (float64, bool) {
	name := strings.TrimPrefix(strings.TrimSpace(c.Name), "@")
	function, _, _ := strings.Cut(name, "(")
	single := name == function || strings.Index(name, ")") == len(name)-1
	if c.Role == "quantity" && single && (function == "R0" || function == "radius") {
		return 1, true
	}
	return 0, c.Role == "lyapunov" || c.Role == "spectrum"
}

// curves draws a sweep of one name: the orbit diagram above the numbers.
func (s *sweepView) curves() []*figure.Figure {
	var panels []figure.Panel
	orbits := s.withRole("orbit")
	main := s.mainOrbits(orbits)
	for _, c := range main {
		panels = append(panels, s.orbitPanel(c))
	}
	spectrum := s.withRole("spectrum")
	for _, c := range s.withRole("quantity", "lyapunov", "period", "cycletime", "basin") {
		repeated := c.Role == "lyapunov" && len(spectrum) > 0
		flat := c.Role == "period" && len(orbits) > 0 && !slices.ContainsFunc(c.Values, func(v float64) bool { return v > 1 })
		if !repeated && !flat {
			panels = append(panels, s.curvePanel(c))
		}
	}
	if len(spectrum) > 0 {
		panels = slices.Insert(panels, len(main), s.curvePanel(spectrum...))
	}
	if len(panels) == 0 {
		panels = append(panels, s.kindPanel())
	}
	s.shadeFailures(panels)
	name, caption := "curves", "Values along "+s.axis(0).Label+"."
	if len(orbits) > 0 {
		name, caption = "diagram", "Orbit diagram along "+s.axis(0).Label+": "+map[string]string{
			"steps":   "the values that the map takes after its transient.",
			"strobe":  "one value for each period of the forcing, after the transient.",
			"extrema": "the maxima and minima after the transient.",
		}[s.Sampling]
	}
	figures := []*figure.Figure{figure.New(name, caption, panels...)}
	if len(main) < len(orbits) {
		all := figure.New("states", "Orbit diagram of each state.")
		for _, c := range orbits {
			all.Panels = append(all.Panels, s.orbitPanel(c))
		}
		s.shadeFailures(all.Panels)
		figures = append(figures, all)
	}
	return figures
}

// mainOrbits leaves room for the exponent and period: beside them, only up to two infected
// states are drawn, of those that persist somewhere.
func (s *sweepView) mainOrbits(orbits []epidyn.SweepColumn) []epidyn.SweepColumn {
	if len(orbits) < 2 || len(s.withRole("attractor")) == 0 {
		return orbits
	}
	infected := slices.DeleteFunc(slices.Clone(orbits), func(c epidyn.SweepColumn) bool {
		present := slices.ContainsFunc(c.Points, func(points []float64) bool { return len(points) > 0 && points[0] != 0 })
		return !present || !slices.Contains(s.model.Infected, c.Name)
	})
	if len(infected) == 0 {
		return orbits[:1]
	}
	return infected[max(len(infected)-2, 0):]
}

func (s *sweepView) orbitPanel(c epidyn.SweepColumn) figure.Panel {
	var x, y []float64
	longest := 0
	for cell, points := range c.Points {
		for _, point := range points {
			x, y = append(x, s.Vary[0].Values[cell]), append(y, point)
		}
		longest = max(longest, len(points))
	}
	panel := figure.Panel{X: s.axis(0), Y: figure.Axis{Label: s.label(c)}, Weight: 2.4}
	if s.isState(c.Name) {
		panel.Y.Name = c.Name
	}
	if s.cells > sweepMarked {
		panel.X.Min, panel.X.Max = s.Vary[0].Lo, s.Vary[0].Hi
	}
	panel.Y.Log = s.Sampling != "steps" && sweepSpansDecades(y)
	if s.cells <= sweepMarked || (longest <= 4 && s.cells <= 400) {
		panel.Add(figure.Points(x, y).Sized(min(1, max(0.4, 30/float64(s.cells)))))
	} else {
		panel.Add(figure.Scatter(x, y))
	}
	return panel
}

// sweepSpansDecades reports whether a linear axis would press many positive values against 0.
func sweepSpansDecades(values []float64) bool {
	if len(values) == 0 || !(slices.Min(values) > 1e-40*slices.Max(values)) {
		return false
	}
	small, limit := 0, 1e-3*slices.Max(values)
	for _, v := range values {
		if v < limit {
			small++
		}
	}
	return 5*small > len(values)
}

// curvePanel draws columns that share a scale.
func (s *sweepView) curvePanel(columns ...epidyn.SweepColumn) figure.Panel {
	first := columns[0]
	panel := figure.Panel{X: s.axis(0), Y: figure.Axis{Label: s.label(first)}}
	if first.Role == "lyapunov" || first.Role == "spectrum" {
		panel.Y.Label = "exponent"
	}
	if level, ok := sweepThreshold(first); ok {
		panel.Add(figure.HLine(level, ""))
	}
	cells, x := s.drawn(0, 8*sweepPixels)
	for k, c := range columns {
		y := make([]float64, len(cells))
		for i, cell := range cells {
			y[i] = c.Values[cell]
		}
		counts := c.Role == "period" || c.Role == "basin"
		if counts {
			panel.Y.Integer, panel.Weight = true, 0.8
			panel.Y.Log = slices.ContainsFunc(y, func(v float64) bool { return v > sweepPeriods })
			panel.Y.Zero = c.Role == "period" && !panel.Y.Log
			panel.Add(figure.Points(x, y).Sized(min(1, max(0.35, 30/float64(s.cells)))))
			continue
		}
		panel.Add(figure.Line(x, y).Colored(figure.Color(k)).Sized(min(1, max(0.6, 300/float64(s.cells)))))
		if s.cells <= sweepMarked {
			panel.Add(figure.Points(x, y).Colored(figure.Color(k)))
		}
	}
	return panel
}

func (s *sweepView) kindPanel() figure.Panel {
	cells, x := s.drawn(0, sweepPixels)
	y := make([]float64, len(cells))
	for i, cell := range cells {
		y[i] = float64(s.Attractor[cell])
	}
	return figure.Panel{X: s.axis(0), Y: figure.Axis{Categories: s.Kinds}, Layers: []figure.Layer{figure.Points(x, y).Sized(0.5)}}
}

// shadeFailures marks the stretches in which orbits diverged or failed.
func (s *sweepView) shadeFailures(panels []figure.Panel) {
	if s.Attractor == nil {
		return
	}
	cells, x := s.drawn(0, sweepPixels)
	edge := func(i int) float64 { return (x[max(i-1, 0)] + x[min(i, len(x)-1)]) / 2 }
	for first, end := 0, 0; first < len(cells); first = end {
		kind := s.kind(cells[first])
		for end < len(cells) && s.kind(cells[end]) == kind {
			end++
		}
		if kind != "diverged" && kind != "failed" {
			continue
		}
		for p := range panels {
			span := figure.XSpan(edge(first), edge(end))
			if span.Backdrop = false; kind == "failed" {
				span.Color = figure.Orange
			}
			if p == 0 {
				span.Label = kind
			}
			panels[p].Layers = slices.Insert(panels[p].Layers, 0, span)
		}
	}
}

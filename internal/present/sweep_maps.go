package present

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
)

// sweepPlane is the cells of a sweep of two names that are drawn.
type sweepPlane struct {
	*sweepView
	columns, rows []int
	x, y          []float64
}

func (p *sweepPlane) sample(value func(cell int) float64) []float64 {
	z := make([]float64, 0, len(p.x)*len(p.y))
	for _, j := range p.rows {
		for _, i := range p.columns {
			z = append(z, value(i*len(p.Vary[1].Values)+j))
		}
	}
	return z
}

func (p *sweepPlane) figure(name, what string, layers ...figure.Layer) *figure.Figure {
	x, y := p.axis(0), p.axis(1)
	return figure.New(name, fmt.Sprintf("%s over %s and %s.", what, x.Label, y.Label), figure.Panel{X: x, Y: y, Layers: layers})
}

// maps draws a sweep of two names: basins and periods first, then a figure for each number.
func (s *sweepView) maps() []*figure.Figure {
	p := &sweepPlane{sweepView: s}
	p.columns, p.x = s.drawn(0, sweepPixels)
	p.rows, p.y = s.drawn(1, sweepPixels)
	var figures []*figure.Figure
	if basins := s.withRole("basin"); len(basins) > 0 {
		figures = append(figures, p.basinMap(basins[0]))
	}
	if len(s.withRole("period", "attractor")) > 0 {
		classes, classOf := s.periodClasses()
		z := p.sample(func(cell int) float64 { return float64(classOf(cell)) })
		figures = append(figures, p.figure("periods", "Periods and chaos", figure.ClassMap(p.x, p.y, z, classes)))
	}
	for _, c := range s.withRole("quantity", "lyapunov", "spectrum", "cycletime") {
		name := strings.Join(sweepWord.FindAllString(c.Name, -1), "-")
		if name == "" || slices.ContainsFunc(figures, func(f *figure.Figure) bool { return f.Name == name }) {
			name += fmt.Sprint(len(figures) + 1)
		}
		figures = append(figures, p.figure(name, s.label(c), p.heatLayers(c)...))
	}
	return figures
}

func (p *sweepPlane) heatLayers(c epidyn.SweepColumn) []figure.Layer {
	z := p.sample(func(cell int) float64 { return c.Values[cell] })
	heat := figure.Heat(p.x, p.y, z, figure.Axis{Label: p.label(c)})
	heat.Centre, heat.Diverging = sweepThreshold(c)
	if c.Role == "quantity" {
		if !heat.Diverging {
			return []figure.Layer{heat, figure.Contour(p.x, p.y, z).Sized(0.7)}
		}
		layers := []figure.Layer{heat, figure.Contour(p.x, p.y, z, heat.Centre).Sized(2)}
		if levels := sweepLevels(z, heat.Centre); len(levels) > 0 {
			layers = append(layers, figure.Contour(p.x, p.y, z, levels...).Sized(0.7))
		}
		return layers
	}
	// A few superstable cells would take up the whole scale.
	if finite := sweepFinite(z); heat.Diverging && len(finite) > 100 {
		heat.Scale.Min, heat.Scale.Max = sweepLowEnd(finite), slices.Max(finite)
	}
	classes := []figure.Class{{Label: "diverged", Color: figure.Grey}, {Label: "failed", Color: figure.Ink}}
	lost := p.sample(func(cell int) float64 {
		if k := slices.IndexFunc(classes, func(c figure.Class) bool { return c.Label == p.kind(cell) }); k >= 0 {
			return float64(k)
		}
		return math.NaN()
	})
	return []figure.Layer{heat, figure.ClassMap(p.x, p.y, lost, classes)}
}

func sweepFinite(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// sweepLevels are up to eight round values among z, without the threshold, which has a line of its own.
func sweepLevels(z []float64, threshold float64) (levels []float64) {
	if z = sweepFinite(z); len(z) == 0 {
		return nil
	}
	lo, hi := slices.Min(z), slices.Max(z)
	if !(hi-lo > 1e-9*math.Abs(hi)) {
		return nil
	}
	unit := math.Pow(10, math.Floor(math.Log10((hi-lo)/8)))
	multiples := []float64{1, 2, 5, 10, 20}
	step := unit * multiples[slices.IndexFunc(multiples, func(m float64) bool { return 8*m*unit >= hi-lo })]
	for k := math.Ceil(lo / step); k*step < hi; k++ {
		if math.Abs(k*step-threshold) > step/10 {
			levels = append(levels, k*step)
		}
	}
	return levels
}

// sweepLowEnd is about the second percentile.
func sweepLowEnd(values []float64) float64 {
	var some []float64
	for i := 0; i < len(values); i += 1 + len(values)/997 {
		some = append(some, values[i])
	}
	slices.Sort(some)
	return some[len(some)/50]
}

// periodClasses returns the classes of a period map, and the class of a cell. The commonest periods
// each have their own.
func (s *sweepView) periodClasses() ([]figure.Class, func(cell int) int) {
	const indigo, olive, wine, yellow = 6, 7, 8, 9
	colors := []figure.Color{figure.Blue, figure.Green, figure.Purple, figure.Orange, indigo, wine}
	classes := []figure.Class{{Label: "equilibrium", Color: figure.Sky}}
	other := figure.Class{Label: "periodic", Color: olive}
	var periods, common []float64
	if columns := s.withRole("period"); len(columns) > 0 {
		periods, other.Label = columns[0].Values, "other period"
		common = s.commonPeriods(periods, len(colors))
	}
	for k, period := range common {
		classes = append(classes, figure.Class{Label: fmt.Sprintf("period %.0f", period), Color: colors[k]})
	}
	periodic := len(classes)
	classes = append(classes, other,
		figure.Class{Label: "quasi-periodic", Color: yellow}, figure.Class{Label: "chaotic", Color: figure.Vermilion},
		figure.Class{Label: "unsettled", Color: figure.Faint}, figure.Class{Label: "diverged", Color: figure.Grey},
		figure.Class{Label: "failed", Color: figure.Ink})
	byKind := make([]int, len(s.Kinds))
	for k, kind := range s.Kinds {
		if byKind[k] = slices.IndexFunc(classes, func(c figure.Class) bool { return c.Label == kind }); kind == "periodic" {
			byKind[k] = periodic
		}
	}
	return classes, func(cell int) int {
		class := byKind[s.Attractor[cell]]
		if class == periodic && periods != nil {
			if k := slices.Index(common, periods[cell]); k >= 0 {
				return 1 + k
			}
		}
		return class
	}
}

func (s *sweepView) commonPeriods(periods []float64, most int) []float64 {
	counts, periodic := map[float64]int{}, int8(slices.Index(s.Kinds, "periodic"))
	for cell, period := range periods {
		if s.Attractor[cell] == periodic {
			counts[period]++
		}
	}
	common := slices.SortedFunc(maps.Keys(counts), func(a, b float64) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	return slices.Sorted(slices.Values(common[:min(most, len(common))]))
}

func (p *sweepPlane) basinMap(basins epidyn.SweepColumn) *figure.Figure {
	var classes []figure.Class
	for k, b := range p.Basins {
		classes = append(classes, figure.Class{Label: fmt.Sprintf("%d: %s", k+1, sweepBasinName(b)), Color: figure.Color(k)})
	}
	classes = append(classes, figure.Class{Label: "diverged", Color: figure.Grey}, figure.Class{Label: "other", Color: figure.Faint})
	z := p.sample(func(cell int) float64 {
		switch number := basins.Values[cell]; {
		case !math.IsNaN(number):
			return number - 1
		case p.kind(cell) == "diverged":
			return float64(len(p.Basins))
		}
		return float64(len(p.Basins) + 1)
	})
	return p.figure("basins", "Basins of attraction", figure.ClassMap(p.x, p.y, z, classes))
}

package present

import (
	"fmt"
	"math"

	"github.com/epidyn/epidyn/internal/figure"
)

const (
	mostBars   = 30
	mostCurves = 8
)

// plottedIndex is one kind of index in a figure.
type plottedIndex struct {
	label string
	read  func(sensitivityIndex) (value float64, interval []float64)
}

func (in *influence) plotted() []plottedIndex {
	switch in.Method {
	case "local":
		return []plottedIndex{{"normalised index", func(i sensitivityIndex) (float64, []float64) { return *i.Local, nil }}}
	case "prcc":
		return []plottedIndex{
			{"PRCC", func(i sensitivityIndex) (float64, []float64) { return *i.PRCC, i.PRCCInterval }},
			{"Spearman", func(i sensitivityIndex) (float64, []float64) { return *i.Spearman, i.SpearmanInterval }},
		}
	}
	return []plottedIndex{
		{"first order", func(i sensitivityIndex) (float64, []float64) { return *i.First, i.FirstInterval }},
		{"total", func(i sensitivityIndex) (float64, []float64) { return *i.Total, i.TotalInterval }},
	}
}

// gather reads indices, with the ends of their intervals if they have any.
func (p plottedIndex) gather(count int, index func(k int) sensitivityIndex) (values, lo, hi []float64) {
	for k := range count {
		value, interval := p.read(index(k))
		if values = append(values, value); interval != nil {
			lo, hi = append(lo, interval[0]), append(hi, interval[1])
		}
	}
	return values, lo, hi
}

// strongestParameters returns the top of the ranking, and the end of a caption that says so.
func (in *influence) strongestParameters(most int) (order []int, remark string) {
	order = in.ranking()
	if in.Method != "local" {
		remark = ", with 95% intervals"
	}
	if len(order) > most {
		return order[:most], fmt.Sprintf("%s, for the %d strongest of %d parameters.", remark, most, len(order))
	}
	return order, remark + "."
}

func (in *influence) bars() *figure.Figure {
	order, remark := in.strongestParameters(mostBars)
	if math.IsNaN(mainIndex(in.indices[0][order[0]])) {
		return nil
	}
	kind := map[string]string{"local": "normalised sensitivity index of ", "prcc": "rank correlation with ", "sobol": "Sobol index of "}[in.Method]
	panel := figure.Panel{X: figure.Axis{Label: kind + figure.Symbol(in.of), Zero: true}}
	if in.Method == "prcc" {
		panel.X.Min, panel.X.Max = -1, 1
	}
	for _, j := range order {
		panel.Y.Categories = append(panel.Y.Categories, figure.Symbol(in.Parameters[j].Name))
	}
	for k, p := range in.plotted() {
		layer := figure.Bars(p.gather(len(order), func(k int) sensitivityIndex { return in.indices[0][order[k]] })).Colored(figure.Color(k))
		if in.Method != "local" {
			layer = layer.Named(p.label)
		}
		panel.Add(layer)
	}
	return figure.New("indices", "The sensitivity of "+figure.Symbol(in.of)+remark, panel)
}

func (in *influence) curves() *figure.Figure {
	order, remark := in.strongestParameters(mostCurves)
	if math.IsNaN(mainIndex(in.strongest(order[0]))) {
		return nil
	}
	times := make([]float64, len(in.responses))
	for k, response := range in.responses {
		times[k] = *response.Time
	}
	kinds := in.plotted()
	if in.Method == "prcc" {
		kinds = kinds[:1]
	}
	var panels []figure.Panel
	for _, p := range kinds {
		panel := figure.Panel{X: orbitTimeAxis(in.discrete), Y: figure.Axis{Label: p.label + ", " + figure.Symbol(in.of), Zero: true}}
		panel.Add(figure.HLine(0, ""))
		for k, j := range order {
			values, lo, hi := p.gather(len(times), func(row int) sensitivityIndex { return in.indices[row][j] })
			line := nthStyle(figure.Line(times, values), k)
			if len(panels) == 0 {
				line = line.Named(figure.Symbol(in.Parameters[j].Name))
			}
			if lo != nil {
				panel.Add(figure.Band(times, lo, hi).Colored(line.Color))
			}
			panel.Add(line)
		}
		panels = append(panels, panel)
	}
	return figure.New("indices", "The sensitivity of "+figure.Symbol(in.of)+" over time"+remark, panels...)
}

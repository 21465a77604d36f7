package present

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
)

// fitMostMarks is the number of data points above which they are drawn as a cloud.
const fitMostMarks = 1500

// fitFigure stacks a panel for each series above one of all the residuals.
func fitFigure(r *epidyn.FitResult) *figure.Figure {
	time := figure.Axis{Label: r.Data.Time}
	if r.Data.Dated {
		time = figure.Axis{Dates: true}
	}
	residuals := figure.Panel{X: time, Y: figure.Axis{Label: "residual (s.d.)", Zero: true}, Weight: 0.45}
	residuals.Add(figure.HLine(0, ""))
	var panels []figure.Panel
	for i, s := range r.Series {
		panels = append(panels, fitPanel(r, s, time, figure.Color(i)))
		marks := fitMarks(r, s.Rows, func(row epidyn.FitRow) float64 { return row.Residual })
		if len(r.Series) > 1 {
			marks = marks.Named(s.Column)
		}
		residuals.Add(marks.Colored(figure.Color(i)))
	}
	caption := "Data and fit, with " + fitLevel(r) + " bands for the model (coloured) and for new data (grey), and residuals in standard deviations of the noise."
	return figure.New("fit", caption, append(panels, residuals)...)
}

func fitPanel(r *epidyn.FitResult, s epidyn.FitSeries, time figure.Axis, color figure.Color) figure.Panel {
	curve := s.Curve
	if len(curve) == 0 {
		curve = fitThinned(slices.Concat(s.Rows, s.Forecast))
	}
	x := fitColumn(curve, func(row epidyn.FitRow) float64 { return fitTime(r, row) })
	fitted := fitColumn(curve, func(row epidyn.FitRow) float64 { return row.Fitted })
	marks := fitMarks(r, s.Rows, func(row epidyn.FitRow) float64 { return row.Observed })
	// A band far wider than the data runs off the panel, or the data would shrink to a line.
	ceiling := 3 * max(slices.Max(fitted), slices.Max(marks.Y), -slices.Min(marks.Y))
	band := func(ends func(epidyn.FitRow) [2]float64) figure.Layer {
		layer := figure.Band(x, fitColumn(curve, func(row epidyn.FitRow) float64 { return ends(row)[0] }),
			fitColumn(curve, func(row epidyn.FitRow) float64 { return ends(row)[1] }))
		layer.Backdrop = slices.Max(layer.Hi) > ceiling
		return layer
	}
	panel := figure.Panel{X: time, Y: figure.Axis{Label: s.Column, Zero: true}}
	if s.Difference {
		panel.Y.Label = "rise in " + s.Column
	}
	lowest, highest := slices.Min(marks.Y), slices.Max(marks.Y)
	spansDecades, dwarfed := r.Noise == "lognormal" && highest > 1000*lowest, slices.Max(fitted) > 30*highest
	if lowest > 0 && (spansDecades || dwarfed) {
		panel.Y.Log, panel.Y.Zero = true, false
	}
	panel.Add(
		band(func(row epidyn.FitRow) [2]float64 { return row.Prediction }).Colored(figure.Grey).Named(fitLevel(r)+" for new data"),
		band(func(row epidyn.FitRow) [2]float64 { return row.Confidence }).Colored(color).Named(fitLevel(r)+" for the model"),
	)
	line, data := figure.Line(x, fitted).Colored(color).Named("fit"), marks.Colored(figure.Ink).Named("data")
	if len(s.Rows) > fitMostMarks { // a cloud would hide the line
		panel.Add(data.Colored(figure.Grey), line)
	} else {
		panel.Add(line, data)
	}
	if len(s.Forecast) > 0 {
		panel.Add(figure.VLine(fitTime(r, s.Rows[len(s.Rows)-1]), "forecast"))
	}
	return panel
}

func fitMarks(r *epidyn.FitResult, rows []epidyn.FitRow, value func(epidyn.FitRow) float64) figure.Layer {
	x, y := fitColumn(rows, func(row epidyn.FitRow) float64 { return fitTime(r, row) }), fitColumn(rows, value)
	if len(rows) > fitMostMarks {
		return figure.Scatter(x, y)
	}
	return figure.Points(x, y).Sized(min(max(7/math.Sqrt(float64(len(rows))), 0.4), 0.9))
}

func fitColumn(rows []epidyn.FitRow, value func(epidyn.FitRow) float64) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return values
}

// fitThinned keeps a few thousand rows, which is more than a line needs.
func fitThinned(rows []epidyn.FitRow) (kept []epidyn.FitRow) {
	stride := len(rows)/2000 + 1
	for i, row := range rows {
		if i%stride == 0 || i == len(rows)-1 {
			kept = append(kept, row)
		}
	}
	return kept
}

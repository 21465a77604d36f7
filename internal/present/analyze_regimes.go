package present

import (
	"fmt"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
)

// regimeFigure draws a phase portrait for each regime of a scan: the approach faint, the attractor strong.
func regimeFigure(scan *epidyn.ScanResult, discrete bool) *figure.Figure {
	if len(scan.Regimes) == 0 {
		return nil
	}
	f := figure.New("regimes", "Orbits from the start values in each regime: the approach in grey, the last part in colour.")
	f.Columns = min(2, len(scan.Regimes))
	for _, regime := range scan.Regimes {
		x, y := regime.Orbit[0], regime.Orbit[1]
		panel := figure.Panel{
			Title: figure.Symbol(scan.Range.Name) + " = " + figure.Number(roundTo(regime.Value, 4)) + regimeName(regime),
			X:     figure.AxisOf(x.Name), Y: figure.AxisOf(y.Name),
		}
		late := len(x.Values) / 3
		switch {
		case regime.Attractor == "equilibrium" || regime.Period > 0:
			late = max(0, len(x.Values)-max(1, regime.Period))
			panel.Add(approach(x.Values, y.Values, discrete), figure.Points(x.Values[late:], y.Values[late:]))
		case discrete:
			panel.Add(approach(x.Values[:late], y.Values[:late], true), figure.Scatter(x.Values[late:], y.Values[late:]))
		default:
			late *= 2
			panel.Add(approach(x.Values, y.Values, false), figure.Line(x.Values[late:], y.Values[late:]))
		}
		// A wild approach would squeeze the attractor into a corner.
		for _, series := range regime.Orbit {
			if last := series.Values[late:]; regime.Attractor != "equilibrium" && len(last) > 0 && series.Peak > 5*slices.Max(last) {
				panel.Layers[0].Backdrop = true
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func approach(x, y []float64, discrete bool) figure.Layer {
	const shownSteps = 300
	if discrete {
		n := min(len(x), shownSteps)
		return figure.Points(x[:n], y[:n]).Colored(figure.Grey).Sized(0.35)
	}
	return figure.Line(x, y).Colored(figure.Grey).Sized(0.7)
}

func regimeName(regime epidyn.Regime) string {
	switch {
	case regime.Period > 1:
		return fmt.Sprint(", period ", regime.Period)
	case regime.Attractor == "":
		return ""
	}
	return ", " + regime.Attractor
}

func roundTo(v float64, digits int) float64 {
	_, _ = fmt.Sscan(fmt.Sprintf("%.*g", digits, v), &v) // what Sprintf wrote reads back
	return v
}

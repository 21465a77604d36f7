package present

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// Fit shows what was read, the estimates, and how far to trust them.
func Fit(_ *epidyn.Model, r *epidyn.FitResult) *View {
	drawing := fitFigure(r)
	view := &View{Result: r, Figures: []*figure.Figure{drawing}, Warnings: r.Warnings,
		CSV: func(w io.Writer) error { return fitCSV(w, r) }}
	view.Blocks = []report.Block{
		fitReading(r), fitEstimates(r), fitVerdict(r), fitQuality(r), fitCorrelations(r), fitForecast(r), report.Fig(drawing),
	}
	if r.Source != "" {
		view.Files = map[string]func(io.Writer) error{".epi": func(w io.Writer) error {
			_, err := io.WriteString(w, r.Source)
			return err
		}}
	}
	return view
}

func fitReading(r *epidyn.FitResult) report.Block {
	data := r.Data
	var items []report.Text
	for _, s := range r.Series {
		item := report.T(report.Mono(s.Column))
		if s.Difference {
			item = report.T("The rise of ", item)
		}
		item = report.T(item, " against ", report.Mono(s.Expression))
		if s.Cumulative {
			item = report.T(item, ", cumulative")
		}
		item = report.T(item, ": ", len(s.Rows), " points")
		if s.Skipped > 0 {
			item = report.T(item, ", ", s.Skipped, " blank and skipped")
		}
		items = append(items, report.T(item, "."))
	}
	return report.Group{Blocks: []report.Block{
		report.P("Read ", data.Rows, " rows of ", report.Mono(data.File), " (", data.Format, "), with times from ", data.Time,
			". The fit runs from ", data.From, " to ", data.To, ", and the start values hold at ", data.Start, "."),
		report.Bullets(append(items, report.Cells(data.Notes...)...)...),
	}}
}

func fitLevel(r *epidyn.FitResult) string { return fmt.Sprintf("%.6g%%", 100*r.Level) }

func fitName(e epidyn.Estimate) report.Text {
	switch {
	case e.Start:
		return report.T(report.Sym(e.Name), "(0)")
	case formula(e.Name).Valid():
		return report.T(formula(e.Name))
	}
	return report.Mono(e.Name)
}

func fitEstimates(r *epidyn.FitResult) report.Block {
	estimates := report.NewTable("", "estimate", fitLevel(r)+" interval", "identifiable").Titled("Estimates, with profile-likelihood intervals")
	for _, e := range slices.Concat(r.Estimates, r.Derived) {
		verdict := report.T("yes")
		if !e.Identifiable {
			verdict = report.Bad("no")
		}
		estimates.Row(fitName(e), e.Value, fitInterval(e.Interval), verdict)
	}
	return estimates
}

// fitInterval shows four digits, or as many as tell the ends apart.
func fitInterval(ends [2]float64) report.Text {
	digits := 4
	if width := (ends[1] - ends[0]) / max(math.Abs(ends[0]), math.Abs(ends[1])); width > 0 {
		digits = min(max(digits, 2-int(math.Floor(math.Log10(width)))), 10)
	}
	end := func(v float64) report.Text {
		if math.IsNaN(v) {
			return report.T("?")
		}
		return report.Digits(v, digits)
	}
	return report.T(end(ends[0]), " to ", end(ends[1]))
}

func fitVerdict(r *epidyn.FitResult) report.Block {
	var remarks []report.Text
	open := false
	for _, e := range slices.Concat(r.Estimates, r.Derived) {
		switch {
		case !e.Identifiable:
			remarks, open = append(remarks, report.T("The data cannot determine ", fitName(e), ": ", e.Note, ".")), true
		case e.Note != "":
			remarks = append(remarks, report.T(fitName(e), ": ", e.Note, "."))
		}
	}
	blocks := []report.Block{report.Bullets(remarks...)}
	if open {
		blocks = append(blocks, report.P("Such an estimate is one of many that fit alike. Fix a parameter from other evidence, or add data."))
	}
	return report.Group{Blocks: blocks}
}

var fitNoiseNames = map[string]string{
	"normal": "Least squares", "weighted": "Least squares with a variance for each column",
	"lognormal": "Log-normal noise", "poisson": "Poisson noise", "negbin": "Negative-binomial noise",
}

func fitQuality(r *epidyn.FitResult) report.Block {
	text := report.T(fitNoiseNames[r.Noise], ": sum of squares ", report.Digits(r.SSE, 8), ", log likelihood ", r.LogLikelihood, ", AIC ", r.AIC)
	for i, s := range r.Series {
		name, spread := "sigma", s.Sigma
		if math.IsNaN(spread) {
			name, spread = "k", s.Dispersion
		}
		if math.IsNaN(spread) || (i > 0 && r.Noise == "normal") {
			continue
		}
		text = report.T(text, ", ", report.Sym(name), " = ", report.Digits(spread, 4))
		if len(r.Series) > 1 && r.Noise != "normal" {
			text = report.T(text, " for ", report.Mono(s.Column))
		}
	}
	return report.P(text, ". ", r.Agreeing, " of ", r.Starts, " starts reached this fit.")
}

func fitCorrelations(r *epidyn.FitResult) report.Block {
	last := len(r.Estimates) - 1
	header := []any{"correlation"}
	for _, e := range r.Estimates[:last] {
		header = append(header, fitName(e))
	}
	correlations := report.NewTable(header...).Titled("Correlations of the estimates")
	for i := 1; i <= last; i++ {
		cells := make([]any, last+1)
		cells[0] = fitName(r.Estimates[i])
		for j, correlation := range r.Correlations[i][:i] {
			cells[j+1] = math.Round(correlation*1000) / 1000
		}
		correlations.Row(cells...)
	}
	return correlations
}

// fitForecast lists up to seven rows of each series, the last among them.
func fitForecast(r *epidyn.FitResult) report.Block {
	forecast := report.NewTable("forecast", "at", "value", fitLevel(r)+" for the model", fitLevel(r)+" for new data").Titled("Forecast")
	for _, s := range r.Series {
		stride := (len(s.Forecast) + 6) / 7
		for i, row := range s.Forecast {
			if (len(s.Forecast)-1-i)%stride != 0 {
				continue
			}
			var when any = row.Date
			if !r.Data.Dated {
				when = fitTime(r, row)
			}
			forecast.Row(report.Mono(s.Column), when, report.Digits(row.Fitted, 4), fitInterval(row.Confidence), fitInterval(row.Prediction))
		}
	}
	return forecast
}

// fitTime is a row's time as the file counts it.
func fitTime(r *epidyn.FitResult, row epidyn.FitRow) float64 {
	return r.Data.Origin + row.T*r.Data.Unit
}

func fitCSV(w io.Writer, r *epidyn.FitResult) error {
	when := "time"
	if r.Data.Dated {
		when = "date"
	}
	out := table.NewWriter(w, "t", when, "column", "observed", "fitted", "residual", "lower", "upper", "prediction_lower", "prediction_upper")
	for _, s := range r.Series {
		for _, row := range slices.Concat(s.Rows, s.Forecast) {
			out.Number(row.T)
			if r.Data.Dated {
				out.Text(row.Date)
			} else {
				out.Number(fitTime(r, row))
			}
			out.Text(s.Column)
			out.Number(row.Observed, row.Fitted, row.Residual, row.Confidence[0], row.Confidence[1], row.Prediction[0], row.Prediction[1])
			out.EndRow()
		}
	}
	return out.Flush()
}

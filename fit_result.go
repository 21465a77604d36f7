package epidyn

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/fit"
	"github.com/epidyn/epidyn/internal/format/epi"
	"github.com/epidyn/epidyn/internal/format/table"
)

// FitResult is the best fit and its uncertainty.
type FitResult struct {
	// Estimates are in the order of FitOptions.Free.
	Estimates []Estimate `json:"estimates"`
	// Derived holds R0, where it depends on what was fitted, and FitOptions.Of.
	Derived []Estimate `json:"derived,omitempty"`
	// Correlations are between the Estimates, from the curvature of the likelihood at the fit.
	Correlations [][]float64 `json:"correlations"`
	Level        float64     `json:"level"`

	Noise  string `json:"noise"`
	Points int    `json:"points"`
	// SSE is the sum of the squared differences between data and model, whatever the noise.
	SSE           float64 `json:"sse"`
	LogLikelihood float64 `json:"log_likelihood"`
	// AIC counts the noise's parameters too.
	AIC float64 `json:"aic"`
	// Starts counts the descents of the multistart, and Agreeing those that reached this fit.
	Starts   int `json:"starts"`
	Agreeing int `json:"agreeing"`

	Data   FitData     `json:"data"`
	Series []FitSeries `json:"series"`

	// Model has the estimates as its values. Source is its .epi text, with the comments of the
	// original; it is empty for a frozen model.
	Model    *Model   `json:"-"`
	Source   string   `json:"-"`
	Warnings []string `json:"warnings,omitempty"`
}

// Estimate is a fitted or derived number.
type Estimate struct {
	Name string `json:"name"`
	// Start tells that Name is a state, and Value its start value.
	Start bool    `json:"start,omitempty"`
	Value float64 `json:"value"`
	// Interval is the profile-likelihood interval. An end that the data leave open is that of the
	// admissible range, which may be infinite. An end that could not be found is NaN.
	Interval [2]float64 `json:"interval"`
	// StandardError comes from the curvature at the fit, and is NaN for what is not identifiable.
	StandardError float64 `json:"standard_error"`
	// Identifiable is false where the data leave an end open, or allow a factor of more than ten.
	Identifiable bool `json:"identifiable"`
	// Note says what is wrong, if anything.
	Note string `json:"note,omitempty"`
}

// FitData says what was read.
type FitData struct {
	File   string `json:"file"`
	Format string `json:"format"`
	// Time is the column of times, and Rows the number of times kept.
	Time string `json:"time"`
	Rows int    `json:"rows"`
	// From and To are the first and last time fitted, and Start that of the start values, as dates or numbers.
	From  string `json:"from"`
	To    string `json:"to"`
	Start string `json:"start"`
	// The model's t is Origin + t*Unit in the file; if Dated, in days since 1970-01-01.
	Dated  bool    `json:"dated"`
	Origin float64 `json:"origin"`
	Unit   float64 `json:"unit"`
	// Notes say what was assumed or passed over.
	Notes []string `json:"notes,omitempty"`
}

// FitSeries is one observed column beside the fitted model.
type FitSeries struct {
	Observation
	// Skipped counts the blank cells among the rows kept.
	Skipped int     `json:"skipped"`
	SSE     float64 `json:"sse"`
	// Sigma is the standard deviation of normal noise, or of the logarithm of log-normal noise; else NaN.
	Sigma float64 `json:"sigma"`
	// Dispersion is the k of negative-binomial noise, whose variance is μ + μ²/k; else NaN.
	Dispersion float64  `json:"dispersion"`
	Rows       []FitRow `json:"rows"`
	Forecast   []FitRow `json:"forecast,omitempty"`
	// Curve is for drawing: it fills in the whole span where the rows are few.
	Curve []FitRow `json:"-"`
}

// FitRow is the fitted model at one time.
type FitRow struct {
	T        float64 `json:"t"`
	Date     string  `json:"date,omitempty"`
	Observed float64 `json:"observed"`
	Fitted   float64 `json:"fitted"`
	// Residual is in standard deviations of the noise.
	Residual float64 `json:"residual"`
	// Confidence bounds the model's value, and Prediction a new observation.
	Confidence [2]float64 `json:"confidence"`
	Prediction [2]float64 `json:"prediction"`
}

func newFitResult(problem fit.Problem, found *fit.Result, source *table.Table, selection *table.Selection) *FitResult {
	axis := selection.Axis
	result := &FitResult{
		Estimates: publicEstimates(found.Estimates), Derived: publicEstimates(found.Derived),
		Correlations: found.Correlations, Level: found.Level, Noise: string(problem.Noise), Points: found.Points,
		SSE: found.SSE, LogLikelihood: found.LogLikelihood, AIC: found.AIC, Starts: found.Starts, Agreeing: found.Agreeing,
		Data: FitData{File: source.Name, Format: source.Format, Time: selection.TimeColumn, Rows: selection.Rows,
			Start: axis.Label(0), Dated: axis.Dated, Origin: axis.Origin, Unit: axis.Unit, Notes: slices.Concat(selection.Notes, found.Notes)},
		Warnings: slices.Concat(selection.Warnings, found.Warnings),
	}
	first, last := math.Inf(1), math.Inf(-1)
	for i, series := range found.Series {
		result.Series = append(result.Series, newFitSeries(problem.Observations[i], series, problem.Noise, axis))
		first, last = min(first, series.Data[0].Time), max(last, series.Data[len(series.Data)-1].Time)
	}
	result.Data.From, result.Data.To = axis.Label(first), axis.Label(last)
	return result
}

func publicEstimates(estimates []fit.Estimate) (public []Estimate) {
	for _, e := range estimates {
		public = append(public, Estimate{Name: e.Name, Start: e.IsStart, Value: e.Value, Interval: [2]float64{e.Lo, e.Hi},
			StandardError: e.StandardError, Identifiable: e.Identifiable, Note: e.Note})
	}
	return public
}

func newFitSeries(observed fit.Observation, found fit.SeriesFit, noise fit.Noise, axis table.Axis) FitSeries {
	series := FitSeries{
		Observation: Observation{observed.Name, observed.Expression, observed.Differenced, observed.Cumulative},
		Skipped:     observed.Skipped, SSE: found.SSE, Sigma: math.NaN(), Dispersion: math.NaN(),
		Rows: newFitRows(found.Data, axis), Forecast: newFitRows(found.Forecast, axis), Curve: newFitRows(found.Curve, axis),
	}
	if noise == fit.NegativeBinomial {
		series.Dispersion = found.Spread
	} else if noise != fit.Poisson {
		series.Sigma = found.Spread
	}
	return series
}

func newFitRows(rows []fit.Row, axis table.Axis) []FitRow {
	public := make([]FitRow, len(rows))
	for i, row := range rows {
		public[i] = FitRow{T: row.Time, Observed: row.Observed, Fitted: row.Fitted, Residual: row.Residual, Confidence: row.Band, Prediction: row.Scatter}
		if axis.Dated {
			public[i].Date = axis.Label(row.Time)
		}
	}
	return public
}

func (r *FitResult) setModel(m *Model) (err error) {
	values := map[string]float64{}
	for _, estimate := range r.Estimates {
		values[estimate.Name] = estimate.Value
	}
	if r.Model, err = m.With(Changes{Set: values}); err != nil {
		return err
	}
	r.Source, _, _ = epi.Write(r.Model.core) // only a frozen model has no text
	return nil
}

package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
)

// SeriesFit is one observation beside the fitted model.
type SeriesFit struct {
	SSE float64
	// Spread is the noise's σ, of the logarithm for log-normal noise; or k for counts.
	Spread float64
	// Data has a row for each datum and Forecast rows after them. Curve fills in between sparse data.
	Data, Forecast, Curve []Row
}

// Row is the model at one time.
type Row struct {
	Time, Fitted float64
	// Observed and Residual, which is in standard deviations of the noise, are NaN away from data.
	Observed, Residual float64
	// Band holds the model's value, and Scatter a new datum, each at the level of the intervals.
	Band, Scatter [2]float64
}

const curvePoints = 300

// describe fills in the result.
func (f *fitter) describe(ctx context.Context, o *objective, p *profiled) error {
	r := &f.result
	r.Estimates, r.Derived = f.estimates(ctx, p)
	r.Correlations = correlations(p.best)
	r.Level, r.Points = f.Level, f.points
	r.LogLikelihood, r.AIC = -p.best.Cost/2, p.best.Cost+2*float64(len(f.unknowns)+f.noiseUnknowns())
	return f.describeSeries(ctx, o, p)
}

func (f *fitter) noiseUnknowns() int {
	switch f.Noise {
	case Poisson:
		return 0
	case Normal:
		return 1
	}
	return len(f.series)
}

func (f *fitter) describeSeries(ctx context.Context, o *objective, p *profiled) error {
	atData, err := f.bands(ctx, o.predictor, p)
	if err != nil {
		return err
	}
	if atData.err != nil {
		return atData.err
	}
	if seen := atData.negative; seen.Seen {
		f.warnf("at the fit, %s falls to %.3g, below its range", f.fitted.States[seen.State].Name, seen.Value)
	}
	_, spreads := o.compare(atData.values, false)
	for i, s := range f.series {
		fit := SeriesFit{Spread: spreads[i]}
		if !f.Noise.counts() {
			fit.Spread *= p.inflation
		}
		fit.Data = f.rows(s, atData, o.offsets[i], fit.Spread, p)
		for k, point := range s.Points {
			row := &fit.Data[k]
			row.Observed, row.Residual = point.Value, f.Noise.standardised(point.Value, row.Fitted, fit.Spread)
			fit.SSE += (row.Observed - row.Fitted) * (row.Observed - row.Fitted)
		}
		if fit.Forecast, err = f.extraRows(ctx, o, s, f.forecastPoints(s), fit.Spread, p); err != nil {
			return err
		}
		if fit.Curve, err = f.extraRows(ctx, o, s, f.curvePoints(s), fit.Spread, p); err != nil {
			return err
		}
		f.result.Series, f.result.SSE = append(f.result.Series, fit), f.result.SSE+fit.SSE
	}
	return nil
}

// extraRows predicts a series at other times. If the model fails there, the fit still stands.
func (f *fitter) extraRows(ctx context.Context, o *objective, s series, points []table.Point, spread float64, p *profiled) ([]Row, error) {
	if len(points) == 0 {
		return nil, nil
	}
	s.Points = points
	at, err := f.bands(ctx, f.newPredictor([]series{s}, o.solver), p)
	if err != nil {
		return nil, err
	}
	if at.err != nil {
		f.warnf("%s could not be predicted away from the data: %v", s.Name, at.err)
		return nil, nil
	}
	return f.rows(s, at, 0, spread, p), nil
}

// forecastStep is the data's spacing, on a map's steps.
func (f *fitter) forecastStep(s series) float64 {
	spacing, _ := usualSpacing(s.Points)
	if f.fitted.Discrete {
		return max(f.clock(spacing), 1) * f.stepSize
	}
	return spacing
}

func (f *fitter) checkForecast(s series) error {
	if rows := f.Forecast / f.forecastStep(s); rows > MaxForecast {
		return fault.Input("--forecast %v would take %.0f rows at the data's spacing; the limit is %d", f.Forecast, rows, MaxForecast)
	}
	return nil
}

func (f *fitter) forecastPoints(s series) (points []table.Point) {
	last, step := s.Points[len(s.Points)-1].Time, f.forecastStep(s)
	for k := 0.0; k*step < f.Forecast-step*1e-9; k++ {
		points = append(points, table.Point{Since: last + k*step, Time: last + (k+1)*step})
	}
	return points
}

// curvePoints is nil where the data's own times serve: totals belong to their rows, and a map to its steps.
func (f *fitter) curvePoints(s series) (points []table.Point) {
	forecast := f.forecastPoints(s)
	if s.totals || f.fitted.Discrete || len(s.Points)+len(forecast) > curvePoints/2 {
		return nil
	}
	known := slices.Concat(s.Points, forecast)
	for _, t := range floats.Span(make([]float64, curvePoints), 0, known[len(known)-1].Time) {
		points = append(points, table.Point{Time: t})
	}
	return points
}

// banded is the prediction at the fit, with the range of predictions over the profiles' ends.
type banded struct {
	prediction
	least, greatest []float64
}

func (f *fitter) bands(ctx context.Context, predictor *predictor, p *profiled) (b banded, err error) {
	trials := []trial{{p.best.X, generousSteps}}
	for _, ends := range p.ends {
		for _, end := range ends {
			// The furthest point, and where there are several minima or no end, some on the way.
			stride := len(end.Path)
			if end.Ending != leastsquares.Crossed || len(p.rivals) > 0 {
				stride = len(end.Path)/4 + 1
			}
			for k := len(end.Path) - 1; k >= 0; k -= stride {
				trials = append(trials, trial{end.Path[k].X, generousSteps})
			}
		}
	}
	err = predictor.each(ctx, trials, func(i int, at *prediction) {
		if i == 0 {
			b = banded{*at, slices.Clone(at.values), slices.Clone(at.values)}
		}
		if at.err == nil && b.err == nil {
			for k, value := range at.values {
				b.least[k], b.greatest[k] = min(b.least[k], value), max(b.greatest[k], value)
			}
		}
	})
	return b, err
}

// rows joins two bands: the linearised one, and the range over the profiles, which holds where the
// model is far from linear. Neither goes below 0 where data and profiles never do.
func (f *fitter) rows(s series, at banded, offset int, spread float64, p *profiled) []Row {
	covariance := p.best.NearCovariance()
	countable := floats.Min(f.series[s.index].values()) >= 0
	rows := make([]Row, len(s.Points))
	for k, point := range s.Points {
		value, slopes := at.values[offset+k], at.slopes[offset+k]
		margin := p.quantile * p.inflation * math.Sqrt(covariance.Between(slopes, slopes))
		least, greatest := at.least[offset+k], at.greatest[offset+k]
		lo, hi := min(value-margin, least), max(value+margin, greatest)
		positive := countable && least >= 0
		if positive {
			lo = max(lo, 0)
		}
		standardError := margin / p.quantile
		below := min(f.Noise.scatter(value, standardError, spread, p.inflation, -p.quantile), lo)
		above := max(f.Noise.scatter(value, standardError, spread, p.inflation, p.quantile), hi)
		if positive {
			below = max(below, 0)
		}
		rows[k] = Row{point.Time, value, math.NaN(), math.NaN(), [2]float64{lo, hi}, [2]float64{below, above}}
	}
	return rows
}

package fit

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/table"
)

// series is an Observation, or other times at which to predict it. Point.Since is where the
// point's totals begin.
type series struct {
	Observation
	index  int  // of its expression in fitter.observed
	totals bool // the expression holds total(...) or incidence
	base   float64
}

func (s series) values() []float64 {
	values := make([]float64, len(s.Points))
	for i, point := range s.Points {
		values[i] = point.Value
	}
	return values
}

func (f *fitter) prepareSeries() (err error) {
	texts := make([]string, len(f.Observations))
	for i, observation := range f.Observations {
		texts[i] = observation.Expression
	}
	options := f.quantityOptions()
	options.AlongOrbit, options.Label = true, "--observe"
	if f.observed, err = quantity.Compile(f.fitted, texts, options); err != nil {
		return err
	}
	for i, observation := range f.Observations {
		s := series{Observation: observation, index: i, totals: f.observed.Needs(i).Totals}
		s.Points = slices.Clone(s.Points)
		switch {
		case s.totals && s.Cumulative:
			f.accumulate(&s)
		case s.totals:
			f.settleWindows(&s)
		}
		if err := f.checkSeries(s); err != nil {
			return err
		}
		if err := f.checkForecast(s); err != nil {
			return err
		}
		f.series, f.points = append(f.series, s), f.points+len(s.Points)
	}
	if f.points < len(f.unknowns) || (f.points == len(f.unknowns) && f.Noise != Poisson) {
		return fault.Input("too few data points: %d, for %d free parameters and the noise; free fewer, or keep more rows", f.points, len(f.unknowns))
	}
	return nil
}

// accumulate sets up a cumulative series: its value at the start, plus the totals since.
func (f *fitter) accumulate(s *series) {
	if math.IsNaN(s.AtStart) {
		f.notef("%s has no value at the start, so its running total begins at 0.", s.Name)
		return
	}
	s.base = s.AtStart
	s.Points = slices.DeleteFunc(s.Points, func(point table.Point) bool { return point.Time == 0 })
	f.notef("The running total of %s begins at its value on %s, %v.", s.Name, f.Axis.Label(0), s.base)
}

// settleWindows gives the file's first row a span of time, and drops rows whose span begins before the start.
func (f *fitter) settleWindows(s *series) {
	if s.NeverFalls {
		f.warnf("%s hardly ever falls, but is compared with new counts; if it is cumulative, give --difference or --cumulative", s.Name)
	}
	spacing, regular := usualSpacing(s.Points)
	for i := range s.Points {
		point := &s.Points[i]
		if !math.IsNaN(point.Since) {
			continue
		}
		if point.Since = 0; regular || point.Time == 0 {
			point.Since = point.Time - spacing
		}
		if i == 0 && point.Since > spacing*1e-9 {
			f.notef("The first row of %s has no row before it, and was taken to count since %s.", s.Name, f.Axis.Label(point.Since))
		}
	}
	before := len(s.Points)
	s.Points = slices.DeleteFunc(s.Points, func(point table.Point) bool { return point.Since < -spacing*1e-9 })
	if len(s.Points) < before {
		f.notef("The first row of %s counts from before the start, and was left out; an earlier --start would keep it.", s.Name)
	}
	if at := slices.IndexFunc(s.Points, func(p table.Point) bool { return p.Time-p.Since > 1.5*spacing }); at >= 0 && regular {
		f.warnf("%s lacks rows before %s, so that row is taken to count everything since %s; if it does not, add the missing rows with blank cells",
			s.Name, f.Axis.Label(s.Points[at].Time), f.Axis.Label(s.Points[at].Since))
	}
}

// usualSpacing returns the median time between rows, and whether most rows keep to it.
func usualSpacing(points []table.Point) (spacing float64, regular bool) {
	var gaps []float64
	for _, point := range points {
		if gap := point.Time - point.Since; gap > 0 {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return 1, false
	}
	slices.Sort(gaps)
	spacing = gaps[len(gaps)/2]
	return spacing, gaps[len(gaps)/5] > 0.85*spacing && gaps[len(gaps)*4/5] < 1.15*spacing
}

func (f *fitter) checkSeries(s series) error {
	if len(s.Points) == 0 {
		return fault.Input("%s has no rows left to fit after the start", s.Name)
	}
	fractional := false
	for _, point := range s.Points {
		switch {
		case math.Abs(point.Value) > 1e100:
			return fault.Input("row %d: %s is %v, which is too large to fit", point.Line, s.Name, point.Value)
		case f.Noise == LogNormal && point.Value <= 0:
			return fault.Input("row %d: %s is %v at %s, but log-normal noise needs positive data; use --noise negbin for counts, or leave the row out",
				point.Line, s.Name, point.Value, f.Axis.Label(point.Time))
		case f.Noise.counts() && point.Value < 0:
			return fault.Input("row %d: %s is %v at %s, but --noise %s needs counts that are not negative; blank the cell, or leave the row out",
				point.Line, s.Name, point.Value, f.Axis.Label(point.Time), f.Noise)
		case !f.onClock(point.Time) || (s.totals && !s.Cumulative && !f.onClock(point.Since)):
			return f.offClock(point)
		}
		fractional = fractional || point.Value != math.Floor(point.Value)
	}
	if fractional && f.Noise.counts() {
		f.warnf("--noise %s is for counts, but %s holds fractions, so the intervals depend on its unit", f.Noise, s.Name)
	}
	return nil
}

// onClock reports whether a map has a step at that time. The slack is for times printed to few digits.
func (f *fitter) onClock(t float64) bool {
	steps := t / f.stepSize
	return !f.fitted.Discrete || math.Abs(steps-math.Round(steps)) < 1e-3
}

func (f *fitter) offClock(point table.Point) error {
	advice := "choose a --start on a step"
	if f.fitted.Scheme != nil {
		advice = "choose a step that divides the data's, or give --discretize none"
	}
	return fault.Input("row %d: the time %s falls between two steps of the map, which are %v apart; %s",
		point.Line, f.Axis.Label(point.Time), f.stepSize, advice)
}

// clock converts a time to the model's clock.
func (f *fitter) clock(t float64) float64 {
	if f.fitted.Discrete {
		return math.Round(t / f.stepSize)
	}
	return max(t, 0)
}

// thinned keeps at most about that many points of each series, evenly spread.
func thinned(all []series, most int) []series {
	out := slices.Clone(all)
	for i, s := range all {
		if stride := (len(s.Points) + most - 1) / most; stride > 1 {
			out[i].Points = nil
			for k := 0; k < len(s.Points); k += stride {
				out[i].Points = append(out[i].Points, s.Points[k])
			}
		}
	}
	return out
}

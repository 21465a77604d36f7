package epidyn

import (
	"context"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/fit"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/orbit"
	"github.com/epidyn/epidyn/internal/syntax"
)

// FitOptions says what to fit to which data. Data, Free and Observe are needed.
type FitOptions struct {
	Settings
	Data Data
	// Free names the parameters to estimate, and the states whose start values to estimate.
	Free []string
	// Bounds narrows the range of some of Free to Lo..Hi.
	Bounds  []Range
	Observe []Observation
	// Noise is "normal" (least squares, the default), "weighted" (a variance for each column),
	// "lognormal", "poisson" or "negbin".
	Noise string
	// Of lists quantities of the parameters to give intervals for. R0 comes unasked.
	Of []string
	// Level is that of the intervals and bands; by default 0.95.
	Level float64
	// Starts is the number of descents in each round of the multistart. With 1 there is one, from the model's values.
	Starts int
	// Forecast is how far to predict past the last row, in the model's time.
	Forecast float64

	// Time names the column of times; by default the one that is plainly dates or time.
	Time string
	// Where keeps the rows that meet all its conditions, or any of those on one column.
	Where []RowCondition
	// From and To are the first and last time or date kept.
	From, To string
	// Start is the time or date of the start values, where the model's t is 0; by default that of the first row kept.
	Start string
	// Unit is the model's unit of time where the data have dates: "hour", "day" (the default), "week", "month" or "year".
	Unit string
	// Dates ("dmy", "mdy" or "ymd") and Decimal ("point" or "comma") settle what the file leaves open.
	Dates, Decimal string
	// Repeats says what several rows of one time mean: "sum", "mean", "first", "last" or "keep". By default they are an error.
	Repeats string
}

// Observation compares a column of the data with an expression along the orbit.
type Observation struct {
	Column string `json:"column"`
	// Expression may hold states, total(...) and incidence.
	Expression string `json:"expression"`
	// Difference takes the column as cumulative, and fits its rise from row to row.
	Difference bool `json:"difference,omitempty"`
	// Cumulative takes the column as cumulative, and fits it as it is: totals then run on from the start.
	Cumulative bool `json:"cumulative,omitempty"`
}

// RowCondition holds for the rows that have Value in Column, in any letter case.
type RowCondition struct {
	Column string `json:"column"`
	Value  string `json:"value"`
}

// Fit estimates parameters and start values from data, with profile-likelihood intervals.
func (m *Model) Fit(ctx context.Context, options FitOptions) (*FitResult, error) {
	problem, err := options.problem()
	if err != nil {
		return nil, err
	}
	source, selection, err := options.readData()
	if err != nil {
		return nil, err
	}
	problem.Model, problem.Axis = m.core, selection.Axis
	for i, observation := range options.Observe {
		problem.Observations = append(problem.Observations,
			fit.Observation{Series: selection.Series[i], Expression: observation.Expression, Cumulative: observation.Cumulative})
	}
	found, err := fit.Fit(ctx, problem)
	if err != nil {
		return nil, err
	}
	result := newFitResult(problem, found, source, selection)
	return result, result.setModel(m)
}

func (o FitOptions) problem() (problem fit.Problem, err error) {
	problem = fit.Problem{Derived: o.Of, Level: o.Level, Starts: o.Starts, Forecast: o.Forecast, Seed: o.seed(),
		Orbits: orbit.Options{RTol: o.RTol, ATol: o.ATol}}
	if problem.Orbits.Options, err = o.kernel(); err != nil {
		return problem, err
	}
	if problem.Noise, err = fit.ParseNoise(o.Noise); err != nil {
		return problem, err
	}
	for _, name := range o.Free {
		problem.Free = append(problem.Free, fit.Free{Name: name})
	}
	for _, bounds := range o.Bounds {
		i := slices.IndexFunc(o.Free, func(name string) bool { return syntax.Canonical(name) == syntax.Canonical(bounds.Name) })
		if i < 0 {
			return problem, fault.Input("there are bounds for %s, which is not free", bounds.Name)
		}
		problem.Free[i].Lo, problem.Free[i].Hi = bounds.Lo, bounds.Hi
	}
	return problem, nil
}

func (o FitOptions) readData() (*table.Table, *table.Selection, error) {
	query := table.Query{Time: o.Time, From: o.From, To: o.To, Start: o.Start, Unit: o.Unit,
		DateOrder: o.Dates, Decimal: o.Decimal, Repeats: o.Repeats}
	typed := []string{o.Time}
	for _, observation := range o.Observe {
		if observation.Difference && observation.Cumulative {
			return nil, nil, fault.Input("%s can be fitted by --difference or as --cumulative, not both", observation.Column)
		}
		query.Columns = append(query.Columns, table.Request{Name: observation.Column, Difference: observation.Difference})
		typed = append(typed, observation.Column)
	}
	for _, condition := range o.Where {
		query.Where = append(query.Where, table.Condition(condition))
		typed = append(typed, condition.Column, condition.Value)
	}
	source, err := o.Data.table(typed)
	if err != nil {
		return nil, nil, err
	}
	selection, err := source.Select(query)
	return source, selection, err
}

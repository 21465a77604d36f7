package web

import (
	"context"
	"math"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

// fitControls are the options of the fit alone. Most are named for their flags.
type fitControls struct {
	Free                          []string
	Column, Noise                 string
	Time, Where, Start            string
	First, Last                   string
	Counts                        string // "difference" or "cumulative"
	Unit, Repeats, Dates, Decimal string
	Forecast                      float64
}

func fitView(ctx context.Context, j *job) (*scene, error) {
	options, err := j.fitOptions()
	if err != nil {
		return nil, err
	}
	result, err := j.model.Fit(ctx, options)
	if err != nil {
		return nil, err
	}
	found := map[string]float64{}
	for _, estimate := range result.Estimates {
		if !math.IsNaN(estimate.Value - estimate.Value) {
			found[estimate.Name] = estimate.Value
		}
	}
	return &scene{View: present.Fit(j.model, result), commands: []command{j.fitCommand()}, found: found}, nil
}

func (j *job) fitOptions() (epidyn.FitOptions, error) {
	o := j.Options
	if j.Data == nil {
		return epidyn.FitOptions{}, fault.Input("a fit needs a file of data")
	}
	options := epidyn.FitOptions{
		Data: epidyn.Data{Name: j.Data.Name, Content: j.Data.Bytes},
		Observe: []epidyn.Observation{
			{Column: o.Column, Expression: o.Of, Difference: o.Counts == "difference", Cumulative: o.Counts == "cumulative"},
		},
		Free: o.Free, Noise: o.Noise, Forecast: o.Forecast, Time: o.Time, From: o.First, To: o.Last, Start: o.Start,
		Unit: o.Unit, Repeats: o.Repeats, Dates: o.Dates, Decimal: o.Decimal,
	}
	for _, condition := range o.conditions() {
		column, value, ok := strings.Cut(condition, "=")
		if !ok {
			return options, fault.Input("rows: expected COLUMN=VALUE, or several parted by semicolons, but found %q", condition)
		}
		options.Where = append(options.Where, epidyn.RowCondition{Column: column, Value: value})
	}
	return options, nil
}

// conditions are parted by semicolons, since a value such as "Korea, South" may hold a comma.
func (o fitControls) conditions() []string { return trimmed(strings.Split(o.Where, ";")) }

func (j *job) fitCommand() command {
	o := j.Options
	c := j.command("fit", j.Data.Name).with("--free", strings.Join(o.Free, ",")).with("--observe", o.Column+"="+o.Of)
	c = c.with("--noise", o.Noise).with("--time", o.Time).with("--where", o.conditions()...)
	c = c.with("--from", o.First).with("--to", o.Last).with("--start", o.Start).withNumber("--forecast", o.Forecast)
	c = c.with("--unit", o.Unit).with("--repeats", o.Repeats).with("--dates", o.Dates).with("--decimal", o.Decimal)
	if o.Counts != "" {
		c = append(c, "--"+o.Counts)
	}
	return c
}

package cli

import (
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/argument"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/present"
)

func fitCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit MODEL DATA --free A,B --observe COLUMN=EXPR",
		Short: "Estimate parameters from data, with intervals",
		Long: `Estimate parameters and start values from a CSV, TSV or xlsx file, with profile-likelihood
intervals, and say which of them the data cannot determine.`,
		Example: `  epidyn fit example:sir example:boarding-school --free beta,gamma --set N=763 --observe in_bed=I --start 0
  epidyn fit model.epi who.csv --free beta,I0 --observe New_cases=incidence --where Country=Italy \
      --from 2020-02-20 --to 2020-05-31 --noise negbin --forecast 28 -o fit.png -o fitted.epi`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fault.Input("expected a model and a data file, as in: epidyn fit model.epi cases.csv --free beta --observe cases=incidence")
			}
			return nil
		},
	}
	readOptions := fitFlags(cmd)
	of := cmd.Flags().StringArray("of", nil, "a `QUANTITY` of the parameters to give an interval for, such as 1/gamma (repeatable)")
	return a.analysis(cmd, append([]string{".epi"}, tableAndFigures...), func(c *call) (*present.View, error) {
		options, err := readOptions(c, c.args[1])
		if err != nil {
			return nil, err
		}
		options.Of = *of
		result, err := c.model.Fit(c.ctx, options)
		if err != nil {
			return nil, err
		}
		return present.Fit(c.model, result), nil
	})
}

// fitFlags adds the flags of a fit, and returns the function that reads them and the data file.
func fitFlags(cmd *cobra.Command) func(c *call, dataPath string) (epidyn.FitOptions, error) {
	var o epidyn.FitOptions
	var free, observe, where, difference, cumulative []string
	var encoding, sheet string
	flags := cmd.Flags()
	flags.StringArrayVar(&free, "free", nil, "the parameters and start values to estimate: `A,B`, or with bounds A=LO..HI,B")
	flags.StringArrayVar(&observe, "observe", nil, "what a column measures: `COLUMN=EXPR`, which may hold total(...) or incidence (repeatable)")
	flags.StringVar(&o.Noise, "noise", "normal", "`KIND`: normal (least squares), weighted (a variance for each column), lognormal, poisson or negbin")
	flags.Float64Var(&o.Level, "level", 0.95, "level of the intervals and bands")
	flags.IntVar(&o.Starts, "starts", 0, "descents in each round of the multistart (default: by the number of unknowns)")
	forecast := numberFlag(cmd, "forecast", "predict for a time `T` past the last row")
	flags.StringVar(&o.Time, "time", "", "the `COLUMN` of times (default: the one that is plainly dates or time)")
	flags.StringArrayVar(&where, "where", nil, "keep the rows with `COLUMN=VALUE` (repeatable)")
	flags.StringVar(&o.From, "from", "", "the first `TIME` or date to keep")
	flags.StringVar(&o.To, "to", "", "the last `TIME` or date to keep")
	flags.StringVar(&o.Start, "start", "", "the `TIME` or date of the start values (default: the first row kept)")
	flags.StringVar(&o.Unit, "unit", "", "the model's `UNIT` of time, for dates: hour, day, week, month or year (default: day)")
	flags.StringArrayVar(&difference, "difference", nil, "fit the rise of cumulative counts: in every column, or in --difference=`COLUMN`")
	flags.StringArrayVar(&cumulative, "cumulative", nil, "fit cumulative counts with running totals: in every column, or in --cumulative=`COLUMN`")
	flags.Lookup("difference").NoOptDefVal, flags.Lookup("cumulative").NoOptDefVal = everyColumn, everyColumn
	flags.StringVar(&o.Repeats, "repeats", "", "what several rows of one time mean: `HOW` is sum, mean, first, last or keep")
	flags.StringVar(&o.Dates, "dates", "", "the `ORDER` in dates such as 03/04/2020: dmy, mdy or ymd")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `MARK` in numbers such as 1.234: point or comma")
	flags.StringVar(&encoding, "encoding", "", "the data file's code `PAGE`, such as windows-1254 (default: detected)")
	flags.StringVar(&sheet, "sheet", "", "the workbook's `SHEET` (default: the first with a table)")
	return func(c *call, dataPath string) (options epidyn.FitOptions, err error) {
		options = o
		options.Settings, options.Forecast = c.settings, *forecast
		if options.Free, options.Bounds, err = parseFree(free); err != nil {
			return options, err
		}
		if options.Observe, err = parseObservations(observe, difference, cumulative); err != nil {
			return options, err
		}
		if options.Where, err = parseWhere(where); err != nil {
			return options, err
		}
		if err := c.reads(dataPath); err != nil {
			return options, err
		}
		options.Data, err = epidyn.LoadData(dataPath)
		options.Data.Encoding, options.Data.Sheet = encoding, sheet
		return options, err
	}
}

const everyColumn = "all"

func parseFree(flags []string) (names []string, bounds []epidyn.Range, err error) {
	for _, flag := range flags {
		for _, item := range argument.SplitList(flag) {
			name, ends, bounded := strings.Cut(item, "=")
			name = strings.TrimSpace(name)
			if names = append(names, name); !bounded {
				continue
			}
			r := epidyn.Range{Name: name}
			if r.Lo, r.Hi, err = parseBounds(name, ends); err != nil {
				return nil, nil, err
			}
			bounds = append(bounds, r)
		}
	}
	return names, bounds, nil
}

func parseBounds(name, text string) (lo, hi float64, err error) {
	first, second, ok := strings.Cut(text, "..")
	if !ok {
		return 0, 0, fault.Input("--free %s=%s: expected bounds LO..HI; for a first guess, use --set %[1]s=%[2]s", name, text)
	}
	ends := []float64{math.Inf(-1), math.Inf(1)}
	for i, end := range []string{first, second} {
		if end = strings.TrimSpace(end); end == "" || end == []string{"-inf", "inf"}[i] {
			continue
		}
		values, err := readNumbers("--free "+name, end)
		if err != nil {
			return 0, 0, err
		}
		ends[i] = values[0]
	}
	if ends[0] >= ends[1] {
		return 0, 0, fault.Input("--free %s=%s: the lower bound must come first, and be less than the upper", name, text)
	}
	return ends[0], ends[1], nil
}

// parseObservations takes a bare name for a column that is named like what it measures.
func parseObservations(flags, difference, cumulative []string) (observations []epidyn.Observation, err error) {
	for _, flag := range flags {
		for _, item := range splitObservations(flag) {
			column, expression, ok := strings.Cut(item, "=")
			if !ok {
				expression = column
			}
			column = strings.TrimSpace(column)
			observations = append(observations, epidyn.Observation{Column: column, Expression: strings.TrimSpace(expression),
				Difference: namesColumn(difference, column), Cumulative: namesColumn(cumulative, column)})
		}
	}
	for _, name := range slices.Concat(difference, cumulative) {
		observed := slices.ContainsFunc(observations, func(o epidyn.Observation) bool { return strings.EqualFold(o.Column, name) })
		if name != everyColumn && !observed {
			return nil, fault.Input("--difference and --cumulative take a column that --observe names, and %q is none", name)
		}
	}
	return observations, nil
}

// splitObservations splits a=I,b=D, but not a column's name that holds a comma.
func splitObservations(flag string) []string {
	items := argument.SplitList(flag)
	if slices.ContainsFunc(items, func(item string) bool { return !strings.Contains(item, "=") }) && strings.Contains(flag, "=") {
		return []string{flag}
	}
	return items
}

func namesColumn(names []string, column string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return name == everyColumn || strings.EqualFold(name, column) })
}

func parseWhere(flags []string) (conditions []epidyn.RowCondition, err error) {
	for _, flag := range flags {
		column, value, ok := strings.Cut(flag, "=")
		if !ok {
			return nil, fault.Input("--where %s: expected COLUMN=VALUE", flag)
		}
		conditions = append(conditions, epidyn.RowCondition{Column: column, Value: value})
	}
	return conditions, nil
}

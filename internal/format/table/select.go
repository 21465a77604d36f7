package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
)

// Query picks series from a table. Only Columns is needed.
type Query struct {
	Columns []Request
	Time    string // the column of times
	Where   []Condition
	// From and To are the first and last time kept. Start is the model's time 0; by default the first time kept.
	From, To, Start string

	DateOrder string // dmy, mdy or ymd
	Decimal   string // point or comma
	Repeats   string // what rows of one time mean: sum, mean, first, last or keep
	Unit      string // the model's unit of time, for dates: hour, day, week, month or year
}

// Request names a column. In the wide layout the name is a row's label, or else stands for the rows that Where keeps.
type Request struct {
	Name string
	// Difference replaces each value by its rise since the row before.
	Difference bool
}

// Selection is the answer to a Query.
type Selection struct {
	Series     []Series // one for each Request
	Axis       Axis
	TimeColumn string
	Rows       int // how many times were kept
	// Notes say how the file was read, and Warnings what deserves a look.
	Notes, Warnings []string
}

// Series is one column's numbers, in order of time.
type Series struct {
	Name        string
	Points      []Point
	Differenced bool
	Skipped     int // blank cells among the rows kept
	// AtStart is the column's value at time 0, even outside From and To; or NaN.
	AtStart float64
	// NeverFalls marks a column that rises throughout the file, as cumulative counts do.
	NeverFalls bool
}

// Point is a number and its time in the model.
type Point struct {
	Time, Value float64
	// Since is the time of the row before, even if that is blank or before From; or NaN.
	Since float64
	Line  int
}

// selector holds the state of one Select.
type selector struct {
	*Table
	query    Query
	spelling timeSpelling
	subDaily bool // times have clocks that count
	result   Selection
}

// Select reads times and numbers from the table.
func (t *Table) Select(query Query) (*Selection, error) {
	if err := query.check(); err != nil {
		return nil, err
	}
	s := &selector{Table: t, query: query, result: Selection{Notes: slices.Clone(t.notes)}}
	rows, err := t.filter(query.Where)
	if err != nil {
		return nil, err
	}
	gather := s.gatherLong
	if t.Wide() {
		gather = s.gatherWide
	}
	columns, err := gather(rows)
	if err != nil {
		return nil, err
	}
	kept, err := s.settleAxis(columns)
	if err != nil {
		return nil, err
	}
	for i, column := range columns {
		series, err := s.series(column, query.Columns[i].Difference, kept)
		if err != nil {
			return nil, err
		}
		s.result.Series = append(s.result.Series, series)
	}
	return &s.result, nil
}

func (q Query) check() error {
	_, knownMark := decimalMarks[q.Decimal]
	_, knownUnit := unitsInDays[strings.TrimSuffix(q.Unit, "s")]
	switch {
	case len(q.Columns) == 0:
		return fault.Input("say what the data measure, as in --observe cases=incidence")
	case q.DateOrder != "" && orderNames[q.DateOrder] == "":
		return fault.Input("--dates is dmy, mdy or ymd, not %q", q.DateOrder)
	case q.Decimal != "" && !knownMark:
		return fault.Input("--decimal is point or comma, not %q", q.Decimal)
	case !slices.Contains([]string{"", "sum", "mean", "first", "last", "keep"}, q.Repeats):
		return fault.Input("--repeats is sum, mean, first, last or keep, not %q", q.Repeats)
	case !knownUnit:
		return fault.Input("--unit is hour, day, week, month or year, not %q", q.Unit)
	}
	return nil
}

func (s *selector) notef(format string, args ...any) {
	s.result.Notes = appendOnce(s.result.Notes, fmt.Sprintf(format, args...))
}

func (s *selector) warnf(format string, args ...any) {
	s.result.Warnings = appendOnce(s.result.Warnings, s.Name+": "+fmt.Sprintf(format, args...))
}

func appendOnce(messages []string, message string) []string {
	if slices.Contains(messages, message) {
		return messages
	}
	return append(messages, message)
}

// window tells whether a time lies between --from and --to.
type window func(moment) bool

// settleAxis sorts the entries by time, and fixes the window, the unit and the start.
func (s *selector) settleAxis(columns []rawSeries) (window, error) {
	s.subDaily = s.spelling.dated && clocksCount(columns[0].entries, s.query.Repeats)
	for _, column := range columns {
		slices.SortStableFunc(column.entries, func(a, b entry) int { return cmp.Compare(s.timeOf(a.when), s.timeOf(b.when)) })
	}
	kept, err := s.window()
	if err != nil {
		return nil, err
	}
	entries := columns[0].entries
	axis := Axis{Dated: s.spelling.dated, Unit: 1}
	first := slices.IndexFunc(entries, func(e entry) bool { return kept(e.when) })
	if first < 0 {
		return nil, s.errorf("no row lies between --from and --to; the rows run from %s to %s",
			axis.Label(s.timeOf(entries[0].when)), axis.Label(s.timeOf(entries[len(entries)-1].when)))
	}
	axis.Origin = s.timeOf(entries[first].when)
	if s.query.Start != "" {
		start, _, err := s.parseBound("--start", s.query.Start)
		if err != nil {
			return nil, err
		}
		if s.timeOf(start) > axis.Origin {
			return nil, s.errorf("--start %s is after the first row kept, %s; leave out the earlier rows with --from",
				s.query.Start, Axis{Dated: axis.Dated, Unit: 1}.Label(axis.Origin))
		}
		axis.Origin = s.timeOf(start)
	}
	if s.query.Unit != "" && !axis.Dated {
		return nil, s.errorf("--unit is for dates, but the times in %s are numbers, which count in the model's own unit", quote(s.spelling.header))
	}
	axis.Unit = unitsInDays[strings.TrimSuffix(s.query.Unit, "s")]
	s.result.Axis, s.result.TimeColumn = axis, s.spelling.header
	return kept, nil
}

// clocksCount tells a series with several times a day from a daily one with clocks, in which a
// second row for a date is a repeat.
func clocksCount(entries []entry, repeats string) bool {
	days, instants := map[float64]bool{}, map[float64]bool{}
	if !slices.ContainsFunc(entries, func(e entry) bool { return e.when.exact != e.when.day }) {
		return false
	}
	for _, e := range entries {
		days[e.when.day], instants[e.when.exact] = true, true
	}
	if repeats != "" && repeats != "keep" { // rows that are combined are combined by date
		return false
	}
	return 2*len(instants) >= 3*len(days) || (repeats == "keep" && len(instants) > len(days))
}

func (s *selector) timeOf(m moment) float64 {
	if s.subDaily {
		return m.exact
	}
	return m.day
}

// window compares dates with a bound that has no clock, so that --to includes its day.
func (s *selector) window() (window, error) {
	distanceFrom := func(flag, text string, otherwise float64) (func(moment) float64, error) {
		if text == "" {
			return func(moment) float64 { return otherwise }, nil
		}
		bound, hasClock, err := s.parseBound(flag, text)
		if hasClock && s.subDaily {
			return func(m moment) float64 { return m.exact - bound.exact }, err
		}
		return func(m moment) float64 { return m.day - bound.day }, err
	}
	pastFrom, err := distanceFrom("--from", s.query.From, math.Inf(1))
	if err != nil {
		return nil, err
	}
	pastTo, err := distanceFrom("--to", s.query.To, math.Inf(-1))
	return func(m moment) bool { return pastFrom(m) >= 0 && pastTo(m) <= 0 }, err
}

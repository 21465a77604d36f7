package table

import (
	"math"
	"slices"
	"strings"
)

// series turns sorted cells into points. Faults count only in the rows that are used.
func (s *selector) series(column rawSeries, difference bool, kept window) (Series, error) {
	series := Series{Name: column.name, Differenced: difference, AtStart: math.NaN()}
	if difference && s.query.Repeats == "keep" {
		return series, s.errorf("--difference needs one value at each time, so it cannot go with --repeats keep")
	}
	groups := s.groupByTime(column.entries)
	var all []float64
	before := Point{Time: math.NaN(), Value: math.NaN()}
	rows := 0
	for i, group := range groups {
		inWindow := kept(group[0].when)
		isBase := difference && i+1 < len(groups) && kept(groups[i+1][0].when)
		values, err := s.values(group, column)
		if err != nil && (inWindow || isBase) {
			return series, err
		} else if err != nil {
			values = []float64{math.NaN()}
		}
		now := s.result.Axis.modelTime(s.timeOf(group[0].when))
		if now == 0 {
			series.AtStart = values[0]
		}
		if inWindow {
			rows++
			series.add(s.points(group, values, now, before, difference))
		}
		// A cumulative count that is blank is made up for by the next, whose rise then spans both rows.
		if !difference || !math.IsNaN(values[0]) {
			before = Point{Time: now, Value: values[0]}
		}
		all = append(all, values[0])
	}
	series.NeverFalls = !difference && neverFalls(all)
	s.result.Rows = max(s.result.Rows, rows)
	if len(series.Points) == 0 {
		return series, s.errorf("%s has no numbers in the %s kept", quote(column.name), plural(rows, "row"))
	}
	return series, nil
}

func (s *selector) points(group []entry, values []float64, now float64, before Point, difference bool) []Point {
	points := make([]Point, len(values))
	for i, value := range values {
		if difference {
			value -= before.Value
		}
		points[i] = Point{Time: now, Value: value, Since: before.Time, Line: s.cells.line(group[i].at.row)}
	}
	return points
}

func (s *Series) add(points []Point) {
	for _, point := range points {
		if math.IsNaN(point.Value) {
			s.Skipped++
		} else {
			s.Points = append(s.Points, point)
		}
	}
}

func (s *selector) groupByTime(entries []entry) (groups [][]entry) {
	start := 0
	for i := range entries {
		if i+1 == len(entries) || s.timeOf(entries[i+1].when) != s.timeOf(entries[i].when) {
			groups, start = append(groups, entries[start:i+1]), i+1
		}
	}
	return groups
}

// values reads the cells of one time and combines them as --repeats says. A blank is NaN.
func (s *selector) values(group []entry, column rawSeries) ([]float64, error) {
	if len(group) > 1 && s.query.Repeats == "" {
		return nil, s.repeatError(group[0], group[1])
	}
	values := make([]float64, len(group))
	for i, e := range group {
		cell := s.text(e.at)
		value, ok := parseNumber(cell, column.decimal)
		switch {
		case ok && strings.Contains(cell, "%"):
			s.notef("Percentages in %s were read as fractions.", quote(column.name))
		case !ok && isMissing(cell):
			value = math.NaN()
		case !ok:
			return nil, s.errorAt(e.at.row, e.at.column, "%s in column %s is not a number; leave the cell blank or write NA to skip it",
				quote(cell), quote(s.Columns[e.at.column]))
		}
		values[i] = value
	}
	if len(values) == 1 || s.query.Repeats == "keep" {
		return values, nil
	}
	present := slices.DeleteFunc(values, math.IsNaN)
	if len(present) == 0 {
		return []float64{math.NaN()}, nil
	}
	if len(present) < len(group) && s.query.Repeats == "sum" {
		s.warnf("some sums of %s lack a row, whose cell is blank", quote(column.name))
	}
	s.notef("Rows of one time were combined (%s).", s.query.Repeats)
	return []float64{combine(present, s.query.Repeats)}, nil
}

func combine(values []float64, how string) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	switch how {
	case "first":
		return values[0]
	case "last":
		return values[len(values)-1]
	case "mean":
		return sum / float64(len(values))
	}
	return sum
}

// repeatedTime is put into words only if it is reported: outside the window, a long file has thousands.
type repeatedTime struct {
	s             *selector
	first, second entry
}

func (s *selector) repeatError(first, second entry) error { return repeatedTime{s, first, second} }

func (r repeatedTime) Error() string { return r.Unwrap().Error() }

func (r repeatedTime) Unwrap() error {
	s, when := r.s, Axis{Dated: r.s.spelling.dated, Unit: 1}.Label(r.s.timeOf(r.first.when))
	const choices = "say what repeats mean with --repeats sum, mean, first, last or keep"
	if r.first.at.row == r.second.at.row {
		return s.errorf("the header has %s twice; %s", when, choices)
	}
	return s.errorAt(r.second.at.row, 0, "this row and row %d are both for %s; %s, or %s",
		s.cells.line(r.first.at.row), when, s.whereHint(r.first.at.row, r.second.at.row), choices)
}

// neverFalls allows the rare downward correction that cumulative counts have.
func neverFalls(values []float64) bool {
	values = slices.DeleteFunc(values, math.IsNaN)
	rises, falls := 0, 0
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			rises++
		} else if values[i] < values[i-1] {
			falls++
		}
	}
	return rises >= 10 && falls*50 < rises
}

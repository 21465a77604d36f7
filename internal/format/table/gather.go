package table

import (
	"iter"
	"slices"
	"strings"
)

// entry is a cell that should hold a number, with its time.
type entry struct {
	when moment
	at   place
}

// rawSeries is the cells that answer one Request.
type rawSeries struct {
	name    string
	entries []entry
	decimal byte
}

func (s *selector) gatherLong(rows []int) ([]rawSeries, error) {
	observed := make([]int, len(s.query.Columns))
	for i, request := range s.query.Columns {
		var err error
		if observed[i], err = s.column(request.Name); err != nil {
			return nil, err
		}
	}
	timeColumn, err := s.timeColumn(s.query.Time, observed)
	if err != nil {
		return nil, err
	}
	dated := s.kind(timeColumn) == Dates
	if err := s.settleSpelling(s.Columns[timeColumn], dated, s.columnCells(timeColumn)); err != nil {
		return nil, err
	}
	times, err := s.timedRows(rows, timeColumn, observed)
	if err != nil {
		return nil, err
	}
	columns := make([]rawSeries, len(observed))
	for i, column := range observed {
		columns[i] = rawSeries{name: s.Columns[column], entries: slices.Clone(times)}
		for j := range times {
			columns[i].entries[j].at.column = column
		}
		if columns[i].decimal, err = s.decimalMark(s.columnCells(column)); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

func (s *selector) settleSpelling(header string, dated bool, cells iter.Seq[place]) (err error) {
	s.spelling = timeSpelling{header: header, dated: dated, weeks: hasWord(header, weekWords)}
	if dated {
		s.spelling.order, err = s.dateOrder(cells)
	} else {
		s.spelling.decimal, err = s.decimalMark(cells)
	}
	return err
}

// timedRows reads the time of each row. It passes over units, totals, footnotes and repeated
// headers, but a time that does not read, beside a number, is an error.
func (s *selector) timedRows(rows []int, timeColumn int, observed []int) ([]entry, error) {
	var timed []entry
	var passed, blank, short []int
	lastTimed := s.lastTimedRow(rows, timeColumn)
	for _, row := range rows {
		cell := s.cells.cell(row, timeColumn)
		when, ok := s.spelling.parse(cell)
		hasNumber := !ok && slices.ContainsFunc(observed, func(column int) bool { return isNumber(s.cells.cell(row, column)) })
		switch {
		case ok:
			if err := s.checkWidth(row); err != nil {
				return nil, err
			}
			if s.separator != 0 && s.cells.width(row) < min(s.usualWidth, s.headerWidth) {
				short = append(short, row)
			}
			timed = append(timed, entry{when, place{row, timeColumn}})
		case hasNumber && isMissing(cell):
			blank = append(blank, row)
		case !hasNumber || (len(timed) > 0 && row > lastTimed && !strings.ContainsAny(cell, digits)):
			passed = append(passed, row)
		default:
			return nil, s.errorAt(row, timeColumn, "%s in column %s is not %s", quote(cell), quote(s.spelling.header), s.spelling.describe())
		}
	}
	if len(timed) == 0 {
		return nil, s.errorf("no row has %s in column %s", s.spelling.describe(), quote(s.spelling.header))
	}
	if len(passed) > 0 {
		s.notef("Passed over %s without a time, from row %d: %s.", plural(len(passed), "row"), s.cells.line(passed[0]),
			quote(strings.Join(s.cells.row(passed[0]), " ")))
	}
	if len(blank) > 0 {
		s.warnf("left out %s with numbers but no time, from row %d", plural(len(blank), "row"), s.cells.line(blank[0]))
	}
	if len(short) > 0 {
		s.warnf("%s with too few cells, from row %d; the last columns were taken as blank", plural(len(short), "row"), s.cells.line(short[0]))
	}
	return timed, nil
}

// lastTimedRow is the row after which totals and footnotes may stand.
func (s *selector) lastTimedRow(rows []int, timeColumn int) int {
	for _, row := range slices.Backward(rows) {
		if _, ok := s.spelling.parse(s.cells.cell(row, timeColumn)); ok {
			return row
		}
	}
	return -1
}

func (s timeSpelling) describe() string {
	switch {
	case s.order != "":
		return "a date as " + orderNames[s.order]
	case s.dated:
		return "a date"
	case isDateName(s.header):
		return "a number or a date with its year"
	}
	return "a number"
}

// checkWidth refuses a row whose cells have shifted, as an unquoted 1,234 makes them.
func (t *Table) checkWidth(row int) error {
	width := t.cells.width(row)
	if t.separator == 0 || width <= t.headerWidth {
		return nil
	}
	overflows := strings.Join(t.cells.row(row)[t.headerWidth:], "") != ""
	if overflows || (width > t.usualWidth && t.separator != ' ') {
		return t.errorAt(row, t.headerWidth, "there are %d cells, but the header has %d; a cell that holds %s needs quotation marks",
			width, t.headerWidth, separatorNames[t.separator])
	}
	return nil
}

// Wide reports whether the header holds the dates, so that each row is a series.
func (t *Table) Wide() bool { return len(t.dateColumns) > 0 }

func (s *selector) gatherWide(rows []int) ([]rawSeries, error) {
	if s.query.Time != "" && !isTimeName(s.query.Time) {
		return nil, s.errorf("the dates stand in the header, so there is no column for --time to name")
	}
	header := s.first - 1
	if err := s.settleSpelling("the header", true, s.dateCells([]int{header})); err != nil {
		return nil, err
	}
	times := map[int]moment{}
	for _, column := range s.dateColumns {
		var ok bool
		if times[column], ok = s.spelling.parse(s.cells.cell(header, column)); !ok {
			return nil, s.errorAt(header, column, "%s is not %s", quote(s.Columns[column]), s.spelling.describe())
		}
	}
	var columns []rawSeries
	for _, request := range s.query.Columns {
		picked, err := s.wideRows(rows, request.Name)
		if err != nil {
			return nil, err
		}
		column := rawSeries{name: request.Name}
		for at := range s.dateCells(picked) {
			column.entries = append(column.entries, entry{times[at.column], at})
		}
		if column.decimal, err = s.decimalMark(s.dateCells(picked)); err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// wideRows returns the rows that have the name as a label, or if no row of the table has, all the given ones.
func (s *selector) wideRows(rows []int, name string) ([]int, error) {
	for column := range s.dateColumns[0] {
		labels := matchingValues(s.distinct(s.allRows(), column), name)
		if len(labels) > 0 {
			rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !slices.Contains(labels, s.cells.cell(row, column)) })
			break
		}
	}
	if len(rows) == 0 {
		return nil, s.errorf("--where leaves out the row labelled %s", quote(name))
	}
	if len(rows) > 1 && s.query.Repeats == "" {
		return nil, s.errorf("each row is a series, and %d rows could be %s; %s, or add them with --repeats sum",
			len(rows), quote(name), s.whereHint(rows[len(rows)-1], rows[0]))
	}
	for _, row := range rows {
		if err := s.checkWidth(row); err != nil {
			return nil, err
		}
	}
	labels := slices.DeleteFunc(s.cells.row(rows[0])[:min(s.dateColumns[0], s.cells.width(rows[0]))],
		func(cell string) bool { return cell == "" || isNumber(cell) })
	s.notef("The dates stand in the header; %s is %s, from row %d (%s).", quote(name), plural(len(rows), "row"), s.cells.line(rows[0]), list(labels))
	return rows, nil
}

func (t *Table) dateCells(rows []int) iter.Seq[place] {
	return func(yield func(place) bool) {
		for _, row := range rows {
			for _, column := range t.dateColumns {
				if !yield(place{row, column}) {
					return
				}
			}
		}
	}
}

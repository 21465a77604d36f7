package table

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Kind is what a column mostly holds.
type Kind string

// The kinds of column.
const (
	Text    Kind = "text"
	Numbers Kind = "number"
	Dates   Kind = "date"
)

// kind judges a column by its first cells that are not blank.
func (t *Table) kind(column int) Kind {
	var dates, numbers, seen int
	for row := t.first; row < t.cells.rows() && seen < sampleRows; row++ {
		cell := t.cells.cell(row, column)
		if isMissing(cell) {
			continue
		}
		seen++
		if _, ok := numberAsDate(cell, t.Columns[column]); ok || isDate(cell) {
			dates++
		} else if isNumber(cell) {
			numbers++
		}
	}
	switch {
	case dates > numbers && 2*dates >= seen:
		return Dates
	case numbers > 0 && 2*numbers >= seen:
		return Numbers
	}
	return Text
}

// numberAsDate reads 20200304, or a spreadsheet's serial number from 1954 to 2064, under a header that says "date".
func numberAsDate(cell, header string) (time.Time, bool) {
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil || value < 20000 || !isDateName(header) {
		return time.Time{}, false
	}
	if value < 60000 {
		return serialDate(value, false), true
	}
	date, err := time.Parse("20060102", cell)
	return date, err == nil
}

// isDateName leaves out "data", which is a date in Italian but anything in English.
func isDateName(header string) bool {
	return hasWord(header, dateWords) && !slices.Contains(words(header), "data")
}

// timeColumn returns the named column, else the one column of dates, else the one whose name is a time.
func (t *Table) timeColumn(name string, observed []int) (int, error) {
	if name != "" {
		return t.column(name)
	}
	var dated, named []int
	for column, header := range t.Columns {
		if slices.Contains(observed, column) {
			continue
		}
		if kind := t.kind(column); kind == Dates {
			dated = append(dated, column)
		} else if isTimeName(header) && (kind == Numbers || isDateName(header)) {
			named = append(named, column)
		}
	}
	candidates := dated
	if len(dated) == 0 {
		candidates = named
	}
	switch len(candidates) {
	case 0:
		return 0, t.errorf("no column is plainly dates or time; name it with --time. The columns are %s", list(t.Columns))
	case 1:
		return candidates[0], nil
	}
	names := make([]string, len(candidates))
	for i, column := range candidates {
		names[i] = t.Columns[column]
	}
	return 0, t.errorf("the time could be any of the columns %s; name one with --time", list(names))
}

// moment is a cell of the time column. Dates count days since 1970.
type moment struct {
	exact float64 // with the clock and its zone
	day   float64 // the date as written; for a number, the number
}

func dateMoment(date time.Time) moment {
	_, offset := date.Zone()
	return moment{float64(date.Unix()) / secondsInDay, math.Floor(float64(date.Unix()+int64(offset)) / secondsInDay)}
}

// timeSpelling is how one column writes its times.
type timeSpelling struct {
	header  string
	dated   bool
	order   string // of dates such as 03/04/2020
	weeks   bool
	decimal byte
}

func (s timeSpelling) parse(cell string) (moment, bool) {
	if !s.dated {
		value, ok := parseNumber(cell, s.decimal)
		return moment{value, value}, ok
	}
	if spelled, ok := scanDate(cell); ok {
		date, ok := spelled.resolve(s.order, s.weeks)
		return dateMoment(date), ok
	}
	date, ok := numberAsDate(cell, s.header)
	return dateMoment(date), ok
}

var orderNames = map[string]string{"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}

// orderEvidence is how the dates of a column fare when read in one order.
type orderEvidence struct {
	order       string
	failures    int
	first, last float64
}

// dateOrder settles the order of day, month and year from every date of the column.
func (s *selector) dateOrder(cells iter.Seq[place]) (string, error) {
	if s.query.DateOrder != "" {
		return s.query.DateOrder, nil
	}
	readings, example := s.tryOrders(cells)
	if example == nil {
		return "", nil
	}
	dayFirst, monthFirst, yearFirst := readings[0], readings[1], readings[2]
	best := slices.MinFunc(readings, func(a, b orderEvidence) int { return cmp.Compare(a.failures, b.failures) })
	date, _ := scanDate(s.text(*example))
	var rival string
	switch {
	case best == dayFirst && monthFirst.failures == best.failures && !date.dotted: // nobody writes month.day.year
		rival = monthFirst.order
	case best != yearFirst && yearFirst.failures == best.failures && yearFirst.last-yearFirst.first < best.last-best.first:
		rival = yearFirst.order
	default:
		s.notef("Dates were read as %s.", orderNames[best.order])
		return best.order, nil
	}
	return "", s.errorAt(example.row, example.column, "the date %s may be %s or %s, and no other date tells which; give --dates %s or --dates %s",
		quote(s.text(*example)), orderNames[best.order], orderNames[rival], best.order, rival)
}

// tryOrders also returns a date whose order is open, if there is one.
func (s *selector) tryOrders(cells iter.Seq[place]) (readings []orderEvidence, example *place) {
	for _, order := range []string{"dmy", "mdy", "ymd"} {
		readings = append(readings, orderEvidence{order: order, first: math.Inf(1), last: math.Inf(-1)})
	}
	for at := range cells {
		spelled, ok := scanDate(s.text(at))
		if !ok || spelled.form != openOrder {
			continue
		}
		if example == nil {
			example = new(at)
		}
		for i := range readings {
			reading := &readings[i]
			if date, ok := spelled.resolve(reading.order, false); ok {
				day := dateMoment(date).day
				reading.first, reading.last = min(reading.first, day), max(reading.last, day)
			} else {
				reading.failures++
			}
		}
	}
	return readings, example
}

// parseBound reads the value of --from, --to or --start, and tells whether it has a clock.
func (s *selector) parseBound(flag, text string) (at moment, hasClock bool, err error) {
	spelling := s.spelling
	spelling.decimal = '.'
	at, ok := spelling.parse(strings.TrimSpace(text))
	switch {
	case ok:
		return at, strings.Contains(text, ":"), nil
	case spelling.dated:
		return at, false, s.errorf("%s %s is no date, but the times in %s are dates; write it like 2020-03-31", flag, quote(text), quote(spelling.header))
	}
	return at, false, s.errorf("%s %s is no number, but the times in %s are numbers", flag, quote(text), quote(spelling.header))
}

// Axis turns the file's times into the model's, which start at 0.
type Axis struct {
	Dated bool
	// Origin is the file's time at the start: a number, or days since 1970.
	Origin float64
	// Unit is the model's unit of time in the file's units, which for dates are days.
	Unit float64
}

var unitsInDays = map[string]float64{"": 1, "hour": 1.0 / 24, "day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}

// Label spells a time of the model as the file would: a date or a number.
func (a Axis) Label(t float64) string {
	if a.Dated {
		return formatDate(addDays(time.Unix(0, 0).UTC(), a.Origin+t*a.Unit))
	}
	return strconv.FormatFloat(a.Origin+t*a.Unit, 'g', 12, 64)
}

func (a Axis) modelTime(fileTime float64) float64 { return (fileTime - a.Origin) / a.Unit }

package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// sampleRows is how many rows from the top decide the layout.
const sampleRows = 300

func isValue(cell string) bool { return isNumber(cell) || isDate(cell) }

// findHeader tells the header from titles above it and from units below it.
func (t *Table) findHeader() error {
	sample := make([][]string, min(t.cells.rows(), sampleRows))
	for row := range sample {
		sample[row] = t.cells.row(row)
	}
	if !slices.ContainsFunc(sample, func(row []string) bool { return slices.ContainsFunc(row, isValue) }) {
		return errors.New("found no rows of numbers")
	}
	header, dateColumns := wideHeader(sample)
	if header < 0 {
		header = longHeader(sample)
	}
	t.first, t.dateColumns = header+1, dateColumns
	t.usualWidth = usualWidth(sample[t.first:])
	if header < 0 {
		t.headerWidth = t.usualWidth
		t.Columns = columnNames(nil, t.usualWidth)
		t.notes = append(t.notes, "There is no header, so the columns are named 1, 2 and so on.")
	} else {
		t.headerWidth = len(sample[header])
		t.Columns = columnNames(sample[header], t.headerWidth)
	}
	if header > 0 {
		t.notes = append(t.notes, fmt.Sprintf("The header is row %d; what stands above it was passed over.", t.cells.line(header)))
	}
	if len(t.Columns) < 2 {
		return errors.New("found only one column; a table needs a column of times and one of values, " +
			"separated by commas, semicolons, tabs or spaces")
	}
	return nil
}

// wideHeader finds a row with dates where the row below has none, as in the files of Johns Hopkins University.
func wideHeader(sample [][]string) (header int, dateColumns []int) {
	for row := 0; row+1 < len(sample); row++ {
		dates := datesIn(sample[row])
		if len(dates) < 3 {
			continue
		}
		if 2*len(datesIn(sample[row+1])) < len(dates) && !slices.ContainsFunc(sample[row], isNumber) {
			return row, dates
		}
		break
	}
	return -1, nil
}

func datesIn(row []string) (columns []int) {
	for column, cell := range row {
		if isDate(cell) {
			columns = append(columns, column)
		}
	}
	return columns
}

// longHeader returns the row, above most of the values, that names the most columns of values; or -1.
func longHeader(sample [][]string) int {
	valued := valuedColumns(sample)
	var valueRows []int
	for row, cells := range sample {
		if names, values := countNames(cells, valued); values > names {
			valueRows = append(valueRows, row)
		}
	}
	end := len(sample) - 1
	if len(valueRows) > 0 {
		end = valueRows[len(valueRows)/2]
	}
	best, bestScore := -1, 0
	for row, cells := range sample[:end] {
		if score := scoreHeader(cells, valued); score > bestScore {
			best, bestScore = row, score
		}
	}
	return best
}

// valuedColumns marks the columns that hold numbers or dates at least as often as text, below their first text.
func valuedColumns(sample [][]string) map[int]bool {
	values, texts := map[int]int{}, map[int]int{}
	for _, cells := range sample {
		for column, cell := range cells {
			if isValue(cell) {
				values[column]++
			} else if values[column] > 0 && !isMissing(cell) {
				texts[column]++
			}
		}
	}
	valued := map[int]bool{}
	for column, count := range values {
		valued[column] = count >= texts[column]
	}
	return valued
}

func countNames(cells []string, valued map[int]bool) (names, values int) {
	for column, cell := range cells {
		switch {
		case !valued[column] || isMissing(cell):
		case isValue(cell):
			values++
		default:
			names++
		}
	}
	return names, values
}

// scoreHeader is 0 for a title or a row of data. Among rows with as many names, it prefers one
// that names a time, and avoids "Source:, somewhere".
func scoreHeader(cells []string, valued map[int]bool) int {
	names, values := countNames(cells, valued)
	namesTime := slices.ContainsFunc(cells, isTimeName)
	isTitle := strings.Join(cells[1:], "") == ""
	if names == 0 || isTitle || (values >= names && !namesTime) {
		return 0
	}
	score := 4 * names
	if namesTime {
		score += 2
	}
	if strings.HasSuffix(cells[0], ":") {
		score -= 3
	}
	return score
}

// usualWidth is the most frequent number of cells in the rows that have several.
func usualWidth(rows [][]string) int {
	counts, usual := map[int]int{}, 1
	for _, cells := range rows {
		if len(cells) < 2 {
			continue
		}
		if counts[len(cells)]++; counts[len(cells)] > counts[usual] {
			usual = len(cells)
		}
	}
	return usual
}

// columnNames tidies the header. A column without a name goes by its number.
func columnNames(header []string, width int) []string {
	names := make([]string, width)
	for column, cell := range header {
		if column == 0 {
			cell = strings.TrimPrefix(cell, "#")
		}
		names[column] = strings.Join(strings.Fields(cell), " ")
	}
	for column, name := range names {
		if name == "" {
			names[column] = strconv.Itoa(column + 1)
		}
	}
	return names
}

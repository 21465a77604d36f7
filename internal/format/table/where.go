package table

import (
	"slices"
	"strconv"
)

// Condition keeps the rows that have Value in Column. Of several on one column, any may hold.
type Condition struct{ Column, Value string }

// filter returns the rows below the header that meet the conditions.
func (t *Table) filter(conditions []Condition) ([]int, error) {
	wanted := map[int][]string{}
	for _, condition := range conditions {
		column, err := t.column(condition.Column)
		if err != nil {
			return nil, err
		}
		values := t.distinct(t.allRows(), column)
		found := matchingValues(values, condition.Value)
		if len(found) == 0 {
			return nil, t.errorf("no row has %s in column %s, which holds %s%s",
				quote(condition.Value), quote(t.Columns[column]), list(values), t.encodingHint())
		}
		wanted[column] = append(wanted[column], found...)
	}
	rows := t.allRows()
	for column, values := range wanted {
		rows = slices.DeleteFunc(rows, func(row int) bool { return !slices.Contains(values, t.cells.cell(row, column)) })
	}
	if len(rows) == 0 {
		return nil, t.errorf("no row meets every --where")
	}
	return rows, nil
}

// matchingValues returns every spelling of the wanted value, since one file may hold "Italy" and "ITALY", or 1 and 1.0.
func matchingValues(values []string, want string) []string {
	plainWant := plain(want)
	number, err := strconv.ParseFloat(want, 64)
	isNumeric := err == nil
	var found []string
	for _, value := range values {
		other, err := strconv.ParseFloat(value, 64)
		if plain(value) == plainWant || equalButForLostLetters(value, want) || (isNumeric && err == nil && other == number) {
			found = append(found, value)
		}
	}
	return found
}

func (t *Table) allRows() []int {
	rows := make([]int, t.cells.rows()-t.first)
	for i := range rows {
		rows[i] = t.first + i
	}
	return rows
}

// distinct lists a column's values in order of first appearance.
func (t *Table) distinct(rows []int, column int) []string {
	var values []string
	seen := map[string]bool{}
	for _, row := range rows {
		if cell := t.cells.cell(row, column); !seen[cell] {
			seen[cell] = true
			values = append(values, cell)
		}
	}
	return values
}

// whereHint suggests a --where that would tell two rows apart, by the text column with the longest values.
func (t *Table) whereHint(a, b int) string {
	best, bestLength := -1, 0
	for column := range t.Columns {
		first, second := t.cells.cell(a, column), t.cells.cell(b, column)
		if length := len(first) + len(second); first != second && length > bestLength && t.kind(column) == Text {
			best, bestLength = column, length
		}
	}
	if best < 0 {
		return "pick rows with --where COLUMN=VALUE"
	}
	return "pick rows with --where, as in --where " + quote(t.Columns[best]+"="+t.cells.cell(a, best))
}

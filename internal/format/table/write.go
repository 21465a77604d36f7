package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Writer streams a CSV file with one header row. Add the cells of a row with Number and Text, end it
// with EndRow, and call Flush last: it returns the first error.
type Writer struct {
	csv     *csv.Writer
	columns int
	row     []string
	err     error
}

// NewWriter starts a CSV file with the given header.
func NewWriter(w io.Writer, header ...string) *Writer {
	out := &Writer{csv: csv.NewWriter(w), columns: len(header)}
	out.Text(header...)
	out.EndRow()
	return out
}

// Number adds cells that read back exactly. NaN, a missing number, is an empty cell.
func (w *Writer) Number(values ...float64) {
	for _, v := range values {
		w.row = append(w.row, formatNumber(v))
	}
}

// Text adds cells that a spreadsheet will show as text, never run as a formula.
func (w *Writer) Text(cells ...string) {
	for _, cell := range cells {
		w.row = append(w.row, defuse(cell))
	}
}

// EndRow writes the cells added since the last row.
func (w *Writer) EndRow() {
	if w.err == nil && len(w.row) != w.columns {
		w.err = fmt.Errorf("a CSV row has %d cells under a header of %d", len(w.row), w.columns)
	}
	if w.err == nil {
		w.err = w.csv.Write(w.row)
	}
	w.row = w.row[:0]
}

// Flush writes what is buffered, and returns the first error since NewWriter.
func (w *Writer) Flush() error {
	if w.err != nil {
		return w.err
	}
	w.csv.Flush()
	return w.csv.Error()
}

func formatNumber(v float64) string {
	size := math.Abs(v)
	switch {
	case math.IsNaN(v):
		return ""
	case math.IsInf(v, 1):
		return "Inf" // a spreadsheet would take +Inf for a formula
	case size >= 1e-4 && size < 1e15:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// defuse puts an apostrophe before text that starts like a formula. A spreadsheet set to split at
// semicolons or tabs starts a new cell after each, so those places count as starts too.
func defuse(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err == nil && !strings.ContainsAny(text, "iInNxX") {
		return text
	}
	var out strings.Builder
	atStart := true
	for _, r := range text {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		atStart = strings.ContainsRune(";\t\r\n", r) || (atStart && (unicode.IsSpace(r) || r == '"'))
	}
	return out.String()
}

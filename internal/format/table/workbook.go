package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

func readWorkbook(data []byte, sheet string) (t *Table, err error) {
	defer func() { // the library indexes by numbers that a damaged file supplies
		if cause := recover(); cause != nil {
			t, err = nil, fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: 4 * MaxBytes})
	if err != nil {
		return nil, fmt.Errorf("cannot open this as an xlsx workbook: %w", err)
	}
	defer book.Close()
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return nil, errors.New("this zip archive is no xlsx workbook; save the table as .xlsx or CSV")
	}
	if sheet == "" {
		return readFirstTable(book, sheets)
	}
	found := matches(sheets, sheet)
	if len(found) != 1 {
		return nil, fmt.Errorf("there is no sheet %q; the sheets are %s", sheet, list(sheets))
	}
	return readSheet(book, sheets[found[0]])
}

func readFirstTable(book *excelize.File, sheets []string) (*Table, error) {
	var firstErr error
	for i, name := range sheets {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		t, err := readSheet(book, name)
		if err != nil {
			firstErr = cmp.Or(firstErr, fmt.Errorf("sheet %q: %w", name, err))
			continue
		}
		if others := slices.Delete(slices.Clone(sheets), i, i+1); len(others) > 0 {
			t.notes = append(t.notes, fmt.Sprintf("Other sheets, for --sheet: %s.", list(others)))
		}
		return t, nil
	}
	return nil, cmp.Or(firstErr, errors.New("every sheet is hidden; name one with --sheet"))
}

// readSheet takes the stored values, which formats have not rounded, and spells dates as ISO 8601.
func readSheet(book *excelize.File, sheet string) (*Table, error) {
	shown, err := shownRows(book, sheet)
	if err != nil {
		return nil, err
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	properties, _ := book.GetWorkbookProps() // without them, the usual epoch holds
	from1904 := properties.Date1904 != nil && *properties.Date1904
	t := &Table{cells: &grid{}, Format: fmt.Sprintf("sheet %q of a workbook", sheet)}
	holdsDates := map[int]bool{} // by column, as its last number among the shown rows did
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		for column, cell := range cells {
			serial, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				continue
			}
			if column < len(shown[line]) {
				holdsDates[column] = showsDate(shown[line][column])
			}
			if holdsDates[column] && serial >= 1 && serial < 3e6 {
				cells[column] = formatDate(serialDate(serial, from1904))
			}
		}
		if err := t.cells.add(line, cells); err != nil {
			return nil, err
		}
	}
	if err := rows.Error(); err != nil {
		return nil, err
	}
	return t, t.findHeader()
}

// shownRows returns the first rows as a spreadsheet displays them, by line. Only its format marks
// a number as a date, and formatting is too slow for every row.
func shownRows(book *excelize.File, sheet string) (map[int][]string, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	shown := map[int][]string{}
	for line := 1; len(shown) < sampleRows && rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		if len(cells) > 0 {
			shown[line] = cells
		}
	}
	return shown, nil
}

var partialDate = regexp.MustCompile(`^\d{1,4}[-/.月]\d{1,4}[.日]?$`)

func showsDate(shown string) bool {
	if isNumber(shown) {
		return false
	}
	if _, ok := scanDate(shown); ok || partialDate.MatchString(shown) {
		return true
	}
	return slices.ContainsFunc(words(shown), func(word string) bool { return monthNumber(word) != 0 }) &&
		strings.ContainsAny(shown, digits)
}

// serialDate converts a spreadsheet's count of days, to the nearest second.
func serialDate(serial float64, from1904 bool) time.Time {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return addDays(epoch, serial)
}

package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/textfile"
)

// Options say how to find a file's cells. The zero value detects everything.
type Options struct {
	Encoding string // of a text file
	Sheet    string // of a workbook; empty for the first that holds a table
	// Expect lists names and values that the user has typed. They tell which code page a file is in.
	Expect []string
}

// Table is a header and the rows below it, still as text.
type Table struct {
	Name    string   // the file, for messages
	Format  string   // how it was read, such as "UTF-8 text separated by commas"
	Columns []string // the header

	cells       *grid
	first       int  // the first row below the header
	separator   rune // 0 in a workbook
	headerWidth int
	usualWidth  int
	dateColumns []int // set in the wide layout, where the header holds the dates
	guessedPage bool
	notes       []string
}

// ReadFile returns the bytes of a data file, and refuses one past MaxBytes without reading it.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("cannot read the data: %w", err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
		return nil, fmt.Errorf("%s: %w", path, errTooLarge())
	}
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return nil, fault.Input("cannot read the data: %w", err)
	}
	return data, nil
}

// Read finds the table in a text file or an xlsx workbook. The content tells which, not the name.
func Read(name string, data []byte, options Options) (*Table, error) {
	t, err := read(data, options)
	var located lineError
	switch {
	case errors.As(err, &located):
		return nil, fault.Input("%s:%w", name, located)
	case err != nil:
		return nil, fault.Input("%s: %w", name, err)
	}
	t.Name = name
	return t, nil
}

type lineError struct {
	line, column int
	message      string
}

func (e lineError) Error() string { return fmt.Sprintf("%d:%d: %s", e.line, e.column, e.message) }

var otherFormats = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "this is an old .xls or a password-protected workbook; save it as .xlsx or CSV"},
	{"\x1f\x8b", "this file is compressed; unpack it first"},
	{"%PDF", "this is a PDF; copy its table into a CSV file"},
}

func read(data []byte, options Options) (*Table, error) {
	if len(data) > MaxBytes {
		return nil, errTooLarge()
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return readWorkbook(data, options.Sheet)
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return nil, errors.New(format.advice)
		}
	}
	if options.Sheet != "" {
		return nil, errors.New("--sheet is for workbooks, and this is a text file")
	}
	text, encoding, err := decode(data, options)
	if err != nil {
		return nil, err
	}
	t, err := readDelimited(text)
	if err != nil {
		return nil, err
	}
	t.Format = fmt.Sprintf("%s text separated by %s", encoding.Name, separatorNames[t.separator])
	t.guessedPage = encoding.Guessed
	return t, nil
}

// decode prefers, for a file in a legacy code page, the page in which the expected names occur.
func decode(data []byte, options Options) (string, textfile.Encoding, error) {
	text, encoding, err := textfile.DecodeAs(data, options.Encoding)
	if err != nil || !encoding.Guessed {
		return text, encoding, err
	}
	telling := slices.DeleteFunc(slices.Clone(options.Expect), isASCII)
	if len(telling) == 0 || holdsAll(text, telling) {
		return text, encoding, nil
	}
	for _, page := range textfile.CodePages {
		if other, used, err := textfile.DecodeAs(data, page); err == nil && holdsAll(other, telling) {
			return other, used, nil
		}
	}
	return text, encoding, nil
}

func holdsAll(text string, names []string) bool {
	text = strings.ToLower(text)
	return !slices.ContainsFunc(names, func(name string) bool { return !strings.Contains(text, strings.ToLower(name)) })
}

// errorAt reports a fault in a cell; columns count cells.
func (t *Table) errorAt(row, column int, format string, args ...any) error {
	line := t.cells.line(row)
	return fault.Input("%s:%d:%d: row %d: %s", t.Name, line, column+1, line, fmt.Sprintf(format, args...))
}

func (t *Table) errorf(format string, args ...any) error {
	return fault.Input("%s: %s", t.Name, fmt.Sprintf(format, args...))
}

package table

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"
)

// In order of preference: a comma may well stand inside the cells of the others.
var separators = []rune{'\t', ';', '|', ','}

var separatorNames = map[rune]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", ' ': "spaces"}

var (
	separatorLine = regexp.MustCompile(`^"?sep=([\t;|,])"?\n`) // tells Excel the separator
	markupStart   = regexp.MustCompile(`^\s*(<[!?a-zA-Z]|\{\s*"|\[\s*[{\[])`)
)

func readDelimited(text string) (*Table, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the file is empty")
	}
	if markupStart.MatchString(text) {
		return nil, errors.New("this is a web page, XML or JSON, not a table; give CSV, TSV or xlsx")
	}
	t := &Table{cells: &grid{}, separator: detectSeparator(text)}
	t.cells.text.Grow(len(text))
	if err := split(text, t.separator, t.cells); err != nil {
		return nil, err
	}
	return t, t.findHeader()
}

// detectSeparator picks the one that cuts the start of the text into the most numbers and dates.
func detectSeparator(text string) rune {
	if match := separatorLine.FindStringSubmatch(text); match != nil {
		return rune(match[1][0])
	}
	sample := text[:min(len(text), 1<<18)]
	best, bestScore := ',', 0
	for _, separator := range separators {
		if score := scoreSeparator(sample, separator); score > bestScore {
			best, bestScore = separator, score
		}
	}
	if bestScore == 0 && scoreSeparator(sample, ' ') > 0 {
		return ' '
	}
	return best
}

func scoreSeparator(sample string, separator rune) int {
	var cells grid
	_ = split(sample, separator, &cells) // the sample may end inside quotes; the rows before still count
	score := 0
	for row := range min(cells.rows(), sampleRows) {
		if cells.width(row) < 2 {
			continue
		}
		for _, cell := range cells.row(row) {
			if isValue(cell) {
				score++
			}
		}
	}
	return score
}

func newCSVReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = separator != '\t' // it would swallow empty cells between tabs
	return reader
}

// split is strict about quotes that span lines, since one left open would swallow rows unseen,
// and lenient about stray quotes within a line.
func split(text string, separator rune, into *grid) error {
	reader := newCSVReader(text, separator)
	for {
		start := reader.InputOffset()
		cells, err := reader.Read()
		var line int
		var malformed *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &malformed) && malformed.StartLine == malformed.Line:
			line, cells = malformed.Line, splitLeniently(text[start:reader.InputOffset()], separator)
		case malformed != nil:
			return lineError{malformed.StartLine, 1, "a quotation mark opens in this row and never closes"}
		case err != nil:
			return err
		default:
			line, _ = reader.FieldPos(0)
		}
		if separator == ' ' && len(cells) > 1 && cells[0] == "#" {
			cells = cells[1:]
		}
		if err := into.add(line, cells); err != nil {
			return err
		}
	}
}

var spaceAfterQuote = regexp.MustCompile(`" +([,;|\t]|$)`)

func splitLeniently(line string, separator rune) []string {
	reader := newCSVReader(spaceAfterQuote.ReplaceAllString(strings.Trim(line, "\n"), `"$1`), separator)
	reader.LazyQuotes = true
	cells, _ := reader.Read() // with lazy quotes, the only error is an empty line
	return cells
}

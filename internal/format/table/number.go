package table

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

const digits = "0123456789"

var missingMarks = []string{"", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "nat", "null", "none", "missing", "-", "--", "–", "—", ".", "..", "...", "…", "?"}

func isMissing(cell string) bool {
	return len(cell) <= len("missing") && slices.Contains(missingMarks, strings.ToLower(cell))
}

func isNumber(cell string) bool {
	if _, ok := parseNumber(cell, '.'); ok {
		return true
	}
	_, ok := parseNumber(cell, ',')
	return ok
}

var numberPunctuation = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")

// parseNumber reads a finite number with the given decimal mark. The other mark, a space or an
// apostrophe may separate thousands. A percentage is its fraction.
func parseNumber(cell string, decimal byte) (float64, bool) {
	if !isASCII(cell) {
		cell = numberPunctuation.Replace(width.Fold.String(cell))
	}
	divisor := 1.0
	if bare := strings.Trim(cell, "%"); len(bare) == len(cell)-1 {
		cell, divisor = strings.TrimSpace(bare), 100
	}
	if cell == "" || strings.Trim(cell, digits+"+-.,eE' ") != "" {
		return 0, false
	}
	whole, fraction, hasFraction := strings.Cut(cell, string(decimal))
	if i := strings.IndexAny(whole, ".,' "); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		if !areThousands(groups) {
			return 0, false
		}
		whole = strings.Join(groups, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	value, err := strconv.ParseFloat(whole, 64)
	return value / divisor, err == nil
}

// areThousands accepts 1,234,567 and the Indian 12,34,567.
func areThousands(groups []string) bool {
	first, last := strings.TrimLeft(groups[0], "+-"), groups[len(groups)-1]
	if first == "" || first[0] == '0' || len(last) != 3 || strings.Trim(first+strings.Join(groups[1:], ""), digits) != "" {
		return false
	}
	middle := groups[1 : len(groups)-1]
	allOf := func(size int) bool {
		return len(first) <= size && !slices.ContainsFunc(middle, func(group string) bool { return len(group) != size })
	}
	return allOf(3) || allOf(2)
}

// place is a cell's row and column.
type place struct{ row, column int }

// markEvidence holds one cell of each kind that bears on the decimal mark, or nil.
type markEvidence struct {
	point, comma *place // reads with this mark only
	either       *place // reads as different numbers, like 1.234
	bare         *place // a whole number other than 0, without any mark
}

func (t *Table) weighMarks(cells iter.Seq[place]) (found markEvidence) {
	note := func(slot **place, at place) {
		if *slot == nil {
			*slot = new(at)
		}
	}
	for at := range cells {
		cell := t.cells.cell(at.row, at.column)
		if !strings.ContainsAny(cell, ".,") {
			if found.bare == nil && cell != "0" && isNumber(cell) {
				note(&found.bare, at)
			}
			continue
		}
		_, withPoint := parseNumber(cell, '.')
		_, withComma := parseNumber(cell, ',')
		switch {
		case withPoint && withComma:
			note(&found.either, at)
		case withPoint:
			note(&found.point, at)
		case withComma:
			note(&found.comma, at)
		}
	}
	return found
}

// decimalMark settles the mark of a column from its own cells, then from the rest of the table,
// then from the separator.
func (s *selector) decimalMark(cells iter.Seq[place]) (byte, error) {
	if s.query.Decimal != "" {
		return decimalMarks[s.query.Decimal], nil
	}
	own := s.weighMarks(cells)
	switch {
	case own.point != nil && own.comma != nil:
		return 0, s.errorAt(own.comma.row, own.comma.column, "%s needs a decimal comma, but %s in row %d needs a decimal point; mend one of them",
			quote(s.text(*own.comma)), quote(s.text(*own.point)), s.cells.line(own.point.row))
	case own.comma != nil:
		return ',', nil
	case own.point != nil || own.either == nil:
		return '.', nil
	}
	return s.settleMark(own)
}

var decimalMarks = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}

// settleMark handles a column in which every mark has three digits after it.
func (s *selector) settleMark(own markEvidence) (byte, error) {
	cell := s.text(*own.either)
	if s.separator == 0 && strings.Contains(cell, ".") { // a workbook stores numbers with a point
		return '.', nil
	}
	others := s.weighMarks(s.sampleCells())
	commaSeparated := s.separator == ',' && others.comma == nil
	// 987 beside 1.234 suggests thousands, whatever the other columns do.
	suspectPoint := own.bare != nil && strings.Contains(cell, ".")
	withPoint, _ := parseNumber(cell, '.')
	withComma, _ := parseNumber(cell, ',')
	switch {
	case others.comma != nil && others.point == nil:
		s.notef("%s was read as %v, since other columns have decimal commas.", quote(cell), withComma)
		return ',', nil
	case others.point != nil && others.comma == nil && !suspectPoint:
		s.notef("%s was read as %v, since other columns have decimal points.", quote(cell), withPoint)
		return '.', nil
	case commaSeparated && !suspectPoint:
		s.warnf("%s was read as %v; if it is %v, give --decimal comma", quote(cell), withPoint, withComma)
		return '.', nil
	}
	return 0, s.errorAt(own.either.row, own.either.column, "%s is %v with a decimal point and %v with a decimal comma, "+
		"and no other cell tells which; give --decimal point or --decimal comma", quote(cell), withPoint, withComma)
}

func (t *Table) text(at place) string { return t.cells.cell(at.row, at.column) }

func (t *Table) sampleCells() iter.Seq[place] {
	return func(yield func(place) bool) {
		for row := t.first; row < min(t.cells.rows(), t.first+sampleRows); row++ {
			for column := range t.cells.width(row) {
				if !yield(place{row, column}) {
					return
				}
			}
		}
	}
}

func (t *Table) columnCells(column int) iter.Seq[place] {
	return func(yield func(place) bool) {
		for row := t.first; row < t.cells.rows(); row++ {
			if !yield(place{row, column}) {
				return
			}
		}
	}
}

package report

import (
	"math"
	"slices"
)

// squared returns a copy in which all rows, and the header if there is one, have the same length.
func (t Table) squared() Table {
	columns := max(len(t.Header), 1)
	for _, row := range t.Rows {
		columns = max(columns, len(row))
	}
	pad := func(row []Text) []Text { return append(slices.Clone(row), make([]Text, columns-len(row))...) }
	squared := Table{Caption: t.Caption}
	if len(slices.Concat(t.Header...)) > 0 {
		squared.Header = pad(t.Header)
	}
	for _, row := range t.Rows {
		squared.Rows = append(squared.Rows, pad(row))
	}
	return squared
}

func (t Table) columns() int { return len(t.Rows[0]) }

// allRows are the header, if there is one, and the rows.
func (t Table) allRows() [][]Text {
	if t.Header == nil {
		return t.Rows
	}
	return append([][]Text{t.Header}, t.Rows...)
}

// numeric reports whether most of a column's cells are single numbers.
func (t Table) numeric(column int) bool {
	balance := 0
	for _, row := range t.Rows {
		if cell := row[column]; len(cell) == 1 && cell[0].kind == number {
			balance++
		} else if len(cell) > 0 {
			balance--
		}
	}
	return balance > 0
}

func columnWidths(rows [][]Text, width func(Text) float64) []float64 {
	widths := make([]float64, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], width(cell))
		}
	}
	return widths
}

// narrowest are the widths below which each column's cells cannot usefully wrap.
func (t Table) narrowest(width func(Text) float64) []float64 {
	const readable = 12
	return columnWidths(t.allRows(), func(cell Text) float64 {
		least := min(width(cell), readable)
		for _, span := range cell {
			if span.kind != words {
				least = max(least, min(width(Text{span}), pageWidth/2))
			}
		}
		return least
	})
}

// split cuts a table with too many columns for the room into several, each led by the first column.
func (t Table) split(width func(Text) float64, gap, room float64) []Table {
	widths := t.narrowest(width)
	var parts []Table
	for start := 1; start < len(widths) || len(parts) == 0; {
		end, used := start, widths[0]
		for end < len(widths) && (end == start || used+gap+widths[end] <= room) {
			end, used = end+1, used+gap+widths[end]
		}
		pick := func(row []Text) []Text { return slices.Concat(row[:1], row[start:end]) }
		var part Table
		if t.Header != nil {
			part.Header = pick(t.Header)
		}
		for _, row := range t.Rows {
			part.Rows = append(part.Rows, pick(row))
		}
		parts, start = append(parts, part), end
	}
	parts[0].Caption = t.Caption
	return parts
}

// widths returns each column's natural width, and the width it gets within the room.
func (t Table) widths(width func(Text) float64, gap, room float64) (natural, given []float64) {
	natural, given = columnWidths(t.allRows(), width), t.narrowest(width)
	wanted := make([]float64, len(natural))
	for i := range wanted {
		wanted[i] = natural[i] - given[i]
	}
	share := fairShare(wanted, room-gap*float64(len(given)-1)-sum(given))
	for i := range given {
		given[i] = min(natural[i], given[i]+share)
	}
	return natural, given
}

// fairShare is the largest cap on the demands under which they add up to no more than room.
func fairShare(demands []float64, room float64) float64 {
	for i, demand := range slices.Sorted(slices.Values(demands)) {
		if share := room / float64(len(demands)-i); demand > share {
			return max(share, 0)
		}
		room -= demand
	}
	return math.Inf(1)
}

func sum(values []float64) float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	return total
}

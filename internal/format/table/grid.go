package table

import (
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
)

// Limits on a data file. Time and memory grow in proportion below them.
const (
	MaxBytes = 256 << 20
	MaxRows  = 2_000_000
	MaxCells = 64_000_000
)

// grid holds the rows that are not blank, at four bytes a cell beyond the text.
type grid struct {
	text     strings.Builder
	cellEnds []uint32 // offsets into text
	rowEnds  []uint32 // offsets into cellEnds
	lines    []uint32 // each row's line in the file
}

func (g *grid) add(line int, cells []string) error {
	if strings.TrimSpace(strings.Join(cells, "")) == "" {
		return nil
	}
	for _, cell := range cells {
		g.text.WriteString(strings.TrimSpace(cell))
		g.cellEnds = append(g.cellEnds, uint32(g.text.Len()))
	}
	g.rowEnds = append(g.rowEnds, uint32(len(g.cellEnds)))
	g.lines = append(g.lines, uint32(line))
	if g.rows() > MaxRows || len(g.cellEnds) > MaxCells || g.text.Len() > 4*MaxBytes {
		return errTooLarge()
	}
	return nil
}

func errTooLarge() error {
	return fault.Input("the table is past the limit of %d rows, %d cells or %d MB", MaxRows, MaxCells, MaxBytes>>20)
}

func (g *grid) rows() int { return len(g.rowEnds) }

func (g *grid) line(row int) int { return int(g.lines[row]) }

func (g *grid) width(row int) int { return int(g.rowEnds[row]) - endBefore(g.rowEnds, row) }

// cell returns the trimmed text, which is empty past the end of a row.
func (g *grid) cell(row, column int) string {
	if column >= g.width(row) {
		return ""
	}
	i := endBefore(g.rowEnds, row) + column
	return g.text.String()[endBefore(g.cellEnds, i):g.cellEnds[i]]
}

func (g *grid) row(row int) []string {
	cells := make([]string, g.width(row))
	for column := range cells {
		cells[column] = g.cell(row, column)
	}
	return cells
}

func endBefore(ends []uint32, i int) int {
	if i == 0 {
		return 0
	}
	return int(ends[i-1])
}

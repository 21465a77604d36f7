package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/epidyn/epidyn/internal/expr"
)

func (f *fitter) equations(rows []Equation) Equations {
	rows = slices.Clone(rows)
	sources, left := make([]string, len(rows)), 0.0
	for i := range rows {
		rows[i].Left = asSymbol(rows[i].Left)
		sources[i] = f.source(rows[i])
		rows[i].Left = f.inline(rows[i].Left, 0.6*f.width)
		left = max(left, f.text(rows[i].Left))
	}
	var fitted Equations
	for i, row := range rows {
		broken := f.equation(row, max(f.width-left-4, 0.3*f.width))
		broken[0].source = sources[i]
		fitted.Rows = append(fitted.Rows, broken...)
	}
	return fitted
}

// source is the unbroken LaTeX of an equation, unless it is enormous.
func (f *fitter) source(row Equation) string {
	if f.text(slices.Concat(row.Right...))+f.text(row.Left) > 100*pageWidth {
		return ""
	}
	left, right := latexMath{latexWords}.sides(row)
	return strings.TrimSpace(left + " " + right)
}

// asSymbol typesets a name that was given as one letter of text.
func asSymbol(text Text) Text {
	if len(text) == 1 && text[0].kind == words {
		if letters := []rune(text[0].text); len(letters) == 1 && unicode.IsLetter(letters[0]) {
			return Sym(text[0].text)
		}
	}
	return text
}

// equation breaks one equation into rows whose right sides fit in room.
func (f *fitter) equation(e Equation, room float64) []Equation {
	rows := []Equation{{Left: e.Left, Relation: e.Relation}}
	used := 0.0
	for i, side := range e.Right {
		for j, line := range f.lines(side, room) {
			switch width := f.text(line) + 3; {
			case j > 0:
				rows, used = append(rows, Equation{}), 0
			case i > 0 && used+width > room:
				rows, used = append(rows, Equation{Relation: "="}), 0
			}
			last := &rows[len(rows)-1]
			last.Right, used = append(last.Right, line), used+f.text(line)+3
		}
	}
	const indent = 10
	if len(e.Remark) == 0 || used+f.text(e.Remark) <= room {
		rows[len(rows)-1].Remark = e.Remark
		return rows
	}
	for _, line := range f.wrap(f.inline(e.Remark, room-indent), room-indent) {
		rows = append(rows, Equation{Remark: line})
	}
	return rows
}

// lines breaks one side of an equation between its terms.
func (f *fitter) lines(side Text, room float64) []Text {
	if f.text(side) <= room {
		return []Text{side}
	}
	if len(side) != 1 || side[0].kind != formula {
		return f.wrap(f.inline(side, room), room)
	}
	e := side[0].formula
	switch {
	case isSum(e):
		return f.pack(e.Terms(), room, "+", expr.Sum)
	case e.Op() == expr.OpMul && f.shrinkInside(e, room) == e:
		return f.pack(factorsOf(e), room, "×", expr.Product)
	}
	return []Text{T(f.shrinkInside(e, room))}
}

// pack fills lines with terms or factors. Each line after the first starts with the sign.
func (f *fitter) pack(parts []expr.Expr, room float64, sign string, join func(...expr.Expr) expr.Expr) []Text {
	room -= 5
	var joined []expr.Expr
	for _, part := range parts {
		part = f.shrink(part, room)
		if last := len(joined) - 1; last >= 0 && f.formula(join(joined[last], part)) <= room {
			joined[last] = join(joined[last], part)
		} else if joined = append(joined, part); len(joined) > mostRows {
			break
		}
	}
	lines := []Text{T(joined[0])}
	for i, line := range joined[1:] {
		switch {
		case i+1 == mostRows:
			lines = append(lines, T("… (too long to print in full)"))
		case sign == "×" && (isSum(line) || strings.HasPrefix(line.String(), "-")):
			lines = append(lines, T(Text{{kind: operator, text: sign}}, "(", line, ")"))
		case strings.HasPrefix(line.String(), "-"):
			lines = append(lines, T(Text{{kind: operator}}, line))
		default:
			lines = append(lines, T(Text{{kind: operator, text: sign}}, line))
		}
	}
	return lines
}

// wrap breaks mixed text between its spans and words.
func (f *fitter) wrap(text Text, room float64) []Text {
	lines := []Text{nil}
	for _, span := range text {
		pieces := []string{span.text}
		if span.kind == words {
			pieces = strings.SplitAfter(span.text, " ")
		}
		for _, span.text = range pieces {
			last := len(lines) - 1
			if len(lines[last]) > 0 && f.text(lines[last])+f.text(Text{span}) > room {
				lines, last = append(lines, nil), last+1
			}
			lines[last] = append(lines[last], span)
		}
	}
	return lines
}

// matrix names the wide entries of a small matrix, and lists the entries of a large one.
func (f *fitter) matrix(m Matrix) Block {
	const columnGap, mostColumns = 2, 8
	m.Name = asSymbol(m.Name)
	m.Rows = Table{Rows: m.Rows}.squared().Rows
	columns := len(m.Rows[0])
	room := f.width - f.text(m.Name) - 6 - columnGap*float64(columns)
	widths := columnWidths(m.Rows, f.text)
	if sum(widths) > room && columns > mostColumns || len(m.Rows) > 25 {
		return f.equations(nonzeroEntries(m))
	}
	limit := fairShare(widths, room)
	for i, row := range m.Rows {
		m.Rows[i] = f.inlines(row, limit)
	}
	return m
}

func nonzeroEntries(m Matrix) []Equation {
	var rows []Equation
	for i, row := range m.Rows {
		for j, cell := range row {
			if isZero := len(cell) == 1 && (cell[0].text == "0" || cell[0].formula == expr.Int(0)); !isZero {
				rows = append(rows, Eq(T(m.Name, "(", i+1, ", ", j+1, ")"), cell))
			}
		}
	}
	size := fmt.Sprintf("%d × %d", len(m.Rows), len(m.Rows[0]))
	return append(rows, Lone("The other entries of the ", size, " matrix ", m.Name, " are 0."))
}

package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
)

// Terminal says how to write for a terminal.
type Terminal struct {
	Width int  // in columns; 0 means 100
	Color bool // use ANSI styles
	Full  bool // show Detail blocks in place of Brief ones
}

// Text writes the document for a terminal. Formulas are in the model language.
func (d *Document) Text(terminal Terminal) string {
	terminal.Width = min(max(cmp.Or(terminal.Width, 100), 40), 140)
	medium := TerminalOnly
	if terminal.Full {
		medium = ReportOnly
	}
	w := &textWriter{Terminal: terminal}
	w.wrap("", "", Bold(d.Title))
	w.wrap("", "", T(d.Subtitle))
	blocks := withoutFigures(flatten(d.Blocks, medium))
	var previous Block
	// A terminal wraps a formula as it wraps words, so only an enormous one needs its parts named.
	for _, block := range fit(withoutEmptySections(blocks), 5*pageWidth) {
		if w.out.Len() > 0 && standsApart(previous, block) {
			w.out.WriteByte('\n')
		}
		w.block(block)
		previous = block
	}
	return w.out.String()
}

// withoutEmptySections drops the headings under which nothing shows.
func withoutEmptySections(blocks []Block) []Block {
	var kept []Block
	for _, block := range slices.Backward(blocks) {
		if heading, ok := block.(Heading); ok {
			if len(kept) == 0 {
				continue
			}
			if next, ok := kept[len(kept)-1].(Heading); ok && next.Level <= heading.Level {
				continue
			}
		}
		kept = append(kept, block)
	}
	slices.Reverse(kept)
	return kept
}

func standsApart(previous, next Block) bool {
	_, afterHeading := previous.(Heading)
	_, afterTable := previous.(Table)
	switch next.(type) {
	case Heading, Table:
		return !afterHeading
	}
	return previous == nil || afterTable
}

type textWriter struct {
	Terminal
	out    strings.Builder
	margin string // under a heading, text is indented
}

func (w *textWriter) block(block Block) {
	switch b := block.(type) {
	case Heading:
		w.margin = strings.Repeat("  ", min(max(b.Level-1, 0), 1))
		w.wrap("", "", Bold(b.Text))
		w.margin = "  "
	case Paragraph:
		w.wrap("", "", b.Text)
	case List:
		for _, item := range b.Items {
			w.wrap("• ", "  ", item)
		}
	case Callout:
		w.wrap("", "  ", T(b.lead(), " ", b.Text))
	case Equations:
		w.equations(b.Rows)
	case Matrix:
		w.matrix(b)
	case Table:
		w.table(b)
	case Code:
		for _, line := range b.lines() {
			w.line("  " + line)
		}
	}
}

func (c Callout) lead() Text {
	if c.Warning {
		return Bad("Warning:")
	}
	return Bold("Note:")
}

func (w *textWriter) line(text string) {
	w.out.WriteString(strings.TrimRight(w.margin+text, " ") + "\n")
}

func (w *textWriter) room() int { return w.Width - len(w.margin) }

// wrap writes text with a prefix on its first line, and another on the rest.
func (w *textWriter) wrap(first, rest string, text Text) {
	for _, line := range w.lines(text, max(w.room()-len(rest), 20)) {
		w.line(first + line.text)
		first = rest
	}
}

// styledLine is a line with its ANSI codes, and its width without them.
type styledLine struct {
	text    string
	columns int
}

// lines breaks text at spaces.
func (w *textWriter) lines(text Text, room int) []styledLine {
	var lines []styledLine
	for _, word := range w.words(text) {
		if last := len(lines) - 1; last >= 0 && lines[last].columns+1+word.columns <= room {
			lines[last] = styledLine{lines[last].text + " " + word.text, lines[last].columns + 1 + word.columns}
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (w *textWriter) words(text Text) []styledLine {
	if len(text) == 0 {
		return nil
	}
	all := []styledLine{{}}
	for _, span := range text {
		pieces := []string{span.plain()}
		if span.kind != number {
			pieces = strings.Split(pieces[0], " ")
		}
		for i, piece := range pieces {
			if i > 0 {
				all = append(all, styledLine{})
			}
			last := &all[len(all)-1]
			last.text, last.columns = last.text+w.styled(piece, span.style), last.columns+columnsOf(piece)
		}
	}
	return all
}

func (w *textWriter) styled(text string, s style) string {
	code := [...]string{strong: "1", emphasis: "3", monospace: "36", good: "1;32", bad: "1;31"}[s]
	if !w.Color || code == "" || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// String writes the text as a terminal shows it, without styles.
func (t Text) String() string {
	var out strings.Builder
	for _, span := range t {
		out.WriteString(span.plain())
	}
	return out.String()
}

func (s Span) plain() string {
	text := s.text
	switch s.kind {
	case formula:
		text = s.formula.String()
	case operator:
		text = strings.TrimLeft(strings.Replace(s.text, "×", "*", 1)+" ", " ")
	case rateOf:
		text = "d" + s.formula.Name() + "/dt"
	case subscripted:
		text = s.formula.Name() + "[" + strings.ReplaceAll(s.index.String(), " ", "") + "]"
	case starred:
		text = s.formula.Name() + "*"
	case raised:
		text = expr.Pow(s.formula, s.index).String()
	}
	return figure.Plain(text) // which also blanks control characters
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

func (w *textWriter) equations(rows []Equation) {
	left := 0
	for _, row := range rows {
		if columns := columnsOf(row.Left.String()); columns <= w.room()/3 {
			left = max(left, columns)
		}
	}
	for _, row := range rows {
		name := row.Left.String()
		lead := "  " + name + spaces(left-columnsOf(name)) + " " + row.Relation + " "
		if name == "" && row.Relation == "" {
			lead = spaces(2 + left + min(left, 3))
		}
		right := Join(" = ", row.Right)
		if len(row.Remark) > 0 {
			right = T(right, "   ", row.Remark)
		}
		if columnsOf(name) > left {
			w.wrap("  ", "    ", T(row.Left, " "+row.Relation+" ", right))
		} else {
			w.wrap(lead, spaces(columnsOf(lead)+2), right)
		}
	}
}

func plainWidth(text Text) float64 { return float64(columnsOf(text.String())) }

func (w *textWriter) matrix(m Matrix) {
	widths, lead := columnWidths(m.Rows, plainWidth), "  "
	if len(m.Name) > 0 {
		lead += m.Name.String() + " = "
	}
	if columnsOf(lead)+int(sum(widths))+2*len(widths)+2 > w.room() {
		w.equations(nonzeroEntries(m))
		return
	}
	for _, row := range m.Rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = cell.String() + spaces(int(widths[j]-plainWidth(cell)))
		}
		w.line(lead + "[ " + strings.Join(cells, "  ") + " ]")
		lead = spaces(columnsOf(lead))
	}
}

func (w *textWriter) table(whole Table) {
	const gap = 2
	for i, t := range whole.split(plainWidth, gap, float64(w.room())) {
		if i > 0 {
			w.line("")
		}
		_, widths := t.widths(plainWidth, gap, float64(w.room()))
		right, rule := make([]bool, len(widths)), make([]Text, len(widths))
		for column, width := range widths {
			right[column], rule[column] = t.numeric(column), T(strings.Repeat("─", int(width)))
		}
		if t.Header != nil {
			w.row(t.Header, widths, right)
			w.row(rule, widths, right)
		}
		for _, row := range t.Rows {
			w.row(row, widths, right)
		}
	}
}

func (w *textWriter) row(cells []Text, widths []float64, right []bool) {
	wrapped, height := make([][]styledLine, len(cells)), 1
	for i, cell := range cells {
		wrapped[i] = w.lines(cell, int(widths[i]))
		height = max(height, len(wrapped[i]))
	}
	for k := range height {
		parts := make([]string, len(cells))
		for i, lines := range wrapped {
			var line styledLine
			if k < len(lines) {
				line = lines[k]
			}
			if padding := spaces(int(widths[i]) - line.columns); right[i] {
				parts[i] = padding + line.text
			} else {
				parts[i] = line.text + padding
			}
		}
		w.line(strings.Join(parts, "  "))
	}
}

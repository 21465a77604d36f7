package report

import (
	"fmt"
	"strings"

	"github.com/epidyn/epidyn/internal/figure"
)

// markdownWriter writes GitHub's dialect, with mathematics between dollar signs.
type markdownWriter struct {
	strings.Builder
	files           map[*figure.Figure]string
	tables, figures int
}

func (d *Document) markdown(blocks []Block, files map[*figure.Figure]string) []byte {
	w := &markdownWriter{files: files}
	fmt.Fprintf(w, "# %s\n", markdownWords(d.Title))
	if d.Subtitle != "" {
		w.block(P(d.Subtitle))
	}
	for _, block := range blocks {
		w.block(block)
	}
	return []byte(w.String())
}

func (w *markdownWriter) block(block Block) {
	math := latexMath{markdownMathWords}
	w.WriteByte('\n')
	switch b := block.(type) {
	case Heading:
		fmt.Fprintf(w, "%s %s\n", strings.Repeat("#", min(max(b.Level, 1), 2)+1), markdownText(b.Text))
	case Paragraph:
		fmt.Fprintf(w, "%s\n", markdownLine(b.Text))
	case List:
		for _, item := range b.Items {
			fmt.Fprintf(w, "- %s\n", markdownLine(item))
		}
	case Callout:
		fmt.Fprintf(w, "> %s\n", markdownText(T(b.lead(), " ", b.Text)))
	case Equations:
		fmt.Fprintf(w, "$$\n\\begin{aligned}\n%s\n\\end{aligned}\n$$\n", math.aligned(b.Rows))
	case Matrix:
		fmt.Fprintf(w, "$$\n%s\n$$\n", math.matrix(b))
	case Table:
		w.table(b)
	case Figure:
		w.figures++
		fmt.Fprintf(w, "![Figure %[1]d](%s)\n\n**Figure %[1]d.** %[3]s\n", w.figures, w.files[b.Figure], markdownWords(b.Figure.Caption))
	case Code:
		fmt.Fprintf(w, "%[1]s\n%[2]s\n%[1]s\n", fence(b.Text, "```"), strings.Join(b.lines(), "\n"))
	}
}

// fence returns more backticks than any run of them in the code.
func fence(code, shortest string) string {
	for strings.Contains(code, shortest) {
		shortest += "`"
	}
	return shortest
}

func (w *markdownWriter) table(t Table) {
	if len(t.Caption) > 0 {
		w.tables++
		fmt.Fprintf(w, "**Table %d.** %s\n\n", w.tables, markdownText(t.Caption))
	}
	row := func(cells []Text) {
		for _, cell := range cells {
			fmt.Fprintf(w, "| %s ", strings.ReplaceAll(markdownText(cell), "|", `\|`))
		}
		w.WriteString("|\n")
	}
	row(append(t.Header, make([]Text, t.columns()-len(t.Header))...))
	for column := range t.columns() {
		if t.numeric(column) {
			w.WriteString("| --: ")
		} else {
			w.WriteString("| :-- ")
		}
	}
	w.WriteString("|\n")
	for _, cells := range t.Rows {
		row(cells)
	}
}

// markdownLine keeps the start of a line from reading as a list, a rule or code.
func markdownLine(text Text) string {
	line := strings.TrimLeft(markdownText(text), " ")
	rest := strings.TrimLeft(line, "0123456789")
	digits := line[:len(line)-len(rest)]
	bullet := digits == "" && strings.IndexAny(rest, "-+=") == 0
	if numbered := digits != "" && (strings.HasPrefix(rest, ". ") || strings.HasPrefix(rest, ") ")); bullet || numbered {
		return digits + `\` + rest
	}
	return line
}

var markdownStyles = [...]string{strong: "**", emphasis: "*", monospace: "", good: "**", bad: "**"}

func markdownText(text Text) string {
	var out strings.Builder
	for i, span := range text {
		mark := markdownStyles[span.style]
		if i == 0 || text[i-1].style != span.style {
			out.WriteString(mark)
		}
		out.WriteString(span.markdown())
		if i+1 == len(text) || text[i+1].style != span.style {
			out.WriteString(mark)
		}
	}
	return out.String()
}

func (s Span) markdown() string {
	switch {
	case s.style == monospace:
		code := s.plain()
		if strings.Contains(code, "`") {
			code = " " + code + " "
		}
		return fence(code, "`") + code + fence(code, "`")
	case s.kind == words:
		return markdownWords(s.text)
	case s.kind == number:
		return typesetNumber(s.text)
	}
	math := strings.ReplaceAll(latexMath{markdownMathWords}.span(s), "|", `\vert `)
	return "$" + strings.TrimSpace(math) + "$"
}

func markdownWords(text string) string {
	var out strings.Builder
	for _, run := range figure.Runs(text) {
		var escaped strings.Builder
		for _, letter := range run.Text {
			if strings.ContainsRune("\\`*_[]<>#$&~", letter) {
				escaped.WriteByte('\\')
			}
			escaped.WriteRune(letter)
		}
		out.WriteString(markUp(run, escaped.String()))
	}
	return out.String()
}

// markdownMathWords replaces what could end the mathematics or start a tag. Renderers agree on no
// escapes within \text, so look-alikes stand in.
func markdownMathWords(text string) string {
	return strings.NewReplacer(`\`, "∖", "{", "(", "}", ")", "$", "＄", "<", "＜", ">", "＞", "&", "＆",
		"#", "＃", "%", "％", "_", "＿", "^", "ˆ", "~", "∼", "`", "'").Replace(figure.Plain(text))
}

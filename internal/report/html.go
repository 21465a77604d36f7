package report

import (
	_ "embed" // for the style sheets
	"fmt"
	"html"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
)

// BlockStyle is the style sheet of the elements that Fragment writes.
//
//go:embed blocks.css
var BlockStyle string

//go:embed page.css
var pageStyle string

type htmlWriter struct {
	strings.Builder
	pictures                  map[*figure.Figure][]byte
	sections, tables, figures int
	// fragment leaves out the numbering, and gives each equation its LaTeX.
	fragment bool
}

// Fragment writes blocks as HTML for another page, as a report shows them but without figures.
// Each equation and matrix has its LaTeX in the attribute data-latex.
func Fragment(blocks []Block) string {
	w := &htmlWriter{fragment: true}
	for _, block := range fit(withoutEmptySections(withoutFigures(flatten(blocks, ReportOnly))), pageWidth) {
		w.block(block)
	}
	return w.String()
}

func (d *Document) html(blocks []Block, pictures map[*figure.Figure][]byte) []byte {
	w := &htmlWriter{pictures: pictures}
	fmt.Fprintf(w, `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
%s%s</style>
</head>
<body>
<main class="report">
<header><h1>%s</h1><p>%s</p></header>
`, html.EscapeString(figure.Plain(d.Title)), pageStyle, BlockStyle, htmlWords(d.Title), htmlWords(d.Subtitle))
	w.contents(blocks)
	for _, block := range blocks {
		w.block(block)
	}
	w.WriteString("</main>\n</body>\n</html>\n")
	return []byte(w.String())
}

func (w *htmlWriter) contents(blocks []Block) {
	const fewest = 4
	var links []string
	for _, block := range blocks {
		if heading, ok := block.(Heading); ok && heading.Level <= 1 {
			links = append(links, fmt.Sprintf(`<a href="#section-%d">%s</a>`, len(links)+1, heading.Text.HTML()))
		}
	}
	if len(links) >= fewest {
		fmt.Fprintf(w, "<nav aria-label=\"Contents\">\n%s\n</nav>\n", strings.Join(links, "\n"))
	}
}

func (w *htmlWriter) block(block Block) {
	switch b := block.(type) {
	case Heading:
		w.heading(b)
	case Paragraph:
		fmt.Fprintf(w, "<p>%s</p>\n", b.Text.HTML())
	case List:
		w.WriteString("<ul>\n")
		for _, item := range b.Items {
			fmt.Fprintf(w, "<li>%s</li>\n", item.HTML())
		}
		w.WriteString("</ul>\n")
	case Callout:
		class := "note"
		if b.Warning {
			class = "warning"
		}
		fmt.Fprintf(w, "<p class=\"callout %s\">%s %s</p>\n", class, b.lead().HTML(), b.Text.HTML())
	case Equations:
		w.equations(b.Rows)
	case Matrix:
		w.matrix(b)
	case Table:
		for _, part := range b.split(ruler{}.text, tableGap, pageWidth) {
			w.table(part)
		}
	case Figure:
		w.figures++
		fmt.Fprintf(w, "<figure>\n%s<figcaption><b>Figure %d.</b> %s</figcaption>\n</figure>\n",
			w.pictures[b.Figure], w.figures, htmlWords(b.Figure.Caption))
	case Code:
		fmt.Fprintf(w, "<pre>%s</pre>\n", html.EscapeString(strings.Join(b.lines(), "\n")))
	}
}

func (w *htmlWriter) heading(h Heading) {
	switch {
	case h.Level > 1:
		fmt.Fprintf(w, "<h3>%s</h3>\n", h.Text.HTML())
	case w.fragment:
		fmt.Fprintf(w, "<h2>%s</h2>\n", h.Text.HTML())
	default:
		w.sections++
		fmt.Fprintf(w, "<h2 id=\"section-%[1]d\"><span class=\"number\">%[1]d</span> %s</h2>\n", w.sections, h.Text.HTML())
	}
}

func (w *htmlWriter) sourceAttribute(latex string) string {
	if !w.fragment || latex == "" {
		return ""
	}
	return ` data-latex="` + html.EscapeString(latex) + `"`
}

func (w *htmlWriter) equations(rows []Equation) {
	w.WriteString("<div class=\"display\"><div class=\"equations\">\n")
	for _, row := range rows {
		sides := make([]string, len(row.Right))
		for i, side := range row.Right {
			sides[i] = htmlText(side, true)
		}
		right := strings.Join(sides, `<span class="relation">=</span>`)
		if len(row.Remark) > 0 {
			right += `<span class="remark">` + row.Remark.HTML() + "</span>"
		}
		fmt.Fprintf(w, `<div class="left">%s</div><div class="relation">%s</div><div%s>%s</div>`+"\n",
			htmlText(row.Left, true), htmlWords(row.Relation), w.sourceAttribute(row.source), right)
	}
	w.WriteString("</div></div>\n")
}

// matrix draws its brackets as borders, since MathML's stretch only with a maths font installed.
func (w *htmlWriter) matrix(m Matrix) {
	fmt.Fprintf(w, `<div class="display"><div class="matrix"%s>`, w.sourceAttribute(latexMath{latexWords}.matrix(m)))
	if len(m.Name) > 0 {
		fmt.Fprintf(w, `<span>%s<span class="relation">=</span></span>`, htmlText(m.Name, true))
	}
	w.WriteString("<table>\n")
	for _, row := range m.Rows {
		w.WriteString("<tr>")
		for _, cell := range row {
			fmt.Fprintf(w, "<td>%s</td>", htmlText(cell, true))
		}
		w.WriteString("</tr>\n")
	}
	w.WriteString("</table></div></div>\n")
}

func (w *htmlWriter) table(t Table) {
	const mostRowsKeptTogether = 16 // on a printed page
	if len(t.Rows) <= mostRowsKeptTogether {
		w.WriteString("<div class=\"table short\">\n")
	} else {
		w.WriteString("<div class=\"table\">\n")
	}
	if len(t.Caption) > 0 && !w.fragment {
		w.tables++
		fmt.Fprintf(w, "<p class=\"caption\"><b>Table %d.</b> %s</p>\n", w.tables, t.Caption.HTML())
	} else if len(t.Caption) > 0 {
		fmt.Fprintf(w, "<p class=\"caption\">%s</p>\n", t.Caption.HTML())
	}
	classes := make([]string, t.columns())
	for column := range classes {
		if t.numeric(column) {
			classes[column] = ` class="numeric"`
		}
	}
	row := func(tag string, cells []Text) {
		w.WriteString("<tr>")
		for column, cell := range cells {
			fmt.Fprintf(w, "<%s%s>%s</%[1]s>", tag, classes[column], htmlText(cell, true))
		}
		w.WriteString("</tr>\n")
	}
	w.WriteString("<table>\n")
	if t.Header != nil {
		w.WriteString("<thead>")
		row("th", t.Header)
		w.WriteString("</thead>\n")
	}
	for _, cells := range t.Rows {
		row("td", cells)
	}
	w.WriteString("</table>\n</div>\n")
}

// HTML writes the text as phrasing content, with MathML.
func (t Text) HTML() string { return htmlText(t, false) }

var htmlStyles = [...][2]string{
	strong: {"<b>", "</b>"}, emphasis: {"<i>", "</i>"}, monospace: {"<code>", "</code>"},
	good: {`<b class="good">`, "</b>"}, bad: {`<b class="bad">`, "</b>"},
}

func htmlText(text Text, display bool) string {
	var out strings.Builder
	for _, span := range text {
		out.WriteString(htmlStyles[span.style][0] + span.html(display) + htmlStyles[span.style][1])
	}
	return out.String()
}

func (s Span) html(display bool) string {
	switch {
	case s.kind == words:
		return htmlWords(s.text)
	case s.kind == number:
		return `<span class="value">` + htmlWords(typesetNumber(s.text)) + "</span>"
	case s.kind == operator:
		return `<span class="continued">` + s.text + "</span>"
	case display:
		return `<math displaystyle="true">` + s.mathML() + "</math>"
	}
	return "<math>" + s.mathML() + "</math>"
}

func (s Span) mathML() string {
	base := s.formula.MathML()
	switch s.kind {
	case rateOf:
		const d = `<mi mathvariant="normal">d</mi>`
		return "<mfrac><mrow>" + d + base + "</mrow><mrow>" + d + "<mi>t</mi></mrow></mfrac>"
	case subscripted:
		name, subscript := expr.SplitName(s.formula.Name())
		if subscript == "" {
			return "<msub>" + base + s.index.MathML() + "</msub>"
		}
		return "<msub><mi>" + html.EscapeString(name) + "</mi><mrow><mi>" + html.EscapeString(subscript) +
			"</mi><mo>,</mo>" + s.index.MathML() + "</mrow></msub>"
	case starred:
		if inner, ok := strings.CutPrefix(base, "<mrow><msub>"); ok {
			return "<msubsup>" + strings.TrimSuffix(inner, "</msub></mrow>") + "<mo>∗</mo></msubsup>"
		}
		return "<msup>" + base + "<mo>∗</mo></msup>"
	case raised:
		return "<msup>" + base + s.index.MathML() + "</msup>"
	}
	return base
}

// htmlWords escapes text, and marks up the styles of a figure's label in it.
func htmlWords(text string) string {
	var out strings.Builder
	for _, run := range figure.Runs(text) {
		out.WriteString(markUp(run, html.EscapeString(run.Text)))
	}
	return out.String()
}

func markUp(run figure.Run, escaped string) string {
	if run.Italic {
		escaped = "<i>" + escaped + "</i>"
	}
	switch run.Level {
	case -1:
		return "<sub>" + escaped + "</sub>"
	case 1:
		return "<sup>" + escaped + "</sup>"
	}
	return escaped
}

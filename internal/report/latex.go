package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/figure"
)

const latexPreamble = `\documentclass[10pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=22mm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable,textcomp}
\allowdisplaybreaks
\setcounter{MaxMatrixCols}{40}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\setlength{\emergencystretch}{4em}
\setcounter{LTchunksize}{1000}
\setlength{\LTpre}{0.4em}
\setlength{\LTpost}{0.4em}
\renewcommand{\arraystretch}{1.25}
\raggedbottom
% A figure stays where it is discussed, and shrinks if it exceeds the page.
\makeatletter
\newcommand{\reportfigure}[2]{\par\medskip\begin{minipage}{\linewidth}\def\@captype{figure}\centering
  \sbox0{\includegraphics{#1}}%
  \ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi
  \ifdim\ht0>0.85\textheight\sbox0{\resizebox{!}{0.85\textheight}{\usebox0}}\fi
  \usebox0\caption{#2}\end{minipage}\par\medskip}
\makeatother
% A table's caption starts a new page unless a few rows fit beneath it.
\newcounter{reporttable}
\newcommand{\tablecaption}[1]{\par\vskip 0pt plus 8\baselineskip\penalty-100\vskip 0pt plus -8\baselineskip
  \vskip 8\baselineskip\penalty9999\vskip -8\baselineskip
  \medskip\stepcounter{reporttable}{\centering Table~\thereporttable: #1\par}}
`

type latexWriter struct {
	strings.Builder
	files map[*figure.Figure]string
}

func (d *Document) latex(blocks []Block, files map[*figure.Figure]string) []byte {
	w := &latexWriter{files: files}
	fmt.Fprintf(w, "\\title{%s}\n\\author{}\n\\date{\\parbox{\\textwidth}{\\centering %s}}\n\\begin{document}\n\\maketitle\n",
		latexWords(d.Title), latexWords(d.Subtitle))
	for _, block := range blocks {
		w.block(block)
	}
	w.WriteString("\n\\end{document}\n")
	return []byte(latexPreamble + declarations(w.String()) + w.String())
}

// declarations make pdflatex show a character that its fonts lack as its code point.
func declarations(body string) string {
	unknown := map[rune]bool{}
	for _, letter := range body {
		if letter >= 0x180 || strings.ContainsRune("ĦħĸĿŀŉŦŧſ", letter) {
			unknown[letter] = true
		}
	}
	var out strings.Builder
	for _, letter := range slices.Sorted(maps.Keys(unknown)) {
		fmt.Fprintf(&out, "\\DeclareUnicodeCharacter{%04[1]X}{{\\scriptsize[U+%04[1]X]}\\allowbreak}\n", letter)
	}
	return out.String()
}

func (w *latexWriter) block(block Block) {
	math := latexMath{latexWords}
	switch b := block.(type) {
	case Heading:
		command := "section"
		if b.Level > 1 {
			command = "subsection"
		}
		fmt.Fprintf(w, "\n\\%s{%s}\n", command, latexText(b.Text))
	case Paragraph:
		fmt.Fprintf(w, "\n%s\n", latexText(b.Text))
	case List:
		w.WriteString("\n\\begin{itemize}\\setlength{\\parskip}{0pt}\n")
		for _, item := range b.Items {
			fmt.Fprintf(w, "\\item %s\n", latexText(item))
		}
		w.WriteString("\\end{itemize}\n")
	case Callout:
		fmt.Fprintf(w, "\n\\begin{quote}\n%s\n\\end{quote}\n", latexText(T(b.lead(), " ", b.Text)))
	case Equations:
		fmt.Fprintf(w, "\\begin{align*}\n%s\n\\end{align*}\n", math.aligned(b.Rows))
	case Matrix:
		fmt.Fprintf(w, "\\[\n%s\n\\]\n", math.matrix(b))
	case Table:
		for _, part := range b.split(ruler{}.text, tableGap, pageWidth) {
			w.table(part)
		}
	case Figure:
		fmt.Fprintf(w, "\n\\reportfigure{%s}{%s}\n", w.files[b.Figure], latexWords(b.Figure.Caption))
	case Code:
		w.code(b)
	}
}

// tableGap is the space between columns, in a ruler's units.
const tableGap = 2.5

func (w *latexWriter) table(t Table) {
	var columns strings.Builder
	natural, given := t.widths(ruler{}.text, tableGap, pageWidth)
	for i := range given {
		switch {
		case given[i] < natural[i]:
			fmt.Fprintf(&columns, `>{\raggedright\arraybackslash}p{%.1fem}`, given[i]/2)
		case t.numeric(i):
			columns.WriteString("r")
		default:
			columns.WriteString("l")
		}
	}
	if len(t.Caption) > 0 {
		fmt.Fprintf(w, "\n\\tablecaption{%s}", latexText(t.Caption))
	}
	// A header that repeats on each page would need a second run to line up.
	fmt.Fprintf(w, "\n\\begin{longtable}{@{}%s@{}}\n\\toprule\n", columns.String())
	if t.Header != nil {
		w.WriteString(latexRow(t.Header) + "*\n\\midrule\n")
	}
	for _, row := range t.Rows {
		w.WriteString(latexRow(row) + "\n")
	}
	w.WriteString("\\bottomrule\n\\end{longtable}\n")
}

func latexRow(row []Text) string {
	cells := make([]string, len(row))
	for i, cell := range row {
		cells[i] = latexText(cell)
	}
	if strings.HasPrefix(cells[0], "*") || strings.HasPrefix(cells[0], "(") { // not an argument of the line above
		cells[0] = "{}" + cells[0]
	}
	return strings.Join(cells, " & ") + ` \\`
}

// code escapes each line, since a verbatim environment would end at a user's \end{verbatim}.
func (w *latexWriter) code(c Code) {
	w.WriteString("\n\\begin{flushleft}\\small\\ttfamily\\frenchspacing\\setlength{\\parskip}{0pt}\n")
	for _, line := range c.lines() {
		fmt.Fprintf(w, "\\mbox{}%s\\par\n", strings.ReplaceAll(breakable(line), "  ", `\ \ `))
	}
	w.WriteString("\\end{flushleft}\n")
}

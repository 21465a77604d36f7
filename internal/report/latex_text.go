package report

import (
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
)

var latexEscapes = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '[': `{[}`, ']': `{]}`, '"': `\textquotedbl{}`, '`': `\textasciigrave{}`,
	'–': `\textendash{}`, '—': `\textemdash{}`, '‘': "`", '’': "'", '“': "``", '”': "''", '…': `\ldots{}`,
	'•': `\textbullet{}`, '\u00a0': "~", '\u2009': `\,`, '\u202f': `\,`, '€': `\texteuro{}`,
}

var latexSymbols = map[rune]string{
	'−': "-", '×': `\times`, '·': `\cdot`, '±': `\pm`, '≤': `\le`, '≥': `\ge`, '≠': `\ne`, '≈': `\approx`,
	'∞': `\infty`, '→': `\to`, '←': `\leftarrow`, '↔': `\leftrightarrow`, '⇒': `\Rightarrow`,
	'⇔': `\Leftrightarrow`, '↑': `\uparrow`, '↓': `\downarrow`, '↦': `\mapsto`, '∈': `\in`, '∂': `\partial`,
	'√': `\surd`, '∑': `\sum`, '∫': `\int`, '⟨': `\langle`, '⟩': `\rangle`, '′': `{}'`, '″': `{}''`, '∗': "*",
	'ᵀ': `{}^{\mathsf{T}}`, '✓': `\checkmark`, '✗': `\times`, '≡': `\equiv`, '∼': `\sim`, '∝': `\propto`,
	'ℓ': `\ell`, '‖': `\|`, '∇': `\nabla`, '∪': `\cup`, '≪': `\ll`, '≫': `\gg`, 'ϕ': `\phi`, 'ϵ': `\epsilon`,
	'ε': `\varepsilon`, 'φ': `\varphi`, 'ς': `\varsigma`, 'ο': "o", 'µ': `\mu`, '∘': `\circ`,
}

func latexSymbol(letter rune) (string, bool) {
	if symbol, ok := latexSymbols[letter]; ok {
		return symbol, true
	}
	name, ok := expr.GreekName(letter)
	return `\` + name, ok
}

// latexWords escapes text for text mode. Characters beyond its tables stay, for the preamble to declare.
func latexWords(text string) string {
	var out strings.Builder
	for _, run := range figure.Runs(text) {
		escaped := latexLetters(run.Text)
		if run.Italic {
			escaped = `\textit{` + escaped + "}"
		}
		switch run.Level {
		case -1:
			escaped = `\textsubscript{` + escaped + "}"
		case 1:
			escaped = `\textsuperscript{` + escaped + "}"
		}
		out.WriteString(escaped)
	}
	return out.String()
}

func latexLetters(text string) string {
	const macron = '\u0304'
	var pieces []string
	previous := ' '
	for _, letter := range text {
		piece := string(letter)
		if escape, ok := latexEscapes[letter]; ok {
			piece = escape
		} else if symbol, ok := latexSymbol(letter); ok {
			piece = `\ensuremath{` + symbol + "}"
		} else if last := len(pieces) - 1; letter == macron && last >= 0 {
			pieces, piece = pieces[:last], `\ensuremath{\bar{\text{`+pieces[last]+"}}}"
		} else if letter == previous && strings.ContainsRune("-,'", letter) {
			piece = "{}" + piece // no ligature: --set keeps both hyphens
		}
		pieces, previous = append(pieces, piece), letter
	}
	return strings.Join(pieces, "")
}

var latexStyles = [...]string{strong: `\textbf`, emphasis: `\emph`, monospace: `\texttt`, good: `\textbf`, bad: `\textbf`}

// latexText writes text for text mode.
func latexText(text Text) string {
	var out strings.Builder
	for _, span := range text {
		piece := latexWords(span.text)
		if span.kind != words {
			piece = `\(` + latexMath{latexWords}.span(span) + `\)`
		} else if span.style == monospace {
			piece = breakable(span.text)
		}
		if span.style != regular {
			piece = latexStyles[span.style] + "{" + piece + "}"
		}
		out.WriteString(piece)
	}
	return out.String()
}

// breakable escapes code, and lets a line break within a long stretch of it that has no space.
func breakable(code string) string {
	const stretch = 12
	var pieces []string
	start, unbroken := 0, 0
	for i, letter := range code {
		if unbroken++; letter == ' ' {
			unbroken = 0
		}
		if unbroken > 3*stretch || unbroken > stretch && strings.ContainsRune("*/+(,=_.", letter) {
			pieces, start, unbroken = append(pieces, latexWords(code[start:i])), i, 0
		}
	}
	escaped := strings.Join(append(pieces, latexWords(code[start:])), `\allowbreak{}`)
	return strings.ReplaceAll(escaped, "'", `\textquotesingle{}`)
}

// latexMath writes for maths mode, in LaTeX or in Markdown, which differ in how words are escaped.
type latexMath struct{ words func(string) string }

func (m latexMath) text(text Text) string {
	pieces := make([]string, len(text))
	for i, span := range text {
		pieces[i] = m.span(span)
	}
	return strings.Join(pieces, " ")
}

func (m latexMath) span(s Span) string {
	switch s.kind {
	case words:
		return m.phrase(s.text)
	case number:
		if s.text == missing {
			return m.phrase(missing)
		}
		written := strings.ReplaceAll(s.text, "i", `\mathrm{i}`)
		written = withPowers(written, func(exponent string) string { return `\times 10^{` + exponent + "}" })
		return strings.ReplaceAll(written, "∞", `\infty `)
	case operator:
		return `\quad {}` + strings.Replace(s.text, "×", `\times`, 1)
	}
	base := s.formula.LaTeX()
	switch s.kind {
	case rateOf:
		return `\frac{\mathrm{d}` + base + `}{\mathrm{d}t}`
	case subscripted:
		if _, subscript := expr.SplitName(s.formula.Name()); subscript != "" {
			return strings.TrimSuffix(base, "}") + "," + s.index.LaTeX() + "}"
		}
		return base + "_{" + s.index.LaTeX() + "}"
	case starred:
		return base + "^{*}"
	case raised:
		return base + "^{" + s.index.LaTeX() + "}"
	}
	return base
}

// phrase sets a lone sign as mathematics, and anything else as words.
func (m latexMath) phrase(text string) string {
	if letters := []rune(strings.TrimSpace(text)); len(letters) == 1 {
		if symbol, ok := latexSymbol(letters[0]); ok {
			return symbol
		}
		if strings.ContainsRune("=<>+-()/", letters[0]) {
			return string(letters)
		}
	}
	if text == "" {
		return ""
	}
	return `\text{` + m.words(text) + "}"
}

// sides writes what stands before an equation's relation, and the rest but for the remark.
func (m latexMath) sides(row Equation) (left, right string) {
	sides := make([]string, len(row.Right))
	for i, side := range row.Right {
		sides[i] = m.text(side)
	}
	return m.text(row.Left), strings.TrimSpace(m.phrase(row.Relation) + " " + strings.Join(sides, " = "))
}

// aligned writes the rows of an alignment.
func (m latexMath) aligned(rows []Equation) string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		left, right := m.sides(row)
		lines[i] = strings.TrimSpace(left + " &" + right)
		if len(row.Remark) > 0 {
			lines[i] += ` \qquad ` + m.text(row.Remark)
		}
	}
	return strings.Join(lines, " \\\\\n")
}

func (m latexMath) matrix(matrix Matrix) string {
	rows := make([]string, len(matrix.Rows))
	for i, row := range matrix.Rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			cells[j] = m.text(cell)
		}
		rows[i] = strings.Join(cells, " & ")
	}
	body := "\\begin{pmatrix}\n" + strings.Join(rows, " \\\\[0.4ex]\n") + "\n\\end{pmatrix}"
	if len(matrix.Name) == 0 {
		return body
	}
	return m.text(matrix.Name) + " = " + body
}

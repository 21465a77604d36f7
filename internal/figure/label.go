package figure

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/epidyn/epidyn/internal/expr"
)

// Styles within a label are marked by private-use characters, which no ordinary text holds.
const (
	startItalic = "\ue000"
	startSub    = "\ue001"
	startSuper  = "\ue002"
	endStyle    = "\ue003"
)

const (
	subscriptRunes   = "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
	subscriptBases   = "0123456789+−aehijklmnoprstuvx"
	superscriptRunes = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
	superscriptBases = "0123456789+−n"
)

// formulaToken matches a number, a name, a simple power or a product sign.
var formulaToken = sync.OnceValue(func() *regexp.Regexp {
	const number, name = `[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?`, `\pL[\pL\pN_]*`
	return regexp.MustCompile(number + `|` + name + `|\^-?(?:` + number + `|` + name + `)|\*[0-9]?|-`)
})

// Symbol returns the label of a model's name, or of a formula in the model language.
func Symbol(formula string) string {
	return formulaToken().ReplaceAllStringFunc(formula, func(token string) string {
		switch first, _ := utf8.DecodeRuneInString(token); {
		case token == "-":
			return "−"
		case token == "*" && strings.HasSuffix(formula, "*"): // S*, an equilibrium
			return token
		case token == "*":
			return " "
		case first == '*':
			return "·" + token[1:]
		case first == '^':
			return startSuper + Symbol(token[1:]) + endStyle
		case unicode.IsLetter(first):
			return nameLabel(token)
		}
		return token
	})
}

// nameLabel sets a short name in italics with its subscript, and leaves a word as it is.
func nameLabel(name string) string {
	base, subscript := expr.SplitName(name)
	if utf8.RuneCountInString(base) > 2 {
		return name
	}
	label := startItalic + base + endStyle
	if subscript != "" {
		label += startSub + subscript + endStyle
	}
	return label
}

// Number returns the label of a number to four significant digits, with a power of ten if need be.
func Number(v float64) string { return numberLabel(v, 4) }

// Run is a stretch of a label in one style.
type Run struct {
	Text   string `json:"text"`
	Italic bool   `json:"italic,omitempty"`
	// Level is -1 in a subscript and 1 in a superscript.
	Level int `json:"level,omitempty"`
}

// Runs splits a label by style. Unicode's subscripts and superscripts become runs too, since few
// fonts have them all.
func Runs(label string) []Run {
	var runs []Run
	styles := []Run{{}}
	for _, r := range label {
		style := styles[len(styles)-1]
		switch letter := string(r); letter {
		case startItalic:
			styles = append(styles, Run{Italic: true, Level: style.Level})
		case startSub:
			styles = append(styles, Run{Level: -1})
		case startSuper:
			styles = append(styles, Run{Level: 1})
		case endStyle:
			styles = styles[:max(1, len(styles)-1)]
		default:
			runs = extend(runs, styledRune(r, style))
		}
	}
	return runs
}

func styledRune(r rune, style Run) Run {
	style.Text = string(r)
	if base, ok := translate(r, subscriptRunes, subscriptBases); ok {
		return Run{Text: base, Level: -1}
	}
	if base, ok := translate(r, superscriptRunes, superscriptBases); ok {
		return Run{Text: base, Level: 1}
	}
	if !unicode.IsGraphic(r) {
		style.Text = " "
	}
	return style
}

func translate(r rune, from, to string) (string, bool) {
	at := strings.IndexRune(from, r)
	if at < 0 {
		return "", false
	}
	return string([]rune(to)[utf8.RuneCountInString(from[:at])]), true
}

func extend(runs []Run, next Run) []Run {
	if n := len(runs) - 1; n >= 0 && runs[n].Italic == next.Italic && runs[n].Level == next.Level {
		runs[n].Text += next.Text
		return runs
	}
	return append(runs, next)
}

// Plain writes a label without styles: β₁, β_h, 10^−3.
func Plain(label string) string {
	var out strings.Builder
	for _, run := range Runs(label) {
		switch run.Level {
		case -1:
			out.WriteString(script(run.Text, "_", subscriptBases[:10], subscriptRunes))
		case 1:
			out.WriteString(script(run.Text, "^", superscriptBases, superscriptRunes))
		default:
			out.WriteString(run.Text)
		}
	}
	return out.String()
}

func script(text, mark, from, to string) string {
	var out strings.Builder
	for _, r := range text {
		small, ok := translate(r, from, to)
		if !ok {
			return mark + text
		}
		out.WriteString(small)
	}
	return out.String()
}

package report

import (
	"fmt"

	"github.com/epidyn/epidyn/internal/expr"
)

// Text is a run of words, numbers and mathematics.
type Text []Span

// Span is a piece of Text. Make one with [T] or another constructor.
type Span struct {
	kind    spanKind
	style   style
	text    string    // words, an operator, or a number as Number writes it
	formula expr.Expr // of a formula, or the operand of a notation
	index   expr.Expr // a notation's second operand
}

type spanKind uint8

const (
	words spanKind = iota
	number
	formula
	operator    // the + − or × that starts a continued line
	rateOf      // dS/dt
	subscripted // S with a subscript
	starred     // S*
	raised      // S with a superscript
)

type style uint8

const (
	regular style = iota
	strong
	emphasis
	monospace
	good
	bad
)

// T joins values into Text. It takes a string, an expr.Expr (typeset), a float64 or complex128
// (by [Number]), an int, Text, and a slice of any of those, which it lists with commas. Anything
// else prints as fmt.Sprint has it; nil and the zero Expr are skipped.
func T(parts ...any) Text {
	var text Text
	for _, part := range parts {
		text = append(text, spansOf(part)...)
	}
	return text
}

func spansOf(part any) Text {
	switch v := part.(type) {
	case nil:
		return nil
	case Text:
		return v
	case string:
		if v == "" {
			return nil
		}
		return Text{{text: v}}
	case expr.Expr:
		if !v.Valid() {
			return nil
		}
		return Text{{kind: formula, formula: v}}
	case float64:
		return Digits(v, defaultDigits)
	case complex128:
		return Text{{kind: number, text: Complex(v)}}
	case int, int64, uint64:
		return Text{{kind: number, text: fmt.Sprint(v)}}
	case []string:
		return Join(", ", v)
	case []float64:
		return Join(", ", v)
	case []complex128:
		return Join(", ", v)
	case []int:
		return Join(", ", v)
	case []expr.Expr:
		return Join(", ", v)
	case []Text:
		return Join(", ", v)
	}
	return Text{{text: fmt.Sprint(part)}}
}

// Cells makes one Text of each value.
func Cells[E any](values ...E) []Text {
	cells := make([]Text, len(values))
	for i, value := range values {
		cells[i] = T(value)
	}
	return cells
}

// Join lists values with a separator.
func Join[E any](separator string, values []E) Text {
	var text Text
	for i, value := range values {
		if i > 0 {
			text = append(text, T(separator)...)
		}
		text = append(text, T(value)...)
	}
	return text
}

// And lists values as "a, b and c".
func And[E any](values []E) Text {
	last := len(values) - 1
	if last < 1 {
		return Join("", values)
	}
	return T(Join(", ", values[:last]), " and ", values[last])
}

// Sym typesets a name: beta1 as β₁, R0 as R₀.
func Sym(name string) Text { return T(expr.Symbol(name)) }

// Syms typesets each name.
func Syms(names []string) []Text {
	symbols := make([]Text, len(names))
	for i, name := range names {
		symbols[i] = Sym(name)
	}
	return symbols
}

// Rate is the left side dS/dt of a differential equation.
func Rate(name string) Text { return Text{{kind: rateOf, formula: expr.Symbol(name)}} }

// Next is the left side S[n+1] of a map.
func Next(name string) Text { return Sub(name, expr.Add(expr.Step, expr.Int(1))) }

// Sub is a name with a subscript.
func Sub(name string, index expr.Expr) Text {
	return Text{{kind: subscripted, formula: expr.Symbol(name), index: index}}
}

// Sup is a name with a superscript, as the D of a fractional derivative has.
func Sup(name string, index expr.Expr) Text {
	return Text{{kind: raised, formula: expr.Symbol(name), index: index}}
}

// Star is S*, a coordinate of an equilibrium.
func Star(name string) Text { return Text{{kind: starred, formula: expr.Symbol(name)}} }

// Digits is a number with that many significant digits.
func Digits(v float64, digits int) Text { return Text{{kind: number, text: round(v, digits)}} }

// Bold sets words in bold.
func Bold(parts ...any) Text { return styled(strong, parts) }

// Italic sets words in italics.
func Italic(parts ...any) Text { return styled(emphasis, parts) }

// Mono sets words as code: a flag, a file name, a piece of the model language.
func Mono(parts ...any) Text { return styled(monospace, parts) }

// Good marks a favourable verdict: bold, and green where there is colour.
func Good(parts ...any) Text { return styled(good, parts) }

// Bad marks an unfavourable verdict: bold, and red where there is colour.
func Bad(parts ...any) Text { return styled(bad, parts) }

func styled(s style, parts []any) Text {
	text := T(parts...)
	for i := range text {
		text[i].style = s
	}
	return text
}

package report

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
)

// ruler estimates typeset widths, in digits: half an em. It errs on the wide side.
type ruler map[expr.Expr]float64

func (r ruler) formula(e expr.Expr) float64 {
	if _, known := r[e]; !known {
		r[e] = r.measure(e)
	}
	return r[e]
}

func (r ruler) measure(e expr.Expr) float64 {
	const brackets, spacedOperator, script = 1.9, 2.5, 0.8
	op := e.Op()
	if op == expr.OpSymbol {
		base, subscript := expr.SplitName(e.Name())
		return lettersWidth(base) + script*lettersWidth(subscript)
	}
	if op.Arity() == 0 {
		return float64(len(e.String())) + 0.3
	}
	args, total := make([]float64, op.Arity()), 0.0
	for i, arg := range e.Args() {
		args[i] = r.formula(arg)
		if op != expr.OpAdd && op != expr.OpDiv && isSum(arg) && (op != expr.OpSub || i == 1) {
			args[i] += brackets
		}
		total += args[i]
	}
	switch {
	case op == expr.OpDiv:
		return max(args[0], args[1]) + 0.6
	case op == expr.OpMul:
		return total + 0.15
	case op == expr.OpPow:
		return args[0] + script*args[1]
	case op == expr.OpIf:
		return max(args[1], args[2]) + max(args[0]+2, 9) + 4
	case op == expr.OpNeg || op == expr.OpSqrt || op == expr.OpAbs:
		return total + 1.8
	case isSum(e) || op.IsComparison():
		return total + spacedOperator
	}
	return total + 6
}

func isSum(e expr.Expr) bool { return e.Op() == expr.OpAdd || e.Op() == expr.OpSub }

func lettersWidth(letters string) float64 {
	total := 0.0
	for _, letter := range letters {
		if total += 1.15; unicode.IsUpper(letter) {
			total += 0.45
		}
	}
	return total
}

func (r ruler) text(text Text) float64 {
	total := 0.0
	for _, span := range text {
		for _, e := range []expr.Expr{span.formula, span.index} {
			if e.Valid() {
				total += r.formula(e)
			}
		}
		switch letters := float64(utf8.RuneCountInString(figure.Plain(span.text))); span.kind {
		case words:
			total += letters
		case number:
			total += float64(utf8.RuneCountInString(typesetNumber(span.text))) + 0.5
		case operator, rateOf, starred:
			total += 2
		}
	}
	return total
}

// columnsOf counts the columns that text takes in a terminal.
func columnsOf(text string) int {
	columns := 0
	for _, letter := range text {
		switch kind := width.LookupRune(letter).Kind(); {
		case unicode.Is(unicode.Mn, letter):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}

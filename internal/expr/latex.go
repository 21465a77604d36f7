package expr

import (
	"fmt"
	"strings"
	"unicode"
)

// LaTeX writes e for maths mode, with amsmath.
func (e Expr) LaTeX() string { return render(latex{}, e).text }

type latex struct{}

var latexOperators = map[Op]string{
	OpNeg: "-", OpNot: `\lnot `, OpAdd: " + ", OpSub: " - ", OpMul: " ",
	OpAnd: `\ \text{and}\ `, OpOr: `\ \text{or}\ `,
	OpLt: " < ", OpLe: ` \le `, OpGt: " > ", OpGe: ` \ge `, OpEq: " = ", OpNe: ` \ne `,
}

var latexFunctions = map[Op]string{
	OpLog: `\ln`, OpLog10: `\log_{10}`, OpAtan: `\arctan`, OpGamma: `\Gamma`, OpPolygamma: `\psi`,
	OpExprel: `\operatorname{exprel}`, OpMod: `\operatorname{mod}`,
}

func (latex) leaf(e Expr) piece {
	switch e.Op() {
	case OpSymbol:
		return piece{text: latexName(e.Name()), prec: precAtom}
	case OpPi:
		return piece{text: `\pi`, prec: precAtom}
	}
	digits, exponent := decimal(e)
	switch {
	case digits == "inf":
		digits = `\infty`
	case digits == "nan":
		digits = `\mathrm{NaN}`
	case exponent != "" && digits == "1":
		return piece{text: "10^{" + exponent + "}", prec: precPower, numeric: true}
	case exponent != "":
		return piece{text: digits + ` \times 10^{` + exponent + "}", prec: precProduct, numeric: true}
	}
	return piece{text: digits, prec: precAtom, numeric: true}
}

func latexName(name string) string {
	base, subscript := SplitName(name)
	text := latexLetters(base)
	if len([]rune(base)) > 1 {
		text = `\mathit{` + text + "}"
	}
	if subscript != "" {
		text += "_{" + latexLetters(subscript) + "}"
	}
	return text
}

// latexLetters keeps any name inert. A letter that pdflatex lacks appears as its code point.
func latexLetters(word string) string {
	var b strings.Builder
	for _, r := range word {
		name, isGreek := GreekName(r)
		switch {
		case r == 'ε' || r == 'φ':
			b.WriteString(`\var` + name + " ")
		case isGreek:
			b.WriteString(`\` + name + " ")
		case r < 0x80 && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(",.()[]*+-/'@= ", r)):
			b.WriteRune(r)
		case r == '_':
			b.WriteString(`\_`)
		case r >= 0xC0 && r <= 0xFF && unicode.IsLetter(r) && !strings.ContainsRune("ÐÞðþ", r):
			b.WriteString(`\textit{` + string(r) + "}")
		default:
			fmt.Fprintf(&b, `\mathrm{u%04X}`, r)
		}
	}
	return strings.TrimSpace(b.String())
}

func (latex) join(op Op, left, right piece) string {
	operator := latexOperators[op]
	switch {
	case op == OpMul && right.numeric:
		operator = ` \cdot `
	case op == OpMul && (strings.HasPrefix(right.text, `\mathit`) || strings.Contains(left.text, `\mathit`)):
		operator = `\,`
	}
	return left.text + operator + right.text
}

// bracket keeps brackets plain where it can, since a line cannot break inside \left and \right.
func (latex) bracket(text string) string {
	if strings.Contains(text, `\frac`) || strings.Contains(text, `\begin`) {
		return `\left(` + text + `\right)`
	}
	return "(" + text + ")"
}

func (n latex) compound(op Op, order int, args []piece) piece {
	a := args[0].text
	switch op {
	case OpDiv:
		return piece{text: `\frac{` + a + "}{" + args[1].text + "}", prec: precPower, numeric: args[0].numeric}
	case OpPow:
		base := atLeast(n, args[0], precAtom)
		return piece{text: base.text + "^{" + args[1].text + "}", prec: precPower, numeric: base.numeric}
	case OpSqrt:
		return piece{text: `\sqrt{` + a + "}", prec: precPower}
	case OpAbs:
		return piece{text: `\left|` + a + `\right|`, prec: precAtom}
	case OpFloor:
		return piece{text: `\left\lfloor ` + a + `\right\rfloor `, prec: precAtom}
	case OpIf:
		return piece{prec: precSum, text: `\begin{cases}` + args[1].text + ` & \text{if } ` + a + ` \\ ` +
			args[2].text + ` & \text{otherwise}\end{cases}`}
	}
	name, ok := latexFunctions[op]
	if !ok {
		name = `\` + functionNames[op]
	}
	if order > 0 {
		name += fmt.Sprintf("^{(%d)}", order)
	}
	return piece{text: name + n.bracket(joinPieces(args, ", ")), prec: precAtom}
}

package expr

import (
	"fmt"
	"html"
	"strings"
)

// MathML writes e as one element of presentation MathML, without the enclosing <math>.
func (e Expr) MathML() string { return row(render(mathML{}, e).text) }

type mathML struct{}

var mathMLOperators = map[Op]string{
	OpNeg: `<mo form="prefix">−</mo>`, OpNot: "<mo>¬</mo>", OpAdd: "<mo>+</mo>", OpSub: "<mo>−</mo>",
	OpMul: `<mspace width="0.12em"/>`, OpAnd: "<mtext>\u00a0and\u00a0</mtext>", OpOr: "<mtext>\u00a0or\u00a0</mtext>",
	OpLt: "<mo>&lt;</mo>", OpLe: "<mo>≤</mo>", OpGt: "<mo>&gt;</mo>", OpGe: "<mo>≥</mo>",
	OpEq: "<mo>=</mo>", OpNe: "<mo>≠</mo>",
}

var mathMLFunctions = map[Op]string{
	OpLog: "<mi>ln</mi>", OpLog10: "<msub><mi>log</mi><mn>10</mn></msub>", OpAtan: "<mi>arctan</mi>",
	OpGamma: `<mi mathvariant="normal">Γ</mi>`, OpPolygamma: "<mi>ψ</mi>",
}

func row(elements string) string { return "<mrow>" + elements + "</mrow>" }

func (mathML) leaf(e Expr) piece {
	switch e.Op() {
	case OpSymbol:
		return piece{text: mathMLName(e.Name()), prec: precAtom}
	case OpPi:
		return piece{text: "<mi>π</mi>", prec: precAtom}
	}
	digits, exponent := decimal(e)
	number := "<mn>" + strings.NewReplacer("inf", "∞", "nan", "NaN").Replace(digits) + "</mn>"
	if exponent == "" {
		return piece{text: number, prec: precAtom, numeric: true}
	}
	power := "<msup><mn>10</mn><mn>" + strings.Replace(exponent, "-", "−", 1) + "</mn></msup>"
	if digits == "1" {
		return piece{text: power, prec: precPower, numeric: true}
	}
	return piece{text: number + "<mo>×</mo>" + power, prec: precProduct, numeric: true}
}

func mathMLName(name string) string {
	base, subscript := SplitName(name)
	text := "<mi>" + html.EscapeString(base) + "</mi>"
	switch {
	case subscript == "":
		return text
	case strings.Trim(subscript, "0123456789") == "":
		return "<msub>" + text + "<mn>" + subscript + "</mn></msub>"
	}
	return "<msub>" + text + "<mi>" + html.EscapeString(subscript) + "</mi></msub>"
}

func (mathML) join(op Op, left, right piece) string {
	if op == OpMul && right.numeric {
		return left.text + "<mo>·</mo>" + right.text
	}
	return left.text + mathMLOperators[op] + right.text
}

func (mathML) bracket(text string) string { return fenced("(", text, ")") }

func fenced(open, text, end string) string {
	mo := `<mo stretchy="false">`
	if strings.Contains(text, "<mfrac>") || strings.Contains(text, "<mtable") {
		mo = "<mo>"
	}
	return row(mo + open + "</mo>" + text + mo + end + "</mo>")
}

func (n mathML) compound(op Op, order int, args []piece) piece {
	a := args[0].text
	switch op {
	case OpDiv:
		return piece{text: "<mfrac>" + row(a) + row(args[1].text) + "</mfrac>", prec: precPower, numeric: args[0].numeric}
	case OpPow:
		base := atLeast(n, args[0], precAtom)
		return piece{text: "<msup>" + row(base.text) + row(args[1].text) + "</msup>", prec: precPower, numeric: base.numeric}
	case OpSqrt:
		return piece{text: "<msqrt>" + a + "</msqrt>", prec: precPower}
	case OpAbs:
		return piece{text: fenced("|", a, "|"), prec: precAtom}
	case OpFloor:
		return piece{text: fenced("⌊", a, "⌋"), prec: precAtom}
	case OpIf:
		return piece{prec: precSum, text: row("<mo>{</mo><mtable><mtr><mtd>" + args[1].text +
			"</mtd><mtd><mtext>if\u00a0</mtext>" + a + "</mtd></mtr><mtr><mtd>" + args[2].text +
			"</mtd><mtd><mtext>otherwise</mtext></mtd></mtr></mtable>")}
	}
	name, ok := mathMLFunctions[op]
	if !ok {
		name = "<mi>" + functionNames[op] + "</mi>"
	}
	if order > 0 {
		name = fmt.Sprintf("<msup>%s<mn>(%d)</mn></msup>", name, order)
	}
	return piece{text: row(name + n.bracket(joinPieces(args, "<mo>,</mo>"))), prec: precAtom}
}

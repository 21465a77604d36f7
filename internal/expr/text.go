package expr

import (
	"strconv"
	"strings"
)

// String writes e in the model language, which reads it back.
func (e Expr) String() string {
	if !e.Valid() {
		return "<none>"
	}
	return render(plainText{}, e).text
}

type plainText struct{}

var textOperators = map[Op]string{
	OpNeg: "-", OpNot: "not ", OpAdd: " + ", OpSub: " - ", OpMul: "*", OpAnd: " and ", OpOr: " or ",
	OpLt: " < ", OpLe: " <= ", OpGt: " > ", OpGe: " >= ", OpEq: " == ", OpNe: " != ",
}

func (plainText) leaf(e Expr) piece {
	switch e.Op() {
	case OpSymbol:
		return piece{text: e.Name(), prec: precAtom}
	case OpPi:
		return piece{text: "pi", prec: precAtom}
	}
	digits, exponent := decimal(e)
	if exponent != "" {
		digits += "e" + exponent
	}
	return piece{text: digits, prec: precAtom}
}

func (plainText) join(op Op, left, right piece) string {
	return left.text + textOperators[op] + right.text
}

func (plainText) bracket(text string) string { return "(" + text + ")" }

func (n plainText) compound(op Op, order int, args []piece) piece {
	switch op {
	case OpDiv:
		text := atLeast(n, args[0], precProduct).text + "/" + atLeast(n, args[1], precPower).text
		return piece{text: text, prec: precProduct}
	case OpPow:
		text := atLeast(n, args[0], precAtom).text + "^" + atLeast(n, args[1], precAtom).text
		return piece{text: text, prec: precPower}
	}
	if order > 0 {
		args = append(args, piece{text: strconv.Itoa(order)})
	}
	return piece{text: functionNames[op] + "(" + joinPieces(args, ", ") + ")", prec: precAtom}
}

func joinPieces(pieces []piece, separator string) string {
	texts := make([]string, len(pieces))
	for i, p := range pieces {
		texts[i] = p.text
	}
	return strings.Join(texts, separator)
}

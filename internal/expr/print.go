package expr

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// precedence tells how tightly a printed piece holds together.
type precedence int

const (
	precOr precedence = iota
	precAnd
	precNot
	precCompare
	precSum // also anything with a leading minus
	precProduct
	precPower
	precAtom
)

// piece is a printed expression.
type piece struct {
	text string
	prec precedence
	// numeric marks a leading digit or fraction, which needs a dot after another factor.
	numeric bool
}

// notation is a way to write expressions. The printer places the brackets.
type notation interface {
	// leaf writes a symbol, pi, or a non-negative decimal.
	leaf(e Expr) piece
	// join writes a prefix or infix operation on pieces that are bracketed already.
	join(op Op, left, right piece) string
	bracket(text string) string
	// compound writes a quotient, power or call.
	compound(op Op, order int, args []piece) piece
}

var infixPrecedence = map[Op]precedence{
	OpOr: precOr, OpAnd: precAnd, OpAdd: precSum, OpSub: precSum, OpMul: precProduct,
	OpLt: precCompare, OpLe: precCompare, OpGt: precCompare, OpGe: precCompare,
	OpEq: precCompare, OpNe: precCompare,
}

// functionNames are the language's own.
var functionNames = map[Op]string{
	OpExp: "exp", OpLog: "log", OpLog10: "log10", OpSqrt: "sqrt", OpSin: "sin", OpCos: "cos",
	OpTan: "tan", OpSinh: "sinh", OpCosh: "cosh", OpTanh: "tanh", OpAtan: "atan", OpAbs: "abs",
	OpFloor: "floor", OpGamma: "gammafn", OpPolygamma: "polygamma", OpExprel: "exprel",
	OpMin: "min", OpMax: "max", OpMod: "mod", OpIf: "if",
}

func atLeast(n notation, p piece, prec precedence) piece {
	if p.prec >= prec {
		return p
	}
	return piece{text: n.bracket(p.text), prec: precAtom}
}

func render(n notation, e Expr) piece {
	op := e.Op()
	if positive, ok := Negated(e); ok {
		operand := atLeast(n, render(n, positive), precProduct)
		return piece{text: n.join(OpNeg, piece{}, operand), prec: precSum}
	}
	if p, q, ok := properFraction(e); ok {
		return n.compound(OpDiv, 0, []piece{n.leaf(p), n.leaf(q)})
	}
	if op.Arity() == 0 {
		return n.leaf(e)
	}
	args := make([]piece, op.Arity())
	for i, arg := range e.Args() {
		args[i] = render(n, arg)
	}
	if op == OpNot {
		return piece{text: n.join(op, piece{}, atLeast(n, args[0], precAtom)), prec: precNot}
	}
	prec, infix := infixPrecedence[op]
	if !infix {
		return n.compound(op, e.Order(), args)
	}
	leftPrec, rightPrec := prec, prec
	switch {
	case op.IsComparison():
		leftPrec, rightPrec = precSum, precSum
	case op == OpSub, op == OpAdd && leadsWithMinus(e.Arg(1)):
		rightPrec = precProduct
	}
	left, right := atLeast(n, args[0], leftPrec), atLeast(n, args[1], rightPrec)
	return piece{text: n.join(op, left, right), prec: prec, numeric: left.numeric}
}

func leadsWithMinus(e Expr) bool {
	for e.Op() == OpAdd || e.Op() == OpSub {
		e = e.Arg(0)
	}
	_, negated := Negated(e)
	return negated
}

// properFraction splits a constant that no decimal writes exactly.
func properFraction(e Expr) (p, q Expr, ok bool) {
	r, ok := e.Rat()
	if !ok {
		return p, q, false
	}
	if _, exact := r.FloatPrec(); exact {
		return p, q, false
	}
	return Rat(new(big.Rat).SetInt(r.Num())), Rat(new(big.Rat).SetInt(r.Denom())), true
}

// decimal writes a non-negative constant exactly, as digits and a power of ten ("" for none).
func decimal(e Expr) (digits, exponent string) {
	r, ok := e.Rat()
	if !ok {
		if f, _ := e.Float(); math.IsNaN(f) {
			return "nan", ""
		}
		return "inf", ""
	}
	places, _ := r.FloatPrec()
	plain := r.FloatString(places)
	all := strings.TrimLeft(strings.Replace(plain, ".", "", 1), "0")
	significant := strings.TrimRight(all, "0")
	power := len(all) - places - 1
	if power >= -4 && len(all)-len(significant) < 6 {
		return plain, ""
	}
	if len(significant) > 1 {
		significant = significant[:1] + "." + significant[1:]
	}
	return significant, strconv.Itoa(power)
}

package listing

import (
	"fmt"
	"math"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/format/draft"
)

// Dialect is how a language spells formulas. Its formats take the printed arguments in order.
type Dialect struct {
	// Calls has a format for each function, for OpIf and for OpNot. Each must yield a closed form, such as f(%s).
	Calls map[expr.Op]string
	// Operators overrides the model language's spelling of ^, and, or and the comparisons.
	Operators    map[expr.Op]string
	Pi, Inf, NaN string
	// AsNumber turns a truth value into 0 or 1.
	AsNumber string
	// Tight leaves out all spaces, and Wary brackets every operand of a comparison that is not a single term.
	Tight, Wary bool
}

// Calls returns formats for the functions that most languages name alike, with a prefix such as "np.".
func Calls(prefix string, others map[expr.Op]string) map[expr.Op]string {
	for op, name := range map[expr.Op]string{
		expr.OpExp: "exp", expr.OpLog: "log", expr.OpLog10: "log10", expr.OpSqrt: "sqrt",
		expr.OpSin: "sin", expr.OpCos: "cos", expr.OpTan: "tan", expr.OpAtan: "atan",
		expr.OpSinh: "sinh", expr.OpCosh: "cosh", expr.OpTanh: "tanh", expr.OpAbs: "abs", expr.OpFloor: "floor",
	} {
		if others[op] == "" {
			others[op] = prefix + name + "(%s)"
		}
	}
	return others
}

const (
	bindsLogic = iota
	bindsComparison
	bindsSum
	bindsProduct
	bindsPower
	bindsAtom
)

type operator struct {
	text  string
	binds int
}

var operators = map[expr.Op]operator{
	expr.OpAdd: {" + ", bindsSum}, expr.OpSub: {" - ", bindsSum},
	expr.OpMul: {"*", bindsProduct}, expr.OpDiv: {"/", bindsProduct}, expr.OpPow: {"^", bindsPower},
	expr.OpLt: {" < ", bindsComparison}, expr.OpLe: {" <= ", bindsComparison},
	expr.OpGt: {" > ", bindsComparison}, expr.OpGe: {" >= ", bindsComparison},
	expr.OpEq: {" == ", bindsComparison}, expr.OpNe: {" != ", bindsComparison},
	expr.OpAnd: {" and ", bindsLogic}, expr.OpOr: {" or ", bindsLogic},
}

// Printer writes a listing's formulas in a dialect.
type Printer struct {
	*Listing
	Dialect Dialect
}

// Number writes e where a number is wanted.
func (p Printer) Number(e expr.Expr) string { return p.tighten(p.number(e, bindsLogic)) }

// Truth writes e where a condition is wanted.
func (p Printer) Truth(e expr.Expr) string { return p.tighten(p.truth(e, bindsLogic)) }

func (p Printer) tighten(text string) string {
	if p.Dialect.Tight {
		return strings.ReplaceAll(text, " ", "")
	}
	return text
}

func (p Printer) number(e expr.Expr, context int) string {
	if e.Op().IsLogical() {
		return fmt.Sprintf(p.Dialect.AsNumber, p.within(e, bindsLogic))
	}
	return p.within(e, context)
}

func (p Printer) truth(e expr.Expr, context int) string {
	if e.Op().IsLogical() {
		return p.within(e, context)
	}
	text, binds := p.binary(expr.OpNe, e, expr.Zero)
	return bracket(text, binds < context)
}

func (p Printer) within(e expr.Expr, context int) string {
	text, binds := p.print(e)
	return bracket(text, binds < context)
}

func bracket(text string, needed bool) string {
	if needed {
		return "(" + text + ")"
	}
	return text
}

func (p Printer) print(e expr.Expr) (text string, binds int) {
	switch op := e.Op(); op {
	case expr.OpSymbol:
		return p.Name(e), bindsAtom
	case expr.OpPi:
		return p.Dialect.Pi, bindsAtom
	case expr.OpConst:
		return p.constant(e)
	case expr.OpNeg:
		return "-" + p.after(e.Arg(0), bindsProduct), bindsSum
	case expr.OpNot:
		return fmt.Sprintf(p.Dialect.Calls[op], p.truth(e.Arg(0), bindsLogic)), bindsAtom
	case expr.OpIf:
		return fmt.Sprintf(p.Dialect.Calls[op], p.truth(e.Arg(0), bindsLogic), p.number(e.Arg(1), bindsLogic), p.number(e.Arg(2), bindsLogic)), bindsAtom
	}
	if _, infix := operators[e.Op()]; infix {
		return p.binary(e.Op(), e.Arg(0), e.Arg(1))
	}
	return p.call(e.Op(), e.Args()...), bindsAtom
}

func (p Printer) call(op expr.Op, args ...expr.Expr) string {
	texts := make([]any, len(args))
	for i, arg := range args {
		texts[i] = p.number(arg, bindsLogic)
	}
	return fmt.Sprintf(p.Dialect.Calls[op], texts...)
}

func (p Printer) binary(op expr.Op, a, b expr.Expr) (string, int) {
	if p.Dialect.Calls[op] != "" {
		return p.call(op, a, b), bindsAtom
	}
	o := operators[op]
	if text := p.Dialect.Operators[op]; text != "" {
		o.text = text
	}
	left, right := o.binds, o.binds+1
	switch {
	case o.binds == bindsLogic && p.Dialect.Wary:
		return p.truth(a, bindsAtom) + o.text + p.truth(b, bindsAtom), o.binds
	case o.binds == bindsLogic:
		return p.truth(a, right) + o.text + p.truth(b, right), o.binds
	case o.binds == bindsPower, o.binds == bindsComparison && p.Dialect.Wary:
		left, right = bindsAtom, bindsAtom
	}
	return p.number(a, left) + o.text + p.after(b, right), o.binds
}

// after writes an operand that follows an operator, where a sign needs brackets.
func (p Printer) after(e expr.Expr, context int) string {
	text := p.number(e, context)
	return bracket(text, text[0] == '-')
}

// constant keeps a fraction such as 1/7, which reads better than its decimal.
func (p Printer) constant(e expr.Expr) (string, int) {
	value, _ := e.Float()
	switch {
	case value < 0:
		text, _ := p.constant(expr.Neg(e))
		return "-" + text, bindsSum
	case math.IsNaN(value):
		return p.Dialect.NaN, bindsAtom
	case math.IsInf(value, 0):
		return p.Dialect.Inf, bindsAtom
	}
	if r, _ := e.Rat(); e != expr.Num(value) && !r.IsInt() && r.Num().BitLen() < 31 && r.Denom().BitLen() < 31 {
		return r.String(), bindsProduct
	}
	return draft.Decimal(value), bindsAtom
}

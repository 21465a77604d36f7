package sbml

import (
	"fmt"
	"math"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/draft"
)

var contentOperators = map[expr.Op]string{
	expr.OpNeg: "minus", expr.OpAdd: "plus", expr.OpSub: "minus", expr.OpMul: "times", expr.OpDiv: "divide", expr.OpPow: "power",
	expr.OpExp: "exp", expr.OpLog: "ln", expr.OpLog10: "log", expr.OpSqrt: "root", expr.OpAbs: "abs", expr.OpFloor: "floor",
	expr.OpSin: "sin", expr.OpCos: "cos", expr.OpTan: "tan", expr.OpAtan: "arctan",
	expr.OpSinh: "sinh", expr.OpCosh: "cosh", expr.OpTanh: "tanh", expr.OpMin: "min", expr.OpMax: "max",
	expr.OpLt: "lt", expr.OpLe: "leq", expr.OpGt: "gt", expr.OpGe: "geq", expr.OpEq: "eq", expr.OpNe: "neq",
	expr.OpAnd: "and", expr.OpOr: "or", expr.OpNot: "not",
}

func (w *writer) math(body func()) { w.element("math", []string{"xmlns", mathNamespace}, body) }

// token writes a line of markup that holds no user's text.
func (w *writer) token(format string, args ...any) {
	w.out.WriteString(strings.Repeat("  ", w.depth) + fmt.Sprintf(format, args...) + "\n")
}

// number writes e in content MathML, which keeps numbers and truth values apart.
func (w *writer) number(e expr.Expr) {
	switch op := e.Op(); {
	case e == expr.Time:
		w.token(`<csymbol encoding="text" definitionURL="%stime">time</csymbol>`, symbolPrefix)
	case op == expr.OpSymbol:
		w.token("<ci>%s</ci>", w.Name(e))
	case op == expr.OpPi:
		w.leaf("pi")
	case op == expr.OpConst:
		w.constant(e)
	case op == expr.OpIf:
		w.piecewise(e.Arg(0), e.Arg(1), e.Arg(2))
	case op.IsLogical():
		w.piecewise(e, expr.One, expr.Zero)
	case op == expr.OpMod:
		w.number(expr.Sub(e.Arg(0), expr.Mul(e.Arg(1), expr.Apply(expr.OpFloor, expr.Div(e.Arg(0), e.Arg(1))))))
	case op == expr.OpExprel:
		w.exprel(e.Arg(0))
	case op == expr.OpGamma && len(expr.Symbols(e)) == 0:
		w.constant(expr.Num(e.Value(nil)))
	case op == expr.OpGamma:
		w.err = fault.Input("SBML cannot hold the gamma function in %s", e)
	default:
		w.apply(op, w.number, operands(e)...)
	}
}

// operands lists a + b + c as three, since MathML's sums and products take any number.
func operands(e expr.Expr) []expr.Expr {
	if op := e.Op(); (op == expr.OpAdd || op == expr.OpMul) && e.Arg(0).Op() == op {
		return append(operands(e.Arg(0)), e.Arg(1))
	}
	return e.Args()
}

func (w *writer) truth(e expr.Expr) {
	switch op := e.Op(); {
	case op.IsComparison():
		w.apply(op, w.number, e.Args()...)
	case op.IsLogical():
		w.apply(op, w.truth, e.Args()...)
	default:
		w.apply(expr.OpNe, w.number, e, expr.Zero)
	}
}

func (w *writer) apply(op expr.Op, write func(expr.Expr), args ...expr.Expr) {
	w.element("apply", nil, func() {
		w.leaf(contentOperators[op])
		for _, arg := range args {
			write(arg)
		}
	})
}

func (w *writer) piecewise(condition, yes, no expr.Expr) {
	w.element("piecewise", nil, func() {
		w.element("piece", nil, func() {
			w.number(yes)
			w.truth(condition)
		})
		w.element("otherwise", nil, func() { w.number(no) })
	})
}

// exprel takes the series near 0, where (exp(x) - 1)/x loses its digits.
func (w *writer) exprel(x expr.Expr) {
	series := expr.Sum(expr.One, expr.Div(x, expr.Int(2)), expr.Div(expr.Mul(x, x), expr.Int(6)))
	w.piecewise(expr.Lt(expr.Abs(x), expr.Num(1e-5)), series, expr.Div(expr.Sub(expr.Exp(x), expr.One), x))
}

func (w *writer) constant(e expr.Expr) {
	value, _ := e.Float()
	switch {
	case math.IsNaN(value):
		w.leaf("notanumber")
	case math.IsInf(value, 1):
		w.leaf("infinity")
	case math.IsInf(value, -1):
		w.apply(expr.OpNeg, w.number, expr.Neg(e))
	default:
		w.finite(e, value)
	}
}

func (w *writer) finite(e expr.Expr, value float64) {
	r, _ := e.Rat()
	if e != expr.Num(value) && r.Num().BitLen() < 31 && r.Denom().BitLen() < 31 {
		w.token(`<cn type="rational">%s<sep/>%s</cn>`, r.Num(), r.Denom())
	} else if mantissa, exponent, found := strings.Cut(draft.Decimal(value), "e"); found {
		w.token(`<cn type="e-notation">%s<sep/>%s</cn>`, mantissa, exponent)
	} else {
		w.token("<cn>%s</cn>", mantissa)
	}
}

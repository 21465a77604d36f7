package model

import (
	"math"

	"github.com/epidyn/epidyn/internal/expr"
)

// function is a built-in function that takes from least to most arguments.
type function struct {
	least, most int
	build       func(args []expr.Expr) expr.Expr
}

var constants = map[string]expr.Expr{
	"pi": expr.Pi, "e": expr.Exp(expr.One), "inf": expr.Num(math.Inf(1)), "nan": expr.Num(math.NaN()),
}

var functions = map[string]function{
	"exp": primitive(expr.OpExp), "log": primitive(expr.OpLog), "ln": primitive(expr.OpLog),
	"log10": primitive(expr.OpLog10), "sqrt": primitive(expr.OpSqrt), "abs": primitive(expr.OpAbs),
	"sin": primitive(expr.OpSin), "cos": primitive(expr.OpCos), "tan": primitive(expr.OpTan),
	"sinh": primitive(expr.OpSinh), "cosh": primitive(expr.OpCosh), "tanh": primitive(expr.OpTanh),
	"atan": primitive(expr.OpAtan), "floor": primitive(expr.OpFloor), "mod": primitive(expr.OpMod),
	"gammafn": primitive(expr.OpGamma), "if": primitive(expr.OpIf),
	"min": folded(expr.Min), "max": folded(expr.Max),
	"exprel": ordered(expr.Exprel), "polygamma": ordered(expr.Polygamma),

	"asin": derived(func(x expr.Expr) expr.Expr { return atan(expr.Div(x, cosine(x))) }),
	"acos": derived(func(x expr.Expr) expr.Expr {
		return expr.Mul(expr.Int(2), atan(expr.Sqrt(expr.Div(expr.Sub(expr.One, x), expr.Add(expr.One, x)))))
	}),
	"asinh": derived(func(x expr.Expr) expr.Expr {
		hypotenuse := expr.Sqrt(expr.Add(expr.Mul(x, x), expr.One))
		return expr.If(expr.Lt(x, expr.Zero), expr.Neg(expr.Log(expr.Sub(hypotenuse, x))), expr.Log(expr.Add(hypotenuse, x)))
	}),
	"acosh": derived(func(x expr.Expr) expr.Expr {
		return expr.Log(expr.Add(x, expr.Sqrt(expr.Sub(expr.Mul(x, x), expr.One))))
	}),
	"atanh": derived(func(x expr.Expr) expr.Expr {
		return expr.Div(expr.Log(expr.Div(expr.Add(expr.One, x), expr.Sub(expr.One, x))), expr.Int(2))
	}),
	"ceil":  derived(func(x expr.Expr) expr.Expr { return expr.Neg(expr.Apply(expr.OpFloor, expr.Neg(x))) }),
	"sign":  derived(sign),
	"atan2": {2, 2, func(args []expr.Expr) expr.Expr { return atan2(args[0], args[1]) }},
}

func primitive(op expr.Op) function {
	return function{op.Arity(), op.Arity(), func(args []expr.Expr) expr.Expr { return expr.Apply(op, args...) }}
}

func derived(f func(expr.Expr) expr.Expr) function {
	return function{1, 1, func(args []expr.Expr) expr.Expr { return f(args[0]) }}
}

func folded(f func(a, b expr.Expr) expr.Expr) function {
	return function{1, math.MaxInt, func(args []expr.Expr) expr.Expr {
		result := args[0]
		for _, arg := range args[1:] {
			result = f(result, arg)
		}
		return result
	}}
}

const maxOrder = 8

// ordered is f(x), or its k-th derivative f(x, k). It builds the zero Expr for a bad k.
func ordered(f func(int, expr.Expr) expr.Expr) function {
	return function{1, 2, func(args []expr.Expr) expr.Expr {
		order, ok := append(args, expr.Zero)[1].Int()
		if !ok || order < 0 || order > maxOrder {
			return expr.Expr{}
		}
		return f(order, args[0])
	}}
}

func atan(x expr.Expr) expr.Expr { return expr.Apply(expr.OpAtan, x) }

func cosine(sine expr.Expr) expr.Expr {
	return expr.Sqrt(expr.Mul(expr.Sub(expr.One, sine), expr.Add(expr.One, sine)))
}

func sign(x expr.Expr) expr.Expr {
	return expr.If(expr.Lt(x, expr.Zero), expr.Int(-1), expr.If(expr.Lt(expr.Zero, x), expr.One, expr.Zero))
}

func atan2(y, x expr.Expr) expr.Expr {
	angle := atan(expr.Div(y, x))
	halfTurn := expr.If(expr.Lt(y, expr.Zero), expr.Neg(expr.Pi), expr.Pi)
	onAxis := expr.Div(expr.Mul(sign(y), expr.Pi), expr.Int(2))
	return expr.If(expr.Lt(expr.Zero, x), angle, expr.If(expr.Lt(x, expr.Zero), expr.Add(angle, halfTurn), onAxis))
}

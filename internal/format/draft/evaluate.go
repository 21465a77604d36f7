package draft

import (
	"math"

	"github.com/epidyn/epidyn/internal/expr"
)

var operators = map[string]expr.Op{
	KindNegate: expr.OpNeg, "not": expr.OpNot, "and": expr.OpAnd, "or": expr.OpOr,
	"+": expr.OpAdd, "-": expr.OpSub, "*": expr.OpMul, "/": expr.OpDiv, "^": expr.OpPow,
	"<": expr.OpLt, "<=": expr.OpLe, ">": expr.OpGt, ">=": expr.OpGe, "==": expr.OpEq, "!=": expr.OpNe,
}

var graphFunctions = map[string]expr.Op{
	"exp": expr.OpExp, "log": expr.OpLog, "log10": expr.OpLog10, "sqrt": expr.OpSqrt,
	"sin": expr.OpSin, "cos": expr.OpCos, "tan": expr.OpTan, "atan": expr.OpAtan,
	"sinh": expr.OpSinh, "cosh": expr.OpCosh, "tanh": expr.OpTanh,
	"abs": expr.OpAbs, "floor": expr.OpFloor, "gammafn": expr.OpGamma, "mod": expr.OpMod, "if": expr.OpIf,
}

// Evaluate returns the value of a term of numbers and common functions, and NaN for any other.
func (t *Term) Evaluate() float64 {
	values := map[*Term]float64{}
	t.Walk(func(part *Term) {
		var args [3]float64
		for i, arg := range part.Args[:min(len(part.Args), len(args))] {
			args[i] = values[arg]
		}
		op, known := operators[part.Kind]
		if part.Kind == KindCall {
			op, known = graphFunctions[part.Name]
		}
		switch {
		case part.Kind == KindNumber:
			values[part] = part.Value
		case part == Pi:
			values[part] = math.Pi
		case known:
			values[part] = expr.Compute(op, 0, args[0], args[1], args[2])
		default:
			values[part] = math.NaN()
		}
	})
	return values[t]
}

package interval

import "github.com/epidyn/epidyn/internal/expr"

// Truth values are 1 and 0. One that the enclosures leave open is the interval between them.
var (
	True    = Int(1)
	False   = Int(0)
	Unknown = Hull(False, True)
)

// IsTrue reports whether x is certainly not 0.
func (x Interval) IsTrue() bool { return x.Sign() != 0 }

// Bool returns True or False.
func Bool(b bool) Interval {
	if b {
		return True
	}
	return False
}

// Evaluator encloses expressions at one point, and remembers every node.
type Evaluator struct {
	known  map[expr.Expr]Interval
	symbol func(expr.Expr) Interval
}

// NewEvaluator returns an Evaluator that asks symbol for the value of each symbol it needs, once.
func NewEvaluator(symbol func(expr.Expr) Interval) *Evaluator {
	return &Evaluator{known: map[expr.Expr]Interval{}, symbol: symbol}
}

// At returns an Evaluator in which the symbols have the given values, and others are undefined.
func At(symbols []expr.Expr, values []Interval) *Evaluator {
	ev := NewEvaluator(func(expr.Expr) Interval { return Interval{} })
	ev.Bind(symbols, values)
	return ev
}

// Bind gives values to symbols that have not been evaluated yet.
func (ev *Evaluator) Bind(symbols []expr.Expr, values []Interval) {
	for i, symbol := range symbols {
		ev.known[symbol] = values[i]
	}
}

// Of encloses e. A branch or an operand that cannot matter is not evaluated, and may be undefined.
func (ev *Evaluator) Of(e expr.Expr) Interval {
	x, ok := ev.known[e]
	if !ok {
		x = ev.node(e)
		ev.known[e] = x
	}
	return x
}

// All encloses each expression.
func (ev *Evaluator) All(list []expr.Expr) []Interval {
	out := make([]Interval, len(list))
	for i, e := range list {
		out[i] = ev.Of(e)
	}
	return out
}

func (ev *Evaluator) node(e expr.Expr) Interval {
	switch op := e.Op(); {
	case op == expr.OpConst:
		if r, ok := e.Rat(); ok {
			return Rat(r)
		}
		return Interval{}
	case op == expr.OpSymbol:
		return ev.symbol(e)
	case op == expr.OpPi:
		return Pi()
	case op == expr.OpIf:
		return ev.choice(e)
	case op == expr.OpAnd || op == expr.OpOr:
		return ev.junction(e)
	case op.Arity() == 1:
		return unary(e, ev.Of(e.Arg(0)))
	}
	return binary(e.Op(), ev.Of(e.Arg(0)), ev.Of(e.Arg(1)))
}

func (ev *Evaluator) choice(e expr.Expr) Interval {
	switch condition := ev.Of(e.Arg(0)); {
	case !condition.Defined():
		return condition
	case condition.IsTrue():
		return ev.Of(e.Arg(1))
	case condition.IsZero():
		return ev.Of(e.Arg(2))
	}
	return Hull(ev.Of(e.Arg(1)), ev.Of(e.Arg(2)))
}

// junction is settled by one false operand of an and, or one true operand of an or.
func (ev *Evaluator) junction(e expr.Expr) Interval {
	isOr := e.Op() == expr.OpOr
	result := Bool(!isOr)
	for _, arg := range e.Args() {
		switch x := ev.Of(arg); {
		case isOr && x.IsTrue(), !isOr && x.IsZero():
			return Bool(isOr)
		case !x.IsTrue() && !x.IsZero():
			result = Hull(Hull(result, x), Unknown)
		}
	}
	return result
}

func unary(e expr.Expr, x Interval) Interval {
	switch e.Op() {
	case expr.OpNeg:
		return x.Neg()
	case expr.OpExp:
		return x.Exp()
	case expr.OpLog:
		return x.Log()
	case expr.OpLog10:
		return x.Log().Div(Int(10).Log())
	case expr.OpSqrt:
		return x.Sqrt()
	case expr.OpSin:
		return x.Sin()
	case expr.OpCos:
		return x.Cos()
	case expr.OpTan:
		return x.Sin().Div(x.Cos())
	case expr.OpSinh:
		return x.Exp().Sub(x.Neg().Exp()).scaled(-1)
	case expr.OpCosh:
		return x.Exp().Add(x.Neg().Exp()).scaled(-1)
	case expr.OpTanh:
		return rising(x, tanh)
	case expr.OpAtan:
		return x.Atan()
	case expr.OpAbs:
		return x.Abs()
	case expr.OpFloor:
		return x.Floor()
	case expr.OpExprel:
		return x.exprel(e.Order())
	case expr.OpNot:
		return compare(expr.OpEq, x)
	}
	return x.approximate(func(f float64) float64 { return expr.Compute(e.Op(), e.Order(), f, 0, 0) })
}

func tanh(x Interval) Interval {
	if x.Sign() < 0 {
		return tanh(x.Neg()).Neg()
	}
	decay := x.scaled(1).Neg().Exp()
	return Int(1).Sub(decay).Div(Int(1).Add(decay))
}

func binary(op expr.Op, x, y Interval) Interval {
	switch op {
	case expr.OpAdd:
		return x.Add(y)
	case expr.OpSub:
		return x.Sub(y)
	case expr.OpMul:
		return x.Mul(y)
	case expr.OpDiv:
		return x.Div(y)
	case expr.OpPow:
		return x.Pow(y)
	case expr.OpMin:
		return x.Min(y)
	case expr.OpMax:
		return x.Max(y)
	case expr.OpMod:
		return x.Sub(y.Mul(x.Div(y).Floor()))
	}
	return compare(op, x.Sub(y))
}

// compare decides "difference op 0" where every sign that difference may have gives one answer.
func compare(op expr.Op, difference Interval) Interval {
	if !difference.Defined() {
		return difference
	}
	answer := expr.Compute(op, 0, float64(difference.lo.Sign()), 0, 0)
	for sign := difference.lo.Sign() + 1; sign <= difference.hi.Sign(); sign++ {
		if expr.Compute(op, 0, float64(sign), 0, 0) != answer {
			return Unknown
		}
	}
	return Bool(answer != 0)
}

// Matrix encloses each entry.
func (ev *Evaluator) Matrix(rows [][]expr.Expr) [][]Interval {
	out := make([][]Interval, len(rows))
	for i, row := range rows {
		out[i] = ev.All(row)
	}
	return out
}

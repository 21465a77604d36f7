package expr

// Apply builds the node op(args...) through the simplifying constructors. Polygamma and exprel get
// order 0; [Expr.With] keeps a node's order.
func Apply(op Op, args ...Expr) Expr {
	if len(args) != op.Arity() || len(args) == 0 {
		panic("expr: wrong number of arguments")
	}
	switch op {
	case OpNeg:
		return Neg(args[0])
	case OpAdd:
		return Add(args[0], args[1])
	case OpSub:
		return Sub(args[0], args[1])
	case OpMul:
		return Mul(args[0], args[1])
	case OpDiv:
		return Div(args[0], args[1])
	case OpPow:
		return Pow(args[0], args[1])
	case OpIf:
		return If(args[0], args[1], args[2])
	}
	if len(args) == 1 {
		return unary(op, args[0])
	}
	return binary(op, args[0], args[1])
}

// With returns e's operation on other arguments.
func (e Expr) With(args ...Expr) Expr {
	switch e.Op() {
	case OpConst, OpSymbol, OpPi:
		return e
	case OpPolygamma:
		return Polygamma(e.Order(), args[0])
	case OpExprel:
		return Exprel(e.Order(), args[0])
	}
	return Apply(e.Op(), args...)
}

func unary(op Op, a Expr) Expr {
	if c, ok := fold(op, a, Zero); ok {
		return c
	}
	switch op {
	case OpSin, OpTan, OpSinh, OpTanh, OpAtan:
		if a == Zero {
			return Zero
		}
	case OpExp, OpCos, OpCosh, OpExprel:
		if a == Zero {
			return One
		}
	case OpLog, OpLog10:
		if a == One {
			return Zero
		}
	}
	return intern(node{op: op, a: a})
}

func binary(op Op, a, b Expr) Expr {
	if c, ok := fold(op, a, b); ok {
		return c
	}
	return intern(node{op: op, a: a, b: b})
}

// Neg returns -a.
func Neg(a Expr) Expr {
	if a.Op() == OpNeg {
		return a.Arg(0)
	}
	return unary(OpNeg, a)
}

// Negated returns x where e is written with a leading minus, as -x, -2*y and -y/z are.
func Negated(e Expr) (Expr, bool) {
	switch e.Op() {
	case OpNeg:
		return e.Arg(0), true
	case OpConst:
		if f, _ := e.Float(); f < 0 {
			return Neg(e), true
		}
	case OpMul, OpDiv:
		if x, ok := Negated(e.Arg(0)); ok {
			return e.With(x, e.Arg(1)), true
		}
	}
	return Expr{}, false
}

// Add returns a + b.
func Add(a, b Expr) Expr {
	switch {
	case a == Zero:
		return b
	case b == Zero:
		return a
	}
	if x, ok := Negated(b); ok {
		return Sub(a, x)
	}
	if a.Op() == OpNeg && a.Arg(0) == b {
		return Zero
	}
	return binary(OpAdd, a, b)
}

// Sub returns a - b.
func Sub(a, b Expr) Expr {
	switch {
	case b == Zero:
		return a
	case a == Zero:
		return Neg(b)
	case a == b && a.Op() != OpConst:
		return Zero
	}
	if x, ok := Negated(b); ok {
		return Add(a, x)
	}
	return binary(OpSub, a, b)
}

// Mul returns a*b. A factor that is the constant 0 makes the product 0, whatever the other's value.
func Mul(a, b Expr) Expr {
	if c, ok := fold(OpMul, a, b); ok {
		return c
	}
	switch {
	case a == Zero || b == Zero:
		return Zero
	case a == One:
		return b
	case b == One:
		return a
	case a == minusOne:
		return Neg(b)
	case b == minusOne:
		return Neg(a)
	case a.Op() == OpNeg:
		return Neg(Mul(a.Arg(0), b))
	case b.Op() == OpNeg:
		return Neg(Mul(a, b.Arg(0)))
	}
	return intern(node{op: OpMul, a: a, b: b})
}

// Div returns a/b. The constant 0 over anything but a constant is 0.
func Div(a, b Expr) Expr {
	if c, ok := fold(OpDiv, a, b); ok {
		return c
	}
	switch {
	case a == Zero:
		return Zero
	case b == One:
		return a
	case a.Op() == OpNeg:
		return Neg(Div(a.Arg(0), b))
	case b.Op() == OpNeg:
		return Neg(Div(a, b.Arg(0)))
	}
	return intern(node{op: OpDiv, a: a, b: b})
}

// Pow returns a^b.
func Pow(a, b Expr) Expr {
	switch {
	case b == Zero || a == One:
		return One
	case b == One:
		return a
	}
	return binary(OpPow, a, b)
}

// Exp returns exp(a).
func Exp(a Expr) Expr { return unary(OpExp, a) }

// Log returns the natural logarithm of a.
func Log(a Expr) Expr { return unary(OpLog, a) }

// Sqrt returns the square root of a.
func Sqrt(a Expr) Expr { return unary(OpSqrt, a) }

// Abs returns |a|.
func Abs(a Expr) Expr { return unary(OpAbs, a) }

// Min returns the smaller of a and b.
func Min(a, b Expr) Expr { return binary(OpMin, a, b) }

// Max returns the larger of a and b.
func Max(a, b Expr) Expr { return binary(OpMax, a, b) }

// Lt returns the truth of a < b.
func Lt(a, b Expr) Expr { return binary(OpLt, a, b) }

// Le returns the truth of a <= b.
func Le(a, b Expr) Expr { return binary(OpLe, a, b) }

// Polygamma returns the derivative of that order of the digamma function.
func Polygamma(order int, a Expr) Expr {
	return intern(node{op: OpPolygamma, order: int64(order), a: a})
}

// Exprel returns the derivative of that order of (exp(a) - 1)/a, which is 1/(order + 1) at 0.
func Exprel(order int, a Expr) Expr {
	if a == Zero {
		return Frac(1, order+1)
	}
	return intern(node{op: OpExprel, order: int64(order), a: a})
}

// If returns a where cond is not 0, else b.
func If(cond, a, b Expr) Expr {
	switch {
	case a == b:
		return a
	case cond == Zero:
		return b
	case cond.Op() == OpConst:
		return a
	}
	return intern(node{op: OpIf, a: cond, b: a, c: b})
}

// Sum adds the terms from left to right.
func Sum(terms ...Expr) Expr {
	sum := Zero
	for _, term := range terms {
		sum = Add(sum, term)
	}
	return sum
}

// Product multiplies the factors from left to right.
func Product(factors ...Expr) Expr {
	product := One
	for _, factor := range factors {
		product = Mul(product, factor)
	}
	return product
}

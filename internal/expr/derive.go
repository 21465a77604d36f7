package expr

// Derivative returns de/dx for a symbol x. At a kink or a jump it is that of one side.
func (e Expr) Derivative(x Expr) Expr {
	return Directional([]Expr{e}, []Expr{x}, []Expr{One})[0]
}

// Directional returns J v, where J is the Jacobian of f in the symbols x. With symbols for v,
// applying it again gives the multilinear forms B(u, v) and C(u, v, w).
func Directional(f, x, v []Expr) []Expr {
	d := deriver(Bind(x, v))
	out := make([]Expr, len(f))
	for i, e := range f {
		out[i] = d.of(e)
	}
	return out
}

// Jacobian returns the matrix of df[i]/dx[j].
func Jacobian(f, x []Expr) [][]Expr {
	rows := make([][]Expr, len(f))
	for i := range rows {
		rows[i] = make([]Expr, len(x))
	}
	for j := range x {
		for i, entry := range Directional(f, x[j:j+1], []Expr{One}) {
			rows[i][j] = entry
		}
	}
	return rows
}

// deriver holds the derivative of each node seen so far.
type deriver map[Expr]Expr

func (d deriver) of(e Expr) Expr {
	result, ok := d[e]
	if !ok {
		result = d.rule(e)
		d[e] = result
	}
	return result
}

func (d deriver) rule(e Expr) Expr {
	op := e.Op()
	switch {
	case op.Arity() == 0 || op.IsLogical() || op == OpFloor:
		return Zero
	case op == OpIf:
		return If(e.Arg(0), d.of(e.Arg(1)), d.of(e.Arg(2)))
	case op.Arity() == 1:
		if da := d.of(e.Arg(0)); da != Zero {
			return chain(e, e.Arg(0), da)
		}
		return Zero
	}
	a, b := e.Arg(0), e.Arg(1)
	da, db := d.of(a), d.of(b)
	if da == Zero && db == Zero {
		return Zero
	}
	switch op {
	case OpAdd:
		return Add(da, db)
	case OpSub:
		return Sub(da, db)
	case OpMul:
		return Add(Mul(da, b), Mul(a, db))
	case OpDiv:
		return Div(Sub(da, Mul(e, db)), b)
	case OpMin:
		return If(Le(a, b), da, db)
	case OpMax:
		return If(Le(b, a), da, db)
	case OpMod:
		return Sub(da, Mul(db, unary(OpFloor, Div(a, b))))
	}
	return derivePow(e, da, db)
}

func derivePow(e, da, db Expr) Expr {
	a, b := e.Arg(0), e.Arg(1)
	byBase := Mul(Mul(b, Pow(a, Sub(b, One))), da)
	if db == Zero {
		return byBase
	}
	// a^b log(a) tends to 0 with a^b, though the product evaluates to NaN there.
	return Add(byBase, Mul(If(binary(OpEq, e, Zero), Zero, Mul(e, Log(a))), db))
}

// chain returns the derivative of e = f(a).
func chain(e, a, da Expr) Expr {
	switch e.Op() {
	case OpNeg:
		return Neg(da)
	case OpExp:
		return Mul(e, da)
	case OpLog:
		return Div(da, a)
	case OpLog10:
		return Div(da, Mul(a, Log(Int(10))))
	case OpSqrt:
		return Div(da, Mul(Int(2), e))
	case OpSin:
		return Mul(unary(OpCos, a), da)
	case OpCos:
		return Neg(Mul(unary(OpSin, a), da))
	case OpTan:
		return Mul(Add(One, Pow(e, Int(2))), da)
	case OpSinh:
		return Mul(unary(OpCosh, a), da)
	case OpCosh:
		return Mul(unary(OpSinh, a), da)
	case OpTanh:
		return Mul(Sub(One, Pow(e, Int(2))), da)
	case OpAtan:
		return Div(da, Add(One, Pow(a, Int(2))))
	case OpAbs:
		return If(Lt(a, Zero), Neg(da), da)
	case OpGamma:
		return Mul(Mul(e, Polygamma(0, a)), da)
	case OpPolygamma:
		return Mul(Polygamma(e.Order()+1, a), da)
	case OpExprel:
		return Mul(Exprel(e.Order()+1, a), da)
	}
	panic("expr: no derivative rule")
}

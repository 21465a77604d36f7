package expr

// Magnitudes returns, for each root, the size that it would have if no terms cancelled. The rounding
// error of a root is a small multiple of its magnitude times 2^-53, so a value far below its
// magnitude is zero as far as floating point can tell, whatever the model's units.
func Magnitudes(roots []Expr) []Expr {
	sizes := map[Expr]Expr{}
	for _, e := range Nodes(roots...) {
		a, b := sizes[e.Arg(0)], sizes[e.Arg(1)]
		switch e.Op() {
		case OpNeg:
			sizes[e] = a
		case OpAdd, OpSub:
			sizes[e] = Add(a, b)
		case OpMul:
			sizes[e] = Mul(a, b)
		case OpDiv:
			sizes[e] = Div(a, Abs(e.Arg(1)))
		case OpIf:
			sizes[e] = If(e.Arg(0), b, sizes[e.Arg(2)])
		case OpLog, OpLog10:
			sizes[e] = Add(Abs(e), Div(a, Abs(e.Arg(0))))
		case OpSin, OpCos:
			sizes[e] = Add(Abs(e), a)
		default:
			sizes[e] = Abs(e)
		}
	}
	out := make([]Expr, len(roots))
	for i, root := range roots {
		out[i] = sizes[root]
	}
	return out
}

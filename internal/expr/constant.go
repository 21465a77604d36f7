package expr

import (
	"math"
	"math/big"
	"strconv"
)

// Common constants. They are also false and true.
var (
	Zero = Int(0)
	One  = Int(1)

	minusOne = Int(-1)
)

// maxExactBits bounds a folded constant, so that 9^9^9 costs nothing.
const maxExactBits = 8192

// Int returns an integer constant.
func Int(i int) Expr {
	return intern(node{op: OpConst, bits: math.Float64bits(float64(i)), text: strconv.Itoa(i)})
}

// Frac returns the exact constant p/q.
func Frac(p, q int) Expr { return Div(Int(p), Int(q)) }

// Rat returns an exact constant.
func Rat(r *big.Rat) Expr {
	f, _ := r.Float64()
	if r.Num().BitLen()+r.Denom().BitLen() > maxExactBits {
		return Num(f)
	}
	return intern(node{op: OpConst, bits: math.Float64bits(f), text: r.RatString()})
}

// Num returns the shortest decimal that rounds to f, so Num(0.1) is exactly 1/10 and evaluates to f.
// Infinities and NaN are constants without an exact value; -0 becomes 0.
func Num(f float64) Expr {
	if math.IsNaN(f) {
		return intern(node{op: OpConst, bits: math.Float64bits(math.NaN())})
	}
	if math.IsInf(f, 0) {
		return intern(node{op: OpConst, bits: math.Float64bits(f)})
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', -1, 64))
	return Rat(r)
}

// Float returns the value of a constant node.
func (e Expr) Float() (float64, bool) {
	n := e.handle.Value()
	return math.Float64frombits(n.bits), n.op == OpConst
}

// Rat returns the exact value of a finite constant node, which the caller may modify.
func (e Expr) Rat() (*big.Rat, bool) {
	n := e.handle.Value()
	if n.op != OpConst || n.text == "" {
		return nil, false
	}
	return new(big.Rat).SetString(n.text)
}

// Int returns the value of a constant node that is an integer of at most 31 bits.
func (e Expr) Int() (int, bool) {
	n := e.handle.Value()
	if n.op != OpConst {
		return 0, false
	}
	i, err := strconv.ParseInt(n.text, 10, 32)
	return int(i), err == nil
}

// Bool returns 1 or 0.
func Bool(b bool) Expr {
	if b {
		return One
	}
	return Zero
}

// fold computes op on constants where the result is exact, or an argument is not finite.
func fold(op Op, a, b Expr) (Expr, bool) {
	fa, okA := a.Float()
	fb, okB := b.Float()
	if !okA || !okB {
		return Expr{}, false
	}
	x, okA := a.Rat()
	y, okB := b.Rat()
	if !okA || !okB || (y.Sign() == 0 && (op == OpDiv || op == OpMod)) {
		return Num(Compute(op, 0, fa, fb, 0)), true
	}
	if r := foldExact(op, x, y); r != nil {
		return Rat(r), true
	}
	if op.IsLogical() && op != OpAnd && op != OpOr && op != OpNot {
		return Num(Compute(op, 0, float64(x.Cmp(y)), 0, 0)), true
	}
	if op.IsLogical() {
		return Num(Compute(op, 0, float64(x.Sign()), float64(y.Sign()), 0)), true
	}
	return Expr{}, false
}

// foldExact returns nil where the result is not rational. It overwrites x.
func foldExact(op Op, x, y *big.Rat) *big.Rat {
	switch op {
	case OpNeg:
		return x.Neg(x)
	case OpAbs:
		return x.Abs(x)
	case OpFloor:
		return floorRat(x)
	case OpSqrt:
		return sqrtRat(x)
	case OpAdd:
		return x.Add(x, y)
	case OpSub:
		return x.Sub(x, y)
	case OpMul:
		return x.Mul(x, y)
	case OpDiv:
		return x.Quo(x, y)
	case OpMod:
		whole := floorRat(new(big.Rat).Quo(x, y))
		return x.Sub(x, whole.Mul(whole, y))
	case OpMin, OpMax:
		if (x.Cmp(y) < 0) == (op == OpMin) {
			return x
		}
		return y
	case OpPow:
		return powRat(x, y)
	}
	return nil
}

func floorRat(x *big.Rat) *big.Rat {
	return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom()))
}

func sqrtRat(x *big.Rat) *big.Rat {
	if x.Sign() < 0 {
		return nil
	}
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(x.Num()), new(big.Int).Sqrt(x.Denom()))
	if new(big.Rat).Mul(root, root).Cmp(x) != 0 {
		return nil
	}
	return root
}

func powRat(x, y *big.Rat) *big.Rat {
	if !y.IsInt() || y.Num().BitLen() > 12 || (x.Sign() == 0 && y.Sign() < 0) {
		return nil
	}
	k := new(big.Int).Abs(y.Num())
	if int(k.Int64())*(x.Num().BitLen()+x.Denom().BitLen()) > maxExactBits {
		return nil
	}
	power := new(big.Rat).SetFrac(new(big.Int).Exp(x.Num(), k, nil), new(big.Int).Exp(x.Denom(), k, nil))
	if y.Sign() < 0 {
		power.Inv(power)
	}
	return power
}

package kernel

import "github.com/epidyn/epidyn/internal/expr"

// An intrinsic is an operation that only the kernel has. In a graph it stands as mod(x, marker), so
// substitution keeps it; it can be neither differentiated nor evaluated by package expr.
var (
	markRounded    = expr.Fresh("rounded")
	markExponent   = expr.Fresh("exponent")
	markNormaliser = expr.Fresh("normaliser")
	markRoughLog2  = expr.Fresh("roughlog2")
	markRoughExp2  = expr.Fresh("roughexp2")
)

var intrinsics = map[expr.Expr]func(*tape, value) value{
	markRounded:    func(_ *tape, x value) value { return x },
	markExponent:   func(t *tape, x value) value { return t.exponent(t.binade(x)) },
	markNormaliser: (*tape).normaliser,
	markRoughLog2:  (*tape).roughLog2,
	markRoughExp2:  (*tape).roughExp2,
}

// Rounded is x as one float64: [System.Regroup] moves nothing into it or out of it.
func Rounded(x expr.Expr) expr.Expr { return expr.Apply(expr.OpMod, x, markRounded) }

// Exponent is floor(log2|x|), but -1023 for zero and subnormal numbers, and 1023 for infinities and NaN.
func Exponent(x expr.Expr) expr.Expr { return expr.Apply(expr.OpMod, x, markExponent) }

// Normaliser is 2^-Exponent(x), or 0 where that is subnormal. Multiplying by it is exact.
func Normaliser(x expr.Expr) expr.Expr { return expr.Apply(expr.OpMod, x, markNormaliser) }

// RoughPow is x^p for x >= 0 within (1 + |p|) percent, at a fifth of the cost: enough to choose a
// step size. It counts 0 as 2^-1023, and infinity and NaN as 2^1023.
func RoughPow(x expr.Expr, p float64) expr.Expr {
	return expr.Apply(expr.OpMod, expr.Mul(expr.Num(p), expr.Apply(expr.OpMod, x, markRoughLog2)), markRoughExp2)
}

// binade is the largest finite power of two not above |x|, or 0.
func (t *tape) binade(x value) value {
	return t.atMost(t.and(x, t.bits(exponentMask)), 0x1p1023)
}

// normaliser turns the exponent field e into 2046 - e: its complement, less one.
func (t *tape) normaliser(x value) value {
	return t.emit(opAddBits, t.xor(t.binade(x), t.bits(exponentMask)), t.bits(allBits-mantissaMask))
}

// bow is the c that makes f + c f (1 - f) close to log2(1 + f), and 1 + f - c f (1 - f) to 2^f.
const bow = 0.345

func (t *tape) roughLog2(x value) value {
	x = t.emit(opMin, t.abs(x), t.num(0x1p1023))
	f := t.sub(t.or(t.and(x, t.bits(mantissaMask)), t.num(1)), t.num(1))
	return t.mulAdd(f, t.negMulAdd(f, t.num(bow), t.num(1+bow)), t.exponent(x))
}

func (t *tape) roughExp2(x value) value {
	x = t.atLeast(t.atMost(x, 1023), -1022)
	k := t.floor(x)
	scale := t.shiftLeft(t.add(k, t.num(rounder+exponentBias)), mantissaBits)
	return t.mul(t.polynomial(t.sub(x, k), []float64{1, 1 - bow, bow}), scale)
}

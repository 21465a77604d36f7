package kernel

import "math"

// π/2 as the sum of three float64s.
const (
	halfPiHi  = 0x1.921fb54442d18p0
	halfPiMid = 0x1.1a62633145c07p-54
	halfPiLo  = math.Pi/2 - halfPiHi - halfPiMid
)

// maxAngle is where the reduction by π/2 stops being accurate.
const maxAngle = 0x1p45

// Taylor series in r^2, without their first term: sin and cos for |r| <= π/4, atan for |r| <= 1/2.
var (
	sinSeries  = series(8, func(i int) float64 { return -alternating(i) / factorial(2*i+3) })
	cosSeries  = series(8, func(i int) float64 { return -alternating(i) / factorial(2*i+2) })
	atanSeries = series(25, func(i int) float64 { return -alternating(i) / float64(2*i+3) })
)

// sinCos returns the sine and cosine of x.
func (t *tape) sinCos(x value) (sin, cos value) {
	turns := t.mulAdd(x, t.num(2/math.Pi), t.num(rounder))
	k := t.sub(turns, t.num(rounder))
	head := t.negMulAdd(k, t.num(halfPiHi), x)
	middle := t.exactProduct(k, t.num(-halfPiMid))
	r := t.exactSum(head, middle.hi) // exact even for a small head, which has few digits
	r.lo = t.add(r.lo, t.negMulAdd(k, t.num(halfPiLo), middle.lo))
	r.hi = t.nanWhere(t.less(t.num(maxAngle), t.abs(x)), r.hi)
	return t.rotate(r, turns)
}

// sinCosPi returns the sine and cosine of π x, with exact zeros.
func (t *tape) sinCosPi(x value) (sin, cos value) {
	x = t.negMulAdd(t.num(2), t.floor(t.mulAdd(x, t.num(0.5), t.num(0.5))), x)
	turns := t.mulAdd(x, t.num(2), t.num(rounder))
	quarters := t.mulSub(x, t.num(2), t.sub(turns, t.num(rounder)))
	r := t.exactProduct(quarters, t.num(halfPiHi))
	return t.rotate(pair{r.hi, t.mulAdd(quarters, t.num(halfPiMid), r.lo)}, turns)
}

// rotate returns the sine and cosine of r + k π/2, where k is in the low bits of turns.
func (t *tape) rotate(r pair, turns value) (sin, cos value) {
	square := t.mul(r.hi, r.hi)
	s := t.add(r.hi, t.mulAdd(t.mul(square, r.hi), t.polynomial(square, sinSeries), r.lo))
	c := t.add(t.num(1), t.mulSub(square, t.polynomial(square, cosSeries), t.mul(r.hi, r.lo)))

	one := t.num(1)
	odd := t.less(t.or(t.shiftLeft(turns, 63), one), t.num(0))
	sinSign := t.sign(t.shiftLeft(turns, 62))
	cosSign := t.sign(t.shiftLeft(t.add(turns, one), 62))
	return t.xor(t.choose(odd, c, s), sinSign), t.xor(t.choose(odd, s, c), cosSign)
}

func (t *tape) sin(x value) value {
	sin, _ := t.sinCos(x)
	return sin
}

func (t *tape) cos(x value) value {
	_, cos := t.sinCos(x)
	return cos
}

func (t *tape) tan(x value) value { return t.div(t.sinCos(x)) }

// atan uses atan(x) = π/4 + atan((x - 1)/(x + 1)) above 1/2, and π/2 + atan(-1/x) above 2.
func (t *tape) atan(x value) value {
	size, one := t.abs(x), t.num(1)
	middle, large := t.less(t.num(0.5), size), t.less(t.num(2), size)
	pick := func(ifSmall, ifMiddle, ifLarge value) value {
		return t.choose(large, ifLarge, t.choose(middle, ifMiddle, ifSmall))
	}
	r := t.div(pick(size, t.sub(size, one), t.num(-1)), pick(one, t.add(size, one), size))
	quarters := pick(t.num(0), t.num(0.5), one)
	square := t.mul(r, r)
	small := t.mulAdd(t.mul(square, r), t.polynomial(square, atanSeries), t.mul(quarters, t.num(halfPiMid)))
	return t.xor(t.mulAdd(quarters, t.num(halfPiHi), t.add(r, small)), t.sign(x))
}

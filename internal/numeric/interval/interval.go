// Package interval computes with enclosures of real numbers, to some 150 digits.
//
// Every operation rounds outward, so the true result lies within the interval returned, and a
// comparison of two disjoint intervals is certain. Rational results also keep their exact value
// while it stays short, so that 0.1 + 0.2 equals 0.3. The gamma and polygamma functions are the
// exception: they come from float64 with an allowance for its error.
package interval

import (
	"math"
	"math/big"
	"strconv"
)

const (
	precision    = 512  // bits of each end
	maxExactBits = 1024 // a longer fraction is kept as an enclosure only
)

// Interval encloses one real number. It is immutable. The zero Interval is undefined: the result of
// dividing by an interval that holds 0, for example. Any operation on it is undefined too.
type Interval struct {
	lo, hi *big.Float
	exact  *big.Rat
}

func down() *big.Float { return new(big.Float).SetPrec(precision).SetMode(big.ToNegativeInf) }
func up() *big.Float   { return new(big.Float).SetPrec(precision).SetMode(big.ToPositiveInf) }

// maxExponent keeps the ends far from big.Float's overflow, and bounds the cost of an addition.
const maxExponent = 1 << 16

// span returns [lo, hi], undefined if an end is huge. A tiny end moves outward.
func span(lo, hi *big.Float) Interval {
	if lo.MantExp(nil) > maxExponent || hi.MantExp(nil) > maxExponent {
		return Interval{}
	}
	if lo.MantExp(nil) < -maxExponent {
		lo = down().SetMantExp(big.NewFloat(float64(min(lo.Sign(), 0))), -maxExponent)
	}
	if hi.MantExp(nil) < -maxExponent {
		hi = up().SetMantExp(big.NewFloat(float64(max(hi.Sign(), 0))), -maxExponent)
	}
	return Interval{lo: lo, hi: hi}
}

// Rat encloses a fraction, which the caller must not modify afterwards.
func Rat(r *big.Rat) Interval {
	x := span(down().SetRat(r), up().SetRat(r))
	if x.Defined() && r.Num().BitLen()+r.Denom().BitLen() <= maxExactBits {
		x.exact = r
	}
	return x
}

// Int is exactly i.
func Int(i int) Interval { return Rat(big.NewRat(int64(i), 1)) }

// Decimal is exactly the shortest decimal that rounds to f, which is what a user would type.
func Decimal(f float64) Interval {
	r, ok := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', -1, 64))
	if !ok {
		return Interval{}
	}
	return Rat(r)
}

// Around returns the interval of that radius about f.
func Around(f, radius float64) Interval {
	if math.IsNaN(f+radius) || math.IsInf(f+radius, 0) {
		return Interval{}
	}
	centre, reach := big.NewFloat(f), big.NewFloat(math.Abs(radius))
	return span(down().Sub(centre, reach), up().Add(centre, reach))
}

// Defined reports whether x encloses a number.
func (x Interval) Defined() bool { return x.lo != nil }

// IsZero reports whether x is exactly 0.
func (x Interval) IsZero() bool { return x.Defined() && x.lo.Sign() == 0 && x.hi.Sign() == 0 }

// Sign is 1 or -1 where all of x has that sign, else 0.
func (x Interval) Sign() int {
	if !x.Defined() || x.lo.Sign() != x.hi.Sign() {
		return 0
	}
	return x.lo.Sign()
}

// Mid is the midpoint, as an interval without width.
func (x Interval) Mid() Interval {
	if !x.Defined() {
		return x
	}
	mid := down().Add(x.lo, x.hi)
	mid.SetMantExp(mid, -1)
	return span(mid, mid)
}

// Float is the midpoint as a float64, or NaN.
func (x Interval) Float() float64 {
	if !x.Defined() {
		return math.NaN()
	}
	f, _ := x.Mid().lo.Float64()
	return f
}

// Width is the distance between the ends, or NaN.
func (x Interval) Width() float64 {
	if !x.Defined() {
		return math.NaN()
	}
	f, _ := up().Sub(x.hi, x.lo).Float64()
	return f
}

// Log2 is the binary exponent of the larger end, for sizes beyond float64. That of 0 is 0.
func (x Interval) Log2() int {
	if !x.Defined() {
		return maxExponent
	}
	return x.Abs().hi.MantExp(nil)
}

// Hull is the least interval that holds x and y.
func Hull(x, y Interval) Interval {
	if !x.Defined() || !y.Defined() {
		return Interval{}
	}
	return span(lesser(x.lo, y.lo), greater(x.hi, y.hi))
}

// Widen moves each end of x outward by the size of r.
func (x Interval) Widen(r Interval) Interval { return x.Add(Hull(r, r.Neg())) }

// Inside reports whether x lies in the interior of y.
func (x Interval) Inside(y Interval) bool {
	return x.Defined() && y.Defined() && y.lo.Cmp(x.lo) < 0 && x.hi.Cmp(y.hi) < 0
}

// Overlaps reports whether x and y share a number.
func (x Interval) Overlaps(y Interval) bool {
	return x.Defined() && y.Defined() && x.lo.Cmp(y.hi) <= 0 && y.lo.Cmp(x.hi) <= 0
}

func lesser(a, b *big.Float) *big.Float {
	if a.Cmp(b) <= 0 {
		return a
	}
	return b
}

func greater(a, b *big.Float) *big.Float {
	if a.Cmp(b) >= 0 {
		return a
	}
	return b
}

// Neg returns -x.
func (x Interval) Neg() Interval {
	if !x.Defined() {
		return x
	}
	y := Interval{lo: down().Neg(x.hi), hi: up().Neg(x.lo)}
	if x.exact != nil {
		y.exact = new(big.Rat).Neg(x.exact)
	}
	return y
}

// Abs returns |x|.
func (x Interval) Abs() Interval {
	switch {
	case !x.Defined() || x.lo.Sign() >= 0:
		return x
	case x.hi.Sign() <= 0:
		return x.Neg()
	}
	return span(down(), greater(x.hi, up().Neg(x.lo)))
}

// Add returns x + y.
func (x Interval) Add(y Interval) Interval {
	switch {
	case !x.Defined() || !y.Defined():
		return Interval{}
	case x.exact != nil && y.exact != nil:
		return Rat(new(big.Rat).Add(x.exact, y.exact))
	}
	return span(down().Add(x.lo, y.lo), up().Add(x.hi, y.hi))
}

// Sub returns x - y.
func (x Interval) Sub(y Interval) Interval { return x.Add(y.Neg()) }

// Mul returns x*y.
func (x Interval) Mul(y Interval) Interval {
	switch {
	case !x.Defined() || !y.Defined():
		return Interval{}
	case x.IsZero() || y.IsZero():
		return Int(0)
	case x.exact != nil && y.exact != nil:
		return Rat(new(big.Rat).Mul(x.exact, y.exact))
	case x.lo.Sign() >= 0 && y.lo.Sign() >= 0:
		return span(down().Mul(x.lo, y.lo), up().Mul(x.hi, y.hi))
	case x.Sign() < 0:
		return x.Neg().Mul(y).Neg()
	case y.Sign() < 0:
		return x.Mul(y.Neg()).Neg()
	}
	return span(
		lesser(down().Mul(x.lo, y.hi), down().Mul(x.hi, y.lo)),
		greater(up().Mul(x.lo, y.lo), up().Mul(x.hi, y.hi)))
}

// Div returns x/y.
func (x Interval) Div(y Interval) Interval {
	switch {
	case y.Sign() == 0:
		return Interval{}
	case x.exact != nil && y.exact != nil:
		return Rat(new(big.Rat).Quo(x.exact, y.exact))
	}
	one := big.NewFloat(1)
	return x.Mul(span(down().Quo(one, y.hi), up().Quo(one, y.lo)))
}

// Square returns x*x, which unlike Mul is never negative.
func (x Interval) Square() Interval { return x.Abs().Mul(x.Abs()) }

// Min returns the smaller of x and y.
func (x Interval) Min(y Interval) Interval {
	switch gap := y.Sub(x); {
	case !gap.Defined():
		return gap
	case gap.lo.Sign() >= 0:
		return x
	case gap.hi.Sign() <= 0:
		return y
	}
	return span(lesser(x.lo, y.lo), lesser(x.hi, y.hi))
}

// Max returns the larger of x and y.
func (x Interval) Max(y Interval) Interval { return x.Neg().Min(y.Neg()).Neg() }

// Floor returns the greatest integer that is at most x.
func (x Interval) Floor() Interval {
	if !x.Defined() {
		return x
	}
	floor := func(r *big.Rat) Interval {
		return Rat(new(big.Rat).SetInt(new(big.Int).Div(r.Num(), r.Denom())))
	}
	if x.exact != nil {
		return floor(x.exact)
	}
	lo, _ := x.lo.Rat(nil)
	hi, _ := x.hi.Rat(nil)
	below, above := floor(lo), floor(hi)
	if below.Sub(above).IsZero() {
		return below
	}
	return Hull(below, above)
}

// Floats lists the midpoints.
func Floats(list []Interval) []float64 {
	out := make([]float64, len(list))
	for i, x := range list {
		out[i] = x.Float()
	}
	return out
}

// Decimals applies Decimal to each value.
func Decimals(list []float64) []Interval {
	out := make([]Interval, len(list))
	for i, f := range list {
		out[i] = Decimal(f)
	}
	return out
}

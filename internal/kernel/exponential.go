package kernel

import "math"

// rounder, added to a number below 2^51, leaves the nearest integer in the low bits of the sum.
const rounder = 0x1.8p52

// Constants split into a float64 and the rest. Go's constant arithmetic is exact.
const (
	ln2Hi = 0x1.62e42fefa39efp-1
	ln2Lo = math.Ln2 - ln2Hi

	log10EHi = 0x1.bcb7b1526e50ep-2
	log10ELo = math.Log10E - log10EHi

	twoThirdsHi = 0x1.5555555555555p-1
	twoThirdsLo = 2.0/3 - twoThirdsHi
)

// expLimit is where 2^k in the reduction of exp is about to overflow.
const expLimit = 709

// expSeries is (exp(r) - 1 - r)/r^2 for |r| <= ln(2)/2.
var expSeries = series(12, func(i int) float64 { return 1 / factorial(i+2) })

// atanhSeries is (2 atanh(s) - 2s)/s^3 in powers of s^2, for |s| <= 3 - sqrt(8).
var atanhSeries = series(12, func(i int) float64 { return 2 / float64(2*i+3) })

// reduction writes x as k ln(2) + r. The functions of one argument share it.
type reduction struct {
	k, r   value
	halves [2]value // factors of 2^k, so that a result overflows and underflows as it should
	tail   value    // (exp(r) - 1 - r)/r^2
	expm1  value    // exp(r) - 1
}

// reduce splits x + low, where low may be none.
func (t *tape) reduce(x, low value) reduction {
	x = t.atLeast(t.atMost(x, 710), -746)
	shift := t.num(rounder + exponentBias)
	biased := t.mulAdd(x, t.num(math.Log2E), shift)
	k := t.sub(biased, shift)
	r := t.negMulAdd(k, t.num(ln2Hi), x)
	if low == none {
		r = t.negMulAdd(k, t.num(ln2Lo), r)
	} else {
		r = t.add(r, t.negMulAdd(k, t.num(ln2Lo), low))
	}
	tail := t.polynomial(r, expSeries)
	expm1 := t.mulAdd(t.mul(r, r), tail, r)
	half := t.mulAdd(k, t.num(0.5), shift)
	rest := t.sub(biased, t.sub(half, shift))
	return reduction{k, r, [2]value{t.shiftLeft(half, mantissaBits), t.shiftLeft(rest, mantissaBits)}, tail, expm1}
}

func (t *tape) exp(x value) value { return t.expOfSum(x, none) }

// expOfSum is exp(x + low).
func (t *tape) expOfSum(x, low value) value {
	red := t.reduce(x, low)
	return t.mul(t.mulAdd(red.expm1, red.halves[0], red.halves[0]), red.halves[1])
}

// expm1 is exp(x) - 1 for x <= expLimit.
func (t *tape) expm1(x value) value {
	red := t.reduce(x, none)
	scale := t.mul(red.halves[0], red.halves[1])
	return t.mulAdd(red.expm1, scale, t.sub(scale, t.num(1)))
}

// exprel is E_k(x), the integral of s^k exp(s x) over 0 < s < 1.
func (t *tape) exprel(order int, x value) value {
	one := t.num(1)
	red, exp := t.reduce(x, none), t.exp(x)
	inverse := t.div(one, x)
	// E_k = (exp(x) - k E_(k-1))/x damps errors once |x| > k.
	far := t.mul(t.expm1(x), inverse)
	for k := 1; k <= order; k++ {
		far = t.mul(t.negMulAdd(t.num(float64(k)), far, exp), inverse)
	}
	far = t.choose(t.less(t.num(expLimit), x), t.inf(), far)

	unreduced := t.equal(red.k, t.num(0))
	switch order {
	case 0:
		return t.choose(unreduced, t.mulAdd(red.r, red.tail, one), far)
	case 1:
		return t.choose(unreduced, t.mulAdd(t.sub(red.r, one), red.tail, one), far)
	}
	reach := 2*order + 2
	return t.choose(t.less(t.abs(x), t.num(float64(reach))), t.exprelSeries(order, reach, x, exp), far)
}

// exprelSeries sums positive terms for |x| < reach: x^j/(j! (j+k+1)), or exp(x) (-x)^j k!/(j+k+1)!.
func (t *tape) exprelSeries(order, reach int, x, exp value) value {
	size := t.abs(x)
	terms := 2*reach + 30
	rising, falling := t.num(0), t.num(0)
	for j := terms; j >= 0; j-- {
		weight := t.num(1 / float64(j+order+1))
		rising = t.mulAdd(t.mul(size, t.num(1/float64(j+1))), rising, weight)
		falling = t.mul(t.mulAdd(size, falling, t.num(1)), weight)
	}
	return t.choose(t.less(x, t.num(0)), t.mul(falling, exp), rising)
}

func (t *tape) sinh(x value) value {
	size := t.abs(x)
	e := t.expm1(size)
	small := t.mul(t.num(0.5), t.add(e, t.div(e, t.add(e, t.num(1)))))
	return t.xor(t.choose(t.less(t.num(700), size), t.hugeCosh(size), small), t.sign(x))
}

func (t *tape) cosh(x value) value {
	size, half := t.abs(x), t.num(0.5)
	e := t.exp(size)
	return t.choose(t.less(t.num(700), size), t.hugeCosh(size), t.mulAdd(half, e, t.div(half, e)))
}

// hugeCosh is exp(x)/2, finite wherever that is.
func (t *tape) hugeCosh(x value) value {
	const ln2Head = 0x1.62e4p-1 // short enough to subtract exactly
	return t.expOfSum(t.sub(x, t.num(ln2Head)), t.num(ln2Head-math.Ln2))
}

func (t *tape) tanh(x value) value {
	size := t.atMost(t.abs(x), 20)
	e := t.expm1(t.add(size, size))
	return t.xor(t.div(e, t.add(e, t.num(2))), t.sign(x))
}

// exponent is floor(log2(x)) for a normal positive x.
func (t *tape) exponent(x value) value {
	const integers = 0x1p52 // from here on, the low bits count ones
	return t.sub(t.or(t.shiftRight(x, mantissaBits), t.num(integers)), t.num(integers+exponentBias))
}

// split writes a positive finite x as (1 + f) 2^k, with 1 + f between sqrt(1/2) and sqrt(2).
func (t *tape) split(x value) (f, k value) {
	const lift = 54
	subnormal := t.less(x, t.num(minNormal))
	x = t.choose(subnormal, t.mul(x, t.num(1<<lift)), x)
	lowest := math.Float64bits(math.Sqrt2 / 2)
	shifted := t.emit(opAddBits, x, t.bits(math.Float64bits(1)-lowest))
	mantissa := t.emit(opAddBits, t.and(shifted, t.bits(mantissaMask)), t.bits(lowest))
	return t.sub(mantissa, t.num(1)), t.sub(t.exponent(shifted), t.and(subnormal, t.num(lift)))
}

// logEdges returns result where x is positive and finite, else what any logarithm is there.
func (t *tape) logEdges(x, result value) value {
	zero := t.num(0)
	result = t.choose(t.less(x, t.inf()), result, x)
	result = t.choose(t.equal(x, zero), t.num(math.Inf(-1)), result)
	return t.nanWhere(t.less(x, zero), result)
}

// log uses log(1 + f) = 2 atanh(s), with s = f/(2 + f) and 2s = f - s f.
func (t *tape) log(x value) value {
	f, k := t.split(x)
	s := t.div(f, t.add(f, t.num(2)))
	square := t.mul(s, s)
	shortfall := t.negMulAdd(square, t.polynomial(square, atanhSeries[:10]), f)
	small := t.negMulAdd(s, shortfall, t.mul(k, t.num(ln2Lo)))
	return t.logEdges(x, t.mulAdd(k, t.num(ln2Hi), t.add(f, small)))
}

// pair is the unevaluated sum of a number and a much smaller one.
type pair struct{ hi, lo value }

// exactSum needs |a| >= |b|, or a = 0.
func (t *tape) exactSum(a, b value) pair {
	hi := t.add(a, b)
	return pair{hi, t.add(t.sub(a, hi), b)}
}

func (t *tape) exactProduct(a, b value) pair {
	hi := t.mul(a, b)
	return pair{hi, t.mulSub(a, b, hi)}
}

func (t *tape) pairProduct(a, b pair) pair {
	p := t.exactProduct(a.hi, b.hi)
	return pair{p.hi, t.mulAdd(a.hi, b.lo, t.mulAdd(a.lo, b.hi, p.lo))}
}

func (t *tape) pairSum(large, small pair) pair {
	s := t.exactSum(large.hi, small.hi)
	return pair{s.hi, t.add(s.lo, t.add(large.lo, small.lo))}
}

// longLog is the logarithm of a positive finite number to about 66 bits.
func (t *tape) longLog(x value) pair {
	f, k := t.split(x)
	below := t.exactSum(t.num(2), f)
	inverse := t.div(t.num(1), below.hi)
	s := pair{hi: t.mul(f, inverse)}
	s.lo = t.mul(t.negMulAdd(s.hi, below.lo, t.negMulAdd(s.hi, below.hi, f)), inverse)

	square := t.pairProduct(s, s)
	factor := t.exactSum(t.num(twoThirdsHi), t.mul(square.hi, t.polynomial(square.hi, atanhSeries[1:])))
	factor.lo = t.add(factor.lo, t.num(twoThirdsLo))
	sum := t.pairSum(pair{t.add(s.hi, s.hi), t.add(s.lo, s.lo)}, t.pairProduct(t.pairProduct(square, s), factor))

	whole := t.exactProduct(k, t.num(ln2Hi))
	whole.lo = t.mulAdd(k, t.num(ln2Lo), whole.lo)
	return t.pairSum(whole, sum)
}

func (t *tape) log10(x value) value {
	p := t.pairProduct(t.longLog(x), pair{t.num(log10EHi), t.num(log10ELo)})
	return t.logEdges(x, t.add(p.hi, p.lo))
}

// positivePower is x^y for x >= 0, but NaN for 0^0, inf^0 and 1^inf.
func (t *tape) positivePower(x, y value) value {
	log := t.longLog(x)
	p := t.exactProduct(y, t.logEdges(x, log.hi))
	inRange := t.less(t.abs(p.hi), t.num(750))
	return t.expOfSum(p.hi, t.and(inRange, t.mulAdd(y, log.lo, p.lo)))
}

// pow has the special cases of math.Pow.
func (t *tape) pow(x, y value) value {
	zero, one := t.num(0), t.num(1)
	size := t.abs(x)
	result := t.choose(t.equal(size, one), one, t.positivePower(size, y))

	whole := t.equal(t.floor(y), y)
	half := t.mul(y, t.num(0.5))
	odd := t.andNot(t.equal(t.floor(half), half), whole)
	result = t.xor(result, t.and(odd, t.sign(x)))
	negative := t.and(t.less(x, zero), t.less(size, t.inf()))
	result = t.nanWhere(t.andNot(whole, negative), result)
	return t.choose(t.equal(y, zero), one, result)
}

// integerPower is x^n for n >= 1, by repeated squaring.
func (t *tape) integerPower(x value, n int) value {
	if n == 1 {
		return x
	}
	root := t.integerPower(x, n/2)
	if n%2 == 0 {
		return t.mul(root, root)
	}
	return t.mul(t.mul(root, root), x)
}

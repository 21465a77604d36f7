package kernel

import "math"

// inverseGammaSeries is the Taylor series of 1/Γ(1 + f), for |f| <= 1/2.
var inverseGammaSeries = []float64{
	1.0, 0.5772156649015329, -0.6558780715202539, -0.04200263503409524,
	0.16653861138229148, -0.04219773455554433, -0.009621971527876973, 0.0072189432466631,
	-0.0011651675918590652, -0.00021524167411495098, 0.0001280502823881162, -2.013485478078824e-05,
	-1.2504934821426706e-06, 1.133027231981696e-06, -2.056338416977607e-07, 6.116095104481416e-09,
	5.002007644469223e-09, -1.18127457048702e-09, 1.0434267116911005e-10, 7.782263439905071e-12,
	-3.696805618642206e-12, 5.100370287454476e-13,
}

// bernoulli lists B_2, B_4 and so on.
var bernoulli = []float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510}

// stirlingFrom is where the asymptotic series of Γ is accurate.
const stirlingFrom = 12

// gamma uses Γ(x) Γ(-x) = -π/(x sin(π x)) for negative x.
func (t *tape) gamma(x value) value {
	size := t.abs(x)
	positive := t.choose(t.less(size, t.num(stirlingFrom)), t.smallGamma(size), t.stirling(size))
	sin, _ := t.sinCosPi(x)
	reflected := t.div(t.div(t.num(math.Pi), sin), t.mul(size, positive))
	reflected = t.nanWhere(t.equal(t.floor(x), x), reflected)
	return t.choose(t.less(x, t.num(-0.5)), reflected, t.choose(t.less(x, t.num(0.5)), t.tinyGamma(x), positive))
}

// tinyGamma is Γ(x) for |x| <= 1/2.
func (t *tape) tinyGamma(x value) value {
	return t.div(t.num(1), t.mul(x, t.polynomial(x, inverseGammaSeries)))
}

// smallGamma steps down from 1/2 <= x < stirlingFrom by Γ(x) = (x - 1) Γ(x - 1), so factorials are exact.
func (t *tape) smallGamma(x value) value {
	product := t.num(1)
	for i := 1.0; i < stirlingFrom; i++ {
		factor := t.sub(x, t.num(i))
		product = t.choose(t.less(factor, t.num(0.5)), product, t.mul(product, factor))
	}
	f := t.sub(x, t.floor(t.add(x, t.num(0.5))))
	return t.div(product, t.polynomial(f, inverseGammaSeries))
}

// stirling is DLMF 5.11.1, with the power in two factors against overflow.
func (t *tape) stirling(x value) value {
	x = t.atMost(x, 200)
	inverse := t.div(t.num(1), x)
	terms := series(len(bernoulli), func(i int) float64 { return bernoulli[i] / float64((2*i+2)*(2*i+1)) })
	correction := t.exp(t.mul(inverse, t.polynomial(t.mul(inverse, inverse), terms)))
	root := t.positivePower(x, t.mulSub(x, t.num(0.5), t.num(0.25)))
	scale := t.mul(t.num(math.Sqrt2*math.SqrtPi), correction)
	return t.mul(t.mul(t.mul(root, t.exp(t.neg(x))), scale), root)
}

// polygamma reflects a negative x by DLMF 5.15.6: ψ_k(x) = (-1)^k ψ_k(1 - x) - π (d/dx)^k cot(π x).
func (t *tape) polygamma(order int, x value) value {
	negative := t.emit(opLessEqual, x, t.num(0))
	direct := t.positivePolygamma(order, t.choose(negative, t.sub(t.num(1), x), x))
	sin, cos := t.sinCosPi(x)
	pole := t.mul(t.polynomial(t.div(cos, sin), cotangentDerivative(order)), t.integerPower(t.num(math.Pi), order+1))
	reflected := t.nanWhere(t.equal(t.floor(x), x), t.mulSub(t.num(alternating(order)), direct, pole))
	return t.choose(negative, reflected, direct)
}

// cotangentDerivative returns that derivative of cot as a polynomial in cot, from cot' = -1 - cot^2.
func cotangentDerivative(order int) []float64 {
	p := []float64{0, 1}
	for range order {
		next := make([]float64, len(p)+1)
		for i := 1; i < len(p); i++ {
			term := float64(float64(i) * p[i])
			next[i-1] -= term
			next[i+1] -= term
		}
		p = next
	}
	return p
}

// positivePolygamma shifts x up by the recurrence, then sums the asymptotic series (DLMF 5.11.2, 5.15.8).
func (t *tape) positivePolygamma(order int, x value) value {
	shift := stirlingFrom + order
	inverse := func(offset int) value { return t.div(t.num(1), t.add(x, t.num(float64(offset)))) }
	// The sum is (-1)^(k+1) ψ_k(x)/k!.
	terms := series(len(bernoulli), func(i int) float64 {
		weight := bernoulli[i] / float64(2*i+2)
		for j := 1; j <= 2*i+1; j++ {
			weight *= float64(order+j) / float64(j)
		}
		return weight
	})
	far := inverse(shift)
	sum := t.mulAdd(far, t.polynomial(t.mul(far, far), terms), t.num(0.5))
	sum = t.mul(sum, t.integerPower(far, order+1))
	if order == 0 {
		sum = t.sub(sum, t.log(t.add(x, t.num(float64(shift)))))
	} else {
		sum = t.mulAdd(t.integerPower(far, order), t.num(1/float64(order)), sum)
	}
	for offset := shift - 1; offset >= 0; offset-- {
		sum = t.add(sum, t.integerPower(inverse(offset), order+1))
	}
	return t.mul(sum, t.num(-alternating(order)*factorial(order)))
}

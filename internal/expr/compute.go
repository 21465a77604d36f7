package expr

import "math"

// Compute applies one operation to numbers, and so defines what each means. Unused arguments are
// ignored; order is that of a polygamma or exprel.
func Compute(op Op, order int, a, b, c float64) float64 {
	switch op {
	case OpPi:
		return math.Pi
	case OpNeg:
		return -a
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpPow:
		return math.Pow(a, b)
	case OpMin:
		return min(a, b)
	case OpMax:
		return max(a, b)
	case OpMod:
		return a - float64(b*math.Floor(a/b))
	case OpPolygamma:
		return polygamma(order, a)
	case OpExprel:
		return exprel(order, a)
	case OpIf:
		if a != 0 {
			return b
		}
		return c
	}
	if !op.IsLogical() {
		return elementary[op](a)
	}
	if decide(op, a, b) {
		return 1
	}
	return 0
}

var elementary = [...]func(float64) float64{
	OpExp: math.Exp, OpLog: math.Log, OpLog10: math.Log10, OpSqrt: math.Sqrt,
	OpSin: math.Sin, OpCos: math.Cos, OpTan: math.Tan, OpAtan: math.Atan,
	OpSinh: math.Sinh, OpCosh: math.Cosh, OpTanh: math.Tanh,
	OpAbs: math.Abs, OpFloor: math.Floor, OpGamma: math.Gamma,
}

func decide(op Op, a, b float64) bool {
	switch op {
	case OpLt:
		return a < b
	case OpLe:
		return a <= b
	case OpGt:
		return a > b
	case OpGe:
		return a >= b
	case OpEq:
		return a == b
	case OpNe:
		return a != b
	case OpAnd:
		return a != 0 && b != 0
	case OpOr:
		return a != 0 || b != 0
	}
	return a == 0
}

// exprel is E_k(x), the integral of s^k exp(s x) over 0 < s < 1.
func exprel(k int, x float64) float64 {
	switch {
	case x == 0:
		return 1 / float64(k+1)
	case math.IsInf(x, 1):
		return x
	case k == 0:
		return math.Expm1(x) / x
	case !(math.Abs(x) < float64(2*k+2)):
		// E_k = (exp(x) - k E_(k-1))/x damps errors once |x| > k.
		return (math.Exp(x) - float64(k)*exprel(k-1, x)) / x
	}
	// Both series have positive terms: sum x^j/(j! (j+k+1)), and exp(x) sum (-x)^j k!/(j+k+1)!.
	sum, term := 0.0, 1.0
	for j := 0.0; term > 1e-18*sum; j++ {
		if x > 0 {
			sum += term / (j + float64(k) + 1)
			term *= x / (j + 1)
		} else {
			term /= j + float64(k) + 1
			sum += term
			term *= -x
		}
	}
	return sum * math.Exp(min(x, 0))
}

// polygamma shifts x past 20 by the recurrence, then sums the asymptotic series (DLMF 5.11.2, 5.15.8).
func polygamma(k int, x float64) float64 {
	if !(x > -1e5) || (x <= 0 && x == math.Floor(x)) {
		return math.NaN()
	}
	order := float64(k)
	factorial := math.Gamma(order + 1)
	sum := 0.0
	for ; x < 20+order; x++ {
		sum += factorial / math.Pow(x, order+1)
	}
	if k == 0 {
		sum -= math.Log(x)
	} else {
		sum += factorial / order / math.Pow(x, order)
	}
	sum += factorial / 2 / math.Pow(x, order+1)
	for i, bernoulli := range [...]float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6} {
		twice := float64(2*i + 2)
		sum += bernoulli * math.Gamma(twice+order) / math.Gamma(twice+1) / math.Pow(x, twice+order)
	}
	if k%2 == 0 {
		return -sum
	}
	return sum
}

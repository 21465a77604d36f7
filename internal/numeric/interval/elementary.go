package interval

import (
	"math"
	"math/big"
	"sync"
)

// rising applies an increasing function to each end of x.
func rising(x Interval, f func(Interval) Interval) Interval {
	if !x.Defined() {
		return x
	}
	return Hull(f(span(x.lo, x.lo)), f(span(x.hi, x.hi)))
}

// scaled returns x * 2^k.
func (x Interval) scaled(k int) Interval {
	if !x.Defined() {
		return x
	}
	return span(down().SetMantExp(x.lo, k), up().SetMantExp(x.hi, k))
}

// series sums the terms that next makes, each from the one before and its own index. They must come
// to shrink by half or faster, so that the last one bounds the remainder.
func series(first Interval, next func(term Interval, k int) Interval) Interval {
	sum, term := first, first
	for k := 1; term.Defined() && !term.IsZero() && term.Log2() > max(first.Log2()-precision, 1-maxExponent); k++ {
		term = next(term, k)
		sum = sum.Add(term)
	}
	return sum.Widen(term)
}

// Sqrt returns the square root, undefined if x may be negative.
func (x Interval) Sqrt() Interval {
	if !x.Defined() || x.lo.Sign() < 0 {
		return Interval{}
	}
	if x.exact != nil {
		root := new(big.Rat).SetFrac(new(big.Int).Sqrt(x.exact.Num()), new(big.Int).Sqrt(x.exact.Denom()))
		if new(big.Rat).Mul(root, root).Cmp(x.exact) == 0 {
			return Rat(root)
		}
	}
	// big.Float does not promise to round a square root in the direction asked.
	root := span(down().Sqrt(x.lo), up().Sqrt(x.hi))
	slack := Int(1).Widen(Int(1).scaled(4 - precision))
	return root.Mul(slack)
}

// Exp returns e^x.
func (x Interval) Exp() Interval {
	if x.IsZero() {
		return Int(1)
	}
	return rising(x, func(x Interval) Interval {
		if x.Float() < -maxExponent {
			return Hull(Int(0), Int(1).scaled(-maxExponent))
		}
		halvings := max(x.Log2()+16, 0)
		small := x.scaled(-halvings)
		y := series(Int(1), func(term Interval, k int) Interval { return term.Mul(small).Div(Int(k)) })
		for i := 0; i < halvings && y.Defined(); i++ {
			y = y.Square()
		}
		return y
	})
}

// oddSeries sums z^(2k+1) sign^k/(2k+1): atanh for sign 1 and atan for sign -1. It needs |z| < 0.7.
func oddSeries(z Interval, sign int) Interval {
	ratio := z.Square().Mul(Int(sign))
	return series(z, func(term Interval, k int) Interval {
		return term.Mul(ratio).Mul(Int(2*k - 1)).Div(Int(2*k + 1))
	})
}

var (
	ln2 = sync.OnceValue(func() Interval { return oddSeries(Int(1).Div(Int(3)), 1).scaled(1) })

	// Pi encloses π.
	Pi = sync.OnceValue(func() Interval { return Int(1).Atan().scaled(2) })
)

// Log returns the natural logarithm, undefined unless x is positive.
func (x Interval) Log() Interval {
	switch {
	case x.Sign() <= 0:
		return Interval{}
	case x.Sub(Int(1)).IsZero():
		return Int(0)
	}
	return rising(x, func(x Interval) Interval {
		mantissa := x.scaled(-x.Log2())
		z := mantissa.Sub(Int(1)).Div(mantissa.Add(Int(1)))
		return oddSeries(z, 1).scaled(1).Add(ln2().Mul(Int(x.Log2())))
	})
}

// Atan returns the inverse tangent.
func (x Interval) Atan() Interval {
	return rising(x, func(x Interval) Interval {
		const halvings = 3 // tan(a/2) = tan a/(1 + sqrt(1 + tan² a))
		for range halvings {
			x = x.Div(Int(1).Add(Int(1).Add(x.Square()).Sqrt()))
		}
		return oddSeries(x, -1).scaled(halvings)
	})
}

// Sin returns the sine.
func (x Interval) Sin() Interval {
	if !x.Defined() || x.IsZero() {
		return x
	}
	if x.Log2() > precision/2 {
		return Hull(Int(-1), Int(1))
	}
	turn := Pi().scaled(1)
	reduced := x.Sub(x.Div(turn).Mid().Floor().Mul(turn))
	centre := reduced.Mid()
	ratio := centre.Square().Neg()
	y := series(centre, func(term Interval, k int) Interval { return term.Mul(ratio).Div(Int(2 * k * (2*k + 1))) })
	return y.Widen(reduced.Sub(centre)) // the slope is at most 1
}

// Cos returns the cosine.
func (x Interval) Cos() Interval {
	if x.IsZero() {
		return Int(1)
	}
	return x.Add(Pi().scaled(-1)).Sin()
}

// Pow returns x^y. A negative x needs a whole y.
func (x Interval) Pow(y Interval) Interval {
	if y.exact != nil && y.exact.IsInt() && y.exact.Num().BitLen() < 31 {
		return x.powInt(int(y.exact.Num().Int64()))
	}
	if x.IsZero() && y.Sign() > 0 {
		return x
	}
	return x.Log().Mul(y).Exp()
}

func (x Interval) powInt(k int) Interval {
	switch {
	case !x.Defined():
		return x
	case k < 0:
		return Int(1).Div(x.powInt(-k))
	case k == 0:
		return Int(1)
	case k%2 == 1:
		return x.Mul(x.powInt(k - 1))
	}
	return x.powInt(k / 2).Square()
}

// exprel is the derivative of that order of (e^x - 1)/x, an increasing function.
func (x Interval) exprel(order int) Interval {
	return rising(x, func(x Interval) Interval {
		if x.Log2() < 0 || x.IsZero() {
			return series(Int(1).Div(Int(order+1)), func(term Interval, k int) Interval {
				return term.Mul(x).Mul(Int(k + order)).Div(Int(k * (k + order + 1)))
			})
		}
		power := x.Exp()
		y := power.Sub(Int(1)).Div(x)
		for k := 1; k <= order; k++ {
			y = power.Sub(y.Mul(Int(k))).Div(x)
		}
		return y
	})
}

// approximate encloses a function that is known only in float64, from its values just outside x.
func (x Interval) approximate(f func(float64) float64) Interval {
	centre := x.Float()
	reach := x.Width() + 1e-15*math.Abs(centre)
	if !(reach <= 1e-6*math.Abs(centre)) {
		return Interval{}
	}
	y := f(centre)
	return Around(y, math.Abs(f(centre+reach)-y)+math.Abs(f(centre-reach)-y)+1e-13*math.Abs(y))
}

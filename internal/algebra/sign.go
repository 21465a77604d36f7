package algebra

import (
	"math"
	"math/big"

	"github.com/epidyn/epidyn/internal/expr"
)

// Bounds is the interval in which a variable lies. Its ends may be infinite, and are read as decimals.
type Bounds struct {
	Lo, Hi         float64
	OpenLo, OpenHi bool
}

// Real is the bounds of a variable about which nothing is assumed.
var Real = Bounds{Lo: math.Inf(-1), Hi: math.Inf(1)}

// Assume confines a symbol to an interval. Call it before reading expressions, since abs, min, max and
// comparisons are resolved where signs are known.
func (r *Ring) Assume(symbol expr.Expr, bounds Bounds) {
	r.symbol(symbol).bounds = bounds
	for _, f := range r.factors {
		f.sign = nil
	}
}

// Sign is what is proved of a value throughout the assumed bounds, wherever it is defined.
type Sign int8

// The signs.
const (
	Unknown Sign = iota
	Zero
	Positive
	NonNegative
	Negative
	NonPositive
)

// Direction is 1 for Positive and NonNegative, -1 for Negative and NonPositive, and else 0.
func (s Sign) Direction() int {
	return [...]int{Positive: 1, NonNegative: 1, Negative: -1, NonPositive: -1}[s]
}

// Strict reports whether s is Positive or Negative.
func (s Sign) Strict() bool { return s == Positive || s == Negative }

func makeSign(direction int, strict bool) Sign {
	switch {
	case direction == 0:
		return Unknown
	case direction > 0 && strict:
		return Positive
	case direction > 0:
		return NonNegative
	case strict:
		return Negative
	}
	return NonPositive
}

// Sign proves the sign of f from its terms: each factor is a square, or has terms of one sign once
// every variable is measured from the ends of its interval.
func (f Frac) Sign() Sign {
	if f.IsZero() {
		return Zero
	}
	direction, strict := f.coef.Sign(), true
	for _, p := range f.powers {
		sign := f.ring.factorSign(p.factor)
		if p.exponent%2 != 0 {
			direction *= sign.Direction()
		}
		strict = strict && (sign.Strict() || p.exponent < 0)
	}
	return makeSign(direction, strict)
}

// Essential returns the product of the factors of f whose sign is not proved, once each and with the
// sign of the rest. It has the sign of f wherever f is neither zero nor undefined.
func (f Frac) Essential() Frac {
	direction := f.coef.Sign()
	var open []power
	for _, p := range f.powers {
		if p.exponent%2 == 0 {
			continue
		}
		if known := f.ring.factorSign(p.factor).Direction(); known != 0 {
			direction *= known
		} else {
			open = append(open, power{p.factor, 1})
		}
	}
	return Frac{f.ring, big.NewRat(int64(direction), 1), open}
}

func (r *Ring) factorSign(f *factor) Sign {
	if f.sign == nil {
		sign := r.signByTerms(f.poly)
		if !sign.Strict() {
			if shifted := r.signWithinBounds(f.poly, 0); shifted != Unknown {
				sign = shifted
			}
		}
		f.sign = &sign
	}
	return *f.sign
}

func (b Bounds) sign() Sign {
	switch {
	case b.Lo >= 0:
		return makeSign(1, b.Lo > 0 || b.OpenLo)
	case b.Hi <= 0:
		return makeSign(-1, b.Hi < 0 || b.OpenHi)
	}
	return Unknown
}

// plain reports whether the sign says all there is to say about b.
func (b Bounds) plain() bool {
	return (b.Lo == 0 || math.IsInf(b.Lo, 0)) && (b.Hi == 0 || math.IsInf(b.Hi, 0))
}

// signByTerms returns the sign that all terms of a non-zero p share.
func (r *Ring) signByTerms(p poly) Sign {
	r.Spend(len(p))
	shared, strict := 0, false
	for _, t := range p {
		direction, nonZero := t.coef.Sign(), true
		for v, degree := range t.mono.powers {
			bounds := r.variables[v].bounds
			if degree%2 == 1 {
				direction *= bounds.sign().Direction()
			}
			nonZero = nonZero && bounds.sign().Strict()
		}
		if direction == 0 || direction == -shared {
			return Unknown
		}
		shared, strict = direction, strict || nonZero
	}
	return makeSign(shared, strict)
}

// signWithinBounds rewrites p in the distances of each variable, from the given index on, to the ends
// of its interval. With two ends the coefficients are Bernstein's, and the first and the last are the
// values at the ends.
func (r *Ring) signWithinBounds(p poly, from int) Sign {
	if len(p) == 0 {
		return Zero
	}
	for v := range p.degrees().powers {
		bounds := r.variables[v].bounds
		if v < from || bounds.plain() {
			continue
		}
		coefs := r.distanceCoefficients(p, v, bounds)
		signs := make([]Sign, len(coefs))
		shared, strict := 0, false
		for k, coef := range coefs {
			signs[k] = r.signWithinBounds(coef, v+1)
			if signs[k] == Zero {
				continue
			}
			if signs[k] == Unknown || signs[k].Direction() == -shared {
				return Unknown
			}
			shared, strict = signs[k].Direction(), strict || signs[k].Strict()
		}
		strict = strict && (bounds.OpenLo || math.IsInf(bounds.Lo, 0) || signs[0].Strict())
		strict = strict && (bounds.OpenHi || math.IsInf(bounds.Hi, 0) || signs[len(signs)-1].Strict())
		return makeSign(shared, strict)
	}
	return r.signByTerms(p)
}

// distanceCoefficients substitutes v = (lo + hi t)/(1 + t) and lists the numerator's coefficients in t,
// which runs over the positive numbers. Each end is a ratio of integers, and infinity is 1/0.
func (r *Ring) distanceCoefficients(p poly, v int, bounds Bounds) []poly {
	loNum, loDen := projective(bounds.Lo)
	hiNum, hiDen := projective(bounds.Hi)
	t := term{single(v, 1), bigOne}
	above := r.add(constant(loNum), r.scale(constant(hiNum), t))
	below := r.add(constant(loDen), r.scale(constant(hiDen), t))
	coefs := r.coefficients(p, v)
	var total poly
	for k, coef := range coefs {
		total = r.add(total, r.mul(coef, r.mul(r.pow(above, k), r.pow(below, len(coefs)-1-k))))
	}
	shifted := make([]poly, len(coefs))
	copy(shifted, r.coefficients(total, v))
	return shifted
}

func projective(x float64) (num, den *big.Int) {
	exact, ok := expr.Num(x).Rat()
	if !ok {
		return big.NewInt(int64(math.Copysign(1, x))), new(big.Int)
	}
	return exact.Num(), exact.Denom()
}

func boundsOfSign(sign Sign) Bounds {
	switch sign.Direction() {
	case 1:
		return Bounds{Hi: math.Inf(1), OpenLo: sign.Strict()}
	case -1:
		return Bounds{Lo: math.Inf(-1), OpenHi: sign.Strict()}
	}
	return Real
}

// boundsOfCall is what is known of an opaque term from the signs of its arguments.
func boundsOfCall(op expr.Op, args []Frac) Bounds {
	if op == expr.OpPi {
		return Bounds{Lo: 3.14159, Hi: 3.1416}
	}
	sign := args[0].Sign()
	switch op {
	case expr.OpExp:
		return boundsOfExp(sign)
	case expr.OpLog, expr.OpLog10:
		return boundsOfSign(args[0].Sub(args[0].ring.Int(1)).Sign())
	case expr.OpSin, expr.OpCos:
		return Bounds{Lo: -1, Hi: 1}
	case expr.OpSinh, expr.OpTanh, expr.OpAtan:
		return boundsOfSign(sign)
	case expr.OpCosh:
		return Bounds{Lo: 1, Hi: math.Inf(1)}
	case expr.OpAbs:
		return boundsOfSign(NonNegative)
	case expr.OpPow, expr.OpGamma:
		if sign.Direction() > 0 {
			return boundsOfSign(sign)
		}
	case expr.OpMin, expr.OpMax:
		a, b := boundsOfSign(sign), boundsOfSign(args[1].Sign())
		if op == expr.OpMin {
			return Bounds{Lo: min(a.Lo, b.Lo), Hi: min(a.Hi, b.Hi), OpenLo: a.OpenLo && b.OpenLo}
		}
		return Bounds{Lo: max(a.Lo, b.Lo), Hi: max(a.Hi, b.Hi), OpenLo: a.OpenLo || b.OpenLo}
	}
	if op.IsLogical() {
		return Bounds{Lo: 0, Hi: 1}
	}
	return Real
}

func boundsOfExp(exponent Sign) Bounds {
	switch exponent.Direction() {
	case 1:
		return Bounds{Lo: 1, Hi: math.Inf(1), OpenLo: exponent.Strict()}
	case -1:
		return Bounds{Lo: 0, Hi: 1, OpenLo: true, OpenHi: exponent.Strict()}
	}
	return boundsOfSign(Positive)
}

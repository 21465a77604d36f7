package continuation

import "math"

// Root finds where f changes sign between a and b, given its values there, by Chandrupatla's
// mixture of bisection and inverse quadratic interpolation. The tolerance is absolute; 0 asks for
// full precision. The result is NaN if the signs agree or f gives NaN.
func Root(f func(float64) float64, a, b, fa, fb, tolerance float64) float64 {
	switch {
	case fa == 0:
		return a
	case fb == 0:
		return b
	case math.IsNaN(fa) || math.IsNaN(fb) || (fa < 0) == (fb < 0):
		return math.NaN()
	}
	share := 0.5
	for range 200 {
		x := a + share*(b-a)
		fx := f(x)
		if math.IsNaN(fx) {
			return fx
		}
		// a is the newest point, b brackets the root with it, and c is the point just dropped.
		c, fc := a, fa
		if (fx < 0) != (fa < 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		least := (tolerance + 0x1p-52*math.Abs(a)) / math.Abs(b-a)
		if fa == 0 || least > 0.5 {
			break
		}
		share = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			share = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		share = min(max(share, least), 1-least)
	}
	if math.Abs(fb) < math.Abs(fa) {
		return b
	}
	return a
}

// Dip seeks a point between a and b at which f is negative, by golden-section search for its
// minimum. It returns the lowest point that it met, and the value there.
func Dip(f func(float64) float64, a, b float64) (x, fx float64) {
	const golden = 0.3819660112501051
	x = a + golden*(b-a)
	fx = f(x)
	for i := 0; i < 28 && !(fx < 0); i++ {
		if math.Abs(b-x) < math.Abs(a-x) {
			a, b = b, a
		}
		y := x + golden*(b-x)
		if fy := f(y); fy < fx {
			a, x, fx = x, y, fy
		} else {
			b = y
		}
	}
	return x, fx
}

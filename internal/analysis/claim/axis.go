package claim

import (
	"cmp"
	"math"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// axis spreads positions from -1 to 1 over the admissible values of one variable, with 0 at its
// typical value. Equal steps are equal factors in the distance to each finite end of the range.
type axis struct {
	lo, centre, hi float64 // on the scale that link maps to values
	link           func(expr.Expr) expr.Expr
}

// newAxis reaches that many orders of magnitude to each side of the typical value.
func newAxis(admissible model.Range, typical, decades float64) axis {
	reach := decades * math.Ln10
	lo, hi := admissible.Lo, admissible.Hi
	switch below, above := !math.IsInf(lo, 0), !math.IsInf(hi, 0); {
	case below && above:
		centre := math.Log((typical - lo) / (hi - typical))
		if math.IsNaN(centre) || math.IsInf(centre, 0) {
			centre = 0
		}
		return axis{min(centre, 0) - reach, centre, max(centre, 0) + reach, func(u expr.Expr) expr.Expr {
			return expr.Add(expr.Num(lo), expr.Div(expr.Num(hi-lo), expr.Add(expr.One, expr.Exp(expr.Neg(u)))))
		}}
	case below:
		return halfLine(lo, cmp.Or(max(typical-lo, 0), math.Abs(lo), 1), reach)
	case above:
		return halfLine(hi, -cmp.Or(max(hi-typical, 0), math.Abs(hi), 1), reach)
	}
	// The whole line is linear near 0 and logarithmic beyond a hundredth of the typical size.
	unit := cmp.Or(math.Abs(typical), 1) / 100
	end := math.Asinh(100) + reach
	return axis{-end, math.Asinh(typical / unit), end, func(u expr.Expr) expr.Expr {
		return expr.Mul(expr.Num(unit), expr.Apply(expr.OpSinh, u))
	}}
}

func halfLine(end, distance, reach float64) axis {
	return axis{-reach, 0, reach, func(u expr.Expr) expr.Expr {
		return expr.Add(expr.Num(end), expr.Mul(expr.Num(distance), expr.Exp(u)))
	}}
}

// value clamps the position to the ends of the axis.
func (a axis) value(position expr.Expr) expr.Expr {
	clamped := expr.Max(expr.Int(-1), expr.Min(position, expr.One))
	side := expr.If(expr.Lt(position, expr.Zero), expr.Num(a.centre-a.lo), expr.Num(a.hi-a.centre))
	return a.link(expr.Add(expr.Num(a.centre), expr.Mul(clamped, side)))
}

func (a axis) ends() (lo, hi float64) {
	first, last := a.value(expr.Int(-1)).Value(nil), a.value(expr.One).Value(nil)
	return min(first, last), max(first, last)
}

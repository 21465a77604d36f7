package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Free names a parameter, or a state for its start value, with bounds if Lo < Hi. An infinite bound is the model's.
type Free struct {
	Name   string
	Lo, Hi float64
}

// scale maps a value to the coordinate in which it is searched: log(v/Size) for what cannot be
// negative, else asinh(v/Size), which is linear near 0 and logarithmic far from it.
type scale struct {
	logarithmic bool
	size        float64
}

func (s scale) value(x float64) float64 {
	if s.logarithmic {
		return s.size * math.Exp(x)
	}
	return s.size * math.Sinh(x)
}

// slope is dv/dx at a value.
func (s scale) slope(v float64) float64 {
	if s.logarithmic {
		return v
	}
	return math.Hypot(v, s.size)
}

func (s scale) coordinate(v float64) float64 {
	if s.logarithmic {
		return math.Log(v / s.size)
	}
	return math.Asinh(v / s.size)
}

// reach is the greatest distance of a coordinate from the guess: a factor of 10^26.
const reach = 60

// unknown is a parameter being fitted.
type unknown struct {
	scale
	name    string
	param   int // index into the fitted model's parameters
	isStart bool
	guess   float64
	lo, hi  float64
}

// bounds are those of the coordinate.
func (u unknown) bounds() (lo, hi float64) {
	return max(u.coordinate(u.lo), -reach), min(u.coordinate(u.hi), reach)
}

// at returns the value at a coordinate, kept in range against rounding.
func (u unknown) at(x float64) float64 { return min(max(u.value(x), u.lo), u.hi) }

// withUnknowns resolves the free names. A free start value becomes a parameter of the model returned.
func withUnknowns(m *model.Model, free []Free) (*model.Model, []unknown, error) {
	if len(free) == 0 {
		return nil, nil, fault.Input("name what to fit, as in --free beta,gamma")
	}
	typed := m
	var unknowns []unknown
	for _, f := range free {
		u := unknown{name: canonicalName(f.Name)}
		if slices.ContainsFunc(unknowns, func(other unknown) bool { return other.name == u.name }) {
			return nil, nil, fault.Input("--free names %s twice", u.name)
		}
		if u.param = m.ParamIndex(u.name); u.param < 0 {
			state := m.StateIndex(u.name)
			if state < 0 {
				return nil, nil, unknownName(typed, u.name)
			}
			u.param, u.isStart, m = len(m.Params), true, m.WithStartParam(state)
		}
		if err := u.settleRange(m.Params[u.param], f); err != nil {
			return nil, nil, err
		}
		unknowns = append(unknowns, u)
	}
	return m, unknowns, nil
}

// canonicalName also reads I(0) as I.
func canonicalName(name string) string {
	if tree, err := syntax.ParseExpr("--free", name); err == nil && tree.Kind == syntax.Call && len(tree.Args) == 1 && tree.Args[0].Text == "0" {
		return tree.Text
	}
	return syntax.Canonical(name)
}

func unknownName(m *model.Model, name string) error {
	names := slices.Concat(m.ParamNames(), m.StateNames())
	if near := syntax.Nearest(name, names); near != "" {
		return fault.Input("--free: the model has no parameter or state %q; did you mean %s?", name, near)
	}
	return fault.Input("--free: the model has no parameter or state %q; it has %s", name, listNames(names))
}

// settleRange takes the bounds from the flag, else from the model, and moves the guess inside them.
func (u *unknown) settleRange(param model.Param, f Free) error {
	u.lo, u.hi, u.guess = param.Range.Lo, param.Range.Hi, param.Value
	switch {
	case f.Lo < f.Hi && param.Range.Declared:
		u.lo, u.hi = max(u.lo, f.Lo), min(u.hi, f.Hi)
	case f.Lo < f.Hi:
		if u.hi = f.Hi; !math.IsInf(f.Lo, 0) {
			u.lo = f.Lo
		}
	case f.Lo != 0 || f.Hi != 0:
		return fault.Input("the bounds of %s must have the lower end first, not %v..%v", u.name, f.Lo, f.Hi)
	case u.guess < u.lo: // --set has left the default range
		u.lo = math.Inf(-1)
	}
	if !(u.lo < u.hi) {
		return fault.Input("%s has no room to vary in its range %v..%v", u.name, param.Range.Lo, param.Range.Hi)
	}
	u.guess = min(max(u.guess, u.lo), u.hi)
	u.scale = scale{logarithmic: u.lo >= 0, size: math.Abs(u.guess)}
	switch {
	case u.size > 0:
	case u.logarithmic: // a logarithm cannot start from 0
		u.size = min(u.hi, 1) / 100
		u.guess = u.size
	default:
		u.size = min((u.hi-u.lo)/4, 1)
	}
	return nil
}

func boxOf(unknowns []unknown) leastsquares.Box {
	box := leastsquares.Box{Lo: make([]float64, len(unknowns)), Hi: make([]float64, len(unknowns))}
	for i, u := range unknowns {
		box.Lo[i], box.Hi[i] = u.bounds()
	}
	return box
}

// draw returns a coordinate about spread from centre, or now and then anywhere in a finite range.
func (u unknown) draw(random *rand.Rand, centre, spread float64) float64 {
	lo, hi := u.bounds()
	x := centre + spread*random.NormFloat64()
	outside := x < lo || x > hi
	if !math.IsInf(u.hi-u.lo, 0) && (outside || random.IntN(4) == 0) {
		x = u.coordinate(u.lo + (u.hi-u.lo)*random.Float64())
	} else if outside {
		x = 2*centre - x
	}
	return min(max(x, lo), hi)
}

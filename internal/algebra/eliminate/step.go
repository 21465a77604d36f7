package eliminate

import (
	"errors"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// next takes the safest step that applies. It returns nil if none does, and an empty list of cases if
// the system has no solution.
func (s System) next(r *algebra.Ring) []System {
	if cases := s.splitSameSign(); cases != nil {
		return cases
	}
	best, ok := s.bestPivot()
	if ok && best.class == twoUnknowns {
		return s.eliminate(r, best)
	}
	if cases := s.splitProduct(); cases != nil {
		return cases
	}
	if ok {
		return s.eliminate(r, best)
	}
	if cases := s.invertFunction(r); cases != nil {
		return cases
	}
	return s.mergeUnivariate()
}

// splitSameSign uses that terms of one sign add up to zero only if each is zero.
func (s System) splitSameSign() []System {
	for i, f := range s.Equations {
		if _, powers := f.Factors(); len(powers) > 1 || f.Sign() == algebra.Unknown {
			continue
		}
		terms := f.Collect(s.Unknowns...)
		differs := func(t algebra.Frac) bool { return t.Sign().Direction() != f.Sign().Direction() }
		if len(terms) > 1 && !slices.ContainsFunc(terms, differs) {
			return []System{s.replace(i, terms...)}
		}
	}
	return nil
}

// splitProduct makes a case of each factor of an equation, in which the factors before it are not zero.
func (s System) splitProduct() []System {
	for i, f := range s.Equations {
		factors := s.liveFactors(f, nil)
		if len(factors) < 2 {
			continue
		}
		slices.SortStableFunc(factors, func(a, b algebra.Frac) int { return a.Size() - b.Size() })
		cases := make([]System, len(factors))
		for k, factor := range factors {
			cases[k] = s.replace(i, factor).assuming(factors[:k]...)
		}
		return cases
	}
	return nil
}

// pivot is an equation a x + b = 0.
type pivot struct {
	equation int
	unknown  expr.Expr
	a        algebra.Frac
	class    int
}

// The classes of pivots, from the best.
const (
	twoUnknowns = iota // linear, in two unknowns at most
	linear
	constantCoefficient
	signedCoefficient
	anyCoefficient
)

func (s System) bestPivot() (best pivot, ok bool) {
	var bestScore []int
	for i, f := range s.Equations {
		if _, powers := f.Factors(); len(powers) > 1 {
			continue
		}
		unknowns := s.unknownsIn(f)
		pivots := s.pivotsOf(i, unknowns)
		for _, p := range pivots {
			if s.Strategy == LinearOnly && p.class > linear {
				continue
			}
			rank := slices.Index(s.Unknowns, p.unknown)
			isLast := 0
			if rank == len(s.Unknowns)-1 && len(unknowns) > 1 {
				isLast = 1
			}
			mayBeNegative := 0
			if s.Strategy == Positive && len(unknowns) > 1 && f.Coefficient(p.unknown, 0).Div(p.a).Sign().Direction() >= 0 {
				mayBeNegative, p.class = 1, max(p.class, linear)
			}
			score := []int{isLast, mayBeNegative, p.class, len(unknowns), rank, f.Size()}
			if !ok || slices.Compare(score, bestScore) < 0 {
				best, bestScore, ok = p, score, true
			}
		}
	}
	return best, ok
}

func (s System) pivotsOf(i int, unknowns []expr.Expr) []pivot {
	f := s.Equations[i]
	var pivots []pivot
	constants := 0
	for _, x := range unknowns {
		if f.Degree(x) != 1 {
			continue
		}
		p := pivot{equation: i, unknown: x, a: f.Coefficient(x, 1), class: anyCoefficient}
		switch {
		case !p.a.Holds(unknowns...):
			p.class = constantCoefficient
			constants++
		case p.a.Sign() != algebra.Unknown:
			p.class = signedCoefficient
		}
		pivots = append(pivots, p)
	}
	for k := 0; constants == len(unknowns) && k < len(pivots); k++ {
		if pivots[k].class = linear; len(unknowns) <= 2 {
			pivots[k].class = twoUnknowns
		}
	}
	return pivots
}

// eliminate solves a x + b = 0: either a is not zero and x = -b/a, or a and b both vanish.
func (s System) eliminate(r *algebra.Ring, p pivot) []System {
	b := s.Equations[p.equation].Coefficient(p.unknown, 0)
	cases := []System{}
	if solved, ok := s.replace(p.equation).assuming(p.a).substitute(r, p.unknown, b.Div(p.a).Neg()); ok {
		cases = append(cases, solved)
	}
	if p.class > constantCoefficient {
		cases = append(cases, s.replace(p.equation, p.a, b))
	}
	return cases
}

// substitute eliminates x. ok is false if the value leaves x's bounds or makes a condition undefined.
func (s System) substitute(r *algebra.Ring, x expr.Expr, value algebra.Frac) (next System, ok bool) {
	if value.Sign() == algebra.Negative && r.From(x).Sign().Direction() > 0 {
		return s, false
	}
	next.Unknowns = slices.DeleteFunc(slices.Clone(s.Unknowns), func(y expr.Expr) bool { return y == x })
	next.Strategy = s.Strategy
	next.Steps = append(slices.Clip(s.Steps), Step{x, value})
	at := r.At(map[expr.Expr]algebra.Frac{x: value})
	err := r.Try(r.WorkLeft(), func() {
		for _, f := range s.NonZero {
			next.NonZero = append(next.NonZero, at.Eval(f))
		}
		if slices.ContainsFunc(next.NonZero, algebra.Frac.IsZero) {
			return
		}
		for _, f := range s.Equations {
			next.Equations = append(next.Equations, at.Eval(f))
		}
	})
	if err != nil && !errors.Is(err, algebra.ErrUndefined) {
		r.Fail(err)
	}
	return next, err == nil
}

// invertFunction solves an equation whose unknowns all stand in one exponential, logarithm or power.
func (s System) invertFunction(r *algebra.Ring) []System {
	for i, f := range s.Equations {
		holds := expr.Holds(s.Unknowns...)
		calls := slices.DeleteFunc(f.Variables(), func(v expr.Expr) bool { return !holds(v) })
		if len(calls) != 1 || f.Degree(calls[0]) != 1 {
			continue
		}
		value := f.Coefficient(calls[0], 0).Div(f.Coefficient(calls[0], 1)).Neg()
		if inner, target, ok := Invert(calls[0], value.Expr(), holds); ok {
			return []System{s.replace(i, r.From(inner).Sub(r.From(target)))}
		}
	}
	return nil
}

// Invert turns call = value into inner = target, where inner is the argument that holds an unknown.
func Invert(call, value expr.Expr, holds func(expr.Expr) bool) (inner, target expr.Expr, ok bool) {
	switch call.Op() {
	case expr.OpExp:
		if value.Op() == expr.OpDiv && value.Arg(0) == expr.One {
			return call.Arg(0), expr.Neg(expr.Log(value.Arg(1))), true
		}
		return call.Arg(0), expr.Log(value), true
	case expr.OpLog:
		return call.Arg(0), expr.Exp(value), true
	case expr.OpPow:
		base, exponent := call.Arg(0), call.Arg(1)
		if !holds(exponent) {
			return base, expr.Pow(value, expr.Div(expr.One, exponent)), true
		}
		return exponent, expr.Div(expr.Log(value), expr.Log(base)), !holds(base)
	}
	return inner, target, false
}

// mergeUnivariate replaces two polynomials in the same single unknown by their common factor.
func (s System) mergeUnivariate() []System {
	first := map[expr.Expr]int{}
	for i, f := range s.Equations {
		unknowns := s.unknownsIn(f)
		if len(unknowns) != 1 || f.Degree(unknowns[0]) < 0 {
			continue
		}
		if k, ok := first[unknowns[0]]; ok {
			return []System{s.replace(i, f.GCD(s.Equations[k])).replace(k)}
		}
		first[unknowns[0]] = i
	}
	return nil
}

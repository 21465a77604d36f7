package algebra

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// From reads an expression. Its sums are remembered, so that [Frac.Expr] writes them as they were typed.
func (r *Ring) From(e expr.Expr) Frac { return (&Point{ring: r, done: r.converted}).From(e) }

// Point gives values to some symbols or opaque terms.
type Point struct {
	ring     *Ring
	bound    []expr.Expr
	affected func(expr.Expr) bool
	done     map[expr.Expr]Frac
	factors  map[*factor]Frac
}

// At returns the point at which the given symbols or opaque terms have those values.
func (r *Ring) At(values map[expr.Expr]Frac) *Point {
	bound := slices.Collect(maps.Keys(values))
	done := make(map[expr.Expr]Frac, len(values))
	maps.Copy(done, values)
	return &Point{r, bound, expr.Holds(bound...), done, map[*factor]Frac{}}
}

// From reads an expression at the point.
func (pt *Point) From(e expr.Expr) Frac {
	if pt.affected != nil && !pt.affected(e) {
		return pt.ring.From(e)
	}
	f, ok := pt.done[e]
	if !ok {
		pt.ring.Spend(4)
		f = pt.convert(e)
		pt.done[e] = f
	}
	return f
}

func (pt *Point) convert(e expr.Expr) Frac {
	r := pt.ring
	switch e.Op() {
	case expr.OpConst:
		value, ok := e.Rat()
		if !ok {
			panic(abort{ErrUndefined})
		}
		return Frac{ring: r, coef: value}
	case expr.OpSymbol:
		return r.ofFactor(r.symbol(e).self)
	case expr.OpNeg:
		return pt.From(e.Arg(0)).Neg()
	case expr.OpAdd, expr.OpSub:
		return pt.convertSum(e)
	case expr.OpMul:
		return pt.From(e.Arg(0)).Mul(pt.From(e.Arg(1)))
	case expr.OpDiv:
		return pt.From(e.Arg(0)).Div(pt.From(e.Arg(1)))
	case expr.OpIf:
		if truth, ok := pt.From(e.Arg(0)).Constant(); ok && truth.Sign() != 0 {
			return pt.From(e.Arg(1))
		} else if ok {
			return pt.From(e.Arg(2))
		}
	}
	var args []Frac
	for _, arg := range e.Args() {
		args = append(args, pt.From(arg))
	}
	if f, ok := r.simplifyCall(e, args); ok {
		return f
	}
	return r.call(e, args, pt.affected == nil)
}

// convertSum reads a + b - c as one sum of three terms.
func (pt *Point) convertSum(e expr.Expr) Frac {
	var terms []Frac
	for ; e.Op() == expr.OpAdd || e.Op() == expr.OpSub; e = e.Arg(0) {
		t := pt.From(e.Arg(1))
		if e.Op() == expr.OpSub {
			t = t.Neg()
		}
		terms = append(terms, t)
	}
	terms = append(terms, pt.From(e))
	slices.Reverse(terms)
	total := pt.ring.sum(terms, pt.affected == nil)
	if pt.affected == nil {
		pt.ring.Prefer(total)
	}
	return total
}

// simplifyCall applies the identities that turn a function into something simpler.
func (r *Ring) simplifyCall(e expr.Expr, args []Frac) (Frac, bool) {
	switch op := e.Op(); {
	case op == expr.OpPow:
		return r.simplifyPower(args[0], args[1])
	case op == expr.OpSqrt:
		return args[0].Sqrt(), true
	case op == expr.OpExprel && !args[0].IsZero():
		return r.exprel(e.Order(), args[0]), true
	case op == expr.OpExp:
		if v, ok := r.opaque[callKey(e, []Frac{args[0].Neg()})]; ok {
			return r.ofFactor(v.self).Pow(-1), true
		}
		if k := args[0].coef; k.IsInt() && k.Num().BitLen() < 8 {
			if x, ok := r.inverseOf(args[0].monic(), expr.OpLog); ok {
				return x.Pow(int(k.Num().Int64())), true
			}
		}
	case op == expr.OpLog:
		return r.inverseOf(args[0], expr.OpExp)
	case op == expr.OpAbs:
		direction := args[0].Sign().Direction()
		return args[0].Mul(r.Int(direction)), direction != 0
	case op == expr.OpMin || op == expr.OpMax:
		sign := args[0].Sub(args[1]).Sign()
		if (sign.Direction() < 0) == (op == expr.OpMin) {
			return args[0], sign != Unknown
		}
		return args[1], sign != Unknown
	case op.IsComparison():
		if sign := args[0].Sub(args[1]).Sign(); sign == Zero || sign.Strict() {
			return r.Int(int(expr.Compute(op, 0, float64(sign.Direction()), 0, 0))), true
		}
	}
	return Frac{}, false
}

// inverseOf returns x where f is op(x).
func (r *Ring) inverseOf(f Frac, op expr.Op) (Frac, bool) {
	if len(f.powers) == 1 && f.Same(r.ofFactor(f.powers[0].factor)) {
		if v := f.powers[0].variable; v != nil && v.stands == nil && v.node.Op() == op {
			return r.From(v.node.Arg(0)), true
		}
	}
	return Frac{}, false
}

func (r *Ring) simplifyPower(base, exponent Frac) (Frac, bool) {
	if k, ok := exponent.Constant(); ok && k.Num().BitLen() < 31 {
		switch {
		case k.IsInt():
			return base.Pow(int(k.Num().Int64())), true
		case k.Denom().Cmp(big.NewInt(2)) == 0:
			return base.Sqrt().Pow(int(k.Num().Int64())), true
		}
	}
	if base.IsZero() {
		if exponent.Sign() != Positive {
			panic(abort{ErrUndefined})
		}
		return base, true
	}
	// Derivatives lower an exponent by one, and x^(a - 1) must cancel against x^a.
	power := expr.Pow(expr.Time, expr.Step)
	for _, shift := range []int{1, 2, 3, -1} {
		if v, ok := r.opaque[callKey(power, []Frac{base, exponent.Add(r.Int(shift))})]; ok {
			return r.ofFactor(v.self).Div(base.Pow(shift)), true
		}
	}
	return Frac{}, false
}

// exprel uses E_0 = (exp(x) - 1)/x and E_k = (exp(x) - k E_(k-1))/x.
func (r *Ring) exprel(order int, x Frac) Frac {
	lower := r.Int(1)
	if order > 0 {
		lower = r.exprel(order-1, x).Mul(r.Int(order))
	}
	return r.From(expr.Exp(x.Expr())).Sub(lower).Div(x)
}

func callKey(e expr.Expr, args []Frac) string {
	key := fmt.Sprint(e.Op(), e.Order())
	for _, arg := range args {
		key += "," + arg.Key()
	}
	return key
}

// call returns the opaque variable for e's operation on args. If asTyped, those are e's own arguments.
func (r *Ring) call(e expr.Expr, args []Frac, asTyped bool) Frac {
	key := callKey(e, args)
	if v, ok := r.opaque[key]; ok {
		return r.ofFactor(v.self)
	}
	lostSymbol := func(symbol expr.Expr) bool {
		return !slices.ContainsFunc(args, func(arg Frac) bool { return arg.Holds(symbol) })
	}
	node := e
	if !asTyped || slices.ContainsFunc(expr.Symbols(e), lostSymbol) {
		written := make([]expr.Expr, len(args))
		for i, arg := range args {
			written[i] = arg.Expr()
		}
		if node = e.With(written...); node.Op() != e.Op() || !slices.Equal(node.Args(), written) {
			return r.From(node)
		}
	}
	bounds := boundsOfCall(e.Op(), args)
	v := r.symbol(node)
	v.bounds, r.opaque[key] = bounds, v
	return r.ofFactor(v.self)
}

func (r *Ring) radical(radicand Frac) Frac {
	key := "sqrt " + radicand.Key()
	v, ok := r.opaque[key]
	if !ok {
		bounds := Bounds{Hi: math.Inf(1), OpenLo: radicand.Sign() == Positive}
		v = r.symbol(expr.Sqrt(radicand.Expr()))
		v.radicand, v.bounds = &radicand, bounds
		r.opaque[key], r.radicals = v, true
	}
	return r.ofFactor(v.self)
}

// Substitute returns f with a value in the place of x, which is a symbol or one of f's Variables.
func (f Frac) Substitute(x expr.Expr, value Frac) Frac {
	return f.ring.At(map[expr.Expr]Frac{x: value}).Eval(f)
}

// Eval returns f at the point. A denominator that vanishes there ends the task with ErrUndefined.
func (pt *Point) Eval(f Frac) Frac {
	free, holding := f.Split(pt.bound...)
	for _, p := range holding.powers {
		free = free.Mul(pt.evalFactor(p.factor).Pow(p.exponent))
	}
	return free
}

func (pt *Point) evalFactor(f *factor) Frac {
	if value, ok := pt.factors[f]; ok {
		return value
	}
	r := pt.ring
	var terms []Frac
	for _, g := range r.collect(f.poly, func(v *variable) bool { return v.holdsAny(pt.bound) }) {
		t := r.Int(1)
		for v, degree := range g.mono.powers {
			t = t.Mul(pt.evalVariable(r.variables[v]).Pow(degree))
		}
		if !t.IsZero() {
			terms = append(terms, t.Mul(r.fromPoly(g.coef)))
		}
	}
	pt.factors[f] = r.Sum(terms...)
	return pt.factors[f]
}

func (pt *Point) evalVariable(v *variable) Frac {
	if v.stands != nil {
		return pt.evalFactor(v.stands)
	}
	return pt.From(v.node)
}

package kernel

import (
	"math"

	"github.com/epidyn/epidyn/internal/expr"
)

// maxMultipliedPower is the largest constant exponent that is multiplied out.
const maxMultipliedPower = 8

// lowering turns graph nodes into tape values, one primitive for each operation as it was typed.
type lowering struct {
	*tape
	values map[expr.Expr]value
	masks  map[expr.Expr]value
	// regrouper, if set, takes over sums and products.
	regrouper *regrouper
}

func newLowering(t *tape, inputs map[expr.Expr]value) *lowering {
	l := &lowering{tape: t, values: map[expr.Expr]value{}, masks: map[expr.Expr]value{}}
	for symbol, v := range inputs {
		l.values[symbol] = v
	}
	return l
}

func (l *lowering) value(e expr.Expr) value {
	v, ok := l.values[e]
	if !ok {
		if l.regrouper != nil && l.regrouper.handles(e) {
			v = l.regrouper.value(e)
		} else {
			v = l.operation(e)
		}
		l.values[e] = v
	}
	return v
}

// sensitive lowers an argument at which one rounding can make a jump or leave a domain.
func (l *lowering) sensitive(e expr.Expr) value {
	if l.regrouper != nil && isShort(e) {
		return l.regrouper.asTyped.value(e)
	}
	return l.value(e)
}

var arithmetic = map[expr.Op]opcode{expr.OpAdd: opAdd, expr.OpSub: opSub, expr.OpMul: opMul, expr.OpDiv: opDiv}

var functions = map[expr.Op]func(*tape, value) value{
	expr.OpNeg: (*tape).neg, expr.OpAbs: (*tape).abs, expr.OpExp: (*tape).exp, expr.OpGamma: (*tape).gamma,
	expr.OpSin: (*tape).sin, expr.OpCos: (*tape).cos, expr.OpTan: (*tape).tan, expr.OpAtan: (*tape).atan,
	expr.OpSinh: (*tape).sinh, expr.OpCosh: (*tape).cosh, expr.OpTanh: (*tape).tanh,
}

var sensitiveFunctions = map[expr.Op]func(*tape, value) value{
	expr.OpLog: (*tape).log, expr.OpLog10: (*tape).log10, expr.OpFloor: (*tape).floor,
	expr.OpSqrt: func(t *tape, x value) value { return t.emit(opSqrt, x) },
}

func (l *lowering) operation(e expr.Expr) value {
	op, a, b := e.Op(), e.Arg(0), e.Arg(1)
	if primitive, ok := arithmetic[op]; ok {
		return l.emit(primitive, l.value(a), l.value(b))
	}
	if function, ok := functions[op]; ok {
		return function(l.tape, l.value(a))
	}
	if function, ok := sensitiveFunctions[op]; ok {
		return function(l.tape, l.sensitive(a))
	}
	switch op {
	case expr.OpSymbol:
		panic("kernel: unbound symbol " + e.Name())
	case expr.OpConst:
		f, _ := e.Float()
		return l.num(f)
	case expr.OpPi:
		return l.num(math.Pi)
	case expr.OpPolygamma:
		return l.polygamma(e.Order(), l.value(a))
	case expr.OpExprel:
		return l.exprel(e.Order(), l.value(a))
	case expr.OpMin:
		return l.extreme(opMin, l.value(a), l.value(b))
	case expr.OpMax:
		return l.extreme(opMax, l.value(a), l.value(b))
	case expr.OpPow:
		return l.power(a, b)
	case expr.OpMod:
		return l.modulo(a, b)
	case expr.OpIf:
		return l.conditional(a, l.value(b), l.value(e.Arg(2)))
	}
	return l.and(l.mask(e), l.num(1))
}

func (l *lowering) conditional(condition expr.Expr, a, b value) value {
	if condition.Op() == expr.OpNot {
		return l.conditional(condition.Arg(0), b, a)
	}
	return l.choose(l.mask(condition), a, b)
}

func (l *lowering) modulo(a, b expr.Expr) value {
	if intrinsic, ok := intrinsics[b]; ok {
		return intrinsic(l.tape, l.value(a))
	}
	x, y := l.sensitive(a), l.sensitive(b)
	return l.sub(x, l.mul(y, l.floor(l.div(x, y))))
}

func (l *lowering) power(base, exponent expr.Expr) value {
	n, whole := exponent.Int()
	switch {
	case whole && 0 < n && n <= maxMultipliedPower:
		return l.integerPower(l.value(base), n)
	case whole && 0 < -n && -n <= maxMultipliedPower:
		return l.div(l.num(1), l.integerPower(l.value(base), -n))
	}
	if f, ok := exponent.Float(); ok && f == 0.5 {
		return l.emit(opSqrt, l.sensitive(base))
	}
	return l.pow(l.sensitive(base), l.sensitive(exponent))
}

// mask is set in the lanes where e is not 0.
func (l *lowering) mask(e expr.Expr) value {
	v, ok := l.masks[e]
	if !ok {
		v = l.truth(e)
		l.masks[e] = v
	}
	return v
}

var comparisons = map[expr.Op]opcode{
	expr.OpLt: opLess, expr.OpLe: opLessEqual, expr.OpEq: opEqual, expr.OpNe: opNotEqual,
	expr.OpGt: opLess, expr.OpGe: opLessEqual,
}

func (l *lowering) truth(e expr.Expr) value {
	switch op, a, b := e.Op(), e.Arg(0), e.Arg(1); {
	case op == expr.OpGt || op == expr.OpGe:
		return l.emit(comparisons[op], l.sensitive(b), l.sensitive(a))
	case op.IsComparison():
		return l.emit(comparisons[op], l.sensitive(a), l.sensitive(b))
	case op == expr.OpNot:
		return l.xor(l.mask(a), l.bits(allBits))
	case op == expr.OpOr:
		return l.or(l.mask(a), l.mask(b))
	case op == expr.OpAnd && b.Op() == expr.OpNot:
		return l.andNot(l.mask(b.Arg(0)), l.mask(a))
	case op == expr.OpAnd:
		return l.and(l.mask(a), l.mask(b))
	}
	return l.emit(opNotEqual, l.sensitive(e), l.num(0))
}

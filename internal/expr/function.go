package expr

import (
	"math"
	"slices"
)

// Function evaluates expressions at one point at a time, with Go's math library. It suits Newton
// steps and checks; bulk work belongs to package kernel. A Function is for one goroutine: see Clone.
type Function struct {
	code    []instruction
	slots   []float64 // inputs first, then one for each node
	outputs []int32
}

type instruction struct {
	op           Op
	order        int32
	dst, a, b, c int32
}

// Compile prepares the outputs for evaluation. The inputs come in groups, such as states and
// parameters. It panics on a symbol that is no input.
func Compile(outputs []Expr, inputs ...[]Expr) *Function {
	f := &Function{}
	slot := map[Expr]int32{}
	for _, input := range slices.Concat(inputs...) {
		slot[input] = int32(len(f.slots))
		f.slots = append(f.slots, 0)
	}
	for _, e := range Nodes(outputs...) {
		if _, ok := slot[e]; ok {
			continue
		}
		if e.Op() == OpSymbol {
			panic("expr: unbound symbol " + e.Name())
		}
		slot[e] = int32(len(f.slots))
		value, constant := e.Float()
		f.slots = append(f.slots, value)
		if !constant {
			f.code = append(f.code, instruction{
				op: e.Op(), order: int32(e.Order()),
				dst: slot[e], a: slot[e.Arg(0)], b: slot[e.Arg(1)], c: slot[e.Arg(2)],
			})
		}
	}
	for _, output := range outputs {
		f.outputs = append(f.outputs, slot[output])
	}
	return f
}

// Clone returns a copy for another goroutine. It shares the code.
func (f *Function) Clone() *Function {
	return &Function{code: f.code, slots: slices.Clone(f.slots), outputs: f.outputs}
}

// Eval writes the outputs to dst, which it allocates when nil, and returns it.
func (f *Function) Eval(dst []float64, inputs ...[]float64) []float64 {
	s := f.slots
	filled := 0
	for _, group := range inputs {
		filled += copy(s[filled:], group)
	}
	for i := range f.code {
		in := &f.code[i]
		switch in.op {
		case OpAdd:
			s[in.dst] = s[in.a] + s[in.b]
		case OpSub:
			s[in.dst] = s[in.a] - s[in.b]
		case OpMul:
			s[in.dst] = s[in.a] * s[in.b]
		case OpDiv:
			s[in.dst] = s[in.a] / s[in.b]
		case OpNeg:
			s[in.dst] = -s[in.a]
		default:
			s[in.dst] = Compute(in.op, int(in.order), s[in.a], s[in.b], s[in.c])
		}
	}
	return f.gather(dst, s)
}

func (f *Function) gather(dst, from []float64) []float64 {
	if dst == nil {
		dst = make([]float64, len(f.outputs))
	}
	for i, slot := range f.outputs {
		dst[i] = from[slot]
	}
	return dst
}

// Value evaluates e once. A symbol without a value counts as NaN.
func (e Expr) Value(values map[Expr]float64) float64 {
	symbols := Symbols(e)
	inputs := make([]float64, len(symbols))
	for i, symbol := range symbols {
		value, ok := values[symbol]
		if !ok {
			value = math.NaN()
		}
		inputs[i] = value
	}
	return Compile([]Expr{e}, symbols).Eval(nil, inputs)[0]
}

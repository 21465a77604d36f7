package kernel

import "math"

// opcode is a primitive: all that a back end implements. A mask has every bit set or none.
type opcode uint8

const (
	opConst opcode = iota
	opInput

	opStore // copies its argument to a slot of the frame
	opSqrt
	opFloor
	opShiftLeft // of the bits, by a constant
	opShiftRight

	opAdd
	opSub
	opMul
	opDiv
	opMin // a if a < b, else b
	opMax // a if a > b, else b
	opAnd
	opAndNot // b without the bits of a
	opOr
	opXor
	opAddBits // as 64-bit integers
	opLess
	opLessEqual
	opEqual
	opNotEqual
	opUnordered // a or b is NaN

	opMulAdd    // a*b + c, rounded once
	opMulSub    // a*b - c
	opNegMulAdd // c - a*b
	opNegMulSub // -a*b - c
	opSelect    // b where the mask a is set, else c

	opcodeCount
)

func (op opcode) arity() int {
	switch {
	case op <= opInput:
		return 0
	case op <= opShiftRight:
		return 1
	case op <= opUnordered:
		return 2
	}
	return 3
}

func (op opcode) commutes() bool {
	switch op {
	case opAdd, opMul, opAnd, opOr, opXor, opAddBits, opEqual, opNotEqual, opUnordered:
		return true
	}
	return false
}

func (op opcode) fused() bool { return opMulAdd <= op && op <= opNegMulSub }

// value names the result of one node of a tape.
type value int32

// none is no value.
const none value = 0

type node struct {
	op   opcode
	args [3]value
	imm  uint64 // a constant's bits, an input's slot or a shift's count
}

// tape is straight-line code in single-assignment form. Equal nodes are one value.
type tape struct {
	nodes   []node
	varying []bool // whether a value depends on a state
	known   map[node]value
}

func newTape() *tape {
	return &tape{nodes: []node{{}}, varying: []bool{false}, known: map[node]value{}}
}

func (t *tape) intern(n node) value {
	if (n.op.commutes() || n.op.fused()) && n.args[0] > n.args[1] {
		n.args[0], n.args[1] = n.args[1], n.args[0]
	}
	if v, ok := t.known[n]; ok {
		return v
	}
	v := value(len(t.nodes))
	t.nodes = append(t.nodes, n)
	t.varying = append(t.varying, t.varying[n.args[0]] || t.varying[n.args[1]] || t.varying[n.args[2]])
	t.known[n] = v
	return v
}

func (t *tape) emit(op opcode, args ...value) value {
	n := node{op: op}
	copy(n.args[:], args)
	return t.intern(n)
}

func (t *tape) input(slot int, varying bool) value {
	v := t.intern(node{op: opInput, imm: uint64(slot)})
	t.varying[v] = varying
	return v
}

// The layout of a float64.
const (
	signBit      = 1 << 63
	mantissaBits = 52
	mantissaMask = 1<<mantissaBits - 1
	exponentMask = 0x7ff << mantissaBits
	exponentBias = 1023
	allBits      = math.MaxUint64
	minNormal    = 0x1p-1022
)

func (t *tape) bits(b uint64) value { return t.intern(node{op: opConst, imm: b}) }
func (t *tape) num(f float64) value { return t.bits(math.Float64bits(f)) }
func (t *tape) inf() value          { return t.num(math.Inf(1)) }

func (t *tape) constant(v value) (float64, bool) {
	return math.Float64frombits(t.nodes[v].imm), t.nodes[v].op == opConst
}

func (t *tape) add(a, b value) value          { return t.emit(opAdd, a, b) }
func (t *tape) sub(a, b value) value          { return t.emit(opSub, a, b) }
func (t *tape) mul(a, b value) value          { return t.emit(opMul, a, b) }
func (t *tape) div(a, b value) value          { return t.emit(opDiv, a, b) }
func (t *tape) mulAdd(a, b, c value) value    { return t.emit(opMulAdd, a, b, c) }
func (t *tape) mulSub(a, b, c value) value    { return t.emit(opMulSub, a, b, c) }
func (t *tape) negMulAdd(a, b, c value) value { return t.emit(opNegMulAdd, a, b, c) }
func (t *tape) floor(a value) value           { return t.emit(opFloor, a) }
func (t *tape) and(a, b value) value          { return t.emit(opAnd, a, b) }
func (t *tape) andNot(a, b value) value       { return t.emit(opAndNot, a, b) }
func (t *tape) or(a, b value) value           { return t.emit(opOr, a, b) }
func (t *tape) xor(a, b value) value          { return t.emit(opXor, a, b) }
func (t *tape) less(a, b value) value         { return t.emit(opLess, a, b) }
func (t *tape) equal(a, b value) value        { return t.emit(opEqual, a, b) }
func (t *tape) neg(a value) value             { return t.xor(a, t.bits(signBit)) }
func (t *tape) sign(a value) value            { return t.and(a, t.bits(signBit)) }
func (t *tape) abs(a value) value             { return t.and(a, t.bits(signBit-1)) }

// atMost and atLeast clamp x and keep a NaN.
func (t *tape) atMost(x value, hi float64) value  { return t.emit(opMin, t.num(hi), x) }
func (t *tape) atLeast(x value, lo float64) value { return t.emit(opMax, t.num(lo), x) }

// nanWhere is NaN in the lanes of the mask, and x elsewhere.
func (t *tape) nanWhere(mask, x value) value { return t.or(mask, x) }

func (t *tape) shiftLeft(a value, count uint64) value {
	return t.intern(node{op: opShiftLeft, args: [3]value{a}, imm: count})
}

func (t *tape) shiftRight(a value, count uint64) value {
	return t.intern(node{op: opShiftRight, args: [3]value{a}, imm: count})
}

// choose is a in the lanes of the mask, and b elsewhere.
func (t *tape) choose(mask, a, b value) value {
	switch zero := t.num(0); {
	case a == b:
		return a
	case b == zero:
		return t.and(mask, a)
	case a == zero:
		return t.andNot(mask, b)
	}
	return t.emit(opSelect, mask, a, b)
}

// extreme is opMin or opMax, but NaN if either argument is.
func (t *tape) extreme(op opcode, a, b value) value {
	if c, ok := t.constant(a); ok && !math.IsNaN(c) {
		return t.emit(op, a, b)
	}
	if c, ok := t.constant(b); ok && !math.IsNaN(c) {
		return t.emit(op, b, a)
	}
	return t.nanWhere(t.emit(opUnordered, a, b), t.emit(op, a, b))
}

// polynomial is the sum of coefficients[i] x^i, by Horner's rule.
func (t *tape) polynomial(x value, coefficients []float64) value {
	last := len(coefficients) - 1
	sum := t.num(coefficients[last])
	for i := last - 1; i >= 0; i-- {
		sum = t.mulAdd(sum, x, t.num(coefficients[i]))
	}
	return sum
}

// series lists coefficient(0) to coefficient(count - 1).
func series(count int, coefficient func(i int) float64) []float64 {
	coefficients := make([]float64, count)
	for i := range coefficients {
		coefficients[i] = coefficient(i)
	}
	return coefficients
}

func factorial(n int) float64 {
	product := 1.0
	for i := 2; i <= n; i++ {
		product *= float64(i)
	}
	return product
}

// alternating is (-1)^i.
func alternating(i int) float64 { return float64(1 - 2*(i%2)) }

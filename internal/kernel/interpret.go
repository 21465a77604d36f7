package kernel

import (
	"math"
	"slices"
	"unsafe"
)

// interpreterWidth is the most lanes the interpreter takes at once: enough to hide the cost of
// dispatch, few enough for the frame to stay in the first-level cache.
const interpreterWidth = 128

// interpreter runs each instruction as a loop over the lanes. It defines the primitives.
type interpreter struct {
	width     int
	code      []laneInstruction
	constants []uint64
	firstPool int // the slot of the first constant
	end       int
	doneSlot  int
}

// laneInstruction names its operands by their offsets in the frame.
type laneInstruction struct {
	op           opcode
	shift        uint8
	dst, a, b, c int32
}

// newInterpreter keeps constants and intermediate results in the slots from firstFree on.
func newInterpreter(r *routine, width, firstFree int) *interpreter {
	p := &interpreter{width: width, constants: r.constants, firstPool: firstFree, doneSlot: r.doneSlot}
	firstScratch := int32(firstFree + len(r.constants))
	temporaries := scratch{end: firstScratch}
	lastUse := r.lastUses()
	slots := make([]int32, len(r.code))
	for i, in := range r.code {
		var from [3]int32
		for j, arg := range in.args {
			switch from[j] = arg.index; arg.place {
			case inPool:
				from[j] += int32(firstFree)
			case inCode:
				from[j] = slots[arg.index]
				if lastUse[arg.index] == int32(i) && from[j] >= firstScratch && !slices.Contains(in.args[:j], arg) {
					temporaries.release(from[j])
				}
			}
		}
		switch {
		case in.op == opStore:
			slots[i] = in.imm
		case i+1 < len(r.code) && r.code[i+1].op == opStore && r.code[i+1].args[0].index == int32(i):
			slots[i] = r.code[i+1].imm
		default:
			slots[i] = temporaries.take()
		}
		if w := int32(width); in.op != opStore || slots[i] != from[0] {
			p.code = append(p.code, laneInstruction{in.op, uint8(in.imm), slots[i] * w, from[0] * w, from[1] * w, from[2] * w})
		}
	}
	p.end = int(temporaries.end)
	return p
}

func (p *interpreter) prepare(frame []float64) {
	for i, bits := range p.constants {
		Fill(frame[(p.firstPool+i)*p.width:][:p.width], math.Float64frombits(bits))
	}
}

func (p *interpreter) run(frame []float64, lanes, steps int) {
	quads := (lanes + quadLanes - 1) / quadLanes
	column := func(offset int32) []quad {
		return unsafe.Slice((*quad)(unsafe.Pointer(&frame[offset])), quads)
	}
	for range steps {
		for i := range p.code {
			in := &p.code[i]
			d, a, b := column(in.dst), column(in.a), column(in.b)
			switch in.op {
			case opAdd:
				addLanes(d, a, b)
			case opSub:
				subLanes(d, a, b)
			case opMul:
				mulLanes(d, a, b)
			case opMulAdd:
				mulAddLanes(d, a, b, column(in.c))
			case opNegMulAdd:
				negMulAddLanes(d, a, b, column(in.c))
			case opStore:
				copy(d, a)
			default:
				n := quads * quadLanes
				otherLanes(in, frame[in.dst:][:n], frame[in.a:], frame[in.b:], frame[in.c:])
			}
		}
		if p.doneSlot != noSlot && allSet(frame[p.doneSlot*p.width:][:lanes]) {
			return
		}
	}
}

func allSet(masks []float64) bool { return !slices.Contains(bitsOf(masks), 0) }

// bitsOf views numbers as their bits.
func bitsOf(x []float64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

// The commonest primitives are unrolled by hand, since Go's compiler does not.
const quadLanes = 4

type quad [quadLanes]float64

func addLanes(d, a, b []quad) {
	a, b = a[:len(d)], b[:len(d)]
	for i := range d {
		d, a, b := &d[i], &a[i], &b[i]
		d[0], d[1], d[2], d[3] = a[0]+b[0], a[1]+b[1], a[2]+b[2], a[3]+b[3]
	}
}

func subLanes(d, a, b []quad) {
	a, b = a[:len(d)], b[:len(d)]
	for i := range d {
		d, a, b := &d[i], &a[i], &b[i]
		d[0], d[1], d[2], d[3] = a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
	}
}

func mulLanes(d, a, b []quad) {
	a, b = a[:len(d)], b[:len(d)]
	for i := range d {
		d, a, b := &d[i], &a[i], &b[i]
		d[0], d[1], d[2], d[3] = a[0]*b[0], a[1]*b[1], a[2]*b[2], a[3]*b[3]
	}
}

func mulAddLanes(d, a, b, c []quad) {
	a, b, c = a[:len(d)], b[:len(d)], c[:len(d)]
	for i := range d {
		d, a, b, c := &d[i], &a[i], &b[i], &c[i]
		d[0] = math.FMA(a[0], b[0], c[0])
		d[1] = math.FMA(a[1], b[1], c[1])
		d[2] = math.FMA(a[2], b[2], c[2])
		d[3] = math.FMA(a[3], b[3], c[3])
	}
}

func negMulAddLanes(d, a, b, c []quad) {
	a, b, c = a[:len(d)], b[:len(d)], c[:len(d)]
	for i := range d {
		d, a, b, c := &d[i], &a[i], &b[i], &c[i]
		d[0] = math.FMA(-a[0], b[0], c[0])
		d[1] = math.FMA(-a[1], b[1], c[1])
		d[2] = math.FMA(-a[2], b[2], c[2])
		d[3] = math.FMA(-a[3], b[3], c[3])
	}
}

func otherLanes(in *laneInstruction, d, a, b, c []float64) {
	a, b, c = a[:len(d)], b[:len(d)], c[:len(d)]
	switch in.op {
	case opDiv:
		for i := range d {
			d[i] = a[i] / b[i]
		}
	case opSqrt:
		for i := range d {
			d[i] = math.Sqrt(a[i])
		}
	case opFloor:
		for i := range d {
			d[i] = math.Floor(a[i])
		}
	case opMulSub:
		for i := range d {
			d[i] = math.FMA(a[i], b[i], -c[i])
		}
	case opNegMulSub:
		for i := range d {
			d[i] = math.FMA(-a[i], b[i], -c[i])
		}
	case opMin, opMax, opLess, opLessEqual, opEqual, opNotEqual, opUnordered:
		compareLanes(in.op, bitsOf(d), a, b)
	default:
		bitLanes(in, bitsOf(d), bitsOf(a), bitsOf(b), bitsOf(c))
	}
}

func maskOf(truth bool) uint64 {
	if truth {
		return allBits
	}
	return 0
}

func blend(mask, a, b uint64) uint64 { return a&mask | b&^mask }

func compareLanes(op opcode, d []uint64, a, b []float64) {
	a, b = a[:len(d)], b[:len(d)]
	switch op {
	case opMin:
		for i := range d {
			d[i] = blend(maskOf(a[i] < b[i]), math.Float64bits(a[i]), math.Float64bits(b[i]))
		}
	case opMax:
		for i := range d {
			d[i] = blend(maskOf(a[i] > b[i]), math.Float64bits(a[i]), math.Float64bits(b[i]))
		}
	case opLess:
		for i := range d {
			d[i] = maskOf(a[i] < b[i])
		}
	case opLessEqual:
		for i := range d {
			d[i] = maskOf(a[i] <= b[i])
		}
	case opEqual:
		for i := range d {
			d[i] = maskOf(a[i] == b[i])
		}
	case opNotEqual:
		for i := range d {
			d[i] = maskOf(a[i] != b[i])
		}
	case opUnordered:
		for i := range d {
			d[i] = maskOf(math.IsNaN(a[i]) || math.IsNaN(b[i]))
		}
	}
}

func bitLanes(in *laneInstruction, d, a, b, c []uint64) {
	a, b, c = a[:len(d)], b[:len(d)], c[:len(d)]
	switch shift := in.shift & 63; in.op {
	case opAnd:
		for i := range d {
			d[i] = a[i] & b[i]
		}
	case opAndNot:
		for i := range d {
			d[i] = b[i] &^ a[i]
		}
	case opOr:
		for i := range d {
			d[i] = a[i] | b[i]
		}
	case opXor:
		for i := range d {
			d[i] = a[i] ^ b[i]
		}
	case opAddBits:
		for i := range d {
			d[i] = a[i] + b[i]
		}
	case opShiftLeft:
		for i := range d {
			d[i] = a[i] << shift
		}
	case opShiftRight:
		for i := range d {
			d[i] = a[i] >> shift
		}
	case opSelect:
		for i := range d {
			d[i] = blend(a[i], b[i], c[i])
		}
	}
}

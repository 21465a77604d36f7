package kernel

import "encoding/binary"

// vectorSet describes an x86 vector extension.
type vectorSet struct {
	lanes     int
	registers int
	evex      bool
}

var vectorSets = map[Backend]vectorSet{
	AVX2:   {lanes: 4, registers: 16},
	AVX512: {lanes: 8, registers: 32, evex: true},
}

func (s vectorSet) bytes() int32 { return int32(8 * s.lanes) }

// register numbers a vector register, or a mask or general one where the instruction says so.
type register int8

// Emitted code gets the frame in RDI, the constants in RSI and the count of steps in RCX. It changes
// RAX, RCX, K1 and the vector registers, and uses no stack.
const (
	noRegister register = -1
	rax        register = 0
	k1         register = 1
	poolBase   register = 6 // RSI
	frameBase  register = 7 // RDI
)

// location is a register, or memory at an offset from one.
type location struct {
	register register
	memory   bool
	offset   int32
}

func direct(r register) location { return location{register: r} }

func indirect(base register, offset int32) location {
	return location{register: base, memory: true, offset: offset}
}

// encoding is an opcode with its map and prefix (Intel's manual, volume 2, sections 2.3 and 2.7).
type encoding struct {
	table  byte
	opcode byte
	prefix byte
	vexW   byte // EVEX.W is 1 for all that is used here
}

const (
	table0F   = 1
	table0F38 = 2
	table0F3A = 3
	prefix66  = 1
	prefixF3  = 2
)

func packedDouble(opcode byte) encoding { return encoding{table0F, opcode, prefix66, 0} }

var (
	encodeLoad    = packedDouble(0x28)                     // vmovapd
	encodeStore   = packedDouble(0x29)                     // vmovapd
	encodeSigns   = packedDouble(0x50)                     // vmovmskpd
	encodeSqrt    = packedDouble(0x51)                     // vsqrtpd
	encodeShift   = packedDouble(0x73)                     // vpsllq, vpsrlq
	encodeCompare = packedDouble(0xc2)                     // vcmppd
	encodeRound   = encoding{table0F3A, 0x09, prefix66, 0} // vroundpd, vrndscalepd
	encodeTernary = encoding{table0F3A, 0x25, prefix66, 0} // vpternlogq
	encodeBlend   = encoding{table0F3A, 0x4b, prefix66, 0} // vblendvpd
	encodeSpread  = encoding{table0F38, 0x38, prefixF3, 0} // vpmovm2q
	encodeGather  = encoding{table0F38, 0x39, prefixF3, 0} // vpmovq2m
)

var binaryOpcodes = [opcodeCount]byte{
	opAnd: 0x54, opAndNot: 0x55, opOr: 0x56, opXor: 0x57, opAdd: 0x58, opMul: 0x59,
	opSub: 0x5c, opMin: 0x5d, opDiv: 0x5e, opMax: 0x5f, opAddBits: 0xd4,
}

var predicates = map[opcode]byte{opEqual: 0, opLess: 1, opLessEqual: 2, opUnordered: 3, opNotEqual: 4}

// The orders of a multiply-add with destination 1, register 2 and register or memory 3.
const (
	order132 = 0x98 // 1*3 + 2
	order213 = 0xa8 // 2*1 + 3
	order231 = 0xb8 // 2*3 + 1
)

func encodeFused(op opcode, order byte) encoding {
	return encoding{table0F38, order + 2*byte(op-opMulAdd), prefix66, 1}
}

// assembler appends machine code.
type assembler struct {
	vectorSet
	code []byte
}

func (a *assembler) put(bytes ...byte) { a.code = append(a.code, bytes...) }

// vector appends a full-width instruction. One without a second operand passes 0 for it.
func (a *assembler) vector(e encoding, reg, second register, rm location, immediate ...byte) {
	inverted := func(r register, bit int) byte { return ^byte(r) >> bit & 1 }
	extension := inverted(reg, 3)<<7 | inverted(rm.register, 4)<<6 | inverted(rm.register, 3)<<5
	operands := (^byte(second)&15)<<3 | 1<<2 | e.prefix
	displacementUnit := int32(1)
	if a.evex {
		const length512 = 2 << 5
		a.put(0x62, extension|inverted(reg, 4)<<4|e.table, 1<<7|operands, length512|inverted(second, 4)<<3)
		displacementUnit = a.bytes()
	} else {
		a.put(0xc4, extension|e.table, e.vexW<<7|operands)
	}
	a.put(e.opcode)
	a.modRM(reg, rm, displacementUnit)
	a.put(immediate...)
}

func (a *assembler) modRM(reg register, rm location, unit int32) {
	fields := byte(reg&7)<<3 | byte(rm.register&7)
	switch short := rm.offset / unit; {
	case !rm.memory:
		a.put(3<<6 | fields)
	case short <= 127:
		a.put(1<<6|fields, byte(short))
	default:
		a.put(2<<6 | fields)
		a.code = binary.LittleEndian.AppendUint32(a.code, uint32(rm.offset))
	}
}

func (a *assembler) load(to register, from location)  { a.vector(encodeLoad, to, 0, from) }
func (a *assembler) store(to location, from register) { a.vector(encodeStore, from, 0, to) }

func (a *assembler) unary(op opcode, dst register, x location, count byte) {
	const (
		downwardsQuietly      = 9
		leftField, rightField = 6, 2
	)
	switch op {
	case opSqrt:
		a.vector(encodeSqrt, dst, 0, x)
	case opFloor:
		a.vector(encodeRound, dst, 0, x, downwardsQuietly)
	case opShiftLeft:
		a.vector(encodeShift, leftField, dst, x, count)
	case opShiftRight:
		a.vector(encodeShift, rightField, dst, x, count)
	}
}

func (a *assembler) binary(op opcode, dst, x register, y location) {
	switch {
	case binaryOpcodes[op] != 0:
		a.vector(packedDouble(binaryOpcodes[op]), dst, x, y)
	case a.evex:
		a.vector(encodeCompare, k1, x, y, predicates[op])
		a.vector(encodeSpread, dst, 0, direct(k1))
	default:
		a.vector(encodeCompare, dst, x, y, predicates[op])
	}
}

// overwrite appends a three-operand primitive whose result replaces one argument. roles says which
// arguments are in dst, second and third.
func (a *assembler) overwrite(op opcode, roles [3]int, dst, second register, third location) {
	const addend = 2
	switch {
	case op == opSelect:
		// vpternlogq looks each bit up in a truth table; these are the tables of its three operands.
		var table [3]byte
		table[roles[0]], table[roles[1]], table[roles[2]] = 0xf0, 0xcc, 0xaa
		a.vector(encodeTernary, dst, second, third, table[0]&table[1]|table[2]&^table[0])
	case roles[0] == addend:
		a.vector(encodeFused(op, order231), dst, second, third)
	case roles[1] == addend:
		a.vector(encodeFused(op, order132), dst, second, third)
	default:
		a.vector(encodeFused(op, order213), dst, second, third)
	}
}

// repeat closes a loop that starts at an offset. It also leaves the loop once all the masks are set.
func (a *assembler) repeat(start int, masks []location) {
	const decrementAndJump = 9 // bytes
	if len(masks) > 0 {
		a.load(0, masks[0])
		for _, mask := range masks[1:] {
			a.binary(opAnd, 0, 0, mask)
		}
		if a.evex {
			a.vector(encodeGather, k1, 0, direct(0))
			a.put(0xc5, 0xf9, 0x98, 0xc9) // kortestb k1, k1
			a.put(0x72, decrementAndJump) // jc
		} else {
			a.vector(encodeSigns, rax, 0, direct(0))
			a.put(0x83, 0xf8, 0x0f)       // cmp eax, 15
			a.put(0x74, decrementAndJump) // je
		}
	}
	a.put(0x48, 0xff, 0xc9) // dec rcx
	a.put(0x0f, 0x85)       // jnz
	a.code = binary.LittleEndian.AppendUint32(a.code, uint32(start-len(a.code)-4))
}

func (a *assembler) leave() {
	a.put(0xc5, 0xf8, 0x77) // vzeroupper
	a.put(0xc3)             // ret
}

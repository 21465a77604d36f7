package kernel

import (
	"math"
	"slices"
)

// machineCode is a routine as a loop of x86 instructions.
type machineCode struct {
	code []byte
	pool []float64 // each constant, a vector wide
	end  int       // the size of frame it needs
}

// variable is one vector: a result, a part of a slot, or a constant.
type variable struct {
	register register
	home     location // in memory, or the zero location while it has none
	pinned   bool     // keeps its register from step to step
	spilled  bool     // home is a spill slot
	nextRead int32
}

const never = math.MaxInt32

// vectorInstruction is an instruction for one vector of the lanes.
type vectorInstruction struct {
	op        opcode
	result    *variable // for a store, the place stored to
	args      [3]*variable
	nextReads [3]int32 // when each argument is read after this
	count     byte
}

// emitter allocates registers in one pass, evicting the variable that is needed last (Belady's rule).
type emitter struct {
	assembler
	occupants []*variable // by register
	spills    scratch     // in vectors from the frame's start
	current   *vectorInstruction
	position  int32
}

// emit translates a routine for a frame of that many vectors a slot, and spills past the given slots.
func emit(r *routine, set vectorSet, vectors, slots int) machineCode {
	e := &emitter{assembler: assembler{vectorSet: set}, occupants: make([]*variable, set.registers)}
	e.spills.end = int32(slots * vectors)
	code := interleave(r, set, vectors)
	linkReads(code)
	pinned := e.pinStates(code)
	start := len(e.code)
	for i := range code {
		e.current, e.position = &code[i], int32(i)
		e.translate(e.current)
	}
	var masks []location
	for v := 0; r.doneSlot != noSlot && v < vectors; v++ {
		masks = append(masks, indirect(frameBase, int32(r.doneSlot*vectors+v)*set.bytes()))
	}
	e.repeat(start, masks)
	for _, v := range pinned {
		e.store(v.home, v.register)
	}
	e.leave()

	pool := aligned(len(r.constants) * set.lanes)
	for i, bits := range r.constants {
		Fill(pool[i*set.lanes:][:set.lanes], math.Float64frombits(bits))
	}
	return machineCode{code: e.code, pool: pool, end: int(e.spills.end) * set.lanes}
}

// stretch is how many instructions of one vector run before the next vector's. Short stretches hide
// latency; long ones need fewer registers.
const stretch = 8

// interleave repeats the routine for each vector. The copies are independent, so the processor overlaps them.
func interleave(r *routine, set vectorSet, vectors int) []vectorInstruction {
	results := make([]variable, len(r.code)*vectors)
	inMemory := map[location]*variable{}
	at := func(home location) *variable {
		if inMemory[home] == nil {
			inMemory[home] = &variable{register: noRegister, home: home}
		}
		return inMemory[home]
	}
	variableOf := func(o operand, vector int) *variable {
		switch o.place {
		case inFrame:
			return at(indirect(frameBase, (o.index*int32(vectors)+int32(vector))*set.bytes()))
		case inPool:
			return at(indirect(poolBase, o.index*set.bytes()))
		}
		return &results[int(o.index)*vectors+vector]
	}
	code := make([]vectorInstruction, 0, len(results))
	for first := 0; first < len(r.code); first += stretch {
		for vector := range vectors {
			for i := first; i < min(first+stretch, len(r.code)); i++ {
				in, result := r.code[i], operand{inCode, int32(i)}
				if in.op == opStore {
					result = operand{inFrame, in.imm}
				}
				out := vectorInstruction{op: in.op, result: variableOf(result, vector), count: byte(in.imm)}
				for j := range in.op.arity() {
					out.args[j] = variableOf(in.args[j], vector)
				}
				code = append(code, out)
			}
		}
	}
	return code
}

// linkReads tells each variable its first read, and each read the next.
func linkReads(code []vectorInstruction) {
	for i := len(code) - 1; i >= 0; i-- {
		in := &code[i]
		args := in.args[:in.op.arity()]
		for j, arg := range args {
			if in.nextReads[j] = arg.nextRead; arg.nextRead == 0 {
				in.nextReads[j] = never
			}
		}
		for _, arg := range args {
			arg.nextRead = int32(i)
		}
	}
}

func (e *emitter) translate(in *vectorInstruction) {
	args := in.args[:in.op.arity()]
	for j, arg := range args {
		if !arg.pinned {
			arg.nextRead = in.nextReads[j]
		}
	}
	for _, arg := range args {
		e.loadIfReused(arg)
	}
	switch {
	case in.op == opStore:
		e.storeResult(in.result, args[0])
	case len(args) == 1:
		x := direct(e.inRegister(args[0]))
		e.unary(in.op, e.resultRegister(), x, in.count)
	case len(args) == 2:
		x, y := args[0], args[1]
		if in.op.commutes() && x.register == noRegister {
			x, y = y, x
		}
		first, second := e.inRegister(x), y.where()
		e.binary(in.op, e.resultRegister(), first, second)
	case in.op == opSelect && !e.evex:
		mask, otherwise, chosen := e.inRegister(args[0]), e.inRegister(args[2]), args[1].where()
		e.vector(encodeBlend, e.resultRegister(), otherwise, chosen, byte(mask)<<4)
	default:
		e.translateOverwriting(in)
	}
}

func (v *variable) where() location {
	if v.register == noRegister {
		return v.home
	}
	return direct(v.register)
}

func (e *emitter) storeResult(to, v *variable) {
	if to.pinned {
		e.load(to.register, v.where())
	} else if e.store(to.home, e.inRegister(v)); !v.home.memory {
		v.home = to.home
	}
	e.releaseDead()
}

// maxPinnedLength is the longest code in which a trip through memory delays the next step much.
const maxPinnedLength = 200

// pinStates loads the states into registers of their own, if they need at most half of them.
func (e *emitter) pinStates(code []vectorInstruction) []*variable {
	var states, read []*variable
	if len(code) > maxPinnedLength {
		return nil
	}
	for _, in := range code {
		read = append(read, in.args[:]...)
		if in.op == opStore && slices.Contains(read, in.result) {
			states = append(states, in.result)
		}
	}
	const fewestFree = 4
	if len(states) > min(e.registers/2, e.registers-fewestFree) {
		return nil
	}
	e.occupants = e.occupants[:e.registers-len(states)]
	for i, v := range states {
		v.pinned, v.register = true, register(len(e.occupants)+i)
		e.load(v.register, v.home)
	}
	return states
}

// translateOverwriting gives up the argument that is cheapest to lose.
func (e *emitter) translateOverwriting(in *vectorInstruction) {
	cost := func(j int) int {
		switch arg := in.args[j]; {
		case arg.register == noRegister:
			return 1
		case arg.nextRead == never:
			return 0
		}
		return 2
	}
	roles := [3]int{2, 0, 1}
	slices.SortStableFunc(roles[:], func(i, j int) int { return cost(i) - cost(j) })
	if in.args[roles[1]].register == noRegister {
		roles[1], roles[2] = roles[2], roles[1]
	}
	second := e.inRegister(in.args[roles[1]])
	lost := in.args[roles[0]]
	dst := lost.register
	if cost(roles[0]) > 0 {
		dst = e.vacate()
		e.load(dst, lost.where())
	}
	e.overwrite(in.op, roles, dst, second, in.args[roles[2]].where())
	e.releaseDead()
	e.occupy(dst, in.result)
}

// reuseDistance is how soon a variable in memory must be read again to deserve a free register.
const reuseDistance = 40

func (e *emitter) loadIfReused(v *variable) {
	if v.register == noRegister && v.nextRead-e.position <= reuseDistance && slices.Contains(e.occupants, nil) {
		e.inRegister(v)
	}
}

func (e *emitter) inRegister(v *variable) register {
	if v.register == noRegister {
		r := e.vacate()
		e.load(r, v.home)
		e.occupy(r, v)
	}
	return v.register
}

// resultRegister finds a register for the result, which may be one that the instruction reads last.
func (e *emitter) resultRegister() register {
	// Evict first: a spill must not take the slot of an argument that is still to be read.
	r := noRegister
	for _, arg := range e.current.args[:e.current.op.arity()] {
		if arg.nextRead == never && arg.register != noRegister {
			r = arg.register
		}
	}
	if r == noRegister {
		r = e.vacate()
	}
	e.releaseDead()
	e.occupy(r, e.current.result)
	return r
}

func (e *emitter) occupy(r register, v *variable) { e.occupants[r], v.register = v, r }

// releaseDead frees the registers and spill slots of the arguments that are read no more.
func (e *emitter) releaseDead() {
	for _, arg := range e.current.args[:e.current.op.arity()] {
		if arg.nextRead != never {
			continue
		}
		if arg.register != noRegister {
			e.occupants[arg.register], arg.register = nil, noRegister
		}
		if arg.spilled {
			e.spills.release(arg.home.offset / e.bytes())
			arg.spilled = false
		}
	}
}

// vacate returns an empty register, and keeps the current instruction's arguments in theirs.
func (e *emitter) vacate() register {
	if r := slices.Index(e.occupants, nil); r >= 0 {
		return register(r)
	}
	var victim *variable
	for _, v := range e.occupants {
		if !slices.Contains(e.current.args[:], v) && (victim == nil || e.idleness(v) > e.idleness(victim)) {
			victim = v
		}
	}
	r := victim.register
	if !victim.home.memory {
		victim.home, victim.spilled = indirect(frameBase, e.spills.take()*e.bytes()), true
		e.store(victim.home, r)
	}
	e.occupants[r], victim.register = nil, noRegister
	return r
}

// idleness is how long until a variable is read, weighted up where evicting it needs no store.
func (e *emitter) idleness(v *variable) int32 {
	if v.home.memory {
		return 4 * (v.nextRead - e.position)
	}
	return v.nextRead - e.position
}

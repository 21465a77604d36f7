package kernel

import "slices"

// place says where an operand comes from.
type place uint8

const (
	nowhere place = iota
	inCode        // the result of an earlier instruction
	inFrame       // a slot, which has a number for each lane
	inPool        // a constant
)

type operand struct {
	place place
	index int32
}

type instruction struct {
	op   opcode
	args [3]operand
	imm  int32 // a store's slot or a shift's count
}

// routine is what a back end runs: code from slots of the frame to slots of the frame. No slot is
// read after a store to it.
type routine struct {
	code      []instruction
	constants []uint64
	doneSlot  int // holds a mask that ends the loop when set in all lanes; or noSlot
}

const noSlot = -1

// assignment stores a value in a slot.
type assignment struct {
	slot  int
	value value
}

// extraction gathers the part of a tape that some assignments need.
type extraction struct {
	*tape
	routine
	operands []operand // by value
	// hoist gives the slot in which a value free of states is found. It is nil for the routine that fills those.
	hoist func(value) int
}

func (t *tape) extract(assignments []assignment, hoist func(value) int) routine {
	x := &extraction{tape: t, operands: make([]operand, len(t.nodes)), hoist: hoist}
	x.doneSlot = noSlot
	needed := x.needs(assignments)
	for v := range t.nodes {
		if needed[v] {
			x.operands[v] = x.include(value(v))
		}
	}
	var stores []instruction
	for _, a := range assignments {
		source := x.operands[a.value]
		if source == (operand{inFrame, int32(a.slot)}) {
			continue
		}
		if source.place != inCode {
			// A slot may be overwritten before this store, so take a copy.
			source = x.push(instruction{op: opOr, args: [3]operand{source, source}})
		}
		stores = append(stores, instruction{op: opStore, args: [3]operand{source}, imm: int32(a.slot)})
	}
	x.code = withStores(x.code, stores)
	return x.routine
}

func (x *extraction) computes(v value) bool {
	return x.nodes[v].op.arity() > 0 && (x.hoist == nil || x.varying[v])
}

func (x *extraction) needs(assignments []assignment) []bool {
	needed := make([]bool, len(x.nodes))
	for _, a := range assignments {
		needed[a.value] = true
	}
	for v, n := range slices.Backward(x.nodes) {
		if needed[v] && x.computes(value(v)) {
			for _, arg := range n.args[:n.op.arity()] {
				needed[arg] = true
			}
		}
	}
	return needed
}

func (x *extraction) include(v value) operand {
	n := x.nodes[v]
	switch {
	case n.op == opConst:
		x.constants = append(x.constants, n.imm)
		return operand{inPool, int32(len(x.constants) - 1)}
	case n.op == opInput:
		return operand{inFrame, int32(n.imm)}
	case !x.computes(v):
		return operand{inFrame, int32(x.hoist(v))}
	}
	in := instruction{op: n.op, imm: int32(n.imm)}
	for i, arg := range n.args {
		in.args[i] = x.operands[arg]
	}
	return x.push(in)
}

func (x *extraction) push(in instruction) operand {
	x.code = append(x.code, in)
	return operand{inCode, int32(len(x.code) - 1)}
}

// withStores places each store as early as it can go: once its value is known and its slot is no longer read.
func withStores(code, stores []instruction) []instruction {
	lastRead := map[int32]int32{}
	for i, in := range code {
		for _, arg := range in.args {
			if arg.place == inFrame {
				lastRead[arg.index] = int32(i)
			}
		}
	}
	after := map[int32][]instruction{}
	for _, store := range stores {
		at := max(store.args[0].index, lastRead[store.imm])
		after[at] = append(after[at], store)
	}
	merged := make([]instruction, 0, len(code)+len(stores))
	moved := make([]int32, len(code))
	put := func(in instruction) {
		for i, arg := range in.args {
			if arg.place == inCode {
				in.args[i].index = moved[arg.index]
			}
		}
		merged = append(merged, in)
	}
	for i, in := range code {
		moved[i] = int32(len(merged))
		put(in)
		for _, store := range after[int32(i)] {
			put(store)
		}
	}
	return merged
}

// lastUses gives, for each instruction, the last one that reads its result.
func (r *routine) lastUses() []int32 {
	last := make([]int32, len(r.code))
	for i, in := range r.code {
		for _, arg := range in.args {
			if arg.place == inCode {
				last[arg.index] = int32(i)
			}
		}
	}
	return last
}

// scratch hands out the places for intermediate results, from a first one upwards.
type scratch struct {
	end  int32
	free []int32
}

func (s *scratch) take() int32 {
	if n := len(s.free); n > 0 {
		slot := s.free[n-1]
		s.free = s.free[:n-1]
		return slot
	}
	s.end++
	return s.end - 1
}

func (s *scratch) release(slot int32) { s.free = append(s.free, slot) }

package kernel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// verdicts says, once for each process, why an emitting back end cannot run, or nil.
var verdicts = map[Backend]func() error{
	AVX2:   sync.OnceValue(func() error { return selfCheck(AVX2) }),
	AVX512: sync.OnceValue(func() error { return selfCheck(AVX512) }),
}

// selfCheck runs the probe as machine code and in the interpreter, and compares the bits.
func selfCheck(b Backend) error {
	if !processorHas(b) {
		return errors.New("the processor lacks its instructions")
	}
	p, set := probe(), vectorSets[b]
	emitted, err := p.emitted(set, 2*set.lanes)
	if err != nil {
		return fmt.Errorf("the system refuses executable memory: %w", err)
	}
	if !slices.EqualFunc(runProbe(p, emitted), runProbe(p, p.interpreted(emitted.width)), sameBits) {
		return errors.New("its self-check gave other numbers than the portable back end")
	}
	return nil
}

func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || (math.IsNaN(a) && math.IsNaN(b))
}

// probe is a program with every primitive in several operand orders, and more live values than registers.
func probe() *Program {
	const inputs = 3
	t := newTape()
	x, y, z := t.input(0, true), t.input(1, true), t.input(2, true)
	var results []value
	for op := opSqrt; op < opcodeCount; op++ {
		for _, args := range [][3]value{{x, y, z}, {z, t.num(1.5), t.neg(x)}} {
			n := node{op: op}
			copy(n.args[:op.arity()], args[:])
			switch op {
			case opShiftLeft, opShiftRight:
				n.imm = 3
			case opSelect:
				n.args[0] = t.less(args[0], args[1])
			}
			results = append(results, t.intern(n))
		}
	}
	p := &Program{states: inputs + len(results)}
	var step []assignment
	for i, v := range slices.Backward(results) {
		step = append(step, assignment{inputs + i, t.xor(v, t.input(inputs+i, true))})
	}
	step = append(step, assignment{0, t.add(x, t.num(0.7))}, assignment{p.doneSlot(), t.less(t.num(1), x)})
	p.split(t, step, nil)
	p.routines[stepRoutine].doneSlot = p.doneSlot()
	return p
}

func runProbe(p *Program, e *engine) []float64 {
	b := p.newBatch(e, e.width)
	for lane := range e.width {
		b.State(0)[lane] = float64(lane%5) - 1.3
		b.State(1)[lane] = []float64{-1.3, 0, 1e-310, math.Inf(1), 2.7, -0.1}[lane%6]
		b.State(2)[lane] = 0.1 + float64(lane)/7
	}
	b.Run(9)
	return b.columns
}

package kernel

import (
	"runtime"
	"unsafe"
)

// callBudget is the most vector instructions in one call of emitted code, which Go cannot preempt.
const callBudget = 1 << 18

// native runs a routine as machine code.
type native struct {
	entry    unsafe.Pointer
	pool     []float64
	maxSteps int // in one call
	doneAt   int // the offset of the done mask in the frame, or negative
}

// mapCode copies code to memory that is executable and no longer writable. Tests make it refuse.
var mapCode = mapExecutable

// emitted returns an engine of machine code, or the system's reason to refuse it.
func (p *Program) emitted(set vectorSet, width int) (*engine, error) {
	e := &engine{width: width}
	vectors := width / set.lanes
	for i := range p.routines {
		r := &p.routines[i]
		machine := emit(r, set, vectors, p.slots)
		memory, err := mapCode(machine.code)
		if err != nil {
			return nil, err
		}
		n := &native{
			entry: unsafe.Pointer(&memory[0]), pool: machine.pool,
			maxSteps: 1 + callBudget/(1+len(r.code)*vectors), doneAt: r.doneSlot * width,
		}
		runtime.AddCleanup(n, unmap, memory)
		e.runners[i], e.size = n, max(e.size, machine.end)
	}
	return e, nil
}

func (n *native) prepare([]float64) {}

func (n *native) run(frame []float64, lanes, steps int) {
	for ; steps > 0; steps -= n.maxSteps {
		n.call(frame, min(steps, n.maxSteps))
		if n.doneAt >= 0 && allSet(frame[n.doneAt:][:lanes]) {
			return
		}
	}
}

// call is a function of its own because entering one is where the scheduler can preempt.
//
//go:noinline
func (n *native) call(frame []float64, steps int) {
	callCode(n.entry, unsafe.SliceData(frame), unsafe.SliceData(n.pool), steps)
	runtime.KeepAlive(n)
}

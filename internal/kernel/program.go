package kernel

import (
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
)

// System is an iteration and what to read off it. Each lane has its own parameters and states.
type System struct {
	// Params and States are distinct symbols, and the only ones in the graphs below.
	Params, States []expr.Expr
	// Next has the value of each state after one step, in the values before it. It may be nil.
	Next []expr.Expr
	// Outputs are what [Batch.Eval] computes.
	Outputs []expr.Expr
	// Done, if valid, is a condition on the values before a step under which a lane needs no more
	// steps. Lanes stop in groups, so Next must leave what matters of such a lane unchanged.
	Done expr.Expr
	// Regroup trades the typed order of operations for speed: multiply-adds are fused, and parameters
	// are gathered before the loop, so beta*S*I/N becomes (beta*(1/N))*(S*I). Short arguments of
	// comparisons, floor, mod, roots and logarithms stay as typed. See also [Rounded].
	Regroup bool
}

// The routines of a program.
const (
	setupRoutine = iota
	stepRoutine
	outputRoutine
	routineCount
)

// Program is a compiled System. It is safe for concurrent use.
type Program struct {
	backend                 Backend
	params, states, outputs int
	slots                   int // parameters, states, outputs, the done mask, hoisted values
	routines                [routineCount]routine

	mutex   sync.Mutex
	engines map[int]*engine // by width
}

// Compile prepares a system for a back end. Where that cannot run, the portable one does. Compile
// panics on a symbol that is neither parameter nor state.
func Compile(s System, backend Backend) *Program {
	p := &Program{
		backend: backend.resolve(), params: len(s.Params), states: len(s.States), outputs: len(s.Outputs),
		engines: map[int]*engine{},
	}
	l := lower(s)
	var step, outputs []assignment
	for i, next := range s.Next {
		step = append(step, assignment{p.stateSlot(i), l.value(next)})
	}
	if s.Done.Valid() {
		step = append(step, assignment{p.doneSlot(), l.mask(s.Done)})
	}
	for i, output := range s.Outputs {
		outputs = append(outputs, assignment{p.outputSlot(i), l.value(output)})
	}
	p.split(l.tape, step, outputs)
	if s.Done.Valid() {
		p.routines[stepRoutine].doneSlot = p.doneSlot()
	}
	return p
}

func lower(s System) *lowering {
	t := newTape()
	inputs := map[expr.Expr]value{}
	for slot, symbol := range slices.Concat(s.Params, s.States) {
		inputs[symbol] = t.input(slot, slot >= len(s.Params))
	}
	l := newLowering(t, inputs)
	if s.Regroup {
		roots := slices.Concat(s.Next, s.Outputs)
		if s.Done.Valid() {
			roots = append(roots, s.Done)
		}
		l.regrouper = newRegrouper(l, s.States, roots)
	}
	return l
}

// split makes the routines, with all that depends on no state hoisted into the first.
func (p *Program) split(t *tape, step, outputs []assignment) {
	p.slots = p.doneSlot() + 1
	var setup []assignment
	hoisted := map[value]int{}
	hoist := func(v value) int {
		if _, ok := hoisted[v]; !ok {
			hoisted[v] = p.slots
			setup = append(setup, assignment{p.slots, v})
			p.slots++
		}
		return hoisted[v]
	}
	p.routines[stepRoutine] = t.extract(step, hoist)
	p.routines[outputRoutine] = t.extract(outputs, hoist)
	p.routines[setupRoutine] = t.extract(setup, nil)
}

func (p *Program) stateSlot(i int) int  { return p.params + i }
func (p *Program) outputSlot(i int) int { return p.params + p.states + i }
func (p *Program) doneSlot() int        { return p.params + p.states + p.outputs }

// Cost is the number of primitives in one step.
func (p *Program) Cost() int { return len(p.routines[stepRoutine].code) }

// runner is a routine made ready by a back end, for frames of one width.
type runner interface {
	// prepare initialises a new frame.
	prepare(frame []float64)
	// run repeats the routine on at least the first lanes of the frame, or until all those are done.
	run(frame []float64, lanes, steps int)
}

// engine is a program made ready for frames of one width. A frame has width numbers for each slot.
type engine struct {
	width   int
	size    int // of a frame
	runners [routineCount]runner
}

func (p *Program) engineFor(lanes int) *engine {
	width := p.width(lanes)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.engines[width] == nil {
		p.engines[width] = p.newEngine(width)
	}
	return p.engines[width]
}

func (p *Program) interpreted(width int) *engine {
	e := &engine{width: width}
	end := p.slots
	for i := range p.routines {
		in := newInterpreter(&p.routines[i], width, end)
		e.runners[i], end = in, in.end
	}
	e.size = end * width
	return e
}

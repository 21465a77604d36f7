package kernel

import (
	"bytes"
	"math"
	"unsafe"
)

// BatchLanes is a number of lanes that fills every back end's vectors and fits the caches.
const BatchLanes = 384

// Batch is some lanes of a program, with a column for each parameter, state and output. Columns start
// as zeros, stay where they are, and may be read and written between calls. A Batch is for one goroutine.
type Batch struct {
	program  *Program
	engine   *engine
	lanes    int
	capacity int
	columns  []float64 // by slot, then lane
	blocks   []block
	narrow   *Batch // the same columns with narrow code, for long runs of a few lanes
}

// block is the lanes that run together, in a frame of their own.
type block struct {
	frame []float64
	ready int // the number of lanes for which the frame holds parameters and hoisted values
}

// NewBatch returns a batch of that many lanes, at least 1.
func (p *Program) NewBatch(lanes int) *Batch { return p.newBatch(p.engineFor(lanes), lanes) }

func (p *Program) newBatch(e *engine, lanes int) *Batch {
	return &Batch{
		program: p, engine: e, lanes: lanes, capacity: lanes,
		columns: make([]float64, p.doneSlot()*lanes), blocks: e.newBlocks(lanes),
	}
}

func (e *engine) newBlocks(lanes int) []block {
	blocks := make([]block, (lanes+e.width-1)/e.width)
	for i := range blocks {
		blocks[i].frame = aligned(e.size)
		for _, r := range e.runners {
			r.prepare(blocks[i].frame)
		}
	}
	return blocks
}

// A run of at most narrowLanes and at least narrowSteps is worth code of its own.
const narrowLanes, narrowSteps = 8, 100

func (b *Batch) narrowed() *Batch {
	if b.narrow == nil {
		e := b.program.engineFor(narrowLanes)
		b.narrow = &Batch{program: b.program, engine: e, capacity: b.capacity, columns: b.columns, blocks: e.newBlocks(narrowLanes)}
	}
	b.narrow.lanes = b.lanes
	return b.narrow
}

// aligned returns zeros that start a cache line.
func aligned(count int) []float64 {
	const line = 64
	buffer := make([]float64, count+line/8)
	skip := -uintptr(unsafe.Pointer(&buffer[0])) % line / 8
	return buffer[skip:][:count]
}

// Lanes is the number of lanes in use.
func (b *Batch) Lanes() int { return b.lanes }

// SetLanes uses only the first lanes, of those the batch was made with.
func (b *Batch) SetLanes(lanes int) {
	if lanes < 0 || lanes > b.capacity {
		panic("kernel: more lanes than the batch has")
	}
	b.lanes = lanes
}

func (b *Batch) column(slot int) []float64 { return b.columns[slot*b.capacity:][:b.lanes:b.capacity] }

// Param is the column of the i-th parameter.
func (b *Batch) Param(i int) []float64 { return b.column(i) }

// State is the column of the i-th state.
func (b *Batch) State(i int) []float64 { return b.column(b.program.stateSlot(i)) }

// Output is the column of the i-th output, as of the last Eval.
func (b *Batch) Output(i int) []float64 { return b.column(b.program.outputSlot(i)) }

// Fill gives every lane of a column the same value.
func Fill(column []float64, value float64) {
	for i := range column {
		column[i] = value
	}
}

// Run advances the states by that many steps. It reports whether all lanes met [System.Done] before
// their last step. A call costs about as much as two short steps; work on the parameters is
// repeated only after they change.
func (b *Batch) Run(steps int) bool {
	if steps <= 0 {
		return false
	}
	p, width := b.program, b.engine.width
	if b.lanes <= narrowLanes && width > narrowLanes && steps >= narrowSteps {
		return b.narrowed().Run(steps)
	}
	hasDone := p.routines[stepRoutine].doneSlot != noSlot
	done := hasDone
	for first := 0; first < b.lanes; first += width {
		frame, lanes := b.load(first)
		b.engine.runners[stepRoutine].run(frame, lanes, steps)
		b.unload(frame, first, p.stateSlot(0), p.states)
		done = done && allSet(frame[p.doneSlot()*width:][:lanes])
	}
	return done
}

// Eval computes the outputs from the present parameters and states.
func (b *Batch) Eval() {
	for first := 0; first < b.lanes; first += b.engine.width {
		frame, lanes := b.load(first)
		b.engine.runners[outputRoutine].run(frame, lanes, 1)
		b.unload(frame, first, b.program.outputSlot(0), b.program.outputs)
	}
}

// FlushSubnormals sets the states below 2.2e-308 in size to zero. A decaying state can stick at such
// a number for good, and some processors then run a hundred times slower. Call it at fixed step
// counts, so that results stay reproducible.
func (b *Batch) FlushSubnormals() {
	for i := range b.program.states {
		column := b.State(i)
		for lane, x := range column {
			if math.Abs(x) < minNormal {
				column[lane] = 0
			}
		}
	}
}

// load brings the frame of the block that starts at a lane up to date with the columns.
func (b *Batch) load(first int) (frame []float64, lanes int) {
	p, width := b.program, b.engine.width
	block := &b.blocks[first/width]
	frame, lanes = block.frame, min(width, b.lanes-first)
	copyIn := func(slot int) {
		to := frame[slot*width:][:width]
		copy(to, b.column(slot)[first:])
		// Spare lanes repeat the last one, so that they finish when it does.
		Fill(to[lanes:], to[lanes-1])
	}
	current := block.ready == lanes
	for slot := 0; current && slot < p.params; slot++ {
		current = bytes.Equal(bytesOf(frame[slot*width:][:lanes]), bytesOf(b.column(slot)[first:][:lanes]))
	}
	if !current {
		for slot := range p.params {
			copyIn(slot)
		}
		b.engine.runners[setupRoutine].run(frame, lanes, 1)
		block.ready = lanes
	}
	for i := range p.states {
		copyIn(p.stateSlot(i))
	}
	return frame, lanes
}

func (b *Batch) unload(frame []float64, first, firstSlot, count int) {
	width := b.engine.width
	for slot := firstSlot; slot < firstSlot+count; slot++ {
		copy(b.column(slot)[first:], frame[slot*width:][:width])
	}
}

func bytesOf(x []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x))
}

package sweep

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

// basinSlab is how many cells have their outlines in memory before they are sorted into basins.
const basinSlab = 1 << 16

// Reasons to look twice at some cells.
var kindWarnings = map[attractor.Kind]string{
	attractor.Diverged:  "the orbit diverged or became undefined",
	attractor.Unsettled: "the orbit had not settled; try a longer --transient or more --steps",
}

const negativeWarning = "the attractor has negative values of a state that should have none"

// recorder writes attractors into a result.
type recorder struct {
	*plan
	result   *Result
	first    int       // the cell at which the present slab starts
	outlines []outline // of its cells, for basins

	mutex  sync.Mutex
	counts map[string]int // of cells, by warning
}

func (p *plan) findAttractors(ctx context.Context, result *Result) error {
	cells := p.grid.cells()
	result.Kinds, result.Strobed = make([]int8, cells), p.finder.Strobed()
	for i := range result.Columns {
		switch c := &result.Columns[i]; c.Role {
		case Quantity, Behaviour:
		case Orbit:
			c.Points = make([][]float64, cells)
		default:
			c.Values = make([]float64, cells)
		}
	}
	r := &recorder{plan: p, result: result, counts: map[string]int{}}
	slab, sorter := cells, p.newSorter(result)
	if sorter != nil {
		slab = min(cells, basinSlab)
		r.outlines = make([]outline, slab)
	}
	for ; r.first < cells; r.first += slab {
		count := min(slab, cells-r.first)
		p.doneBefore = r.first
		place := func(i int, params, starts []float64) { p.grid.place(r.first+i, params, starts) }
		if err := p.finder.Many(ctx, count, place, r.record); err != nil {
			return err
		}
		if sorter != nil {
			sorter.sort(r.first, r.outlines[:count])
		}
	}
	if sorter != nil && sorter.unsorted > 0 {
		r.counts[crowdedWarning] = sorter.unsorted
	}
	result.warnOf(r.counts, "in")
	return nil
}

func (r *recorder) record(i int, a *attractor.Attractor) {
	cell := r.first + i
	r.result.Kinds[cell] = int8(a.Kind)
	samples, exponents := a.Samples, a.Exponents
	for _, c := range r.result.Columns {
		switch c.Role {
		case Orbit:
			c.Points[cell], samples = slices.Clone(samples[0]), samples[1:]
		case Spectrum:
			c.Values[cell], exponents = exponents[0], exponents[1:]
		case Lyapunov:
			c.Values[cell] = a.Exponents[0]
		case CycleTime:
			c.Values[cell] = a.CycleTime
		case Period:
			if c.Values[cell] = float64(a.Period); !a.Kind.Exists() {
				c.Values[cell] = math.NaN()
			}
		}
	}
	if r.outlines != nil {
		r.outlines[i].trace(a, samples)
	}
	r.tally(a.Note)
	if a.Kind >= attractor.Unsettled {
		r.tally(kindWarnings[a.Kind])
	}
	if a.Negative {
		r.tally(negativeWarning)
	}
}

func (r *recorder) tally(warning string) {
	if warning != "" {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.counts[warning]++
	}
}

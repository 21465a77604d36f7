package sweep

import (
	"cmp"
	"slices"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// grid is the cells of a sweep.
type grid struct {
	values [][]float64
	// params and states give the index of what each axis varies; the other is -1.
	params, states []int
}

func newGrid(m *model.Model, axes []Axis, defaultCount int) (grid, error) {
	var g grid
	cells := 1.0
	for _, axis := range axes {
		cells *= float64(cmp.Or(axis.Count, defaultCount))
	}
	if cells > MaxCells {
		return g, fault.Input("a sweep is limited to %d cells, such as 8192 by 4096, and this one has %.0f", MaxCells, cells)
	}
	for _, axis := range axes {
		g.values = append(g.values, axis.Values(cmp.Or(axis.Count, defaultCount)))
		g.params, g.states = append(g.params, m.ParamIndex(axis.Name)), append(g.states, m.StateIndex(axis.Name))
	}
	return g, nil
}

func (g grid) cells() int {
	cells := 1
	for _, axis := range g.values {
		cells *= len(axis)
	}
	return cells
}

// place writes a cell's values over the parameters and starts that the axes vary.
func (g grid) place(cell int, params, starts []float64) {
	for a, axis := range slices.Backward(g.values) {
		value := axis[cell%len(axis)]
		cell /= len(axis)
		if g.params[a] >= 0 {
			params[g.params[a]] = value
		} else {
			starts[g.states[a]] = value
		}
	}
}

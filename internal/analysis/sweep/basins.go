package sweep

import (
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

const (
	// basinSamples is the fewest points by which an attractor is recognised.
	basinSamples = 128
	maxBasins    = 16
	// sameCycle is the relative distance within which the extremes of two cycles make them one.
	sameCycle = 1e-3
)

var crowdedWarning = fmt.Sprintf("the orbit ends at none of the first %d attractors; there may be a continuum of them, "+
	"as when a total is conserved or an epidemic burns out", maxBasins)

// outline is what tells attractors apart: kind, period, and the extremes of some states.
type outline struct {
	Kind   attractor.Kind
	Period int
	Lo, Hi []float64
}

// Destination is an attractor and the number of cells that lead to it.
type Destination struct {
	outline
	Cells int
}

func (o *outline) trace(a *attractor.Attractor, samples [][]float64) {
	o.Kind, o.Period, o.Lo, o.Hi = a.Kind, a.Period, o.Lo[:0], o.Hi[:0]
	for _, values := range samples {
		if len(values) > 0 {
			o.Lo, o.Hi = append(o.Lo, slices.Min(values)), append(o.Hi, slices.Max(values))
		}
	}
}

// matches compares cycles by their extremes. Other attractors are only sampled, so it is enough that they overlap.
func (o *outline) matches(other *outline, floor float64) bool {
	if o.Period != other.Period || (o.Period > 0 && o.Kind != other.Kind) {
		return false
	}
	for i := range o.Lo {
		tolerance := sameCycle * max(math.Abs(o.Lo[i]), math.Abs(o.Hi[i]), floor)
		gap := max(math.Abs(o.Lo[i]-other.Lo[i]), math.Abs(o.Hi[i]-other.Hi[i]))
		if o.Period == 0 || o.Period > basinSamples {
			gap = max(o.Lo[i]-other.Hi[i], other.Lo[i]-o.Hi[i])
		}
		if gap > tolerance {
			return false
		}
	}
	return true
}

// sorter numbers the attractors in the order of the cells, so that threads do not matter.
type sorter struct {
	result   *Result
	floor    float64 // the size below which a state counts as small
	unsorted int
}

// newSorter returns nil unless the result has basins.
func (p *plan) newSorter(result *Result) *sorter {
	if p.count(Basin) == 0 {
		return nil
	}
	for _, i := range p.basinStates {
		result.Observed = append(result.Observed, p.model.States[i].Name)
	}
	return &sorter{result: result, floor: 1e-4 * linalg.MaxAbs(p.grid.values...)}
}

func (s *sorter) sort(first int, outlines []outline) {
	for i := range outlines {
		number := s.number(&outlines[i])
		for _, c := range s.result.Columns {
			if c.Role == Basin {
				c.Values[first+i] = number
			}
		}
	}
}

func (s *sorter) number(o *outline) float64 {
	if o.Kind >= attractor.Unsettled {
		return math.NaN()
	}
	basins := &s.result.Basins
	for k := range *basins {
		known := &(*basins)[k]
		if !known.matches(o, s.floor) {
			continue
		}
		if known.Cells++; o.Period == 0 {
			for i := range o.Lo {
				known.Lo[i], known.Hi[i] = min(known.Lo[i], o.Lo[i]), max(known.Hi[i], o.Hi[i])
			}
		}
		return float64(k + 1)
	}
	if len(*basins) == maxBasins {
		s.unsorted++
		return math.NaN()
	}
	*basins = append(*basins, Destination{outline{o.Kind, o.Period, slices.Clone(o.Lo), slices.Clone(o.Hi)}, 1})
	return float64(len(*basins))
}

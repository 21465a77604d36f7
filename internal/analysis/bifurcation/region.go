package bifurcation

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
)

// strand is a piece of a curve along which y only rises.
type strand [][2]float64

func (s strand) xAt(y float64) float64 {
	i := sort.Search(len(s), func(i int) bool { return s[i][1] >= y })
	if i == 0 || i == len(s) {
		return s[min(i, len(s)-1)][0]
	}
	a, b := s[i-1], s[i]
	return a[0] + (b[0]-a[0])*(y-a[1])/(b[1]-a[1])
}

func (s strand) bottom() float64 { return s[0][1] }
func (s strand) top() float64    { return s[len(s)-1][1] }

// strands cuts a curve wherever y turns.
func strands(points [][2]float64) []strand {
	var pieces []strand
	from := 0
	for i := 1; i < len(points); i++ {
		if i+1 < len(points) && (points[i][1] > points[i-1][1]) == (points[i+1][1] > points[i][1]) {
			continue
		}
		piece := slices.Clone(strand(points[from : i+1]))
		if piece.bottom() > piece.top() {
			slices.Reverse(piece)
		}
		pieces, from = append(pieces, piece), i
	}
	return pieces
}

// crossings lists the heights at which two strands cross.
func crossings(a, b strand) []float64 {
	var levels, found []float64
	for _, point := range slices.Concat(a, b) {
		if y := point[1]; max(a.bottom(), b.bottom()) <= y && y <= min(a.top(), b.top()) {
			levels = append(levels, y)
		}
	}
	slices.Sort(levels)
	for i := 1; i < len(levels); i++ {
		below, above := a.xAt(levels[i-1])-b.xAt(levels[i-1]), a.xAt(levels[i])-b.xAt(levels[i])
		if opposite(below, above) {
			found = append(found, levels[i-1]+(levels[i]-levels[i-1])*below/(below-above))
		}
	}
	return found
}

// cell is the part of the plane between two strands and two heights, or a share of its width.
type cell struct {
	left, right strand
	y, share    [2]float64
}

func (c cell) point(share, y float64) [2]float64 {
	return [2]float64{blend(c.left.xAt(y), c.right.xAt(y), share), y}
}

// blend goes a share of the way from a to b, evenly in the logarithm where they are decades apart.
func blend(a, b, share float64) float64 {
	if a > 0 && b > 100*a {
		return a * math.Pow(b/a, share)
	}
	return a + share*(b-a)
}

func (c cell) outline() [][2]float64 {
	side := func(share float64) [][2]float64 {
		levels := []float64{c.y[0], c.y[1]}
		for _, point := range slices.Concat(c.left, c.right) {
			if c.y[0] < point[1] && point[1] < c.y[1] {
				levels = append(levels, point[1])
			}
		}
		slices.Sort(levels)
		return convert(levels, func(y float64) [2]float64 { return c.point(share, y) })
	}
	right := side(c.share[1])
	slices.Reverse(right)
	return append(side(c.share[0]), right...)
}

func (c cell) quarters() []cell {
	y, share := blend(c.y[0], c.y[1], 0.5), (c.share[0]+c.share[1])/2
	var parts []cell
	for _, c.y = range [][2]float64{{c.y[0], y}, {y, c.y[1]}} {
		parts = append(parts, cell{c.left, c.right, c.y, [2]float64{c.share[0], share}}, cell{c.left, c.right, c.y, [2]float64{share, c.share[1]}})
	}
	return parts
}

// cells cuts the plane along the curves on which a stable equilibrium can change.
func (s *space) cells(curves []Curve) []cell {
	x, y := s.ranges[0], s.ranges[1]
	walls := []strand{{{x.Lo, y.Lo}, {x.Lo, y.Hi}}, {{x.Hi, y.Lo}, {x.Hi, y.Hi}}}
	for _, curve := range curves {
		if slices.Contains(curve.Attracting, true) {
			walls = append(walls, strands(curve.At)...)
		}
	}
	var levels []float64
	for i, wall := range walls {
		levels = append(levels, wall.bottom(), wall.top())
		for _, other := range walls[:i] {
			levels = append(levels, crossings(wall, other)...)
		}
	}
	slices.Sort(levels)
	levels = slices.CompactFunc(levels, func(a, b float64) bool { return math.Abs(a-b) < 1e-4*s.paramScale(1, a) })
	var cells []cell
	for i := 1; i < len(levels); i++ {
		middle := (levels[i-1] + levels[i]) / 2
		across := slices.DeleteFunc(slices.Clone(walls), func(w strand) bool { return w.bottom() > middle || w.top() <= middle })
		slices.SortFunc(across, func(a, b strand) int { return cmp.Compare(a.xAt(middle), b.xAt(middle)) })
		for k := 1; k < len(across); k++ {
			cells = append(cells, cell{across[k-1], across[k], [2]float64{levels[i-1], levels[i]}, [2]float64{0, 1}})
		}
	}
	return cells
}

// regions finds what is stable in each cell, by solving for all equilibria inside it. A cell whose
// probes disagree holds a boundary that is no bifurcation, such as where an equilibrium runs off to
// infinity, and is quartered for as long as a budget lasts.
func (s *space) regions(ctx context.Context, curves []Curve) []Region {
	var regions []Region
	queue := s.cells(curves)
	budget := len(queue) + 2400/(2+s.n*s.n)
	for done := 0; done < len(queue) && ctx.Err() == nil; done++ {
		c := queue[done]
		probe := func(across, up float64) []string {
			at := c.point(c.share[0]+across*(c.share[1]-c.share[0]), blend(c.y[0], c.y[1], up))
			return s.stableKinds(ctx, at[:])
		}
		differs := func(stable []string) bool {
			return slices.ContainsFunc([][2]float64{{0.07, 0.1}, {0.93, 0.1}, {0.07, 0.9}, {0.93, 0.9}},
				func(corner [2]float64) bool { return !slices.Equal(stable, probe(corner[0], corner[1])) })
		}
		if stable := probe(0.5, 0.5); len(queue) < budget && s.visible(c) && differs(stable) {
			queue = append(queue, c.quarters()...)
		} else if len(stable) > 0 {
			regions = append(regions, Region{Stable: stable, Outline: c.outline()})
		}
	}
	return regions
}

// visible reports whether a cell is large enough to be worth dividing.
func (s *space) visible(c cell) bool {
	y := blend(c.y[0], c.y[1], 0.5)
	left, right := c.point(c.share[0], y)[0], c.point(c.share[1], y)[0]
	return min((right-left)/s.paramScale(0, left), (c.y[1]-c.y[0])/s.paramScale(1, y)) > 0.005
}

// stableKinds lists the kinds of the stable equilibria at some values of the varied parameters.
func (s *space) stableKinds(ctx context.Context, at []float64) []string {
	var kinds []string
	for _, u := range s.equilibria(ctx, at) {
		if s.stability(s.jacobian(u), u).stable() {
			kinds = append(kinds, s.kindOf(u))
		}
	}
	slices.Sort(kinds)
	return kinds
}

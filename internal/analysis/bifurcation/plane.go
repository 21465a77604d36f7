package bifurcation

import (
	"context"
	"fmt"
	"slices"
)

// sliceShares are where each range is cut by a scan in the other parameter.
var sliceShares = []float64{0.004, 0.213, 0.417, 0.609, 0.803, 0.996}

// plane gathers the curves of a box of two parameters.
type plane struct {
	*space
	loci     []*locus
	points   []Point
	warnings []string
}

// Plane finds the curves of bifurcations of equilibria in two parameters, the points of
// codimension two on them, and the regions in which an equilibrium is stable.
func (a *Analyzer) Plane(ctx context.Context, params []float64, x, y Range) (*Diagram, error) {
	ranges := []Range{x, y}
	var seeds []crossingSeed
	var equilibria [][]float64
	continua := 0
	// The slices, the curves and the regions each take about a third of the time.
	report := func(thirds float64) {
		if a.Progress != nil {
			a.Progress(int(100*thirds/3), 100)
		}
	}
	for fixed, r := range ranges {
		values := convert(sliceShares, r.at)
		if own := params[r.Param]; r.Lo < own && own < r.Hi {
			values = append(values, own)
		}
		for i, value := range values {
			report((float64(fixed) + float64(i)/float64(len(values))) / 2)
			found := a.slice(ctx, params, ranges, fixed, value)
			seeds, equilibria = append(seeds, found.seeds...), append(equilibria, found.equilibria...)
			if found.continuum {
				continua++
			}
		}
	}
	p := &plane{space: newSpace(a.system(params, x.Param, y.Param), ranges, equilibria)}
	if continua >= len(sliceShares) {
		p.warnings = append(p.warnings, continuumCaveat+"; no curve of theirs is drawn, but `sweep --of R0` maps R0 over the plane")
	} else if len(equilibria) == 0 {
		p.warnings = append(p.warnings, "no admissible equilibrium was found in this part of the plane")
	}
	report(1)
	p.followAll(ctx, seeds)
	p.followAll(ctx, p.seedsNearJunctions(ctx))
	sortPoints(p.points)
	report(2)
	d := &Diagram{Points: p.points, Curves: convert(p.loci, (*locus).curve), Warnings: slices.Compact(p.warnings)}
	if a.order.Valid() {
		d.Warnings = append(d.Warnings, caputoCaveat+"; that boundary and the stable regions are left out")
	} else {
		d.Regions = p.regions(ctx, d.Curves)
	}
	a.markArtefacts(params, x, y, d.Curves)
	return d, ctx.Err()
}

// crossingSeed is a point at which a curve crosses a slice of the plane.
type crossingSeed struct {
	kind     Type
	u        []float64
	critical complex128
	fixed    int // which parameter the slice holds
}

// findings are the bifurcations and the equilibria that a slice met.
type findings struct {
	seeds      []crossingSeed
	equilibria [][]float64
	continuum  bool
}

// slice scans one parameter with the other fixed.
func (a *Analyzer) slice(ctx context.Context, params []float64, ranges []Range, fixed int, value float64) findings {
	params = slices.Clone(params)
	params[ranges[fixed].Param] = value
	e := a.newExplorer(ctx, params, ranges[1-fixed], quick)
	inPlane := func(u []float64) []float64 { return slices.Insert(slices.Clone(u), e.n+fixed, value) }
	equilibria := convert(e.queue, func(s seed) []float64 { return inPlane(s.u) })
	if e.run(ctx) != nil {
		return findings{}
	}
	var seeds []crossingSeed
	for _, point := range e.points {
		if _, followed := degenerations[point.Type]; followed {
			seeds = append(seeds, crossingSeed{point.Type, inPlane(point.u), point.Critical, fixed})
		}
	}
	return findings{seeds, equilibria, e.hasContinuum()}
}

// followAll follows the curves on faces first, since they locate best the points that they share.
func (p *plane) followAll(ctx context.Context, seeds []crossingSeed) {
	slices.SortStableFunc(seeds, func(a, b crossingSeed) int { return len(p.absent(b.u)) - len(p.absent(a.u)) })
	for _, seed := range seeds {
		if ctx.Err() == nil && len(p.loci) < maxBranches {
			p.followFrom(ctx, seed)
		}
	}
}

func (p *plane) followFrom(ctx context.Context, seed crossingSeed) {
	c := p.newLocus(seed.kind, seed.u, seed.critical)
	if c == nil {
		p.warnings = append(p.warnings, "a curve of branch points was not followed: only those at which some states are zero can be")
		return
	}
	if slices.ContainsFunc(p.loci, func(known *locus) bool { return known.contains(c, seed.u) }) {
		return
	}
	start, ok := c.follower.Pin(seed.u, p.n+seed.fixed)
	if !ok {
		p.warnings = append(p.warnings, fmt.Sprintf("no curve could be started from the %s point at %s", seed.kind, p.place(seed.u)))
		return
	}
	c.follow(ctx, start)
	p.loci = append(p.loci, c)
	for side, last := range endsOf(c.path) {
		if c.ends[side].failed() {
			p.warnings = append(p.warnings, fmt.Sprintf("a %s curve stops at %s: %s%s", c.kind, p.place(last.U), c.ends[side], p.kinkHint()))
		}
	}
	for _, point := range c.specialPoints() {
		same := func(known Point) bool { return known.Type == point.Type && p.distance(known.u, point.u) < 1e-5 }
		if !slices.ContainsFunc(p.points, same) {
			p.points = append(p.points, point)
		}
	}
}

// seedsNearJunctions slices the plane close to each point at which a curve must end, if none does.
// Such a curve can be too short for the regular slices to meet.
func (p *plane) seedsNearJunctions(ctx context.Context) []crossingSeed {
	var seeds []crossingSeed
	for _, point := range p.points {
		endsHere := func(c *locus) bool {
			ends := endsOf(c.path)
			return min(p.distance(point.u, ends[0].U), p.distance(point.u, ends[1].U)) < 1e-3
		}
		if !slices.Contains([]Type{BogdanovTakens, Resonance1, Resonance2, DirectionChange}, point.Type) || slices.ContainsFunc(p.loci, endsHere) {
			continue
		}
		for fixed, r := range p.ranges {
			for _, offset := range []float64{-0.003, 0.003} {
				value := point.At[fixed] + offset*p.paramScale(fixed, point.At[fixed])
				found := p.slice(ctx, p.values, p.ranges, fixed, min(max(value, r.Lo), r.Hi))
				seeds = append(seeds, found.seeds...)
			}
		}
	}
	return seeds
}

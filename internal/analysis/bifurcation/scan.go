package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Options tunes a scan in one parameter.
type Options struct {
	// MaxPeriod is the longest cycle of a map to follow; 0 means 16.
	MaxPeriod int
	// NoCycles leaves out the cycles of a map and the limit cycles of a flow.
	NoCycles bool
}

const (
	fineStep   = 0.0125 // smooth enough to draw
	coarseStep = 0.05   // enough to find the points
)

// seeding says where in a range the equilibria are solved for, and how. The shares avoid the round
// values at which bifurcations tend to sit.
type seeding struct {
	shares []float64
	exact  bool // also by elimination, where the model is small
}

var (
	thorough = seeding{[]float64{0, 0.137, 0.319, 0.503, 0.683, 0.859, 1}, true}
	// quick serves scans that come in numbers.
	quick = seeding{shares: []float64{0.03, 0.37, 0.67, 0.97}}
)

// Scan finds the branches and the bifurcation points in one parameter, the others being params.
func (a *Analyzer) Scan(ctx context.Context, params []float64, r Range, options Options) (*Diagram, error) {
	e := a.newExplorer(ctx, params, r, thorough)
	e.maxStep = fineStep
	if e.discrete && !options.NoCycles {
		e.maxPeriod = cmp.Or(options.MaxPeriod, 16)
	}
	if err := e.run(ctx); err != nil {
		return nil, err
	}
	e.seedCycles()
	if err := e.run(ctx); err != nil {
		return nil, err
	}
	e.addUnfollowedThresholds(ctx)
	e.addFoldsAtEnds(ctx)
	e.dropEchoes()
	d := &Diagram{Points: e.points, Warnings: slices.Concat(e.caveats(), slices.Compact(e.warnings), slices.Compact(e.failures()))}
	for i, t := range e.traces {
		if t.stub() {
			continue
		}
		e.sharpenTips(t)
		d.Branches = append(d.Branches, t.branch(e.events[i]))
	}
	if !options.NoCycles {
		if err := e.addLimitCycles(ctx, d); err != nil {
			return nil, err
		}
	}
	for i := range d.Points {
		e.addBackwardFold(ctx, &d.Points[i])
	}
	sortPoints(d.Points)
	return d, cmp.Or(a.compareWithFlow(ctx, params, r, d.Points), ctx.Err())
}

func sortPoints(points []Point) {
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Or(slices.Compare(a.At, b.At), cmp.Compare(a.Type, b.Type)) })
}

// newExplorer queues the equilibria at the plan's shares of the range, and at the parameter's own value.
func (a *Analyzer) newExplorer(ctx context.Context, params []float64, r Range, plan seeding) *explorer {
	s := a.system(params, r.Param)
	values := convert(plan.shares, r.at)
	if own := params[r.Param]; r.Lo < own && own < r.Hi {
		values = slices.Insert(values, 0, own)
	}
	e := &explorer{maxStep: coarseStep, maxPeriod: 1, stations: values}
	var found [][]float64
	for _, value := range values {
		found = append(found, s.equilibria(ctx, []float64{value})...)
	}
	if plan.exact {
		found = s.withExact(ctx, found, values)
	}
	e.space = newSpace(s, []Range{r}, found)
	e.queue = convert(found, func(u []float64) seed { return seed{u: u, period: 1} })
	return e
}

// at goes a share of the way through the range, evenly in the logarithm if it spans decades.
func (r Range) at(share float64) float64 {
	if share == 1 {
		return r.Hi
	}
	return blend(r.Lo, r.Hi, share)
}

// seedCycles queues the cycles of period 2, 4, 8, … that orbits from the start values settle on.
// Their flips may lie outside the range, where no branch leads to them.
func (e *explorer) seedCycles() {
	if e.maxPeriod == 1 {
		return
	}
	for _, value := range e.stations {
		u := append(e.reduced.StartValues(e.paramsAt([]float64{value})), value)
		for range 600 {
			e.value.Eval(u[:e.n], e.values, u)
		}
		if !linalg.Finite(u) {
			continue
		}
		orbit := e.iterate(e.maxPeriod + 1).orbit(u)
		for period := 1; period <= e.maxPeriod; period *= 2 {
			if e.distance(u, orbit[period]) < 1e-4 {
				e.queue = append(e.queue, seed{u: u, period: period})
				break
			}
		}
	}
}

// addFoldsAtEnds finds a fold on an end of the range whose two equilibria exist only outside it,
// so that no branch leads there. It looks from just outside.
func (e *explorer) addFoldsAtEnds(ctx context.Context) {
	r := e.ranges[0]
	admissible := e.model.Params[r.Param].Range
	for _, end := range [][2]float64{{r.Lo, -1}, {r.Hi, 1}} {
		reach := end[1] * 1e-4 * e.paramScale(0, end[0])
		outside := end[0] + reach
		if outside <= admissible.Lo || outside >= admissible.Hi {
			continue
		}
		beyond := *e.space
		beyond.ranges = []Range{{r.Param, min(r.Lo, outside), max(r.Hi, outside)}}
		for _, u := range e.equilibria(ctx, []float64{outside}) {
			on, u := e.faceOf(u, 1e-12)
			if fold, ok := beyond.newTrace(1, on, coarseStep).foldNear(u, end[0]); ok {
				e.add(e.field, Fold, fold, complex(e.rest(), 0))
			}
		}
	}
}

// dropEchoes keeps one point where several strains or patches pass their thresholds at once. The
// branches that meet there each find it again, less exactly.
func (e *explorer) dropEchoes() {
	all := slices.Clone(e.points)
	e.points = slices.DeleteFunc(e.points, func(p Point) bool {
		return p.Type == Transcritical && slices.ContainsFunc(all, func(q Point) bool {
			return q.Type == Transcritical && q.Direction == Degenerate && q.Period == p.Period &&
				len(e.absent(q.u)) > len(e.absent(p.u)) && e.distance(p.u, q.u) < 10*closeEnough
		})
	})
}

// sharpenTips moves the rough ends of a branch of cycles onto the flips that were located there.
func (e *explorer) sharpenTips(t *trace) {
	for side, tip := range t.tips {
		for _, flip := range e.points {
			if tip == nil || flip.Type != Flip || 2*flip.Period != t.f.period {
				continue
			}
			for _, u := range e.iterate(flip.Period).orbit(flip.u) {
				if e.distance(u, tip) < departure {
					t.tips[side] = u
				}
			}
		}
	}
}

// caveats tells what the scan cannot see.
func (e *explorer) caveats() []string {
	var caveats []string
	if len(e.traces) == 0 && !e.hasContinuum() {
		caveats = append(caveats, "no branch of admissible equilibria was found in this range")
	}
	if e.hasContinuum() {
		caveats = append(caveats, continuumCaveat)
	}
	if e.order.Valid() {
		caveats = append(caveats, caputoCaveat)
	}
	return caveats
}

const continuumCaveat = "some equilibria are not isolated: they form a continuum, which has no branch to follow"

const caputoCaveat = "with a Caputo derivative, folds and thresholds hold as they stand, but the usual Hopf condition, " +
	"its coefficient and limit cycles do not: stability is lost where a pair has |arg λ| = απ/2"

// hasContinuum reports whether singular equilibria turned up at most values of the parameter.
func (e *explorer) hasContinuum() bool {
	values := convert(e.singular, func(u []float64) float64 { return u[e.n] })
	slices.Sort(values)
	return 2*len(slices.Compact(values)) > len(e.stations)
}

func (s *system) place(u []float64) string {
	text := ""
	for k, param := range s.varied {
		if k > 0 {
			text += ", "
		}
		text += fmt.Sprintf("%s = %.6g", s.model.Params[param].Name, u[s.n+k])
	}
	return text
}

// wholeRange is as much of a parameter's admissible range as is worth searching from a value.
func (a *Analyzer) wholeRange(param int, value, factor float64) Range {
	admissible := a.model.Params[param].Range
	size := cmp.Or(math.Abs(value), 1)
	r := Range{Param: param, Lo: max(admissible.Lo, -factor*size), Hi: min(admissible.Hi, factor*size)}
	if r.Lo == 0 && admissible.OpenLo {
		r.Lo = size / factor
	}
	r.Lo, r.Hi = min(r.Lo, value), max(r.Hi, value)
	return r
}

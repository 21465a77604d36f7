package bifurcation

import (
	"cmp"
	"context"
	"math"
)

// Nearest finds the bifurcation of an equilibrium, of the given type, that is nearest in one
// parameter to params. It searches the admissible values up to a million times larger or smaller.
func (a *Analyzer) Nearest(ctx context.Context, params []float64, param int, kind Type) (Point, bool, error) {
	own := params[param]
	whole := a.wholeRange(param, own, 1e6)
	var best Point
	distance := math.Inf(1)
	for _, radius := range []float64{0.5, 4, 100, math.Inf(1)} {
		radius *= cmp.Or(math.Abs(own), 1)
		r := Range{Param: param, Lo: max(whole.Lo, own-radius), Hi: min(whole.Hi, own+radius)}
		if !(r.Lo < r.Hi) {
			break
		}
		e := a.newExplorer(ctx, params, r, quick)
		e.wanted = kind
		if err := e.run(ctx); err != nil {
			return Point{}, false, err
		}
		for _, point := range e.points {
			if gap := math.Abs(point.At[0] - own); point.Type == kind && gap < distance {
				best, distance = point, gap
			}
		}
		if best.Type != "" || r == whole {
			break
		}
	}
	return best, best.Type != "", nil
}

// DirectionChanges follows a threshold, found in param at params, through the admissible values
// of a second parameter. It returns the points at which forward and backward change places.
func (a *Analyzer) DirectionChanges(ctx context.Context, params []float64, param, second int, threshold Point) ([]Point, error) {
	u := append(append([]float64(nil), threshold.u...), params[second])
	ranges := []Range{a.wholeRange(param, threshold.At[0], 1e6), a.wholeRange(second, params[second], 1e6)}
	s := newSpace(a.system(params, param, second), ranges, [][]float64{u})
	c := s.newLocus(Transcritical, u, threshold.Critical)
	if c == nil {
		return nil, nil
	}
	c.follower.MaxStep = coarseStep
	start, ok := c.follower.Pin(u, s.n+1)
	if !ok {
		return nil, nil
	}
	c.follow(ctx, start)
	var points []Point
	c.findDegenerations(func(kind Type, u []float64) { points = append(points, s.newPoint(s.field, kind, u)) })
	return points, ctx.Err()
}

package figure

import (
	"cmp"
	"math"
	"slices"
)

// arc is the parabola from a to b with a control point.
type arc struct {
	a, control, b point
	outline       []point // coarse, and short of the ends, where arrows may meet
	bounds        rect
}

func newArc(a, b, bend point) arc {
	const pieces = 12
	r := arc{a: a, control: between(a, b, 0.5).plus(bend), b: b, bounds: boxAround(a, 0, 0)}
	for i := range pieces + 1 {
		at := r.at(0.04 + 0.92*float64(i)/pieces)
		r.outline, r.bounds = append(r.outline, at), r.bounds.union(boxAround(at, 0, 0))
	}
	return r
}

func (r arc) at(t float64) point {
	return between(between(r.a, r.control, t), between(r.control, r.b, t), t)
}

// outside samples the part of the arc between two boxes.
func (r arc) outside(from, to rect) []point {
	samples := math.Ceil(2 * lengthOf(r.outline))
	var line []point
	for i := 0.0; i <= samples; i++ {
		if at := r.at(i / samples); !from.contains(at) && !to.grown(1).contains(at) {
			line = append(line, at)
		}
	}
	return line
}

func (r arc) enters(box rect) bool {
	for i := 1; i < len(r.outline) && r.bounds.overlaps(box); i++ {
		if _, _, inside := box.clipSegment(r.outline[i-1], r.outline[i]); inside {
			return true
		}
	}
	return false
}

func (r arc) crosses(other arc) bool {
	leftOf := func(p, a, b point) bool { return (b.x-a.x)*(p.y-a.y) > (b.y-a.y)*(p.x-a.x) }
	for i := 1; i < len(r.outline) && r.bounds.overlaps(other.bounds); i++ {
		a, b := r.outline[i-1], r.outline[i]
		for j := 1; j < len(other.outline); j++ {
			if c, d := other.outline[j-1], other.outline[j]; leftOf(c, a, b) != leftOf(d, a, b) && leftOf(a, c, d) != leftOf(b, c, d) {
				return true
			}
		}
	}
	return false
}

// addFlows routes the short flows first, so that the long ones go round them.
func (c *chart) addFlows(flows []Edge, labels *labeller) {
	length := func(e Edge) float64 { return c.boxes[e.To].centre().minus(c.boxes[e.From].centre()).length() }
	slices.SortStableFunc(flows, func(a, b Edge) int { return cmp.Compare(length(a), length(b)) })
	for _, e := range flows {
		twoWay := slices.ContainsFunc(flows, func(back Edge) bool { return back.From == e.To && back.To == e.From })
		route, outward := c.route(e, twoWay)
		line := route.outside(c.boxes[e.From], c.boxes[e.To])
		if len(line) < 2 {
			continue
		}
		c.arcs, c.arrows = append(c.arcs, route), append(c.arrows, line)
		labels.avoidLines([][]point{line})
		var boxes []rect
		for _, fraction := range []float64{0.5, 0.4, 0.6, 0.3, 0.7} {
			spot := pointAlong(line, fraction)
			boxes = append(boxes, boxToward(e.Label, spot, outward, 3), boxToward(e.Label, spot, outward.times(-1), 3))
		}
		labels.pending = append(labels.pending, pendingLabel{e.Label, boxes})
	}
}

// route returns the least bent arc that keeps clear of nodes and other arrows, and the side for its label.
func (c *chart) route(e Edge, twoWay bool) (best arc, outward point) {
	a, b := c.boxes[e.From].centre(), c.boxes[e.To].centre()
	side := b.minus(a).unit().turned()
	if twoWay { // the two arrows run side by side
		a, b = a.plus(side.times(4)), b.plus(side.times(4))
	} else if side.y > 0 {
		side = side.times(-1)
	}
	least := math.Inf(1)
	for _, bend := range []float64{0, 34, 60, 90, 125, 165, 210, 260} {
		for _, direction := range []point{side, side.times(-1)} {
			if effort := bend / 150; effort < least && (direction == side || !twoWay) {
				candidate := newArc(a, b, direction.times(bend))
				if cost := effort + c.obstruction(candidate, e); cost < least {
					best, outward, least = candidate, direction, cost
				}
			}
		}
	}
	return best, outward
}

// obstruction is the cost of the nodes that an arc passes through, and of the arrows it crosses or hides.
func (c *chart) obstruction(r arc, e Edge) float64 {
	cost := 0.0
	for node, box := range c.boxes {
		if node != e.From && node != e.To && r.enters(box.grown(9)) {
			cost += 10
		}
	}
	for _, other := range c.arcs {
		if r.crosses(other) {
			cost += 1.8
		}
		if r.at(0.5).minus(other.at(0.5)).length() < 7 {
			cost++
		}
	}
	return cost
}

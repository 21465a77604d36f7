package figure

import (
	"fmt"
	"math"
	"slices"
)

const (
	nodeHeight   = 26
	rowPitch     = 84
	stubLength   = 24  // of a birth or a death
	longestRate  = 105 // a longer one is named, and written out beneath
	arrowLength  = 5.5
	curveSamples = 48
)

// chart is a diagram, laid out.
type chart struct {
	nodes  []Node
	boxes  []rect
	arrows [][]point
	labels []placedLabel
	bounds rect
}

type placedLabel struct {
	text string
	box  rect
}

func layOutDiagram(d *Diagram) *chart {
	edges, notes := nameLongRates(mergeEdges(d))
	c := &chart{nodes: d.Nodes}
	c.placeNodes(edges)
	labels := newLabeller(c.bounds.grown(2 * longestRate))
	for _, box := range c.boxes {
		labels.avoidBox(box.grown(1), labelCost)
	}
	// Births and deaths go last, into the room that the other flows leave.
	stubs := slices.DeleteFunc(slices.Clone(edges), func(e Edge) bool { return !e.isStub() })
	for _, e := range edges {
		if !e.isStub() {
			twoWay := slices.ContainsFunc(edges, func(back Edge) bool { return back.From == e.To && back.To == e.From })
			c.addFlow(e, twoWay, labels)
		}
	}
	for _, label := range labels.pending {
		box, _ := labels.choose(label.boxes)
		c.labels = append(c.labels, placedLabel{label.text, box})
	}
	for _, e := range stubs {
		c.addStub(e, labels)
	}
	c.finish(notes)
	return c
}

func (e Edge) isStub() bool { return e.From == Outside || e.To == Outside }

// mergeEdges adds up the flows between the same ends, and drops those that lead nowhere.
func mergeEdges(d *Diagram) []Edge {
	var merged []Edge
	for _, e := range d.Edges {
		if e.From == e.To || min(e.From, e.To) < Outside || max(e.From, e.To) >= len(d.Nodes) {
			continue
		}
		if i := slices.IndexFunc(merged, func(m Edge) bool { return m.From == e.From && m.To == e.To }); i < 0 {
			merged = append(merged, e)
		} else if e.Label != "" {
			merged[i].Label += " + " + e.Label
		}
	}
	return merged
}

func nameLongRates(edges []Edge) (named []Edge, notes []string) {
	for i, e := range edges {
		if textWidth(e.Label, smallSize) > longestRate {
			edges[i].Label = fmt.Sprint("(", len(notes)+1, ")")
			notes = append(notes, shorten(edges[i].Label+"  "+e.Label, smallSize, defaultWidth))
		}
	}
	return edges, notes
}

// placeNodes makes each gap between columns wide enough for the rates across it.
func (c *chart) placeNodes(edges []Edge) {
	slots := arrange(len(c.nodes), edges)
	width, columns := 34.0, 0
	for i, node := range c.nodes {
		width = min(max(width, textWidth(node.Label, labelSize+1)+14), 130)
		columns = max(columns, slots[i].column+1)
	}
	gaps := slices.Repeat([]float64{46}, columns)
	for _, e := range edges {
		if !e.isStub() {
			if a, b := slots[e.From].column, slots[e.To].column; max(a, b)-min(a, b) == 1 {
				gaps[min(a, b)] = max(gaps[min(a, b)], textWidth(e.Label, smallSize)+20)
			}
		}
	}
	for i, at := range slots {
		box := boxAround(point{float64(at.column)*width + sum(gaps[:at.column]), at.row * rowPitch}, width, nodeHeight)
		if c.boxes = append(c.boxes, box); i == 0 {
			c.bounds = box
		}
		c.bounds = c.bounds.union(box)
	}
}

// addFlow takes the least bent arc that passes clear of other nodes.
func (c *chart) addFlow(e Edge, twoWay bool, labels *labeller) {
	from, to := c.boxes[e.From], c.boxes[e.To]
	along := to.centre().minus(from.centre())
	side := along.unit().turned()
	upward := math.Copysign(1, -side.y)
	var best []point
	var bestBend float64
	least := math.Inf(1)
	for _, bend := range []float64{0, 34, -34, 60, -60, 90, -90, 125, -125, 165, -165} {
		shift := point{}
		if twoWay { // the two arrows run side by side
			bend, shift = math.Abs(bend), side.times(4)
		} else {
			bend *= upward
		}
		arc := arcBetween(from, to, side.times(bend), shift)
		if cost := c.obstruction(arc, e) + math.Abs(bend)/100; len(arc) > 1 && cost < least {
			best, bestBend, least = arc, bend, cost
		}
	}
	if best == nil {
		return
	}
	c.arrows = append(c.arrows, best)
	labels.avoidLines([][]point{best})
	if bestBend < 0 || bestBend == 0 && !twoWay && upward < 0 {
		side = side.times(-1)
	}
	var boxes []rect
	for _, fraction := range []float64{0.5, 0.4, 0.6, 0.3, 0.7} {
		spot := pointAlong(best, fraction)
		boxes = append(boxes, boxToward(e.Label, spot, side, 3), boxToward(e.Label, spot, side.times(-1), 3))
	}
	labels.pending = append(labels.pending, pendingLabel{e.Label, boxes})
}

// arcBetween samples a parabola between two boxes, whose control point lies off their midpoint by bend.
func arcBetween(from, to rect, bend, shift point) []point {
	a, b := from.centre().plus(shift), to.centre().plus(shift)
	control := between(a, b, 0.5).plus(bend)
	samples := curveSamples * max(4, int(b.minus(a).length()/40))
	var arc []point
	for i := range samples + 1 {
		t := float64(i) / float64(samples)
		if at := between(between(a, control, t), between(control, b, t), t); !from.contains(at) && !to.grown(1).contains(at) {
			arc = append(arc, at)
		}
	}
	return arc
}

// obstruction counts the other nodes that an arc passes through, and how far it runs along other arrows.
func (c *chart) obstruction(arc []point, e Edge) float64 {
	if len(arc) == 0 {
		return 0
	}
	cost := 0.0
	for node, box := range c.boxes {
		if node != e.From && node != e.To && slices.ContainsFunc(arc, box.grown(9).contains) {
			cost += 10
		}
	}
	middle := arc[len(arc)/2]
	for _, other := range c.arrows {
		if distance := other[len(other)/2].minus(middle).length(); distance < 14 && lengthOf(other) > 2*longestRate {
			cost++
		}
	}
	return cost
}

// addStub points a birth or a death in the direction with most room.
func (c *chart) addStub(e Edge, labels *labeller) {
	const d = math.Sqrt2 / 2
	directions := []point{{0, 1}, {0, -1}, {1, 0}, {d, d}, {-d, d}, {d, -d}, {-d, -d}, {-1, 0}}
	if e.From == Outside {
		directions = []point{{-1, 0}, {0, -1}, {-d, -d}, {0, 1}, {d, -d}, {-d, d}, {d, d}, {1, 0}}
	}
	node := c.boxes[max(e.From, e.To)]
	var arrows [][]point
	var boxes, rooms []rect
	for _, direction := range directions {
		toEdge := min(node.width()/2/math.Abs(direction.x), node.height()/2/math.Abs(direction.y))
		inner := node.centre().plus(direction.times(toEdge + 0.5))
		outer := inner.plus(direction.times(stubLength))
		box := boxToward(e.Label, outer, direction, 1)
		arrows, boxes = append(arrows, []point{inner, outer}), append(boxes, box)
		rooms = append(rooms, box.union(boxAround(inner.plus(direction.times(9)), 2, 2)))
	}
	room, _ := labels.choose(rooms)
	chosen := slices.Index(rooms, room)
	if e.From == Outside {
		slices.Reverse(arrows[chosen])
	}
	c.arrows = append(c.arrows, arrows[chosen])
	c.labels = append(c.labels, placedLabel{e.Label, boxes[chosen]})
}

// finish takes the bounds of all that is drawn, and sets the notes beneath.
func (c *chart) finish(notes []string) {
	for _, at := range slices.Concat(c.arrows...) {
		c.bounds = c.bounds.union(boxAround(at, 4, 4))
	}
	for _, label := range c.labels {
		c.bounds = c.bounds.union(label.box)
	}
	for _, note := range notes {
		box := boxToward(note, point{c.bounds.left, c.bounds.bottom + lineHeight/2 + 3}, point{1, 0}, 0)
		c.labels, c.bounds = append(c.labels, placedLabel{note, box}), c.bounds.union(box)
	}
	c.bounds = c.bounds.grown(pageMargin)
}

func (c *chart) size() (width, height float64) { return c.bounds.width(), c.bounds.height() }

func (c *chart) draw(p pen) {
	onPage := func(points ...point) []point {
		moved := make([]point, len(points))
		for i, at := range points {
			moved[i] = at.minus(point{c.bounds.left, c.bounds.top})
		}
		return moved
	}
	for _, arrow := range c.arrows {
		drawArrow(p, onPage(arrow...))
	}
	for i, node := range c.nodes {
		hue := p.color(Blue)
		if node.Infected {
			hue = p.color(Vermilion)
		}
		box := c.boxes[i]
		p.polygon(onPage(roundedCorners(box, 4)...), paint{fill: mix(p.paper, hue, 0.14), stroke: hue, width: 1})
		p.write(shorten(node.Label, labelSize+1, box.width()-6), onPage(box.centre())[0], labelSize+1, alignCentre)
	}
	for _, label := range c.labels {
		p.write(label.text, onPage(label.box.centre())[0], smallSize, alignCentre)
	}
}

func drawArrow(p pen, line []point) {
	tip := line[len(line)-1]
	shaft := slices.DeleteFunc(line, func(at point) bool { return at.minus(tip).length() < arrowLength })
	if len(shaft) == 0 {
		return
	}
	back := shaft[len(shaft)-1].minus(tip).unit()
	base, wing := tip.plus(back.times(arrowLength)), back.turned().times(0.4*arrowLength)
	p.path([][]point{straighten(append(shaft, between(base, tip, 0.2)))}, false, stroke(p.ink, 0.8))
	p.polygon([]point{tip, base.plus(wing), base.minus(wing)}, paint{fill: p.ink})
}

func roundedCorners(box rect, radius float64) []point {
	const steps = 6
	var outline []point
	for quarter, centre := range box.grown(-radius).corners() {
		for step := range steps + 1 {
			sin, cos := math.Sincos(math.Pi / 2 * (float64(quarter+2) + float64(step)/steps))
			outline = append(outline, centre.plus(point{cos, sin}.times(radius)))
		}
	}
	return outline
}

package figure

import (
	"fmt"
	"math"
	"slices"
)

const (
	nodeHeight  = 26
	rowPitch    = 84
	stubLength  = 24  // of a birth or a death
	longestRate = 105 // a longer one is named, and written out beneath
	arrowLength = 5.5
)

// chart is a diagram, laid out.
type chart struct {
	nodes  []Node
	boxes  []rect
	arrows [][]point
	arcs   []arc // of the flows between nodes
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
	c.addFlows(slices.DeleteFunc(edges, Edge.isStub), labels)
	for _, label := range labels.pending {
		c.labels = append(c.labels, placedLabel{label.text, labels.choose(label.boxes)})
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
	chosen := slices.Index(rooms, labels.choose(rooms))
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

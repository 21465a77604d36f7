package figure

import "math"

// labeller places labels where they cover least. It keeps the cost of covering each cell of a grid.
type labeller struct {
	area          rect
	columns, rows int
	cost          []float32
	pending       []pendingLabel
}

// pendingLabel has its candidate boxes in order of preference.
type pendingLabel struct {
	text  string
	boxes []rect
}

const (
	cellSize   = 2.5
	mostLabels = 200

	lineCost    = 1
	markCost    = 8
	labelCost   = 30
	outsideCost = 1000
)

func newLabeller(area rect) *labeller {
	columns, rows := int(area.width()/cellSize)+1, int(area.height()/cellSize)+1
	return &labeller{area: area, columns: columns, rows: rows, cost: make([]float32, columns*rows)}
}

func (l *labeller) cell(p point) (column, row int) {
	column, row = int((p.x-l.area.left)/cellSize), int((p.y-l.area.top)/cellSize)
	return min(max(column, 0), l.columns-1), min(max(row, 0), l.rows-1)
}

func (l *labeller) eachCell(box rect, visit func(cost *float32)) {
	left, top := l.cell(point{box.left, box.top})
	right, bottom := l.cell(point{box.right, box.bottom})
	for row := top; row <= bottom; row++ {
		for column := left; column <= right; column++ {
			visit(&l.cost[row*l.columns+column])
		}
	}
}

func (l *labeller) avoidBox(box rect, cost float32) {
	l.eachCell(box, func(c *float32) { *c = max(*c, cost) })
}

func (l *labeller) avoidLines(lines [][]point) {
	for _, line := range lines {
		for i := 1; i < len(line); i++ {
			steps := math.Ceil(line[i].minus(line[i-1]).length()/cellSize + 1e-9)
			for step := 0.0; step <= steps; step++ {
				column, row := l.cell(between(line[i-1], line[i], step/steps))
				if cost := &l.cost[row*l.columns+column]; *cost < lineCost {
					*cost = lineCost
				}
			}
		}
	}
}

func labelBox(text string, centre point) rect {
	return boxAround(centre, textWidth(text, smallSize)+2, smallSize+2)
}

// boxToward is the box of a label that lies a gap away from a spot, in a direction.
func boxToward(text string, spot, direction point, gap float64) rect {
	box := labelBox(text, spot)
	reach := (math.Abs(direction.x)*box.width() + math.Abs(direction.y)*box.height()) / 2
	if direction.x != 0 && direction.y != 0 && math.Abs(direction.x) == math.Abs(direction.y) {
		corner := point{math.Copysign(box.width()/2, direction.x), math.Copysign(box.height()/2, direction.y)}
		return boxAround(spot.plus(direction.times(gap)).plus(corner), box.width(), box.height())
	}
	return boxAround(spot.plus(direction.times(gap+reach)), box.width(), box.height())
}

// beside asks for a label next to one of the spots.
func (l *labeller) beside(text string, gap float64, spots ...point) {
	const d = math.Sqrt2 / 2
	var boxes []rect
	for _, spot := range spots {
		for _, direction := range []point{{d, -d}, {-d, -d}, {d, d}, {-d, d}, {0, -1}, {1, 0}, {-1, 0}, {0, 1}} {
			boxes = append(boxes, boxToward(text, spot, direction, gap))
		}
	}
	l.among(text, boxes)
}

// among asks for a label in one of the boxes.
func (l *labeller) among(text string, boxes []rect) {
	if len(l.pending) < mostLabels && len(boxes) > 0 {
		l.pending = append(l.pending, pendingLabel{text, boxes})
	}
}

// choose takes the box that covers least, and keeps later labels off it.
func (l *labeller) choose(boxes []rect) (best rect) {
	cost := float32(math.MaxFloat32)
	for rank, box := range boxes {
		total := 0.1 * float32(rank)
		l.eachCell(box, func(c *float32) { total += *c })
		if !l.area.contains(point{box.left, box.top}) || !l.area.contains(point{box.right, box.bottom}) {
			total += outsideCost
		}
		if total < cost {
			best, cost = box, total
		}
	}
	l.avoidBox(best, labelCost)
	return best
}

func (l *labeller) draw(p pen) {
	for _, label := range l.pending {
		p.tag(label.text, l.choose(label.boxes))
	}
}

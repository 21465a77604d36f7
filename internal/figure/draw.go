package figure

import (
	"math"
	"slices"
)

const (
	lineWidth  = 1.3
	markRadius = 2.2
	// mostMarks is the count past which points become an image, to keep files small.
	mostMarks = 3000
)

func (l Layer) size() float64 {
	if l.Size > 0 && finite(l.Size) {
		return min(l.Size, 20)
	}
	return 1
}

func (p pen) linePaint(l Layer) paint {
	width := lineWidth * l.size()
	if l.Kind != KindLine {
		width *= 0.65
	}
	return paint{stroke: p.color(l.Color), width: width, dashes: l.Dash.pattern(width)}
}

func (p pen) markPaint(l Layer) paint {
	with := paint{fill: p.color(l.Color), stroke: p.color(l.Color), width: 0.9 * min(l.size(), 1)}
	if l.Hollow {
		with.fill = p.paper
	}
	return with
}

func (p pen) shadePaint(l Layer) paint {
	if l.Color == Faint {
		return paint{fill: faded(p.faint, 0.6)}
	}
	return paint{fill: faded(p.color(l.Color), 0.2)}
}

// plotter draws the layers of one frame.
type plotter struct {
	pen
	*frame
	labels   *labeller
	barsDone int
	overHeat bool // lines then get a casing, to show on any colour
}

func (f *frame) drawLayers(p pen) {
	d := &plotter{pen: p, frame: f, labels: newLabeller(f.area)}
	for _, layer := range f.Layers {
		d.drawLayer(layer)
	}
	p.polygon(f.area.corners(), stroke(p.ink, axisWidth))
	d.labels.draw(p)
}

func (d *plotter) drawLayer(l Layer) {
	switch l.Kind {
	case KindLine:
		d.drawLine(l)
	case KindPoints:
		d.drawPoints(l)
	case KindScatter:
		d.drawScatter(l)
	case KindBand:
		d.drawBand(l)
	case KindRegion:
		corners := slices.DeleteFunc(d.project(l.X, l.Y), func(p point) bool { return !p.finite() })
		d.polygon(d.area.clipPolygon(corners), d.shadePaint(l))
	case KindXSpan:
		d.drawSpan(l)
	case KindVLine, KindHLine:
		d.drawReference(l)
	case KindBars:
		d.drawBars(l)
	case KindHeat:
		d.drawHeat(l)
		d.overHeat = true
	case KindContour:
		d.drawContours(l)
	}
}

func (f *frame) project(x, y []float64) []point {
	points := make([]point, min(len(x), len(y)))
	for i := range points {
		points[i] = point{f.x.position(x[i]), f.y.position(y[i])}
	}
	return points
}

// visible is the frame's area, with slack for rounding.
func (f *frame) visible() rect { return f.area.grown(0.01) }

func (d *plotter) strokeLines(lines [][]point, l Layer) {
	with := d.linePaint(l)
	if d.overHeat {
		d.path(lines, false, stroke(faded(d.paper, 0.75), with.width+1.4))
	}
	d.path(lines, false, with)
	d.labels.avoidLines(lines)
}

func (d *plotter) drawLine(l Layer) {
	points := d.project(l.X, l.Y)
	d.strokeLines(d.visible().clipLine(points), l)
	for i, at := range points { // a point between two gaps would not show
		alone := (i == 0 || !points[i-1].finite()) && (i+1 == len(points) || !points[i+1].finite())
		if alone && d.visible().contains(at) {
			d.circle(at, 0.7*lineWidth*l.size(), paint{fill: d.color(l.Color)})
		}
	}
}

func (d *plotter) drawPoints(l Layer) {
	points := d.project(l.X, l.Y)
	if len(points) > mostMarks {
		d.drawScatter(l)
		return
	}
	radius := markRadius * l.size()
	for i, at := range points {
		if !d.visible().contains(at) {
			continue
		}
		if i < len(l.Lo) && i < len(l.Hi) {
			d.whisker(point{at.x, d.y.clamp(d.y.edge(l.Lo[i]))}, point{at.x, d.y.clamp(d.y.edge(l.Hi[i]))}, l.Color)
		}
		d.mark(l.Shape, at, radius, d.markPaint(l))
		d.labels.avoidBox(boxAround(at, 2*radius, 2*radius), markCost)
		if l.Text != "" {
			d.labels.beside(l.Text, radius+1.5, at)
		}
	}
}

// whisker draws an interval with a cap at each end.
func (d *plotter) whisker(a, b point, c Color) {
	if !a.finite() || !b.finite() || a == b {
		return
	}
	across := b.minus(a).unit().turned().times(2)
	lines := [][]point{{a, b}, {a.minus(across), a.plus(across)}, {b.minus(across), b.plus(across)}}
	d.path(lines, false, stroke(d.color(c), 0.7))
}

func (d *plotter) drawBand(l Layer) {
	var lower, upper []point
	flush := func() {
		slices.Reverse(upper)
		d.polygon(d.area.clipPolygon(append(lower, upper...)), d.shadePaint(l))
		lower, upper = nil, nil
	}
	for i := range min(len(l.X), len(l.Lo), len(l.Hi)) {
		x := d.x.position(l.X[i])
		lo, hi := point{x, d.y.edge(l.Lo[i])}, point{x, d.y.edge(l.Hi[i])}
		if lo.finite() && hi.finite() {
			lower, upper = append(lower, lo), append(upper, hi)
		} else {
			flush()
		}
	}
	flush()
}

func (d *plotter) drawSpan(l Layer) {
	box := d.area
	if len(l.X) != 2 {
		return
	}
	box.left, box.right = d.x.clamp(d.x.edge(l.X[0])), d.x.clamp(d.x.edge(l.X[1]))
	if math.Abs(box.width()*box.height()) > 0 {
		d.polygon(box.corners(), d.shadePaint(l))
	}
}

func (d *plotter) drawReference(l Layer) {
	var a, b point
	if l.Kind == KindVLine && len(l.X) > 0 {
		x := d.x.position(l.X[0])
		a, b = point{x, d.area.top}, point{x, d.area.bottom}
	} else if l.Kind == KindHLine && len(l.Y) > 0 {
		y := d.y.position(l.Y[0])
		a, b = point{d.area.right, y}, point{d.area.left, y}
	}
	if !d.visible().contains(a) {
		return
	}
	d.strokeLines([][]point{{a, b}}, l)
	if l.Text != "" {
		var spots []point
		for _, along := range []float64{0.03, 0.1, 0.97, 0.18, 0.9, 0.26, 0.5} {
			spots = append(spots, between(a, b, along))
		}
		d.labels.beside(l.Text, 2.5, spots...)
	}
}

func (d *plotter) drawBars(l Layer) {
	const filled = 0.72 // of a category's room
	thickness := filled / float64(d.count(KindBars))
	offset := -filled/2 + thickness*float64(d.barsDone)
	d.barsDone++
	base := d.x.clamp(d.x.edge(0))
	for i, v := range l.X {
		top, bottom := d.y.position(float64(i)+offset), d.y.position(float64(i)+offset+thickness)
		box := rect{base, d.y.clamp(top), d.x.clamp(d.x.position(v)), d.y.clamp(bottom)}
		if !box.centre().finite() {
			continue
		}
		d.polygon(box.corners(), paint{fill: d.color(l.Color)})
		if y := box.centre().y; i < len(l.Lo) && i < len(l.Hi) {
			d.whisker(point{d.x.clamp(d.x.edge(l.Lo[i])), y}, point{d.x.clamp(d.x.edge(l.Hi[i])), y}, Ink)
		}
	}
	d.line(point{base, d.area.top}, point{base, d.area.bottom}, stroke(d.ink, axisWidth))
}

package figure

import (
	"image"
	"image/color"
)

// canvas is an output format. Lengths are in points, and y runs downward.
type canvas interface {
	// path draws open or closed polylines.
	path(lines [][]point, closed bool, p paint)
	circle(centre point, radius float64, p paint)
	// text draws runs from the left end of their baseline, upward if vertical.
	text(runs []Run, start point, size float64, vertical bool, c color.NRGBA)
	image(img *image.Paletted, area rect)
}

// paint is a fill and a stroke. A colour with no opacity is not drawn.
type paint struct {
	fill, stroke color.NRGBA
	width        float64
	dashes       []float64
}

func stroke(c color.NRGBA, width float64) paint { return paint{stroke: c, width: width} }

func (d Dash) pattern(width float64) []float64 {
	unit := max(width, 0.9)
	switch d {
	case Dashed:
		return []float64{3.6 * unit, 2.2 * unit}
	case Dotted:
		return []float64{unit, 1.6 * unit}
	case DashDot:
		return []float64{4.5 * unit, 1.6 * unit, unit, 1.6 * unit}
	}
	return nil
}

// Where along a label its anchor lies.
const (
	alignLeft   = 0
	alignCentre = 0.5
	alignRight  = 1
)

// pen draws on a canvas in a theme.
type pen struct {
	canvas
	theme
	resolution float64 // pixels a point, for images
}

func (p pen) line(a, b point, with paint) { p.path([][]point{{a, b}}, false, with) }

func (p pen) polygon(corners []point, with paint) {
	if len(corners) > 2 {
		p.path([][]point{corners}, true, with)
	}
}

// write draws a label, centred vertically on at.
func (p pen) write(label string, at point, size, align float64) {
	if label != "" {
		start := point{at.x - align*textWidth(label, size), at.y + capHeight*size/2}
		p.text(Runs(label), start, size, false, p.ink)
	}
}

// writeUpward draws a label that reads upward, centred on at.
func (p pen) writeUpward(label string, at point, size float64) {
	if label != "" {
		start := point{at.x + capHeight*size/2, at.y + textWidth(label, size)/2}
		p.text(Runs(label), start, size, true, p.ink)
	}
}

// tag draws a label in a box that veils what lies beneath.
func (p pen) tag(label string, box rect) {
	p.polygon(box.corners(), paint{fill: faded(p.paper, 0.78)})
	p.write(label, box.centre(), smallSize, alignCentre)
}

// mark draws a point's shape, of about the area of a circle of that radius.
func (p pen) mark(shape Shape, at point, radius float64, with paint) {
	outline := func(scale float64, corners ...point) []point {
		for i, corner := range corners {
			corners[i] = at.plus(corner.times(scale * radius))
		}
		return corners
	}
	switch shape {
	case Square:
		p.polygon(outline(0.9, point{-1, -1}, point{1, -1}, point{1, 1}, point{-1, 1}), with)
	case Triangle:
		p.polygon(outline(1.35, point{0, -1}, point{0.87, 0.5}, point{-0.87, 0.5}), with)
	case Diamond:
		p.polygon(outline(1.25, point{0, -1}, point{1, 0}, point{0, 1}, point{-1, 0}), with)
	case Cross:
		ends := outline(1, point{-1, -1}, point{1, 1}, point{-1, 1}, point{1, -1})
		p.path([][]point{ends[:2], ends[2:]}, false, stroke(with.stroke, 1.1))
	default:
		p.circle(at, radius, with)
	}
}

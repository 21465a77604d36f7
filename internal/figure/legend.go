package figure

import (
	"fmt"
	"slices"
)

// legend lists a panel's labelled layers. It stands above the panel, so it never covers data.
type legend []entry

type entry struct {
	label  string
	kind   Kind
	color  Color
	dash   Dash
	shape  Shape
	hollow bool
}

const (
	mostEntries = 24
	swatchGap   = 4
	entryGap    = 11
)

func legendOf(panel Panel) legend {
	var entries legend
	seen := map[string]bool{"": true}
	add := func(e entry) {
		if !seen[e.label] {
			seen[e.label] = true
			entries = append(entries, e)
		}
	}
	for _, l := range panel.Layers {
		if l.Kind != KindHeat {
			add(entry{l.Label, l.Kind, l.Color, l.Dash, l.Shape, l.Hollow})
		}
		for _, class := range l.presentClasses() {
			add(entry{label: class.Label, kind: KindHeat, color: class.Color})
		}
	}
	if extra := len(entries) - mostEntries; extra > 1 {
		entries = append(entries[:mostEntries], entry{label: fmt.Sprintf("and %d more", extra)})
	}
	return entries
}

func (l Layer) presentClasses() []Class {
	if len(l.Classes) == 0 {
		return nil
	}
	occurs := make([]bool, len(l.Classes))
	for _, z := range l.Z {
		if z >= 0 && z < float64(len(occurs)) {
			occurs[int(z)] = true
		}
	}
	var present []Class
	for i, class := range l.Classes {
		if occurs[i] {
			present = append(present, class)
		}
	}
	return present
}

func (l legend) covers(other legend) bool {
	return !slices.ContainsFunc(other, func(e entry) bool { return !slices.Contains(l, e) })
}

func (e entry) swatchWidth() float64 {
	switch e.kind {
	case KindLine, KindVLine, KindHLine, KindContour:
		return 17
	}
	return 9
}

// flow sets the entries in rows of a width, and returns the middle of each one's left edge.
func (l legend) flow(width float64) []point {
	places := make([]point, len(l))
	at := point{0, lineHeight / 2}
	for i, e := range l {
		length := e.swatchWidth() + swatchGap + textWidth(e.label, smallSize)
		if at.x > 0 && at.x+length > width {
			at = point{0, at.y + lineHeight}
		}
		places[i] = at
		at.x += length + entryGap
	}
	return places
}

func (l legend) height(width float64) float64 {
	if len(l) == 0 {
		return 0
	}
	return l.flow(width)[len(l)-1].y + lineHeight/2 + 2
}

func (l legend) draw(p pen, corner point, width float64) {
	for i, place := range l.flow(width) {
		e, at := l[i], corner.plus(place)
		e.drawSwatch(p, boxAround(at.plus(point{e.swatchWidth() / 2, 0}), e.swatchWidth(), 8))
		indent := e.swatchWidth() + swatchGap
		p.write(shorten(e.label, smallSize, width-indent), at.plus(point{indent, 0}), smallSize, alignLeft)
	}
}

func (e entry) drawSwatch(p pen, box rect) {
	layer := Layer{Kind: e.kind, Color: e.color, Dash: e.dash, Hollow: e.hollow}
	middle := box.centre()
	switch e.kind {
	case KindLine, KindVLine, KindHLine, KindContour:
		p.line(point{box.left, middle.y}, point{box.right, middle.y}, p.linePaint(layer))
	case KindPoints, KindScatter:
		p.mark(e.shape, middle, markRadius, p.markPaint(layer))
	case KindBand, KindRegion, KindXSpan:
		p.polygon(box.corners(), p.shadePaint(layer))
	case KindBars, KindHeat:
		p.polygon(box.corners(), paint{fill: p.color(e.color), stroke: p.grey, width: 0.3})
	}
}

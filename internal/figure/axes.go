package figure

import "strings"

const (
	axisWidth  = 0.6
	titlePitch = 11.5
)

func (s *sheet) draw(p pen) {
	first := s.frames[0].area.left
	s.legend.draw(p, point{pageMargin, pageMargin}, s.width-2*pageMargin)
	for _, f := range s.frames {
		labelAt := f.area.left - f.leftMargin()
		if f.area.left == first { // the labels of a stack line up
			labelAt = pageMargin
		}
		f.drawHeader(p)
		f.drawAxes(p, labelAt)
		f.drawLayers(p)
		if f.bar != nil {
			f.bar.draw(p, rect{f.area.right + barGap, f.area.top, f.area.right + barGap + barWidth, f.area.bottom})
		}
	}
}

func (f *frame) drawHeader(p pen) {
	top := f.area.top - f.topMargin()
	lines, size := f.titleLines()
	for i, line := range lines {
		p.write(line, point{f.area.left, top + (float64(i)+0.5)*titlePitch}, size, alignLeft)
	}
	f.legend.draw(p, point{f.area.left, top + f.titleHeight()}, f.area.width())
}

// titleLines sets a title that is wider than its panel in smaller type, and then in two lines,
// broken after a comma if it has one.
func (f *frame) titleLines() (lines []string, size float64) {
	width := f.area.width() + panelGap
	switch {
	case f.Title == "":
		return nil, labelSize
	case f.inGrid || textWidth(f.Title, labelSize) > width:
		size = smallSize
	default:
		size = labelSize
	}
	first := shorten(f.Title, size, width)
	if first == f.Title {
		return []string{first}, size
	}
	end := strings.LastIndex(first, ", ") + 1
	if end == 0 {
		end = strings.LastIndex(first, " ")
	}
	if end <= 0 {
		return []string{first}, size
	}
	return []string{f.Title[:end], shorten(f.Title[end+1:], size, width)}, size
}

func (f *frame) titleHeight() float64 {
	lines, _ := f.titleLines()
	return float64(len(lines))*titlePitch + float64(min(len(lines), 1))
}

func (t tick) length() float64 {
	if t.label == "" {
		return tickLength / 2
	}
	return tickLength
}

func (f *frame) drawAxes(p pen, labelAt float64) {
	var marks [][]point
	for _, t := range f.xTicks {
		foot := point{f.x.position(t.value), f.area.bottom}
		marks = append(marks, []point{foot, foot.plus(point{0, t.length()})})
		if !f.sharesX {
			p.write(t.label, foot.plus(point{0, tickLength + lineHeight/2 + 1}), smallSize, alignCentre)
		}
	}
	for _, t := range f.yTicks {
		foot := point{f.area.left, f.y.position(t.value)}
		marks = append(marks, []point{foot, foot.minus(point{t.length(), 0})})
		p.write(t.label, foot.minus(point{tickLength + tickGap, 0}), smallSize, alignRight)
	}
	p.path(marks, false, stroke(p.ink, axisWidth))
	middle := f.area.centre()
	if !f.sharesX {
		at := point{middle.x, f.area.bottom + tickLength + 1.5*lineHeight + 1}
		p.write(shorten(f.X.Label, labelSize, f.area.width()+20), at, labelSize, alignCentre)
	}
	label, size := fitLabel(f.Y.Label, f.area.height()+panelGap)
	p.writeUpward(label, point{labelAt + lineHeight/2 - 1, middle.y}, size)
}

// fitLabel shrinks a label that is longer than its axis, and cuts it as a last resort.
func fitLabel(label string, length float64) (string, float64) {
	size := labelSize
	if width := textWidth(label, size); width > length {
		size = max(7, 0.99*size*length/width)
	}
	return shorten(label, size, length), size
}

package figure

import (
	"math"
	"slices"
)

// Lengths of a figure's furniture, in points.
const (
	defaultWidth = 432 // six inches
	pageMargin   = 5
	tickLength   = 3.5
	tickGap      = 3
	lineHeight   = 13
	panelGap     = 9
	barWidth     = 9 // of a colour bar
	barGap       = 9
)

// frame is a panel with its place on the page.
type frame struct {
	Panel
	area           rect
	x, y           scale
	xTicks, yTicks []tick
	bar            *colorBar
	legend         legend
	// sharesX marks a stacked panel that leaves the x labels to the one below.
	sharesX bool
	inGrid  bool
	share   float64 // of the height of a stack
}

// sheet is a figure of panels, laid out.
type sheet struct {
	width, height float64
	frames        []*frame
	legend        legend // one for all panels of a grid, where they agree
}

func layOut(f *Figure, width, height float64) *sheet {
	s := &sheet{width: width, height: height, frames: newFrames(f)}
	columns := min(max(f.Columns, 1), len(s.frames))
	rows := slices.Collect(slices.Chunk(s.frames, columns))
	s.shareLegends(columns)
	// Margins depend on tick labels, and those on the room that the margins leave.
	left, right := make([]float64, columns), make([]float64, columns)
	for range 2 {
		s.placeColumns(left, right)
		s.placeRows(rows, height)
		for i, f := range s.frames {
			f.chooseTicks()
			left[i%columns] = max(left[i%columns], f.leftMargin())
			right[i%columns] = max(right[i%columns], f.rightMargin())
		}
	}
	s.placeColumns(left, right)
	s.placeRows(rows, height)
	for _, f := range s.frames {
		if f.Equal && !f.X.Log && !f.Y.Log {
			f.equalize()
		}
		f.xTicks = f.x.fittingTicks()
	}
	return s
}

func newFrames(f *Figure) []*frame {
	panels := f.Panels
	if len(panels) == 0 {
		panels = []Panel{{}}
	}
	stacked := f.Columns <= 0
	frames := make([]*frame, len(panels))
	x, totalWeight := newBounds(), 0.0
	for i, panel := range panels {
		totalWeight += panel.weight()
		if stacked {
			panel.X = sharedAxis(panels)
		} else {
			x = newBounds()
		}
		y := newBounds()
		measure(panel, &x, &y)
		frames[i] = &frame{
			Panel: panel, x: x.scale(panel.X), y: y.scale(panel.Y),
			bar: newColorBar(panel), legend: legendOf(panel), sharesX: stacked && i+1 < len(panels), inGrid: !stacked,
		}
	}
	for _, f := range frames {
		f.share = f.weight() / totalWeight
		if stacked {
			f.x = frames[len(frames)-1].x
		}
	}
	return frames
}

func (p Panel) weight() float64 {
	if p.Weight > 0 && finite(p.Weight) {
		return p.Weight
	}
	return 1
}

// sharedAxis is the first panel's x axis, with the last panel's label if it has none.
func sharedAxis(panels []Panel) Axis {
	axis := panels[0].X
	if axis.Label == "" {
		axis.Label = panels[len(panels)-1].X.Label
	}
	return axis
}

// shareLegends drops a panel's legend where the first panel's says the same.
func (s *sheet) shareLegends(columns int) {
	first, alone := s.frames[0], true
	for _, f := range s.frames[1:] {
		if first.legend.covers(f.legend) {
			f.legend = nil
		}
		alone = alone && len(f.legend) == 0
	}
	if alone && columns > 1 {
		s.legend, first.legend = first.legend, nil
	}
}

func (s *sheet) placeColumns(left, right []float64) {
	columns := len(left)
	free := s.width - 2*pageMargin - float64(columns-1)*panelGap - sum(left) - sum(right)
	width := max(free/float64(columns), 20)
	at := 0.0
	for i, f := range s.frames {
		if i%columns == 0 {
			at = pageMargin
		}
		f.area.left = at + left[i%columns]
		f.area.right = f.area.left + width
		f.x.from, f.x.to = f.area.left, f.area.right
		at = f.area.right + right[i%columns] + panelGap
	}
}

// placeRows fills the height, or at 0 gives each row its natural height.
func (s *sheet) placeRows(rows [][]*frame, height float64) {
	above, heights, below := make([]float64, len(rows)), make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		for _, f := range row {
			above[i] = max(above[i], f.topMargin())
			heights[i] = max(heights[i], f.naturalHeight(len(rows), len(row)))
			below[i] = max(below[i], f.bottomMargin())
		}
	}
	at := pageMargin + s.legend.height(s.width-2*pageMargin)
	stretch := 1.0
	if height > 0 {
		free := height - at - pageMargin - sum(above) - sum(below) - float64(len(rows)-1)*panelGap
		stretch = max(free/sum(heights), 0.3)
		if len(rows[0][0].Y.Categories) > 0 { // a few bars should not swell
			stretch = min(stretch, 1.6)
		}
	}
	for i, row := range rows {
		top := at + above[i]
		for _, f := range row {
			f.setVertical(top, top+stretch*heights[i])
		}
		at = top + stretch*heights[i] + below[i] + panelGap
	}
	s.height = math.Ceil(at - panelGap + pageMargin - 1e-6)
}

func (f *frame) setVertical(top, bottom float64) {
	f.area.top, f.area.bottom = top, bottom
	f.y.from, f.y.to = bottom, top
	if len(f.Y.Categories) > 0 {
		f.y.from, f.y.to = top, bottom
	}
	if f.bar != nil {
		f.bar.scale.from, f.bar.scale.to = bottom, top
	}
}

func (f *frame) naturalHeight(rows, columns int) float64 {
	if n := len(f.Y.Categories); n > 0 {
		return min(float64(n)*(9+7*float64(max(f.count(KindBars), 1)))+8, 560)
	}
	width := min(f.area.width(), defaultWidth)
	switch {
	case f.Equal:
		return min(width, 260)
	case columns > 1:
		return 0.75 * width
	case rows > 1:
		return f.share * max(300, 80*float64(rows))
	case f.count(KindHeat) > 0:
		return 0.72 * width
	}
	return 0.58 * width
}

func (f *frame) count(kind Kind) int {
	n := 0
	for _, layer := range f.Layers {
		if layer.Kind == kind {
			n++
		}
	}
	return n
}

// equalize widens the axis whose unit is the longer.
func (f *frame) equalize() {
	ratio := (f.x.hi - f.x.lo) / f.area.width() / ((f.y.hi - f.y.lo) / f.area.height())
	if ratio > 1 {
		f.y.stretch(ratio)
	} else {
		f.x.stretch(1 / ratio)
	}
	f.yTicks = f.y.stackedTicks()
}

func (f *frame) chooseTicks() {
	f.xTicks, f.yTicks = f.x.fittingTicks(), f.y.stackedTicks()
	if f.bar != nil {
		f.bar.ticks = f.bar.scale.stackedTicks()
	}
}

func roomFor(label string) float64 {
	if label == "" {
		return 0
	}
	return lineHeight + 2
}

func (f *frame) leftMargin() float64 {
	// The least width keeps the frame still while a slider changes the labels.
	return roomFor(f.Y.Label) + max(widestLabel(f.yTicks), 17) + tickGap + tickLength
}

func (f *frame) rightMargin() float64 {
	margin := 8.0
	for _, t := range f.xTicks {
		margin = max(margin, f.x.position(t.value)+textWidth(t.label, smallSize)/2-f.area.right)
	}
	if f.bar != nil {
		margin = barGap + barWidth + tickLength + tickGap + widestLabel(f.bar.ticks) + roomFor(f.bar.scale.Label)
	}
	return margin
}

func (f *frame) topMargin() float64 {
	return f.titleHeight() + f.legend.height(f.area.width()) + 2
}

func (f *frame) bottomMargin() float64 {
	if f.sharesX {
		return 0
	}
	return tickLength + lineHeight + roomFor(f.X.Label)
}

func sum(values []float64) float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	return total
}

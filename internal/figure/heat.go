package figure

import (
	"image"
	"image/color"
	"math"
	"sort"
)

// shades is the number of colours of a continuous heat map. Index 0 is kept for a missing value.
const shades = 255

// colorBar is the scale of a continuous heat map.
type colorBar struct {
	scale scale
	ticks []tick
	// centre is the fraction of the bar at which diverging colours are neutral, else NaN.
	centre float64
}

func newColorBar(panel Panel) *colorBar {
	for _, layer := range panel.Layers {
		if layer.Kind == KindHeat && len(layer.Classes) == 0 {
			return layer.colorBar()
		}
	}
	return nil
}

func (l Layer) colorBar() *colorBar {
	data := emptyExtent()
	data.include(l.Scale, l.Z...)
	bar := &colorBar{scale: newScale(l.Scale, data, data), centre: math.NaN()}
	if l.Diverging {
		bar.centre = min(max(bar.scale.position(l.Centre), 0), 1)
	}
	return bar
}

func (b *colorBar) palette() color.Palette {
	palette := color.Palette{color.NRGBA{}}
	for i := range shades {
		switch at := (float64(i) + 0.5) / shades; {
		case at < b.centre:
			palette = append(palette, gradient(divergingStops, 0.5*at/b.centre))
		case at >= b.centre:
			palette = append(palette, gradient(divergingStops, 1-0.5*(1-at)/(1-b.centre)))
		default:
			palette = append(palette, gradient(sequentialStops, at))
		}
	}
	return palette
}

func (b *colorBar) draw(p pen, area rect) {
	img := image.NewPaletted(image.Rect(0, 0, 1, shades), b.palette())
	for i := range img.Pix {
		img.Pix[i] = uint8(shades - i)
	}
	p.image(img, area)
	p.polygon(area.corners(), stroke(p.ink, axisWidth))
	for _, t := range b.ticks {
		foot := point{area.right, b.scale.position(t.value)}
		p.line(foot, foot.plus(point{t.length(), 0}), stroke(p.ink, axisWidth))
		p.write(t.label, foot.plus(point{tickLength + tickGap, 0}), smallSize, alignLeft)
	}
	label, size := fitLabel(b.scale.Label, area.height())
	x := area.right + tickLength + tickGap + widestLabel(b.ticks) + lineHeight/2 + 3
	p.writeUpward(label, point{x, area.centre().y}, size)
}

// cellEdges returns the n+1 edges of the cells around n centres.
func cellEdges(centres []float64, log bool) []float64 {
	n := len(centres)
	if n == 0 {
		return nil
	}
	s := scale{Axis: Axis{Log: log}}
	at := func(i int) float64 { return s.transform(centres[i]) }
	if n == 1 {
		half := math.Abs(at(0)) / 20
		if half == 0 {
			half = 0.5
		}
		return []float64{s.untransform(at(0) - half), s.untransform(at(0) + half)}
	}
	edges := []float64{s.untransform(at(0) - (at(1)-at(0))/2)}
	for i := 1; i < n; i++ {
		edges = append(edges, s.untransform(at(i-1)/2+at(i)/2))
	}
	return append(edges, s.untransform(at(n-1)+(at(n-1)-at(n-2))/2))
}

// cellsAlong gives the cell under each of the pixels between two positions, or -1.
func cellsAlong(s *scale, centres []float64, start, end float64, pixels int) []int {
	var order []int
	for i, centre := range centres {
		if finite(s.position(centre)) {
			order = append(order, i)
		}
	}
	sort.SliceStable(order, func(a, b int) bool { return s.position(centres[order[a]]) < s.position(centres[order[b]]) })
	sorted := make([]float64, len(order))
	for i, index := range order {
		sorted[i] = centres[index]
	}
	edges := cellEdges(sorted, s.Log)
	for i, edge := range edges {
		edges[i] = s.edge(edge)
	}
	if len(edges) == 2 {
		sort.Float64s(edges)
	}
	cells := make([]int, pixels)
	for pixel := range cells {
		at := start + (float64(pixel)+0.5)/float64(pixels)*(end-start)
		cells[pixel] = -1
		if i := sort.SearchFloat64s(edges, at); i > 0 && i < len(edges) {
			cells[pixel] = order[i-1]
		}
	}
	return cells
}

// blankImage covers the frame at the pen's resolution.
func (d *plotter) blankImage(palette color.Palette) *image.Paletted {
	width, height := math.Ceil(d.area.width()*d.resolution), math.Ceil(d.area.height()*d.resolution)
	return image.NewPaletted(image.Rect(0, 0, max(int(width), 1), max(int(height), 1)), palette)
}

// heatColors returns a heat map's palette, and the function from a value to its index there.
func (d *plotter) heatColors(l Layer) (color.Palette, func(z float64) uint8) {
	if len(l.Classes) == 0 {
		bar := l.colorBar()
		return bar.palette(), func(z float64) uint8 {
			at := bar.scale.position(z)
			if math.IsNaN(at) {
				return 0
			}
			return 1 + uint8(min(max(at*shades, 0), shades-1))
		}
	}
	palette := color.Palette{color.NRGBA{}}
	for _, class := range l.Classes[:min(len(l.Classes), shades)] {
		palette = append(palette, d.color(class.Color))
	}
	return palette, func(z float64) uint8 {
		if z >= 0 && z < float64(len(palette)-1) {
			return 1 + uint8(z)
		}
		return 0
	}
}

func (d *plotter) drawHeat(l Layer) {
	if len(l.Z) == 0 || len(l.Z) != len(l.X)*len(l.Y) {
		return
	}
	palette, index := d.heatColors(l)
	img := d.blankImage(palette)
	columns := cellsAlong(&d.x, l.X, d.area.left, d.area.right, img.Rect.Dx())
	rows := cellsAlong(&d.y, l.Y, d.area.top, d.area.bottom, img.Rect.Dy())
	for y, row := range rows {
		pixels := img.Pix[y*img.Stride:][:len(columns)]
		if y > 0 && row == rows[y-1] {
			copy(pixels, img.Pix[(y-1)*img.Stride:])
			continue
		}
		for x, column := range columns {
			if row >= 0 && column >= 0 {
				pixels[x] = index(l.Z[row*len(l.X)+column])
			}
		}
	}
	d.image(img, d.area)
}

package figure

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// A scatter's pixel holds its depth of ink, in these steps, up to opaque.
const inkLevels = 63

// drawScatter draws dots into an image. They are translucent where there are many, so that density shows.
func (d *plotter) drawScatter(l Layer) {
	palette := make(color.Palette, inkLevels+1)
	for level := range palette {
		depth := float64(level) / inkLevels
		palette[level] = faded(d.color(l.Color), (1-math.Exp(-3*depth))/(1-math.Exp(-3)))
	}
	img := d.blankImage(palette)
	hits, dots := d.countHits(l, img.Rect)
	if dots == 0 {
		return
	}
	crowding := float64(dots) / (d.area.width() * d.area.height()) // distinct dots a square point
	radius := l.size() * min(max(0.2*math.Pow(crowding, -0.25), 0.42), 1.9)
	strength := min(max(0.14/math.Sqrt(crowding), 0.16), 1)
	brush := newBrush(radius*d.resolution, strength)
	for i, count := range hits {
		if count > 0 {
			brush.stamp(img, i%img.Stride, i/img.Stride, int(count))
		}
	}
	d.image(img, d.area)
}

// countHits bins the points by pixel, and counts the pixels hit.
func (d *plotter) countHits(l Layer, size image.Rectangle) (hits []uint8, distinct int) {
	width, height := size.Dx(), size.Dy()
	hits = make([]uint8, width*height)
	x, y := d.x, d.y
	perX, perY := float64(width)/d.area.width(), float64(height)/d.area.height()
	visible := d.visible()
	weights := columnWeights(l.X)
	for i := range min(len(l.X), len(l.Y)) {
		at := point{x.position(l.X[i]), y.position(l.Y[i])}
		if !visible.contains(at) {
			continue
		}
		column, row := int((at.x-d.area.left)*perX), int((at.y-d.area.top)*perY)
		hit := &hits[min(row, height-1)*width+min(column, width-1)]
		if *hit == 0 {
			distinct++
		}
		*hit = min(*hit+weights[i], inkLevels)
	}
	return hits, distinct
}

// columnWeights make a dot count for more where few share its x. In an orbit diagram a cycle has
// only a few points, and would otherwise be pale beside the chaos.
func columnWeights(x []float64) []uint8 {
	const heaviest = 12
	var lengths []int
	for i := range x {
		if i == 0 || x[i] != x[i-1] {
			lengths = append(lengths, 0)
		}
		lengths[len(lengths)-1]++
	}
	weights, longest := make([]uint8, 0, len(x)), slices.Max(append(lengths, 1))
	for _, length := range lengths {
		weight := uint8(min(max(longest/(2*length), 1), heaviest))
		for range length {
			weights = append(weights, weight)
		}
	}
	return weights
}

// brush is the ink that one dot leaves in the pixels around it.
type brush []bristle

type bristle struct{ dx, dy, ink, most int }

func newBrush(radius, strength float64) brush {
	var b brush
	reach := int(math.Ceil(radius))
	for dy := -reach; dy <= reach; dy++ {
		for dx := -reach; dx <= reach; dx++ {
			if covered := min(radius+0.5-math.Hypot(float64(dx), float64(dy)), 1); covered > 0.1 {
				ink := int(math.Ceil(covered * strength * inkLevels))
				b = append(b, bristle{dx, dy, ink, int(covered * covered * inkLevels)})
			}
		}
	}
	return b
}

func (b brush) stamp(img *image.Paletted, x, y, times int) {
	for _, hair := range b {
		if at := image.Pt(x+hair.dx, y+hair.dy); at.In(img.Rect) {
			pixel := &img.Pix[at.Y*img.Stride+at.X]
			*pixel = uint8(min(int(*pixel)+min(times*hair.ink, hair.most), inkLevels))
		}
	}
}

package figure

import (
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/draw"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// pngCanvas paints pixels.
type pngCanvas struct {
	pixels  *image.RGBA
	context *gg.Context
	zoom    float64 // pixels a point
}

func newPNG(width, height, zoom float64, paper color.NRGBA) *pngCanvas {
	pixels := image.NewRGBA(image.Rect(0, 0, int(math.Round(width*zoom)), int(math.Round(height*zoom))))
	draw.Draw(pixels, pixels.Rect, image.NewUniform(paper), image.Point{}, draw.Src)
	context := gg.NewContextForRGBA(pixels)
	context.SetLineCapButt()
	return &pngCanvas{pixels, context, zoom}
}

// finish encodes the image with its resolution, which journals check and the encoder omits.
func (c *pngCanvas) finish() []byte {
	const headerEnd, pointsPerMetre = 33, 72 / 0.0254
	density := uint32(math.Round(c.zoom * pointsPerMetre))
	chunk := binary.BigEndian.AppendUint32(nil, 9)
	chunk = append(chunk, "pHYs"...)
	chunk = binary.BigEndian.AppendUint32(chunk, density)
	chunk = append(binary.BigEndian.AppendUint32(chunk, density), 1)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(encodePNG(c.pixels), headerEnd, chunk...)
}

func (c *pngCanvas) paint(p paint) {
	if p.fill.A > 0 {
		c.context.SetColor(p.fill)
		c.context.FillPreserve()
	}
	if p.stroke.A > 0 {
		dashes := slices.Clone(p.dashes)
		for i := range dashes {
			dashes[i] *= c.zoom
		}
		c.context.SetColor(p.stroke)
		c.context.SetLineWidth(p.width * c.zoom)
		c.context.SetDash(dashes...)
		c.context.StrokePreserve()
	}
	c.context.ClearPath()
}

func (c *pngCanvas) path(lines [][]point, closed bool, p paint) {
	// The rasteriser slows as the square of a path's crossings, so a long solid line goes in pieces.
	const piece = 64
	inPieces := !closed && len(p.dashes) == 0 && p.stroke.A == 255
	for _, line := range lines {
		c.context.NewSubPath()
		for i, at := range line {
			c.context.LineTo(at.x*c.zoom, at.y*c.zoom)
			if inPieces && i%piece == piece-1 {
				c.paint(p)
				c.context.MoveTo(line[i-1].x*c.zoom, line[i-1].y*c.zoom)
				c.context.LineTo(at.x*c.zoom, at.y*c.zoom)
			}
		}
		if closed { // going on to the second corner joins the first
			c.context.LineTo(line[0].x*c.zoom, line[0].y*c.zoom)
			c.context.LineTo(line[1].x*c.zoom, line[1].y*c.zoom)
		}
	}
	c.paint(p)
}

func (c *pngCanvas) circle(centre point, radius float64, p paint) {
	c.context.DrawCircle(centre.x*c.zoom, centre.y*c.zoom, radius*c.zoom)
	c.paint(p)
}

func (c *pngCanvas) text(runs []Run, start point, size float64, vertical bool, ink color.NRGBA) {
	var buffer sfnt.Buffer
	along := 0.0
	for _, run := range runs {
		scaled, drop := run.metrics(size)
		place := func(p fixed.Point26_6) point {
			offset := point{float64(p.X), float64(p.Y)}.times(scaled / 64 / unitsPerEm).plus(point{along, drop})
			if vertical {
				offset = offset.turned()
			}
			return start.plus(offset).times(c.zoom)
		}
		for _, letter := range run.Text {
			index, advance := run.glyph(&buffer, letter)
			if outline, err := run.font().LoadGlyph(&buffer, index, fixed.I(unitsPerEm), nil); err == nil {
				c.trace(outline, place)
			}
			along += advance * scaled
		}
	}
	c.paint(paint{fill: ink})
}

// trace adds a TrueType outline, which has no cubic curves, to the path.
func (c *pngCanvas) trace(outline sfnt.Segments, place func(fixed.Point26_6) point) {
	for _, segment := range outline {
		a, b := place(segment.Args[0]), place(segment.Args[1])
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			c.context.MoveTo(a.x, a.y)
		case sfnt.SegmentOpQuadTo:
			c.context.QuadraticTo(a.x, a.y, b.x, b.y)
		default:
			c.context.LineTo(a.x, a.y)
		}
	}
}

func (c *pngCanvas) image(img *image.Paletted, area rect) {
	pixel := func(v float64) int { return int(math.Round(v * c.zoom)) }
	target := image.Rect(pixel(area.left), pixel(area.top), pixel(area.right), pixel(area.bottom))
	colors := make([]color.RGBA, len(img.Palette))
	for i, entry := range img.Palette {
		colors[i] = color.RGBAModel.Convert(entry).(color.RGBA)
	}
	direct := image.NewRGBA(img.Rect) // scaling has a fast path for this type
	for i, index := range img.Pix {
		direct.SetRGBA(i%img.Stride, i/img.Stride, colors[index])
	}
	draw.NearestNeighbor.Scale(c.pixels, target, direct, direct.Rect, draw.Over, nil)
}

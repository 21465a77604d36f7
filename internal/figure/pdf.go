package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// pdfCanvas writes one page, with its fonts embedded.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	images int
}

func newPDF(width, height float64) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width, Ht: height}})
	// With fixed dates and order, the same figure gives the same bytes.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.SetCreator("epidyn", false)
	// The library writes into a font's bytes as it subsets them.
	doc.AddUTF8FontFromBytes("LiberationSans", "", slices.Clone(liberationsansregular.TTF))
	doc.AddUTF8FontFromBytes("LiberationSans", "I", slices.Clone(liberationsansitalic.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfCanvas{doc: doc}
}

func (c *pdfCanvas) finish() ([]byte, error) {
	var out bytes.Buffer
	if err := c.doc.Output(&out); err != nil {
		return nil, fmt.Errorf("writing the PDF: %w", err)
	}
	return out.Bytes(), nil
}

// use sets the paint, and returns the library's name for it.
func (c *pdfCanvas) use(p paint) (style string) {
	if p.fill.A > 0 {
		style += "F"
		c.doc.SetFillColor(int(p.fill.R), int(p.fill.G), int(p.fill.B))
	}
	if p.stroke.A > 0 {
		style += "D"
		c.doc.SetDrawColor(int(p.stroke.R), int(p.stroke.G), int(p.stroke.B))
		c.doc.SetLineWidth(p.width)
		c.doc.SetDashPattern(p.dashes, 0)
	}
	c.setOpacity(float64(max(p.fill.A, p.stroke.A)) / 255)
	return style
}

func (c *pdfCanvas) setOpacity(opacity float64) {
	if current, _ := c.doc.GetAlpha(); current != opacity {
		c.doc.SetAlpha(opacity, "Normal")
	}
}

func (c *pdfCanvas) path(lines [][]point, closed bool, p paint) {
	if len(lines) == 0 {
		return
	}
	style := c.use(p)
	for _, line := range lines {
		c.doc.MoveTo(line[0].x, line[0].y)
		for _, at := range line[1:] {
			c.doc.LineTo(at.x, at.y)
		}
		if closed {
			c.doc.ClosePath()
		}
	}
	c.doc.DrawPath(style)
}

func (c *pdfCanvas) circle(centre point, radius float64, p paint) {
	c.doc.Circle(centre.x, centre.y, radius, c.use(p))
}

func (c *pdfCanvas) text(runs []Run, start point, size float64, vertical bool, ink color.NRGBA) {
	c.use(paint{fill: ink})
	c.doc.SetTextColor(int(ink.R), int(ink.G), int(ink.B))
	if vertical {
		c.doc.TransformBegin()
		c.doc.TransformRotate(90, start.x, start.y)
		defer c.doc.TransformEnd()
	}
	for _, run := range runs {
		scaled, drop := run.metrics(size)
		style := ""
		if run.Italic {
			style = "I"
		}
		c.doc.SetFont("LiberationSans", style, scaled)
		c.doc.Text(start.x, start.y+drop, strings.Map(withinBasicPlane, run.Text))
		start.x += run.width(size)
	}
}

// withinBasicPlane replaces the characters that the library cannot encode.
func withinBasicPlane(r rune) rune {
	if r > 0xffff {
		return '?'
	}
	return r
}

func (c *pdfCanvas) image(img *image.Paletted, area rect) {
	c.images++
	name, options := fmt.Sprint("image", c.images), fpdf.ImageOptions{ImageType: "png"}
	direct := image.NewNRGBA(img.Rect) // the library drops a palette's partial transparency
	for i, index := range img.Pix {
		direct.SetNRGBA(i%img.Stride, i/img.Stride, img.Palette[index].(color.NRGBA))
	}
	c.setOpacity(1)
	c.doc.RegisterImageOptionsReader(name, options, bytes.NewReader(encodePNG(direct)))
	c.doc.ImageOptions(name, area.left, area.top, area.width(), area.height(), false, options, 0, "")
}

package figure

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
)

// svgCanvas writes SVG with no ids or style sheets, so that several can stand in one page.
type svgCanvas struct{ bytes.Buffer }

func newSVG(width, height float64, description string) *svgCanvas {
	c := &svgCanvas{}
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%[1]spt" height="%[2]spt" viewBox="0 0 %[1]s %[2]s" role="img" aria-label="%[3]s" `+
		`font-family="Arial, 'Liberation Sans', Helvetica, sans-serif" stroke-linejoin="round">`+"\n",
		coordinate(width), coordinate(height), html.EscapeString(description))
	return c
}

func (c *svgCanvas) finish() []byte {
	c.WriteString("</svg>\n")
	return c.Bytes()
}

func coordinate(v float64) string { return strconv.FormatFloat(math.Round(v*100)/100, 'f', -1, 64) }

func (c *svgCanvas) writeColor(attribute string, of color.NRGBA) {
	fmt.Fprintf(c, ` %s="#%02x%02x%02x"`, attribute, of.R, of.G, of.B)
	if of.A < 255 {
		fmt.Fprintf(c, ` %s-opacity="%.2f"`, attribute, float64(of.A)/255)
	}
}

// closeShape ends an element with its paint.
func (c *svgCanvas) closeShape(p paint) {
	if p.fill.A == 0 {
		c.WriteString(` fill="none"`)
	} else {
		c.writeColor("fill", p.fill)
	}
	if p.stroke.A > 0 {
		c.writeColor("stroke", p.stroke)
		fmt.Fprintf(c, ` stroke-width="%s"`, coordinate(p.width))
	}
	if len(p.dashes) > 0 {
		c.WriteString(` stroke-dasharray="` + coordinate(p.dashes[0]))
		for _, dash := range p.dashes[1:] {
			c.WriteString(" " + coordinate(dash))
		}
		c.WriteString(`"`)
	}
	c.WriteString("/>\n")
}

func (c *svgCanvas) path(lines [][]point, closed bool, p paint) {
	if len(lines) == 0 {
		return
	}
	c.WriteString(`<path d="`)
	for _, line := range lines {
		command := "M"
		for _, at := range line {
			c.WriteString(command + coordinate(at.x) + " " + coordinate(at.y))
			command = " " // further pairs are lines
		}
		if closed {
			c.WriteString("Z")
		}
	}
	c.WriteString(`"`)
	c.closeShape(p)
}

func (c *svgCanvas) circle(centre point, radius float64, p paint) {
	fmt.Fprintf(c, `<circle cx="%s" cy="%s" r="%s"`, coordinate(centre.x), coordinate(centre.y), coordinate(radius))
	c.closeShape(p)
}

func (c *svgCanvas) text(runs []Run, start point, size float64, vertical bool, ink color.NRGBA) {
	x, y := coordinate(start.x), coordinate(start.y)
	fmt.Fprintf(c, `<text x="%s" y="%s" font-size="%s" xml:space="preserve"`, x, y, coordinate(size))
	// With its length given, a label keeps its place in whatever font the viewer has.
	fmt.Fprintf(c, ` textLength="%s" lengthAdjust="spacingAndGlyphs"`, coordinate(runsWidth(runs, size)))
	if vertical {
		fmt.Fprintf(c, ` transform="rotate(-90 %s %s)"`, x, y)
	}
	c.writeColor("fill", ink)
	c.WriteString(">")
	baseline := 0.0
	for _, run := range runs {
		scaled, drop := run.metrics(size)
		c.WriteString("<tspan")
		if run.Italic {
			c.WriteString(` font-style="italic"`)
		}
		if scaled != size {
			fmt.Fprintf(c, ` font-size="%s"`, coordinate(scaled))
		}
		if drop != baseline {
			fmt.Fprintf(c, ` dy="%s"`, coordinate(drop-baseline))
		}
		baseline = drop
		c.WriteString(">" + html.EscapeString(run.Text) + "</tspan>")
	}
	c.WriteString("</text>\n")
}

func (c *svgCanvas) image(img *image.Paletted, area rect) {
	fmt.Fprintf(c, `<image x="%s" y="%s" width="%s" height="%s" preserveAspectRatio="none" xlink:href="data:image/png;base64,`,
		coordinate(area.left), coordinate(area.top), coordinate(area.width()), coordinate(area.height()))
	c.WriteString(base64.StdEncoding.EncodeToString(encodePNG(img)))
	c.WriteString("\"/>\n")
}

func encodePNG(img image.Image) []byte {
	var out bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	if err := encoder.Encode(&out, img); err != nil {
		panic("figure: " + err.Error()) // only an image without pixels fails
	}
	return out.Bytes()
}

package figure

import (
	"cmp"
	"fmt"
	"strings"
)

// Formats lists the extensions that Render accepts.
var Formats = []string{".svg", ".png", ".pdf"}

// printResolution is 300 pixels an inch, in pixels a point.
const printResolution = 300.0 / 72

// drawing is a figure, laid out.
type drawing interface {
	size() (width, height float64)
	draw(p pen)
}

func (s *sheet) size() (width, height float64) { return s.width, s.height }

func (f *Figure) layOut(width, height float64) drawing {
	if f.Diagram != nil {
		return layOutDiagram(f.Diagram)
	}
	return layOut(f, cmp.Or(width, defaultWidth), height)
}

// Render draws the figure as a file in one of Formats: six inches wide, with images at 300 dpi.
func (f *Figure) Render(extension string) ([]byte, error) {
	laidOut := f.layOut(0, 0)
	width, height := laidOut.size()
	draw := func(c canvas) { laidOut.draw(pen{c, lightTheme, printResolution}) }
	switch strings.ToLower(extension) {
	case ".svg":
		c := newSVG(width, height, f.description())
		c.path([][]point{rect{0, 0, width, height}.corners()}, true, paint{fill: lightTheme.paper})
		draw(c)
		return c.finish(), nil
	case ".png":
		const mostPixels = 6000 // along a side, which only a huge diagram or stack reaches
		c := newPNG(width, height, min(printResolution, mostPixels/max(width, height)), lightTheme.paper)
		draw(c)
		return c.finish(), nil
	case ".pdf":
		c := newPDF(width, height)
		draw(c)
		return c.finish()
	}
	return nil, fmt.Errorf("a figure is written as %s, not %s", strings.Join(Formats, ", "), extension)
}

func (f *Figure) description() string { return Plain(cmp.Or(f.Caption, f.Name)) }

// Screen says how to draw a figure within a page.
type Screen struct {
	// Width and Height are in points; 0 means the size that Render draws. A diagram keeps its own.
	Width, Height float64
	// Resolution is that of heat maps and scatters, in pixels a point; 0 means 300 dpi.
	Resolution float64
	Dark       bool
}

// Picture is an SVG element on a clear background, and where its panels lie.
type Picture struct {
	SVG    string  `json:"svg"`
	Width  float64 `json:"width"`
	Height float64 `json:"height"`
	Frames []Frame `json:"frames"`
}

// Frame is the place of a panel's axes in a Picture.
type Frame struct {
	X Ruler `json:"x"`
	Y Ruler `json:"y"`
}

// Ruler is an axis with its limits filled in, which lie at the coordinates From and To.
type Ruler struct {
	Axis
	From float64 `json:"from"`
	To   float64 `json:"to"`
}

// Picture draws the figure for a page.
func (f *Figure) Picture(screen Screen) Picture {
	laidOut := f.layOut(screen.Width, screen.Height)
	width, height := laidOut.size()
	c, colors := newSVG(width, height, f.description()), lightTheme
	if screen.Dark {
		colors = darkTheme
	}
	laidOut.draw(pen{c, colors, cmp.Or(screen.Resolution, printResolution)})
	picture := Picture{SVG: string(c.finish()), Width: width, Height: height, Frames: []Frame{}}
	if s, ok := laidOut.(*sheet); ok {
		for _, frame := range s.frames {
			picture.Frames = append(picture.Frames, Frame{frame.x.ruler(), frame.y.ruler()})
		}
	}
	return picture
}

func (s *scale) ruler() Ruler {
	axis := s.Axis
	axis.Min, axis.Max = s.untransform(s.lo), s.untransform(s.hi)
	return Ruler{axis, s.from, s.to}
}

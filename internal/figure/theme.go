package figure

import (
	"image/color"
	"math"
)

// theme is a set of colours.
type theme struct {
	paper, ink, grey, faint color.NRGBA
	palette                 []uint32
}

// The palettes begin with Okabe and Ito's colours and go on with some of Paul Tol's.
var (
	lightTheme = theme{
		paper: rgb(0xffffff), ink: rgb(0x1a1a1a), grey: rgb(0x7d7d7d), faint: rgb(0xe4e4e4),
		palette: []uint32{0x0072b2, 0xd55e00, 0x009e73, 0xe69f00, 0xcc79a7, 0x56b4e9, 0x332288, 0x999933, 0x882255, 0xf0e442},
	}
	darkTheme = theme{
		paper: rgb(0x171b21), ink: rgb(0xe3e7ec), grey: rgb(0x8f98a3), faint: rgb(0x343b45),
		palette: []uint32{0x3d9fe0, 0xf07a2a, 0x1fbf8f, 0xf0b429, 0xdd8dbb, 0x9bd7f7, 0x8f82e8, 0xb5b547, 0xc4568a, 0xf0e442},
	}
)

// Evenly spaced stops of viridis, and of a blue to red scale.
var (
	sequentialStops = []uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	divergingStops  = []uint32{0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b}
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

func (t theme) color(c Color) color.NRGBA {
	switch {
	case c >= 0:
		return rgb(t.palette[int(c)%len(t.palette)])
	case c == Grey:
		return t.grey
	case c == Faint:
		return t.faint
	}
	return t.ink
}

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(math.Round(255 * opacity))
	return c
}

// mix is the colour a fraction of the way from a to b.
func mix(a, b color.NRGBA, fraction float64) color.NRGBA {
	channel := func(x, y uint8) uint8 { return uint8(math.Round(float64(x) + fraction*(float64(y)-float64(x)))) }
	return color.NRGBA{R: channel(a.R, b.R), G: channel(a.G, b.G), B: channel(a.B, b.B), A: 255}
}

// gradient is the colour at a fraction of the way along evenly spaced stops.
func gradient(stops []uint32, fraction float64) color.NRGBA {
	at := fraction * float64(len(stops)-1)
	i := min(int(at), len(stops)-2)
	return mix(rgb(stops[i]), rgb(stops[i+1]), at-float64(i))
}

package figure

import (
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// Sizes of type, in points.
const (
	labelSize = 10.0
	smallSize = 8.5
)

const (
	capHeight  = 0.7 // of an em
	unitsPerEm = 2048
)

// Liberation Sans has the widths of Arial and Helvetica, so an SVG may be shown in any of them.
var (
	uprightFont = lazyFont(liberationsansregular.TTF)
	italicFont  = lazyFont(liberationsansitalic.TTF)
)

func lazyFont(ttf []byte) func() *sfnt.Font {
	return sync.OnceValue(func() *sfnt.Font {
		parsed, err := sfnt.Parse(ttf)
		if err != nil {
			panic("figure: the embedded font is damaged: " + err.Error())
		}
		return parsed
	})
}

func (r Run) font() *sfnt.Font {
	if r.Italic {
		return italicFont()
	}
	return uprightFont()
}

// metrics gives the run's size of type, and how far its baseline lies below the label's.
func (r Run) metrics(size float64) (scaled, drop float64) {
	switch r.Level {
	case -1:
		return 0.72 * size, 0.2 * size
	case 1:
		return 0.72 * size, -0.38 * size
	}
	return size, 0
}

// glyph returns a letter's index, 0 if the font lacks it, and its width in ems.
func (r Run) glyph(buffer *sfnt.Buffer, letter rune) (sfnt.GlyphIndex, float64) {
	index, err := r.font().GlyphIndex(buffer, letter)
	if err != nil || index == 0 {
		return 0, 1
	}
	advance, err := r.font().GlyphAdvance(buffer, index, fixed.I(unitsPerEm), font.HintingNone)
	if err != nil {
		return 0, 1
	}
	return index, float64(advance) / 64 / unitsPerEm
}

func (r Run) width(size float64) float64 {
	var buffer sfnt.Buffer
	ems := 0.0
	for _, letter := range r.Text {
		_, advance := r.glyph(&buffer, letter)
		ems += advance
	}
	scaled, _ := r.metrics(size)
	return ems * scaled
}

func textWidth(label string, size float64) float64 { return runsWidth(Runs(label), size) }

func runsWidth(runs []Run, size float64) float64 {
	width := 0.0
	for _, run := range runs {
		width += run.width(size)
	}
	return width
}

// shorten cuts a label to a width, with an ellipsis.
func shorten(label string, size, width float64) string {
	const longest = 400
	if textWidth(label, size) <= width {
		return label
	}
	letters := []rune(label)
	keep := min(len(letters), longest)
	for keep > 0 && textWidth(string(letters[:keep])+"…", size) > width {
		keep -= 1 + keep/40
	}
	return string(letters[:keep]) + "…"
}

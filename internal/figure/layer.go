package figure

import (
	"encoding/json"
	"math"
	"strconv"
)

// Kind says how a layer is drawn. The constructor of each kind says which fields it reads.
type Kind string

// The kinds of layer.
const (
	KindLine    Kind = "line"
	KindPoints  Kind = "points"
	KindScatter Kind = "scatter"
	KindBand    Kind = "band"
	KindRegion  Kind = "region"
	KindXSpan   Kind = "xspan"
	KindVLine   Kind = "vline"
	KindHLine   Kind = "hline"
	KindBars    Kind = "bars"
	KindHeat    Kind = "heat"
	KindContour Kind = "contour"
)

// Dash is the pattern of a line.
type Dash string

// The patterns.
const (
	Solid   Dash = ""
	Dashed  Dash = "dashed"
	Dotted  Dash = "dotted"
	DashDot Dash = "dashdot"
)

// Shape is the mark of a point.
type Shape string

// The marks.
const (
	Circle   Shape = ""
	Square   Shape = "square"
	Triangle Shape = "triangle"
	Diamond  Shape = "diamond"
	Cross    Shape = "cross"
)

// Layer is one set of data in a panel. A value that is not finite is left out, and breaks a line.
type Layer struct {
	Kind Kind `json:"kind"`
	// Label enters the legend, once however many layers bear it.
	Label string `json:"label,omitempty"`
	// Text is written beside a point or a reference line.
	Text string `json:"text,omitempty"`

	X  Values `json:"x,omitempty"`
	Y  Values `json:"y,omitempty"`
	Lo Values `json:"lo,omitempty"`
	Hi Values `json:"hi,omitempty"`
	// Z holds a grid by rows: Z[j*len(X)+i] is the value at X[i], Y[j].
	Z Values `json:"z,omitempty"`

	Color  Color `json:"color,omitempty"`
	Dash   Dash  `json:"dash,omitempty"`
	Shape  Shape `json:"shape,omitempty"`
	Hollow bool  `json:"hollow,omitempty"`
	// Size multiplies the width of a line or mark; 0 means 1.
	Size float64 `json:"size,omitempty"`
	// Backdrop keeps the layer from widening the axes.
	Backdrop bool `json:"backdrop,omitempty"`

	// Scale is a continuous heat map's colour bar.
	Scale Axis `json:"scale,omitzero"`
	// Diverging centres that bar's colours on Centre.
	Diverging bool    `json:"diverging,omitempty"`
	Centre    float64 `json:"centre,omitempty"`
	// Classes make a heat map categorical: Z indexes them. The legend lists those that occur.
	Classes []Class `json:"classes,omitempty"`
	Levels  Values  `json:"levels,omitempty"`
}

// Class is a category of a heat map.
type Class struct {
	Label string `json:"label"`
	Color Color  `json:"color"`
}

// Line joins points in order.
func Line(x, y []float64) Layer { return Layer{Kind: KindLine, X: x, Y: y} }

// Points marks each point, with an error bar where Lo and Hi are set.
func Points(x, y []float64) Layer { return Layer{Kind: KindPoints, X: x, Y: y} }

// Marker is one point, with text beside it.
func Marker(x, y float64, text string) Layer {
	return Layer{Kind: KindPoints, X: Values{x}, Y: Values{y}, Text: text, Color: Ink, Size: 1.4}
}

// Scatter is a cloud of up to millions of dots, such as an orbit diagram. It is drawn as an image.
func Scatter(x, y []float64) Layer { return Layer{Kind: KindScatter, X: x, Y: y} }

// Band shades between two curves.
func Band(x, lo, hi []float64) Layer { return Layer{Kind: KindBand, X: x, Lo: lo, Hi: hi} }

// Region shades a polygon.
func Region(x, y []float64) Layer { return Layer{Kind: KindRegion, X: x, Y: y} }

// XSpan shades the panel's whole height from x = lo to hi, which may be infinite.
func XSpan(lo, hi float64) Layer {
	return Layer{Kind: KindXSpan, X: Values{lo, hi}, Color: Grey, Backdrop: true}
}

// VLine is a vertical reference line, with text beside it.
func VLine(x float64, text string) Layer {
	return Layer{Kind: KindVLine, X: Values{x}, Text: text, Color: Grey, Dash: Dashed, Backdrop: true}
}

// HLine is a horizontal reference line, with text beside it.
func HLine(y float64, text string) Layer {
	return Layer{Kind: KindHLine, Y: Values{y}, Text: text, Color: Grey, Dash: Dashed, Backdrop: true}
}

// Bars has a horizontal bar for each of the y axis's Categories, with an interval unless lo and hi
// are nil. Several layers of bars stand side by side.
func Bars(values, lo, hi []float64) Layer { return Layer{Kind: KindBars, X: values, Lo: lo, Hi: hi} }

// Heat colours the cells centred on a grid by z[j*len(x)+i].
func Heat(x, y, z []float64, scale Axis) Layer {
	return Layer{Kind: KindHeat, X: x, Y: y, Z: z, Scale: scale}
}

// ClassMap colours the cells centred on a grid by classes[z[j*len(x)+i]].
func ClassMap(x, y, z []float64, classes []Class) Layer {
	return Layer{Kind: KindHeat, X: x, Y: y, Z: z, Classes: classes}
}

// Contour draws and labels the level curves of a grid; without levels, at round values.
func Contour(x, y, z []float64, levels ...float64) Layer {
	return Layer{Kind: KindContour, X: x, Y: y, Z: z, Levels: levels, Color: Ink}
}

// Named returns the layer with a legend entry.
func (l Layer) Named(label string) Layer { l.Label = label; return l }

// Colored returns the layer in a colour.
func (l Layer) Colored(c Color) Layer { l.Color = c; return l }

// Stroked returns the layer with a line pattern.
func (l Layer) Stroked(d Dash) Layer { l.Dash = d; return l }

// Marked returns the layer with another mark.
func (l Layer) Marked(s Shape, hollow bool) Layer { l.Shape, l.Hollow = s, hollow; return l }

// Sized returns the layer with its lines or marks scaled.
func (l Layer) Sized(size float64) Layer { l.Size = size; return l }

// Values are numbers whose JSON has null for what is not finite.
type Values []float64

// MarshalJSON implements json.Marshaler.
func (v Values) MarshalJSON() ([]byte, error) {
	out := append(make([]byte, 0, 2+12*len(v)), '[')
	for i, x := range v {
		if i > 0 {
			out = append(out, ',')
		}
		if finite(x) {
			out = strconv.AppendFloat(out, x, 'g', -1, 64)
		} else {
			out = append(out, "null"...)
		}
	}
	return append(out, ']'), nil
}

// UnmarshalJSON implements json.Unmarshaler. It reads null as NaN.
func (v *Values) UnmarshalJSON(data []byte) error {
	var numbers []*float64
	if err := json.Unmarshal(data, &numbers); err != nil {
		return err
	}
	*v = make(Values, len(numbers))
	for i, x := range numbers {
		(*v)[i] = math.NaN()
		if x != nil {
			(*v)[i] = *x
		}
	}
	return nil
}

func finite(x float64) bool { return x-x == 0 }

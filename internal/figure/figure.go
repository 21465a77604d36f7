// Package figure describes figures as plain data, and draws them as SVG, PNG and PDF.
//
// A label is Unicode text, shown as it is. [Symbol] makes the label of a model's name, with Greek
// letters and subscripts, and may be joined to other text: Symbol("beta_h") + " (contact rate)".
package figure

// Figure is a set of panels, or a flow diagram.
type Figure struct {
	// Name tells the figures of one result apart, in file names too: "series", "phase".
	Name string `json:"name"`
	// Caption is a label for reports. The figure itself does not show it.
	Caption string  `json:"caption,omitempty"`
	Panels  []Panel `json:"panels,omitempty"`
	// Columns sets the panels in a grid, each with its own axes. At 0 they are stacked and share
	// the first panel's x axis.
	Columns int      `json:"columns,omitempty"`
	Diagram *Diagram `json:"diagram,omitempty"`
}

// Panel is a pair of axes and the layers drawn on them, first to last.
type Panel struct {
	Title  string  `json:"title,omitempty"`
	X      Axis    `json:"x"`
	Y      Axis    `json:"y"`
	Layers []Layer `json:"layers"`
	// Weight is the relative height of a stacked panel; 0 means 1.
	Weight float64 `json:"weight,omitempty"`
	// Equal gives two linear axes one scale, so that a circle is round.
	Equal bool `json:"equal,omitempty"`
}

// Axis is a scale: of x, of y, or of a heat map's colour.
type Axis struct {
	Label string `json:"label,omitempty"`
	// Name is the parameter or state along the axis, or "t" for time. The workbench zooms and sets by it.
	Name string `json:"name,omitempty"`
	// Log leaves out values that are not positive.
	Log bool `json:"log,omitempty"`
	// Min and Max are the limits. Where they are equal, the data set the limits.
	Min float64 `json:"min,omitempty"`
	Max float64 `json:"max,omitempty"`
	// Zero makes limits from the data include 0.
	Zero bool `json:"zero,omitempty"`
	// Integer keeps the ticks to whole numbers.
	Integer bool `json:"integer,omitempty"`
	// Dates marks values as days since 1970-01-01.
	Dates bool `json:"dates,omitempty"`
	// Categories label the positions 0, 1, 2, …; on a y axis they run downward.
	Categories []string `json:"categories,omitempty"`
}

// Color is an index, from 0, into a palette that is safe for colour-blind readers and repeats.
type Color int

// The palette's first colours, and the neutral ones outside it.
const (
	Blue Color = iota
	Vermilion
	Green
	Orange
	Purple
	Sky

	Ink   Color = -1 // the colour of text
	Grey  Color = -2
	Faint Color = -3 // just off the background
)

// Diagram is a compartment flow diagram. Its layout is automatic.
type Diagram struct {
	Nodes []Node `json:"nodes"`
	Edges []Edge `json:"edges"`
}

// Node is a compartment.
type Node struct {
	Label    string `json:"label"`
	Infected bool   `json:"infected,omitempty"`
}

// Outside stands for the missing end of a birth or a death.
const Outside = -1

// Edge is a flow between two nodes, given by index.
type Edge struct {
	From  int    `json:"from"`
	To    int    `json:"to"`
	Label string `json:"label,omitempty"`
}

// New returns a figure of stacked panels.
func New(name, caption string, panels ...Panel) *Figure {
	return &Figure{Name: name, Caption: caption, Panels: panels}
}

// AxisOf returns the axis of a parameter or state.
func AxisOf(name string) Axis { return Axis{Label: Symbol(name), Name: name} }

// Add appends layers to the panel.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

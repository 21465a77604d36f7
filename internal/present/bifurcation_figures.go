package present

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
)

// bifurcationMarks are the labels in common use, as in AUTO and MatCont.
var bifurcationMarks = map[string]string{
	"fold": "LP", "transcritical": "BP", "pitchfork": "PF", "flip": "PD", "neimark-sacker": "NS", "hopf": "H",
	"fractional-hopf": "H", "border-collision": "BC", "fold-of-cycles": "LPC", "period-doubling": "PD", "torus": "TR",
	"branch-point-of-cycles": "BPC", "cusp": "CP", "bogdanov-takens": "BT", "generalised-hopf": "GH",
	"generalised-flip": "GPD", "chenciner": "CH", "direction-change": "DC", "degenerate-pitchfork": "DPF",
	"resonance-1:1": "R1", "resonance-1:2": "R2", "resonance-1:3": "R3", "resonance-1:4": "R4",
}

// bifurcationMark joins two labels for a point at which two bifurcations meet.
func bifurcationMark(kind string) string {
	if mark, ok := bifurcationMarks[kind]; ok {
		return mark
	}
	first, second, _ := strings.Cut(kind, "-")
	return cmp.Or(bifurcationMarks[first], bifurcationMarks[second]) + "-" + bifurcationMarks[second]
}

// BranchState is the state that shows a scan best: the first infected one that some stable branch
// has, or failing that the first state that any branch has.
func BranchState(m *epidyn.Model, r *epidyn.BifurcationResult) string {
	d := m.Describe()
	names := slices.Clone(d.Infected)
	for _, s := range d.States {
		names = append(names, s.Name)
	}
	for _, candidates := range [][]string{d.Infected, names} {
		for _, stableOnly := range []bool{true, false} {
			for _, name := range candidates {
				if slices.ContainsFunc(r.Branches, func(b epidyn.Branch) bool {
					return (b.Stable || !stableOnly) && slices.ContainsFunc(b.States[0][name], func(x float64) bool { return math.Abs(x) > 0 })
				}) {
					return name
				}
			}
		}
	}
	return names[0]
}

func bifurcationAxis(r epidyn.Range) figure.Axis {
	axis := figure.AxisOf(r.Name)
	axis.Min, axis.Max, axis.Log = r.Lo, r.Hi, r.Log || (r.Lo > 0 && r.Hi >= 1000*r.Lo)
	return axis
}

// branchStyle is the colour and legend entry of a branch.
func branchStyle(b epidyn.Branch) (figure.Color, string) {
	switch {
	case b.Period == 0:
		return figure.Green, "limit cycle"
	case b.Period > 1:
		return figure.Green, "cycles"
	case b.Kind == "endemic":
		return figure.Vermilion, b.Kind
	case b.Kind == "other":
		return figure.Blue, "equilibrium"
	}
	return figure.Blue, b.Kind
}

// BranchLayers draws one state's branches, solid where stable and dashed where not, and their points.
func BranchLayers(r *epidyn.BifurcationResult, state string) []figure.Layer {
	var layers []figure.Layer
	for _, stable := range []bool{false, true} {
		for _, b := range r.Branches {
			if b.Stable == stable {
				layers = append(layers, branchLayer(b, state))
			}
		}
	}
	for _, p := range r.Points {
		marker := figure.Marker(p.At[r.Vary[0].Name], p.State[state], bifurcationMark(p.Type)).Colored(figure.Ink).Sized(0.8)
		if p.Type == "flip" && p.Period > 2 {
			marker.Text, marker.Size = "", 0.5 // later doublings crowd together
		}
		layers = append(layers, marker)
	}
	return layers
}

func branchLayer(b epidyn.Branch, state string) figure.Layer {
	var x, y []float64
	for _, columns := range b.States {
		x, y = append(append(x, b.At...), math.NaN()), append(append(y, columns[state]...), math.NaN())
	}
	color, label := branchStyle(b)
	layer := figure.Line(x, y).Colored(color).Named(label + ", " + stabilityWord(b.Stable))
	if !b.Stable {
		layer = layer.Stroked(figure.Dashed).Sized(0.7)
	}
	if b.Period > 2 && !b.Stable {
		layer.Size = 0.35
	}
	return layer
}

// branchPanel keeps a branch that runs off to infinity from flattening the others.
func branchPanel(r *epidyn.BifurcationResult, state string) figure.Panel {
	panel := figure.Panel{X: bifurcationAxis(r.Vary[0]), Y: figure.AxisOf(state), Layers: BranchLayers(r, state)}
	if !slices.ContainsFunc(r.Branches, func(b epidyn.Branch) bool { return strings.Contains(b.Begins+b.Ends, "without bound") }) {
		return panel
	}
	var sizes []float64
	for _, b := range r.Branches {
		for i := 1; i < len(b.At); i++ {
			if math.Abs(b.At[i]-b.At[i-1]) > (r.Vary[0].Hi-r.Vary[0].Lo)/1000 {
				sizes = append(sizes, b.States[0][state][i])
			}
		}
	}
	if len(sizes) > 0 {
		lo, hi := slices.Min(sizes), slices.Max(sizes)
		panel.Y.Min, panel.Y.Max = lo-(hi-lo)/20, hi+(hi-lo)/20
	}
	return panel
}

const branchCaption = "Branches, solid where stable and dashed where not, with their bifurcation points."

// ScanFigure lays a scan's branches and points over the orbit diagram of a sweep of the same range,
// with the sweep's other panels, such as the Lyapunov exponent, beneath. The sweep may be nil.
func ScanFigure(m *epidyn.Model, r *epidyn.BifurcationResult, sweep *epidyn.SweepResult) *figure.Figure {
	var swept []*figure.Figure
	if sweep != nil {
		swept = Sweep(m, sweep).Figures
	}
	if len(swept) == 0 || swept[0].Name != "diagram" {
		return figure.New("branches", branchCaption, branchPanel(r, BranchState(m, r)))
	}
	combined := swept[0]
	combined.Name, combined.Caption = "branches", branchCaption+" "+combined.Caption
	states := m.Describe().States
	for i := range combined.Panels {
		panel := &combined.Panels[i]
		panel.X = bifurcationAxis(r.Vary[0])
		if slices.ContainsFunc(states, func(s epidyn.Variable) bool { return s.Name == panel.Y.Name }) {
			overlayBranches(panel, r)
			continue
		}
		for _, p := range r.Points {
			if p.Period <= 2 {
				panel.Add(figure.VLine(p.At[r.Vary[0].Name], "").Colored(figure.Grey).Stroked(figure.Dotted))
			}
		}
	}
	return combined
}

// overlayBranches leaves out the longer unstable cycles, which would hide the orbit diagram.
func overlayBranches(panel *figure.Panel, r *epidyn.BifurcationResult) {
	shown := *r
	shown.Branches = slices.DeleteFunc(slices.Clone(r.Branches), func(b epidyn.Branch) bool { return b.Period > 2 && !b.Stable })
	branches := branchPanel(&shown, panel.Y.Name)
	panel.Y.Log, panel.Y.Min, panel.Y.Max = false, branches.Y.Min, branches.Y.Max
	for i, layer := range panel.Layers {
		if layer.Kind == figure.KindScatter || layer.Kind == figure.KindPoints {
			panel.Layers[i].Color = figure.Grey // the colours belong to the branches
		}
	}
	panel.Add(branches.Layers...)
}

// branchFigures shows the main state, all states where they are few, and the period of any limit cycles.
func branchFigures(r *epidyn.BifurcationResult, main string, states []string) []*figure.Figure {
	figures := []*figure.Figure{figure.New("branches", branchCaption, branchPanel(r, main))}
	if len(states) > 1 && len(states) <= 6 {
		all := figure.New("states", "The branches in each state.")
		all.Columns = 2
		for _, state := range states {
			if len(r.Branches) > 0 && !math.IsNaN(r.Branches[0].States[0][state][0]) {
				all.Panels = append(all.Panels, branchPanel(r, state))
			}
		}
		if len(all.Panels) > 1 {
			figures = append(figures, all)
		}
	}
	periods := figure.Panel{X: figure.AxisOf(r.Vary[0].Name), Y: figure.Axis{Label: "period"}}
	for _, b := range r.Branches {
		if b.Period == 0 {
			b.States = []map[string][]float64{{"": b.Time}}
			periods.Add(branchLayer(b, ""))
		}
	}
	if len(periods.Layers) > 0 {
		figures = append(figures, figure.New("period", "The period of the limit cycles.", periods))
	}
	return figures
}

var curveColors = map[string]figure.Color{
	"fold": figure.Ink, "transcritical": figure.Blue, "pitchfork": figure.Blue,
	"flip": figure.Purple, "hopf": figure.Vermilion, "neimark-sacker": figure.Vermilion,
}

// CurveLayers draws the curves of a plane and their points. A curve is solid where it bounds a
// stable equilibrium, and dashed where that is unstable on both sides.
func CurveLayers(r *epidyn.BifurcationResult) []figure.Layer {
	x, y := r.Vary[0].Name, r.Vary[1].Name
	var layers []figure.Layer
	for _, c := range r.Curves {
		// A step counts as attracting if either end does, since the ends of curves are neutral.
		solid := func(i int) bool { return c.Attracting[i] || c.Attracting[i+1] }
		for from, to := 0, 1; to < len(c.Attracting); to++ {
			if to+1 < len(c.Attracting) && solid(to) == solid(from) {
				continue
			}
			layer := figure.Line(c.At[x][from:to+1], c.At[y][from:to+1]).Colored(curveColors[c.Type])
			if solid(from) {
				layer = layer.Named(bifurcationName(c.Type))
			} else {
				layer = layer.Stroked(figure.Dashed).Sized(0.7).Named(bifurcationName(c.Type) + " of an unstable state")
			}
			layers, from = append(layers, layer), to
		}
	}
	for _, p := range r.Points {
		layers = append(layers, figure.Marker(p.At[x], p.At[y], bifurcationMark(p.Type)).Colored(figure.Ink).Sized(0.8))
	}
	return layers
}

func regionStyle(stable []string) (figure.Color, string) {
	switch {
	case len(stable) > 1:
		return figure.Green, "several stable states"
	case stable[0] == "endemic":
		return figure.Orange, "endemic state stable"
	case stable[0] == "other":
		return figure.Sky, "a stable equilibrium"
	}
	return figure.Sky, "disease-free state stable"
}

func planeFigure(r *epidyn.BifurcationResult) *figure.Figure {
	panel := figure.Panel{X: bifurcationAxis(r.Vary[0]), Y: bifurcationAxis(r.Vary[1])}
	for _, region := range r.Regions {
		color, label := regionStyle(region.Stable)
		panel.Add(figure.Region(region.Outline[r.Vary[0].Name], region.Outline[r.Vary[1].Name]).Colored(color).Named(label))
	}
	panel.Add(CurveLayers(r)...)
	return figure.New("curves", "Curves of bifurcations, and where an equilibrium is stable.", panel)
}

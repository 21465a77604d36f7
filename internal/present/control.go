package present

import (
	"io"
	"maps"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// Control presents a controller, or the reason that there is none.
func Control(m *epidyn.Model, r *epidyn.ControlResult) *View {
	d := m.Describe()
	var states []string
	var target []report.Text
	for _, s := range d.States {
		if !math.IsNaN(r.Target[s.Name]) {
			states, target = append(states, s.Name), append(target, report.T(report.Sym(s.Name), " = ", r.Target[s.Name]))
		}
	}
	view := &View{Result: r, Warnings: r.Warnings, Figures: controlFigures(d, r)}
	view.CSV = func(w io.Writer) error { return writeControlOrbits(w, r, states) }
	view.Files = map[string]func(io.Writer) error{".epi": func(w io.Writer) error {
		if r.Model == "" {
			return fault.Input("there is no controlled model to write: %s", r.Reason)
		}
		_, err := io.WriteString(w, r.Model)
		return err
	}}
	view.Blocks = []report.Block{report.P("The target is ", bifurcationSubject(r.Kind, 1), ", ", target,
		". Without control its eigenvalues are ", plainComplexes(r.Before.Eigenvalues), controlAlready(d, r), ".")}
	if r.Reason != "" {
		view.Blocks = append(view.Blocks, report.P(report.Bad("No gain works"), ": ", r.Reason, "."))
	} else {
		view.Blocks = append(view.Blocks, controlLaw(r), controlOutcome(d, r))
	}
	view.Blocks = append(view.Blocks, report.Fig(view.Figures...))
	if r.Model != "" {
		view.Blocks = append(view.Blocks, report.Detail(report.H2("The controlled model"), report.Verbatim(r.Model)))
	}
	return view
}

func controlAlready(d *epidyn.Description, r *epidyn.ControlResult) string {
	leading := r.Before.Eigenvalues[0]
	if (d.Discrete && math.Hypot(leading.Re, leading.Im) < 1) || (!d.Discrete && leading.Re < 0) {
		return ", so it is stable already"
	}
	return ""
}

func controlLaw(r *epidyn.ControlResult) report.Block {
	if r.Method == "hybrid" {
		alpha, interval := report.Sym(r.Stable[0].Name), r.Stable[0]
		upper := report.T(" < ", report.Digits(interval.Hi, 10))
		if interval.Hi == 1 {
			upper = report.T(" < 1")
		}
		return report.P("Hybrid control, x ← ", alpha, " f(x) + (1 - ", alpha, ") x, makes it stable for ", "0 < ", alpha, upper, ".")
	}
	law := report.T("The input u = -k·(x - target) is added to ", report.Sym(r.Through))
	if _, isState := r.Target[r.Through]; isState {
		law = report.T(law, "'s equation")
	}
	if !math.IsNaN(r.Limit) {
		law = report.T(law, " whenever |u| ≤ ", r.Limit)
	}
	gains := report.NewTable("gain", "in use", "stable from", "to").Titled("Each gain's range, with the others held")
	for _, interval := range r.Stable {
		gains.Row(report.Sym(interval.Name), r.Gain[interval.Name], interval.Lo, interval.Hi)
	}
	blocks := []report.Block{report.P(law, "."), gains}
	if r.Conditions != nil {
		var rows []report.Equation
		for _, c := range r.Conditions {
			rows = append(rows, report.Rel(gainSum(r, c), ">", 0).With(c.Meaning))
		}
		blocks = append(blocks, report.P("The gains stabilise it exactly when"), report.Display(rows...))
	}
	return bifurcationGroup(blocks...)
}

func gainSum(r *epidyn.ControlResult, c epidyn.GainCondition) report.Text {
	sum := report.T(c.Constant)
	for _, gain := range r.Stable {
		switch weight := c.Coefficients[gain.Name]; {
		case weight > 0:
			sum = report.T(sum, " + ", weight, " ", report.Sym(gain.Name))
		case weight < 0:
			sum = report.T(sum, " - ", -weight, " ", report.Sym(gain.Name))
		}
	}
	return sum
}

func controlOutcome(d *epidyn.Description, r *epidyn.ControlResult) report.Block {
	text := report.T("With the gains in use")
	if name := r.Stable[0].Name; r.Method == "hybrid" {
		text = report.T("With ", report.Sym(name), " = ", r.Gain[name])
	}
	text = report.T(text, " the eigenvalues are ", plainComplexes(r.After.Eigenvalues))
	clock := "t = "
	if d.Discrete {
		clock = "step "
	}
	if !math.IsNaN(r.Settled) {
		text = report.T(text, ", and the orbit from the start values stays within 0.1% of the target from ", clock, r.Settled)
	}
	return report.P(text, ".")
}

func controlFigures(d *epidyn.Description, r *epidyn.ControlResult) []*figure.Figure {
	state := d.States[0].Name
	if i := slices.IndexFunc(d.Infected, func(name string) bool { return r.Target[name] != 0 || r.Kind != "endemic" }); i >= 0 {
		state = d.Infected[i]
	}
	panel := func(title string, o *epidyn.ControlOrbit, color figure.Color) figure.Panel {
		p := figure.Panel{Title: title, X: figure.Axis{Label: "time"}, Y: figure.AxisOf(state)}
		p.Add(figure.HLine(r.Target[state], "").Colored(figure.Grey).Stroked(figure.Dashed))
		if !d.Discrete {
			p.Add(figure.Line(o.T, o.State[state]).Colored(color))
			return p
		}
		p.X = figure.Axis{Label: "step", Integer: true}
		if len(o.T) <= 300 {
			p.Add(figure.Line(o.T, o.State[state]).Colored(color).Sized(0.4))
		}
		p.Add(figure.Points(o.T, o.State[state]).Colored(color).Sized(0.45))
		return p
	}
	orbits := figure.New("orbits", "The orbit from the start values. The dashed line is the target.", panel("without control", &r.Before, figure.Vermilion))
	if r.After != nil {
		orbits.Panels = append(orbits.Panels, panel("with control", r.After, figure.Blue))
	}
	if r.Region == nil {
		return []*figure.Figure{orbits}
	}
	return []*figure.Figure{orbits, gainFigure(r)}
}

func gainFigure(r *epidyn.ControlResult) *figure.Figure {
	place := func(name string) int {
		return slices.IndexFunc(r.Stable, func(i epidyn.GainInterval) bool { return i.Name == name })
	}
	axes := slices.SortedFunc(maps.Keys(r.Region), func(a, b string) int { return place(a) - place(b) })
	x, y := axes[0], axes[1]
	panel := figure.Panel{X: figure.Axis{Label: figure.Symbol(x)}, Y: figure.Axis{Label: figure.Symbol(y)}}
	panel.Add(figure.Region(r.Region[x], r.Region[y]).Colored(figure.Sky).Named("stabilising gains"),
		figure.Line(append(slices.Clone(r.Region[x]), r.Region[x][0]), append(slices.Clone(r.Region[y]), r.Region[y][0])).Sized(0.5),
		figure.Marker(r.Gain[x], r.Gain[y], "in use").Colored(figure.Ink))
	if len(r.Gain) == 2 { // a slice through more gains does not pass through zero
		panel.Add(figure.Marker(0, 0, "no control").Colored(figure.Vermilion).Marked(figure.Cross, false))
	}
	return figure.New("gains", "The gains that stabilise the target. An unbounded region is cut off.", panel)
}

func writeControlOrbits(w io.Writer, r *epidyn.ControlResult, states []string) error {
	header, orbits := append([]string{"t"}, states...), []*epidyn.ControlOrbit{&r.Before}
	if r.After != nil {
		orbits = append(orbits, r.After)
		for _, state := range states {
			header = append(header, state+" controlled")
		}
	}
	out := table.NewWriter(w, header...)
	for i, t := range r.Before.T {
		out.Number(t)
		for _, o := range orbits {
			for _, state := range states {
				out.Number(o.State[state][i])
			}
		}
		out.EndRow()
	}
	return out.Flush()
}

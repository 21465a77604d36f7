package figure

import "math"

func spaced(lo, hi float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = lo + (hi-lo)*float64(i)/float64(n-1)
	}
	return values
}

func apply(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f(x[i])
	}
	return y
}

func tabulate(x, y []float64, f func(x, y float64) float64) []float64 {
	var z []float64
	for _, b := range y {
		z = append(z, apply(x, func(a float64) float64 { return f(a, b) })...)
	}
	return z
}

// gallery has a figure of each kind.
func gallery() []*Figure {
	return []*Figure{seriesFigure(), orbitFigure(), gridFigure(), mapFigure(), barsFigure(), flowFigure(), vectorFigure()}
}

func seriesFigure() *Figure {
	t := spaced(0, 160, 400)
	bump := func(scale float64) []float64 {
		return apply(t, func(t float64) float64 { return scale * 5e7 * math.Exp(-(t-60)*(t-60)/500) })
	}
	linear := Panel{X: Axis{Label: "time " + Symbol("t")}, Y: Axis{Label: "people", Zero: true}, Layers: []Layer{
		XSpan(100, math.Inf(1)).Named("lockdown"),
		Band(t, bump(0.8), bump(1.2)).Named("95% interval"),
		Line(t, bump(1)).Named(Symbol("I_h")),
		Line(t, bump(0.5)).Named(Symbol("beta1*S^2/N - 1")).Colored(Vermilion).Stroked(Dashed),
		Marker(60, 5e7, "peak "+Number(5e7)),
	}}
	dying := apply(t, func(t float64) float64 { return math.Pow(10, 6-116*math.Sin(t/51)) })
	logarithmic := Panel{Y: Axis{Label: Symbol("I"), Log: true}, Weight: 0.6, Layers: []Layer{Line(t, dying), HLine(1, "one case")}}
	return New("series", "An outbreak.", linear, logarithmic)
}

func orbitFigure() *Figure {
	rates := spaced(2.8, 4, 1000)
	var r, x []float64
	exponents := apply(rates, func(rate float64) float64 {
		state, total := 0.3, 0.0
		for step := range 500 {
			state = rate * state * (1 - state)
			total += math.Log(math.Abs(rate * (1 - 2*state)))
			if step >= 350 {
				r, x = append(r, rate), append(x, state)
			}
		}
		return total / 500
	})
	orbit := Panel{X: AxisOf("delta"), Y: AxisOf("x"), Weight: 2, Layers: []Layer{
		Scatter(r, x).Colored(Ink),
		Line(rates, apply(rates, func(r float64) float64 { return 1 - 1/r })).Stroked(Dashed).Colored(Vermilion).Named("unstable"),
		Marker(3, 2.0/3, "flip").Marked(Square, true), VLine(3.5699, "chaos"),
	}}
	return New("orbit", "", orbit, Panel{Y: Axis{Label: "Lyapunov exponent"}, Layers: []Layer{HLine(0, ""), Line(rates, exponents).Sized(0.6)}})
}

func gridFigure() *Figure {
	turn := spaced(0, 2*math.Pi, 100)
	days := spaced(18300, 18420, 13)
	cases := apply(days, func(d float64) float64 { return 3 + (d-18300)*(d-18300)/20 })
	observed := Points(days, cases).Named("observed")
	observed.Lo, observed.Hi = apply(cases, func(c float64) float64 { return c / 2 }), apply(cases, func(c float64) float64 { return 2 * c })
	tiny := spaced(1e-9, 3e-9, 30)
	x, y := spaced(0.1, 1, 40), spaced(0.1, 1, 30)
	ratio := Heat(x, y, tabulate(x, y, func(x, y float64) float64 { return x / y }), Axis{Label: "R₀", Log: true})
	ratio.Diverging, ratio.Centre = true, 1
	return &Figure{Name: "grid", Columns: 2, Panels: []Panel{
		{Title: "Eigenvalues", Equal: true, X: Axis{Label: "Re λ"}, Y: Axis{Label: "Im λ"}, Layers: []Layer{
			Line(apply(turn, math.Cos), apply(turn, math.Sin)).Colored(Grey), Points([]float64{0.2, 0.2}, []float64{0.9, -0.9}).Marked(Cross, false)}},
		{Title: "Cases", X: Axis{Dates: true}, Y: Axis{Log: true}, Layers: []Layer{observed}},
		{X: AxisOf("beta"), Y: Axis{Label: "constant"}, Layers: []Layer{Line(tiny, apply(tiny, func(float64) float64 { return 47.619 }))}},
		{X: AxisOf("beta"), Y: AxisOf("gamma"), Layers: []Layer{ratio, Contour(x, y, ratio.Z)}},
	}}
}

func mapFigure() *Figure {
	x, y := spaced(0, 4, 200), spaced(0, 1, 150)
	classes := []Class{{"period 1", Sky}, {"period 2", Green}, {"period 4", Orange}, {"absent", Purple}, {"diverged", Faint}}
	periods := tabulate(x, y, func(x, y float64) float64 { return []float64{0, 1, 2, 4, 4}[int(x*y)] })
	height := tabulate(x, y, func(x, y float64) float64 { return math.Sin(2*x) * math.Cos(5*y) })
	return New("map", "",
		Panel{X: AxisOf("h"), Y: AxisOf("alpha"), Layers: []Layer{
			ClassMap(x, y, periods, classes), Line(x, apply(x, func(x float64) float64 { return 1 / x })).Named("flip").Colored(Ink).asBackdrop()}},
		Panel{Y: AxisOf("alpha"), Layers: []Layer{Heat(x, y, height, Axis{Label: Symbol("endemic.I")}), Contour(x, y, height, -0.5, 0.5)}})
}

func (l Layer) asBackdrop() Layer { l.Backdrop = true; return l }

func barsFigure() *Figure {
	return New("bars", "", Panel{
		X: Axis{Label: "Sobol index"}, Y: Axis{Categories: []string{Symbol("beta"), Symbol("mu_v"), Symbol("Lambda"), Symbol("contacts")}},
		Layers: []Layer{
			Bars([]float64{0.5, 0.2, -0.1, 0}, []float64{0.4, 0.15, -0.2, 0}, []float64{0.6, 0.25, 0, 0}).Named("first order"),
			Bars([]float64{0.6, 0.3, 0.05, math.NaN()}, nil, nil).Named("total").Colored(Orange),
		}})
}

func diagram(name string, states []string, edges ...Edge) *Figure {
	d := &Diagram{Edges: edges}
	for _, state := range states {
		d.Nodes = append(d.Nodes, Node{Symbol(state), state[0] == 'E' || state[0] == 'I' || state[0] == 'A'})
	}
	for i := range d.Edges {
		d.Edges[i].Label = Symbol(d.Edges[i].Label)
	}
	return &Figure{Name: name, Diagram: d}
}

func flowFigure() *Figure {
	return diagram("flow", []string{"S", "E", "I", "A", "R", "V"},
		Edge{Outside, 0, "Lambda"}, Edge{0, 1, "beta*S*(I + eta*A)/N"}, Edge{1, 2, "p*sigma*E"}, Edge{1, 3, "(1 - p)*sigma*E"},
		Edge{2, 4, "gamma1*I"}, Edge{3, 4, "gamma2*A"}, Edge{4, 0, "omega*R"}, Edge{0, 5, "nu*S"}, Edge{5, 0, "theta*V"},
		Edge{0, Outside, "mu*S"}, Edge{1, Outside, "mu*E"}, Edge{2, Outside, "mu*I"}, Edge{2, Outside, "d*I"},
		Edge{3, Outside, "mu*A"}, Edge{4, Outside, "mu*R"}, Edge{5, Outside, "mu*V"})
}

func vectorFigure() *Figure {
	return diagram("vector", []string{"S_h", "I_h", "R_h", "S_v", "I_v"},
		Edge{Outside, 0, "Lambda_h"}, Edge{0, 1, "b*beta_h*S_h*I_v/(S_h + I_h + R_h + m*(1 + alpha*I_v))"}, Edge{1, 2, "gamma*I_h"},
		Edge{2, 0, "omega*R_h"}, Edge{Outside, 3, "Lambda_v"}, Edge{3, 4, "b*beta_v*S_v*I_h/N"},
		Edge{0, Outside, "mu*S_h"}, Edge{1, Outside, "mu*I_h"}, Edge{3, Outside, "mu_v*S_v"}, Edge{4, Outside, "mu_v*I_v"})
}

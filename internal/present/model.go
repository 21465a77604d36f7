package present

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/report"
)

// modelSummary is one line on what kind of model it is.
func modelSummary(d *epidyn.Description) report.Text {
	kind := "Differential equations"
	switch {
	case len(d.States) == 0:
		return report.T("A formula in ", counted(len(d.Parameters), "parameter"), ".")
	case d.Scheme != "":
		kind = "Differential equations, discretised by " + d.Scheme + ","
	case d.Discrete:
		kind = "A map"
	case d.Derivative != "":
		kind = "Fractional differential equations, " + d.Derivative + ","
	}
	return report.T(kind, " with ", counted(len(d.States), "state"), " and ", counted(len(d.Parameters), "parameter"), ".")
}

func counted(n int, noun string) report.Text {
	if n != 1 {
		noun += "s"
	}
	return report.T(n, " ", noun)
}

// modelBlocks writes out the model as it was typed, with its diagram and tables.
func modelBlocks(d *epidyn.Description, diagram *figure.Figure) []report.Block {
	left, equations := report.Rate, d.Equations
	if d.Derivative != "" {
		_, order, _ := strings.Cut(strings.TrimSuffix(d.Derivative, ")"), "= ")
		left = func(name string) report.Text { return report.T(report.Sup("D", formula(order)), report.Sym(name)) }
	} else if equations == nil {
		left, equations = report.Next, d.Map
	}
	blocks := []report.Block{report.P(modelSummary(d)), displayDefinitions(left, equations)}
	if len(d.Definitions) > 0 {
		blocks = append(blocks, report.P("where"), displayDefinitions(report.Sym, d.Definitions))
	}
	var events []report.Text
	for _, event := range d.Events {
		events = append(events, report.Mono("when ", event))
	}
	return append(blocks, report.Bullets(events...), report.Fig(diagram),
		variableTable("parameter", "value", d.Parameters, nil), variableTable("state", "start", d.States, d.Infected))
}

func displayDefinitions(left func(string) report.Text, definitions []epidyn.Definition) report.Block {
	var rows []report.Equation
	for _, d := range definitions {
		if d.Formula == "" {
			rows = append(rows, report.Eq(left(d.Name), "(too long to write out)"))
		} else {
			rows = append(rows, report.Eq(left(d.Name), formula(d.Formula)))
		}
	}
	return report.Display(rows...)
}

func variableTable(what, value string, variables []epidyn.Variable, infected []string) report.Block {
	columns := 3
	if len(infected) > 0 || slices.ContainsFunc(variables, func(v epidyn.Variable) bool { return v.Meaning != "" }) {
		columns++
	}
	t := report.NewTable([]any{what, value, "range", "meaning"}[:columns]...).Titled("The ", what, "s.")
	for _, v := range variables {
		meaning := v.Meaning
		if slices.Contains(infected, v.Name) {
			meaning = strings.TrimPrefix(meaning+", infected", ", ")
		}
		admissible := report.T(v.Lo, " to ", v.Hi)
		switch {
		case math.IsInf(v.Hi, 1) && math.IsInf(v.Lo, -1):
			admissible = report.T("any")
		case v.Positive:
			admissible = report.T("> 0")
		case math.IsInf(v.Hi, 1):
			admissible = report.T("≥ ", v.Lo)
		}
		t.Row([]any{report.Sym(v.Name), report.Digits(v.Value, 10), admissible, meaning}[:columns]...)
	}
	return t
}

var schemeWords = map[string]string{
	"euler":  "The forward Euler method",
	"rk4":    "One classical Runge-Kutta step",
	"nsfd":   "The nonstandard finite difference scheme, which takes each loss at the new state and so keeps the states positive,",
	"caputo": "The Caputo derivative with piecewise constant arguments",
	"conformable": "Solving each equation exactly over one step of the conformable derivative, " +
		"with the other states held fixed,",
}

// schemeBlocks writes out the map of a discretised model.
func schemeBlocks(d *epidyn.Description) []report.Block {
	if d.Scheme == "" {
		return nil
	}
	name, _, _ := strings.Cut(d.Scheme, "(")
	blocks := []report.Block{report.P(schemeWords[name], " gives the map below: ", report.Mono(d.Scheme), ".")}
	switch name {
	case "rk4":
		blocks[0] = report.P(schemeWords[name], " of the equations gives the map: ", report.Mono(d.Scheme), ".")
		blocks = append(blocks, rungeKuttaStages())
	case "conformable":
		blocks = append(blocks, displayDefinitions(report.Next, d.Map),
			report.P("Here ", formula("exprel(x)"), " = ", formula("(exp(x) - 1)/x"), ", which is 1 at 0."))
	default:
		blocks = append(blocks, displayDefinitions(report.Next, d.Map))
	}
	return append(blocks, report.P("Stability, bifurcations and orbits below are those of the map. ", report.Sym("R0"),
		" and the formulas of the equilibria are those of the differential equations."))
}

// rungeKuttaStages shows the step in stages, since written out it would fill pages.
func rungeKuttaStages() report.Block {
	stage := func(name, at string) report.Equation {
		return report.Eq(report.Sym(name), report.T(report.Sym("f"), "(", formula(at), ")"))
	}
	return report.Display(stage("k1", "x"), stage("k2", "x + h*k1/2"), stage("k3", "x + h*k2/2"), stage("k4", "x + h*k3"),
		report.Eq(report.Next("x"), formula("x + h*(k1 + 2*k2 + 2*k3 + k4)/6")))
}

// flowDiagram returns nil for a model too large to draw, or with no flow between its states.
func flowDiagram(d *epidyn.Description) *figure.Figure {
	const mostStates, mostFlows = 14, 45
	if len(d.States) > mostStates || len(d.Flows) > mostFlows ||
		!slices.ContainsFunc(d.Flows, func(f epidyn.Flow) bool { return f.From != "" && f.To != "" }) {
		return nil
	}
	diagram, place := &figure.Diagram{}, map[string]int{"": figure.Outside}
	for i, state := range d.States {
		place[state.Name] = i
		diagram.Nodes = append(diagram.Nodes, figure.Node{Label: figure.Symbol(state.Name), Infected: slices.Contains(d.Infected, state.Name)})
	}
	for _, flow := range d.Flows {
		diagram.Edges = append(diagram.Edges, figure.Edge{From: place[flow.From], To: place[flow.To], Label: rateLabel(flow.Rate)})
	}
	return &figure.Figure{Name: "flows", Caption: "The flows between the compartments. The infected ones are orange.", Diagram: diagram}
}

// rateLabel writes a rate on one line, as a paper's diagram has it. A long one is left to the equations.
func rateLabel(rate string) string {
	const longest = 30
	e := formula(rate)
	if !e.Valid() || e.TreeSize(longest) == longest {
		return ""
	}
	labels := map[expr.Expr]expr.Expr{}
	for _, symbol := range expr.Symbols(e) {
		labels[symbol] = expr.Symbol(cmp.Or(figure.Symbol(symbol.Name()), symbol.Name()))
	}
	return strings.NewReplacer("*", "\u2009", "-", "−", "^2", "²").Replace(e.Substitute(labels).String())
}

package epidyn

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Description is a model as it was read, with any [Changes] made.
type Description struct {
	File  string `json:"file"`
	Title string `json:"title,omitempty"`
	// Source is the .epi text, without the changes. For another format it is the translation.
	Source string `json:"source"`
	// Discrete is true for a map, typed or discretised.
	Discrete bool `json:"discrete"`
	// Autonomous is false for a model with events, or with time in its equations.
	Autonomous bool       `json:"autonomous"`
	Parameters []Variable `json:"parameters"`
	States     []Variable `json:"states"`
	Infected   []string   `json:"infected"`
	// Definitions are the lets that the equations use.
	Definitions []Definition `json:"definitions,omitempty"`
	// Equations are the right sides of the differential equations, by state; a typed map has none.
	Equations []Definition `json:"equations,omitempty"`
	// Map holds the next states of a map.
	Map []Definition `json:"map,omitempty"`
	// Flows are those typed, or those that the terms of the equations imply.
	Flows []Flow `json:"flows,omitempty"`
	// Events, Scheme and Derivative are in the model language, without their keywords.
	Events     []string `json:"events,omitempty"`
	Scheme     string   `json:"scheme,omitempty"`
	Derivative string   `json:"derivative,omitempty"`
	Scans      []Range  `json:"scans,omitempty"`
}

// Variable is a parameter with its value, or a state with its start value.
type Variable struct {
	Name    string  `json:"name"`
	Meaning string  `json:"meaning,omitempty"`
	Value   float64 `json:"value"`
	// Lo and Hi bound the admissible values, and may be infinite.
	Lo float64 `json:"lo"`
	Hi float64 `json:"hi"`
	// Positive excludes Lo, which is then 0.
	Positive bool `json:"positive,omitempty"`
}

// Definition is a named formula. One too long to read is left empty.
type Definition struct {
	Name    string `json:"name"`
	Formula string `json:"formula"`
	LaTeX   string `json:"latex"`
}

// Flow moves individuals between states. From is empty for a birth, and To for a death.
type Flow struct {
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	Rate string `json:"rate"`
}

func define(name string, e expr.Expr) Definition {
	const readable = 3000
	if e.TreeSize(readable) == readable {
		return Definition{Name: name}
	}
	return Definition{name, e.String(), e.LaTeX()}
}

// Describe returns what the model declares.
func (m *Model) Describe() *Description {
	core, base := m.core, m.core.Base()
	d := &Description{
		File: core.File, Title: core.Title, Source: core.Source, Discrete: core.Discrete, Autonomous: core.Autonomous(),
		Infected: m.stateNames(core.Infected), Definitions: usedLets(base),
	}
	for _, p := range core.Params {
		d.Parameters = append(d.Parameters, Variable{p.Name, p.Meaning, p.Value, p.Range.Lo, p.Range.Hi, p.Range.OpenLo})
	}
	for i, start := range core.StartValues(core.ParamValues()) {
		s := core.States[i]
		d.States = append(d.States, Variable{s.Name, s.Meaning, start, s.Range.Lo, s.Range.Hi, s.Range.OpenLo})
		if !base.Discrete {
			d.Equations = append(d.Equations, define(s.Name, base.Written[i]))
		}
		if core.Discrete {
			d.Map = append(d.Map, define(s.Name, core.Written[i]))
		}
	}
	names := append([]string{""}, core.StateNames()...)
	for _, flow := range base.AllFlows() {
		d.Flows = append(d.Flows, Flow{names[flow.From-model.Outside], names[flow.To-model.Outside], define("", flow.Written).Formula})
	}
	for _, event := range base.Events {
		d.Events = append(d.Events, event.String())
	}
	if core.Scheme != nil {
		d.Scheme = core.Scheme.String()
	}
	if base.Derivative != nil {
		d.Derivative = base.Derivative.String()
	}
	for _, scan := range core.Scans {
		d.Scans = append(d.Scans, Range{Name: scan.Name, Lo: scan.Lo, Hi: scan.Hi})
	}
	return d
}

func (m *Model) stateNames(indices []int) []string {
	names := make([]string, len(indices))
	for k, i := range indices {
		names[k] = m.core.States[i].Name
	}
	return names
}

func usedLets(m *model.Model) []Definition {
	used := map[expr.Expr]bool{}
	for pending := expr.Symbols(m.Written...); len(pending) > 0; pending = pending[1:] {
		if symbol := pending[0]; !used[symbol] {
			used[symbol] = true
			if i := slices.IndexFunc(m.Lets, func(l model.Let) bool { return l.Name == symbol.Name() }); i >= 0 {
				pending = append(pending, expr.Symbols(m.Lets[i].Written)...)
			}
		}
	}
	var definitions []Definition
	for _, let := range m.Lets {
		if used[expr.Symbol(let.Name)] {
			definitions = append(definitions, define(let.Name, let.Written))
		}
	}
	return definitions
}

package present

import (
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/report"
)

// FormulasWithModel is [Formulas], followed by the model's own equations and its flow diagram.
func FormulasWithModel(m *epidyn.Model, r *epidyn.FormulasResult) *View {
	view, d := Formulas(m, r), m.Describe()
	diagram := flowDiagram(d)
	view.Blocks = slices.Concat(view.Blocks, []report.Block{report.H2("The model")}, modelBlocks(d, diagram), schemeBlocks(d))
	if diagram != nil {
		view.Figures = append(view.Figures, diagram)
	}
	return view
}

// EquilibriumMarks marks the equilibria in the plane of two states, filled where they are stable.
func EquilibriumMarks(r *epidyn.EquilibriaResult, x, y string) []figure.Layer {
	var marks []figure.Layer
	for _, e := range r.Equilibria {
		if e.Continuum == 0 {
			mark := figure.Marker(e.State[x], e.State[y], e.Stability)
			marks = append(marks, mark.Marked(figure.Diamond, e.Stability != "sink"))
		}
	}
	return marks
}

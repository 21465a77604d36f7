package epidyn

import (
	"context"
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// FormulasOptions configures [Model.Formulas].
type FormulasOptions struct {
	// Vary names the parameters whose critical values are wanted. The default is those of the model's
	// scans, or else a transmission rate and the step size.
	Vary []string
}

// FormulasResult holds a model's closed forms. They are for general parameter values within the
// parameters' ranges, and each has been checked numerically at random points.
type FormulasResult struct {
	// Assumed holds at the model's values, and the formulas rest on it: that p is at most 1 where 1 - p is
	// a factor, and that parameters such as births and deaths are equal where that conserves a total.
	Assumed     []ClosedForm         `json:"assumed,omitempty"`
	Populations []PopulationFormulas `json:"populations"`
	// Conserved are the totals that never change, each as an equation.
	Conserved []ClosedForm `json:"conserved,omitempty"`
	// R0 is nil for a model without infected states, or where Notes says why.
	R0         *R0Formulas           `json:"r0"`
	Equilibria []EquilibriumFormulas `json:"equilibria"`
	// Complete tells that there are no other admissible equilibria, except at special parameter values.
	Complete bool `json:"complete"`
	// Notes say what has no formula, and why, under the keys "populations", "r0" and "equilibria".
	Notes map[string]string `json:"notes,omitempty"`
}

// ClosedForm is a formula or a condition, as text that the model language reads and as LaTeX. The zero
// ClosedForm stands for none.
type ClosedForm struct {
	Formula string `json:"formula"`
	LaTeX   string `json:"latex"`
}

// Inequality is a condition on the parameters.
type Inequality struct {
	ClosedForm
	// Short says the same with reproduction numbers, where that is possible.
	Short ClosedForm `json:"short,omitzero"`
	// Holds is "always" or "never" where that is proved, and else empty.
	Holds string `json:"holds,omitempty"`
}

// PopulationFormulas describes the sum of a group of states between which individuals move.
type PopulationFormulas struct {
	Total  string   `json:"total"`
	States []string `json:"states"`
	// Change is the derivative of the total, or its step in a model typed as a map.
	Change ClosedForm `json:"change"`
	// Bound is a level that the total cannot cross from below, while no state is negative and Provided holds.
	Bound    ClosedForm   `json:"bound,omitzero"`
	Provided []Inequality `json:"provided,omitempty"`
	// Attained tells that the total tends to the Bound.
	Attained bool `json:"attained"`
}

// Formulas derives the model's closed forms. A model that is too large or not rational is no error: the
// result has what could be derived, and notes on the rest.
func (m *Model) Formulas(ctx context.Context, options FormulasOptions) (*FormulasResult, error) {
	if len(m.core.States) == 0 {
		return nil, fault.Input("the model has no states, so there is nothing to derive")
	}
	vary, err := formulaParams(m.core, options.Vary)
	if err != nil {
		return nil, err
	}
	book, assumed := formula.For(m.core).Usual()
	w := &formulaWriter{ctx: ctx, model: m, book: book, vary: vary}
	result := &FormulasResult{Populations: []PopulationFormulas{}, Equilibria: []EquilibriumFormulas{}, Assumed: closedForms(assumed), Notes: map[string]string{}}
	w.addPopulations(result)
	w.addR0(result)
	w.addEquilibria(result)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// formulaParams finds the indices of the parameters to solve for.
func formulaParams(m *model.Model, names []string) ([]int, error) {
	var indices []int
	for _, name := range names {
		name = syntax.Canonical(name)
		if _, err := m.RangeOf(name); err != nil {
			return nil, err
		}
		if m.ParamIndex(name) < 0 {
			return nil, fault.Input("%s is a state; critical values are those of parameters", name)
		}
		indices = appendNewIndex(indices, m.ParamIndex(name))
	}
	for i := 0; len(names) == 0 && i < len(m.Scans); i++ {
		indices = appendNewIndex(indices, m.ParamIndex(m.Scans[i].Name))
	}
	return indices, nil
}

func appendNewIndex(indices []int, i int) []int {
	if i < 0 || slices.Contains(indices, i) {
		return indices
	}
	return append(indices, i)
}

// formulaWriter turns the derivations of a book into a result. An error that it meets is a reason
// for a missing formula, or that of the context, which Formulas reports at the end.
type formulaWriter struct {
	ctx   context.Context
	model *Model
	book  *formula.Book
	vary  []int
	r0    *formula.Reproduction
}

func closedForm(e expr.Expr) ClosedForm {
	if !formula.Printable(e) {
		return ClosedForm{}
	}
	return ClosedForm{e.String(), e.LaTeX()}
}

// longForm is closedForm for what a report shortens by naming its pieces.
func longForm(e expr.Expr) ClosedForm {
	if !formula.Nameable(e) {
		return ClosedForm{}
	}
	return ClosedForm{e.String(), e.LaTeX()}
}

func closedForms(list []expr.Expr) []ClosedForm {
	var forms []ClosedForm
	for _, e := range list {
		forms = append(forms, closedForm(e))
	}
	return forms
}

// closedMatrix is nil if an entry is too long.
func closedMatrix(rows [][]expr.Expr) [][]ClosedForm {
	var matrix [][]ClosedForm
	for _, row := range rows {
		if matrix = append(matrix, closedForms(row)); slices.Contains(matrix[len(matrix)-1], ClosedForm{}) {
			return nil
		}
	}
	return matrix
}

func inequalities(conditions ...formula.Condition) []Inequality {
	var list []Inequality
	for _, c := range conditions {
		holds := map[formula.Verdict]string{formula.Always: "always", formula.Never: "never"}[c.Verdict]
		list = append(list, Inequality{closedForm(c.Test), closedForm(c.Short), holds})
	}
	return list
}

func (w *formulaWriter) addPopulations(result *FormulasResult) {
	for _, total := range w.book.Totals {
		result.Conserved = append(result.Conserved, closedForm(expr.Apply(expr.OpEq, total.Sum, total.Value)))
	}
	populations, err := w.book.Populations(w.ctx)
	if err != nil {
		result.Notes["populations"] = fmt.Sprintf("No equation for the total population: %v.", err)
	}
	for _, p := range populations {
		result.Populations = append(result.Populations, PopulationFormulas{
			Total: p.Total.Name(), States: w.model.stateNames(p.States), Change: closedForm(p.Change),
			Bound: closedForm(p.Bound), Provided: inequalities(p.Provided...), Attained: p.Attained,
		})
	}
}

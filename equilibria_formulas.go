package epidyn

import (
	"context"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// This file joins the closed forms to the numerical results of Equilibria and R0.

// proveComplete compares a search with the exact enumeration, and adds what the search missed.
func (m *Model) proveComplete(ctx context.Context, solver *equilibrium.Solver, found *equilibrium.Set, result *EquilibriaResult) error {
	params := m.core.ParamValues()
	exact, err := formula.For(m.core).Enumerate(ctx, params)
	if err != nil {
		return err
	}
	family := slices.ContainsFunc(found.Points, func(p equilibrium.Point) bool { return p.Continuum > 0 })
	for _, state := range exact.States {
		known := slices.ContainsFunc(found.Points, func(p equilibrium.Point) bool { return equilibrium.Same(p.State, state) })
		if point := solver.Judge(params, state); !known && (!family || point.Stability != equilibrium.NonHyperbolic) {
			found.Points = append(found.Points, point)
		}
	}
	solver.Sort(params, found.Points)
	unconfirmed := slices.ContainsFunc(found.Points, func(p equilibrium.Point) bool {
		return !p.Spurious && !slices.ContainsFunc(exact.States, func(state []float64) bool { return equilibrium.Same(p.State, state) })
	})
	switch {
	case family:
		result.Reason = "some equilibria form a continuum, for which one point stands"
	case exact.Incomplete != nil:
		result.Reason = exact.Incomplete.Error()
	case unconfirmed:
		result.Reason = "a state that balances to rounding error is no exact equilibrium, as happens next to a bifurcation"
	case m.core.Scheme != nil && m.core.Scheme.Name == "rk4":
		result.Reason = "the equilibria of the differential equations are all here, but rk4 may add further fixed points"
	default:
		result.Complete, result.Reason = true, ""
	}
	return nil
}

func (m *Model) addEquilibriumFormulas(ctx context.Context, point equilibrium.Point, e *Equilibrium) {
	if point.Spurious {
		e.NoFormula = "it is no equilibrium of the differential equations"
		return
	}
	book, params := formula.For(m.core), m.core.ParamValues()
	match, err := book.Match(ctx, params, point.State)
	if err != nil {
		e.NoFormula = err.Error()
		return
	}
	family := match.Family
	if family.Polynomial != nil {
		e.Implicit = &ImplicitEquilibrium{
			Unknown: family.Unknowns[0].Name(), Force: closedForm(family.Force), State: m.definitions(family.State),
			Polynomial: closedForm(formula.Polynomial(family.Polynomial, family.Unknowns[0])),
		}
	}
	if match.State == nil || slices.ContainsFunc(match.State, func(x expr.Expr) bool { return x.Valid() && !formula.Printable(x) }) {
		e.NoFormula = "it has no closed form short enough to be of use"
		return
	}
	e.Formula, e.LaTeX = map[string]string{}, map[string]string{}
	for _, d := range m.definitions(match.State) {
		e.Formula[d.Name], e.LaTeX[d.Name] = d.Formula, d.LaTeX
	}
	r0, _ := book.Reproduction(ctx, params) // without it the conditions are only longer
	if existence, err := family.Existence(ctx, r0); err == nil && len(family.Unknowns) == 0 {
		e.Exists = inequalities(existence.Conditions...)
	}
}

// definitions names the coordinates of a state, but for the counters.
func (m *Model) definitions(state []expr.Expr) []Definition {
	var list []Definition
	for i, x := range state {
		if form := closedForm(x); x.Valid() {
			list = append(list, Definition{m.core.States[i].Name, form.Formula, form.LaTeX})
		}
	}
	return list
}

func (m *Model) addR0Formulas(ctx context.Context, result *R0Result) {
	all := &FormulasResult{Notes: map[string]string{}}
	(&formulaWriter{ctx: ctx, model: m, book: formula.For(m.core)}).addR0(all)
	if result.Formulas, result.NoFormula = all.R0, all.Notes["r0"]; all.R0 == nil {
		return
	}
	result.Formula, result.LaTeX = all.R0.Formula, all.R0.LaTeX
	for i := range result.Strains {
		strain := &result.Strains[i]
		if at := slices.IndexFunc(all.R0.Strains, func(s StrainFormulas) bool { return slices.Contains(s.States, strain.States[0]) }); at >= 0 {
			strain.Formula, strain.LaTeX = all.R0.Strains[at].Formula, all.R0.Strains[at].LaTeX
		}
	}
}

package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// InfectedSymbols lists the symbols of the infected states.
func (m *Model) InfectedSymbols() []expr.Expr {
	return collect(m.Infected, func(i int) expr.Expr { return m.States[i].Symbol })
}

// WithoutInfection sets the infected states to zero in each expression.
func (m *Model) WithoutInfection(roots ...expr.Expr) []expr.Expr {
	return expr.SubstituteAll(roots, expr.Bind(m.InfectedSymbols(), slices.Repeat([]expr.Expr{expr.Zero}, len(m.Infected))))
}

// UninfectedStarts returns the start values, in parameters, with the starting infected still
// susceptible: each is counted in the state from which its infections come. It picks one point of
// a continuum of disease-free states.
func (m *Model) UninfectedStarts() []expr.Expr {
	base, starts := m.Base(), m.Starts()
	flows, totals := base.Flows, base.Reduce().Totals
	if len(flows) == 0 {
		inlined := *base
		inlined.Written = base.RHS
		flows = inlined.AllFlows()
	}
	for _, i := range m.Infected {
		source := base.upstream(i, flows)
		if source < 0 {
			source = base.partner(i, totals)
		}
		if source >= 0 {
			starts[source] = simplestTotal(m, expr.Add(starts[source], starts[i]))
		}
		starts[i] = expr.Zero
	}
	return starts
}

// upstream follows flows backward from an infected state to the nearest uninfected ones, and
// returns the first declared, or -1.
func (m *Model) upstream(infected int, flows []Flow) int {
	var sources []int
	reached := []int{infected}
	for k := 0; k < len(reached); k++ {
		for _, flow := range flows {
			switch {
			case flow.To != reached[k] || flow.From == Outside:
			case !slices.Contains(m.Infected, flow.From):
				sources = append(sources, flow.From)
			case !slices.Contains(reached, flow.From):
				reached = append(reached, flow.From)
			}
		}
	}
	if sources == nil {
		return -1
	}
	return slices.Min(sources)
}

// partner returns the first uninfected state that shares a conserved total with an infected one, or -1.
func (m *Model) partner(infected int, totals []Total) int {
	for _, total := range totals {
		holds := func(i int) bool { return total.Sum.DependsOn(m.States[i].Symbol) }
		for i := 0; i < len(m.States) && holds(infected); i++ {
			if holds(i) && !slices.Contains(m.Infected, i) {
				return i
			}
		}
	}
	return -1
}

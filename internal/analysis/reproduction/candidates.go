package reproduction

import (
	"cmp"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Candidates lists a few sets of states that could be an autonomous model's infected ones, the
// likeliest first. Such a set stays empty once it is empty, and infects itself with the help of
// other states.
func Candidates(m *model.Model) [][]string {
	const tried, offered = 64, 4
	var draining, others [][]int
	sets := equilibrium.VanishingSets(m.Base())
	for _, set := range sets[:min(len(sets), tried)] {
		sure, all := infectious(m.Base(), set)
		draining, others = appendNew(draining, sure), appendNew(others, all)
	}
	// Separate patches or strains may each have shown on their own.
	union := slices.Compact(slices.Sorted(slices.Values(slices.Concat(draining...))))
	if len(draining) > 1 {
		if sure, _ := infectious(m.Base(), union); slices.Equal(sure, union) {
			draining = appendNew(draining, union)
		}
	}
	candidates := draining
	if candidates == nil {
		candidates = others
	}
	// The infected are few at the start, so a set that holds most of the population comes last.
	starts := m.StartValues(m.ParamValues())
	crowded := func(set []int) int {
		if slices.ContainsFunc(set, func(i int) bool { return starts[i] == slices.Max(starts) }) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(candidates, func(a, b []int) int { return cmp.Or(crowded(a)-crowded(b), len(b)-len(a)) })
	names := make([][]string, min(len(candidates), offered))
	for k := range names {
		for _, i := range candidates[k] {
			names[k] = append(names[k], m.States[i].Name)
		}
	}
	return names
}

func appendNew(sets [][]int, set []int) [][]int {
	if set == nil || slices.ContainsFunc(sets, func(old []int) bool { return slices.Equal(old, set) }) {
		return sets
	}
	return append(sets, set)
}

// infectious returns the states of a set that would belong to a strain if the set were infected;
// and of those, the strains that drain an uninfected state, as an infection does and births do not.
func infectious(m *model.Model, set []int) (draining, all []int) {
	trial := *m
	trial.Infected, trial.Infections = set, nil
	g := build(&trial)
	losses := slices.DeleteFunc(m.Terms(), func(t model.Term) bool { return !t.Loss || slices.Contains(set, t.State) })
	for _, strain := range g.Strains {
		var states []int
		var symbols []expr.Expr
		for _, k := range strain.Block {
			states, symbols = append(states, set[k]), append(symbols, m.States[set[k]].Symbol)
		}
		all = append(all, states...)
		empty := expr.NewSample(0)
		for _, x := range symbols {
			empty.Fix(x, 0)
		}
		if slices.ContainsFunc(losses, func(loss model.Term) bool { return empty.Of(loss.Size) == 0 }) {
			draining = append(draining, states...)
		}
	}
	slices.Sort(draining)
	slices.Sort(all)
	return draining, all
}

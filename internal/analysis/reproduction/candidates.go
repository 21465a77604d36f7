package reproduction

import (
	"cmp"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/model"
)

// Candidates lists a few sets of states that could be an autonomous model's infected ones, the
// likeliest first. Such a set stays empty once it is empty, and infects itself with the help of
// other states.
func Candidates(m *model.Model) [][]string {
	const tried, offered = 64, 4
	var candidates [][]int
	sets := equilibrium.VanishingSets(m.Base())
	for _, set := range sets[:min(len(sets), tried)] {
		trial := *m.Base()
		trial.Infected, trial.Infections = set, nil
		var infectious []int
		for _, strain := range build(&trial).Strains {
			for _, k := range strain.Block {
				infectious = append(infectious, set[k])
			}
		}
		slices.Sort(infectious)
		if infectious != nil && !slices.ContainsFunc(candidates, func(old []int) bool { return slices.Equal(old, infectious) }) {
			candidates = append(candidates, infectious)
		}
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

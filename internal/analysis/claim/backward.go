package claim

import (
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
)

// A backward bifurcation leaves endemic equilibria just below R0 = 1, often in a region too thin for
// sampling, and nothing in a claim's own margin leads there. The slope of the bifurcating branch
// does: it varies smoothly, and is positive exactly where the bifurcation is backward.

// seekBackward searches each strain's threshold for a backward bifurcation that meets the premise,
// and tests the claim beside it.
func (t *trial) seekBackward() (refuted bool) {
	m := t.scope.Model
	beyondHealth := slices.ContainsFunc(t.sites(t.premise, t.conclusion), func(s quantity.Site) bool { return s != quantity.DiseaseFree })
	if len(m.Infected) == 0 || !m.Autonomous() || (!beyondHealth && !t.uses(quantity.Attracts, t.conclusion)) {
		return false
	}
	strains := t.scope.Strains()
	for _, main := range t.searches {
		for _, strain := range strains {
			if len(main.solved) == 0 && main.root == nil && t.seekAlong(main, strain, strains) {
				return true
			}
		}
	}
	return false
}

// justBelow is the value of R0 on which the search runs.
const justBelow = 1 - 1e-7

func (t *trial) seekAlong(main *search, strain int, strains []int) (refuted bool) {
	number := func(state int) expr.Expr {
		return t.scope.Inline(t.ctx, t.scope.Symbol(quantity.Atom{Kind: quantity.R0, I: state}))[0]
	}
	conditions := []expr.Expr{expr.Apply(expr.OpEq, number(strain), expr.Num(justBelow))}
	for _, other := range strains {
		if other != strain {
			conditions = append(conditions, expr.Lt(number(other), expr.One))
		}
	}
	// What the premise says of endemic equilibria is what the search is to bring about.
	for _, typed := range conjuncts(expr.All(t.premise, t.admissibleStarts())) {
		if !slices.ContainsFunc(t.sites(typed), func(s quantity.Site) bool { return s != quantity.DiseaseFree }) && !isEquality(typed) {
			conditions = append(conditions, unfold(t.scope.Inline(t.ctx, typed)[0]))
		}
	}
	slope := t.scope.Symbol(quantity.Atom{Kind: quantity.BranchSlope, I: strain})
	t.graded = append(t.graded, slope)
	h := t.newSpace(conditions, expr.Lt(slope, expr.Zero), usualDecades).newSearch()
	found := func() bool {
		refuted = h.testBeside(main, h.suspects.samples, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 0)
		h.suspects = shortlist{}
		return refuted
	}
	count := t.evaluations(h.space, 2*len(strains))
	if h.sample(count / 6); found() || h.met == 0 {
		return refuted
	}
	if h.testBeside(main, h.typical[:min(len(h.typical), 2)], 0.1, 1e-3) {
		return true
	}
	h.optimise(count, found)
	return refuted
}

// testBeside tests the claim to both sides of some thresholds, at those relative distances.
func (h *search) testBeside(main *search, thresholds []sample, shifts ...float64) bool {
	for _, s := range thresholds {
		point := h.place.Eval(nil, s.position)
		if !h.complete(point) || h.failures >= maxFailures {
			continue
		}
		index := h.free[0]
		if h.root != nil {
			index = h.root.index
		} else if len(h.solved) > 0 {
			index = h.solved[0].index
		}
		for _, shift := range shifts {
			for _, factor := range []float64{1 - shift, 1 + shift} {
				moved := slices.Clone(point)
				moved[index] *= factor
				if main.judge(moved).violates() && main.refuteAt(moved, false) {
					return true
				}
			}
		}
	}
	return false
}

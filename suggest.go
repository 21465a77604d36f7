package epidyn

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/analysis/reproduction"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// SuggestRanges returns the ranges worth exploring: those of the model's scan statements, or else
// the step size past the loss of stability, and the parameter that moves R0 most, across R0 = 1.
// Failing all those it offers the first parameter, around its value.
func (m *Model) SuggestRanges(ctx context.Context) []Range {
	if len(m.core.Scans) > 0 {
		return m.Describe().Scans
	}
	var ranges []Range
	if solver, err := equilibrium.NewSolver(m.core); err == nil {
		if i := m.core.StepParam(); i >= 0 {
			ranges = append(ranges, stepRange(ctx, m.core, solver, i))
		}
		if r, ok := thresholdRange(ctx, m.core, solver); ok {
			ranges = append(ranges, r)
		}
	}
	used := expr.Symbols(m.core.RHS...)
	first := slices.IndexFunc(m.core.Params, func(p model.Param) bool { return p.Value != 0 && slices.Contains(used, p.Symbol) })
	if ranges == nil && first >= 0 {
		p := m.core.Params[first]
		ranges = append(ranges, roundRange(p, min(p.Value/2, 1.5*p.Value), max(p.Value/2, 1.5*p.Value)))
	}
	return slices.DeleteFunc(ranges, func(r Range) bool { return !(r.Lo < r.Hi) })
}

// roundRange gives the ends two digits, within the admissible range.
func roundRange(p model.Param, lo, hi float64) Range {
	round := func(v float64) float64 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 1, 64), 64)
		if p.Range.Declared {
			return min(max(rounded, p.Range.Lo), p.Range.Hi)
		}
		return rounded
	}
	return Range{Name: p.Name, Lo: round(lo), Hi: round(hi), Log: lo > 0 && hi > 200*lo}
}

// stepRange runs from a step at which some fixed point is stable to well past the last such step.
func stepRange(ctx context.Context, m *model.Model, solver *equilibrium.Solver, step int) Range {
	params := m.ParamValues()
	given := params[step]
	found, _ := solver.All(ctx, params) // without equilibria the range lies around the given step
	limit := 0.0
	for h := given / 1e3; h < given*1e4; h *= 1.1 {
		params[step] = h
		if slices.ContainsFunc(found.Points, func(p equilibrium.Point) bool {
			return !p.Spurious && solver.Judge(params, p.State).Unstable == 0
		}) {
			limit = h
		}
	}
	if limit == 0 || limit > given*5e3 {
		return roundRange(m.Params[step], given/4, given*4)
	}
	return roundRange(m.Params[step], limit/2, limit*1.5)
}

func thresholdRange(ctx context.Context, m *model.Model, solver *equilibrium.Solver) (Range, bool) {
	generation, err := reproduction.New(m)
	if err != nil {
		return Range{}, false
	}
	solver.Effort = 0.25
	base, err := generation.Compute(ctx, solver, m.ParamValues())
	if err != nil || base.R0 == 0 {
		return Range{}, false
	}
	logR0 := func(i int, value float64) float64 {
		params := m.ParamValues()
		params[i] = value
		point, ok := solver.Refine(params, base.DiseaseFree.State)
		if numbers, err := generation.At(params, point.State); ok && err == nil {
			return math.Log(numbers.R0)
		}
		return math.NaN()
	}
	candidates := byInfluence(m, generation, logR0)
	for _, candidate := range candidates {
		p := m.Params[candidate.param]
		factor := 1.25
		if (candidate.elasticity > 0) == (base.R0 > 1) {
			factor = 1 / factor
		}
		for value, k := p.Value*factor, 0; k < 60 && p.Range.Contains(value) && ctx.Err() == nil; value, k = value*factor, k+1 {
			if logR0(candidate.param, value)*math.Log(base.R0) <= 0 {
				return roundRange(p, min(value, p.Value)/2, max(value, p.Value)*1.5), true
			}
		}
	}
	if len(candidates) == 0 {
		return Range{}, false
	}
	p := m.Params[candidates[0].param]
	return roundRange(p, p.Value/2, p.Value*1.5), true
}

type influence struct {
	param      int
	elasticity float64
	rank       float64
}

// byInfluence orders the parameters by the size of R0's elasticity. Of equals, a rate of
// transmission comes first, and a factor of 1, which is often a switch, last.
func byInfluence(m *model.Model, generation *reproduction.Generation, logR0 func(int, float64) float64) []influence {
	const nudge, mostTried = 1e-4, 60
	transmits := expr.Symbols(generation.New...)
	order := make([]int, 0, len(m.Params))
	for _, first := range []bool{true, false} {
		for i, p := range m.Params {
			if p.Value > 0 && slices.Contains(transmits, p.Symbol) == first {
				order = append(order, i)
			}
		}
	}
	var list []influence
	for _, i := range order[:min(len(order), mostTried)] {
		value := m.Params[i].Value
		elasticity := (logR0(i, value*math.Exp(nudge)) - logR0(i, value*math.Exp(-nudge))) / (2 * nudge)
		if rank := math.Round(1e4 * math.Abs(elasticity)); rank > 0 {
			if value == 1 {
				rank -= 0.5
			}
			list = append(list, influence{i, elasticity, rank})
		}
	}
	slices.SortStableFunc(list, func(a, b influence) int { return cmp.Compare(b.rank, a.rank) })
	return list
}

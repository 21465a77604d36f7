package claim

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
)

// judgeAtPoint decides a claim about one point.
func (s *statement) judgeAtPoint(ctx context.Context) Result {
	result := Result{Claim: s.Claim, Pointwise: true, Verdict: Vacuous, Tried: 1}
	point, scope, problem := s.point(ctx)
	if problem != "" {
		result.Notes, result.Unsure = []string{problem}, true
		return result
	}
	at := s.examine(ctx, scope, point)
	at.Lenient = true
	premise, conclusion := at.decide(s.premise), at.decide(s.conclusion)
	result.Point, result.Evidence = s.assignments(interval.Floats(point), s.shown()), at.evidence()
	if !premise.IsTrue() {
		result.Notes = slices.Concat([]string{"the premise does not hold at the claim's point"}, at.Doubts)
		result.Unsure = !premise.IsZero()
		return result
	}
	result.Met = 1
	switch {
	case conclusion.IsTrue():
		result.Verdict = Proved
	case conclusion.IsZero() || (!conclusion.Defined() && at.lacksEquilibrium(s.conclusion)):
		result.Verdict = Refuted
	case !conclusion.Defined() || at.probablyFalse(s.conclusion):
		result.Met, result.Unsure = 0, true
		result.Notes = []string{"the claim could not be evaluated: " + reasons(at.Doubts)}
	case s.uses(quantity.Attracts, s.conclusion):
		result.Verdict, result.Notes = Held, []string{s.attractionNote()}
	default:
		result.Verdict, result.Unsure = Held, true
		result.Notes = []string{"the claim lies within the error of the computation, so it is neither proved nor refuted"}
	}
	if at.Unlisted {
		result.Notes = append(result.Notes, unlistedNote)
	}
	return result
}

func reasons(doubts []string) string {
	if len(doubts) == 0 {
		return "an expression is undefined there"
	}
	return strings.Join(doubts, "; ")
}

// shown lists the variables that describe the claim's point.
func (s *statement) shown() []int {
	indices := s.relevant(s.premise, s.conclusion)
	for _, setting := range s.at {
		indices = append(indices, setting.index)
	}
	slices.Sort(indices)
	return slices.Compact(indices)
}

// point makes the assignments after at, in order. The scope has the start values that they give.
func (s *statement) point(ctx context.Context) (point []interval.Interval, scope *quantity.Scope, problem string) {
	scope, m := s.scope, s.scope.Model
	point = make([]interval.Interval, len(s.variables))
	point[len(point)-1] = interval.Int(0)
	for i, p := range m.Params {
		point[i] = interval.At(nil, nil).Of(p.Exact)
	}
	given := map[int]bool{}
	refresh := func() {
		for i, start := range interval.At(m.ParamSymbols(), point).All(scope.Model.Starts()) {
			if !given[len(m.Params)+i] {
				point[len(m.Params)+i] = start
			}
		}
	}
	refresh()
	for _, setting := range s.at {
		v, at := s.variables[setting.index], s.examine(ctx, scope, slices.Clone(point))
		value := at.Of(setting.value)
		if x := value.Float(); !value.Defined() || math.IsInf(x, 0) || (v.admissible.Declared && !v.admissible.Contains(x)) {
			return nil, nil, v.name + " has no admissible value: " + reasons(at.Doubts)
		}
		point[setting.index], given[setting.index] = value, true
		if !s.isParam(setting.index) && !s.isClock(setting.index) {
			changed, err := scope.Model.Set(map[string]float64{v.name: value.Float()})
			if err != nil {
				return nil, nil, err.Error()
			}
			scope = scope.On(changed)
		}
		refresh()
	}
	return point, scope, ""
}

// decide is Of, and then lets a tie that intervals cannot settle count as an equality.
func (x *examination) decide(condition expr.Expr) interval.Interval {
	truth := x.Of(condition)
	if truth.IsTrue() || truth.IsZero() {
		return truth
	}
	lenient := expr.Rewrite([]expr.Expr{condition}, func(e expr.Expr) expr.Expr {
		if op := e.Op(); op != expr.OpEq && op != expr.OpLe && op != expr.OpGe {
			return e
		}
		size := expr.Mul(expr.Num(clearance), expr.Sum(expr.Magnitudes(e.Args())...))
		if open := x.Of(e); open.Defined() && !open.IsZero() && x.Of(expr.Le(expr.Abs(expr.Sub(e.Arg(0), e.Arg(1))), size)).IsTrue() {
			return expr.One
		}
		return e
	})[0]
	if x.Of(lenient).IsTrue() {
		return interval.True
	}
	return truth
}

// lacksEquilibrium reports that the condition fails because it gives a number to an equilibrium that
// certainly does not exist.
func (x *examination) lacksEquilibrium(condition expr.Expr) bool {
	absent := func(site quantity.Site) bool { return x.Of(x.scope.Holds(quantity.Exists, site)).IsZero() }
	return x.Of(expr.Rewrite([]expr.Expr{condition}, func(e expr.Expr) expr.Expr {
		if e.Op().IsComparison() && !x.Of(e).Defined() && slices.ContainsFunc(x.sites(e), absent) {
			return expr.Zero
		}
		return e
	})[0]).IsZero()
}

// probablyFalse reports that floating point finds the condition false, for a reason that the
// intervals could not confirm.
func (x *examination) probablyFalse(condition expr.Expr) bool {
	params, states, clock := split(x.scope.Model, interval.Floats(x.point))
	return len(x.Doubts) > 0 && x.scope.Evaluator(condition).Eval(x.ctx, nil, params, states, clock)[0] == 0 &&
		!x.uses(quantity.Attracts, condition)
}

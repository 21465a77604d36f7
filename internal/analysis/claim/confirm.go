package claim

import (
	"math"
	"slices"
	"strconv"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
)

// maxFailures bounds the suspects of one claim that turn out to be rounding error.
const maxFailures = 24

// refute tries the suspects in turn, and records the first that is confirmed.
func (h *search) refute() bool {
	suspects := h.suspects.samples
	h.suspects = shortlist{}
	return slices.ContainsFunc(suspects[:min(len(suspects), 4)], func(s sample) bool {
		return h.failures < maxFailures && h.refuteAt(h.place.Eval(nil, s.position), false)
	})
}

// refuteAt confirms a point, and then the plainest one that it can be turned into.
func (s *space) refuteAt(point []float64, followOrbits bool) bool {
	found := s.confirm(point, followOrbits)
	if found == nil {
		s.failures++
		return false
	}
	least := min(1e-6, s.judge(point).violation()/2)
	rough := func(p []float64) bool { return s.judge(p).violation() > max(least, clearance) }
	exact := func(p []float64) bool { return s.confirm(p, followOrbits) != nil }
	tests := []func([]float64) bool{rough, func(p []float64) bool { return rough(p) && exact(p) }}
	if followOrbits {
		tests = []func([]float64) bool{func(p []float64) bool { return s.judge(p).premise > clearance && exact(p) }}
	}
	for _, refutes := range tests {
		if x := s.confirm(s.simplify(point, refutes), followOrbits); x != nil {
			found = x
			break
		}
	}
	s.report(found)
	return true
}

func (s *space) report(x *examination) {
	indices := slices.Concat(s.varied(), s.relevant(s.premise, s.conclusion))
	slices.Sort(indices)
	s.result.Point = s.assignments(interval.Floats(x.point), slices.Compact(indices))
	s.result.Evidence = x.evidence()
	if x.Unlisted {
		s.note(unlistedNote)
	}
	for _, i := range s.varied() {
		if v := s.variables[i]; s.looksLikeShare(v) && x.point[i].Float() > 1 {
			s.note("%s is above 1 here; if it is a share, declare it with `in 0..1`", v.name)
		}
	}
}

// looksLikeShare reports a parameter p without a declared range, of a model that holds 1 - p.
func (s *statement) looksLikeShare(v variable) bool {
	return !v.admissible.Declared && v.own <= 1 && slices.Contains(s.scope.Model.ParamSymbols(), v.symbol) &&
		slices.ContainsFunc(s.scope.Model.Base().RHS, expr.Holds(expr.Sub(expr.One, v.symbol)))
}

// simplify gives each free variable the first value that still refutes: the model's own if that is
// short, else one of few digits, as near to the model's as may be.
func (s *space) simplify(point []float64, refutes func([]float64) bool) []float64 {
	point = slices.Clone(point)
	passes := 3
	if s.cost(append(slices.Clone(s.conditions), s.goal)...) > s.budget()/1000 {
		passes = 1
	}
	for range passes {
		before := slices.Clone(point)
		for _, i := range s.free {
			if s.root != nil && i == s.root.index {
				continue
			}
			for _, value := range plainValues(point[i], s.variables[i].own) {
				moved := slices.Clone(point)
				if moved[i] = value; value == point[i] || (s.variables[i].admissible.Contains(value) && refutes(moved)) {
					point = moved
					break
				}
			}
		}
		if slices.Equal(before, point) {
			break
		}
	}
	return point
}

// plainValues lists stand-ins for x, the plainest first.
func plainValues(x, own float64) []float64 {
	const shortDigits = 4
	var values []float64
	if roundTo(own, shortDigits) == own {
		values = append(values, own)
	}
	for digits := 1; digits <= 15; digits++ {
		if x*own > 0 && digits <= 2 {
			for _, share := range []float64{0, 0.25, 0.5, 0.75} {
				values = append(values, roundTo(own*math.Pow(x/own, share), digits))
			}
		}
		nearest := roundTo(x, digits)
		unit := math.Pow(10, math.Floor(math.Log10(math.Abs(x)))-float64(digits-1))
		values = append(values, nearest, roundTo(nearest+math.Copysign(unit, x-nearest), digits))
	}
	return slices.Compact(values)
}

// roundTo keeps that many significant digits.
func roundTo(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

// examineAt completes a point and encloses it. It returns nil unless the premise certainly holds there.
func (s *space) examineAt(point []float64) *examination {
	point = slices.Clone(point)
	if !s.complete(point) {
		return nil
	}
	box := s.enclose(point)
	if box == nil {
		return nil
	}
	x := s.examine(s.ctx, s.scope, box)
	x.followOrbits = false
	for _, i := range s.varied() {
		if !x.Of(inRange(s.variables[i].symbol, s.variables[i])).IsTrue() {
			return nil
		}
	}
	// The premise as typed holds the solved equalities too, which intervals can only leave open.
	if typed := x.Of(s.premise); !typed.Defined() || typed.IsZero() || !x.Of(expr.All(s.conditions...)).IsTrue() || !x.modelDefined() {
		s.doubt(x)
		return nil
	}
	return x
}

func (s *space) doubt(x *examination) {
	if len(x.Doubts) > 0 && !x.lacksEquilibrium(s.premise) {
		s.unconfirmed = reasons(x.Doubts)
	}
}

// confirm returns the examination of a point that is certainly a counterexample, or nil.
func (s *space) confirm(point []float64, followOrbits bool) *examination {
	x := s.examineAt(point)
	if x == nil {
		return nil
	}
	x.followOrbits = followOrbits
	typed := x.Of(s.conclusion)
	tied := typed.Defined() && !typed.IsTrue() && x.Of(s.goal).IsZero()
	if !typed.IsZero() && !tied {
		if !typed.IsTrue() && !x.lacksEquilibrium(s.conclusion) {
			s.doubt(x)
		}
		return nil
	}
	if !x.absencesAreSafe() {
		s.unconfirmed = "an equilibrium is missing from the formulas, which may not hold at that special point"
		return nil
	}
	return x
}

// modelDefined reports that all that the equations compute from parameters alone has a value, and
// that a scheme's settings are possible.
func (x *examination) modelDefined() bool {
	m := x.scope.Model
	moves := expr.Holds(append(m.StateSymbols(), m.Clock())...)
	for _, node := range expr.Nodes(m.RHS...) {
		for _, arg := range node.Args() {
			if moves(node) && node.Op() != expr.OpIf && !moves(arg) && len(expr.Symbols(arg)) > 0 && !x.Of(arg).Defined() {
				return false
			}
		}
	}
	params, _, _ := split(m, interval.Floats(x.point))
	values := map[string]float64{}
	for i, p := range m.Params {
		values[p.Name] = params[i]
	}
	_, err := m.Set(values)
	return err == nil
}

// absencesAreSafe guards a counterexample that rests on a missing equilibrium. Closed forms hold for
// general parameters only, so the list at this very point must lack it too, and no equilibrium may be
// degenerate, as the ends of a continuum are.
func (x *examination) absencesAreSafe() bool {
	params, _, _ := split(x.scope.Model, interval.Floats(x.point))
	probe := x.scope.Probe()
	probe.MoveTo(params)
	for _, site := range x.sites(x.premise, x.conclusion) {
		if !x.Of(x.scope.Holds(quantity.Exists, site)).IsZero() {
			continue
		}
		states, complete := probe.Enumerate(x.ctx)
		if !complete {
			states = probe.Equilibria(x.ctx)
		}
		if !x.scope.Absent(site, states) {
			return false
		}
		for _, state := range states {
			if slices.ContainsFunc(x.scope.Model.Infected, func(i int) bool { return state[i] != 0 }) && probe.Grade(quantity.NonHyperbolic, state) > 0 {
				return false
			}
		}
	}
	return true
}

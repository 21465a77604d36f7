package claim

import (
	"cmp"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// space is where one alternative of a premise is searched. A position has a coordinate from -1 to 1
// for each free variable, and leads to a point, at which the premise's equalities hold.
type space struct {
	*trial
	// conditions are the premise but for the solved equalities, with closed forms written in.
	conditions []expr.Expr
	goal       expr.Expr
	free       []int
	axes       []axis
	// solved variables are computed from the last to the first, after the root.
	solved []setting
	root   *root
	// unsolved counts the equalities left among the conditions.
	unsolved int

	positions []expr.Expr
	place     *expr.Function
	solvers   []*quantity.Evaluator
	margins   [2]*quantity.Evaluator // of the premise and the goal
	screen    *screen
	scratch   []float64
}

// newSpace reaches that many orders of magnitude to each side of the model's values.
func (t *trial) newSpace(conditions []expr.Expr, goal expr.Expr, decades float64) *space {
	s := &space{trial: t, conditions: slices.Clone(conditions), goal: goal, scratch: make([]float64, 1)}
	s.free = t.relevant(append(slices.Clone(conditions), goal)...)
	s.spread(decades)
	s.solveEqualities(decades)
	premise := margin(expr.All(s.conditions...), t.graded)
	s.margins = [2]*quantity.Evaluator{t.evaluator(premise), t.evaluator(margin(goal, t.graded))}
	s.margins[1].Probe = s.margins[0].Probe
	s.screen = s.newScreen()
	return s
}

// spread lays an axis along each free variable.
func (s *space) spread(decades float64) {
	_, starts, _ := split(s.scope.Model, s.ownPoint())
	population := cmp.Or(linalg.MaxAbs(starts), 1)
	s.axes, s.positions = nil, nil
	for _, i := range s.free {
		v := s.variables[i]
		typical, reach := v.own, decades
		switch {
		case s.isClock(i):
			typical, reach = 10, min(decades, 4)
		case !s.isParam(i):
			typical = cmp.Or(typical, population/10)
			reach += min(math.Log10(population/math.Abs(typical)), 2*decades)
		}
		s.axes, s.positions = append(s.axes, newAxis(v.admissible, typical, reach)), append(s.positions, expr.Fresh("position"))
	}
	s.place = expr.Compile(s.placement(), s.positions)
}

// placement gives each variable in terms of the position. The solved ones keep the model's value.
func (s *space) placement() []expr.Expr {
	values := make([]expr.Expr, len(s.variables))
	for i, v := range s.variables {
		values[i] = expr.Num(v.own)
	}
	for k, i := range s.free {
		if values[i] = s.axes[k].value(s.positions[k]); s.isClock(i) && s.scope.Model.Discrete {
			values[i] = expr.Apply(expr.OpFloor, values[i])
		}
	}
	return values
}

func (s *space) eval(ev *quantity.Evaluator, point []float64) float64 {
	params, states, clock := split(s.scope.Model, point)
	return ev.Eval(s.ctx, s.scratch, params, states, clock)[0]
}

// complete computes the solved variables of a point in place, and reports whether it could.
func (s *space) complete(point []float64) bool {
	if s.root != nil && !s.root.solve(s, point) {
		return false
	}
	s.derive(point)
	return linalg.Finite(point)
}

func (s *space) derive(point []float64) {
	for k, solution := range slices.Backward(s.solved) {
		point[solution.index] = s.eval(s.solvers[k], point)
	}
}

// judge completes a point, and evaluates the goal there if the premise holds.
func (s *space) judge(point []float64) outcome {
	if !s.complete(point) {
		return outcome{}
	}
	o := outcome{premise: s.eval(s.margins[0], point)}
	if o.meets() {
		o.conclusion = s.eval(s.margins[1], point)
	}
	return o
}

// probe is what the margins share.
func (s *space) probe() *quantity.Probe { return s.margins[0].Probe }

// screen evaluates in lanes as much of a claim as has a closed form.
type screen struct {
	batch *kernel.Batch
	// whole tells that its outputs are the two margins. Otherwise the first bounds that of the premise.
	whole bool
}

func (s *space) newScreen() *screen {
	if len(s.free) == 0 || s.root != nil {
		return nil
	}
	var closed []expr.Expr
	for _, condition := range s.conditions {
		if len(s.scope.Atoms(s.withoutSolved(condition))) == 0 {
			closed = append(closed, condition)
		}
	}
	outputs := []expr.Expr{margin(expr.All(closed...), nil), expr.Zero}
	whole := len(closed) == len(s.conditions) && len(s.scope.Atoms(s.withoutSolved(s.goal))) == 0
	if whole {
		outputs[1] = margin(s.goal, nil)
	}
	for i, output := range outputs {
		outputs[i] = s.withoutSolved(output)
	}
	outputs = expr.SubstituteAll(outputs, expr.Bind(s.symbols(), s.placement()))
	program := kernel.Compile(kernel.System{Params: s.positions, Outputs: outputs}, s.options.Backend)
	return &screen{program.NewBatch(kernel.BatchLanes), whole}
}

// ranges lists what the positions cover.
func (s *space) ranges() []Range {
	var list []Range
	for k, i := range s.free {
		lo, hi := s.axes[k].ends()
		list = append(list, Range{s.variables[i].name, roundTo(lo, 6), roundTo(hi, 6)})
	}
	return list
}

// varied lists the free and the solved variables.
func (s *space) varied() []int {
	indices := slices.Clone(s.free)
	for _, solution := range s.solved {
		indices = append(indices, solution.index)
	}
	slices.Sort(indices)
	return indices
}

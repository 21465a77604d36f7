package claim

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/interval"
)

// solveEqualities turns each equality of the premise into the value of a variable: by algebra where
// it is linear in one, and for one more equality by a root finder.
func (s *space) solveEqualities(decades float64) {
	var equalities, hard []expr.Expr
	// Those with states come first, and so are computed last: an atom needs all its parameters.
	for _, withStates := range []bool{true, false} {
		for _, e := range s.conditions {
			if isEquality(e) && e.DependsOn(s.scope.Model.StateSymbols()...) == withStates {
				equalities = append(equalities, e)
			}
		}
	}
	s.conditions = slices.DeleteFunc(s.conditions, isEquality)
	for _, equality := range equalities {
		solution, ok := s.solveLinear(s.withoutSolved(expr.Sub(equality.Arg(0), equality.Arg(1))))
		if !ok {
			hard = append(hard, equality)
			continue
		}
		s.solved, s.solvers = append(s.solved, solution), append(s.solvers, s.evaluator(solution.value))
		s.conditions = append(s.conditions, inRange(solution.value, s.variables[solution.index]))
		s.free = slices.DeleteFunc(s.free, func(i int) bool { return i == solution.index })
		s.spread(decades)
	}
	for _, equality := range hard {
		if s.root == nil {
			if s.root = s.newRoot(equality); s.root != nil {
				continue
			}
		}
		s.conditions, s.unsolved = append(s.conditions, equality), s.unsolved+1
	}
}

func (s *space) withoutSolved(e expr.Expr) expr.Expr {
	for _, solution := range s.solved {
		e = e.Substitute(map[expr.Expr]expr.Expr{s.variables[solution.index].symbol: solution.value})
	}
	return e
}

func inRange(value expr.Expr, v variable) expr.Expr {
	all, bounds := expr.One, v.admissible
	switch {
	case bounds.OpenLo:
		all = expr.Lt(expr.Num(bounds.Lo), value)
	case !math.IsInf(bounds.Lo, 0):
		all = expr.Le(expr.Num(bounds.Lo), value)
	}
	if !math.IsInf(bounds.Hi, 0) {
		all = expr.All(all, expr.Le(value, expr.Num(bounds.Hi)))
	}
	return all
}

// trialPoints is how many points decide for which variable an equality is best solved.
const trialPoints = 24

// solveLinear solves difference = 0 for the variable whose solution is most often admissible.
func (s *space) solveLinear(difference expr.Expr) (best setting, ok bool) {
	var solutions []setting
	hidden := len(s.scope.Atoms(difference)) > 0
	withProver(s.ctx, solvingWork, s.variables, func(p *prover) {
		f := p.ring.From(difference)
		for _, i := range slices.Backward(s.free) {
			if x := s.variables[i].symbol; (!hidden || !s.isParam(i)) && !s.isClock(i) && !f.IsZero() && f.Degree(x) == 1 {
				coefficients := f.Numerator().Coefficients(x)
				solutions = append(solutions, setting{i, coefficients[0].Div(coefficients[1]).Neg().Expr()})
			}
		}
	})
	most := -1
	for _, solution := range solutions {
		ev, count := s.evaluator(solution.value), 0
		for range trialPoints {
			if s.variables[solution.index].admissible.Contains(s.eval(ev, s.place.Eval(nil, s.draw(nil)))) {
				count++
			}
		}
		if count > most {
			best, most = solution, count
		}
	}
	return best, most >= 0
}

// root is an equality that is solved numerically for a free variable, whose drawn value only
// selects the nearest solution.
type root struct {
	equality expr.Expr
	index    int
	grid     []float64 // ascending values of the variable
	gap      *quantity.Evaluator
}

// newRoot picks the variable in which the equality most often has a solution, or returns nil.
func (s *space) newRoot(equality expr.Expr) *root {
	const gridPoints = 13
	var best *root
	most, gap := 0, s.evaluator(expr.Sub(equality.Arg(0), equality.Arg(1)))
	tries := min(trialPoints, max(2, int(s.budget()/s.cost(equality)/1000)))
	for k, i := range s.free {
		if !slices.Contains(s.relevant(s.withoutSolved(equality)), i) || (s.isClock(i) && s.scope.Model.Discrete) {
			continue
		}
		r, count := &root{equality: equality, index: i, gap: gap}, 0
		for j := range gridPoints {
			r.grid = append(r.grid, s.axes[k].value(expr.Frac(2*j-gridPoints+1, gridPoints-1)).Value(nil))
		}
		slices.Sort(r.grid)
		for range tries {
			if r.solve(s, s.place.Eval(nil, s.draw(nil))) {
				count++
			}
		}
		if count > most {
			best, most = r, count
		}
		if most == tries {
			break
		}
	}
	return best
}

// solve tries the cells of the grid in order of their distance from the variable's present value.
func (r *root) solve(s *space, point []float64) bool {
	gap := func(x float64) float64 {
		point[r.index] = x
		s.derive(point)
		return s.eval(r.gap, point)
	}
	start, _ := slices.BinarySearch(r.grid, point[r.index])
	gaps := map[int]float64{}
	for step := range 2 * len(r.grid) {
		cell := start + (step+1)/2*(1-2*(step%2))
		if cell < 1 || cell >= len(r.grid) {
			continue
		}
		for _, end := range []int{cell - 1, cell} {
			if _, known := gaps[end]; !known {
				gaps[end] = gap(r.grid[end])
			}
		}
		below, above := gaps[cell-1], gaps[cell]
		x := continuation.Root(gap, r.grid[cell-1], r.grid[cell], below, above, 0)
		// A pole or a jump changes sign too.
		if !math.IsNaN(x) && math.Abs(gap(x)) <= 1e-6*min(math.Abs(below), math.Abs(above)) {
			return true
		}
	}
	return false
}

// enclose returns the point with its free variables exact, and the solved ones enclosed. It is nil
// if the root cannot be bracketed.
func (s *space) enclose(point []float64) []interval.Interval {
	box := interval.Decimals(point)
	with := func(x interval.Interval) []interval.Interval {
		moved := slices.Clone(box)
		if s.root != nil {
			moved[s.root.index] = x
		}
		for _, solution := range slices.Backward(s.solved) {
			moved[solution.index] = s.examine(s.ctx, s.scope, slices.Clone(moved)).Of(solution.value)
		}
		return moved
	}
	if s.root == nil {
		return with(interval.Interval{})
	}
	difference := expr.Sub(s.root.equality.Arg(0), s.root.equality.Arg(1))
	gap := func(x interval.Interval) interval.Interval { return s.examine(s.ctx, s.scope, with(x)).Of(difference) }
	centre := box[s.root.index]
	for _, radius := range []float64{1e-14, 1e-12, 1e-10, 1e-8} {
		reach := centre.Mul(interval.Decimal(radius))
		if gap(centre.Sub(reach)).Sign()*gap(centre.Add(reach)).Sign() < 0 && gap(centre.Widen(reach)).Defined() {
			return with(centre.Widen(reach))
		}
	}
	return nil
}

package formula

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Existence says where a family is admissible, and restates it with reproduction numbers.
type Existence struct {
	// Conditions together say that each coordinate that is not identically zero lies inside its range.
	// They hold the family's Unknowns, if it has any. With none, the family always exists.
	Conditions []Condition
	// Never is set if the conditions contradict each other.
	Never bool
	// State is the family's, written with reproduction numbers and other states where that is shorter.
	State []expr.Expr
	// Order lists the states so that each formula in State holds only earlier ones.
	Order []int
	// Polynomial is the family's, likewise.
	Polynomial []expr.Expr
	// Negative has, for each coefficient of the Polynomial, the condition under which it is negative.
	Negative []Condition
	// Unique is set if the Polynomial is a quadratic that is proved never to have two positive roots.
	Unique bool
}

// Existence derives where f exists. r0 may be nil.
func (f *Family) Existence(ctx context.Context, r0 *Reproduction) (*Existence, error) {
	type key struct {
		*Family
		*Reproduction
	}
	b := f.book
	return remember(ctx, b.memo, key{f, r0}, func() (result *Existence, err error) {
		err = b.derive(ctx, append(slices.Clip(f.Unknowns), raised), func(r *algebra.Ring) {
			numbers := r0.numbers(r)
			known, possible := f.facts(r)
			result = &Existence{Never: !possible, State: slices.Clone(f.State)}
			nothing := facts{r: r, params: b.params}
			for _, positive := range slices.Backward(known.positive) {
				result.Conditions = append(result.Conditions, nothing.condition(positive, numbers))
			}
			for i, e := range f.State {
				if e.Valid() && !f.DiseaseFree && len(f.Unknowns) == 0 {
					result.State[i] = nothing.rewrite(r.From(e), e, numbers)
				}
			}
			f.chain(r, result)
			result.Unique = f.twoPositiveRoots(nothing).Verdict == Never
			for _, coef := range f.Polynomial {
				result.Polynomial = append(result.Polynomial, nothing.rewrite(r.From(coef), coef, numbers))
				result.Negative = append(result.Negative, nothing.condition(r.From(coef).Neg(), numbers))
			}
		})
		if err != nil {
			return nil, err
		}
		return result, f.verifyExistence(result, r0)
	})
}

// margins lists what is positive where the family lies inside the states' ranges and its piece.
func (f *Family) margins() []expr.Expr {
	var margins []expr.Expr
	for i, e := range f.State {
		if !e.Valid() {
			continue
		}
		bounds := f.book.model.States[i].Range
		if !math.IsInf(bounds.Lo, 0) {
			margins = append(margins, expr.Sub(e, expr.Num(bounds.Lo)))
		}
		if !math.IsInf(bounds.Hi, 0) {
			margins = append(margins, expr.Sub(expr.Num(bounds.Hi), e))
		}
	}
	at := expr.Bind(f.book.states, core(f.book, f.State))
	for _, condition := range f.Provided {
		switch condition.Op() {
		case expr.OpLt, expr.OpLe:
			margins = append(margins, expr.Sub(condition.Arg(1), condition.Arg(0)).Substitute(at))
		case expr.OpGt, expr.OpGe:
			margins = append(margins, expr.Sub(condition.Arg(0), condition.Arg(1)).Substitute(at))
		default:
			margins = append(margins, expr.Sub(condition, expr.Frac(1, 2)).Substitute(at))
		}
	}
	return slices.DeleteFunc(margins, func(e expr.Expr) bool { return e == expr.Zero })
}

// facts are what holds wherever the family exists.
func (f *Family) facts(r *algebra.Ring) (known facts, possible bool) {
	if f.Force.Valid() {
		assumeForce(r, problem{force: f.book.Symbol("lambda"), forceSum: f.Force})
	}
	var margins []algebra.Frac
	for _, margin := range f.margins() {
		margins = append(margins, r.From(margin))
	}
	known, possible = facts{r: r, params: f.book.params}.assume(margins...)
	known.orient(margins)
	return known, possible
}

// likelyFacts is facts for derivations that can do without: they only decide signs and orient sums.
func (f *Family) likelyFacts(r *algebra.Ring) facts {
	known := facts{r: r, params: f.book.params}
	if len(f.Unknowns) == 0 {
		_ = r.Try(r.WorkLeft()/4, func() { known, _ = f.facts(r) })
	}
	return known
}

func (f *Family) verifyExistence(e *Existence, r0 *Reproduction) error {
	b := f.book
	var tests []expr.Expr
	for _, c := range e.Conditions {
		if tests = append(tests, c.Test); c.Short.Valid() {
			tests = append(tests, r0.Expand(c.Short))
		}
	}
	var rewritten, plain []expr.Expr
	coordinates := expr.Bind(b.model.StateSymbols(), orNaN(f.State))
	for i, formula := range slices.Concat(e.State, e.Polynomial) {
		if formula.Valid() {
			rewritten, plain = append(rewritten, r0.Expand(formula).Substitute(coordinates)), append(plain, slices.Concat(f.State, f.Polynomial)[i])
		}
	}
	conditions, margins := expr.Compile(tests, b.params, f.Unknowns), newEvaluator(f.margins(), b.params, f.Unknowns)
	gaps, solve := sameValues(rewritten, plain, b.params, f.Unknowns), f.unknownValues()
	return b.check(func(params []float64) outcome {
		for _, x := range solve(params) {
			if len(x) > 0 && slices.Min(x) < 0 {
				continue
			}
			values, sizes := margins.at(params, x)
			inside := true
			for i, value := range values {
				inside = inside && value >= -1e-12*sizes[i]
			}
			claimed := !e.Never && !slices.Contains(conditions.Eval(nil, params, x), 0)
			if result := gaps.vanish(params, x); result != agrees {
				return result
			}
			return outcomeOf(inside == claimed)
		}
		return untestable
	})
}

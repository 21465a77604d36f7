package formula

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Enumeration is the exact solution of the equilibrium equations at one point of parameter space.
type Enumeration struct {
	// States are equilibria of the whole model within the states' ranges, correctly rounded. A counter
	// is NaN. For a discretised model they are those of its differential equations.
	States [][]float64
	// Incomplete says why there may be others. If it is nil, there are none.
	Incomplete error
}

var (
	errNotRational = errors.New("the equations are not rational in the states")
	errContinuum   = errors.New("some equilibria may not be isolated")
)

// Enumerate eliminates the states exactly and isolates the real roots of what remains. A value counts
// as the decimal or ratio that was typed. The only error is that of ctx.
func (b *Book) Enumerate(ctx context.Context, params []float64) (Enumeration, error) {
	var result Enumeration
	if !b.model.Autonomous() {
		return Enumeration{Incomplete: errNotAutonomous}, nil
	}
	b = newBook(b.model.Base(), func(m *model.Model) *model.Reduction { return m.ReduceAt(params) })
	lift := b.withValues(orNaN(b.lift), params)
	whole := newProblem(b.base, b.withValues(b.base.Change(), params))
	for _, p := range whole.pieces() {
		points, err := b.enumeratePiece(ctx, p)
		if forced, ok := p.withForce(b.Symbol("lambda"), b.infected()); ok && err != nil && !errors.Is(err, errNotRational) {
			if again, failure := b.enumeratePiece(ctx, forced); failure == nil {
				points, err = again, nil
			}
		}
		if err != nil {
			result.Incomplete = err
		}
		for _, point := range points {
			if state, ok := b.admissible(point, lift, p.provided); ok {
				result.States = append(result.States, state)
			}
		}
	}
	return result, ctx.Err()
}

// withValues puts exact numbers in the place of the parameters. An irrational constant is rounded.
func (b *Book) withValues(list []expr.Expr, params []float64) []expr.Expr {
	values := map[expr.Expr]expr.Expr{}
	for i, p := range b.model.Params {
		if values[p.Symbol] = expr.Num(params[i]); params[i] == p.Value && p.Exact.Valid() {
			values[p.Symbol] = p.Exact
		}
	}
	holdsState := expr.Holds(b.states...)
	return expr.Rewrite(expr.SubstituteAll(list, values), func(e expr.Expr) expr.Expr {
		if e.Op() == expr.OpConst || holdsState(e) {
			return e
		}
		return expr.Num(e.Value(nil))
	})
}

func (b *Book) enumeratePiece(ctx context.Context, p problem) (points []eliminate.Point, incomplete error) {
	admit := func(x expr.Expr, value float64) bool {
		i := slices.Index(b.states, x)
		return i < 0 || b.base.States[i].Range.Contains(value)
	}
	err := algebra.Run(ctx, enumerationWork, func(r *algebra.Ring) {
		b.assumeStates(r)
		for _, e := range p.equations {
			if !isRational(e, p.unknowns) {
				r.Fail(errNotRational)
			}
		}
		assumeForce(r, p)
		for _, s := range p.solve(r) {
			found, isolated := s.Points(r, admit)
			if points = append(points, found...); !isolated {
				incomplete = errContinuum
			}
		}
	})
	if err != nil {
		return points, err
	}
	return points, incomplete
}

func isRational(e expr.Expr, unknowns []expr.Expr) bool {
	holds := expr.Holds(unknowns...)
	return !slices.ContainsFunc(expr.Nodes(e), func(node expr.Expr) bool {
		switch node.Op() {
		case expr.OpSymbol, expr.OpNeg, expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpDiv:
			return false
		case expr.OpPow:
			if _, whole := node.Arg(1).Int(); whole {
				return false
			}
		}
		return holds(node)
	})
}

// admissible rounds a solution to a state of the whole model, if it lies in the ranges and in its piece.
func (b *Book) admissible(point eliminate.Point, lift, provided []expr.Expr) ([]float64, bool) {
	exact := map[expr.Expr]expr.Expr{}
	for x, value := range point {
		ratio, _ := new(big.Float).SetPrec(128).Set(value).Rat(nil)
		exact[x] = expr.Rat(ratio)
	}
	state := expr.Compile(expr.SubstituteAll(lift, exact)).Eval(nil)
	sizes := expr.Compile(expr.SubstituteAll(expr.Magnitudes(lift), exact)).Eval(nil)
	for i, s := range b.model.States {
		if math.Abs(state[i]) < 1e-30*sizes[i] {
			state[i] = 0 // what a conserved total leaves of the rounding to 128 bits
		}
		if b.lift[i].Valid() && !s.Range.Contains(state[i]) {
			return nil, false
		}
	}
	return state, !slices.Contains(expr.Compile(provided, b.states).Eval(nil, core(b, state)), 0)
}

package attractor

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// forcing is how a model reads its clock, in expressions of the parameters.
type forcing struct {
	// periods has one entry for each periodic function of the clock.
	periods []expr.Expr
	// moments are where something happens once, such as t > 50 or tanh(t - 50).
	moments []expr.Expr
	// smooth tells that all periods are of trigonometric functions.
	smooth bool
}

// dynamics lists every graph that moves the states.
func dynamics(m *model.Model) []expr.Expr {
	roots := slices.Clone(m.RHS)
	for _, event := range m.Events {
		roots = append(append(roots, event.Condition), event.Values...)
	}
	return roots
}

func findForcing(m *model.Model) forcing {
	f := forcing{smooth: len(m.Events) == 0}
	clock, moves := m.Clock(), expr.Holds(append(m.StateSymbols(), m.Clock())...)
	timed := expr.Holds(clock)
	for _, e := range expr.Nodes(dynamics(m)...) {
		op := e.Op()
		if !timed(e) || op.Arity() == 0 || slices.Contains([]expr.Op{expr.OpNeg, expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpDiv}, op) {
			continue
		}
		phase := e.Arg(0)
		if op.IsComparison() || op == expr.OpMin || op == expr.OpMax {
			phase = expr.Sub(phase, e.Arg(1))
		}
		slope, offset := straightLine(phase, clock)
		if slope == expr.Zero || moves(slope) || moves(offset) {
			continue
		}
		repeats := func(length expr.Expr) { f.periods = append(f.periods, expr.Abs(expr.Div(length, slope))) }
		switch {
		case op == expr.OpSin || op == expr.OpCos || op == expr.OpTan:
			repeats(expr.Mul(expr.Int(2), expr.Pi))
		case op == expr.OpMod && !moves(e.Arg(1)):
			repeats(e.Arg(1))
			f.smooth = false
		case op == expr.OpFloor:
			repeats(expr.One)
			f.smooth = false
		default:
			f.moments = append(f.moments, expr.Neg(expr.Div(offset, slope)))
		}
	}
	return f
}

// straightLine writes e as slope*clock + offset, with staircases smoothed. The slope holds the clock
// if e is curved.
func straightLine(e, clock expr.Expr) (slope, offset expr.Expr) {
	smoothed := expr.Rewrite([]expr.Expr{e}, func(node expr.Expr) expr.Expr {
		if node.Op() == expr.OpFloor {
			return node.Arg(0)
		}
		return node
	})[0]
	if slices.ContainsFunc(expr.Nodes(smoothed), func(node expr.Expr) bool { return node.Op() == expr.OpMod && node.DependsOn(clock) }) {
		return expr.Zero, e
	}
	return smoothed.Derivative(clock), smoothed.Substitute(map[expr.Expr]expr.Expr{clock: expr.Zero})
}

// maxCommonMultiple bounds the search for a period common to several forcings.
const maxCommonMultiple = 64

// commonPeriod is the least common multiple of the finite periods, else the longest, or 0 if there is none.
func commonPeriod(periods []float64) float64 {
	periods = slices.DeleteFunc(periods, func(p float64) bool { return !(p > 0) || math.IsInf(p, 0) })
	if len(periods) == 0 {
		return 0
	}
	longest := slices.Max(periods)
	for multiple := 1.0; multiple <= maxCommonMultiple; multiple++ {
		misfits := func(p float64) bool { return math.Abs(math.Remainder(multiple*longest, p)) > 1e-9*p }
		if !slices.ContainsFunc(periods, misfits) {
			return multiple * longest
		}
	}
	return longest
}

// lastMoment is the latest finite one, or 0.
func lastMoment(moments []float64) (last float64) {
	for _, moment := range moments {
		if moment > last && !math.IsInf(moment, 0) {
			last = moment
		}
	}
	return last
}

// jumpsWithState reports whether a flow has a jump whose time depends on the states. Tangent vectors
// would have to jump there too.
func jumpsWithState(m *model.Model) bool {
	moves := expr.Holds(m.StateSymbols()...)
	return slices.ContainsFunc(expr.Nodes(dynamics(m)...), func(e expr.Expr) bool {
		return (e.Op().IsComparison() || e.Op() == expr.OpFloor || e.Op() == expr.OpMod) && moves(e)
	})
}

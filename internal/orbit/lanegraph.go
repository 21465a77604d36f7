package orbit

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
)

// laneProgram is one step in the kernel. A lane steps until it reaches its stop, or uses up its
// allowance, or meets a step in which something happens; that step it leaves to scalar code.
type laneProgram struct {
	*kernel.Program
	layout
	width int // the number of columns
}

// layout is where a track lies among the kernel's states. The first are the same for all systems.
type layout struct{ x, f, floor, best int }

const (
	columnTime = iota
	columnStop
	columnAllowance // negated, less one, when the lane meets something
	columnStep      // for a map: the value below which a state calls for attention
	columnLongest
	commonColumns
)

// laneGraph builds a laneProgram.
type laneGraph struct {
	*Solver
	layout
	states, next []expr.Expr
}

func (s *Solver) compileLanes() *laneProgram {
	g := &laneGraph{Solver: s}
	g.addColumns(s.laws.clock)
	g.addColumns(freshSymbols("control", commonColumns-1)...)
	g.x = g.addColumns(s.laws.all()...)
	// There is a column for each peak, with the value to beat, and for each list of extrema, with
	// its last value. All are infinite until they count.
	g.best = g.addColumns(freshSymbols("best", len(s.laws.peaks)+len(s.laws.extrema))...)
	build := g.flowStep
	if s.laws.discrete {
		build = g.mapStep
	}
	live := build()
	system := kernel.System{
		Params: s.laws.constants(), States: g.states, Next: g.next,
		Done: not(live), Regroup: !s.laws.discrete,
	}
	return &laneProgram{Program: kernel.Compile(system, s.options.Backend), layout: g.layout, width: len(g.states)}
}

// addColumns adds states that keep their values, and returns the index of the first.
func (g *laneGraph) addColumns(symbols ...expr.Expr) int {
	g.states, g.next = append(g.states, symbols...), append(g.next, symbols...)
	return len(g.states) - len(symbols)
}

// assign gives columns new values where the condition holds.
func (g *laneGraph) assign(first int, condition expr.Expr, values ...expr.Expr) {
	for i, value := range values {
		g.next[first+i] = expr.If(condition, value, g.states[first+i])
	}
}

func (g *laneGraph) running() expr.Expr {
	return and(expr.Lt(g.states[columnTime], g.states[columnStop]), expr.Lt(expr.Zero, g.states[columnAllowance]))
}

func (g *laneGraph) spend(live, met expr.Expr) {
	allowance := g.states[columnAllowance]
	g.assign(columnAllowance, live, expr.If(met, expr.Sub(expr.Int(-1), allowance), expr.Sub(allowance, expr.One)))
}

// mapStep also halts on a state that is negative or not finite. The speed of a single orbit is
// that of its chain of dependent operations, so the tests stay out of it: the map runs on in the
// columns f regardless, and the columns x copy it until the lane halts. A map is not regrouped, so
// its lanes round just as scalar code does.
func (g *laneGraph) mapStep() (live expr.Expr) {
	l := g.laws
	x, free := l.all(), freshSymbols("free", g.size)
	y := expr.SubstituteAll(l.withTangents(l.rhs), expr.Bind(x, free))
	g.f = g.addColumns(free...)
	copy(g.next[g.f:], y)
	live = g.running()
	for i, v := range x {
		if i < l.own && g.model.States[i].Range.Lo >= 0 {
			live = and(live, and(expr.Le(g.states[columnStep], v), expr.Le(v, expr.Num(huge))))
		} else {
			live = and(live, expr.Le(expr.Abs(v), expr.Num(huge)))
		}
	}
	later := expr.Add(l.clock, expr.One)
	met := expr.Zero
	for i, after := range expr.SubstituteAll(l.peaks, expr.Bind(appended(x, l.clock), appended(y, later))) {
		met = or(met, and(expr.Lt(g.states[g.best+i], l.peaks[i]), not(expr.Lt(l.peaks[i], after))))
	}
	take := and(live, not(met))
	g.assign(columnTime, take, later)
	g.assign(g.x, take, y...)
	g.assign(columnAllowance, live, expr.If(met, expr.Zero, g.states[columnAllowance]))
	return live
}

// flowStep is a Dormand-Prince step with its error control.
func (g *laneGraph) flowStep() (live expr.Expr) {
	l := g.laws
	x, f := l.all(), freshSymbols("f", g.size)
	g.f = g.addColumns(f...)
	t, stop, wanted := g.states[columnTime], g.states[columnStop], g.states[columnStep]
	if g.forced {
		wanted = smaller(wanted, g.states[columnLongest])
	}
	lands := expr.Le(stop, expr.Add(t, wanted))
	h := kernel.Rounded(expr.If(lands, expr.Sub(stop, t), wanted))
	end := expr.If(lands, stop, expr.Add(t, wanted))

	y, k := dormandGraph(l.withTangents(l.rhs), appended(x, t), f, h, end)
	sizes := make([]expr.Expr, len(x))
	for i := range x {
		sizes[i] = larger(expr.Abs(x[i]), expr.Abs(y[i]))
	}
	squared := expr.Zero
	for i, floor := range g.floors(x) {
		ratio := expr.Div(weighted(dormandError, k, i), kernel.Rounded(expr.Add(floor, expr.Mul(expr.Num(g.rtol), sizes[i]))))
		squared = expr.Add(squared, expr.Mul(ratio, ratio))
	}
	squared = expr.Mul(squared, expr.Mul(expr.Mul(h, h), expr.Frac(1, max(len(x), 1))))
	factor := expr.Mul(expr.Num(safety), kernel.RoughPow(squared, -0.1))
	factor = expr.Min(expr.Max(factor, expr.Num(leastFactor)), expr.Num(mostFactor))

	live = g.running()
	passes := expr.Le(squared, expr.One)
	met := and(passes, g.meets(y[:len(l.states)], f, k[6], h, end))
	take := and(live, and(passes, not(met)))
	g.assign(columnTime, take, end)
	g.assign(g.x, take, y...)
	g.assign(g.f, take, k[6]...)
	g.assign(columnStep, and(live, not(or(met, and(passes, lands)))), expr.Mul(h, factor))
	g.spend(live, met)
	return live
}

// dormandGraph returns the solution and the stages' right sides. The point is the states and the clock.
func dormandGraph(rhs, point, f []expr.Expr, h, end expr.Expr) (y []expr.Expr, k [][]expr.Expr) {
	k = [][]expr.Expr{f}
	for stage := 1; stage < 7; stage++ {
		y = make([]expr.Expr, len(f))
		for i := range y {
			y[i] = kernel.Rounded(expr.Add(point[i], expr.Mul(h, kernel.Rounded(weighted(dormandWeights[stage], k, i)))))
		}
		t := end
		if node := dormandNodes[stage]; node < 1 {
			t = kernel.Rounded(expr.Add(point[len(f)], expr.Mul(expr.Num(node), h)))
		}
		slopes := expr.SubstituteAll(rhs, expr.Bind(point, appended(y, t)))
		for i, slope := range slopes {
			slopes[i] = kernel.Rounded(slope)
		}
		k = append(k, slopes)
	}
	return y, k
}

func weighted(weights []float64, k [][]expr.Expr, i int) expr.Expr {
	sum := expr.Zero
	for j, weight := range weights {
		sum = expr.Add(sum, expr.Mul(expr.Num(weight), k[j][i]))
	}
	return sum
}

// floors returns the absolute tolerances, and adapts them as adaptFloors does.
func (g *laneGraph) floors(x []expr.Expr) []expr.Expr {
	if g.options.ATol > 0 {
		return slices.Repeat([]expr.Expr{expr.Num(g.options.ATol)}, len(x))
	}
	g.floor = g.addColumns(freshSymbols("floor", len(x))...)
	for i, v := range x {
		floor, allowed := g.states[g.floor+i], expr.Mul(expr.Num(g.rtol), expr.Abs(v))
		if g.isSigned(i) {
			g.next[g.floor+i] = larger(floor, expr.Mul(expr.Num(signedShare), allowed))
		} else {
			g.next[g.floor+i] = expr.If(expr.Lt(floor, allowed), expr.Num(noFloor), floor)
		}
	}
	return g.next[g.floor:][:len(x)]
}

// meets is the condition that the step to y may hold a switch, a new peak or an extremum.
func (g *laneGraph) meets(y, f, fEnd []expr.Expr, h, end expr.Expr) expr.Expr {
	l := g.laws
	values := l.watched()
	rates := l.rates(values, f[:len(y)])
	atEnd := expr.Bind(slices.Concat(l.states, f[:len(y)], []expr.Expr{l.clock}), slices.Concat(y, fEnd[:len(y)], []expr.Expr{end}))
	met := expr.Zero
	for i, rateEnd := range expr.SubstituteAll(rates, atEnd) {
		value, rate := values[i], rates[i]
		crest := and(expr.Lt(expr.Zero, rate), expr.Le(rateEnd, expr.Zero))
		turns := or(crest, and(expr.Lt(rate, expr.Zero), expr.Le(expr.Zero, rateEnd)))
		reach := expr.Mul(h, expr.Abs(expr.Sub(rate, rateEnd)))
		switch peak := i - len(l.guards); {
		case peak < 0:
			guard := &l.guards[i]
			if !guard.isFloor {
				turns = and(turns, expr.Lt(expr.Abs(value), reach))
			}
			met = or(met, or(guard.left().Substitute(atEnd), turns))
		case peak < len(l.peaks):
			met = or(met, and(crest, expr.Lt(g.states[g.best+peak], expr.Add(value, reach))))
		default:
			level := g.states[g.best+peak]
			counts := expr.Lt(level, expr.Num(math.MaxFloat64))
			differs := expr.Lt(expr.Mul(expr.Num(g.ripple()), expr.Abs(value)), expr.Add(expr.Abs(expr.Sub(value, level)), reach))
			met = or(met, and(turns, and(counts, differs)))
		}
	}
	return met
}

func and(a, b expr.Expr) expr.Expr {
	switch {
	case a == expr.Zero || b == expr.Zero:
		return expr.Zero
	case b == expr.One:
		return a
	}
	return expr.Apply(expr.OpAnd, a, b)
}

func or(a, b expr.Expr) expr.Expr {
	switch expr.Zero {
	case a:
		return b
	case b:
		return a
	}
	return expr.Apply(expr.OpOr, a, b)
}

func not(a expr.Expr) expr.Expr { return expr.Apply(expr.OpNot, a) }

// smaller and larger cost less than min and max, which must pass on a NaN.
func smaller(a, b expr.Expr) expr.Expr { return expr.If(expr.Lt(b, a), b, a) }
func larger(a, b expr.Expr) expr.Expr  { return expr.If(expr.Lt(a, b), b, a) }

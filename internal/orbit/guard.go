package orbit

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// A guard is the argument of a switch. During a step the switch is frozen: the equations read the
// guard's mode instead, and so are smooth. The step is cut where the guard leaves its mode.
//
// The mode of a comparison a < b is the sign of a - b, and that of floor(a) is its value. A value
// within rounding error of a boundary, the band, counts as on it. So a crossing passes through
// mode 0, where `t == 30` and `t >= 30` hold but `t > 30` does not yet.
type guard struct {
	value, band, mode expr.Expr
	isFloor           bool
	timed             bool // the value holds the clock
}

// bandWidth is the half width of a band, relative to the guard's roundingScale.
const bandWidth = 8 * epsilon

const epsilon = 0x1p-52

// live is the mode that a value belongs to.
func (g *guard) live(value, band float64) float64 {
	switch {
	case g.isFloor:
		return math.Floor(value + band)
	case math.IsNaN(value):
		return value
	case math.Abs(value) <= band:
		return 0
	}
	return math.Copysign(1, value)
}

func sameMode(a, b float64) bool { return a == b || (math.IsNaN(a) && math.IsNaN(b)) }

// boundary is the value to aim at when the guard leaves its mode towards the given value.
func (g *guard) boundary(mode, band, towards float64) float64 {
	switch {
	case g.isFloor && towards > mode:
		return mode + 1
	case g.isFloor:
		return mode - 2*band
	case mode == 0:
		return math.Copysign(2*band, towards)
	}
	return 0
}

// left is the graph of "the guard is not in its mode".
func (g *guard) left() expr.Expr {
	live := expr.If(expr.Le(expr.Abs(g.value), g.band), expr.Zero, expr.If(expr.Lt(g.value, expr.Zero), expr.Int(-1), expr.One))
	if g.isFloor {
		live = expr.Apply(expr.OpFloor, expr.Add(g.value, g.band))
	}
	isNumber := func(e expr.Expr) expr.Expr { return expr.Le(e, e) }
	return expr.If(isNumber(g.value), expr.Apply(expr.OpNe, live, g.mode), isNumber(g.mode))
}

// freezeSwitches replaces each switch on time or states by its mode, inner ones first.
func (s *system) freezeSwitches() {
	moves := expr.Holds(appended(s.states, s.clock)...)
	s.rewriteDynamics(func(graphs []expr.Expr) []expr.Expr {
		return expr.Rewrite(graphs, func(e expr.Expr) expr.Expr {
			if !moves(e) {
				return e
			}
			return s.freeze(e, moves)
		})
	})
	s.addProbes(moves)
	if len(s.guards) > 0 {
		s.addGuard(expr.One, false) // the release of a slide: see sliding
	}
}

func (s *system) freeze(e expr.Expr, moves func(expr.Expr) bool) expr.Expr {
	a, b := e.Arg(0), e.Arg(1)
	switch op := e.Op(); {
	case op.IsComparison():
		return s.compare(op, a, b)
	case op == expr.OpMin:
		return expr.If(s.compare(expr.OpLe, a, b), a, b)
	case op == expr.OpMax:
		return expr.If(s.compare(expr.OpGe, a, b), a, b)
	case op == expr.OpAbs:
		return expr.If(s.compare(expr.OpLt, a, expr.Zero), expr.Neg(a), a)
	case op == expr.OpFloor:
		return s.addGuard(a, true)
	case op == expr.OpMod:
		return expr.Sub(a, expr.Mul(b, s.addGuard(expr.Div(a, b), true)))
	case op == expr.OpIf || op.IsLogical():
		// A number that stands as a truth value is a comparison with 0.
		args := e.Args()
		for i, arg := range args {
			if moves(arg) && (op != expr.OpIf || i == 0) {
				args[i] = s.compare(expr.OpNe, arg, expr.Zero)
			}
		}
		return e.With(args...)
	}
	return e
}

func (s *system) compare(op expr.Op, a, b expr.Expr) expr.Expr {
	if i := s.findGuard(expr.Sub(b, a), false); i >= 0 {
		return expr.Apply(op, expr.Zero, s.guards[i].mode)
	}
	return expr.Apply(op, s.addGuard(expr.Sub(a, b), false), expr.Zero)
}

func (s *system) findGuard(value expr.Expr, isFloor bool) int {
	return slices.IndexFunc(s.guards, func(g guard) bool { return g.value == value && g.isFloor == isFloor })
}

// addGuard returns the mode of the guard with that value.
func (s *system) addGuard(value expr.Expr, isFloor bool) expr.Expr {
	if i := s.findGuard(value, isFloor); i >= 0 {
		return s.guards[i].mode
	}
	band := expr.Mul(expr.Num(bandWidth), roundingScale(value))
	g := guard{
		value: value, band: expr.If(expr.Lt(band, expr.Num(math.MaxFloat64)), band, expr.Zero),
		mode: expr.Fresh("mode"), isFloor: isFloor, timed: value.DependsOn(s.clock),
	}
	s.guards = append(s.guards, g)
	return g.mode
}

// roundingScale bounds, to first order, the error of e in units of the relative error of its leaves.
// Unlike expr.Magnitudes it stays small where a product of differences vanishes.
func roundingScale(e expr.Expr) expr.Expr {
	scales := map[expr.Expr]expr.Expr{}
	for _, node := range expr.Nodes(e) {
		args := node.Args()
		scale := expr.Zero
		if op := node.Op(); op != expr.OpAdd && op != expr.OpSub && op != expr.OpMul && op != expr.OpNeg {
			scale = expr.Abs(node)
		}
		places := freshSymbols("argument", len(args))
		for i, arg := range args {
			if node.Op() == expr.OpPow && i == 1 && arg.Op() == expr.OpConst {
				continue
			}
			slope := node.With(places...).Derivative(places[i]).Substitute(expr.Bind(places, args))
			scale = expr.Add(scale, expr.Mul(expr.Abs(slope), scales[arg]))
		}
		scales[node] = scale
	}
	return scales[e]
}

// addProbes integrates each sine and cosine in a guard or a peak as a hidden state, so that error
// control keeps the steps short enough to see every swing, even while the model is at rest.
func (s *system) addProbes(moves func(expr.Expr) bool) {
	for _, e := range expr.Nodes(s.watched()...) {
		if oscillates(e) && moves(e) {
			s.addState(expr.Fresh("probe"), expr.Zero, expr.If(expr.Le(e, e), e, expr.Zero), true)
		}
	}
}

func oscillates(e expr.Expr) bool { return e.Op() == expr.OpSin || e.Op() == expr.OpCos }

// watched lists what is looked at after each step: the guards, the peaks, then the extrema.
func (s *system) watched() []expr.Expr {
	var values []expr.Expr
	for _, g := range s.guards {
		values = append(values, g.value)
	}
	return slices.Concat(values, s.peaks, s.extrema)
}

// sliding returns the system that moves along guard j where both sides push towards it: Filippov's
// mixture of the two right sides that keeps the guard constant. The last guard is then the weaker
// of the two pushes, and of those of any slide already under way, and all end where that vanishes.
func (s *system) sliding(j int) *system {
	g := s.guards[j]
	n, last := len(s.rhs), len(s.guards)-1
	side := func(mode int) ([]expr.Expr, expr.Expr) {
		graphs := expr.SubstituteAll(appended(s.rhs, s.guards[last].value), map[expr.Expr]expr.Expr{g.mode: expr.Int(mode)})
		return graphs, s.rates([]expr.Expr{g.value}, graphs[:n])[0]
	}
	below, up := side(-1)
	above, down := side(1)
	share := expr.Div(up, expr.Sub(up, down))
	mixed := make([]expr.Expr, n+1)
	for i := range mixed {
		mixed[i] = expr.Add(below[i], expr.Mul(share, expr.Sub(above[i], below[i])))
	}

	slide := *s
	slide.rhs, slide.guards = mixed[:n], slices.Clone(s.guards)
	slide.guards[j].value, slide.guards[j].band = g.mode, expr.Zero
	slide.guards[last].value, slide.guards[last].band = expr.Min(mixed[n], expr.Min(up, expr.Neg(down))), expr.Zero
	return &slide
}

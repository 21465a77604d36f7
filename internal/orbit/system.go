package orbit

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// system is a model and a query as the graphs that the solver runs. Its parameters never change,
// and between two switches its right sides are smooth.
type system struct {
	discrete bool
	memory   bool // ' is a Caputo derivative
	clock    expr.Expr
	// order is that of a fractional derivative. A conformable one runs on the clock t^order/order,
	// and time is then t in terms of that clock; else time is the clock.
	order, time expr.Expr

	params []expr.Expr
	// states are the model's, then the parameters that events change, the totals, and the probes.
	states, starts, rhs []expr.Expr
	signed              []bool
	own                 int // how many states are the model's
	totals              []int

	// tangents[j][i] is the derivative of states[i] by by[j].
	by       []expr.Expr
	tangents [][]expr.Expr

	values, peaks, extrema []expr.Expr
	guards                 []guard
	events                 []event
	// startup is the state of a map after the events at its start.
	startup []expr.Expr
}

// event is a `when` statement. Its jump has the new value of every state.
type event struct {
	condition expr.Expr
	before    expr.Expr // the condition just before the start, in real time
	jump      []expr.Expr
}

func newSystem(m *model.Model, q Query) (*system, error) {
	s := &system{
		discrete: m.Discrete, clock: m.Clock(), time: m.Clock(), own: len(m.States),
		memory: m.Derivative != nil && m.Derivative.Name == "caputo",
		params: slices.Concat(m.ParamSymbols(), q.Inputs), by: q.By,
		values: slices.Clone(q.Values), peaks: slices.Clone(q.Peaks), extrema: slices.Clone(q.Extrema),
	}
	switch {
	case s.memory && len(m.Events) > 0:
		return nil, fault.Input("`when` does not apply to a model with a Caputo derivative, whose states cannot jump; write the change as if(t < 30, A, B)")
	case s.discrete && len(q.Extrema) > 0:
		panic("orbit: extrema of a map")
	}
	for i, state := range m.States {
		keepsSign := state.Range.Lo >= 0 || m.RHS[i].Substitute(map[expr.Expr]expr.Expr{state.Symbol: expr.Zero}) == expr.Zero
		s.addState(state.Symbol, state.Start, m.RHS[i], !keepsSign)
	}
	changed := s.addChangedParams(m.Events)
	s.addTotals(m, q.Totals)
	s.addEvents(m.Events, changed)
	s.rewrite(func(graphs []expr.Expr) []expr.Expr { return expr.SubstituteAll(graphs, changed) })
	if m.Derivative != nil {
		s.order = m.Derivative.Alpha
	}
	switch {
	case s.discrete:
		s.foldEvents()
	case s.memory && len(s.by) > 0 && s.hasMovingJump():
		return nil, fault.Input("with a Caputo derivative there are no derivatives across a switch that depends on the states, or on the parameter in question")
	case !s.memory:
		s.freezeSwitches()
		s.changeClock()
	}
	s.addTangents()
	return s, nil
}

func (s *system) addState(symbol, start, rhs expr.Expr, signed bool) {
	s.states = append(s.states, symbol)
	s.starts = append(s.starts, start)
	s.rhs = append(s.rhs, rhs)
	s.signed = append(s.signed, signed)
	for i := range s.events {
		s.events[i].jump = append(s.events[i].jump, symbol)
	}
}

// addChangedParams adds a constant state for each parameter that an event assigns.
func (s *system) addChangedParams(events []model.Event) map[expr.Expr]expr.Expr {
	changed := map[expr.Expr]expr.Expr{}
	for _, e := range events {
		for _, target := range e.Targets {
			if changed[target].Valid() || !slices.Contains(s.params, target) {
				continue
			}
			state, rhs := expr.Fresh(target.Name()), expr.Zero
			if s.discrete {
				rhs = state
			}
			changed[target] = state
			s.addState(state, target, rhs, true)
		}
	}
	return changed
}

func (s *system) addTotals(m *model.Model, totals []Total) {
	for _, total := range totals {
		rhs := total.Integrand
		if m.Scheme != nil {
			rhs = expr.Mul(m.Scheme.H, rhs)
		}
		if s.discrete {
			rhs = expr.Add(total.Symbol, rhs)
		}
		s.totals = append(s.totals, len(s.states))
		s.addState(total.Symbol, expr.Zero, rhs, true)
	}
}

func (s *system) addEvents(events []model.Event, changed map[expr.Expr]expr.Expr) {
	for _, e := range events {
		jump := slices.Clone(s.states)
		for k, target := range e.Targets {
			if state, ok := changed[target]; ok {
				target = state
			}
			jump[slices.Index(s.states, target)] = e.Values[k]
		}
		before := expr.Zero
		if !e.AtStart {
			before = s.justBefore(e.Condition.Substitute(changed))
		}
		s.events = append(s.events, event{condition: e.Condition, before: before, jump: jump})
	}
}

// justBefore sets the clock back a little in the comparisons that are of the clock alone, so that
// `when t >= 0` fires at the start, while `when I > 0` and `when mod(t, 7) < 1` do not.
func (s *system) justBefore(condition expr.Expr) expr.Expr {
	earlier := expr.Sub(s.clock, expr.One)
	if !s.discrete {
		earlier = expr.Sub(s.clock, expr.Mul(expr.Num(1e-12), expr.Max(expr.Abs(s.clock), expr.One)))
	}
	holdsState := expr.Holds(s.states...)
	recurs := func(e expr.Expr) bool { return e.Op() == expr.OpFloor || e.Op() == expr.OpMod || oscillates(e) }
	return expr.Rewrite([]expr.Expr{condition}, func(e expr.Expr) expr.Expr {
		if !e.Op().IsComparison() || holdsState(e) || slices.ContainsFunc(expr.Nodes(e), recurs) {
			return e
		}
		return e.Substitute(map[expr.Expr]expr.Expr{s.clock: earlier})
	})[0]
}

// rewrite transforms the graphs that bear on the dynamics or are recorded.
func (s *system) rewrite(transform func([]expr.Expr) []expr.Expr) {
	s.values = transform(s.values)
	s.rewriteDynamics(transform)
}

func (s *system) rewriteDynamics(transform func([]expr.Expr) []expr.Expr) {
	s.rhs, s.peaks, s.extrema = transform(s.rhs), transform(s.peaks), transform(s.extrema)
	for i := range s.events {
		e := &s.events[i]
		e.condition, e.jump = transform([]expr.Expr{e.condition})[0], transform(e.jump)
	}
}

// hasMovingJump reports whether a right side jumps at a time that depends on one of by.
func (s *system) hasMovingJump() bool {
	holdsState, holdsClock, holdsBy := expr.Holds(s.states...), expr.Holds(s.clock), expr.Holds(s.by...)
	return slices.ContainsFunc(expr.Nodes(s.rhs...), func(e expr.Expr) bool {
		jumps := e.Op().IsComparison() || e.Op() == expr.OpFloor || e.Op() == expr.OpMod
		return jumps && (holdsState(e) || (holdsClock(e) && holdsBy(e)))
	})
}

func (s *system) conformable() bool { return s.order.Valid() && !s.memory }

// changeClock makes a conformable derivative, t^(1-a) x' = f, an ordinary one in u = t^a/a.
func (s *system) changeClock() {
	if !s.conformable() {
		return
	}
	power := expr.Div(expr.One, s.order)
	s.time = expr.Mul(expr.Pow(s.order, power), expr.Pow(s.clock, power))
	inClock := map[expr.Expr]expr.Expr{s.clock: s.time}
	s.rewrite(func(graphs []expr.Expr) []expr.Expr { return expr.SubstituteAll(graphs, inClock) })
	for i := range s.guards {
		s.guards[i].value = s.guards[i].value.Substitute(inClock)
		s.guards[i].band = s.guards[i].band.Substitute(inClock)
	}
	for _, i := range s.totals {
		s.rhs[i] = expr.Mul(s.rhs[i], s.time.Derivative(s.clock))
	}
}

func (s *system) addTangents() {
	for _, by := range s.by {
		s.tangents = append(s.tangents, freshSymbols("d/d"+by.Name(), len(s.states)))
	}
}

// all lists the states and then their tangents: the layout of every state vector.
func (s *system) all() []expr.Expr { return slices.Concat(s.states, slices.Concat(s.tangents...)) }

// constants lists the parameters and then the guards' modes.
func (s *system) constants() []expr.Expr {
	constants := slices.Clone(s.params)
	for _, g := range s.guards {
		constants = append(constants, g.mode)
	}
	return constants
}

// derive returns the total derivatives of the graphs by by[j], at a fixed clock.
func (s *system) derive(graphs []expr.Expr, j int) []expr.Expr {
	symbols, directions := s.states, s.tangents[j]
	if slices.Contains(s.params, s.by[j]) {
		symbols, directions = appended(symbols, s.by[j]), appended(directions, expr.One)
	}
	return s.offZero(expr.Directional(graphs, symbols, directions))
}

// offZero takes roots of a state that is 0 at a tiny number instead. The derivative of sqrt(I) then
// has its limit, 0, where both I and its tangent vanish, and not infinity times 0.
func (s *system) offZero(derivatives []expr.Expr) []expr.Expr {
	holdsState := expr.Holds(s.states...)
	return expr.Rewrite(derivatives, func(e expr.Expr) expr.Expr {
		isRoot := e.Op() == expr.OpSqrt || e.Op() == expr.OpLog // the latter from a power of 0
		if e.Op() == expr.OpPow {
			_, whole := e.Arg(1).Int()
			isRoot = !whole
		}
		if !isRoot || !holdsState(e.Arg(0)) {
			return e
		}
		args := e.Args()
		args[0] = expr.If(expr.Apply(expr.OpEq, args[0], expr.Zero), expr.Num(noFloor), args[0])
		return e.With(args...)
	})
}

// withTangents follows the graphs by their derivatives by each of by.
func (s *system) withTangents(graphs []expr.Expr) []expr.Expr {
	out := slices.Clone(graphs)
	for j := range s.by {
		out = append(out, s.derive(graphs, j)...)
	}
	return out
}

// rates returns the derivatives of the graphs along the orbit, where the states move at rhs.
func (s *system) rates(graphs, rhs []expr.Expr) []expr.Expr {
	if s.discrete || s.memory {
		return slices.Repeat([]expr.Expr{expr.Zero}, len(graphs))
	}
	return expr.Directional(graphs, appended(s.states, s.clock), appended(rhs, expr.One))
}

// forced reports whether the clock matters other than in switches that are linear in it.
func (s *system) forced() bool {
	return slices.ContainsFunc(slices.Concat(s.rhs, s.byClock(s.watched())), expr.Holds(s.clock))
}

func freshSymbols(name string, count int) []expr.Expr {
	symbols := make([]expr.Expr, count)
	for i := range symbols {
		symbols[i] = expr.Fresh(name)
	}
	return symbols
}

func appended(list []expr.Expr, more ...expr.Expr) []expr.Expr { return slices.Concat(list, more) }

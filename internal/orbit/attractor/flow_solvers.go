package attractor

import (
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
)

// maxReferences is how many states have their extrema watched for a period.
const maxReferences = 4

// flowSolvers are the ways to integrate a flow. Each records the states, the parameters that events
// change, and the observed quantities; with tangents, also the logarithm of each one's growth.
type flowSolvers struct {
	plain    *orbit.Solver
	tangents func() (*orbit.Solver, error)
	// monodromy records the derivatives of the states by their starts.
	monodromy func() (*orbit.Solver, error)

	// rhs gives the right side and then its Jacobian by rows, from states, parameters and time.
	rhs *expr.Function

	forcing    forcing
	strobed    bool
	changed    []int // parameters
	references int   // the first extrema are of that many states
	extremaOf  []int // where those of each observed quantity are
	jumps      bool
}

// flowStepLimit ends one integration. Extensions stop well before it.
const flowStepLimit = 2_000_000

func compileFlow(m *model.Model, options *Options, exponents int) (*flowSolvers, error) {
	s := &flowSolvers{forcing: findForcing(m), jumps: jumpsWithState(m)}
	s.strobed = len(s.forcing.periods) > 0 || options.Strobe > 0
	s.rhs = expr.Compile(slices.Concat(m.RHS, flatJacobian(m)), m.StateSymbols(), m.ParamSymbols(), []expr.Expr{expr.Time})
	query := orbit.Query{Values: m.StateSymbols()}
	for i, p := range m.Params {
		if slices.ContainsFunc(m.Events, func(e model.Event) bool { return slices.Contains(e.Targets, p.Symbol) }) {
			s.changed, query.Values = append(s.changed, i), append(query.Values, p.Symbol)
		}
	}
	query.Values = append(query.Values, options.Observe...)
	if !s.strobed {
		query.Extrema = referenceStates(m)
		s.references = len(query.Extrema)
		for _, e := range options.Observe {
			if !slices.Contains(query.Extrema, e) {
				query.Extrema = append(query.Extrema, e)
			}
			s.extremaOf = append(s.extremaOf, slices.Index(query.Extrema, e))
		}
	}

	settings := options.Options
	settings.Progress, settings.MaxSteps = nil, flowStepLimit
	s.tangents = sync.OnceValues(func() (*orbit.Solver, error) {
		extended, growth := withTangents(m, exponents)
		return orbit.New(extended, orbit.Query{Values: slices.Concat(query.Values, growth), Extrema: query.Extrema}, settings)
	})
	s.monodromy = sync.OnceValues(func() (*orbit.Solver, error) {
		return orbit.New(m, orbit.Query{Values: m.StateSymbols(), By: m.StateSymbols()}, settings)
	})
	var err error
	s.plain, err = orbit.New(m, query, settings)
	return s, err
}

// referenceStates are the first and last infected states, then others.
func referenceStates(m *model.Model) []expr.Expr {
	var order []int
	if n := len(m.Infected); n > 0 {
		order = []int{m.Infected[0], m.Infected[n-1]}
	}
	for i := range m.States {
		order = append(order, i)
	}
	var symbols []expr.Expr
	for _, i := range order {
		if symbol := m.States[i].Symbol; !slices.Contains(symbols, symbol) && len(symbols) < maxReferences {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

// withTangents adds an orthonormal frame that the flow carries along, and for each of its vectors u a
// state that integrates u·Ju. This is the QR method in continuous form:
//
//	u_j' = J u_j - (u_j·J u_j) u_j - sum over i < j of (u_i·J u_j + u_j·J u_i) u_i
func withTangents(m *model.Model, count int) (extended *model.Model, growth []expr.Expr) {
	x := m.StateSymbols()
	vectors, growth := newTangents(count, len(x)), freshSymbols("growth", count)
	units, _ := orthonormalise(vectors)
	copied := *m
	copied.States, copied.RHS, copied.Flows = slices.Clone(m.States), slices.Clone(m.RHS), nil
	add := func(symbol expr.Expr, start float64, rate expr.Expr) {
		signed := model.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}
		copied.States = append(copied.States, model.State{Name: symbol.Name(), Symbol: symbol, Start: expr.Num(start), Range: signed})
		copied.RHS = append(copied.RHS, rate)
	}
	images := make([][]expr.Expr, count)
	for j, start := range startTangents(count, len(x)) {
		images[j] = expr.Directional(m.RHS, x, units[j])
		stretch := dot(units[j], images[j])
		rate := without(images[j], stretch, units[j])
		for i := range j {
			rate = without(rate, expr.Add(dot(units[i], images[j]), dot(units[j], images[i])), units[i])
		}
		for i := range x {
			add(vectors[j][i], start[i], rate[i])
		}
		add(growth[j], 0, stretch)
	}
	copied.Written, copied.Events = copied.RHS, nil
	for _, event := range m.Events {
		copied.Events = append(copied.Events, carryTangents(event, x, vectors, growth))
	}
	return &copied, growth
}

// carryTangents makes an event at a fixed time map the tangent vectors by the Jacobian of its jump.
func carryTangents(event model.Event, x []expr.Expr, vectors [][]expr.Expr, growth []expr.Expr) model.Event {
	jump := expr.SubstituteAll(x, expr.Bind(event.Targets, event.Values))
	var images [][]expr.Expr
	for _, v := range vectors {
		images = append(images, expr.Directional(jump, x, v))
	}
	units, lengths := orthonormalise(images)
	event.Targets = slices.Concat(event.Targets, slices.Concat(vectors...), growth)
	event.Values = slices.Concat(event.Values, slices.Concat(units...))
	for j, length := range lengths {
		event.Values = append(event.Values, expr.Add(growth[j], expr.Log(expr.Max(length, expr.Num(1e-300)))))
	}
	return event
}

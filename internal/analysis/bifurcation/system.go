package bifurcation

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Analyzer answers questions about one model at any parameter values, and keeps what it has
// compiled for them. It is for one goroutine.
type Analyzer struct {
	// Progress, if set, hears how far a Plane has got.
	Progress func(done, total int)

	model *model.Model
	// order is that of a Caputo derivative, if there is one.
	order    expr.Expr
	compiled map[string]*system
	solvers
	continuous *Analyzer
}

// New prepares to analyse a model. It refuses one that changes in time.
func New(m *model.Model) (*Analyzer, error) {
	if err := m.RequireAutonomous("bifurcation analysis"); err != nil {
		return nil, err
	}
	if len(m.States) == 0 {
		return nil, fault.Input("bifurcation analysis needs a model with states")
	}
	return newAnalyzer(m), nil
}

func newAnalyzer(m *model.Model) *Analyzer {
	a := &Analyzer{model: m, compiled: map[string]*system{}}
	if m.Derivative != nil && m.Derivative.Name == "caputo" {
		a.order = m.Derivative.Alpha
	}
	return a
}

// flow is the analyzer of a discretised model's differential equations.
func (a *Analyzer) flow() *Analyzer {
	if a.continuous == nil {
		a.continuous = newAnalyzer(a.model.Base())
	}
	return a.continuous
}

// withFreeStep is the analyzer of the same scheme, with its step as a last parameter of its own.
func (a *Analyzer) withFreeStep() (*Analyzer, error) {
	step := expr.Fresh("h")
	base := a.model.Base().WithParam(model.Param{Name: "h", Symbol: step, Value: 1, Exact: expr.One, Range: model.Range{Hi: math.Inf(1), OpenLo: true}})
	stepped, err := base.Discretize(a.model.Scheme.Name, step, a.model.Scheme.Alpha)
	if err != nil {
		return nil, err
	}
	return newAnalyzer(stepped), nil
}

// system is the reduced model, compiled for some varied parameters, at values of the others.
type system struct {
	*Analyzer
	field
	reduced *model.Model
	varied  []int
	kept    []int       // the index of each kept state among the full ones
	lifted  []expr.Expr // each full state in the unknowns; not valid for a counter
	lift    *graphs
}

// system uses the totals that are conserved at params whatever the varied parameters' values.
func (a *Analyzer) system(params []float64, varied ...int) *system {
	generic := slices.Clone(params)
	for k, param := range varied {
		generic[param] = params[param]*(1+scatter(k)/64) + 1e-3*scatter(k)*boolNumber(params[param] == 0)
	}
	reduction := a.model.ReduceAt(generic)
	key := fmt.Sprint(varied, reduction.Kept)
	if a.compiled[key] == nil {
		a.compiled[key] = a.compile(reduction, varied)
	}
	s := *a.compiled[key]
	s.values = slices.Clone(params)
	return &s
}

func (a *Analyzer) compile(reduction *model.Reduction, varied []int) *system {
	reduced := *reduction.Model
	reduced.Derivative = nil // a conformable derivative only rescales time, and a Caputo one is read from order
	params, unknowns := reduced.ParamSymbols(), reduced.StateSymbols()
	for _, param := range varied {
		unknowns = append(unknowns, params[param])
	}
	known := convert(reduction.Full, func(e expr.Expr) expr.Expr {
		if e.Valid() {
			return e
		}
		return expr.Zero
	})
	return &system{
		Analyzer: a, reduced: &reduced, varied: varied, kept: reduction.Kept,
		lifted: reduction.Full, lift: compileGraphs(known, params, unknowns),
		field: field{graphs: compileGraphs(reduced.RHS, params, unknowns), n: len(reduced.States), discrete: reduced.Discrete, period: 1},
	}
}

// paramsAt returns all parameter values, given those of the varied ones.
func (s *system) paramsAt(at []float64) []float64 {
	params := slices.Clone(s.values)
	for k, param := range s.varied {
		params[param] = at[k]
	}
	return params
}

// unknownsOf is u for a full state.
func (s *system) unknownsOf(state, at []float64) []float64 {
	return append(convert(s.kept, func(i int) float64 { return state[i] }), at...)
}

// fullState has NaN for a counter, which has no value at an equilibrium.
func (s *system) fullState(u []float64) []float64 {
	if len(s.kept) == len(s.lifted) {
		return slices.Clone(u[:s.n])
	}
	state := s.lift.value.Eval(nil, s.values, u[:len(s.unknowns)])
	size := linalg.MaxAbs(state)
	for i, e := range s.lifted {
		if !e.Valid() {
			state[i] = math.NaN()
		} else if math.Abs(state[i]) < 4e-15*size && !slices.Contains(s.kept, i) {
			state[i] = 0 // what rounding leaves of a total less its parts
		}
	}
	return state
}

// fullVector extends a direction to the full states, keeping the totals.
func (s *system) fullVector(u []float64, v []complex128) []complex128 {
	count := len(s.lifted)
	slopes := linalg.Rows(s.lift.first.Eval(nil, s.values, u)[count:], count)
	full := make([]complex128, count)
	for i, e := range s.lifted {
		if full[i] = cmplx.NaN(); e.Valid() {
			full[i] = linalg.Inner(complexes(slopes[i][:s.n]), v)
		}
	}
	return full
}

// fullCovector extends a left eigenvector with zeros, which keeps <p, q>.
func (s *system) fullCovector(p []complex128) []complex128 {
	full := make([]complex128, len(s.lifted))
	for k, i := range s.kept {
		full[i] = p[k]
	}
	return full
}

// signed reports whether a full state may be negative.
func (s *system) signed(state int) bool { return s.model.States[state].Range.Lo < 0 }

// The kinds of equilibrium.
const (
	diseaseFree = string(equilibrium.DiseaseFree)
	endemic     = string(equilibrium.Endemic)
	otherKind   = string(equilibrium.Other)
)

func (s *system) kindOf(u []float64) string {
	state := s.fullState(u)
	switch {
	case len(s.model.Infected) == 0:
		return otherKind
	case slices.ContainsFunc(s.model.Infected, func(i int) bool { return state[i] != 0 }):
		return endemic
	}
	return diseaseFree
}

// fractionalOrder is the order of a Caputo derivative at u, or 1.
func (s *system) fractionalOrder(u []float64) float64 {
	if !s.order.Valid() {
		return 1
	}
	return expr.Compile([]expr.Expr{s.order}, s.params, s.unknowns).Eval(nil, s.values, u[:len(s.unknowns)])[0]
}

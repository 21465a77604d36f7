package equilibrium

import (
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// system is the compiled equations of a reduced model. A vector x holds its kept states.
type system struct {
	model     *model.Model // before the reduction
	reduction *model.Reduction
	n         int
	// signed marks the states that may be negative, which have no logarithm.
	signed, infected []bool

	change   lazy // the changes, then their magnitudes
	linear   lazy // the Jacobian of RHS, by rows
	slack    lazy // the magnitudes of its entries
	full     lazy // the original states, a counter's change in its place; then their magnitudes
	starts   lazy
	balances func() *balances
	terms    lazy

	knownFaces map[string]faceList
}

// lazy is a function that is compiled on first use, once for all clones.
type lazy struct {
	shared func() *expr.Function
	own    *expr.Function
	out    []float64
}

// eval returns the outputs, which the next call overwrites.
func (l *lazy) eval(params, x []float64) []float64 {
	if l.own == nil {
		l.own = l.shared().Clone()
	}
	l.out = l.own.Eval(l.out, params, x)
	return l.out
}

func newSystem(m *model.Model, reduction *model.Reduction) *system {
	reduced := reduction.Model
	s := &system{model: m, reduction: reduction, n: len(reduced.States), knownFaces: map[string]faceList{}}
	for i, state := range reduced.States {
		s.signed = append(s.signed, state.Range.Lo < 0)
		s.infected = append(s.infected, slices.Contains(reduced.Infected, i))
	}
	compile := func(outputs func() []expr.Expr) lazy {
		return lazy{shared: sync.OnceValue(func() *expr.Function {
			return expr.Compile(outputs(), m.ParamSymbols(), reduced.StateSymbols())
		})}
	}
	withMagnitudes := func(roots []expr.Expr) []expr.Expr { return slices.Concat(roots, expr.Magnitudes(roots)) }
	entries := sync.OnceValue(func() []expr.Expr { return slices.Concat(expr.Jacobian(reduced.RHS, reduced.StateSymbols())...) })
	balances := sync.OnceValue(func() *balances { return newBalances(reduced) })
	s.change = compile(func() []expr.Expr { return withMagnitudes(reduced.Change()) })
	s.linear = compile(entries)
	s.slack = compile(func() []expr.Expr { return expr.Magnitudes(entries()) })
	s.full = compile(func() []expr.Expr { return withMagnitudes(fullStates(m, reduction)) })
	s.starts = compile(m.Starts)
	s.balances, s.terms = balances, compile(func() []expr.Expr { return balances().outputs })
	return s
}

func fullStates(m *model.Model, reduction *model.Reduction) []expr.Expr {
	full := slices.Clone(reduction.Full)
	for _, i := range reduction.Counters {
		full[i] = m.States[i].Start
	}
	changes := expr.SubstituteAll(m.Change(), expr.Bind(m.StateSymbols(), full))
	for _, i := range reduction.Counters {
		full[i] = changes[i]
	}
	return full
}

func (s *system) clone() *system {
	c := *s
	c.knownFaces = map[string]faceList{}
	for _, l := range []*lazy{&c.change, &c.linear, &c.slack, &c.full, &c.starts, &c.terms} {
		*l = lazy{shared: l.shared}
	}
	return &c
}

func (s *system) restrict(state []float64) []float64 { return pick(state, s.reduction.Kept) }

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

func (s *system) jacobian(params, x []float64) [][]float64 {
	return linalg.Rows(slices.Clone(s.linear.eval(params, x)), s.n)
}

// roundoff is the relative size below which a sum counts as zero.
const roundoff = 1e-13

// admit returns the full state at x, unless it lies outside the admissible ranges.
func (s *search) admit(x []float64) ([]float64, bool) {
	out := s.full.eval(s.params, x)
	count := len(s.model.States)
	state, sizes := slices.Clone(out[:count]), out[count:]
	for i, declared := range s.model.States {
		if !slices.Contains(s.reduction.Kept, i) && math.Abs(state[i]) <= roundoff*sizes[i] {
			state[i] = 0
		}
		if r := declared.Range; slices.Contains(s.reduction.Counters, i) {
			if resting := state[i] == 0; resting {
				state[i] = s.fullStart[i]
			} else {
				state[i] = math.NaN()
			}
		} else if inside := min(max(state[i], r.Lo), r.Hi); math.Abs(inside-state[i]) <= roundoff*math.Abs(inside) {
			state[i] = inside
		} else {
			return nil, false
		}
	}
	return state, true
}

// residual is the largest change relative to the size of its terms. It is NaN where x is undefined.
func (s *search) residual(x []float64) float64 {
	out, worst := s.change.eval(s.params, x), 0.0
	for i, change := range out[:s.n] {
		if change != 0 {
			worst = max(worst, math.Abs(change)/out[s.n+i])
		}
	}
	return worst
}

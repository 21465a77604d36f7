// Package quantity evaluates what --of and claims may name: expressions of parameters and states,
// and of computed numbers such as R0, endemic.I, peak(I) and flip(h).
//
// Each computed number is an [Atom], and stands in the expression graph as a symbol. Every atom has a
// numerical route. Where it also has a closed form, bulk work runs that in the kernel's lanes, and
// returns to the numerical route at the points where the form is singular or loses its digits.
package quantity

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Options says what a text may hold and how it is computed.
type Options struct {
	// AlongOrbit admits states, the time, total and incidence, as simulate and fit do.
	AlongOrbit bool
	// Claims admits states, the time, predicates, next, rate and ~.
	Claims bool
	// Label stands for a file's name in errors. It is "--of" if empty.
	Label string
	// Horizon is the end of the orbit for peak and peaktime. With 0 the orbit runs until it settles.
	Horizon float64
	// Transient, Steps and Strobe are those of package attractor, for lyapunov and period.
	Transient, Steps, Strobe float64
	// RTol, ATol and MaxSteps are those of package orbit.
	RTol, ATol float64
	MaxSteps   int
	Backend    kernel.Backend
	Threads    int
	Progress   func(done, total int)
}

func (o Options) bulk() kernel.Options {
	return kernel.Options{Backend: o.Backend, Threads: o.Threads, Progress: o.Progress}
}

// Set is some quantities of one model. It is safe for concurrent use.
type Set struct {
	// Exprs has the graph of each quantity, in parameters, states, the model's clock, the symbols of
	// Totals, and Constants.
	Exprs  []expr.Expr
	Totals []orbit.Total
	// Constants are the symbols of the atoms, which stay the same along an orbit.
	Constants []expr.Expr

	scope *Scope
	idle  sync.Pool // of *Evaluator
	// lifted is the same quantities of the model whose start values are further parameters.
	lifted func() *Set
}

// Compile reads the texts. A mistake in one is an input error.
func Compile(m *model.Model, texts []string, options Options) (*Set, error) {
	scope := NewScope(m, options)
	graphs := make([]expr.Expr, len(texts))
	for i, text := range texts {
		tree, err := syntax.ParseExpr(scope.options.Label, text)
		if err != nil {
			return nil, err
		}
		if graphs[i], err = scope.Read(tree); err != nil {
			return nil, err
		}
	}
	return scope.Set(graphs...), nil
}

// Set gathers graphs that the scope has read.
func (sc *Scope) Set(graphs ...expr.Expr) *Set {
	s := &Set{Exprs: graphs, scope: sc}
	all := slices.Clone(graphs)
	for _, a := range sc.Atoms(graphs...) {
		if a.Kind == Total {
			s.Totals = append(s.Totals, orbit.Total{Symbol: sc.Symbol(a), Integrand: a.Of})
			all = append(all, a.Of)
		}
	}
	for _, a := range sc.Atoms(all...) {
		if a.Kind != Total {
			s.Constants = append(s.Constants, sc.Symbol(a))
		}
	}
	s.lifted = sync.OnceValue(func() *Set { return sc.withStartsAsParams().Set(graphs...) })
	return s
}

// OfConstants is the Set whose quantities are s.Constants.
func (s *Set) OfConstants() *Set { return s.scope.Set(s.Constants...) }

// Needs is what one quantity depends on, besides parameters.
type Needs struct {
	States, Time, Totals bool
	// Constants is set for any atom; Orbit for I(50), peak and peaktime; Attractor for lyapunov and period.
	Constants, Orbit, Attractor bool
}

// Needs describes the i-th quantity.
func (s *Set) Needs(i int) Needs {
	m, e := s.scope.Model, s.Exprs[i]
	needs := Needs{States: e.DependsOn(m.StateSymbols()...), Time: e.DependsOn(m.Clock())}
	for _, a := range s.scope.Atoms(e) {
		kind := s.scope.root(a).Kind
		needs.Totals = needs.Totals || kind == Total
		needs.Constants = needs.Constants || kind != Total || len(s.scope.Atoms(a.Of)) > 0
		needs.Orbit = needs.Orbit || kind.onOrbit()
		needs.Attractor = needs.Attractor || kind.onAttractor()
	}
	return needs
}

// Point is where quantities are evaluated.
type Point struct {
	Params []float64
	// Starts overrides start values. Nil, or a NaN entry, stands for the model's own.
	Starts []float64
}

func (pt Point) overrides() bool {
	return slices.ContainsFunc(pt.Starts, func(v float64) bool { return !math.IsNaN(v) })
}

// Value is a number, or NaN and the reason. A Reason beside a number is a caution about it.
type Value struct {
	X      float64
	Reason string
}

func missing(reason string) Value { return Value{math.NaN(), reason} }

// At evaluates the quantities at one point. States have their start values, and the time is 0.
func (s *Set) At(ctx context.Context, pt Point) ([]Value, error) {
	if pt.overrides() {
		return s.lifted().At(ctx, Point{Params: s.scope.liftedParams(pt)})
	}
	ev := s.evaluator()
	defer s.idle.Put(ev)
	values := ev.Values(ctx, pt.Params, ev.starts.Eval(nil, pt.Params), 0)
	return values, ctx.Err()
}

func (s *Set) evaluator() *Evaluator {
	if ev, ok := s.idle.Get().(*Evaluator); ok {
		return ev
	}
	return s.scope.Evaluator(s.Exprs...)
}

package quantity

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/bifurcation"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/orbit"
)

const notANumber = "the expression is undefined"

// Evaluator computes graphs at one point after another. It is for one goroutine.
type Evaluator struct {
	*Probe
	atoms      []Atom
	uses       [][]int // the atoms of each graph
	graphs     *expr.Function
	starts     *expr.Function
	atomValues []float64
	clock      [1]float64
}

// Evaluator compiles graphs in the parameters, states, clock and atoms.
func (sc *Scope) Evaluator(graphs ...expr.Expr) *Evaluator {
	m, atoms := sc.Model, sc.Atoms(graphs...)
	ev := &Evaluator{
		Probe: sc.Probe(), atoms: atoms, uses: sc.uses(graphs, atoms), atomValues: make([]float64, len(atoms)),
		graphs: expr.Compile(graphs, m.ParamSymbols(), m.StateSymbols(), []expr.Expr{m.Clock()}, sc.symbols(atoms)),
		starts: expr.Compile(m.Starts(), m.ParamSymbols()),
	}
	return ev
}

// uses lists, for each graph, where its atoms stand among the given ones.
func (sc *Scope) uses(graphs []expr.Expr, atoms []Atom) [][]int {
	uses := make([][]int, len(graphs))
	for i, e := range graphs {
		for _, a := range sc.Atoms(e) {
			if j := slices.Index(atoms, a); j >= 0 {
				uses[i] = append(uses[i], j)
			}
		}
	}
	return uses
}

// Eval writes the values of the graphs to dst, which it allocates when nil.
func (ev *Evaluator) Eval(ctx context.Context, dst, params, states []float64, clock float64) []float64 {
	ev.MoveTo(params)
	return ev.compute(ctx, dst, states, clock)
}

func (ev *Evaluator) compute(ctx context.Context, dst, states []float64, clock float64) []float64 {
	for i, a := range ev.atoms {
		ev.atomValues[i] = ev.Value(ctx, a).X
	}
	ev.clock[0] = clock
	return ev.graphs.Eval(dst, ev.params, states, ev.clock[:], ev.atomValues)
}

// Values is Eval with the reasons.
func (ev *Evaluator) Values(ctx context.Context, params, states []float64, clock float64) []Value {
	ev.MoveTo(params)
	return ev.explained(ctx, states, clock)
}

func (ev *Evaluator) explained(ctx context.Context, states []float64, clock float64) []Value {
	numbers := ev.compute(ctx, nil, states, clock)
	values := make([]Value, len(numbers))
	for i, x := range numbers {
		values[i] = explain(x, ev.uses[i], func(j int) Value { return ev.Value(ctx, ev.atoms[j]) })
	}
	return values
}

// explain gives x the reason or the caution of one of the atoms that it was computed from.
func explain(x float64, atoms []int, atom func(int) Value) Value {
	finite, caution := !math.IsNaN(x) && !math.IsInf(x, 0), ""
	for _, j := range atoms {
		switch v := atom(j); {
		case !finite && math.IsNaN(v.X):
			return v
		case caution == "" && !math.IsNaN(v.X):
			caution = v.Reason
		}
	}
	if !finite {
		return missing(notANumber)
	}
	return Value{x, caution}
}

// Probe computes atoms at one point of parameter space, and remembers what they share. It is for one
// goroutine.
type Probe struct {
	// Closed takes the coordinates of equilibria from their closed forms, unchecked, where there are any.
	Closed bool
	// Hasty shortens the numerical search for equilibria, at the risk of missing one.
	Hasty bool
	// Damping grades a predicate by each eigenvalue's angle, and not by its distance from the boundary.
	Damping bool
	// Attraction gives the margin of attracts.
	Attraction func(context.Context, *Probe, Site) float64

	scope  *Scope
	params []float64
	visit  int // counts the moves, so that a site can tell whether it is current
	sites  map[Site]*siteState
	slow   map[Atom]Value
	slopes map[Atom][]float64
	tools  map[any]any
	solved solved

	analyzer *bifurcation.Analyzer
}

// Probe returns a Probe that has yet to be moved to a point.
func (sc *Scope) Probe() *Probe {
	return &Probe{
		scope: sc, sites: map[Site]*siteState{}, slow: map[Atom]Value{}, slopes: map[Atom][]float64{}, tools: map[any]any{},
	}
}

// MoveTo sets the parameters.
func (p *Probe) MoveTo(params []float64) {
	if p.visit > 0 && slices.Equal(params, p.params) {
		return
	}
	p.params = append(p.params[:0], params...)
	p.forget()
}

func (p *Probe) forget() {
	p.visit++
	p.solved = solved{}
	clear(p.slow)
	clear(p.slopes)
}

// own returns the probe's copy of something that the scope builds once.
func own[T interface{ Clone() T }](p *Probe, key any, build func() T) T {
	tool, ok := p.tools[key]
	if !ok {
		tool = shared(p.scope, key, build).Clone()
		p.tools[key] = tool
	}
	return tool.(T)
}

// Value computes an atom.
func (p *Probe) Value(ctx context.Context, a Atom) Value {
	if a.Kind.OnSite() {
		return p.onSite(ctx, a)
	}
	v, known := p.slow[a]
	if !known {
		v = p.find(ctx, a)
		if ctx.Err() != nil {
			p.forget()
			return missing(ctx.Err().Error())
		}
		p.slow[a] = v
	}
	return v
}

func (p *Probe) find(ctx context.Context, a Atom) Value {
	switch {
	case a.Kind == R0:
		return p.reproduction(ctx, a.I)
	case a.Kind.onOrbit():
		return p.followOne(ctx, a)
	case a.Kind.onAttractor():
		return p.reachOne(ctx, a)
	case a.Kind == Location || a.Kind == Coefficient:
		return p.landmarkValue(ctx, a)
	case a.Kind == Slope:
		of := p.scope.Atoms(a.Of)[0]
		if v := p.Value(ctx, of); math.IsNaN(v.X) {
			return v
		}
		return finiteOr(p.slope(ctx, of, a.I), noDerivative)
	case a.Kind == BranchSlope:
		return p.branchSlope(ctx, a.I)
	}
	return Value{} // a total, at the start
}

func finiteOr(x float64, reason string) Value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return missing(reason)
	}
	return Value{X: x}
}

func (sc *Scope) orbitOptions() orbit.Options {
	o := sc.options
	return orbit.Options{Options: o.bulk(), RTol: o.RTol, ATol: o.ATol, MaxSteps: o.MaxSteps}
}

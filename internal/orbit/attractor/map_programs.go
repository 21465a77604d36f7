package attractor

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit"
)

// blockSteps is how many steps of a map pass between looks at the orbit. A period p shows after at
// most blockSteps*p steps.
const blockSteps = 8

// maxUnrolled is the most primitives in a step for which the steps of a block are written out in one program.
const maxUnrolled = 80

// mapPrograms are the stages of following a map. All have the model's parameters first, and first
// among their states the orbit: the model's states, the parameters that events change, and the clock
// if the map reads it.
type mapPrograms struct {
	states, orbit, exponents int
	// advance takes one step, and has the observed quantities as outputs.
	advance *kernel.Program
	// measure takes stride steps with tangent vectors, and single takes one.
	measure, single *kernel.Program
	stride          int
	// opening gives the orbit's first point. From parameters and a point, scalar gives the next one,
	// and then the Jacobian by rows if the map has multipliers.
	opening, scalar *expr.Function
	// quiet is the last step at which something happens once, at the model's own parameters.
	quiet int
}

// The states of measure and single after the orbit.
func (p *mapPrograms) tangent(k, i int) int { return p.orbit + k*p.states + i }
func (p *mapPrograms) doublings(k int) int  { return p.tangent(p.exponents, k) }
func (p *mapPrograms) growth(k int) int     { return p.doublings(p.exponents + k) }
func (p *mapPrograms) lowest(i int) int     { return p.growth(p.exponents + i) }
func (p *mapPrograms) highest(i int) int    { return p.lowest(p.states + i) }
func (p *mapPrograms) nearest() int         { return p.highest(p.states) }

// mapGraph builds the graphs of the programs.
type mapGraph struct {
	m               *model.Model
	orbit, next     []expr.Expr
	tangents        [][]expr.Expr
	doublings       []expr.Expr // each vector has grown by growth * 2^doublings
	growth          []expr.Expr
	lowest, highest []expr.Expr
	nearest         expr.Expr   // the least distance from the anchor so far
	anchor, weights []expr.Expr // further parameters
}

func compileMap(m *model.Model, options *Options, count int) *mapPrograms {
	n, folded := len(m.States), orbit.WithoutEvents(m)
	starts := folded.Starts()
	g := &mapGraph{
		m: m, orbit: folded.StateSymbols(), next: folded.RHS, tangents: newTangents(count, n),
		doublings: freshSymbols("doublings", count), growth: freshSymbols("growth", count),
		lowest: freshSymbols("lowest", n), highest: freshSymbols("highest", n), nearest: expr.Fresh("nearest"),
		anchor: freshSymbols("anchor", n), weights: freshSymbols("weight", n),
	}
	if slices.ContainsFunc(slices.Concat(folded.RHS, options.Observe), expr.Holds(expr.Step)) {
		g.orbit, g.next = append(g.orbit, expr.Step), append(slices.Clip(g.next), expr.Add(expr.Step, expr.One))
		starts = append(starts, expr.Zero)
	}
	p := &mapPrograms{states: n, orbit: len(g.orbit), exponents: count, stride: 1}
	outputs := g.next
	if hasMultipliers(m) {
		outputs = slices.Concat(outputs, flatJacobian(m))
	}
	p.opening, p.scalar = expr.Compile(starts, m.ParamSymbols()), expr.Compile(outputs, m.ParamSymbols(), g.orbit)
	moments := expr.Compile(findForcing(m).moments, m.ParamSymbols()).Eval(nil, m.ParamValues())
	p.quiet = int(min(lastMoment(moments), MaxSteps))
	p.advance = kernel.Compile(kernel.System{
		Params: m.ParamSymbols(), States: g.orbit, Next: g.next, Outputs: options.Observe, Regroup: true,
	}, options.Backend)
	p.single = kernel.Compile(g.measuring(1), options.Backend)
	p.measure = p.single
	if count == 1 && p.single.Cost() <= maxUnrolled {
		p.measure, p.stride = kernel.Compile(g.measuring(blockSteps), options.Backend), blockSteps
	}
	return p
}

// measuring takes some steps, and only then rescales the tangent vectors and looks at the orbit.
func (g *mapGraph) measuring(steps int) kernel.System {
	symbols := slices.Concat(g.orbit, slices.Concat(g.tangents...))
	step := slices.Clone(g.next)
	for _, v := range g.tangents {
		step = append(step, expr.Directional(g.next[:len(v)], g.m.StateSymbols(), v)...)
	}
	after := step
	for range steps - 1 {
		rounded := make([]expr.Expr, len(after))
		for i, e := range after {
			rounded[i] = kernel.Rounded(e)
		}
		after = expr.SubstituteAll(step, expr.Bind(symbols, rounded))
	}
	point, n := after[:len(g.orbit)], len(g.m.States)
	return kernel.System{
		Params:  slices.Concat(g.m.ParamSymbols(), g.anchor, g.weights),
		States:  slices.Concat(symbols, g.doublings, g.growth, g.lowest, g.highest, []expr.Expr{g.nearest}),
		Next:    slices.Concat(point, g.rescale(slices.Collect(slices.Chunk(after[len(point):], n))), g.watch(point[:n])),
		Regroup: true,
	}
}

// rescale returns the next tangent vectors, doublings and growth.
func (g *mapGraph) rescale(vectors [][]expr.Expr) []expr.Expr {
	if len(vectors) == 1 {
		// A lone vector is only scaled by a power of two, which needs neither root nor division.
		size := expr.Zero
		for _, component := range vectors[0] {
			size = expr.Add(size, expr.Abs(component))
		}
		return append(scaled(kernel.Normaliser(size), vectors[0]), expr.Add(g.doublings[0], kernel.Exponent(size)), g.growth[0])
	}
	units, lengths := orthonormalise(vectors)
	var doublings, growth []expr.Expr
	for k, length := range lengths {
		grown := expr.Mul(g.growth[k], length)
		doublings = append(doublings, expr.Add(g.doublings[k], kernel.Exponent(grown)))
		growth = append(growth, expr.Mul(grown, kernel.Normaliser(grown)))
	}
	return slices.Concat(slices.Concat(units...), doublings, growth)
}

// watch returns the next lowest, highest and nearest.
func (g *mapGraph) watch(x []expr.Expr) []expr.Expr {
	least := func(a, b expr.Expr) expr.Expr { return expr.If(expr.Lt(a, b), a, b) }
	var lowest, highest []expr.Expr
	distance := expr.Zero
	for i := range x {
		lowest = append(lowest, least(x[i], g.lowest[i]))
		highest = append(highest, expr.If(expr.Lt(g.highest[i], x[i]), x[i], g.highest[i]))
		distance = expr.Add(distance, expr.Mul(g.weights[i], expr.Abs(expr.Sub(x[i], g.anchor[i]))))
	}
	return slices.Concat(lowest, highest, []expr.Expr{least(distance, g.nearest)})
}

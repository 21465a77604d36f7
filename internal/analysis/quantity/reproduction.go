package quantity

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/reproduction"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

func (sc *Scope) generation() (*reproduction.Generation, error) {
	return sharedOrError(sc, "generation", func() (*reproduction.Generation, error) { return reproduction.New(sc.Model) })
}

// newInfections is the rate at which they occur.
func (sc *Scope) newInfections() (expr.Expr, error) {
	if len(sc.Model.Infected) == 0 {
		return expr.Expr{}, fault.Input("incidence needs to know the infected states: add `infected NAME, ...` to the model, or pass --infected")
	}
	sum := reproduction.NewInfections(sc.Model).Incidence()
	if sum == expr.Zero {
		return sum, fault.Input("no term reads as a new infection; say which do with an `infections` line, or write total(EXPR)")
	}
	return sum.Substitute(map[expr.Expr]expr.Expr{expr.Time: sc.Model.Time()}), nil
}

// Strains lists the first state of each strain.
func (sc *Scope) Strains() []int {
	g, err := sc.generation()
	if err != nil {
		return nil
	}
	var first []int
	for _, strain := range g.Strains {
		first = append(first, strain.States[0])
	}
	return first
}

// strainOf is the index of the strain that holds a state, or -1.
func strainOf(g *reproduction.Generation, state int) int {
	return slices.IndexFunc(g.Strains, func(s reproduction.Strain) bool { return slices.Contains(s.States, state) })
}

// numbers are the next-generation matrices, and the strain that holds the state or else dominates.
// Without them, the reason is set.
func (p *Probe) numbers(ctx context.Context, state int) (numbers reproduction.Numbers, strain int, reason string) {
	g, err := p.scope.generation()
	if err != nil {
		return numbers, -1, err.Error()
	}
	s := p.site(ctx, DiseaseFree)
	if s.state == nil {
		return numbers, -1, s.reason
	}
	if numbers, err = g.At(p.params, s.state); err != nil {
		return numbers, -1, err.Error()
	}
	if state < 0 {
		return numbers, slices.Index(numbers.Strains, numbers.R0), ""
	}
	return numbers, strainOf(g, state), ""
}

func (p *Probe) reproduction(ctx context.Context, state int) Value {
	numbers, strain, reason := p.numbers(ctx, state)
	switch {
	case reason != "":
		return missing(reason)
	case strain < 0:
		return Value{}
	}
	return Value{X: numbers.Strains[strain]}
}

// restrict takes the rows and columns of a block from a square matrix.
func restrict(a [][]float64, block []int) [][]float64 {
	rows := pick(a, block)
	for i, row := range rows {
		rows[i] = pick(row, block)
	}
	return rows
}

// reproductionGradient perturbs F x = R0 V x: with K = F V⁻¹ and its mode, x = V⁻¹ q and
// dR0 = <p, (dF - R0 dV) x>.
func (p *Probe) reproductionGradient(ctx context.Context, state int) []float64 {
	numbers, strain, _ := p.numbers(ctx, state)
	motions := p.siteMotions(ctx, DiseaseFree)
	if strain < 0 || motions == nil {
		return nil
	}
	g, _ := p.scope.generation()
	block, number := g.Strains[strain].Block, numbers.Strains[strain]
	next, _ := reproduction.NextGeneration(restrict(numbers.F, block), restrict(numbers.V, block))
	mode, ok := simpleMode(next, complex(number, 0))
	if !ok {
		return nil
	}
	x, err := linalg.SolveShifted(restrict(numbers.V, block), 0, mode.Right) // -V⁻¹ q
	if err != nil {
		return nil
	}
	change := p.tangent("F and V", p.scope.Model, func() []expr.Expr { return slices.Concat(slices.Concat(g.F, g.V)...) }, p.Equilibrium(ctx, DiseaseFree))
	gradient := make([]float64, len(motions))
	for k, motion := range motions {
		rows := linalg.Rows(change(motion, k), 2*len(g.F))
		dF, dV := slices.Concat(restrict(rows[:len(g.F)], block)...), slices.Concat(restrict(rows[len(g.F):], block)...)
		gradient[k] = real(mode.Value*sandwich(mode.Left, dV, x) - sandwich(mode.Left, dF, x))
	}
	return gradient
}

// branchSlope is Castillo-Chavez and Song's a at a strain's threshold, free of units and pressed
// into -1..1: with q scaled to as many infected as there are people, and over the rate at which they leave.
func (p *Probe) branchSlope(ctx context.Context, state int) Value {
	g, _ := p.scope.generation()
	r, dfe := p.scope.balance(), p.Equilibrium(ctx, DiseaseFree)
	if dfe == nil {
		return missing(DiseaseFree.Absent())
	}
	var strain, others []int
	for k, i := range r.Kept {
		if slices.Contains(pick(p.scope.Model.Infected, g.Strains[strainOf(g, state)].Block), i) {
			strain = append(strain, k)
		} else {
			others = append(others, k)
		}
	}
	jacobian := p.balanceJacobian(dfe)
	mode, err := linalg.NearestMode(restrict(jacobian, strain), 0)
	if err != nil {
		return missing(notANumber)
	}
	q, pressure, leaving := make([]float64, len(r.Kept)), make([]float64, len(others)), 0.0
	for j, k := range strain {
		q[k] = real(mode.Right[j])
		for row, i := range others {
			pressure[row] -= jacobian[i][k] * q[k]
		}
	}
	response, err := linalg.Solve(restrict(jacobian, others), pressure)
	if err != nil {
		return missing(notANumber)
	}
	for row, i := range others {
		q[i] = response[row]
	}
	bend, a := p.bend(dfe, q), 0.0
	for j, k := range strain {
		a += real(cmplx.Conj(mode.Left[j])) * bend[k]
		leaving = max(leaving, bend[len(q)+k])
	}
	a *= linalg.MaxAbs(pick(dfe, r.Kept)) / leaving
	return finiteOr(a/(1+math.Abs(a)), notANumber)
}

// bend is the second derivative of the equations along q, and then the size of the terms of each
// diagonal entry of their Jacobian.
func (p *Probe) bend(state, q []float64) []float64 {
	r := p.scope.balance()
	return own(p, "bend", func() *expr.Function {
		x, change := r.Model.StateSymbols(), r.Model.Change()
		direction, diagonal := make([]expr.Expr, len(x)), make([]expr.Expr, len(x))
		for i := range x {
			direction[i], diagonal[i] = expr.Fresh("q"), change[i].Derivative(x[i])
		}
		second := expr.Directional(expr.Directional(change, x, direction), x, direction)
		return expr.Compile(slices.Concat(second, expr.Magnitudes(diagonal)), x, r.Model.ParamSymbols(), direction)
	}).Eval(nil, pick(state, r.Kept), p.params, q)
}

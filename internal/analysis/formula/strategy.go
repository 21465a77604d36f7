package formula

import (
	"context"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
)

// solvePiece reduces a problem to one equation for each family if it can, and else solves what is linear.
// It also does so where that equation is so long that the system it came from is of more use.
func (b *Book) solvePiece(ctx context.Context, p problem) ([]*Family, error) {
	single, ok := b.solveToOneEquation(ctx, p)
	long := func(f *Family) bool { return slices.ContainsFunc(f.Equations, exceeds(maxPrintedNodes/3)) }
	if ok && !slices.ContainsFunc(single, long) {
		return single, nil
	}
	linear, err := b.solveProblem(ctx, p.with(eliminate.LinearOnly))
	if ok && (err != nil || 3*equationsSize(linear) > equationsSize(single)) {
		return single, nil
	}
	return linear, err
}

// solveToOneEquation tries steps with positive values, the force of infection as an unknown, and steps
// of low degree. With standard incidence, the force's equation is taken unless it is clearly longer,
// because then each of its positive roots gives a state.
func (b *Book) solveToOneEquation(ctx context.Context, p problem) (best []*Family, ok bool) {
	best, err := b.solveProblem(ctx, p.with(eliminate.Positive))
	if err == nil && !slices.ContainsFunc(best, func(f *Family) bool { return len(f.Equations) > 0 }) {
		return best, true
	}
	if p.usual = len(b.shares) > 0; p.usual {
		best, err = b.solveProblem(ctx, p.with(eliminate.Positive))
	}
	if forced, ok := p.withStandardForce(b.Symbol("lambda"), b.infected()); ok {
		if found, failure := b.solveProblem(ctx, forced); failure == nil && (err != nil || 2*equationsSize(found) < 3*equationsSize(best)) {
			return found, true
		}
	}
	if forced, ok := p.withForce(b.Symbol("lambda"), b.infected()); ok && err != nil {
		best, err = b.solveProblem(ctx, forced)
	}
	if err != nil && !b.large() {
		best, err = b.solveProblem(ctx, p.with(eliminate.LowDegree))
	}
	return best, err == nil
}

func (p problem) with(strategy eliminate.Strategy) problem {
	p.strategy = strategy
	return p
}

// equationsSize counts the nodes of the families' equations when written out.
func equationsSize(families []*Family) int {
	total := 0
	for _, f := range families {
		total += expr.Sum(f.Equations...).TreeSize(1 << 24)
	}
	return total
}

package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// chain writes coordinates in terms of earlier ones, as in R = gamma*I/mu, where that saves a third.
// It starts from the state that spreads infection, and takes the shortest formula next. Given the force
// of infection, it follows the order of the states.
func (f *Family) chain(r *algebra.Ring, e *Existence) {
	symbols := f.book.model.StateSymbols()
	var pending []int
	for i, coordinate := range f.State {
		if coordinate == symbols[i] || coordinate == expr.Zero {
			e.Order = append(e.Order, i)
		} else if coordinate.Valid() {
			pending = append(pending, i)
		}
	}
	if f.DiseaseFree {
		e.Order = slices.Sorted(slices.Values(append(e.Order, pending...)))
		return
	}
	alone := mapEach(e.State, func(coordinate expr.Expr) int { return length(orNaN([]expr.Expr{coordinate})[0]) })
	offer := func(i int, value algebra.Frac) {
		if 3*value.Size() < alone[i] && 3*length(value.Expr()) < 2*alone[i] {
			e.State[i] = shorter(e.State[i], value.Expr())
		}
	}
	first := f.book.firstSpreader()
	for len(pending) > 0 {
		// Without the work for it, the coordinates stand alone.
		_ = r.Try(proofWork, func() { f.offerRelations(r, e.Order, pending, offer) })
		next := slices.MinFunc(pending, func(i, j int) int { return length(e.State[i]) - length(e.State[j]) })
		if len(f.Unknowns) == 0 && slices.Contains(pending, first) {
			next = first
		} else if f.Force.Valid() {
			next = pending[0]
		}
		e.Order, pending = append(e.Order, next), slices.DeleteFunc(pending, func(i int) bool { return i == next })
	}
}

// firstSpreader is the index in the whole model of the state that is solved for last, or -1.
func (b *Book) firstSpreader() int {
	unknowns := newProblem(b.base, b.base.RHS).unknowns
	if len(b.base.Infected) == 0 {
		return -1
	}
	return slices.Index(b.model.StateSymbols(), unknowns[len(unknowns)-1])
}

// offerRelations offers each pending state as a multiple of the latest known one, and as what its own
// equation gives if no other pending state stands there.
func (f *Family) offerRelations(r *algebra.Ring, known, pending []int, offer func(int, algebra.Frac)) {
	m := f.book.model.Base()
	symbols := m.StateSymbols()
	zeros := map[expr.Expr]expr.Expr{}
	for _, i := range known {
		if f.State[i] == expr.Zero {
			zeros[symbols[i]] = expr.Zero
		}
	}
	if len(known) == len(zeros) {
		return
	}
	if latest := known[len(known)-1]; f.State[latest] != expr.Zero {
		for _, i := range pending {
			if ratio := r.From(f.State[i]).Div(r.From(f.State[latest])); ratio.Size() <= 12 {
				offer(i, ratio.Mul(r.From(symbols[latest])))
			}
		}
	}
	changes := expr.SubstituteAll(m.Change(), zeros)
	if f.Force.Valid() {
		changes = f.inForce(changes)
	}
	for _, i := range pending {
		others := mapEach(slices.DeleteFunc(slices.Clone(pending), func(j int) bool { return j == i }), func(j int) expr.Expr { return symbols[j] })
		if !f.Force.Valid() && changes[i].DependsOn(others...) {
			continue
		}
		equation, x := r.From(changes[i]).Numerator(), symbols[i]
		if !equation.Holds(others...) && equation.Degree(x) == 1 && !equation.Coefficient(x, 0).IsZero() {
			offer(i, equation.Coefficient(x, 0).Div(equation.Coefficient(x, 1)).Neg())
		}
	}
}

// inForce writes formulas of the model with the symbol for the force of infection.
func (f *Family) inForce(formulas []expr.Expr) []expr.Expr {
	force := f.book.Symbol("lambda")
	if f.Force.Op() == expr.OpDiv {
		return expr.SubstituteAll(formulas, map[expr.Expr]expr.Expr{f.Force.Arg(1): expr.Div(f.Force.Arg(0), force)})
	}
	return expr.SubstituteAll(formulas, map[expr.Expr]expr.Expr{f.Force: force})
}

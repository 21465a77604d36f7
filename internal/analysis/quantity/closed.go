package quantity

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// closedForm is an atom as a graph in the parameters. It is right wherever regular is true.
type closedForm struct{ value, regular expr.Expr }

// derived is shared for symbolic work, which a cancelled context must not leave half done for others.
func derived[T any](ctx context.Context, sc *Scope, key any, build func() T) T {
	result := shared(sc, key, build)
	if ctx.Err() != nil {
		sc.built.Delete(key)
	}
	return result
}

func (sc *Scope) book() *formula.Book {
	return shared(sc, "book", func() *formula.Book { return formula.For(sc.Model) })
}

// closed returns the closed form of an atom, which is not valid where there is none.
func (sc *Scope) closed(ctx context.Context, a Atom) closedForm {
	type key struct{ Atom }
	return derived(ctx, sc, key{a}, func() closedForm {
		switch a.Kind {
		case R0:
			return sc.closedReproduction(ctx, a.I)
		case Location:
			return sc.closedThreshold(ctx, a)
		case Slope:
			form := sc.closed(ctx, sc.Atoms(a.Of)[0])
			if form.value.Valid() {
				form.value = form.value.Derivative(sc.Model.Params[a.I].Symbol)
			}
			return form
		case Coordinate, Exists, Determinant:
			return sc.closedOnSite(ctx, a)
		}
		return closedForm{}
	})
}

// maxExpansion bounds the states of a determinant that is written out.
const maxExpansion = 5

func (sc *Scope) closedOnSite(ctx context.Context, a Atom) closedForm {
	site, m := sc.closedSite(ctx, a.Site), sc.Model
	switch {
	case site == nil || (a.Kind == Determinant && len(m.States) > maxExpansion):
		return closedForm{}
	case a.Kind == Exists:
		return closedForm{site.exists, site.regular}
	case a.Kind == Coordinate:
		return closedForm{site.state[a.I], site.regular}
	}
	var rows [][]expr.Expr
	for row := range slices.Chunk(expr.SubstituteAll(sc.fullJacobian(), expr.Bind(m.StateSymbols(), site.state)), len(m.States)) {
		rows = append(rows, row)
	}
	return closedForm{expr.If(site.exists, determinant(rows), undefined), site.regular}
}

// determinant expands along the first row.
func determinant(rows [][]expr.Expr) expr.Expr {
	if len(rows) == 0 {
		return expr.One
	}
	sum := expr.Zero
	for j, entry := range rows[0] {
		var minor [][]expr.Expr
		for _, row := range rows[1:] {
			minor = append(minor, slices.Concat(row[:j], row[j+1:]))
		}
		if j%2 == 1 {
			entry = expr.Neg(entry)
		}
		sum = expr.Add(sum, expr.Mul(entry, determinant(minor)))
	}
	return sum
}

// Inline writes in the closed forms of the atoms that have one.
func (sc *Scope) Inline(ctx context.Context, graphs ...expr.Expr) []expr.Expr {
	forms := map[expr.Expr]expr.Expr{}
	for _, a := range sc.Atoms(graphs...) {
		if form := sc.closed(ctx, a); form.value.Valid() {
			forms[sc.Symbol(a)] = form.value
		}
	}
	return expr.SubstituteAll(graphs, forms)
}

// trusted is true where the closed forms behind the graphs are regular and keep their digits.
func (sc *Scope) trusted(ctx context.Context, graphs []expr.Expr) expr.Expr {
	var conditions []expr.Expr
	for _, a := range sc.Atoms(graphs...) {
		if form := sc.closed(ctx, a); form.value.Valid() {
			conditions = append(conditions, form.regular, accurateDivisors(form.value))
		}
		if root := sc.root(a); root.Kind.OnSite() && sc.closedSite(ctx, root.Site) != nil {
			site := sc.closedSite(ctx, root.Site)
			conditions = append(conditions, site.regular, site.accurate)
		}
	}
	return expr.All(conditions...)
}

// accurate is true unless cancellation may have cost e six digits.
func accurate(e expr.Expr) expr.Expr {
	return expr.Apply(expr.OpNot, expr.Lt(expr.Abs(e), expr.Mul(expr.Num(1e-6), expr.Magnitudes([]expr.Expr{e})[0])))
}

// arguments lists the distinct i-th arguments of the nodes with that operation, constants aside.
func arguments(op expr.Op, i int, graphs ...expr.Expr) []expr.Expr {
	var found []expr.Expr
	for _, node := range expr.Nodes(graphs...) {
		if node.Op() == op && node.Arg(i).Op() != expr.OpConst && !slices.Contains(found, node.Arg(i)) {
			found = append(found, node.Arg(i))
		}
	}
	return found
}

func each(graphs []expr.Expr, condition func(expr.Expr) expr.Expr) expr.Expr {
	all := expr.One
	for _, e := range graphs {
		all = expr.All(all, condition(e))
	}
	return all
}

func accurateDivisors(graphs ...expr.Expr) expr.Expr {
	return each(arguments(expr.OpDiv, 1, graphs...), accurate)
}

// regular is true where no divisor of the graphs vanishes, and the parameters are in the closed
// ranges for which formulas are derived.
func (sc *Scope) regular(graphs ...expr.Expr) expr.Expr {
	all := each(arguments(expr.OpDiv, 1, graphs...), func(divisor expr.Expr) expr.Expr {
		// A divisor with a square root in it has no value where its equilibrium is complex.
		return expr.Any(expr.Apply(expr.OpNot, isReal(divisor)), expr.Apply(expr.OpNe, divisor, expr.Zero))
	})
	for _, p := range sc.Model.Params {
		all = expr.All(all, within(p.Symbol, p.Range.Lo, p.Range.Hi))
	}
	for _, i := range sc.book().Shares() {
		all = expr.All(all, expr.Le(sc.Model.Params[i].Symbol, expr.One))
	}
	return all
}

func isReal(graphs ...expr.Expr) expr.Expr {
	return each(arguments(expr.OpSqrt, 0, graphs...), func(radicand expr.Expr) expr.Expr { return expr.Le(expr.Zero, radicand) })
}

func within(e expr.Expr, lo, hi float64) expr.Expr {
	all := expr.One
	if !math.IsInf(lo, 0) {
		all = expr.Le(expr.Num(lo), e)
	}
	if !math.IsInf(hi, 0) {
		all = expr.All(all, expr.Le(e, expr.Num(hi)))
	}
	return all
}

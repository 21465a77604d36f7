package kernel

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// regrouper lowers sums and products so that parameters combine before the loop, and what is left
// is a chain of fused multiply-adds. It never multiplies out a bare difference, which would lose digits.
type regrouper struct {
	*tape
	lowering *lowering
	asTyped  *lowering
	varies   func(expr.Expr) bool
	uses     map[expr.Expr]int
	forms    map[expr.Expr]form
}

// term is ±scale*a*b. The scale depends on no state. Each factor may be none, which stands for 1.
type term struct {
	negative    bool
	scale, a, b value
}

// form is a sum of terms, of which at most one, the offset, depends on no state.
type form []term

func (x term) isOffset() bool { return x.a == none }

// isLike reports whether two terms differ in their scales alone. A term without one is like no other,
// since x + h*x as (1 + h)*x would lose the digits of a small h.
func (x term) isLike(y term) bool {
	return x.scale != none && y.scale != none && ((x.a == y.a && x.b == y.b) || (x.a == y.b && x.b == y.a))
}

// isBare reports whether x costs no multiplication.
func (x term) isBare() bool { return x.isOffset() || (x.scale == none && x.b == none) }

func newRegrouper(l *lowering, states, roots []expr.Expr) *regrouper {
	r := &regrouper{
		tape: l.tape, lowering: l, asTyped: newLowering(l.tape, l.values),
		varies: expr.Holds(states...), uses: map[expr.Expr]int{}, forms: map[expr.Expr]form{},
	}
	for _, e := range expr.Nodes(roots...) {
		for _, arg := range e.Args() {
			r.uses[arg]++
		}
	}
	for _, root := range roots {
		r.uses[root]++
	}
	return r
}

// isShort reports whether e is of a size that someone may have typed to hit a value exactly, like t/7.
func isShort(e expr.Expr) bool {
	budget := 24
	var fits func(expr.Expr) bool
	fits = func(e expr.Expr) bool {
		budget--
		return budget >= 0 && !slices.ContainsFunc(e.Args(), func(arg expr.Expr) bool { return !fits(arg) })
	}
	return fits(e)
}

func (r *regrouper) handles(e expr.Expr) bool {
	_, ok := arithmetic[e.Op()]
	return (ok || e.Op() == expr.OpNeg) && r.varies(e)
}

func (r *regrouper) value(e expr.Expr) value { return r.total(r.form(e)) }

func (r *regrouper) form(e expr.Expr) form {
	switch {
	case !r.varies(e):
		return form{{scale: r.asTyped.value(e)}}
	case !r.handles(e):
		return form{{a: r.lowering.value(e)}}
	}
	f, ok := r.forms[e]
	if !ok {
		f = r.expand(e)
		if len(f) > 1 && r.uses[e] > 1 {
			f = form{r.collapse(f)}
		}
		r.forms[e] = f
	}
	return f
}

func (r *regrouper) expand(e expr.Expr) form {
	a := r.form(e.Arg(0))
	if e.Op() == expr.OpNeg {
		return negated(a)
	}
	switch b := r.form(e.Arg(1)); {
	case e.Op() == expr.OpAdd:
		return r.plus(a, b)
	case e.Op() == expr.OpSub:
		return r.plus(a, negated(b))
	case e.Op() == expr.OpDiv && !r.varies(e.Arg(1)):
		return r.scaled(a, r.div(r.num(1), b[0].scale))
	case e.Op() == expr.OpDiv:
		return form{r.quotient(r.collapse(a), r.total(b))}
	case !r.varies(e.Arg(0)):
		return r.scaled(b, a[0].scale)
	case !r.varies(e.Arg(1)):
		return r.scaled(a, b[0].scale)
	default:
		x, y := r.collapse(a), r.collapse(b)
		return form{{x.negative != y.negative, r.times(x.scale, y.scale), r.times(x.a, x.b), r.times(y.a, y.b)}}
	}
}

func (r *regrouper) quotient(x term, below value) term {
	if x.isOffset() {
		return term{negative: x.negative, a: r.div(x.scale, below)}
	}
	return term{negative: x.negative, scale: x.scale, a: r.div(r.times(x.a, x.b), below)}
}

func negated(f form) form {
	f = slices.Clone(f)
	for i := range f {
		f[i].negative = !f[i].negative
	}
	return f
}

// maxOpenTerms bounds the work of carrying a long sum from node to node.
const maxOpenTerms = 64

func (r *regrouper) plus(a, b form) form {
	if len(a) > maxOpenTerms {
		a = form{r.collapse(a)}
	}
	sum := slices.Clone(a)
	for _, x := range b {
		switch i := slices.IndexFunc(sum, x.isLike); {
		case i < 0:
			sum = append(sum, x)
		case x.negative == sum[i].negative:
			sum[i].scale = r.add(sum[i].scale, x.scale)
		default:
			sum[i].scale = r.sub(sum[i].scale, x.scale)
		}
	}
	return sum
}

// scaled moves a factor into the terms if each has a rounded factor already, or is the offset.
func (r *regrouper) scaled(f form, factor value) form {
	if slices.ContainsFunc(f, func(x term) bool { return x.scale == none }) {
		f = form{r.collapse(f)}
	}
	f = slices.Clone(f)
	for i := range f {
		f[i].scale = r.times(f[i].scale, factor)
	}
	return f
}

func (r *regrouper) times(a, b value) value {
	switch {
	case a == none:
		return b
	case b == none:
		return a
	}
	return r.mul(a, b)
}

func (r *regrouper) product(x term) value { return r.times(x.scale, r.times(x.a, x.b)) }

// collapse adds up a form. It starts from a term that needs no multiplication, so that all others fuse.
func (r *regrouper) collapse(f form) term {
	if len(f) == 1 {
		return f[0]
	}
	first := max(slices.IndexFunc(f, term.isBare), 0)
	sum := term{negative: f[first].negative, a: r.product(f[first])}
	for i, x := range f {
		if i != first {
			sum = r.accumulate(sum, x)
		}
	}
	return sum
}

func (r *regrouper) accumulate(sum, x term) term {
	if x.isBare() {
		switch v := r.product(x); {
		case sum.negative == x.negative:
			return term{negative: sum.negative, a: r.add(sum.a, v)}
		case x.negative:
			return term{a: r.sub(sum.a, v)}
		default:
			return term{a: r.sub(v, sum.a)}
		}
	}
	op := opMulAdd
	if sum.negative {
		op += opMulSub - opMulAdd
	}
	if x.negative {
		op += opNegMulAdd - opMulAdd
	}
	if x.scale == none {
		return term{a: r.emit(op, x.a, x.b, sum.a)}
	}
	return term{a: r.emit(op, x.scale, r.times(x.a, x.b), sum.a)}
}

func (r *regrouper) total(f form) value {
	x := r.collapse(f)
	switch {
	case !x.negative:
		return r.product(x)
	case x.scale == none:
		return r.neg(r.product(x))
	}
	x.scale = r.neg(x.scale)
	return r.product(x)
}

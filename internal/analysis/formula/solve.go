package formula

import (
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
)

// maxPrintedNodes is the size of the longest formula that is worth reading.
const maxPrintedNodes = 3000

// maxBriefNodes is that of the longest that is worth adding unasked.
const maxBriefNodes = 300

// Printable reports whether e is a formula, and short enough to be written out.
func Printable(e expr.Expr) bool { return e.Valid() && !exceeds(maxPrintedNodes)(e) }

// Nameable is Printable for a reader who gets recurring pieces under names of their own.
func Nameable(e expr.Expr) bool {
	return Printable(e) || (e.Valid() && !exceeds(5*maxPrintedNodes)(e) && len(expr.Nodes(e)) < maxPrintedNodes/6)
}

// exceeds returns a test of whether a formula has that many nodes when written out.
func exceeds(nodes int) func(expr.Expr) bool {
	return func(e expr.Expr) bool { return e.Valid() && e.TreeSize(nodes) == nodes }
}

// length is the number of characters in e, for comparing ways to write it.
func length(e expr.Expr) int {
	if size := e.TreeSize(1 << 24); size >= maxPrintedNodes {
		return 100 * size
	}
	return len(e.String())
}

// shorter prefers a.
func shorter(a, b expr.Expr) expr.Expr {
	if a != b && length(b) < length(a) {
		return b
	}
	return a
}

// sumOf adds terms, and writes the total either as one fraction or term by term.
func sumOf(r *algebra.Ring, terms ...algebra.Frac) (algebra.Frac, expr.Expr) {
	total := r.Sum(terms...)
	if total.IsZero() {
		return total, expr.Zero
	}
	return total, shorter(total.Expr(), r.SumExpr(terms...))
}

// squareRoot writes the root of f, with or without its squares in front.
func squareRoot(f algebra.Frac) expr.Expr { return shorter(expr.Sqrt(f.Expr()), f.Sqrt().Expr()) }

// quadraticRoots writes the roots of c[2] x^2 + c[1] x + c[0]. The larger is first if c[2] is 1.
func quadraticRoots(r *algebra.Ring, c []algebra.Frac) []expr.Expr {
	if _, negative := expr.Negated(c[2].Factored()); negative {
		c = []algebra.Frac{c[0].Neg(), c[1].Neg(), c[2].Neg()}
	}
	if c[1].IsZero() {
		root := squareRoot(c[0].Div(c[2]).Neg())
		return []expr.Expr{root, expr.Neg(root)}
	}
	scale := tidiestScale(r, c)
	a, b := c[2].Mul(scale), c[1].Mul(scale)
	product := a.Mul(c[0]).Mul(scale).Mul(r.Int(4))
	radical := expr.Sqrt(expr.Sub(expr.Pow(unsigned(b.Expr()), expr.Int(2)), product.Expr()))
	minusB, twiceA := b.Neg().Expr(), a.Mul(r.Int(2))
	upper := expr.Add(minusB, radical)
	if _, negative := expr.Negated(minusB); negative {
		upper = expr.Add(radical, minusB)
	}
	roots := []expr.Expr{expr.Div(upper, twiceA.Expr()), expr.Div(expr.Sub(minusB, radical), twiceA.Expr())}
	// The discriminant is multiplied out only to see whether it collapses.
	_ = r.Try(proofWork, func() {
		if discriminant := b.Pow(2).Sub(product); discriminant.Size() <= 2*(b.Size()+product.Size()) {
			middle, half := b.Neg().Div(twiceA), discriminant.Sqrt().Div(twiceA)
			if upper := r.SumExpr(middle, half); length(upper) < length(roots[0]) {
				roots = []expr.Expr{upper, r.SumExpr(middle, half.Neg())}
			}
		}
	})
	return roots
}

// tidiestScale is the multiplier of a quadratic that leaves the least in the formula for its roots.
func tidiestScale(r *algebra.Ring, c []algebra.Frac) algebra.Frac {
	size := func(scale algebra.Frac) int {
		a, b := c[2].Mul(scale), c[1].Mul(scale)
		return a.Size() + 2*b.Size() + a.Mul(c[0]).Mul(scale).Size()
	}
	scale := r.Int(1)
	if other := algebra.Shared(c[2], c[1]).Pow(-1); other.Sign() == algebra.Positive && size(other) < size(scale) {
		scale = other
	}
	if number, _ := c[1].Mul(scale).Factors(); number.IsInt() && number.Num().Bit(0) == 0 {
		scale = scale.Div(r.Int(2))
	}
	return scale
}

func unsigned(e expr.Expr) expr.Expr {
	if negated, ok := expr.Negated(e); ok {
		return negated
	}
	return e
}

// solveFor lists the values of x at which an irreducible f vanishes. It solves what is linear or
// quadratic in x or in one power, exponential or logarithm of it, and else returns nil.
func solveFor(r *algebra.Ring, f algebra.Frac, x expr.Expr) []expr.Expr {
	holds := expr.Holds(x)
	carriers := slices.DeleteFunc(f.Numerator().Variables(), func(v expr.Expr) bool { return !holds(v) })
	if len(carriers) != 1 {
		return nil
	}
	roots := polynomialRoots(r, f.Numerator().Coefficients(carriers[0]))
	if carriers[0] == x {
		return roots
	}
	var values []expr.Expr
	for _, root := range roots {
		inner, target, ok := eliminate.Invert(carriers[0], root, holds)
		switch {
		case !ok:
			return nil
		case inner == x:
			values = append(values, target)
		default:
			values = append(values, solveFor(r, r.From(inner).Sub(r.From(target)), x)...)
		}
	}
	return values
}

func polynomialRoots(r *algebra.Ring, coefs []algebra.Frac) []expr.Expr {
	switch len(coefs) {
	case 2:
		return []expr.Expr{coefs[0].Div(coefs[1]).Neg().Expr()}
	case 3:
		return quadraticRoots(r, coefs)
	}
	return nil
}

// Brief reports whether e is a formula that takes no more than a few lines.
func Brief(e expr.Expr) bool { return e.Valid() && !exceeds(maxBriefNodes)(e) }

package formula

import (
	"context"
	"errors"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/algebra/eliminate"
	"github.com/epidyn/epidyn/internal/expr"
)

// Family is one case of the solution of the equilibrium equations, whether or not it is admissible at
// given parameter values. Its slices of states are in the order of the whole model's. A coordinate
// that is identically zero is expr.Zero, and that of a counter is not valid.
type Family struct {
	// DiseaseFree tells that the model has infected states and all are zero.
	DiseaseFree bool
	// State is in the parameters and the Unknowns.
	State []expr.Expr
	// Unknowns are the states, or the force of infection, that no linear step determines.
	Unknowns []expr.Expr
	// Equations are what the Unknowns satisfy, each equal to zero. With fewer of them than of
	// Unknowns, the family is a continuum.
	Equations []expr.Expr
	// Polynomial lists the coefficients of a single equation in a single unknown, the constant first.
	Polynomial []expr.Expr
	// Force is what an unknown that is no state stands for.
	Force expr.Expr
	// Points are the family's states in the parameters alone: one if there are no Unknowns, two for the
	// roots of a quadratic, and else none.
	Points [][]expr.Expr
	// Provided are conditions on the states, which select one piece of a model with min, max, abs or if.
	Provided []expr.Expr

	usual bool // whether shares were taken to be below 1 to find it
	book  *Book
}

// Continuum reports whether the family is a curve or surface of equilibria.
func (f *Family) Continuum() bool { return len(f.Equations) < len(f.Unknowns) }

// Equilibria is the symbolic solution of the equilibrium equations.
type Equilibria struct {
	// Families has the disease-free ones first.
	Families []*Family
	// Missing says why there may be admissible equilibria in no family. If it is nil there are none,
	// except at special parameter values.
	Missing error
}

// Explicit reports whether the families' Points are all the equilibria, throughout the declared ranges.
func (e *Equilibria) Explicit() bool {
	return e.Missing == nil && !slices.ContainsFunc(e.Families, func(f *Family) bool { return f.Points == nil || f.usual })
}

var (
	errNotAutonomous = errors.New("the model depends on time or has events")
	errCoupled       = errors.New("several nonlinear equations remain")
)

// Equilibria solves for all equilibria. The only error is that of ctx.
func (b *Book) Equilibria(ctx context.Context) (*Equilibria, error) {
	type key struct{}
	return remember(ctx, b.memo, key{}, func() (*Equilibria, error) {
		healthy, err := b.DiseaseFree(ctx)
		if err != nil {
			return nil, err
		}
		all := b.families(ctx, newProblem(b.base, b.base.Change()))
		all.Families = slices.DeleteFunc(all.Families, func(f *Family) bool { return f.DiseaseFree })
		slices.SortStableFunc(all.Families, func(f, g *Family) int { return g.zeros() - f.zeros() })
		all.Families = slices.Concat(healthy.Families, all.Families)
		if all.Missing == nil {
			all.Missing = healthy.Missing
		}
		return all, nil
	})
}

// DiseaseFree solves for the equilibria without infection alone, which is much less work.
func (b *Book) DiseaseFree(ctx context.Context) (*Equilibria, error) {
	type key struct{}
	return remember(ctx, b.memo, key{}, func() (*Equilibria, error) {
		infected := b.infected()
		if len(infected) == 0 {
			return &Equilibria{}, nil
		}
		none := expr.Bind(infected, slices.Repeat([]expr.Expr{expr.Zero}, len(infected)))
		p := newProblem(b.base, expr.SubstituteAll(b.base.Change(), none))
		p.equations, p.divisors = append(p.equations, infected...), expr.SubstituteAll(divisors(b.base.RHS), none)
		return b.families(ctx, p), nil
	})
}

func (f *Family) zeros() int {
	count := 0
	for _, e := range f.State {
		if e == expr.Zero {
			count++
		}
	}
	return count
}

// families solves each piece of a problem, and keeps what passes the numerical check.
func (b *Book) families(ctx context.Context, whole problem) *Equilibria {
	if !b.model.Autonomous() {
		return &Equilibria{Missing: errNotAutonomous}
	}
	result := &Equilibria{}
	for _, p := range whole.pieces() {
		found, err := contain(func() ([]*Family, error) { return b.solvePiece(ctx, p) })
		if err != nil {
			result.Missing = err
		}
		for _, f := range found {
			if err := f.verify(p.equations); err != nil {
				result.Missing = err
			} else {
				result.Families = append(result.Families, f)
			}
		}
	}
	return result
}

// solveProblem assumes no more than the declared ranges while it solves, unless p says otherwise, since
// proofs rely on the list being whole.
func (b *Book) solveProblem(ctx context.Context, p problem) (found []*Family, err error) {
	ranges := b.ranges
	if p.usual {
		ranges = b.usualRanges()
	}
	err = b.deriveWithin(ctx, ranges, p.unknowns, func(r *algebra.Ring) {
		assumeForce(r, p)
		cases := p.solve(r)
		if p.strategy != eliminate.LinearOnly && slices.ContainsFunc(cases, func(s eliminate.System) bool { return len(s.Equations) > 1 }) {
			r.Fail(errCoupled)
		}
		states := mapEach(cases, func(s eliminate.System) []algebra.Frac { return b.wholeState(r, p, s) })
		for _, i := range b.shares {
			r.Assume(b.params[i], interior(b.usualRanges()[i]))
		}
		found = nil
		for k, s := range cases {
			if states[k] != nil {
				found = append(found, b.newFamily(r, p, s, states[k]))
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}

func assumeForce(r *algebra.Ring, p problem) {
	if p.force.Valid() && r.From(p.forceSum).Sign().Direction() > 0 {
		r.Assume(p.force, nonNegative)
	}
}

// wholeState gives the coordinates of one case, or nil if it is never admissible.
func (b *Book) wholeState(r *algebra.Ring, p problem, s eliminate.System) []algebra.Frac {
	at := r.At(s.Values(r))
	values := make([]algebra.Frac, len(b.lift))
	for i, coordinate := range b.lift {
		if !coordinate.Valid() {
			continue
		}
		values[i] = at.From(coordinate)
		if values[i].Sign() == algebra.Negative && b.model.States[i].Range.Lo >= 0 {
			return nil
		}
	}
	for _, condition := range p.provided {
		if at.From(condition).IsZero() {
			return nil
		}
	}
	return values
}

func (b *Book) newFamily(r *algebra.Ring, p problem, s eliminate.System, values []algebra.Frac) *Family {
	f := &Family{Unknowns: s.Unknowns, Provided: p.provided, usual: p.usual, book: b}
	if slices.Contains(s.Unknowns, p.force) {
		f.Force = p.forceSum
	}
	_ = r.Try(5*proofWork, func() { b.orient(r, values) }) // it only turns differences round
	f.State = make([]expr.Expr, len(values))
	for i, value := range values {
		if value.Valid() {
			f.State[i] = writeIn(r, value, s.Unknowns)
		}
	}
	f.DiseaseFree = len(b.model.Infected) > 0 && !slices.ContainsFunc(b.model.Infected, func(i int) bool {
		return f.State[i].Valid() && f.State[i] != expr.Zero
	})
	f.writeEquations(r, s)
	return f
}

const maxOrientedSize = 150

// orient asks that differences in a state be written so that they are positive where it exists.
func (b *Book) orient(r *algebra.Ring, values []algebra.Frac) {
	var margins []algebra.Frac
	for i, value := range values {
		if value.Valid() && value.Size() <= maxOrientedSize && b.model.States[i].Range.Lo >= 0 {
			margins = append(margins, value)
		}
	}
	known, _ := facts{r: r, params: b.params}.assume(margins...)
	known.orient(margins)
}

// writeIn writes a value that may hold unknowns, as a polynomial in them if that is shorter.
func writeIn(r *algebra.Ring, value algebra.Frac, unknowns []expr.Expr) expr.Expr {
	if !value.Holds(unknowns...) {
		return value.Expr()
	}
	return shorter(value.Expr(), r.SumExpr(value.Collect(unknowns...)...))
}

func (f *Family) writeEquations(r *algebra.Ring, s eliminate.System) {
	if len(s.Unknowns) == 0 {
		f.Points = [][]expr.Expr{f.State}
		return
	}
	if len(s.Unknowns) > 1 || len(s.Equations) != 1 || s.Equations[0].Degree(s.Unknowns[0]) < 0 {
		f.Equations = algebra.Exprs(s.Equations)
		return
	}
	x := s.Unknowns[0]
	coefs := s.Equations[0].Coefficients(x)
	if _, negative := expr.Negated(coefs[len(coefs)-1].Factored()); negative {
		for k, coef := range coefs {
			coefs[k] = coef.Neg()
		}
	}
	f.Polynomial = algebra.Exprs(coefs)
	f.Equations = []expr.Expr{Polynomial(f.Polynomial, x)}
	for _, root := range polynomialRoots(r, coefs) {
		f.Points = append(f.Points, substituteValid(f.State, map[expr.Expr]expr.Expr{x: root}))
	}
}

// Polynomial writes the sum of coefs[k]*x^k, from the highest power down.
func Polynomial(coefs []expr.Expr, x expr.Expr) expr.Expr {
	sum := expr.Zero
	for k, coef := range slices.Backward(coefs) {
		if k == 0 {
			return expr.Sum(append([]expr.Expr{sum}, coef.Terms()...)...)
		}
		sum = expr.Add(sum, expr.Mul(coef, expr.Pow(x, expr.Int(k))))
	}
	return sum
}

// substituteValid substitutes in the valid expressions, and keeps the others in their places.
func substituteValid(list []expr.Expr, replacements map[expr.Expr]expr.Expr) []expr.Expr {
	out := slices.Clone(list)
	for i, e := range list {
		if e.Valid() {
			out[i] = e.Substitute(replacements)
		}
	}
	return out
}

package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// generation is a next-generation matrix on the states that new infections enter. Each entry is kept
// as the terms that the infected states contribute, because people write R0 as that sum.
type generation struct {
	r     *algebra.Ring
	terms [][][]algebra.Frac // by row, column and infected state
}

// newGeneration forms F V^-1 on the given rows and columns. Column j of V^-1 is the time that a case
// which enters state j spends in each state.
func newGeneration(r *algebra.Ring, f, v algebra.Matrix, entered []int) generation {
	units := make([][]algebra.Frac, len(entered))
	for k, j := range entered {
		units[k] = slices.Repeat([]algebra.Frac{r.Int(0)}, len(v))
		units[k][j] = r.Int(1)
	}
	times, ok := v.Solve(units...)
	if !ok {
		r.Fail(errors.New("some infected state is never left"))
	}
	g := generation{r, make([][][]algebra.Frac, len(entered))}
	for row, i := range entered {
		for _, time := range times {
			terms := make([]algebra.Frac, len(v))
			for k := range terms {
				terms[k] = f[i][k].Mul(time[k])
			}
			g.terms[row] = append(g.terms[row], terms)
		}
	}
	return g
}

// enteredRows lists the rows of F that are not zero.
func enteredRows(f algebra.Matrix) []int {
	var rows []int
	for i, row := range f {
		if slices.ContainsFunc(row, func(entry algebra.Frac) bool { return !entry.IsZero() }) {
			rows = append(rows, i)
		}
	}
	return rows
}

func (g generation) exprs() [][]expr.Expr {
	return mapEach(g.terms, func(row [][]algebra.Frac) []expr.Expr {
		return mapEach(row, func(terms []algebra.Frac) expr.Expr {
			_, entry := sumOf(g.r, terms...)
			return entry
		})
	})
}

// strainNumber derives the spectral radius of F V^-1. Entries that vanish at the disease-free state
// can split a strain's matrix into blocks, and then the largest radius counts.
func strainNumber(r *algebra.Ring, f, v algebra.Matrix) Strain {
	g := newGeneration(r, f, v, enteredRows(f))
	k := g.matrix()
	var parts []Strain
	for _, block := range k.Blocks() {
		if part := g.radius(k, block); part.Formula != expr.Zero {
			parts = append(parts, part)
		}
	}
	switch len(parts) {
	case 0:
		return Strain{Formula: expr.Zero, Radicand: expr.Zero, Power: 1}
	case 1:
		return parts[0]
	}
	s := Strain{Formula: largest(parts), threshold: k.Shift(r.Int(1)).Det().Factored()}
	if !s.Formula.Valid() {
		s.Polynomial = algebra.Exprs(dominantFactor(r, k).Coefficients(eigenvalue))
	}
	return s
}

func (g generation) matrix() algebra.Matrix {
	m := make(algebra.Matrix, len(g.terms))
	for i, row := range g.terms {
		for _, terms := range row {
			m[i] = append(m[i], g.r.Sum(terms...))
		}
	}
	return m
}

// trace writes the sum of some diagonal entries.
func (g generation) trace(block []int) (algebra.Frac, expr.Expr) {
	byState := make([]algebra.Frac, len(g.terms[0][0]))
	for k := range byState {
		byState[k] = g.r.Int(0)
		for _, i := range block {
			byState[k] = byState[k].Add(g.terms[i][i][k])
		}
	}
	return sumOf(g.r, byState...)
}

// radius derives the spectral radius of an irreducible block.
func (g generation) radius(k algebra.Matrix, block []int) Strain {
	r, k := g.r, k.Select(block)
	if isRankOne(k) {
		_, trace := g.trace(block)
		return Strain{Formula: trace, Power: 1, Radicand: trace}
	}
	if len(k) > maxBlock {
		r.Fail(fmt.Errorf("new infections couple %d states, and the limit for a characteristic polynomial is %d", len(k), maxBlock))
	}
	coefs := dominantFactor(r, k).Coefficients(eigenvalue)
	n := len(coefs) - 1
	var a monic
	for _, coef := range slices.Backward(coefs) {
		a = append(a, coef.Div(coefs[n]))
	}
	period := n
	for i := range a {
		for !a[i].IsZero() && (i%period != 0 || n%period != 0) {
			period--
		}
	}
	s := Strain{threshold: a.at(r, 1).Expr()}
	switch {
	case period == n:
		s.Power, s.Radicand = n, a[n].Neg().Expr()
		if s.Formula = root(s.Radicand, n); n == 2 {
			s.Formula = squareRoot(a[n].Neg())
		}
	case len(k) == 2 && n == 2:
		s.Formula = radiusOfTwo(r, k)
	case 2*period == n:
		s.Formula = root(quadraticRoots(r, []algebra.Frac{a[n], a[period], a[0]})[0], period)
	default:
		s.Polynomial = algebra.Exprs(a)
		slices.Reverse(s.Polynomial)
	}
	return s
}

func root(e expr.Expr, degree int) expr.Expr {
	if degree == 2 {
		return expr.Sqrt(e)
	}
	return expr.Pow(e, expr.Frac(1, degree))
}

// isRankOne tests an irreducible matrix, which has no zero entry if its rank is 1.
func isRankOne(k algebra.Matrix) bool {
	for i := 1; i < len(k); i++ {
		for j := 1; j < len(k); j++ {
			if !k[i][j].Mul(k[0][0]).Equal(k[i][0].Mul(k[0][j])) {
				return false
			}
		}
	}
	return len(k) == 1 || !k[0][0].IsZero()
}

// dominantFactor is the characteristic polynomial without the factors that cannot hold the spectral
// radius. Where symmetry splits it into linear factors, a root that exceeds all others is taken.
func dominantFactor(r *algebra.Ring, k algebra.Matrix) algebra.Frac {
	x := r.From(eigenvalue)
	_, polynomial := k.Shift(x).Det().Split(eigenvalue)
	_, powers := polynomial.Factors()
	product := r.Int(1)
	var roots []algebra.Frac
	for _, p := range powers {
		if p.Base.Same(x) {
			continue
		}
		if product = product.Mul(p.Base); p.Base.Degree(eigenvalue) == 1 {
			roots = append(roots, p.Base.Coefficient(eigenvalue, 0).Div(p.Base.Coefficient(eigenvalue, 1)).Neg())
		}
	}
	for _, largest := range roots {
		mayExceed := func(other algebra.Frac) bool {
			return !other.Same(largest) && largest.Sub(other).Sign().Direction() <= 0
		}
		if len(roots) == product.Degree(eigenvalue) && !slices.ContainsFunc(roots, mayExceed) {
			return x.Sub(largest)
		}
	}
	return product
}

// radiusOfTwo writes (a + d + sqrt((a - d)^2 + 4bc))/2, with what the entries share in front.
func radiusOfTwo(r *algebra.Ring, k algebra.Matrix) expr.Expr {
	write := func(scale algebra.Frac) expr.Expr {
		m := k.Map(func(_, _ int, entry algebra.Frac) algebra.Frac { return entry.Div(scale) })
		a, d := m[0][0].Expr(), m[1][1].Expr()
		cross := m[0][1].Mul(m[1][0]).Mul(r.Int(4))
		radical := expr.Sqrt(expr.Add(expr.Pow(unsigned(expr.Sub(a, d)), expr.Int(2)), cross.Expr()))
		above, below := scale.Numerator().Expr(), expr.Mul(expr.Int(2), scale.Denominator().Expr())
		return expr.Div(expr.Mul(above, expr.Sum(a, d, radical)), below)
	}
	entries := slices.DeleteFunc(slices.Concat(k...), algebra.Frac.IsZero)
	shared := algebra.Shared(entries...)
	if shared.Sign().Direction() <= 0 {
		shared = r.Int(1)
	}
	return write(shared)
}

// decidesStability proves the premises under which F - V is stable exactly when the spectral radius of
// F V^-1 is below 1 (van den Driessche and Watmough 2002): F is not negative, and V is a non-singular
// M-matrix. The second holds if V has no positive entry off its diagonal and positive leading minors.
func decidesStability(r *algebra.Ring, f, v algebra.Matrix) (proved bool) {
	for i := range f {
		for j := range f {
			gain, loss := f[i][j].Sign(), v[i][j].Sign()
			if (gain != algebra.Zero && gain.Direction() <= 0) || (i != j && loss != algebra.Zero && loss.Direction() >= 0) {
				return false
			}
		}
	}
	_ = r.Try(4*proofWork, func() { // else unproved
		for _, block := range v.Blocks() {
			for size := range block {
				if v.Select(block[:size+1]).Det().Sign() != algebra.Positive {
					return
				}
			}
		}
		proved = true
	})
	return proved
}

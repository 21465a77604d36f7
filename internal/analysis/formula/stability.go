package formula

import (
	"context"
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Stability is the linearisation at a family, of the map if the model is discretised. Where InStates is
// set, a state in a formula stands for its value at the equilibrium.
type Stability struct {
	// States indexes the rows: all states but counters and those that conserved totals fix.
	States   []int
	InStates bool
	Jacobian [][]expr.Expr
	// Factors multiply to the characteristic polynomial. Eigenvalues that factor out come first.
	Factors []Factor
}

// Factor is a factor of the characteristic polynomial.
type Factor struct {
	Degree, Multiplicity int
	// Coefficients are a1 to an in x^n + a1 x^(n-1) + ... + an. Missing says why there are none.
	Coefficients []expr.Expr
	Missing      error
	// Eigenvalue is the root of a factor of degree 1, and Short the same with reproduction numbers
	// where that is shorter.
	Eigenvalue, Short expr.Expr
	// Conditions hold exactly when all its roots are stable, given that the equilibrium exists. Above
	// degree 2 they are in the symbols Names, which stand for the Coefficients.
	Conditions []Condition
	Names      []expr.Expr

	block []int // the states of the whole model whose block it is the characteristic polynomial of, if any
}

// Limits on what is worth deriving and reading.
const (
	maxBlock            = 7   // states in an irreducible block of a Jacobian
	maxCoefficientNodes = 500 // of a coefficient
	maxPlainNodes       = 90  // of a coefficient in the parameters, before the states are tried
)

var eigenvalue = expr.Fresh("x")

// Stability derives the linearisation at f. r0, which may be nil, shortens the conditions.
func (f *Family) Stability(ctx context.Context, r0 *Reproduction) (*Stability, error) {
	type key struct {
		*Family
		*Reproduction
		stability bool
	}
	return remember(ctx, f.book.memo, key{f, r0, true}, func() (*Stability, error) {
		inStates := len(f.Equations) > 0 || (len(f.book.states) > 2 && !f.DiseaseFree && slices.ContainsFunc(f.State, exceeds(maxPlainNodes/3)))
		s, err := f.spectrum(ctx, inStates)
		if settled := inStates || (err == nil && (s.brief() || (f.DiseaseFree && s.entriesBrief()))); !settled {
			if other, failure := f.spectrum(ctx, true); failure == nil && (err != nil || other.length() < s.length()) {
				s, err = other, nil
			}
		}
		if err != nil {
			return nil, err
		}
		return f.withConditions(ctx, s, r0)
	})
}

func (s *Stability) brief() bool {
	return !slices.ContainsFunc(s.Factors, func(factor Factor) bool {
		return factor.Missing != nil || slices.ContainsFunc(factor.Coefficients, exceeds(maxPlainNodes))
	})
}

func (s *Stability) entriesBrief() bool {
	return !slices.ContainsFunc(slices.Concat(s.Jacobian...), exceeds(maxPlainNodes))
}

func (s *Stability) length() int {
	total := 0
	for _, factor := range s.Factors {
		if factor.Missing != nil {
			total += 1 << 20
		}
		for _, coef := range factor.Coefficients {
			total += length(coef)
		}
	}
	for _, entry := range slices.Concat(s.Jacobian...) {
		total += length(entry)
	}
	return total
}

// spectrum derives the Jacobian and the factors of its characteristic polynomial, either in the
// parameters and the family's unknowns or in the states.
func (f *Family) spectrum(ctx context.Context, inStates bool) (*Stability, error) {
	type key struct {
		*Family
		inStates bool
	}
	b := f.book
	return remember(ctx, b.memo, key{f, inStates}, func() (s *Stability, err error) {
		if b.reduced == nil {
			return nil, errLostTotals
		}
		step := b.stepSize()
		err = b.derive(ctx, slices.Concat(b.states, f.Unknowns, []expr.Expr{eigenvalue}), func(r *algebra.Ring) {
			f.likelyFacts(r)
			jacobian, plain := f.jacobian(r, inStates)
			write := func(entry algebra.Frac) expr.Expr { return writeInStep(entry, step) }
			s = &Stability{States: b.kept, Jacobian: mapEach(jacobian, func(row []algebra.Frac) []expr.Expr { return mapEach(row, write) })}
			s.InStates = slices.ContainsFunc(slices.Concat(s.Jacobian...), expr.Holds(b.states...))
			for _, block := range jacobian.Blocks() {
				factors := characteristicFactors(r, jacobian.Select(block), step)
				if plain != nil && len(factors) == 1 && len(block) > 2 && factors[0].Missing == nil {
					// Values in the place of some states can hide an eigenvalue such as -mu.
					if other := characteristicFactors(r, plain.Select(block), step); len(other) > 1 {
						factors = other
					}
				}
				if len(factors) == 1 {
					factors[0].block = mapEach(block, func(k int) int { return b.kept[k] })
				}
				s.addFactors(factors)
			}
			slices.SortStableFunc(s.Factors, func(a, b Factor) int { return a.Degree - b.Degree })
		})
		if err != nil {
			return nil, err
		}
		return s, f.verifySpectrum(s)
	})
}

// point reads the family's coordinates.
func (f *Family) point(pt *algebra.Point) map[expr.Expr]algebra.Frac {
	values := map[expr.Expr]algebra.Frac{}
	for k, coordinate := range core(f.book, f.State) {
		if x := f.book.states[k]; coordinate != x {
			values[x] = pt.From(coordinate)
		}
	}
	return values
}

// jacobian evaluates the Jacobian at the family. If inStates, an entry keeps the states that are not
// zero, unless their values make it no longer. If some entry takes them, plain is the matrix without that.
func (f *Family) jacobian(r *algebra.Ring, inStates bool) (jacobian, plain algebra.Matrix) {
	b := f.book
	entries := expr.Jacobian(f.rhs(), b.states)
	values := f.point(r.At(nil))
	at := r.At(values)
	if !inStates {
		return at.Matrix(entries), nil
	}
	for x, value := range values {
		if !value.IsZero() {
			delete(values, x)
		}
	}
	withStates := r.At(values).Matrix(entries)
	jacobian = withStates.Map(func(i, j int, entry algebra.Frac) algebra.Frac {
		// An entry whose value takes much work is not shorter.
		_ = r.Try(proofWork, func() {
			value := at.From(entries[i][j])
			if !value.Same(entry) && !value.Holds(f.Unknowns...) && value.Size() <= entry.Size() && length(value.Expr()) <= length(entry.Expr()) {
				entry, plain = value, withStates
			}
		})
		return entry
	})
	return jacobian, plain
}

// rhs is the right side of the reduced model, in the family's piece.
func (f *Family) rhs() []expr.Expr {
	return expr.Rewrite(f.book.reduced.RHS, func(e expr.Expr) expr.Expr {
		switch condition, yes, no := switchOf(e); {
		case !condition.Valid():
		case slices.Contains(f.Provided, condition):
			return yes
		case slices.Contains(f.Provided, negate(condition)):
			return no
		}
		return e
	})
}

// characteristicFactors factors the characteristic polynomial of an irreducible block.
func characteristicFactors(r *algebra.Ring, block algebra.Matrix, step expr.Expr) (factors []Factor) {
	if len(block) > maxBlock {
		return []Factor{{Degree: len(block), Multiplicity: 1, Missing: fmt.Errorf("it couples %d states, and the limit is %d", len(block), maxBlock)}}
	}
	err := r.Try(r.WorkLeft()/4, func() {
		_, polynomial := block.Shift(r.From(eigenvalue)).Det().Split(eigenvalue)
		_, powers := polynomial.Factors()
		for _, p := range powers {
			factors = append(factors, newFactor(p, step))
		}
	})
	if err != nil {
		return []Factor{{Degree: len(block), Multiplicity: 1, Missing: err}}
	}
	return factors
}

func newFactor(p algebra.Power, step expr.Expr) Factor {
	coefs := p.Base.Coefficients(eigenvalue)
	n := len(coefs) - 1
	factor := Factor{Degree: n, Multiplicity: p.Exponent}
	for _, coef := range slices.Backward(coefs[:n]) {
		factor.Coefficients = append(factor.Coefficients, writeInStep(coef.Div(coefs[n]), step))
	}
	if n == 1 {
		factor.Eigenvalue = writeInStep(coefs[0].Div(coefs[1]).Neg(), step)
	}
	return factor
}

func (s *Stability) addFactors(factors []Factor) {
	for _, factor := range factors {
		i := slices.IndexFunc(s.Factors, func(other Factor) bool {
			return factor.Missing == nil && slices.Equal(other.Coefficients, factor.Coefficients)
		})
		if i >= 0 {
			s.Factors[i].Multiplicity += factor.Multiplicity
		} else {
			s.Factors = append(s.Factors, factor)
		}
	}
}

func (factor Factor) monic(pt *algebra.Point) monic {
	a := monic{pt.From(expr.One)}
	for _, coef := range factor.Coefficients {
		a = append(a, pt.From(coef))
	}
	return a
}

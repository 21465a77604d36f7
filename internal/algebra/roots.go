package algebra

import (
	"math/big"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Interval holds exactly one real root. Its ends are equal where the root was hit exactly.
type Interval struct{ Lo, Hi *big.Rat }

// RealRoots isolates the distinct real roots of the numerator of f, a non-zero polynomial in x alone, in
// ascending order. Each interval is narrowed to the given number of significant bits.
func (f Frac) RealRoots(x expr.Expr, bits int) []Interval {
	r, v := f.ring, f.ring.symbol(x).index
	var roots []Interval
	covered := polyOne
	for _, p := range f.Numerator().powers {
		if p.degrees != single(v, p.degrees.degree(v)) {
			panic("algebra: the polynomial has a second variable")
		}
		fresh := r.quotient(p.poly, r.gcd(p.poly, r.derivative(p.poly, v)))
		fresh = r.quotient(fresh, r.gcd(fresh, covered))
		covered = r.mul(covered, fresh)
		roots = append(roots, r.rootsOfSquareFree(fresh, v, bits)...)
	}
	slices.SortFunc(roots, func(a, b Interval) int { return a.Lo.Cmp(b.Lo) })
	return roots
}

// dense lists the coefficients of a polynomial in one variable, from the constant one up.
type dense []*big.Int

func (r *Ring) rootsOfSquareFree(p poly, v, bits int) []Interval {
	coefs := make(dense, p.degree(v)+1)
	for k := range coefs {
		coefs[k] = p.coefficient(single(v, k))
	}
	switch len(coefs) {
	case 1:
		return nil
	case 2:
		root := new(big.Rat).SetFrac(new(big.Int).Neg(coefs[0]), coefs[1])
		return []Interval{{root, root}}
	}
	roots := r.positiveRoots(coefs, bits)
	for k := 1; k < len(coefs); k += 2 {
		coefs[k] = new(big.Int).Neg(coefs[k])
	}
	for _, root := range r.positiveRoots(coefs, bits) {
		roots = append(roots, Interval{new(big.Rat).Neg(root.Hi), new(big.Rat).Neg(root.Lo)})
	}
	return roots
}

// cell is the interval from index*2^scale to (index + 1)*2^scale, with the polynomial moved so that
// the interval is (0, 1).
type cell struct {
	coefs dense
	index *big.Int
	scale int
}

// positiveRoots bisects until Descartes's rule of signs counts no root or one in each cell.
func (r *Ring) positiveRoots(p dense, bits int) []Interval {
	scale := p.rootBound()
	var roots []Interval
	pending := []cell{{p.stretched(scale), new(big.Int), scale}}
	for len(pending) > 0 {
		c := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if c.coefs[0].Sign() == 0 {
			at := dyadic(c.index, c.scale)
			roots, c.coefs = append(roots, Interval{at, at}), c.coefs[1:]
		}
		reversed := slices.Clone(c.coefs)
		slices.Reverse(reversed)
		switch r.shifted(reversed).signChanges() {
		case 0:
		case 1:
			roots = append(roots, r.narrow(c, bits))
		default:
			left, index := c.coefs.stretched(-1), new(big.Int).Lsh(c.index, 1)
			pending = append(pending, cell{left, index, c.scale - 1},
				cell{r.shifted(left), new(big.Int).Add(index, bigOne), c.scale - 1})
		}
	}
	return roots
}

// rootBound returns an s with every root below 2^s in size, by Fujiwara's bound.
func (p dense) rootBound() int {
	n, bound := len(p)-1, 0
	for k, coef := range p[:n] {
		bound = max(bound, (coef.BitLen()-p[n].BitLen()+1)/(n-k)+1)
	}
	return bound + 1
}

// stretched is a positive multiple of p(2^s x).
func (p dense) stretched(s int) dense {
	out := make(dense, len(p))
	for k, coef := range p {
		out[k] = new(big.Int).Lsh(coef, uint(s*k-min(s, 0)*(len(p)-1)))
	}
	return out
}

// shifted is p(x + 1).
func (r *Ring) shifted(p dense) dense {
	out := p.stretched(0)
	for i := range out {
		r.Spend(1 + (len(out)-i)*(4+len(out[i].Bits()))/32)
		for k := len(out) - 2; k >= i; k-- {
			out[k].Add(out[k], out[k+1])
		}
	}
	return out
}

func (p dense) signChanges() int {
	changes, last := 0, 0
	for _, coef := range p {
		if sign := coef.Sign(); sign != 0 {
			if sign == -last {
				changes++
			}
			last = sign
		}
	}
	return changes
}

// narrow bisects a cell that holds one root, and none at its left end.
func (r *Ring) narrow(c cell, bits int) Interval {
	offset, index := new(big.Int), new(big.Int).Set(c.index)
	depth := 0
	for index.BitLen() <= bits {
		depth++
		offset.Lsh(offset, 1)
		index.Lsh(index, 1)
		middle := new(big.Int).Add(offset, bigOne)
		switch r.signAt(c.coefs, middle, depth) {
		case 0:
			at := dyadic(index.Add(index, bigOne), c.scale-depth)
			return Interval{at, at}
		case c.coefs[0].Sign():
			offset = middle
			index.Add(index, bigOne)
		}
	}
	return Interval{dyadic(index, c.scale-depth), dyadic(new(big.Int).Add(index, bigOne), c.scale-depth)}
}

// signAt is the sign of p(x/2^depth).
func (r *Ring) signAt(p dense, x *big.Int, depth int) int {
	var value, scaled big.Int
	for k := len(p) - 1; k >= 0; k-- {
		value.Mul(&value, x)
		value.Add(&value, scaled.Lsh(p[k], uint(depth*(len(p)-1-k))))
	}
	r.Spend(len(p) * productCost(len(value.Bits()), len(x.Bits())))
	return value.Sign()
}

func dyadic(n *big.Int, scale int) *big.Rat {
	num := new(big.Int).Lsh(n, uint(max(scale, 0)))
	return new(big.Rat).SetFrac(num, new(big.Int).Lsh(bigOne, uint(max(-scale, 0))))
}

// Approximate evaluates f, a rational function of the given symbols, in their precision. A factor counts
// as zero where its terms cancel to less than 2^-zeroBits of their size. ok is false at a pole.
func (f Frac) Approximate(at map[expr.Expr]*big.Float, zeroBits int) (value *big.Float, ok bool) {
	precision := uint(4 * zeroBits)
	value = new(big.Float).SetPrec(precision).SetRat(f.coef)
	for _, p := range f.powers {
		base := f.ring.approximate(p.poly, at, precision, zeroBits)
		if p.exponent < 0 && base.Sign() == 0 {
			return nil, false
		}
		for range p.exponent {
			value.Mul(value, base)
		}
		for range -p.exponent {
			value.Quo(value, base)
		}
	}
	return value, true
}

func (r *Ring) approximate(p poly, at map[expr.Expr]*big.Float, precision uint, zeroBits int) *big.Float {
	sum, size := new(big.Float).SetPrec(precision), new(big.Float).SetPrec(precision)
	for _, t := range p {
		value := new(big.Float).SetPrec(precision).SetInt(t.coef)
		for v, degree := range t.mono.powers {
			r.Spend(3 * degree)
			for range degree {
				value.Mul(value, at[r.variables[v].node])
			}
		}
		sum.Add(sum, value)
		size.Add(size, value.Abs(value))
	}
	if sum.MantExp(nil) < size.MantExp(nil)-zeroBits {
		return sum.SetInt64(0)
	}
	return sum
}

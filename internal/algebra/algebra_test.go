package algebra

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

var letters = []expr.Expr{expr.Symbol("x"), expr.Symbol("y"), expr.Symbol("z"), expr.Symbol("w")}

func run(t *testing.T, task func(r *Ring)) {
	t.Helper()
	if err := Run(t.Context(), 50_000_000, task); err != nil {
		t.Fatal(err)
	}
}

// forSeeds checks a property on a fixed series of random cases.
func forSeeds(t *testing.T, count int, property func(r *Ring, random *rand.Rand)) {
	t.Helper()
	for seed := range uint64(count) {
		run(t, func(r *Ring) {
			r.Declare(letters...)
			property(r, rand.New(rand.NewPCG(seed, 4)))
		})
		if t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

// randomPoly has degree at most that given in each of the first variables, and is not constant.
func randomPoly(r *Ring, random *rand.Rand, variables, degree int) poly {
	var p poly
	for len(p) < 2 {
		for range 2 + random.IntN(3) {
			t := term{coef: big.NewInt(int64((1 + random.IntN(5)) * (1 - 2*random.IntN(2))))}
			for v := range variables {
				t.mono = t.mono.with(v, random.IntN(degree+1))
			}
			p = r.add(p, poly{t})
		}
	}
	return p
}

func randomExpr(random *rand.Rand, depth int) expr.Expr {
	if depth == 0 {
		if random.IntN(5) == 0 {
			return expr.Frac(1+random.IntN(4), 1+random.IntN(3))
		}
		return letters[random.IntN(len(letters))]
	}
	a, b := randomExpr(random, depth-1), randomExpr(random, random.IntN(depth))
	return expr.Apply([]expr.Op{expr.OpAdd, expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpMul, expr.OpDiv}[random.IntN(6)], a, b)
}

// randomFraction returns an expression with a finite value at the point, and the point.
func randomFraction(random *rand.Rand) (expr.Expr, map[expr.Expr]expr.Expr) {
	at := map[expr.Expr]expr.Expr{}
	for _, x := range letters {
		at[x] = expr.Frac(1+random.IntN(1e6), 1+random.IntN(1e6))
	}
	for {
		e := randomExpr(random, 5)
		defined := !slices.ContainsFunc(expr.SubstituteAll(expr.Nodes(e), at), func(value expr.Expr) bool {
			_, finite := value.Rat()
			return !finite
		})
		if defined {
			return e, at
		}
	}
}

func TestWrittenFormKeepsTheValue(t *testing.T) {
	forSeeds(t, 150, func(r *Ring, random *rand.Rand) {
		e, at := randomFraction(random)
		if random.IntN(2) == 0 {
			r.Abbreviate(4, letters[0])
		}
		f := r.From(e)
		for _, written := range []expr.Expr{f.Expr(), f.Factored(), r.SumExpr(f.Collect(letters[0])...)} {
			if written.Substitute(at) != e.Substitute(at) {
				t.Errorf("%v is written as %v", e, written)
			}
		}
	})
}

func TestFieldLaws(t *testing.T) {
	forSeeds(t, 60, func(r *Ring, random *rand.Rand) {
		next := func() Frac {
			return r.fromPoly(randomPoly(r, random, 3, 2)).Div(r.fromPoly(randomPoly(r, random, 3, 1)))
		}
		a, b, c := next(), next(), next()
		if !a.Add(b).Mul(c).Equal(a.Mul(c).Add(c.Mul(b))) || !a.Add(b).Add(c).Equal(c.Add(b).Add(a)) {
			t.Error("sums do not distribute or associate")
		}
		if back := a.Add(b).Sub(b); !back.Same(a) {
			t.Errorf("a + b - b = %v is not in the form of a = %v", back.Expr(), a.Expr())
		}
		if a.Equal(a.Add(b)) {
			t.Error("a = a + b")
		}
	})
}

func TestDerivativeAndSubstitutionMatchTheGraph(t *testing.T) {
	forSeeds(t, 40, func(r *Ring, random *rand.Rand) {
		e, at := randomFraction(random)
		x, shift := letters[0], expr.Add(letters[1], expr.Frac(7, 11))
		if got := r.From(e).Derivative(x).Expr(); got.Substitute(at) != e.Derivative(x).Substitute(at) {
			t.Errorf("the derivative of %v is not %v", e, got)
		}
		want := e.Substitute(map[expr.Expr]expr.Expr{x: shift})
		if got := r.From(e).Substitute(x, r.From(shift)).Expr(); got.Substitute(at) != want.Substitute(at) {
			t.Errorf("%v is not %v", got, want)
		}
	})
}

func TestGCDFindsAPlantedFactor(t *testing.T) {
	forSeeds(t, 100, func(r *Ring, random *rand.Rand) {
		common, a := randomPoly(r, random, 3, 2), randomPoly(r, random, 3, 2)
		// a and a b + 1 are coprime.
		b := r.add(r.mul(a, randomPoly(r, random, 3, 1)), polyOne)
		got := r.gcd(r.mul(common, a), r.mul(common, b))
		if got.key() != common.key() && got.key() != r.neg(common).key() {
			t.Errorf("gcd = %v, want %v", r.fromPoly(got).Expr(), r.fromPoly(common).Expr())
		}
	})
}

func TestFactoringRecoversProducts(t *testing.T) {
	forSeeds(t, 150, func(r *Ring, random *rand.Rand) {
		a, b, c := randomPoly(r, random, 4, 1), randomPoly(r, random, 4, 1), randomPoly(r, random, 3, 1)
		got := r.fromPoly(r.mul(r.mul(a, b), r.mul(c, c)))
		if want := r.fromPoly(a).Mul(r.fromPoly(b)).Mul(r.fromPoly(c).Pow(2)); !got.Equal(want) {
			t.Errorf("factored as %v, want %v", got.Expr(), want.Expr())
		}
		if got, want := r.fromPoly(r.mul(a, b)), r.fromPoly(a).Mul(r.fromPoly(b)); !got.Same(want) {
			t.Errorf("factored as %v, want %v", got.Expr(), want.Expr())
		}
	})
}

// The resultant of a product of (x - a_i) with g is the product of the g(a_i).
func TestResultantIsTheProductOverRoots(t *testing.T) {
	forSeeds(t, 60, func(r *Ring, random *rand.Rand) {
		x := r.From(letters[0])
		g := r.fromPoly(randomPoly(r, random, 2, 3)).Add(x.Pow(4 + random.IntN(2)))
		f, want := r.Int(1), r.Int(1)
		for range 1 + random.IntN(5) {
			root := r.From(letters[1+random.IntN(2)]).Add(r.Int(random.IntN(5)))
			f, want = f.Mul(x.Sub(root)), want.Mul(g.Substitute(letters[0], root))
		}
		if got := f.Resultant(g, letters[0]); !got.Equal(want) {
			t.Errorf("resultant = %v, want %v", got.Expr(), want.Expr())
		}
	})
}

func TestRealRootsOfPlantedPolynomials(t *testing.T) {
	forSeeds(t, 40, func(r *Ring, random *rand.Rand) {
		x := r.From(letters[0])
		f := x.Pow(2).Add(r.Int(1)).Mul(x.Pow(2).Sub(r.Int(2)))
		want := []float64{-math.Sqrt2, math.Sqrt2}
		for range 1 + random.IntN(6) {
			root := math.Ldexp(float64(random.IntN(41)-20), random.IntN(60)-30)
			f = f.Mul(x.Sub(r.Rat(new(big.Rat).SetFloat64(root))).Pow(1 + random.IntN(2)))
			want = append(want, root)
		}
		slices.Sort(want)
		var got []float64
		for _, root := range r.fromPoly(f.numeratorPoly()).RealRoots(letters[0], 80) {
			value, _ := new(big.Rat).Mul(new(big.Rat).Add(root.Lo, root.Hi), big.NewRat(1, 2)).Float64()
			got = append(got, value)
		}
		if want = slices.Compact(want); !slices.Equal(got, want) {
			t.Errorf("roots = %v, want %v", got, want)
		}
	})
}

// Mignotte's x^7 - 2 (1000 x - 1)^2 has three real roots, two of them within 1e-13 of each other.
func TestRealRootsSeparatesAClosePair(t *testing.T) {
	run(t, func(r *Ring) {
		x := r.From(letters[0])
		roots := x.Pow(7).Sub(x.Mul(r.Int(1000)).Sub(r.Int(1)).Pow(2).Mul(r.Int(2))).RealRoots(letters[0], 100)
		if len(roots) != 3 || roots[0].Hi.Cmp(big.NewRat(1, 1000)) >= 0 || roots[1].Lo.Cmp(big.NewRat(1, 1000)) <= 0 {
			t.Errorf("roots = %v", roots)
		}
	})
}

func TestProvedSignsHoldAtSamples(t *testing.T) {
	bounds := []Bounds{{Lo: 0, Hi: 1}, {Lo: 0, Hi: math.Inf(1), OpenLo: true}, {Lo: 2, Hi: math.Inf(1)}, {Lo: -1, Hi: 0.5}}
	samples := [][]float64{{0, 0.25, 1}, {0.125, 8}, {2, 3, 64}, {-1, 0, 0.5}}
	proved := 0
	forSeeds(t, 400, func(r *Ring, random *rand.Rand) {
		for i, x := range letters {
			r.Assume(x, bounds[i])
		}
		f := r.fromPoly(randomPoly(r, random, 4, 1+random.IntN(2)))
		sign := f.Sign()
		if sign == Unknown {
			return
		}
		proved++
		for range 30 {
			at := map[expr.Expr]float64{}
			for i, x := range letters {
				at[x] = samples[i][random.IntN(len(samples[i]))]
			}
			if value := f.Expr().Value(at) * float64(sign.Direction()); value < 0 || (value == 0 && sign.Strict()) {
				t.Errorf("%v has sign %v but is %v at %v", f.Expr(), sign, value, at)
			}
		}
	})
	if proved < 20 {
		t.Errorf("only %d signs were proved", proved)
	}
}

func TestMatrixIdentities(t *testing.T) {
	forSeeds(t, 25, func(r *Ring, random *rand.Rand) {
		m := make(Matrix, 4)
		for i := range m {
			for range m {
				m[i] = append(m[i], r.From(letters[random.IntN(3)]).Mul(r.Int(random.IntN(3))).Add(r.Int(random.IntN(2))))
			}
		}
		det := m.Det()
		solutions, ok := m.Solve(m[0])
		if ok == det.IsZero() || !det.Equal(m.Transpose().Det()) {
			t.Fatalf("det = %v, solvable = %v", det.Expr(), ok)
		}
		for k := 0; ok && k < len(m); k++ {
			cramer := m.Map(func(i, j int, entry Frac) Frac {
				if j == k {
					return m[0][i]
				}
				return entry
			})
			if !solutions[0][k].Mul(det).Equal(cramer.Det()) {
				t.Error("the solution breaks Cramer's rule")
			}
		}
	})
}

func TestRunStops(t *testing.T) {
	sum := expr.Sum(letters...)
	explosive := expr.Add(expr.Pow(sum, expr.Int(200)), expr.One)
	zero := expr.Sub(expr.Add(letters[0], letters[1]), expr.Add(letters[1], letters[0]))
	for e, want := range map[expr.Expr]error{
		explosive: ErrBudget,
		expr.Pow(expr.Mul(expr.Int(9), letters[0]), expr.Int(999999999)): ErrBudget,
		expr.Div(expr.One, zero): ErrUndefined,
	} {
		if err := Run(t.Context(), 100_000, func(r *Ring) { r.From(e) }); !errors.Is(err, want) {
			t.Errorf("%v: error %v, want %v", e, err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	err := Run(ctx, math.MaxInt, func(r *Ring) {
		cancel()
		_ = r.Try(math.MaxInt, func() { r.From(explosive) })
		t.Error("Try caught the cancellation")
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancellation", err)
	}
}

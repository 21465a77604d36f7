package interval

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

func TestEveryOperationAgreesWithFloat64(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x, y := expr.Symbol("x"), expr.Symbol("y")
	graphs := []expr.Expr{expr.Exprel(1, x), expr.Exprel(3, x), expr.Polygamma(1, expr.Abs(x)), expr.Pow(x, expr.Int(-3))}
	for op := expr.OpNeg; op < expr.OpIf; op++ {
		graphs = append(graphs, expr.Apply(op, []expr.Expr{x, y}[:op.Arity()]...))
	}
	for range 12 {
		a, b := 4*random.NormFloat64(), 4*random.NormFloat64()
		ev := At([]expr.Expr{x, y}, []Interval{Decimal(a), Decimal(b)})
		for _, e := range graphs {
			got, want := ev.Of(e).Float(), e.Value(map[expr.Expr]float64{x: a, y: b})
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-11*math.Abs(want) {
				t.Errorf("operation %d at %v, %v = %v, want %v", e.Op(), a, b, got, want)
			}
		}
	}
}

func TestIdentitiesHoldToAHundredDigits(t *testing.T) {
	x := Decimal(7.3)
	for name, difference := range map[string]Interval{
		"log of exp":  x.Exp().Log().Sub(x),
		"Pythagoras":  x.Sin().Square().Add(x.Cos().Square()).Sub(Int(1)),
		"Machin":      Decimal(0.2).Atan().Mul(Int(16)).Sub(Int(1).Div(Int(239)).Atan().Mul(Int(4))).Sub(Pi()),
		"square root": x.Pow(Decimal(0.5)).Sub(x.Sqrt()),
		"exprel":      Decimal(0.25).exprel(0).Sub(Decimal(0.25).Exp().Sub(Int(1)).Mul(Int(4))),
	} {
		if !difference.Overlaps(Int(0)) || !(difference.Width() < 1e-100) {
			t.Errorf("%s: off by %g, width %g", name, difference.Float(), difference.Width())
		}
	}
}

func TestComparisonsAreCertainOrOpen(t *testing.T) {
	if !compare(expr.OpEq, Decimal(0.1).Add(Decimal(0.2)).Sub(Decimal(0.3))).IsTrue() {
		t.Error("0.1 + 0.2 is not 0.3")
	}
	if open := compare(expr.OpLt, Int(2).Sqrt().Square().Sub(Int(2))); open.IsTrue() || open.IsZero() {
		t.Error("sqrt(2)^2 < 2 was decided")
	}
	if Int(1).Div(Int(0)).Defined() || Int(-1).Sqrt().Defined() || Decimal(1e300).Exp().Defined() {
		t.Error("an undefined result is defined")
	}
	if tiny := Decimal(-1e300).Exp(); !tiny.Overlaps(Int(0)) || tiny.IsZero() {
		t.Error("an underflow is not enclosed")
	}
}

func TestRootEnclosesASimpleRootOnly(t *testing.T) {
	circle := func(v []Interval) ([]Interval, [][]Interval) {
		x, y := v[0], v[1]
		return []Interval{x.Square().Add(y.Square()).Sub(Int(4)), x.Sub(y)},
			[][]Interval{{x.scaled(1), y.scaled(1)}, {Int(1), Int(-1)}}
	}
	if box, ok := Root(circle, []float64{1.41421, 1.41422}); !ok || !box[0].Overlaps(Int(2).Sqrt()) || box[0].Width() > 1e-100 {
		t.Errorf("sqrt(2) was not enclosed: %v", ok)
	}
	nearMiss := func(v []Interval) ([]Interval, [][]Interval) {
		u := v[0].Sub(Int(1))
		return []Interval{u.Square().Add(Decimal(1e-30))}, [][]Interval{{u.scaled(1)}}
	}
	if _, ok := Root(nearMiss, []float64{1 + 1e-9}); ok {
		t.Error("(x - 1)^2 + 1e-30 has a root")
	}
}

func TestEigenvaluesOfACompanionMatrixWithADoubleRoot(t *testing.T) {
	// (z - 1)^2 (z^2 + 4) = z^4 - 2z^3 + 5z^2 - 8z + 4, beside a block of its own that holds 7.
	var a [][]Interval
	for _, row := range [][]int{{2, -5, 8, -4, 3}, {1, 0, 0, 0, 0}, {0, 1, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 0, 0, 0, 7}} {
		a = append(a, []Interval{Int(row[0]), Int(row[1]), Int(row[2]), Int(row[3]), Int(row[4])})
	}
	got := Eigenvalues(a, func([][]float64) []complex128 { return []complex128{1 + 1e-8, 1 - 1e-8, 2.0001i, -2.0001i} })
	for _, want := range [][2]int{{1, 0}, {0, 2}, {0, -2}, {7, 0}} {
		if !slices.ContainsFunc(got, func(z Complex) bool {
			return z.Re.Overlaps(Int(want[0])) && z.Im.Overlaps(Int(want[1])) && z.Re.Width() < 1e-15
		}) {
			t.Errorf("%v is not tightly enclosed", want)
		}
	}
}

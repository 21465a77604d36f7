package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

var symX, symY = expr.Symbol("x"), expr.Symbol("y")

// evaluate computes e, an expression of x and y, for each pair of arguments.
func evaluate(e expr.Expr, backend Backend, xs, ys []float64) []float64 {
	b := Compile(System{States: []expr.Expr{symX, symY}, Outputs: []expr.Expr{e}}, backend).NewBatch(len(xs))
	copy(b.State(0), xs)
	copy(b.State(1), ys)
	b.Eval()
	return b.Output(0)
}

var edgeValues = []float64{
	0, math.Copysign(0, -1), 1, -1, 2, -2, 3, -3, 0.5, -0.5, 0.3, -2.5, 7.25, 20, -40.5, 1e-20, -1e-20, 1e-300,
	800, -800, 1e9, -1e9, math.Inf(1), math.Inf(-1), math.NaN(),
}

func everyOperation() []expr.Expr {
	var all []expr.Expr
	for op := expr.OpNeg; op <= expr.OpIf; op++ {
		all = append(all, expr.Apply(op, []expr.Expr{symX, symY, expr.Pi}[:op.Arity()]...))
	}
	for order := 1; order <= 5; order++ {
		all = append(all, expr.Polygamma(order, symX), expr.Exprel(order, symX))
	}
	for _, n := range []int{2, 3, 8, 9, -1, -2} {
		all = append(all, expr.Pow(symX, expr.Int(n)))
	}
	return all
}

func TestEveryOperationMeansWhatExprSays(t *testing.T) {
	var xs, ys []float64
	random := rand.New(rand.NewPCG(1, 1))
	for _, x := range edgeValues {
		for _, y := range edgeValues {
			xs, ys = append(xs, x, 10*random.NormFloat64()), append(ys, y, random.NormFloat64())
		}
	}
	for _, e := range everyOperation() {
		reference := expr.Compile([]expr.Expr{e}, []expr.Expr{symX, symY})
		for i, got := range evaluate(e, Auto, xs, ys) {
			want := reference.Eval(nil, []float64{xs[i], ys[i]})[0]
			if referenceIsUnreliable(e, xs[i]) {
				continue
			}
			near := math.Abs(got-want) <= 1e-11*math.Abs(want) && !math.IsInf(want, 0)
			if !near && got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
				t.Errorf("operation %d of order %d at (%v, %v) = %v, want %v", e.Op(), e.Order(), xs[i], ys[i], got, want)
				break
			}
		}
	}
}

// referenceIsUnreliable marks where package expr overflows to NaN, or sums terms that cancel.
func referenceIsUnreliable(e expr.Expr, x float64) bool {
	return (e.Op() == expr.OpExprel && x > expLimit) || (e.Op() == expr.OpPolygamma && x == -40.5)
}

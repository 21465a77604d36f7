package kernel

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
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

var referenceFile = flag.String("reference", "testdata/reference.txt", "values printed by testdata/reference.py")

// statedBounds are the errors, in units of the last place, that the package comment promises.
var statedBounds = map[string]struct {
	op   expr.Op
	ulps float64
}{
	"exp": {expr.OpExp, 2}, "log": {expr.OpLog, 2}, "log10": {expr.OpLog10, 2}, "pow": {expr.OpPow, 2},
	"sin": {expr.OpSin, 2}, "cos": {expr.OpCos, 2}, "atan": {expr.OpAtan, 2}, "cosh": {expr.OpCosh, 2},
	"tan": {expr.OpTan, 4}, "sinh": {expr.OpSinh, 4}, "tanh": {expr.OpTanh, 4}, "exprel": {expr.OpExprel, 4},
	"gammafn": {expr.OpGamma, 16}, "polygamma": {expr.OpPolygamma, 32},
}

func TestFunctionsKeepTheirStatedBounds(t *testing.T) {
	text, err := os.ReadFile(*referenceFile)
	if err != nil {
		t.Fatal(err)
	}
	type function struct {
		name  string
		order int
	}
	type samples struct{ x, y, hi, lo []float64 }
	groups := map[function]samples{}
	for row := range strings.Lines(string(text)) {
		var f function
		var x, y, hi, lo float64
		if _, err := fmt.Sscan(row, &f.name, &f.order, &x, &y, &hi, &lo); err != nil {
			t.Fatal(err)
		}
		s := groups[f]
		groups[f] = samples{append(s.x, x), append(s.y, y), append(s.hi, hi), append(s.lo, lo)}
	}
	for f, s := range groups {
		op, bound := statedBounds[f.name].op, statedBounds[f.name].ulps
		e := expr.Apply(op, list(symX, symY)[:op.Arity()]...)
		switch {
		case op == expr.OpPolygamma:
			e = expr.Polygamma(f.order, symX)
		case op == expr.OpExprel && f.order > 0:
			e, bound = expr.Exprel(f.order, symX), 16
		}
		worst := 0.0
		for i, got := range evaluate(e, Auto, s.x, s.y) {
			size := math.Abs(s.hi[i])
			worst = max(worst, math.Abs(got-s.hi[i]-s.lo[i])/(math.Nextafter(size, math.Inf(1))-size))
		}
		if t.Logf("%v: %.2f ulp", f, worst); !(worst <= bound) {
			t.Errorf("%v errs by %.2f ulp, above %v", f, worst, bound)
		}
	}
}

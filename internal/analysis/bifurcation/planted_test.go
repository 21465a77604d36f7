package bifurcation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// disguise is a change of coordinates y = shear(A (x - centre)) with an exact inverse.
type disguise struct {
	centre  []float64
	forward [][]float64 // A
	inverse [][]float64
	shears  [][2]int // y[i] gains weight times y[j] y[j]
	weights []float64
}

func newDisguise(random *rand.Rand, n int) disguise {
	d := disguise{forward: linalg.NewMatrix(n, n)}
	for j := range n {
		unit := math.Pow(10, 4*random.Float64()-2)
		d.centre = append(d.centre, unit*(1+random.Float64()))
		for i := range n {
			d.forward[i][j] = (random.Float64() - 0.5 + 1.5*boolNumber(i == j)) / unit
		}
	}
	var columns [][]float64
	for j := range n {
		columns = append(columns, solveOrNaN(d.forward, axis(n, j)))
	}
	d.inverse = transposed(columns)
	for _, pair := range [][2]int{{2, 0}, {0, 1}, {1, 2}, {1, 0}} {
		d.shears, d.weights = append(d.shears, pair), append(d.weights, random.Float64()-0.5)
	}
	return d
}

func multiply(matrix [][]float64, v []expr.Expr) []expr.Expr {
	return convert(matrix, func(row []float64) expr.Expr {
		sum := expr.Zero
		for j, entry := range row {
			sum = expr.Add(sum, expr.Mul(expr.Num(entry), v[j]))
		}
		return sum
	})
}

func (d disguise) shear(y []expr.Expr, k int, sign float64) {
	i, j := d.shears[k][0], d.shears[k][1]
	y[i] = expr.Add(y[i], expr.Product(expr.Num(sign*d.weights[k]), y[j], y[j]))
}

func (d disguise) toNormal(x []expr.Expr) []expr.Expr {
	offsets := make([]expr.Expr, len(x))
	for i := range x {
		offsets[i] = expr.Sub(x[i], expr.Num(d.centre[i]))
	}
	y := multiply(d.forward, offsets)
	for k := range d.shears {
		d.shear(y, k, 1)
	}
	return y
}

func (d disguise) fromNormal(y []expr.Expr) []expr.Expr {
	y = append([]expr.Expr(nil), y...)
	for k := len(d.shears) - 1; k >= 0; k-- {
		d.shear(y, k, -1)
	}
	x := multiply(d.inverse, y)
	for i := range x {
		x[i] = expr.Add(x[i], expr.Num(d.centre[i]))
	}
	return x
}

// plantedForm is a normal form in a, b and a stable z, with coefficient c at mu = 0.
type plantedForm struct {
	kind      Type
	equations string
}

var plantedForms = []plantedForm{
	{Fold, "a' = -mu*c + c*a^2\nb' = -b\nz' = -2*z"},
	{Fold, "a[n+1] = a - mu*c + c*a^2\nb[n+1] = b/2\nz[n+1] = -z/3"},
	{Pitchfork, "a' = mu*a + c*a^3\nb' = -b\nz' = -2*z"},
	{Flip, "a[n+1] = -(1 + mu)*a + c*a^3\nb[n+1] = b/2\nz[n+1] = -z/3"},
	{Hopf, "let r = a^2 + b^2\na' = (mu + c*w*r)*a - (w + r)*b\nb' = (w + r)*a + (mu + c*w*r)*b\nz' = -z"},
	{NeimarkSacker, "let r = a^2 + b^2\nlet u = (1 + mu + c*r)*a - r*b\nlet v = r*a + (1 + mu + c*r)*b\n" +
		"a[n+1] = cos(w)*u - sin(w)*v\nb[n+1] = sin(w)*u + cos(w)*v\nz[n+1] = z/2"},
}

// hide parses a form and rewrites it in the disguise's coordinates.
func (form plantedForm) hide(t *testing.T, d disguise, c, w float64) *Analyzer {
	header := fmt.Sprintf("param mu = 0.01 in -1..1\nparam c = %v\nparam w = %v\n", c, w)
	for i, name := range []string{"a", "b", "z"} {
		header += fmt.Sprintf("state %s = %v in -inf..inf\n", name, d.centre[i])
	}
	m := *parse(t, header+form.equations)
	x := m.StateSymbols()
	moved := d.fromNormal(m.RHS)
	if !m.Discrete {
		moved = expr.Directional(d.fromNormal(x), x, m.RHS)
	}
	m.RHS = expr.SubstituteAll(moved, expr.Bind(x, d.toNormal(x)))
	m.Written = m.RHS
	return analyzerOf(t, &m)
}

func TestPlantedCoefficientsAreRecovered(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 48 {
		form, d := plantedForms[trial%len(plantedForms)], newDisguise(random, 3)
		c, w := math.Copysign(0.2+random.Float64(), random.Float64()-0.5), 0.3+2.5*random.Float64()
		a := form.hide(t, d, c, w)

		// The form's own q is (1, 0, 0), or (1, -i, 0)/2 for a pair; the coefficient is for |q| = 1.
		length, start := floats.Norm(column(d.inverse, 0), 2), append([]float64(nil), d.centre...)
		want := c / (length * length)
		switch form.kind {
		case Fold:
			want = c / length
			floats.AddScaled(start, 0.1, column(d.inverse, 0))
		case Hopf, NeimarkSacker:
			want = 4 * c / (length*length + math.Pow(floats.Norm(column(d.inverse, 1), 2), 2))
		}

		start = append(start, 0.01)
		e := &explorer{maxStep: coarseStep, maxPeriod: 1, queue: []seed{{u: start, period: 1}}}
		e.space = newSpace(a.system(a.model.ParamValues(), 0), []Range{{0, -0.013, 0.02}}, [][]float64{start})
		if err := e.run(t.Context()); err != nil || len(e.points) != 1 {
			t.Fatalf("trial %d, %s: %v, points %+v, %s", trial, form.kind, err, e.points, strings.Join(e.failures(), "; "))
		}
		point := e.points[0]
		if form.kind == Fold {
			want = math.Copysign(want, point.Coefficient) // the sign follows q's
		}
		if point.Type != form.kind || math.Abs(point.At[0]) > 1e-11 || math.Abs(point.Coefficient/want-1) > 1e-7 {
			t.Errorf("trial %d: %s at %g with %.10g; want %s at 0 with %.10g", trial, point.Type, point.At[0], point.Coefficient, form.kind, want)
		}
		if wantSide := plantedSide(form.kind, c); point.Side != wantSide {
			t.Errorf("trial %d, %s with c = %g: side %d, want %d", trial, form.kind, c, point.Side, wantSide)
		}
	}
}

// plantedSide is the sign of mu at which a form has its new equilibria or its cycle.
func plantedSide(kind Type, c float64) int {
	switch kind {
	case Fold:
		return 1
	case Flip:
		return side(c)
	}
	return side(-c)
}

package expr_test

import (
	"encoding/xml"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

var x, y = expr.Symbol("x"), expr.Symbol("y")

func read(t *testing.T, text string) expr.Expr {
	t.Helper()
	e, err := model.ReadFormula(text)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func at(e expr.Expr, xValue, yValue float64) float64 {
	return e.Value(map[expr.Expr]float64{x: xValue, y: yValue})
}

func randomExpr(rng *rand.Rand, depth int) expr.Expr {
	if depth == 0 {
		return []expr.Expr{x, y, x, y, expr.Int(2), expr.Int(-3), expr.Frac(1, 3), expr.Num(0.25), expr.Num(-1.5e-9)}[rng.IntN(9)]
	}
	op := expr.OpNeg + expr.Op(rng.IntN(int(expr.OpIf-expr.OpNeg)+1))
	if rng.IntN(3) > 0 {
		op = []expr.Op{expr.OpNeg, expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpDiv, expr.OpPow}[rng.IntN(6)]
	}
	args := make([]expr.Expr, op.Arity())
	for i := range args {
		args[i] = randomExpr(rng, rng.IntN(depth))
	}
	return expr.Apply(op, args...)
}

func TestTextReadsBackToTheSameValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	compared := 0
	for range 3000 {
		e := randomExpr(rng, 5)
		want := at(e, 0.7, 1.3)
		// Regrouping a sum or product moves the last bit, which only a smooth, mild function forgives.
		if !(math.Abs(at(e, 0.7+1e-9, 1.3-1e-9)-want) < 1e-6*math.Abs(want)) {
			continue
		}
		compared++
		if got := at(read(t, e.String()), 0.7, 1.3); math.Abs(got-want) > 1e-6*math.Abs(want) {
			t.Errorf("%s reads back as %g, want %g", e, got, want)
		}
		if err := xml.Unmarshal([]byte(e.MathML()), new(struct{})); err != nil {
			t.Errorf("the MathML of %s is not well formed: %v", e, err)
		}
	}
	if compared < 1500 {
		t.Errorf("only %d expressions were compared", compared)
	}
}

func TestPrinting(t *testing.T) {
	for _, c := range []struct{ text, latex string }{
		{"A*(beta + xi)/((d + r)*(d + v))", `\frac{A (\beta + \xi)}{(d + r) (d + v)}`},
		{"-x^2 + (-x)^2", `-x^{2} + (-x)^{2}`},
		{"a - (b - c)", `a - (b - c)`},
		{"(1 - sigma)*beta1*I_h", `(1 - \sigma) \beta_{1} I_{h}`},
		{"1.5e-9*x/3", `\frac{1.5 \times 10^{-9} x}{3}`},
		{"x^(1/3)*2", `x^{\frac{1}{3}} \cdot 2`},
		{"birth_rate*log(x)", `\mathit{birth\_rate}\,\ln(x)`},
	} {
		if e := read(t, c.text); e.String() != c.text || e.LaTeX() != c.latex {
			t.Errorf("%s prints as %s and %s", c.text, e, e.LaTeX())
		}
	}
}

func TestDerivativesOfAnyOrderMatchDifferences(t *testing.T) {
	for _, text := range []string{
		"x*y/(1 + x^2)", "exp(-x*y)*log(x)", "sqrt(x) + log10(x)", "sin(x)*cos(2*x)*tan(x/2)", "sinh(x)*cosh(x)*tanh(x)",
		"atan(x) + asin(x/2) + acos(x/3)", "x^y + y^x + x^x", "gammafn(1 + x)", "exprel(x - 0.7)", "exprel(-9*x) + exprel(9*x)",
		"abs(x - y)^3 + min(x, y)^4 + max(x, y)", "if(x < y, x^5, y)", "mod(x^4, 0.5) + floor(x)",
	} {
		e := read(t, text)
		for order := 1; order <= 4; order++ {
			const h = 1e-3
			f := func(k float64) float64 { return at(e, 0.7+k*h, 1.3) }
			want := (f(-2) - 8*f(-1) + 8*f(1) - f(2)) / (12 * h)
			e = e.Derivative(x)
			if got := at(e, 0.7, 1.3); !(math.Abs(got-want) < 1e-7*(1+math.Abs(want))) {
				t.Errorf("derivative %d of %s = %.12g, want %.12g", order, text, got, want)
			}
		}
	}
}

func TestSpecialFunctions(t *testing.T) {
	const euler, apery = 0.57721566490153286, 1.2020569031595943
	for text, want := range map[string]float64{
		"polygamma(x)": -euler, "polygamma(x, 1)": math.Pi * math.Pi / 6, "polygamma(x, 2)": -2 * apery,
		"exprel(x)": math.E - 1, "exprel(x, 1)": 1, "exprel(x, 2)": math.E - 2, "exprel(-x, 1)": 1 - 2/math.E,
		"exprel(x - 1, 3)": 0.25, "mod(-x, 3)": 2, "mod(x, -3)": -2, "atan2(x, -x)": 0.75 * math.Pi,
	} {
		if got := at(read(t, text), 1, 0); math.Abs(got-want) > 1e-14 {
			t.Errorf("%s at 1 = %.17g, want %.17g", text, got, want)
		}
	}
}

func TestConstantsAreExact(t *testing.T) {
	if read(t, "0.1 + 0.2") != read(t, "0.3") || read(t, "1/(70*365)").String() != "1/25550" {
		t.Error("decimals were rounded")
	}
	if got := read(t, "9^9^9").Value(nil); !math.IsInf(got, 1) {
		t.Errorf("9^9^9 = %v", got)
	}
}

func TestVanishes(t *testing.T) {
	for text, want := range map[string]bool{
		"(x + y)^2 - x^2 - 2*x*y - y^2": true, "x/(x + y) + y/(y + x) - 1": true, "exp(x*y) - exp(y*x)": true,
		"if(x < 1, y, 0) + if(x < 1, -y, 0)": true, "1 - exp(x*y - y*x)": true,
		"(x + y)^2 - x^2 - y^2": false, "1e-300*x": false, "sin(x) - cos(x)": false,
	} {
		if read(t, text).Vanishes() != want {
			t.Errorf("Vanishes(%s) is not %v", text, want)
		}
	}
}

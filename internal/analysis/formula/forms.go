package formula

import (
	"maps"
	"slices"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// forms holds the second and third derivatives B(u, v) and C(u, v, w) of a right side as graphs.
type forms struct {
	states     []expr.Expr
	directions [3][]expr.Expr
	byOrder    [4][]expr.Expr
}

func newForms(rhs, states []expr.Expr) *forms {
	f := &forms{states: states}
	f.byOrder[0] = rhs
	for k := range f.directions {
		for range states {
			f.directions[k] = append(f.directions[k], expr.Fresh("u"))
		}
		f.byOrder[k+1] = expr.Directional(f.byOrder[k], states, f.directions[k])
	}
	return f
}

// apply evaluates the derivative of order len(vectors) at a point.
func (f *forms) apply(r *algebra.Ring, at map[expr.Expr]algebra.Frac, vectors ...[]algebra.Frac) []algebra.Frac {
	values := maps.Clone(at)
	for k, vector := range vectors {
		for i, entry := range vector {
			values[f.directions[k][i]] = entry
		}
	}
	return r.At(values).Matrix([][]expr.Expr{f.byOrder[len(vectors)]})[0]
}

// numerical returns apply for complex numbers, which it splits into real parts by linearity.
func (f *forms) numerical(paramSymbols []expr.Expr) func(params, state []float64, vectors ...[]complex128) []complex128 {
	var functions [4]*expr.Function
	return func(params, state []float64, vectors ...[]complex128) []complex128 {
		order := len(vectors)
		if functions[order] == nil {
			functions[order] = expr.Compile(f.byOrder[order], slices.Concat([][]expr.Expr{paramSymbols, f.states}, f.directions[:order])...)
		}
		sum := make([]complex128, len(state))
		for imaginary := range 1 << order {
			inputs, weight := [][]float64{params, state}, complex(1, 0)
			for k, vector := range vectors {
				re, im := splitComplex(vector)
				if imaginary>>k&1 == 1 {
					re, weight = im, weight*1i
				}
				inputs = append(inputs, re)
			}
			for i, value := range functions[order].Eval(nil, inputs...) {
				sum[i] += weight * complex(value, 0)
			}
		}
		return sum
	}
}

func splitComplex(vector []complex128) (re, im []float64) {
	for _, z := range vector {
		re, im = append(re, real(z)), append(im, imag(z))
	}
	return re, im
}

func products(a, b []algebra.Frac) []algebra.Frac {
	out := make([]algebra.Frac, len(a))
	for i := range a {
		out[i] = a[i].Mul(b[i])
	}
	return out
}

func mapEach[T, U any](items []T, apply func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = apply(item)
	}
	return out
}

// Elimination is a parameter, or a power of one, that has been replaced by its critical value.
type Elimination struct{ Of, Value expr.Expr }

// eliminations lists the ways to put a point on the surface by one linear step, the preferred parameter first.
func (c *Critical) eliminations(r *algebra.Ring, preferred expr.Expr) []Elimination {
	gap := r.From(c.gap)
	var found []Elimination
	for _, v := range gap.Variables() {
		if gap.Degree(v) != 1 {
			continue
		}
		e := Elimination{v, gap.Coefficient(v, 0).Div(gap.Coefficient(v, 1)).Neg().Expr()}
		if v.Op() == expr.OpLog && v.Arg(0).Op() == expr.OpSymbol {
			e = Elimination{v.Arg(0), expr.Exp(e.Value)}
		}
		if v.DependsOn(preferred) {
			found = slices.Insert(found, 0, e)
		} else {
			found = append(found, e)
		}
	}
	return found
}

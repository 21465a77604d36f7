package bifurcation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// graphs holds a right side and its exact derivatives in the unknowns: the states, then the varied
// parameters. The higher derivatives are compiled when first needed.
type graphs struct {
	rhs, params, unknowns []expr.Expr
	slopes                [][]expr.Expr // the Jacobian by the unknowns
	value, first          *expr.Function
	magnitudes            *expr.Function
	forms                 [2]*expr.Function // B and C
}

func compileGraphs(rhs, params, unknowns []expr.Expr) *graphs {
	slopes := expr.Jacobian(rhs, unknowns)
	return &graphs{
		rhs: rhs, params: params, unknowns: unknowns, slopes: slopes,
		value: expr.Compile(rhs, params, unknowns),
		first: expr.Compile(append(slices.Clone(rhs), slices.Concat(slopes...)...), params, unknowns),
	}
}

// form returns the multilinear form of order 2 or 3. Its inputs are the parameters, the unknowns
// and that many vectors.
func (g *graphs) form(order int) *expr.Function {
	if g.forms[order-2] == nil {
		form, inputs := g.rhs, [][]expr.Expr{g.params, g.unknowns}
		for range order {
			vector := make([]expr.Expr, len(g.unknowns))
			for i := range vector {
				vector[i] = expr.Fresh("v")
			}
			form, inputs = expr.Directional(form, g.unknowns, vector), append(inputs, vector)
		}
		g.forms[order-2] = expr.Compile(form, inputs...)
	}
	return g.forms[order-2]
}

// field is a flow, a map or an iterate of a map, as a function of the unknowns u.
type field struct {
	*graphs
	n        int // states
	discrete bool
	period   int
	values   []float64 // of every parameter; those in u take precedence
}

// iterate returns the map applied period times.
func (f field) iterate(period int) field {
	f.period = period
	return f
}

// rest is the eigenvalue of a direction that does not move: 0 for a flow, 1 for a map.
func (f field) rest() float64 {
	if f.discrete {
		return 1
	}
	return 0
}

// next returns u with its states moved by one step of the map.
func (f field) next(u []float64) []float64 {
	moved := slices.Clone(u)
	f.value.Eval(moved[:f.n], f.values, u)
	return moved
}

// orbit lists u and its images over one period.
func (f field) orbit(u []float64) [][]float64 {
	points := [][]float64{u}
	for len(points) < f.period {
		points = append(points, f.next(points[len(points)-1]))
	}
	return points
}

// once evaluates a single application and its derivatives by the unknowns.
func (f field) once(u []float64) (value []float64, derivative [][]float64) {
	out := f.first.Eval(nil, f.values, u)
	return out[:f.n], linalg.Rows(out[f.n:], f.n)
}

// linearize returns the value and its derivatives by the unknowns.
func (f field) linearize(u []float64) (value []float64, derivative [][]float64) {
	value, derivative = f.once(u)
	for range f.period - 1 {
		var step [][]float64
		value, step = f.once(slices.Concat(value, u[f.n:]))
		product := linalg.NewMatrix(f.n, len(u))
		for i, row := range product {
			copy(row[f.n:], step[i][f.n:])
			for k, entry := range step[i][:f.n] {
				floats.AddScaled(row, entry, derivative[k])
			}
		}
		derivative = product
	}
	return value, derivative
}

// residual is linearize for the equation of an equilibrium: f(x) = 0, or f(x) - x = 0 for a map.
func (f field) residual(u []float64) (value []float64, derivative [][]float64) {
	value, derivative = f.linearize(u)
	if f.discrete {
		for i := range value {
			value[i] -= u[i]
			derivative[i][i]--
		}
	}
	return value, derivative
}

// imbalance is each equation's residual for an equilibrium, beside the size of its terms.
func (f field) imbalance(u []float64) []float64 {
	if f.magnitudes == nil {
		f.magnitudes = expr.Compile(expr.Magnitudes(f.rhs), f.params, f.unknowns)
	}
	residuals := f.value.Eval(nil, f.values, u)
	for i, size := range f.magnitudes.Eval(nil, f.values, u) {
		if residuals[i] = math.Abs(residuals[i] - f.rest()*u[i]); residuals[i] != 0 {
			residuals[i] /= size
		}
	}
	return residuals
}

// jacobian is the derivative by the states.
func (f field) jacobian(u []float64) [][]float64 {
	_, derivative := f.linearize(u)
	return square(derivative)
}

func square[T any](derivative [][]T) [][]T {
	rows := make([][]T, len(derivative))
	for i, row := range derivative {
		rows[i] = row[:len(derivative)]
	}
	return rows
}

// pad extends a vector of states to one of unknowns that leaves the parameters still.
func (f field) pad(v []float64) []float64 {
	padded := make([]float64, len(f.unknowns))
	copy(padded, v)
	return padded
}

// bilinear is B(a, b), by the chain rule for an iterate.
func (f field) bilinear(u, a, b []float64) []float64 {
	a, b = f.pad(a), f.pad(b)
	ab := f.form(2).Eval(nil, f.values, u, a, b)
	for range f.period - 1 {
		_, step := f.once(u)
		u, a, b = f.next(u), carry(step, a), carry(step, b)
		ab = f.secondOrder(u, a, b, ab)
	}
	return ab
}

// trilinear is C(a, b, c), by the chain rule for an iterate.
func (f field) trilinear(u, a, b, c []float64) []float64 {
	a, b, c = f.pad(a), f.pad(b), f.pad(c)
	abc := f.form(3).Eval(nil, f.values, u, a, b, c)
	if f.period == 1 {
		return abc
	}
	second := func(v, w []float64) []float64 { return f.form(2).Eval(nil, f.values, u, f.pad(v), f.pad(w)) }
	ab, ac, bc := second(a, b), second(a, c), second(b, c)
	for range f.period - 1 {
		_, step := f.once(u)
		u, a, b, c = f.next(u), carry(step, a), carry(step, b), carry(step, c)
		abc = f.secondOrder(u, a, f.pad(bc), abc)
		floats.Add(abc, second(b, ac))
		floats.Add(abc, second(c, ab))
		floats.Add(abc, f.form(3).Eval(nil, f.values, u, a, b, c))
		ab, ac, bc = f.secondOrder(u, a, b, ab), f.secondOrder(u, a, c, ac), f.secondOrder(u, b, c, bc)
	}
	return abc
}

// secondOrder is B(a, b) + J earlier, for a single application.
func (f field) secondOrder(u, a, b, earlier []float64) []float64 {
	_, step := f.once(u)
	sum := f.form(2).Eval(nil, f.values, u, a, b)
	floats.Add(sum, carry(step, f.pad(earlier))[:f.n])
	return sum
}

// carry moves a vector of unknowns through one application.
func carry(derivative [][]float64, v []float64) []float64 {
	moved := slices.Clone(v)
	for i, row := range derivative {
		moved[i] = floats.Dot(row, v)
	}
	return moved
}

// complexForm is B or C, by the number of vectors, extended to complex vectors by linearity.
func (f field) complexForm(u []float64, vectors ...[]complex128) []complex128 {
	sum := make([]complex128, f.n)
	parts := make([][]float64, len(vectors))
	for choice := range 1 << len(vectors) {
		factor, vanishes := complex(1, 0), false
		for k, vector := range vectors {
			parts[k] = realParts(vector)
			if choice>>k&1 == 1 {
				parts[k], factor = imagParts(vector), factor*1i
			}
			vanishes = vanishes || linalg.MaxAbs(parts[k]) == 0
		}
		if vanishes {
			continue
		}
		for i, term := range f.realForm(u, parts) {
			sum[i] += factor * complex(term, 0)
		}
	}
	return sum
}

func (f field) realForm(u []float64, vectors [][]float64) []float64 {
	if len(vectors) == 2 {
		return f.bilinear(u, vectors[0], vectors[1])
	}
	return f.trilinear(u, vectors[0], vectors[1], vectors[2])
}

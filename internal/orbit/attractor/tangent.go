package attractor

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// newTangents returns symbols for that many vectors of a size.
func newTangents(count, size int) [][]expr.Expr {
	vectors := make([][]expr.Expr, count)
	for k := range vectors {
		vectors[k] = freshSymbols("v", size)
	}
	return vectors
}

func freshSymbols(name string, count int) []expr.Expr {
	symbols := make([]expr.Expr, count)
	for i := range symbols {
		symbols[i] = expr.Fresh(name)
	}
	return symbols
}

// startTangents returns orthonormal vectors in no special direction: rows of the reflection in the
// plane normal to (sqrt 2, sqrt 3, ...). Axes or (1, 1, ...) would lie in the invariant subspaces of many models.
func startTangents(count, size int) [][]float64 {
	squaredLength := float64(size*(size+3)) / 2
	vectors := make([][]float64, count)
	for k := range vectors {
		vectors[k] = make([]float64, size)
		vectors[k][k] = 1
		for i := range size {
			vectors[k][i] -= 2 * math.Sqrt(float64((k+2)*(i+2))) / squaredLength
		}
	}
	return vectors
}

func flatJacobian(m *model.Model) []expr.Expr {
	return slices.Concat(expr.Jacobian(m.RHS, m.StateSymbols())...)
}

func dot(u, v []expr.Expr) expr.Expr {
	sum := expr.Zero
	for i := range u {
		sum = expr.Add(sum, expr.Mul(u[i], v[i]))
	}
	return sum
}

func scaled(factor expr.Expr, v []expr.Expr) []expr.Expr {
	out := make([]expr.Expr, len(v))
	for i := range v {
		out[i] = expr.Mul(factor, v[i])
	}
	return out
}

// without returns u - factor*v.
func without(u []expr.Expr, factor expr.Expr, v []expr.Expr) []expr.Expr {
	out := scaled(factor, v)
	for i := range out {
		out[i] = expr.Sub(u[i], out[i])
	}
	return out
}

// orthonormalise is the modified Gram-Schmidt process. A vector that vanishes stays 0.
func orthonormalise(vectors [][]expr.Expr) (units [][]expr.Expr, lengths []expr.Expr) {
	for _, v := range vectors {
		for _, unit := range units {
			v = without(v, dot(v, unit), unit)
		}
		length := expr.Sqrt(dot(v, v))
		inverse := expr.If(expr.Lt(expr.Zero, length), expr.Div(expr.One, length), expr.Zero)
		units, lengths = append(units, scaled(inverse, v)), append(lengths, length)
	}
	return units, lengths
}

func sortDescending(values []float64) {
	slices.Sort(values)
	slices.Reverse(values)
}

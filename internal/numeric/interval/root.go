package interval

import (
	"math"
	"slices"
)

// System is n equations in n unknowns. It returns their residuals and Jacobian over a box.
type System func(x []Interval) (residuals []Interval, jacobian [][]Interval)

// Root returns a small box that holds exactly one root of the system, found from a close guess with
// no zero entry. It fails at a multiple root. The proof is Krawczyk's: with Y near the inverse
// Jacobian, c - Y f(c) + (I - Y J(X))(X - c) lies inside X.
func Root(system System, guess []float64) ([]Interval, bool) {
	centre := make([]Interval, len(guess))
	for i, value := range guess {
		centre[i] = Around(value, 0)
	}
	var inverse [][]Interval
	var step []Interval
	const newtonSteps = 8 // each doubles the digits
	for range newtonSteps {
		for i := range step {
			centre[i] = centre[i].Sub(step[i]).Mid()
		}
		residuals, jacobian := system(centre)
		if inverse = invertMidpoints(jacobian); inverse == nil {
			return nil, false
		}
		step = apply(inverse, residuals)
	}
	box, offsets := inflate(centre, step)
	_, jacobian := system(box)
	for i, row := range multiply(inverse, jacobian) {
		row[i] = row[i].Sub(Int(1))
		if !centre[i].Sub(step[i]).Sub(dot(row, offsets)).Inside(box[i]) {
			return nil, false
		}
	}
	return box, true
}

// inflate returns a box about centre some times wider than the largest relative step, and box - centre.
func inflate(centre, step []Interval) (box, offsets []Interval) {
	relative := Int(1).scaled(32 - precision)
	for i := range centre {
		relative = relative.Max(step[i].Div(centre[i]).Abs().scaled(3))
	}
	for _, c := range centre {
		wide := c.Widen(c.Mul(relative))
		box, offsets = append(box, wide), append(offsets, wide.Sub(c))
	}
	return box, offsets
}

func dot(a, b []Interval) Interval {
	sum := Int(0)
	for i := range a {
		if !a[i].IsZero() && !b[i].IsZero() {
			sum = sum.Add(a[i].Mul(b[i]))
		}
	}
	return sum
}

func apply(a [][]Interval, x []Interval) []Interval {
	out := make([]Interval, len(a))
	for i, row := range a {
		out[i] = dot(row, x)
	}
	return out
}

// multiply returns the product of two square matrices.
func multiply(a, b [][]Interval) [][]Interval {
	columns := make([][]Interval, len(b))
	for j := range columns {
		for _, row := range b {
			columns[j] = append(columns[j], row[j])
		}
	}
	out := make([][]Interval, len(a))
	for i, row := range a {
		out[i] = apply(columns, row)
	}
	return out
}

// invertMidpoints approximates an inverse by Gauss-Jordan elimination. It returns nil if a is singular.
func invertMidpoints(a [][]Interval) [][]Interval {
	n := len(a)
	rows := make([][]Interval, n)
	for i := range rows {
		rows[i] = slices.Concat(a[i], slices.Repeat([]Interval{Int(0)}, n))
		rows[i][n+i] = Int(1)
	}
	for k := range n {
		for i := k + 1; i < n; i++ {
			if math.Abs(rows[i][k].Float()) > math.Abs(rows[k][k].Float()) {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		pivot := rows[k][k]
		if pivot.Sign() == 0 {
			return nil
		}
		for j, entry := range rows[k] {
			rows[k][j] = entry.Div(pivot).Mid()
		}
		for i, row := range rows {
			if factor := row[k]; i != k && !factor.IsZero() {
				for j := range row {
					row[j] = row[j].Sub(factor.Mul(rows[k][j])).Mid()
				}
			}
		}
	}
	for i := range rows {
		rows[i] = rows[i][n:]
	}
	return rows
}

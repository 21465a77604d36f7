package algebra

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Matrix is a list of rows.
type Matrix [][]Frac

// Matrix reads a matrix of expressions at the point.
func (pt *Point) Matrix(entries [][]expr.Expr) Matrix {
	m := make(Matrix, len(entries))
	for i, row := range entries {
		for _, entry := range row {
			m[i] = append(m[i], pt.From(entry))
		}
	}
	return m
}

// Map applies a function to each entry.
func (m Matrix) Map(apply func(i, j int, entry Frac) Frac) Matrix {
	out := make(Matrix, len(m))
	for i, row := range m {
		for j, entry := range row {
			out[i] = append(out[i], apply(i, j, entry))
		}
	}
	return out
}

// Transpose turns a square matrix over.
func (m Matrix) Transpose() Matrix { return m.Map(func(i, j int, _ Frac) Frac { return m[j][i] }) }

// Shift returns x I - m.
func (m Matrix) Shift(x Frac) Matrix {
	return m.Map(func(i, j int, entry Frac) Frac {
		if i == j {
			return x.Sub(entry)
		}
		return entry.Neg()
	})
}

// Select keeps the rows and the columns with the given indices.
func (m Matrix) Select(indices []int) Matrix {
	out := make(Matrix, len(indices))
	for k, i := range indices {
		for _, j := range indices {
			out[k] = append(out[k], m[i][j])
		}
	}
	return out
}

// Exprs writes each entry.
func (m Matrix) Exprs() [][]expr.Expr {
	out := make([][]expr.Expr, len(m))
	for i, row := range m {
		out[i] = Exprs(row)
	}
	return out
}

// Exprs writes each fraction.
func Exprs(fracs []Frac) []expr.Expr {
	out := make([]expr.Expr, len(fracs))
	for i, f := range fracs {
		out[i] = f.Expr()
	}
	return out
}

// Blocks lists the index sets of the diagonal blocks in the block-triangular form of a square matrix.
// Its eigenvalues are those of the blocks.
func (m Matrix) Blocks() [][]int {
	reaches := make([][]bool, len(m))
	for i, row := range m {
		for j, entry := range row {
			reaches[i] = append(reaches[i], i == j || !entry.IsZero())
		}
	}
	for via := range m {
		for i := range m {
			for j := 0; reaches[i][via] && j < len(m); j++ {
				reaches[i][j] = reaches[i][j] || reaches[via][j]
			}
		}
	}
	var blocks [][]int
	for i := range m {
		k := slices.IndexFunc(blocks, func(block []int) bool { return reaches[i][block[0]] && reaches[block[0]][i] })
		if k < 0 {
			k, blocks = len(blocks), append(blocks, nil)
		}
		blocks[k] = append(blocks[k], i)
	}
	return blocks
}

// Det is the determinant of a square matrix with at least one row. It expands by minors, which divides
// nothing and is quick for sparse matrices.
func (m Matrix) Det() Frac {
	det := m[0][0].ring.Int(1)
	for _, block := range m.Blocks() {
		det = det.Mul(m.Select(block).minor(len(block)-1, make([]byte, len(block)), map[string]Frac{}))
	}
	return det
}

// minor is the determinant of the rows up to last and the columns that are not marked as used.
func (m Matrix) minor(last int, used []byte, known map[string]Frac) Frac {
	r := m[0][0].ring
	if last < 0 {
		return r.Int(1)
	}
	if det, ok := known[string(used)]; ok {
		return det
	}
	r.Spend(len(used))
	var terms []Frac
	sign := 1
	for j := len(used) - 1; j >= 0; j-- {
		if used[j] != 0 {
			continue
		}
		if !m[last][j].IsZero() {
			used[j] = 1
			terms = append(terms, m.minor(last-1, used, known).Mul(m[last][j]).Mul(r.Int(sign)))
			used[j] = 0
		}
		sign = -sign
	}
	det := r.Sum(terms...)
	known[string(used)] = det
	return det
}

// Solve returns x with m x = b for each of the given vectors b. ok is false if m is singular.
func (m Matrix) Solve(vectors ...[]Frac) (solutions [][]Frac, ok bool) {
	rows := m.Map(func(_, _ int, entry Frac) Frac { return entry })
	for i := range rows {
		for _, b := range vectors {
			rows[i] = append(rows[i], b[i])
		}
	}
	pivots := rows.triangulate(len(m))
	if len(pivots) < len(m) {
		return nil, false
	}
	for k := range vectors {
		x := make([]Frac, len(m)+len(vectors))
		x[len(m)+k] = m[0][0].ring.Int(-1)
		rows.backSubstitute(pivots, x)
		solutions = append(solutions, x[:len(m)])
	}
	return solutions, true
}

// NullVector returns the x with m x = 0 and x[unit] = 1. It takes on trust that m is singular, so it
// also serves where that is so only at a critical point. ok is false if x is not unique.
func (m Matrix) NullVector(unit int) (x []Frac, ok bool) {
	r := m[0][0].ring
	var rows Matrix
	for i, row := range m {
		if i != unit {
			rows = append(rows, append(slices.Delete(slices.Clone(row), unit, unit+1), row[unit].Neg()))
		}
	}
	pivots := rows.triangulate(len(rows))
	if len(pivots) < len(rows) {
		return nil, false
	}
	x = make([]Frac, len(m))
	x[len(rows)] = r.Int(-1)
	rows.backSubstitute(pivots, x)
	return slices.Insert(x[:len(rows)], unit, r.Int(1)), true
}

type pivot struct{ row, column int }

// triangulate eliminates in place, with pivots from the first columns. Markowitz's rule picks the one
// that fills in least.
func (m Matrix) triangulate(columns int) []pivot {
	var pivots []pivot
	done := make([]bool, len(m))
	for {
		p, ok := m.bestPivot(columns, done)
		if !ok {
			return pivots
		}
		pivots, done[p.row] = append(pivots, p), true
		for i, row := range m {
			if done[i] || row[p.column].IsZero() {
				continue
			}
			ratio := row[p.column].Div(m[p.row][p.column])
			for j, entry := range m[p.row] {
				row[j] = row[j].Sub(ratio.Mul(entry))
			}
		}
	}
}

func (m Matrix) bestPivot(columns int, done []bool) (best pivot, ok bool) {
	inRow, inColumn := make([]int, len(m)), make([]int, columns)
	var entries []pivot
	for i, row := range m {
		for j := 0; !done[i] && j < columns; j++ {
			if !row[j].IsZero() {
				inRow[i]++
				inColumn[j]++
				entries = append(entries, pivot{i, j})
			}
		}
	}
	bestScore := 0
	for _, p := range entries {
		entry := m[p.row][p.column]
		entry.ring.Spend(1)
		score := 100*(inRow[p.row]-1)*(inColumn[p.column]-1) + entry.Size()
		if p.row != p.column {
			score += 20
		}
		if !ok || score < bestScore {
			best, bestScore, ok = p, score, true
		}
	}
	return best, ok
}

// backSubstitute fills in the pivots' entries of x so that each row sends x to zero. Unset entries are 0.
func (m Matrix) backSubstitute(pivots []pivot, x []Frac) {
	for _, p := range slices.Backward(pivots) {
		row := m[p.row]
		var terms []Frac
		for j, entry := range row {
			if x[j].Valid() {
				terms = append(terms, entry.Mul(x[j]).Neg())
			}
		}
		x[p.column] = row[p.column].ring.Sum(terms...).Div(row[p.column])
	}
}

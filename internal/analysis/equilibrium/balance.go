package equilibrium

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// balances is a model's equations as terms that each keep one sign, as far as their form shows.
type balances struct {
	outputs []expr.Expr // the terms, then their derivatives that are not zero
	owner   []int       // the equation of each term
	slopes  []slope     // what each derivative is of
	// fickle tells that some term may change its sign, or underflow, as the states vary.
	fickle bool
}

type slope struct{ term, state int }

func newBalances(m *model.Model) *balances {
	b, x := &balances{}, m.StateSymbols()
	holdsState, mixed := expr.Holds(x...), map[expr.Expr]bool{}
	changes := m.Change()
	for _, e := range expr.Nodes(changes...) {
		mixed[e] = holdsState(e) && (e.Op() == expr.OpSub || mixed[e.Arg(0)] || (e.Op() != expr.OpDiv && mixed[e.Arg(1)]))
	}
	for i, change := range changes {
		terms, ok := model.Expand(change, func(e expr.Expr) bool { return mixed[e] })
		if !ok {
			terms = change.Terms()
		}
		b.outputs, b.owner = append(b.outputs, terms...), append(b.owner, slices.Repeat([]int{i}, len(terms))...)
	}
	terms := slices.Clone(b.outputs)
	b.fickle = mayChangeSign(terms, holdsState)
	for j := range x {
		for k, derivative := range expr.Directional(terms, x[j:j+1], []expr.Expr{expr.One}) {
			if derivative != expr.Zero {
				b.outputs, b.slopes = append(b.outputs, derivative), append(b.slopes, slope{k, j})
			}
		}
	}
	return b
}

func mayChangeSign(terms []expr.Expr, holdsState func(expr.Expr) bool) bool {
	fickle := map[expr.Expr]bool{}
	for _, e := range expr.Nodes(terms...) {
		switch e.Op() {
		case expr.OpSymbol:
		case expr.OpNeg, expr.OpSqrt, expr.OpPow:
			fickle[e] = fickle[e.Arg(0)]
		case expr.OpAdd, expr.OpMul, expr.OpDiv:
			fickle[e] = fickle[e.Arg(0)] || fickle[e.Arg(1)]
		default:
			fickle[e] = holdsState(e)
		}
	}
	return slices.ContainsFunc(terms, func(term expr.Expr) bool { return fickle[term] })
}

// logSystem is g = log(gains/losses) on a face, with its Jacobian in the logarithms of the states.
type logSystem struct {
	*search
	face          face
	place         []int // of each state in the face, or -1
	gains, losses []float64
	g             []float64
	matrix        [][]float64
	// lopsided tells that at the last start some state had only gains or only losses.
	lopsided bool
}

func (s *search) newLogSystem(f face) *logSystem {
	l := &logSystem{
		search: s, face: f, place: slices.Repeat([]int{-1}, s.n), gains: make([]float64, s.n), losses: make([]float64, s.n),
		g: make([]float64, len(f)), matrix: linalg.NewMatrix(len(f), len(f)),
	}
	for k, i := range f {
		l.place[i] = k
	}
	return l
}

// evaluate fills g and the matrix at x, and returns the norm of g. It is not finite where a state
// cannot balance.
func (l *logSystem) evaluate(x []float64) float64 {
	b, out := l.balances(), l.terms.eval(l.params, x)
	clear(l.gains)
	clear(l.losses)
	for k, i := range b.owner {
		if out[k] > 0 {
			l.gains[i] += out[k]
		} else {
			l.losses[i] -= out[k]
		}
	}
	norm := 0.0
	for k, i := range l.face {
		clear(l.matrix[k])
		if l.g[k] = 0; l.gains[i] != l.losses[i] {
			l.g[k] = math.Log(l.gains[i] / l.losses[i])
		}
		norm += l.g[k] * l.g[k]
	}
	for k, d := range b.slopes {
		i := b.owner[d.term]
		row, column, side := l.place[i], l.place[d.state], l.losses[i]
		if out[d.term] > 0 {
			side = l.gains[i]
		}
		if row >= 0 && column >= 0 && side > 0 {
			l.matrix[row][column] += out[len(b.owner)+k] * x[d.state] / side
		}
	}
	return math.Sqrt(norm)
}

// singular is the size below which a singular value of the matrix, whose entries are of order 1, is zero.
const singular = 1e-13

// direction returns the Newton step; where the matrix is singular, the shortest step of least squares.
func (s *search) direction(matrix [][]float64, g []float64) []float64 {
	step := slices.Clone(g)
	regular := s.lu.Factor(matrix) == nil
	if regular {
		s.lu.Solve(step)
	}
	if !regular || !(linalg.MaxAbs(step) <= linalg.MaxAbs(g)/singular) {
		pseudo, err := linalg.Decompose(matrix, singular)
		if err != nil {
			return nil
		}
		step = pseudo.Solve(g)
	}
	for k := range step {
		step[k] = -step[k]
	}
	return step
}

// solve moves a positive x to a root inside the face, if the damped Newton method reaches one.
func (l *logSystem) solve(x []float64) bool {
	const (
		longest  = 4   // a step changes no state by more than e^4
		runaway  = 1e7 // a step this long is after a root at zero or infinity
		balanced = 1e-12
	)
	norm, trial, stalled := l.evaluate(x), slices.Clone(x), 0
	l.lopsided = math.IsInf(norm, 0)
	for range 80 {
		if norm == 0 || !linalg.Finite([]float64{norm}) {
			break
		}
		step := l.direction(l.matrix, l.g)
		length := linalg.MaxAbs(step)
		if length == 0 || (slices.Min(step) < -runaway && norm > balanced) {
			break
		}
		next, scale := math.NaN(), min(1, longest/length)
		for try := 0; try < 5 && !(next < norm); try, scale = try+1, scale/4 {
			for k, i := range l.face {
				trial[i] = x[i] + x[i]*math.Expm1(scale*step[k])
			}
			if next = l.evaluate(trial); norm < balanced {
				break
			}
		}
		if next > 0.95*norm && length < longest*4 {
			stalled++
		}
		if !(next < norm) || stalled > 8 {
			break
		}
		norm = next
		copy(x, trial)
	}
	return norm < balanced
}

package claim

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Whatever the prover accepts must hold on a grid that is exact in floating point, and that holds the
// ends of the ranges and many ties.
func TestProofsOfRandomStatementsHoldOnAGrid(t *testing.T) {
	variables := []variable{
		{symbol: expr.Symbol("p"), admissible: model.Range{Hi: math.Inf(1), OpenLo: true}},
		{symbol: expr.Symbol("x"), admissible: model.Range{Hi: math.Inf(1)}},
		{symbol: expr.Symbol("u"), admissible: model.Range{Hi: 1}},
		{symbol: expr.Symbol("r"), admissible: model.Range{Lo: math.Inf(-1), Hi: math.Inf(1)}},
	}
	grids := [][]float64{{0.25, 0.5, 1, 2, 8}, {0, 0.5, 1, 2, 4}, {0, 0.5, 1}, {-2, -1, 0, 1, 2}}
	symbols := (&statement{variables: variables}).symbols()
	random := rand.New(rand.NewPCG(7, 7))
	var term func(depth int) expr.Expr
	term = func(depth int) expr.Expr {
		if choice := random.IntN(6); depth == 0 && choice < 4 {
			return symbols[choice]
		} else if depth == 0 {
			return expr.Int(choice - 3)
		}
		ops := []expr.Op{expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpMul, expr.OpDiv, expr.OpMax}
		return expr.Apply(ops[random.IntN(len(ops))], term(depth-1), term(0))
	}
	comparison := func() expr.Expr {
		return expr.Apply(expr.OpLt+expr.Op(random.IntN(6)), term(random.IntN(2)), term(random.IntN(2)))
	}
	proofs := 0
	for range 300 {
		premise, conclusion := expr.All(comparison(), comparison()), comparison()
		proved := false
		withProver(t.Context(), 20_000, variables, func(p *prover) { proved = p.proves(premise, conclusion) })
		if !proved {
			continue
		}
		proofs++
		outputs := append([]expr.Expr{premise, conclusion}, expr.Nodes(premise, conclusion)...)
		f := expr.Compile(outputs, symbols)
		for i := range 5 * 5 * 3 * 5 {
			point := []float64{grids[0][i%5], grids[1][i/5%5], grids[2][i/25%3], grids[3][i/75]}
			if v := f.Eval(nil, point); v[0] == 1 && v[1] == 0 && linalg.Finite(v) {
				t.Fatalf("proved: if %v then %v; false at p, x, u, r = %v", premise, conclusion, point)
			}
		}
	}
	if proofs < 40 {
		t.Errorf("only %d statements were proved", proofs)
	}
}

package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

func symbols(prefix string, count int) []expr.Expr {
	list := make([]expr.Expr, count)
	for i := range list {
		list[i] = expr.Symbol(fmt.Sprint(prefix, i))
	}
	return list
}

var (
	arithmeticOps = []expr.Op{expr.OpAdd, expr.OpSub, expr.OpMul, expr.OpDiv, expr.OpNeg, expr.OpAdd, expr.OpMul}
	intrinsicList = []func(expr.Expr) expr.Expr{
		Rounded, Exponent, Normaliser, func(x expr.Expr) expr.Expr { return RoughPow(x, -0.2) },
	}
)

// randomSystem draws a graph in which the given share of nodes is not plain arithmetic.
func randomSystem(random *rand.Rand, size int, functionShare float64) System {
	s := System{Params: symbols("p", random.IntN(5)), States: symbols("x", 1+random.IntN(2+size/3))}
	pool := slices.Concat(s.Params, s.States, []expr.Expr{expr.Num(0.3), expr.Int(2), expr.Int(-3)})
	pick := func() expr.Expr { return pool[random.IntN(len(pool))] }
	for range size {
		op := arithmeticOps[random.IntN(len(arithmeticOps))]
		if random.Float64() < functionShare {
			op = expr.OpNeg + expr.Op(random.IntN(int(expr.OpIf-expr.OpNeg)+1))
		}
		e := expr.Apply(op, []expr.Expr{pick(), pick(), pick()}[:op.Arity()]...)
		if random.Float64() < functionShare/8 {
			e = intrinsicList[random.IntN(len(intrinsicList))](pick())
		}
		if random.Float64() < functionShare/4 {
			e = expr.If(expr.Lt(pick(), pick()), e, pick())
		}
		pool = append(pool, e)
	}
	for range s.States {
		s.Next, s.Outputs = append(s.Next, pick()), append(s.Outputs, pick())
	}
	s.Regroup = random.IntN(2) == 0
	return s
}

// randomColumns draws the parameters and states of some lanes, a few of them extreme.
func randomColumns(random *rand.Rand, s System, lanes int) [][]float64 {
	extremes := append([]float64{5e-324, -1e-310, math.MaxFloat64}, edgeValues...)
	columns := make([][]float64, len(s.Params)+len(s.States))
	for i := range columns {
		for range lanes {
			x := 2 * random.NormFloat64()
			if random.IntN(12) == 0 {
				x = extremes[random.IntN(len(extremes))]
			}
			columns[i] = append(columns[i], x)
		}
	}
	return columns
}

// trajectory lists all columns of a batch after each of a few runs.
func trajectory(b *Batch, columns [][]float64) []float64 {
	for slot, column := range columns {
		copy(b.column(slot), column)
	}
	var all []float64
	for _, steps := range []int{0, 1, 3} {
		b.Run(steps)
		b.Eval()
		all = append(all, b.columns...)
	}
	return all
}

func TestBackEndsGiveTheSameBits(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 2))
		s := randomSystem(random, 1+random.IntN(120), random.Float64()*random.Float64())
		lanes := 1 + random.IntN(150)
		columns := randomColumns(random, s, lanes)
		portable := Compile(s, Portable)
		want := trajectory(portable.NewBatch(lanes), columns)
		for _, backend := range Available() {
			p := Compile(s, backend)
			batches := []*Batch{p.NewBatch(lanes)}
			if set, emits := vectorSets[backend]; emits {
				set.registers = 4 // the fewest that work: nearly everything spills
				cramped, err := p.emitted(set, 3*set.lanes)
				if err != nil {
					t.Fatal(err)
				}
				batches = append(batches, p.newBatch(cramped, lanes))
			}
			for _, b := range batches {
				if !slices.EqualFunc(trajectory(b, columns), want, sameBits) {
					t.Fatalf("seed %d: %s differs from the portable back end", seed, backend)
				}
			}
		}
	}
}

func TestALaneIgnoresItsNeighboursAndPosition(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 3))
		s := randomSystem(random, 40, 0.3)
		const lanes = 45
		columns := randomColumns(random, s, lanes)
		p := Compile(s, Auto)
		together := trajectory(p.NewBatch(lanes), columns)
		lane := random.IntN(lanes)
		for i := range columns {
			columns[i] = columns[i][lane:]
		}
		for i, alone := range trajectory(p.NewBatch(1), columns) {
			if !sameBits(alone, together[i*lanes+lane]) {
				t.Fatalf("seed %d: lane %d differs when it runs alone", seed, lane)
			}
		}
	}
}

func TestArithmeticFollowsTheGraph(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 4))
		s := randomSystem(random, 1+random.IntN(40), 0)
		b := Compile(s, Auto).NewBatch(1)
		point := make([]float64, len(s.Params)+len(s.States))
		for slot := range point {
			point[slot] = 0.5 + random.Float64()
			b.column(slot)[0] = point[slot]
		}
		b.Run(1)
		wants := expr.Compile(s.Next, s.Params, s.States).Eval(nil, point)
		sizes := expr.Compile(expr.Magnitudes(s.Next), s.Params, s.States).Eval(nil, point)
		for i, want := range wants {
			got := b.State(i)[0]
			// Regrouping may move a result by roundings of its largest term, and a division by zero anywhere.
			near := s.Regroup && (math.Abs(got-want) <= 1e-11*sizes[i] || math.IsNaN(want-want) || math.IsNaN(sizes[i]))
			if !sameBits(got, want) && !near {
				t.Fatalf("seed %d, regroup %v: %v = %v, want %v", seed, s.Regroup, s.Next[i], got, want)
			}
		}
	}
}

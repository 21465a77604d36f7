package kernel

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
)

func list(items ...expr.Expr) []expr.Expr { return items }

func onEachBackEnd(t *testing.T, test func(*testing.T, Backend)) {
	for _, backend := range Available() {
		t.Run(string(backend), func(t *testing.T) { test(t, backend) })
	}
}

func TestEveryBackEndOfTheProcessorPassesItsSelfCheck(t *testing.T) {
	for _, b := range []Backend{AVX2, AVX512} {
		if err := b.usable(); processorHas(b) != (err == nil) {
			t.Errorf("%s: the processor has it: %v; self-check: %v", b, processorHas(b), err)
		}
	}
}

func TestStatesChangeAllAtOnce(t *testing.T) {
	onEachBackEnd(t, func(t *testing.T, backend Backend) {
		b := Compile(System{States: list(symX, symY), Next: list(symY, expr.Add(symX, symY))}, backend).NewBatch(3)
		Fill(b.State(1), 1)
		b.Run(50)
		if got := b.State(0)[2]; got != 12586269025 {
			t.Errorf("the 50th Fibonacci number = %v", got)
		}
	})
}

func TestLongRunsTakeEveryStep(t *testing.T) {
	b := Compile(System{States: list(symX), Next: list(expr.Add(symX, expr.One))}, Auto).NewBatch(100)
	b.SetLanes(1)
	b.Run(3*callBudget + 1)
	if got := b.State(0)[0]; got != 3*callBudget+1 {
		t.Errorf("counted %v steps", got)
	}
}

func TestParameterWorkIsHoistedAndFollowsChanges(t *testing.T) {
	onEachBackEnd(t, func(t *testing.T, backend Backend) {
		next := expr.Mul(symX, expr.Apply(expr.OpGamma, symY))
		p := Compile(System{Params: list(symY), States: list(symX), Next: list(next)}, backend)
		if p.Cost() != 2 {
			t.Errorf("a step has %d primitives, want a product and a store", p.Cost())
		}
		b := p.NewBatch(200)
		Fill(b.State(0), 1)
		param := b.Param(0)
		Fill(param, 3)
		b.SetLanes(5)
		b.Run(1)
		b.SetLanes(200)
		b.Run(1)
		param[199] = 5
		b.Run(1)
		if got := b.State(0); got[0] != 8 || got[5] != 4 || got[199] != 48 {
			t.Errorf("got %v, %v, %v; want 8, 4, 48", got[0], got[5], got[199])
		}
	})
}

func TestRunStopsWhenAllLanesAreDone(t *testing.T) {
	onEachBackEnd(t, func(t *testing.T, backend Backend) {
		done := expr.Le(symY, symX)
		s := System{Params: list(symY), States: list(symX), Next: list(expr.If(done, symX, expr.Add(symX, expr.One))), Done: done}
		b := Compile(s, backend).NewBatch(141)
		for lane := range b.Lanes() {
			b.Param(0)[lane] = float64(lane)
		}
		if b.Run(100) {
			t.Error("done after 100 steps of 140")
		}
		if !b.Run(math.MaxInt) || !slices.Equal(b.State(0), b.Param(0)) {
			t.Errorf("the lanes stopped at %v", b.State(0))
		}
	})
}

func TestRegroupingKeepsWholeQuotientsWhole(t *testing.T) {
	week := expr.Apply(expr.OpFloor, expr.Div(symX, symY))
	b := Compile(System{Params: list(symY), States: list(symX), Outputs: list(week), Regroup: true}, Auto).NewBatch(1)
	b.State(0)[0], b.Param(0)[0] = 49, 49 // 49*(1/49) is below 1
	if b.Eval(); b.Output(0)[0] != 1 {
		t.Errorf("floor(49/49) = %v", b.Output(0)[0])
	}
}

func TestSubnormalsStayUntilFlushed(t *testing.T) {
	b := Compile(System{States: list(symX), Next: list(expr.Mul(symX, expr.Num(0.9)))}, Auto).NewBatch(2)
	copy(b.State(0), []float64{1e-300, 1e300})
	b.Run(1000)
	before := slices.Clone(b.State(0))
	b.FlushSubnormals()
	if before[0] == 0 || b.State(0)[0] != 0 || b.State(0)[1] != before[1] {
		t.Errorf("%v became %v", before, b.State(0))
	}
}

func TestIntrinsics(t *testing.T) {
	xs := []float64{1, -3, 0.3, 1e-110, 1e200, 0x1p-1022}
	for i, x := range xs {
		_, exponent := math.Frexp(x)
		if got := evaluate(Exponent(symX), Auto, xs, nil)[i]; got != float64(exponent-1) {
			t.Errorf("Exponent(%v) = %v", x, got)
		}
		if got := evaluate(Normaliser(symX), Auto, xs, nil)[i]; got != math.Ldexp(1, 1-exponent) {
			t.Errorf("Normaliser(%v) = %v", x, got)
		}
	}
	xs = series(2000, func(i int) float64 { return math.Exp(float64(i-1000) / 37) })
	for i, got := range evaluate(RoughPow(symX, -0.2), Auto, xs, nil) {
		if want := math.Pow(xs[i], -0.2); math.Abs(got/want-1) > 0.012 {
			t.Fatalf("RoughPow(%v, -0.2) = %v, want %v", xs[i], got, want)
		}
	}
}

func TestFallbacks(t *testing.T) {
	if AVX2.usable() != nil {
		t.Skip("no emitted code runs here")
	}
	defer func() { mapCode = mapExecutable }()

	mapCode = func([]byte) ([]byte, error) { return nil, errors.New("permission denied") }
	if got := evaluate(expr.Add(symX, symY), AVX2, []float64{2}, []float64{3})[0]; got != 5 {
		t.Errorf("without executable memory, 2 + 3 = %v", got)
	}
	if err := selfCheck(AVX2); err == nil || !strings.Contains(err.Error(), "permission denied") {
		t.Errorf("self-check without executable memory: %v", err)
	}

	mapCode = mapExecutable
	binaryOpcodes[opMin], binaryOpcodes[opMax] = binaryOpcodes[opMax], binaryOpcodes[opMin]
	err := selfCheck(AVX2)
	binaryOpcodes[opMin], binaryOpcodes[opMax] = binaryOpcodes[opMax], binaryOpcodes[opMin]
	if err == nil {
		t.Error("the self-check passes code that swaps min and max")
	}
}

func TestParseBackend(t *testing.T) {
	if b, err := ParseBackend("Auto"); err != nil || b != Available()[0] {
		t.Errorf("auto is %v, %v", b, err)
	}
	if _, err := ParseBackend("gpu"); !errors.Is(err, fault.ErrInput) {
		t.Errorf("gpu: %v", err)
	}
}

func TestParallelCoversEachCellOnce(t *testing.T) {
	visits, reported := make([]atomic.Int32, 1001), 0
	options := Options{Threads: 3, Progress: func(done, _ int) { reported = done }}
	err := Parallel(t.Context(), len(visits), 64, options, func() Worker {
		return func(_ context.Context, lo, hi int) error {
			for i := lo; i < hi; i++ {
				visits[i].Add(1)
			}
			return nil
		}
	})
	if err != nil || reported != len(visits) {
		t.Fatalf("error %v, %d cells reported", err, reported)
	}
	for i := range visits {
		if visits[i].Load() != 1 {
			t.Fatalf("cell %d was visited %d times", i, visits[i].Load())
		}
	}
}

func TestParallelStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Parallel(ctx, math.MaxInt32, 1, Options{}, func() Worker {
		return func(context.Context, int, int) error { cancel(); return nil }
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

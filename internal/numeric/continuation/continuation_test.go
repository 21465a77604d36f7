package continuation

import (
	"context"
	"errors"
	"math"
	"testing"
)

// plane is a curve g(x, y) = 0, with a scale for each axis.
type plane struct {
	g     func(x, y float64) (value, dx, dy float64)
	units [2]float64
}

func (p plane) Eval(u, residual, jacobian []float64) {
	residual[0], jacobian[0], jacobian[1] = p.g(u[0], u[1])
}
func (p plane) Scale(_, scale []float64) { copy(scale, p.units[:]) }
func (plane) Anchor([]float64)           {}

func acceptAll(_, _ Point) (Point, Verdict) { return Point{}, Accept }

func follow(t *testing.T, p plane, x, y float64, judge Judge) (*Follower, Path, error) {
	t.Helper()
	follower := NewFollower(p, 2)
	start, ok := follower.Pin([]float64{x, y}, 0)
	if !ok {
		t.Fatal("no starting point")
	}
	path, err := follower.Follow(t.Context(), start, judge)
	return follower, path, err
}

func TestEllipseClosesWhateverItsUnits(t *testing.T) {
	const a, b = 1e-9, 5e7
	ellipse := plane{func(x, y float64) (float64, float64, float64) {
		return x*x/a/a + y*y/b/b - 1, 2 * x / a / a, 2 * y / b / b
	}, [2]float64{a, b}}
	follower, path, err := follow(t, ellipse, 0, 0.9*b, acceptAll)
	if !errors.Is(err, ErrClosed) {
		t.Fatalf("ended with %v", err)
	}
	turns := 0
	for i := 1; i < len(path); i++ {
		if turn, ok := follower.Locate(path[i-1], path[i], func(p Point) float64 { return p.Tangent[0] }); ok {
			turns++
			if math.Abs(math.Abs(turn.U[0])/a-1) > 1e-13 {
				t.Errorf("turns at %v", turn.U)
			}
		}
	}
	if turns != 2 {
		t.Errorf("%d turning points", turns)
	}
	if !follower.Contains(path, []float64{0.6 * a, -0.8 * b}) || follower.Contains(path[:10], []float64{0.6 * a, -0.8 * b}) {
		t.Error("Contains is wrong about (0.6, -0.8)")
	}
}

func TestTurnsAnAcuteCorner(t *testing.T) {
	wedge := plane{func(x, y float64) (float64, float64, float64) {
		return x + 5*math.Abs(y), 1, math.Copysign(5, y)
	}, [2]float64{1, 1}}
	_, path, err := follow(t, wedge, -1, 0.2, func(_, to Point) (Point, Verdict) {
		if to.U[1] < -0.1 {
			return to, Finish
		}
		return to, Accept
	})
	if err != nil {
		t.Fatalf("%v at %v", err, path[len(path)-1].U)
	}
}

func TestOrientationChangesAtABranchPoint(t *testing.T) {
	cross := plane{func(x, y float64) (float64, float64, float64) { return y * (y - x), -y, 2*y - x }, [2]float64{1, 1}}
	_, path, _ := follow(t, cross, -0.503, -0.5, func(_, to Point) (Point, Verdict) {
		if to.U[0] > 0.5 {
			return to, Finish
		}
		return to, Accept
	})
	first, last := path[0], path[len(path)-1]
	if first.Orientation == last.Orientation || last.U[1] < 0.5 {
		t.Errorf("from %+v to %+v", first, last)
	}
}

func TestReturnsThePathUpToAFailure(t *testing.T) {
	cliff := plane{func(x, y float64) (float64, float64, float64) { return y + 0*math.Sqrt(1-x), 0, 1 }, [2]float64{1, 1}}
	follower, path, err := follow(t, cliff, 0, 0, acceptAll)
	if end := path[len(path)-1].U[0]; !errors.Is(err, ErrStalled) || math.Abs(end-1) > 1e-6 {
		t.Errorf("ended at %v with %v", end, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := follower.Follow(ctx, path[0], acceptAll); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, yet %v", err)
	}
}

func TestRootAndDip(t *testing.T) {
	calls := 0
	cube := func(x float64) float64 { calls++; return x*x*x - 2 }
	if got := Root(cube, 0, 5, -2, 123, 0); math.Abs(got-math.Cbrt(2)) > 1e-15 || calls > 15 {
		t.Errorf("root %v after %d calls", got, calls)
	}
	if !math.IsNaN(Root(cube, 2, 5, 6, 123, 0)) {
		t.Error("a root without a change of sign")
	}
	if x, fx := Dip(func(x float64) float64 { return (x-0.7)*(x-0.7) - 1e-10 }, 0, 2); fx >= 0 {
		t.Errorf("missed the dip: f(%v) = %v", x, fx)
	}
}

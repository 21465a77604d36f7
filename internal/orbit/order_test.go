package orbit

import (
	"math"
	"testing"
)

// The solution of this equation is 1/(2 - sin t).
const forcedRiccati = "state x = 0.5; x' = x^2*cos(t)"

func riccatiError(t, x float64) float64 { return math.Abs(x - 1/(2-math.Sin(t))) }

// fixedSteps returns the greatest error over equal steps to the end, and that of the dense output
// in the middle of the last one.
func fixedSteps(t *testing.T, implicit bool, end float64, steps int) (greatest, within float64) {
	s := newSolver(t, parse(t, forcedRiccati), Query{}, Options{})
	w, r := newWorker(s), s.newTrack()
	r.To = end
	if err := w.begin(r); err != nil {
		t.Fatal(err)
	}
	r.implicit = implicit
	step, h := &w.trial, end/float64(steps)
	for range steps {
		w.refresh(r)
		step.t, step.h, step.end, step.hasDense = r.t, h, r.t+h, false
		w.attempt(r)
		within = riccatiError(r.t+h/2, w.stateAt(r, r.t+h/2)[0])
		r.t, r.x[0], r.stale = step.end, step.y[0], true
		greatest = max(greatest, riccatiError(r.t, r.x[0]))
	}
	return greatest, within
}

func checkOrder(t *testing.T, what string, coarse, fine, want float64) {
	t.Helper()
	if order := math.Log2(coarse / fine); !(math.Abs(order-want) < 0.25) {
		t.Errorf("%s has order %.2f, want %g", what, order, want)
	}
}

func TestOrdersOfConvergence(t *testing.T) {
	for _, method := range []struct {
		name         string
		implicit     bool
		order, dense float64
	}{{"Dormand-Prince", false, 5, 4}, {"RODAS", true, 4, 3}} {
		coarse, _ := fixedSteps(t, method.implicit, 2, 64)
		fine, _ := fixedSteps(t, method.implicit, 2, 128)
		checkOrder(t, method.name, coarse, fine, method.order)

		_, coarse = fixedSteps(t, method.implicit, 0.04, 1)
		_, fine = fixedSteps(t, method.implicit, 0.02, 1)
		checkOrder(t, "the local error of the dense output of "+method.name, coarse, fine, method.dense+1)
	}
}

func TestOrderOfFractionalAdams(t *testing.T) {
	s := newSolver(t, parse(t, "state y = 1; y' = -y; derivative caputo(alpha = 0.5)"), Query{}, Options{})
	w, r := newWorker(s), s.newTrack()
	r.end = 1
	errorWith := func(steps int) float64 {
		m, err := w.adams(t.Context(), r, list(1), 0.5, steps)
		if err != nil {
			t.Fatal(err)
		}
		return math.Abs(m.x[steps][0] - halfOrderDecay(1))
	}
	checkOrder(t, "the fractional Adams method", errorWith(1000), errorWith(2000), 1.5)
}

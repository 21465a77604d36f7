package orbit

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/kernel"
)

// The runs differ in all that lanes could trip over: length, events, stiffness and failure.
func TestOrbitsDependOnTheirRunAlone(t *testing.T) {
	m := parse(t, `param b = 0.5; param s = 1; param q = 0; state S = 0.99; state E = 0; state I = 0.01
		S' = -b*S*I + q*S^2; E' = b*S*I - s*E; I' = s*E - 0.1*I; when I > 0.3: S = S/2`)
	const count = 200
	results := func(options kernel.Options, reversed bool) []string {
		out := make([]string, count)
		cell := func(i int) int {
			if reversed {
				return count - 1 - i
			}
			return i
		}
		s := newSolver(t, m, Query{Values: m.StateSymbols(), Peaks: graphs(t, m, "I")}, Options{Options: options})
		err := s.Many(t.Context(), count, func(i int, r *Run) {
			i = cell(i)
			r.Params[0], r.Times = 0.2+float64(i)/count, list(10, 50+float64(i%7))
			switch i % 50 {
			case 3:
				r.Params[1] = 1e6
			case 4:
				r.Params[2] = 5
			case 5:
				r.Starts[2] = math.Inf(1)
			}
		}, func(i int, o *Orbit) {
			if i = cell(i); o.Stiff != (i%50 == 3) && !o.Status.Failed() || o.Status.Failed() != (i%50 == 4 || i%50 == 5) {
				t.Errorf("run %d: %v, stiff %v", i, o.Status, o.Stiff)
			}
			out[i] = fmt.Sprint(*o)
		})
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	want := results(kernel.Options{Threads: 1, Backend: kernel.Portable}, false)
	for _, backend := range kernel.Available() {
		if !slices.Equal(results(kernel.Options{Threads: 3, Backend: backend}, true), want) {
			t.Errorf("%s differs in another order, on three threads", backend)
		}
	}
}

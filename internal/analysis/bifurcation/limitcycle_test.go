package bifurcation

import (
	"math"
	"slices"
	"testing"
)

func limitCycles(t *testing.T, d *Diagram) Branch {
	t.Helper()
	cycles := slices.DeleteFunc(slices.Clone(d.Branches), func(b Branch) bool { return !b.LimitCycle })
	if len(cycles) != 1 {
		t.Fatalf("%d branches of limit cycles", len(cycles))
	}
	return cycles[0]
}

// In polar form r' = r (p + r² - r⁴) and θ' = 1 + r², so the cycles turn at p = -1/4.
func TestLimitCyclesThroughTheirFold(t *testing.T) {
	d := open(t, "param p = -0.1\n"+freeXY+"let s = x^2 + y^2\nlet g = p + s - s^2\nx' = g*x - (1 + s)*y\ny' = (1 + s)*x + g*y").scan("p", -0.5, 0.5)
	points := expect(t, d.Points, CycleFold, Hopf)
	near(t, "fold", points[0].At[0], -0.25, 2e-9)
	near(t, "period there", points[0].CycleTime, 2*math.Pi/1.5, 1e-7)
	branch := limitCycles(t, d)
	if len(branch.Arcs) != 2 || branch.Arcs[0].Stable || !branch.Arcs[1].Stable {
		t.Fatalf("want an unstable arc and then a stable one, got %d", len(branch.Arcs))
	}
	for _, arc := range branch.Arcs {
		for _, sample := range arc.Samples {
			s := sample.States[1][0] * sample.States[1][0]
			near(t, "growth", sample.At+s-s*s, 0, 1e-6)
			near(t, "period", sample.Time, 2*math.Pi/(1+s), 1e-6)
			near(t, "trough + peak", sample.States[0][1]+sample.States[1][1], 0, 1e-6)
		}
	}
	equal(t, "end", branch.Ends[1], EndOfRange)
}

func TestLimitCyclesJoinTwoHopfPoints(t *testing.T) {
	d := open(t, "param p = 1\n"+freeXY+"let g = 0.04 - (p - 1)^2 - x^2 - y^2\nx' = g*x - y\ny' = x + g*y").scan("p", 0.5, 1.5)
	expect(t, d.Points, Hopf, Hopf)
	arcs := limitCycles(t, d).Arcs
	if len(arcs) != 1 || !arcs[0].Stable {
		t.Fatalf("want one stable arc, got %d", len(arcs))
	}
	samples := arcs[0].Samples
	near(t, "span", math.Abs(samples[len(samples)-1].At-samples[0].At), 0.4, 1e-12)
}

// Rössler's equilibria are born at c = 2√(ab), in a fold and a Hopf point at once.
func TestRosslerCycleDoubles(t *testing.T) {
	d := open(t, "param c = 2\n"+freeXY+"state z = 1 in -inf..inf\nx' = -y - z\ny' = x + 0.2*y\nz' = 0.2 + z*(x - c)").scan("c", 0.2, 3)
	near(t, "fold", expect(t, ofType(d.Points, Fold), Fold)[0].At[0], 0.4, 1e-12)
	near(t, "doubling", expect(t, ofType(d.Points, CycleFlip), CycleFlip)[0].At[0], 2.8324450278624, 1e-9) // by SciPy's DOP853
}

// The eigenvalues are p ± i, whose angle is απ/2 at p = cot(απ/2).
func TestCaputoDerivativeMovesTheBoundary(t *testing.T) {
	s := open(t, "param p = -0.1\n"+freeXY+"x' = p*x - y\ny' = x + p*y\nderivative caputo(alpha = 0.8)")
	d, err := s.Scan(t.Context(), s.params, s.span("p", -1, 1), Options{})
	if err != nil || !slices.Contains(d.Warnings, caputoCaveat) {
		t.Fatalf("%v, %+v", err, d)
	}
	near(t, "p", expect(t, d.Points, FractionalHopf)[0].At[0], 1/math.Tan(0.4*math.Pi), 1e-12)
	equal(t, "branches", len(d.Branches), 1)
}

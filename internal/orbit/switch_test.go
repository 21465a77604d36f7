package orbit

import (
	"math"
	"testing"
)

func TestSwitchesAreNeverSteppedOver(t *testing.T) {
	const x = "state x = 1; x' = "
	checkValues(t, []valuesCase{
		{"lockdown", x + "if(t < 30, 0.1, -0.2)*x", "x", list(30, 40), list(math.Exp(3), math.E), 0},
		// Each edge is located to 1e-14 of its time.
		{"a short window", x + "if(500 < t < 500.001, 1000, 0)", "x", list(1000), list(2), 1000 * 500 * 1e-14},
		{"a window by abs", x + "if(abs(t - 500) < 0.001, 1000, 0)", "x", list(1000), list(3), 1e-8},
		{"a window by a square", x + "if((t - 500)^2 < 0.01, 1, 0)", "x", list(1000), list(1.2), 1e-9},
		{"two windows by a polynomial", x + "if((t - 50)*(t - 51)*(t - 53)*(t - 54) < 0, 1, 0)", "x", list(100), list(3), 1e-11},
		{"weekly", x + "if(mod(t, 7) < 1, 1, 0)", "x", list(700), list(101), 1e-11},
		{"seasonal", x + "if(sin(2*pi*t) > 0.99, 1, 0)", "x", list(50), list(1 + 50*math.Acos(0.99)/math.Pi), 1e-10},
		{"floor", x + "floor(t)", "x", list(10.5), list(51), 1e-12},
		{"floor downward", x + "floor(-t)", "x", list(3), list(-5), 1e-12},
		{"day of the week", x + "if(mod(floor(t), 7) == 6, 1, 0)", "x", list(70), list(11), 1e-11},
		{"capacity", x + "min(x, 2)", "x", list(3), list(2 + 2*(3-math.Ln2)), 0},
		{"runs dry", x + "if(x > 0, -1, 0)", "x", list(3), list(0), 1e-12},
		{"undefined beyond the switch", x + "if(t < 4, sqrt(4 - t), 0)", "x", list(9), list(1 + 16./3), 0},
		{"slides", x + "if(x > 2, -1, 1)", "x", list(0.5, 50), list(1.5, 2), 1e-12},
		{"slides, then leaves", x + "if(x > 2, t - 5, 1)", "x", list(4, 7), list(2, 4), 1e-9},
		{"slides, then falls back", x + "if(x >= 2, -1, if(t < 5, 1, -0.5))", "x", list(4, 7), list(2, 1), 1e-9},
		{"slides along two, then one", "state x = 0; state y = 0; x' = if(x > 1, t - 5, 1); y' = if(y > 2, -x, x)", "10*x + y", list(4, 7), list(12, 32), 1e-9},
		{"conformable", x + "if(t < 4, 1, 0); derivative conformable(alpha = 0.5)", "x", list(9), list(5), 1e-12},
	})
}

func TestEvents(t *testing.T) {
	const rest = "param k = 1; state x = 1; state y = 2; x' = 0; y' = 0; "
	const count = "param k = 1; state x = 0; state y = 0; x[n+1] = x + k; y[n+1] = y; "
	checkValues(t, []valuesCase{
		{"at the time", rest + "when t >= 4: x = 5", "x", list(3.999, 4, 5), list(1, 5, 5), 1e-15},
		{"after the time", rest + "when t > 4: x = 5", "x", list(4, 4.000001), list(1, 5), 1e-15},
		{"equality", rest + "when t == 0.3: x = x + 1", "x", list(9), list(2), 1e-15},
		{"recurring equality", rest + "when mod(t, 0.7) == 0: x = x + 1", "x", list(0, 7, 70.1), list(1, 11, 101), 1e-15},
		{"recurring window", rest + "when mod(t, 7) < 1: x = x + 1", "x", list(6, 7, 69), list(1, 2, 10), 1e-15},
		{"from the values before", rest + "when t > 1: x = y, y = x", "10*x + y", list(2), list(21), 1e-15},
		{"together, in order", rest + "when t > 1: x = x + 1; when t > 1: x = 3*x", "x", list(2), list(6), 1e-15},
		{"cascade", rest + "when k > 2: y = 7; when x > 2: k = 3; when t >= 1: x = 3", "y*k", list(0, 1), list(2, 21), 1e-15},
		{"true at the start", rest + "when x > 0: y = 9; when t < 5: y = 9", "y", list(0, 9), list(2, 2), 1e-15},
		{"t >= 0", rest + "when t >= 0: x = x + 1", "x", list(0, 1), list(2, 2), 1e-15},
		{"t == 0", rest + "when t == 0: x = x + 1", "x", list(0, 1), list(2, 2), 1e-15},
		{"from start", rest + "when x > 0 from start: y = 9", "y", list(0), list(9), 1e-15},
		{"t > 0", rest + "when t > 0: x = x + 1", "x", list(0, 1), list(1, 2), 1e-15},
		{"sees its own time", rest + "when t >= 3: x = floor(t)", "x", list(9), list(3), 1e-15},
		{"no states", "param k = 1; when t > 2: k = 4", "k", list(1, 3), list(1, 4), 1e-15},
		{"a parameter", "param r = 1; state x = r; x' = r*x; when x > 5: r = -1", "x", list(3), list(25 * math.Exp(-3)), 0},
		{"a reset", "state x = 1; x' = x; when x > 2: x = 1", "x", list(10), list(math.Exp(math.Mod(10, math.Ln2))), 0},
		{"equality with zero", "state x = 1; state y = 0; x' = -0.3; y' = 0; when x == 0: y = t", "y", list(9), list(1 / 0.3), 1e-12},
		{"a graze", "state x = 0; state y = 0; x' = cos(t); y' = 0; when x > 0.99999: y = y + 1", "y", list(60), list(10), 1e-15},
		{"a ball", "state x = 1; state v = 0; x' = v; v' = -2; when x < 0: v = -v", "x", list(20.5), list(0.75), 1e-10},
		{"map", count + "when n == 3: k = 10", "x", list(3, 5), list(3, 23), 1e-15},
		{"map reset", count + "when x >= 3: x = 0, y = y + 1", "y", list(2, 3, 9000), list(0, 1, 3000), 1e-15},
		{"map cascade", count + "when y > 0: k = 0; when x > 1: y = 1", "x", list(9), list(2), 1e-15},
		{"map start", count + "when n >= 0: y = y + 1; when x < 5: y = 7", "y", list(0, 9), list(1, 1), 1e-15},
	})
}

func TestPeaksAtJumps(t *testing.T) {
	m := parse(t, "state x = 1; x' = 1; when t >= 2: x = 0")
	q := Query{Peaks: m.StateSymbols(), Extrema: m.StateSymbols()}
	bothWays(t, m, q, Run{To: 4}, func(t *testing.T, o *Orbit) {
		near(t, "peak", list(o.Peaks[0].Time, o.Peaks[0].Value), list(2, 3), 1e-12)
		if e := o.Extrema[0]; len(e) != 2 || !e[0].Maximum || e[1].Maximum || e[1].Value != 0 {
			t.Errorf("extrema %+v", e)
		}
		if len(o.Firings) != 1 {
			t.Errorf("firings %+v", o.Firings)
		}
	})
}

func TestEndlessCascadeFails(t *testing.T) {
	m := parse(t, "state x = 0; x' = 0; when t > 1: x = 1; when x > 0: x = -1; when x < 0: x = 1")
	bothWays(t, m, Query{}, Run{To: 2}, func(t *testing.T, o *Orbit) {
		if o.Status != Chattering {
			t.Errorf("got %v", o.Status)
		}
	})
}

func TestWithoutEvents(t *testing.T) {
	m := WithoutEvents(parse(t, "param k = 1; state x = 0; x[n+1] = x + k; when n >= 0: x = 100; when n == 3: k = 10"))
	bothWays(t, m, Query{}, Run{To: 5}, func(t *testing.T, o *Orbit) { near(t, "state", o.State, list(123, 10), 0) })
	if len(m.Events) > 0 {
		t.Error("events remain")
	}
}

package bifurcation

import (
	"math"
	"strings"
	"testing"
)

// alleeHost has R0 = 1 at al = sig - 1 - d - r u, in a block of the Jacobian with one eigenvalue.
const alleeHost = `param r = 0.2, u = 0.1, d = 0.25, al = 0.1, sig = 2.5
state P = 0.8
state I = 0.1
infected I
P' = r*(1 - P)*(P - u)*P - al*I
I' = (-al - d - r*u + (sig - 1)*P - sig*I)*I`

func TestThresholdOnAnEndOfTheRange(t *testing.T) {
	for _, at := range []float64{1.23, math.Nextafter(1.23, 2), math.Nextafter(1.23, 0)} {
		for _, r := range [][2]float64{{at, 2}, {1.1, at}} {
			near(t, "al", expect(t, open(t, alleeHost).scan("al", r[0], r[1]).Points, Transcritical)[0].At[0], 1.23, 1e-12)
		}
	}
}

// The endemic states solve b I (1 - I) = g, so they meet at b = 4 g and exist above it.
func TestFoldOnAnEndOfTheRange(t *testing.T) {
	s := open(t, "param b = 1, g = 0.3\nstate I = 0.5\ninfected I\nI' = b*I^2*(1 - I) - g*I")
	for _, r := range [][2]float64{{0.5, 1.2}, {1.2, 3}} {
		near(t, "b", expect(t, s.scan("b", r[0], r[1]).Points, Fold)[0].At[0], 1.2, 1e-12)
	}
	near(t, "g", expect(t, s.scan("g", 0.25, 1).Points, Fold)[0].At[0], 0.25, 1e-12)
	expect(t, s.scan("b", 0.5, 1.19999).Points)
}

// The range holds one point of the corner at I = I0, and the two other branches whole.
func TestRangeThatStartsOnAKink(t *testing.T) {
	kink := 3.3 * 0.8 / (80 - 3.3*5)
	d := open(t, "treatment-capacity").scan("lambda", kink, 0.06)
	near(t, "kink", expect(t, d.Points, BorderCollision)[0].At[0], kink, 1e-12)
	equal(t, "branches", len(d.Branches), 2)
}

// Without vaccination V is 0, which is the end of the range and no event.
func TestStateThatVanishesWithTheParameter(t *testing.T) {
	s := open(t, "param phi = 0.1\nstate S = 1\nstate V = 0\nS' = 1 - (1 + phi)*S + V\nV' = phi*S - 2*V")
	for _, branch := range s.scan("phi", 0, 1).Branches {
		equal(t, "ends", branch.Ends, [2]End{EndOfRange, EndOfRange})
	}
}

// The eigenvalue 1 + h (b - g) of I reaches -1 at h = 4, and I changes sign at every step.
func TestFlipThatLeavesTheAdmissibleStates(t *testing.T) {
	s := open(t, "param h = 1\nstate I = 0.1\ninfected I\nI' = 0.5*I*(1 - I) - I\ndiscretize euler(h = h)")
	flip := expect(t, s.scan("h", 1, 5).Points, Flip)[0]
	near(t, "h", flip.At[0], 4, 1e-12)
	equal(t, "warned", warns(flip, "below zero"), true)
}

func TestClosedEpidemicNamesItsThreshold(t *testing.T) {
	s := open(t, "param beta = 0.3\nstate S = 999\nstate I = 1\nstate R = 0\ninfected I\nS -> I : beta*S*I/1000\nI -> R : 0.1*I")
	d, err := s.Scan(t.Context(), s.params, s.span("beta", 0, 1), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if threshold := expect(t, d.Points, Transcritical)[0].Threshold; threshold == nil || threshold.Invader != 1 {
		t.Errorf("the threshold is %+v, want one of I", threshold)
	}
}

func TestPlaneOfAContinuumSaysWhatItLacks(t *testing.T) {
	s := open(t, "param beta = 0.3, g = 0.1\nstate S = 99\nstate I = 1\ninfected I\nS -> I : beta*S*I/100\nI -> : g*I")
	d, err := s.Plane(t.Context(), s.params, s.span("beta", 0.1, 1), s.span("g", 0.1, 1))
	if err != nil || len(d.Warnings) != 1 || !strings.Contains(d.Warnings[0], "continuum") {
		t.Errorf("%v, %+v", err, d)
	}
}

// Two like patches both reach R0 = 1 at beta = g.
func TestSharedThresholdIsReportedOnce(t *testing.T) {
	s := open(t, `param beta = 1.2
state S1 = 0.5
state I1 = 0.1
state S2 = 0.6
state I2 = 0.2
infected I1, I2
let grown(S, I) = S*exp(1.8*(1 - S) - beta*I)
S1[n+1] = 0.98*grown(S1, I1) + 0.02*grown(S2, I2)
S2[n+1] = 0.98*grown(S2, I2) + 0.02*grown(S1, I1)
I1[n+1] = S1*(1 - exp(-beta*I1)) + 0.5*I1
I2[n+1] = S2*(1 - exp(-beta*I2)) + 0.5*I2`)
	near(t, "beta", expect(t, s.scan("beta", 0, 3).Points, Transcritical)[0].At[0], 0.5, 1e-12)
}

// A real eigenvalue has the same stability at every order.
func TestOrderOfZeroIsNoBifurcation(t *testing.T) {
	s := open(t, "param al = 0.9 in 0..1\nstate x = 1\nx' = x*(1 - x)\nderivative caputo(alpha = al)")
	d, err := s.Scan(t.Context(), s.params, s.span("al", 0, 1), Options{})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, d.Points)
}

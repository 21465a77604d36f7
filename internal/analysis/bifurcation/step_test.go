package bifurcation

import "testing"

// Runge and Kutta's multiplier returns to 1 at h λ = -2.785…, the real root of z³ + 4z² + 12z + 24.
func TestBranchPointOfTheSchemeAlone(t *testing.T) {
	s := open(t, "param r = 1, h = 1\nstate x = 0.5\nx' = r*x*(1 - x)\ndiscretize rk4(h = h)")
	for _, name := range []string{"h", "r"} {
		point := expect(t, ofType(s.scan(name, 2.77, 2.8).Points, Transcritical), Transcritical)[0]
		near(t, name, point.At[0], 2.785293563405282, 1e-10)
		equal(t, "artefact", point.Step.Artefact, true)
	}
}

// The equilibrium crosses the kink x = 1 at a = 1. Its eigenvalue leaps from -1 to -3, and so only
// Euler's multiplier leaves the unit circle.
func TestBorderCollisionOfTheSchemeAlone(t *testing.T) {
	s := open(t, "param a = 0.7\nstate x = 0.5\nx' = a - x - 2*max(x - 1, 0)\ndiscretize euler(h = 1)")
	equal(t, "artefact", ofType(s.scan("a", 0.5, 1.4).Points, BorderCollision)[0].Step.Artefact, true)
}

// The flow has a Hopf point where S = (K - 1/a)/2, at beta = 0.42. The map's lies at 0.293.
func TestCounterpartOfANarrowRange(t *testing.T) {
	s := open(t, `param beta = 0.6
state S = 4
state I = 1
S' = 1.5*S*(1 - S/10) - beta*S*I/(1 + 0.2*S)
I' = beta*S*I/(1 + 0.2*S) - 0.7*I
discretize euler(h = 1)`)
	near(t, "Hopf point", expect(t, s.scan("beta", 0.29, 0.3).Points, NeimarkSacker)[0].Step.Counterpart, 0.42, 1e-10)
}

package bifurcation

import (
	"math"
	"slices"
	"testing"
)

func checkPlace(t *testing.T, points []Point, kind Type, x, y, tolerance float64) {
	t.Helper()
	found := ofType(points, kind)
	if len(found) != 1 {
		t.Fatalf("want one %s point, got\n%s", kind, summary(points))
	}
	near(t, string(kind)+" x", found[0].At[0], x, tolerance)
	near(t, string(kind)+" y", found[0].At[1], y, tolerance)
}

// area sums the regions in which just these kinds are stable.
func area(d *Diagram, stable ...string) float64 {
	total := 0.0
	for _, region := range d.Regions {
		for i, a := range region.Outline {
			if b := region.Outline[(i+1)%len(region.Outline)]; slices.Equal(region.Stable, stable) {
				total += (b[0]*a[1] - a[0]*b[1]) / 2
			}
		}
	}
	return total
}

func TestHopfCurveEndsAtBogdanovTakens(t *testing.T) {
	s := open(t, hospitalBeds)
	d := s.plane(s.span("mu1", 10.35, 10.6), s.span("b", 0.005, 0.06))
	checkPlace(t, d.Points, BogdanovTakens, 10.4508223, 0.0332385509, 5e-9)
	ends := slices.ContainsFunc(d.Curves, func(c Curve) bool { return c.Type == Hopf && slices.Contains(c.Ends[:], EndsAtPoint) })
	if !ends {
		t.Error("no Hopf curve ends at the point")
	}
}

func TestCuspAndItsBistableWedge(t *testing.T) {
	s := open(t, "param a = 0.1 in -2..2\nparam b = 0.5 in -2..2\nstate x = 1 in -inf..inf\nx' = a + b*x - x^3")
	d := s.plane(s.span("a", -1, 1), s.span("b", -1, 1))
	expect(t, d.Points, Cusp)
	checkPlace(t, d.Points, Cusp, 0, 0, 1e-11)
	equal(t, "curves", len(d.Curves), 1)
	for _, at := range d.Curves[0].At {
		near(t, "27 a² - 4 b³", 27*at[0]*at[0]-4*at[1]*at[1]*at[1], 0, 1e-12)
	}
	wedge := 8 / (15 * math.Sqrt(3)) // the integral of 4 (b/3)^(3/2)
	near(t, "bistable area", area(d, otherKind, otherKind), wedge, 2e-3)
	near(t, "other area", area(d, otherKind), 4-wedge, 2e-3)
}

const freeXY = "state x = 0.1 in -inf..inf\nstate y = 0.1 in -inf..inf\n"

func TestCoefficientsChangeSign(t *testing.T) {
	const header = "param a = 0.01 in -1..1\nparam b = 0.1 in -1..1\n"
	for kind, equations := range map[Type]string{
		GeneralisedHopf:     freeXY + "let g = a + (b - 0.2)*(x^2 + y^2)\nx' = g*x - y\ny' = x + g*y",
		GeneralisedFlip:     "state x = 0.1 in -0.5..0.5\nx[n+1] = -(1 + a)*x + (b - 0.2)*x^3",
		Chenciner:           freeXY + "let g = 1 + a + (b - 0.2)*(x^2 + y^2)\nx[n+1] = g*(0.6*x - 0.8*y)\ny[n+1] = g*(0.8*x + 0.6*y)",
		DegeneratePitchfork: "state x = 0.1 in -0.5..0.5\nx' = a*x + (b - 0.2)*x^3",
		DirectionChange:     "state x = 0.1\ninfected x\nx' = x*(a + (b - 0.2)*x - x^2)",
	} {
		s := open(t, header+equations)
		d := s.plane(s.span("a", -0.1, 0.13), s.span("b", -0.3, 0.5))
		checkPlace(t, expect(t, d.Points, kind), kind, 0, 0.2, 1e-10)
	}
}

// The origin has trace a and determinant b, so the curves bound the triangle of stability.
func TestResonancesAndFoldFlip(t *testing.T) {
	s := open(t, "param a = 0.1 in -5..5\nparam b = 0.2 in -5..5\n"+freeXY+"x[n+1] = y\ny[n+1] = -b*x + a*y + x^2")
	d := s.plane(s.span("a", -2.5, 2.7), s.span("b", -1.3, 1.4))
	origin := only(d.Points, func(p Point) bool { return math.Abs(p.State[0]) < 1e-6 })
	checkPlace(t, origin, Resonance1, 2, 1, 1e-10)
	checkPlace(t, origin, Resonance2, -2, 1, 1e-10)
	checkPlace(t, origin, Resonance3, -1, 1, 1e-10)
	checkPlace(t, origin, Resonance4, 0, 1, 1e-10)
	checkPlace(t, origin, "transcritical-flip", 0, -1, 1e-10)

	// The Hénon map's fixed points merge at x = (1 + b)/2, where the other eigenvalue is b.
	s = open(t, "param a = 0.1 in -5..5\nparam b = 0.2 in -5..5\n"+freeXY+"x[n+1] = y\ny[n+1] = a - b*x - y^2")
	d = s.plane(s.span("a", -1.5, 4), s.span("b", -1.3, 1.4))
	checkPlace(t, d.Points, "fold-flip", 0, -1, 1e-10)
	checkPlace(t, d.Points, Resonance1, -1, 1, 1e-10)
	checkPlace(t, d.Points, Resonance2, 3, 1, 1e-10)
}

// With c = gamma + kappa, the endemic state has u = nu (beta + nu)/(c + nu) and V = nu (beta - c).
func TestSIRSPlane(t *testing.T) {
	s := open(t, "sirs-treatment")
	d := s.plane(s.span("delta", 1, 7), s.span("beta", 0.2, 3))
	rates := func(beta float64) (u, v float64) { return 0.265 * (beta + 0.265) / 0.665, 0.265 * (beta - 0.4) }
	for _, c := range d.Curves {
		for _, at := range c.At {
			u, v := rates(at[1])
			switch {
			case c.Type == NeimarkSacker:
				near(t, "delta V/u", at[0]*v/u, 1, 1e-10)
			case c.Type == Transcritical:
				near(t, "beta", at[1], 0.4, 1e-12)
			case c.Kind == endemic:
				near(t, "F(-1)", 4-2*at[0]*u+at[0]*at[0]*v, 0, 1e-10)
			}
		}
	}
	expect(t, ofType(d.Points, Resonance4), Resonance4, Resonance4)
	for _, point := range ofType(d.Points, Resonance4) {
		u, _ := rates(point.At[1])
		near(t, "trace", 2-point.At[0]*u, 0, 1e-10)
	}
	near(t, "disease-free area", area(d, diseaseFree), 6*0.2, 1e-6)
}

func TestTwoStrainPlane(t *testing.T) {
	s := open(t, "two-strain")
	d := s.plane(s.span("beta1", 1e-9, 1e-8), s.span("beta2", 1e-9, 1e-8))
	checkPlace(t, expect(t, d.Points, "double-transcritical"), "double-transcritical", 3.1694688e-09, 3.301711994e-09, tenDigits)
	equal(t, "curves", len(d.Curves), 3)
}

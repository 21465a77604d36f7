package bifurcation

import (
	"math"
	"slices"
	"testing"
)

// The expected values were computed from the papers' models in 40-digit arithmetic, to ten digits.
const tenDigits = 1e-9

func checkDoublings(t *testing.T, points []Point, want ...float64) []Point {
	t.Helper()
	flips := ofType(ofKind(points, endemic), Flip)
	if len(flips) < len(want) {
		t.Fatalf("want %d doublings, got\n%s", len(want), summary(points))
	}
	for i, at := range want {
		near(t, "doubling", flips[i].At[0], at, tenDigits)
		equal(t, "period", flips[i].Period, 1<<i)
		equal(t, "direction", flips[i].Direction, Supercritical)
	}
	return flips
}

func TestSIRVaccination(t *testing.T) {
	s := open(t, "sir-vaccination")
	points := expect(t, s.scan("A", 1, 5.5).Points, Transcritical, Flip, Flip, Flip, Flip, Flip)
	near(t, "threshold", points[0].At[0], 2.19*2.399/2.949, 1e-13)
	equal(t, "threshold's step effect", points[0].Step.Artefact, false)
	flip := checkDoublings(t, points, 4.409052624, 5.132641185, 5.292816507, 5.327638609)[0]
	near(t, "c", flip.Coefficient, 1.059541845, tenDigits)
	near(t, "I", flip.State[1], 1.199769938, tenDigits)
	near(t, "other eigenvalue", real(flip.Eigenvalues[1]), 0.03143922652, tenDigits)
	near(t, "q", real(flip.Right[0]/flip.Right[1]), -1.13054341, 5e-9)
	near(t, "p", real(flip.Left[0]/flip.Left[1]), 1.826484018, tenDigits)
	if !flip.Step.Artefact || !flip.Step.FlowStable {
		t.Errorf("the flip comes from the step, yet %+v", flip.Step)
	}

	flip = checkDoublings(t, open(t, "sir-vaccination", values{"v": 0}).scan("A", 4, 5).Points, 4.812494731)[0]
	near(t, "c of set 2", flip.Coefficient, 1.147464945, tenDigits)
	flip = checkDoublings(t, open(t, "sir-vaccination", values{"v": 0, "beta": 0}).scan("A", 4, 8.5).Points, 8.114377908)[0]
	near(t, "c of set 3", flip.Coefficient, 0.4036170471, tenDigits)

	omitted := open(t, "sir-vaccination", values{"d": 0.5, "r": 2.5, "v": 1, "beta": 0, "xi": 1, "h": 1})
	ns := expect(t, omitted.scan("A", 5, 8).Points, NeimarkSacker)[0]
	near(t, "A", ns.At[0], 6.75, 1e-13)
	near(t, "Im λ", imag(ns.Critical), 0.9921567416, tenDigits)
}

func TestSIConformable(t *testing.T) {
	s := open(t, "si-conformable")
	expect(t, ofType(s.scan("sigma", 0.01, 20).Points, NeimarkSacker))
	for _, c := range []struct {
		name                        string
		lo, hi, at, angle, speed, d float64
	}{
		{"h", 0.1, 1.8, 1.33630367, 0.7944726015, 0.2128048475, -0.04110638213},
		{"gamma", 0.01, 1, 0.0314194371, 0.08144642755, -0.09799592112, -0.001013892201},
	} {
		ns := expect(t, s.scan(c.name, c.lo, c.hi).Points, NeimarkSacker)[0]
		near(t, c.name, ns.At[0], c.at, 4e-9)
		near(t, "angle", ns.Rotation, c.angle, tenDigits)
		near(t, "speed", ns.Speed, c.speed, tenDigits)
		near(t, "d", ns.Coefficient, c.d, tenDigits)
		equal(t, "direction", ns.Direction, Supercritical)
		equal(t, "artefact", ns.Step.Artefact, true)
	}
}

func TestSIRSTreatment(t *testing.T) {
	ns := expect(t, open(t, "sirs-treatment").scan("delta", 3.5, 4.57).Points, NeimarkSacker)[0]
	near(t, "delta", ns.At[0], 3.776486671, tenDigits)
	near(t, "angle", ns.Rotation, 1.401454068, tenDigits)
	near(t, "speed", ns.Speed, 0.2201691729, tenDigits)
	near(t, "d", ns.Coefficient, -0.0002401152367, tenDigits)
	equal(t, "side", ns.Side, 1)
}

func TestSISSaturated(t *testing.T) {
	flip := checkDoublings(t, open(t, "sis-saturated").scan("h", 2.5, 3.3).Points, 2.606060606, 3.033113244, 3.10846893, 3.124732374)[0]
	near(t, "c", flip.Coefficient, 0.07311535246, tenDigits)
	for _, c := range []struct {
		beta   float64
		name   string
		lo, hi float64
		kind   Type
		at     float64
	}{
		{0.3, "beta", 0.01, 0.12, Transcritical, 0.0525},
		{0.05, "eta", 0.05, 1, Transcritical, 0.5714285714},
		{0.01, "eta", 0.05, 1, Transcritical, 0.1142857143},
		{0.05, "omega", 0.01, 1, Transcritical, 0.5666666667},
		{0.01, "omega", 0.01, 1, Transcritical, 0.03333333333},
		{0.01, "h", 1, 5, Flip, 3.529411765},
		{0.05, "h", 1, 30, Flip, 20},
	} {
		point := expect(t, open(t, "sis-saturated", values{"beta": c.beta}).scan(c.name, c.lo, c.hi).Points, c.kind)[0]
		near(t, c.name, point.At[0], c.at, tenDigits)
		equal(t, "kind", point.Kind, diseaseFree)
	}
	s := open(t, "sis-saturated", values{"h": 2.61})
	near(t, "beta", expect(t, s.scan("beta", 0.2, 0.32).Points, Flip)[0].At[0], 0.2991165832, tenDigits)
}

var setK = values{
	"B": 0.01, "omega": 0.01, "beta1": 1, "beta2": 7, "alpha": 0.1, "mu": 0.001, "delta": 10,
	"sigma": 0.95, "omega1": 0.001, "omega2": 0.001, "m": 0.01, "r1": 1, "r2": 1,
}

func TestTwoStrainThresholds(t *testing.T) {
	for _, c := range []struct {
		set              values
		name             string
		lo, hi, at, a, b float64
		direction        Direction
	}{
		{nil, "beta2", 1e-9, 1.2e-8, 3.301711994e-09, -2.402117104e-07, 30990392.31, Forward},
		{nil, "beta1", 1e-9, 1.2e-8, 3.1694688e-09, -4.163945727e-07, 30990392.31, ""},
		{values{"beta2": 2e-9}, "beta1", 1e-9, 1.2e-8, 3.1694688e-09, -4.866355149e-07, 30990392.31, Forward},
		{values{"omega2": 0, "delta": 0.1}, "beta2", 1e-9, 1.2e-8, 3.227947197e-09, 1.841124032e-09, 30990392.31, Backward},
		{values{"omega1": 0, "omega2": 0, "delta": 0.1, "beta2": 2e-9}, "beta1", 1e-9, 1.2e-8, 2.989445265e-09, 1.472323848e-09, 30990392.31, Backward},
		{setK, "beta2", 1, 10, 7.0138125, 35.50407348, 0.1441441441, Backward},
	} {
		s := open(t, "two-strain", c.set)
		points := s.scan(c.name, c.lo, c.hi).Points
		point := expect(t, ofKind(points, diseaseFree), Transcritical)[0]
		near(t, c.name, point.At[0], c.at, tenDigits)
		near(t, "a", point.Threshold.A, c.a, tenDigits)
		near(t, "b", point.Threshold.B, c.b, tenDigits)
		equal(t, "direction", point.Direction, c.direction)
		fails := slices.ContainsFunc(point.Threshold.Hypotheses, func(h Hypothesis) bool { return !h.Holds })
		if fails != (c.direction == "") || fails != warns(point, "does not apply") {
			t.Errorf("%s: %+v, %q", c.name, point.Threshold.Hypotheses, point.Warnings)
		}
		if c.direction == Backward {
			fold := expect(t, ofType(points, Fold), Fold)[0]
			near(t, "fold", point.Threshold.FoldAt, fold.At[0], 1e-11)
			near(t, "R0 at the fold", point.Threshold.FoldR0, fold.At[0]/c.at, tenDigits) // R0 is proportional to beta
		}
	}
}

// The original strain invades the mutant's equilibrium where R01 = R02.
func TestTwoStrainInvasion(t *testing.T) {
	point := expect(t, ofKind(open(t, "two-strain").scan("beta1", 1e-9, 1.2e-8).Points, endemic), Transcritical)[0]
	near(t, "beta1", point.At[0], 3.1694688e-09*2.231733738, 2e-9)
	equal(t, "invader", point.Threshold.Invader, 2)
}

func TestDirectionChangesWithASecondParameter(t *testing.T) {
	for _, c := range []struct {
		omega2 float64
		want   []float64
	}{{0, []float64{0.05618267083}}, {0.002286, nil}} {
		s := open(t, "two-strain", values{"omega2": c.omega2})
		threshold := s.scan("beta2", 2e-9, 5e-9).Points[0]
		changes, err := s.DirectionChanges(t.Context(), s.params, s.model.ParamIndex("beta2"), s.model.ParamIndex("delta"), threshold)
		if err != nil || len(changes) != len(c.want) {
			t.Fatalf("%v: %s", err, summary(changes))
		}
		for i, want := range c.want {
			near(t, "delta", changes[i].At[1], want, tenDigits)
		}
	}
}

func TestNearestNeedsNoRange(t *testing.T) {
	for _, c := range []struct {
		model, name     string
		kind            Type
		at, coefficient float64
	}{
		{"sir-vaccination", "A", Flip, 4.409052624, 1.059541845},
		{"sis-saturated", "h", Flip, 2.606060606, 0.07311535246},
		{"si-conformable", "h", NeimarkSacker, 1.33630367, -0.04110638213},
		{"si-conformable", "gamma", NeimarkSacker, 0.0314194371, -0.001013892201},
		{"si-conformable", "sigma", NeimarkSacker, math.NaN(), 0},
		{"two-strain", "beta2", Transcritical, 3.301711994e-09, -2.402117104e-07},
		{"two-strain", "beta1", Transcritical, math.NaN(), 0}, // R02 keeps R0 above 1
		{hospitalBeds, "b", Fold, 0.0334188213, 2.4134451},
	} {
		s := open(t, c.model)
		point, found, err := s.Nearest(t.Context(), s.params, s.model.ParamIndex(c.name), c.kind)
		if c.kind == Transcritical {
			point, found, err = s.Threshold(t.Context(), s.params, s.model.ParamIndex(c.name))
		}
		if err != nil || found == math.IsNaN(c.at) {
			t.Fatalf("%s of %s: found %v at %v, %v", c.kind, c.name, found, point.At, err)
		}
		if found {
			near(t, c.name, point.At[0], c.at, 4e-9)
			near(t, "coefficient", point.Coefficient, c.coefficient, 3e-8)
		}
	}
}

func TestInvasionAtTheThreshold(t *testing.T) {
	s := open(t, "two-strain", setK, values{"beta2": 7.0138125})
	a, growth := s.Invasion(t.Context(), s.params)
	near(t, "a", a, 35.50407348, tenDigits)
	near(t, "growth", growth, 0, 1e-12)
}

func TestStepLimits(t *testing.T) {
	for _, c := range []struct {
		model string
		step  float64
		kind  Type
	}{
		{"sirs-treatment", 3.776486671, NeimarkSacker},
		{"si-conformable", 1.33630367, NeimarkSacker},
		{"state x = 1\nx' = 1 - 4*x\ndiscretize euler(h = 0.1)", 0.5, Flip},
		{"state x = 1\nx' = 1 - x\ndiscretize rk4(h = 0.1)", 2.785293563405282, Transcritical}, // the real root of z³ - 4z² + 12z - 24
		{"state x = 1\nx' = 1 - x\ndiscretize nsfd(h = 0.1)", math.Inf(1), ""},
	} {
		s := open(t, c.model)
		limits, err := s.StepLimits(t.Context(), s.params)
		if err != nil || len(limits) != 1 {
			t.Fatalf("%s: %v, %+v", c.model, err, limits)
		}
		near(t, "1/step", 1/limits[0].Step, 1/c.step, 4e-9)
		equal(t, "type", limits[0].Type, c.kind)
	}
}

// Euler's step turns the Hopf point of g ± i at g = 0 into (1 + h g)² + h² = 1.
func TestStepOnlyShiftsAHopfPoint(t *testing.T) {
	s := open(t, `param g = -0.2
state x = 0.1 in -inf..inf
state y = 0.1 in -inf..inf
x' = (g - x^2 - y^2)*x - y
y' = x + (g - x^2 - y^2)*y
discretize euler(h = 0.1)`)
	ns := expect(t, s.scan("g", -0.5, 0.5).Points, NeimarkSacker)[0]
	near(t, "g", ns.At[0], (math.Sqrt(0.99)-1)/0.1, 1e-12)
	equal(t, "artefact", ns.Step.Artefact, false)
	near(t, "counterpart", ns.Step.Counterpart, 0, 1e-13)
}

func BenchmarkNearest(b *testing.B) {
	s := open(b, "sirs-treatment")
	for b.Loop() {
		if _, found, err := s.Nearest(b.Context(), s.params, s.model.ParamIndex("delta"), NeimarkSacker); !found {
			b.Fatal(err)
		}
	}
}

package bifurcation

import (
	"math"
	"testing"
)

const hospitalBeds = `
param mu1 = 10.45
param b = 0.03
state S = 195
state I = 0.05
state R = 4
infected I
let f = 11.5*S*I/(S + I + R)
let m = 10 + (mu1 - 10)*b/(I + b)
S' = 20 - 0.1*S - f
I' = f - (1.1 + m)*I
R' = m*I - 0.1*R`

const vitalSIR = `
param beta = 1
state S = 0.9
state I = 0.1
infected I
S' = 0.02 - beta*S*I - 0.02*S
I' = beta*S*I - 0.52*I`

// fromSeed follows everything that one equilibrium leads to.
func (s study) fromSeed(r Range, u ...float64) *explorer {
	e := &explorer{maxStep: coarseStep, maxPeriod: 1, queue: []seed{{u: u, period: 1}}}
	e.space = newSpace(s.system(s.params, r.Param), []Range{r}, [][]float64{u})
	if err := e.run(s.Context()); err != nil {
		s.Fatal(err)
	}
	return e
}

func TestBothBranchesFromEitherSideOfTheThreshold(t *testing.T) {
	s := open(t, vitalSIR)
	for _, u := range [][]float64{{1, 0, 0.2}, {1, 0, 1}, {0.52, 0.48 * 0.02 / 0.52, 1}} {
		e := s.fromSeed(s.span("beta", 0.1, 2), u...)
		point := expect(t, e.points, Transcritical)[0]
		near(t, "threshold", point.At[0], 0.52, 1e-13)
		near(t, "a", point.Coefficient, -2*0.52*0.52/0.02, 1e-12)
		equal(t, "direction", point.Direction, Forward)
		equal(t, "branches", len(e.traces), 2)
	}
}

func TestPitchforkFromTheBranchThatKeepsItsStability(t *testing.T) {
	s := open(t, "param p = -1\nstate x = 1 in -inf..inf\nx' = -x^3 - p*x")
	e := s.fromSeed(s.span("p", -1, 1), 1, -1)
	equal(t, "branches", len(e.traces), 2)
	for _, points := range [][]Point{e.points, s.scan("p", -1, 1).Points} {
		point := expect(t, points, Pitchfork)[0]
		near(t, "p", point.At[0], 0, 1e-13)
		near(t, "coefficient", point.Coefficient, -1, 1e-12)
		equal(t, "direction", point.Direction, Supercritical)
		equal(t, "side", point.Side, -1)
	}
}

func TestHospitalBeds(t *testing.T) {
	s := open(t, hospitalBeds)
	points := only(s.scan("b", 0.01, 0.05).Points, func(p Point) bool { return p.Period == 1 })
	expect(t, points, Hopf, Hopf, Fold)
	hopf, fold := points[0], points[2]
	near(t, "Hopf beside the fold", points[1].At[0], 0.033415717050191767, 1e-11) // by mpmath
	near(t, "Hopf", hopf.At[0], 0.0220892274, 3e-9)
	near(t, "frequency", hopf.Rotation, 0.11757929, 5e-8)
	near(t, "coefficient", hopf.Rotation*hopf.Coefficient, 3.9081023e-4, 2e-8)
	equal(t, "direction", hopf.Direction, Subcritical)
	near(t, "fold", fold.At[0], 0.0334188213, 2e-9)
	near(t, "size", math.Abs(fold.Coefficient), 2.4134451, 3e-8)
	equal(t, "side", fold.Side, -1)
}

func TestBratuHasNoHopfAtItsNeutralSaddle(t *testing.T) {
	s := open(t, "param a = 0.1\nstate x = 0.1\nstate y = 0.1\nx' = -2*x + y + a*exp(x)\ny' = x - 2*y + a*exp(y)")
	points := expect(t, s.scan("a", 0.01, 0.5).Points, Pitchfork, Fold)
	near(t, "branch point", points[0].At[0], 3*math.Exp(-3), 1e-12)
	near(t, "x", points[0].State[0], 3, 1e-11)
	near(t, "y", points[0].State[1], 3, 1e-11)
	near(t, "fold", points[1].At[0], 1/math.E, 1e-13)
	near(t, "size", math.Abs(points[1].Coefficient), math.Sqrt2/4, 1e-10)
}

const lorenz = `
param rho = 20
state x = 1 in -inf..inf
state y = 1 in -inf..inf
state z = 1 in -inf..inf
x' = 10*(y - x)
y' = x*(rho - z) - y
z' = x*y - 8/3*z`

func TestLorenz(t *testing.T) {
	s := open(t, lorenz)
	d, err := s.Scan(t.Context(), s.params, s.span("rho", 0, 30), Options{NoCycles: true})
	if err != nil {
		t.Fatal(err)
	}
	points := expect(t, d.Points, Pitchfork, Hopf, Hopf)
	near(t, "pitchfork", points[0].At[0], 1, 1e-13)
	for _, hopf := range points[1:] {
		near(t, "rho", hopf.At[0], 470.0/19, 1e-12)
		near(t, "coefficient", hopf.Coefficient, 0.000265519, 2e-6)
	}
}

func TestDelayedLogistic(t *testing.T) {
	s := open(t, "param r = 1.5\nstate x = 0.3\nstate y = 0.3\nx[n+1] = r*x*(1 - y)\ny[n+1] = x")
	point := expect(t, s.scan("r", 0.5, 2.2).Points, Transcritical, NeimarkSacker)[1]
	near(t, "r", point.At[0], 2, 1e-13)
	near(t, "angle", point.Rotation, math.Pi/3, 1e-12)
	near(t, "coefficient", point.Coefficient, -1, 1e-11)
	near(t, "speed", point.Speed, 0.5, 1e-11) // |λ|² = r - 1
	equal(t, "warnings", len(point.Warnings), 0)
}

const logistic = "param r = 2.5\nstate x = 0.3\nx[n+1] = r*x*(1 - x)"

func TestLogisticCascade(t *testing.T) {
	points := expect(t, open(t, logistic).scan("r", 2.5, 4).Points, Flip, Flip, Flip, Flip, Flip)
	for i, want := range []float64{3, 1 + math.Sqrt(6), 3.544090360, 3.564407266, 3.568759420} {
		near(t, "r", points[i].At[0], want, 3e-10)
		equal(t, "period", points[i].Period, 1<<i)
		equal(t, "direction", points[i].Direction, Supercritical)
	}
	near(t, "coefficient", points[0].Coefficient, 9, 1e-11)
}

func TestCyclesBornOutsideTheRange(t *testing.T) {
	points := expect(t, open(t, logistic).scan("r", 3.5, 3.566).Points, Flip, Flip)
	equal(t, "period", points[0].Period, 4)
	near(t, "r", points[1].At[0], 3.564407266, 3e-10)
}

func TestRickerAndHenon(t *testing.T) {
	ricker := open(t, "param a = 3\nstate x = 1\nx[n+1] = a*x*exp(-x)").scan("a", 2, 10)
	point := expect(t, ricker.Points, Flip)[0]
	near(t, "a", point.At[0], math.Exp(2), 1e-13)
	near(t, "coefficient", point.Coefficient, 1.0/6, 1e-11)

	henon := open(t, "param a = 0.2\nstate x = 0.5 in -inf..inf\nstate y = 0.1 in -inf..inf\nx[n+1] = 1 - a*x^2 + y\ny[n+1] = 0.3*x")
	points := expect(t, henon.scan("a", 0.1, 1).Points, Flip, Flip)
	near(t, "a", points[0].At[0], 0.3675, 1e-13)
	near(t, "coefficient", points[0].Coefficient, 0.13615914, 5e-8)
	near(t, "second doubling", points[1].At[0], 0.9125, 1e-12)
}

func TestStrongResonanceIsReported(t *testing.T) {
	s := open(t, "param b = 0.9\nstate x = 0.01 in -inf..inf\nstate y = 0.01 in -inf..inf\nx[n+1] = y - x\ny[n+1] = -x + (b - 1)*y + x^3 + x^2*y")
	points := only(s.scan("b", 0.5, 1.5).Points, func(p Point) bool { return math.Abs(p.State[0]) < 1e-9 })
	point := expect(t, points, NeimarkSacker)[0]
	near(t, "b", point.At[0], 1, 1e-13)
	near(t, "angle", point.Rotation, 2*math.Pi/3, 1e-12)
	if !warns(point, "1:3 resonance") {
		t.Errorf("warnings %q", point.Warnings)
	}
}

// The eigenvalues are δ² - (p - 1)² ± i: two Hopf points, 2δ apart.
func TestTwoPointsCloseTogether(t *testing.T) {
	s := open(t, `param p = 0.3
state x = 0.1 in -inf..inf
state y = 0.1 in -inf..inf
let g = 1e-8 - (p - 1)^2 - x^2 - y^2
x' = g*x - y
y' = x + g*y`)
	d, err := s.Scan(t.Context(), s.params, s.span("p", 0.1, 3), Options{NoCycles: true})
	if err != nil {
		t.Fatal(err)
	}
	points := expect(t, d.Points, Hopf, Hopf)
	near(t, "first", points[0].At[0], 1-1e-4, 1e-11)
	near(t, "second", points[1].At[0], 1+1e-4, 1e-11)
}

func TestPointAtTheEndOfTheRange(t *testing.T) {
	near(t, "r", expect(t, open(t, logistic).scan("r", 2, 3).Points, Flip)[0].At[0], 3, 1e-13)
	near(t, "beta", expect(t, open(t, vitalSIR).scan("beta", 0.52, 1).Points, Transcritical)[0].At[0], 0.52, 1e-13)
}

func TestIsolatedBranch(t *testing.T) {
	d := open(t, "param p = 0.1\nstate x = 2\nx' = (0.04 - (x - 2)^2 - (p - 1)^2)*(x - 0.5)").scan("p", 0, 2)
	points := expect(t, d.Points, Fold, Fold)
	near(t, "first", points[0].At[0], 0.8, 1e-12)
	near(t, "second", points[1].At[0], 1.2, 1e-12)
	equal(t, "branches", len(d.Branches), 2)
}

// A trickle of imported cases unfolds the threshold, so that the branches only pass close by.
func TestImportationLeavesNoBranchPoint(t *testing.T) {
	d := open(t, vitalSIR+" + 1e-10").scan("beta", 0.1, 2)
	expect(t, d.Points)
	equal(t, "branches", len(d.Branches), 1)
	equal(t, "ends", d.Branches[0].Ends, [2]End{EndOfRange, EndOfRange})
}

func TestRangeOfManyDecades(t *testing.T) {
	near(t, "beta", expect(t, open(t, vitalSIR).scan("beta", 1e-9, 1e6).Points, Transcritical)[0].At[0], 0.52, 1e-13)
}

func TestBranchThatCannotBeFollowedKeepsWhatItHas(t *testing.T) {
	s := open(t, "param p = 0.5\nstate x = 2\nx' = 2 + sqrt(1 - p) - x + 0.1*sqrt(1 - p)^3")
	d, err := s.Scan(t.Context(), s.params, s.span("p", 0, 2), Options{})
	if err != nil || len(d.Branches) != 1 || len(d.Warnings) != 1 || !d.Branches[0].Ends[1].failed() {
		t.Fatalf("%v, %+v", err, d)
	}
	samples := d.Branches[0].Arcs[0].Samples
	near(t, "last value", samples[len(samples)-1].At, 1, 1e-6)
}

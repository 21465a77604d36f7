package bifurcation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// The expected values come from mpmath at 40 digits, with derivatives by differences.
func TestModelsBeyondThePapers(t *testing.T) {
	type expected struct {
		kind            Type
		at, coefficient float64
		direction       Direction
	}
	for _, c := range []struct {
		model, name string
		lo, hi      float64
		points      []expected
	}{
		{"saturated-treatment", "lambda", 0.001, 0.03, []expected{{Fold, 0.004378015389124, 0.051428545103, ""}, {Transcritical, 0.015, 7.2752, Backward}}},
		{"squared-incidence", "A", 4, 12, []expected{{Fold, 6.572670690062, 2.9393876913, ""}, {Hopf, 6.640783086354, 1.45701931, Subcritical}}},
		{"vector-host", "b", 0.05, 0.6, []expected{{Fold, 0.1594989977208, 1.9534931876e-10, ""}, {Transcritical, 0.1831256001294, 7.4492631695e-6, Backward}}},
		{"closed-sirs", "beta", 0.05, 0.4, []expected{
			{Fold, 0.1353325643983, 3.1588315405e-5, ""}, {Transcritical, 0.2, 0.0116, Backward}, {Hopf, 0.3945143864061, 1.0099392131e-5, Supercritical},
		}},
		{"ricker-seir", "beta", 0.1, 20, []expected{{Transcritical, 0.8079809940548, 0.58713562796, Forward}, {Flip, 3.227524805652, 0.052345294967, Supercritical}}},
		{"leaky-vaccine", "beta", 0.3, 2, []expected{{Fold, 0.9967688863207, 0.036686450632, ""}, {Transcritical, 1.116267857143, 0.58354735332, Backward}}},
	} {
		s := open(t, c.model)
		d, err := s.Scan(t.Context(), s.params, s.span(c.name, c.lo, c.hi), Options{NoCycles: true})
		if err != nil || len(d.Warnings) > 0 {
			t.Fatalf("%s: %v %+v", c.model, err, d)
		}
		expect(t, d.Points, convert(c.points, func(e expected) Type { return e.kind })...)
		for i, want := range c.points {
			near(t, c.model+" place", d.Points[i].At[0], want.at, 1e-12)
			near(t, c.model+" coefficient's size", math.Abs(d.Points[i].Coefficient), want.coefficient, 1e-9)
			equal(t, c.model+" direction", d.Points[i].Direction, want.direction)
		}
	}
}

// The treatment saturates at I = I0, where S = (d + gamma + r)/lambda = A/(d + lambda I0).
func TestBranchTurnsAtAKink(t *testing.T) {
	points := expect(t, open(t, "treatment-capacity").scan("lambda", 0.01, 0.06).Points, Transcritical, Fold, BorderCollision)
	near(t, "kink", points[2].At[0], 3.3*0.8/(80-3.3*5), 1e-12)
}

func TestThresholdOfAContinuum(t *testing.T) {
	s := open(t, "param beta = 0.5\nstate S = 99\nstate I = 1\nstate R = 0\ninfected I\nS -> I : beta*S*I/(S + I + R)\nI -> R : 0.2*I")
	d, err := s.Scan(t.Context(), s.params, s.span("beta", 0.1, 1), Options{})
	if err != nil || len(d.Warnings) != 1 || !strings.Contains(d.Warnings[0], "continuum") {
		t.Fatalf("%v, %+v", err, d)
	}
	near(t, "beta", expect(t, d.Points, Transcritical)[0].At[0], 0.2, 1e-13)
}

// The host dies out at b = a + r, where the incidence is 0/0.
func TestBranchEndsWhereThePopulationVanishes(t *testing.T) {
	d := open(t, "param b = 0.5\nstate S = 900\nstate I = 10\ninfected I\n"+
		"S' = 0.5*S*(1 - (S + I)/1000) - b*S*I/(S + I)\nI' = b*S*I/(S + I) - 0.3*I").scan("b", 0.1, 2)
	expect(t, d.Points, Transcritical)
	branch := d.Branches[slices.IndexFunc(d.Branches, func(b Branch) bool { return b.Arcs[0].Kind == endemic })]
	samples := branch.Arcs[0].Samples
	equal(t, "end", branch.Ends[1], Inadmissible)
	near(t, "b", samples[len(samples)-1].At, 0.8, 1e-5)
}

// At R01 = R02 a whole line of states joins the two strains' equilibria.
func TestCompetitiveExclusion(t *testing.T) {
	d := open(t, "param b = 0.5\nstate S = 0.9\nstate I = 0.05\nstate J = 0.05\ninfected I, J\n"+
		"S' = 0.02 - 0.02*S - b*S*I - 0.6*S*J\nI' = b*S*I - 0.2*I\nJ' = 0.6*S*J - 0.3*J").scan("b", 0.05, 1)
	for _, point := range expect(t, d.Points, Transcritical, Transcritical, Transcritical)[1:] {
		near(t, "b", point.At[0], 0.4, 1e-12)
		equal(t, "direction", point.Direction, Degenerate)
	}
}

// ageGroups is an SEIR model with three states for each group.
func ageGroups(groups int) string {
	var text strings.Builder
	var infected, pressure []string
	for i := range groups {
		fmt.Fprintf(&text, "state S%d = 1e6\nstate E%[1]d = 0\nstate I%[1]d = 10\n", i)
		fmt.Fprintf(&text, "-> S%d : %d\nS%[1]d -> : mu*S%[1]d\nE%[1]d -> : mu*E%[1]d\nI%[1]d -> : (mu + 0.2)*I%[1]d\n", i, 40+i)
		fmt.Fprintf(&text, "S%d -> E%[1]d : beta*S%[1]d*(all + 3*I%[1]d)\nE%[1]d -> I%[1]d : %g*E%[1]d\n", i, 0.2+0.01*float64(i))
		infected, pressure = append(infected, fmt.Sprintf("E%d, I%[1]d", i)), append(pressure, fmt.Sprint("I", i))
	}
	return fmt.Sprintf("param beta = 3e-8\nparam mu = 4e-5\ninfected %s\nlet all = %s\n%s", strings.Join(infected, ", "), strings.Join(pressure, " + "), &text)
}

func TestThirtyStates(t *testing.T) {
	s := open(t, ageGroups(10))
	point := expect(t, s.scan("beta", 1e-9, 4e-8).Points, Transcritical)[0]
	s.params[0] = point.At[0]
	near(t, "R0", s.r0(t.Context(), s.params), 1, 1e-11)
	equal(t, "direction", point.Direction, Forward)
}

func BenchmarkThirtyStates(b *testing.B) {
	s := open(b, ageGroups(10))
	for b.Loop() {
		s.scan("beta", 1e-9, 4e-8)
	}
}

// census counts the equilibria, and the stable ones, that the branches have at a value.
func census(d *Diagram, at float64) (count [2]int) {
	for _, branch := range d.Branches {
		for _, arc := range branch.Arcs {
			for i := 1; i < len(arc.Samples) && branch.Period == 1; i++ {
				if opposite(arc.Samples[i-1].At-at, arc.Samples[i].At-at) {
					count[0]++
					count[1] += int(boolNumber(arc.Stable))
				}
			}
		}
	}
	return count
}

var assorted = []string{
	"sir-vaccination", "si-conformable", "sirs-treatment", "sis-saturated", "two-strain", hospitalBeds, "saturated-treatment",
	"squared-incidence", "vector-host", "closed-sirs", "ricker-seir", "treatment-capacity", "leaky-vaccine",
}

// randomStudy moves every parameter of a model, and picks a range of one.
func randomStudy(t *testing.T, trial int) (study, Range) {
	random := rand.New(rand.NewPCG(uint64(trial), 7))
	s := open(t, assorted[trial%len(assorted)])
	for i, p := range s.model.Params {
		s.params[i] = min(s.params[i]*math.Exp(0.3*random.NormFloat64()), 0.98*p.Range.Hi)
	}
	param := random.IntN(len(s.params))
	lo, hi := s.params[param]*math.Pow(10, -2*random.Float64()), s.params[param]*math.Pow(10, 1.5*random.Float64())
	return s, Range{param, lo * boolNumber(trial%3 > 0), min(hi, s.model.Params[param].Range.Hi)}
}

func checkAgainstSolver(t *testing.T, trial int, options Options) {
	s, r := randomStudy(t, trial)
	d, err := s.Scan(t.Context(), s.params, r, options)
	if err != nil || len(d.Warnings) > 0 {
		t.Errorf("trial %d, %.20q in %s: %v, %q", trial, s.model.Title, s.model.Params[r.Param].Name, err, d.Warnings)
	}
	for i := range 8 {
		params := slices.Clone(s.params)
		params[r.Param] = r.at((float64(i) + 0.37) / 8)
		set, err := s.solver().All(t.Context(), params)
		want := [2]int{len(set.Points)}
		for _, point := range set.Points {
			want[1] += int(boolNumber(point.Stability == "sink"))
		}
		if got := census(d, params[r.Param]); err != nil || got != want {
			t.Errorf("trial %d, %.20q at %s = %g: the branches have %v equilibria and stable ones, the solver %v",
				trial, s.model.Title, s.model.Params[r.Param].Name, params[r.Param], got, want)
			return
		}
	}
}

func TestBranchesAgreeWithTheSolverBetweenTheirSeeds(t *testing.T) {
	for trial := range 2 * len(assorted) {
		checkAgainstSolver(t, trial, Options{NoCycles: true})
	}
}

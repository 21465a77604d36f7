package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// absent lists the kept states that are zero at u and cannot be negative, infected ones first.
func (s *space) absent(u []float64) []int {
	var states []int
	for _, state := range slices.Concat(s.model.Infected, s.kept) {
		if i := slices.Index(s.kept, state); i >= 0 && u[i] == 0 && !s.signed(state) && !slices.Contains(states, i) {
			states = append(states, i)
		}
	}
	return states
}

// invader returns the first absent state that takes part in the critical mode, or -1. A state that
// only receives from the invading strain has a zero in p, and one that only feeds it a zero in q.
func (s *space) invader(l local) int {
	for _, i := range s.absent(l.u) {
		if cmplx.Abs(l.Left[i]*l.Right[i]) > 1e-10 {
			return i
		}
	}
	return -1
}

const simpleEigenvalue = "the critical eigenvalue is simple"

// describeInvasion applies Castillo-Chavez and Song's theorem, whose normal form is
// c' = (a/2) c² + b (P - P*) c in the invading state c.
func (s *space) describeInvasion(p *Point, l local, invader int, others spectrum) {
	l = l.rescaled(1 / l.Right[invader])
	p.Right, p.Left = s.fullVector(l.u, l.Right), s.fullCovector(l.Left)
	p.Coefficient, p.CoefficientError = s.measure(l, Transcritical)
	negative := s.negativeComponent(l)
	p.Threshold = &Threshold{
		Invader: s.kept[invader], Infection: slices.Contains(s.model.Infected, s.kept[invader]),
		A: p.Coefficient, B: p.Speed, FoldAt: math.NaN(), FoldR0: math.NaN(),
		Hypotheses: []Hypothesis{
			{simpleEigenvalue, others.nearestGrowth() > 1e3*others.noise},
			{"every other eigenvalue is stable", p.Attracting},
			{"q is not negative in any state that is zero", negative < 0},
			{"b is not zero", math.Abs(p.Speed)*s.paramScale(0, p.At[0]) > 100*others.noise},
		},
	}
	if !p.Attracting && p.Threshold.Hypotheses[0].Holds {
		p.warn("Castillo-Chavez and Song's theorem does not apply: the equilibrium is already unstable here, with eigenvalue %s", formatComplex(others.values[0]))
	}
	switch {
	case negative >= 0:
		p.warn("the branch that crosses here has %s or %s negative, so it is neither forward nor backward",
			s.model.States[s.kept[invader]].Name, s.model.States[s.kept[negative]].Name)
	case !p.Threshold.Hypotheses[3].Holds:
		p.Direction = Degenerate
	case p.Coefficient > 0:
		p.Direction, p.Side = Backward, side(-p.Speed)
	default:
		p.Direction, p.Side = Forward, side(p.Speed)
	}
}

// negativeComponent returns an absent state in which q is negative, or -1.
func (s *space) negativeComponent(l local) int {
	scale, size := s.scaleAt(l.u), 0.0
	for i, component := range l.Right {
		size = max(size, cmplx.Abs(component)/scale[i])
	}
	for _, i := range s.absent(l.u) {
		if real(l.Right[i])/scale[i] < -1e-9*size {
			return i
		}
	}
	return -1
}

func formatComplex(z complex128) string {
	if imag(z) == 0 {
		return fmt.Sprintf("%.6g", real(z))
	}
	return fmt.Sprintf("%.6g ± %.6gi", real(z), math.Abs(imag(z)))
}

// addBackwardFold finds how far R0 must fall to be rid of the branch born at a backward threshold.
// The fold may lie outside the scan's range, so the branch is followed afresh in a wide one.
func (s *space) addBackwardFold(ctx context.Context, p *Point) {
	if p.Direction != Backward || p.Kind != diseaseFree || !p.Threshold.Infection {
		return
	}
	l, err := s.localAt(p.u, p.Critical)
	if err != nil {
		return
	}
	wide := *s
	wide.ranges = []Range{s.wholeRange(s.varied[0], p.At[0], 1e3)}
	e := &explorer{space: &wide, maxStep: coarseStep, maxPeriod: 1}
	tangent := l.rescaled(1 / l.Right[slices.Index(s.kept, p.Threshold.Invader)]).crossing().secondary
	t, start, ok := e.begin(seed{u: p.u, direction: tangent, period: 1})
	if !ok {
		return
	}
	t.follow(ctx, start)
	reach := 0.0 // the branch's greatest distance from the threshold, on the side where R0 < 1
	for _, end := range endsOf(t.path) {
		reach = max(reach, float64(p.Side)*(end.U[s.n]-p.At[0]))
	}
	for _, event := range t.events() {
		at := event.point.U[s.n]
		if distance := float64(p.Side) * (at - p.At[0]); distance > reach && (event.jump || t.turns(event.point)) {
			reach, p.Threshold.FoldAt, p.Threshold.FoldR0 = distance, at, s.r0(ctx, s.paramsAt([]float64{at}))
		}
	}
}

// addUnfollowedThresholds finds R0 = 1 directly where the disease-free states form a continuum,
// and so lie on no branch.
func (e *explorer) addUnfollowedThresholds(ctx context.Context) {
	if len(e.model.Infected) == 0 || !e.hasContinuum() || slices.ContainsFunc(e.points, func(p Point) bool { return p.Threshold != nil }) {
		return
	}
	const samples = 64
	for i := range samples {
		if at := e.unitR0(ctx, e.ranges[0].at(float64(i)/samples), e.ranges[0].at(float64(i+1)/samples)); !math.IsNaN(at) {
			if point, ok := e.thresholdAt(ctx, at); ok && !slices.ContainsFunc(e.points, func(p Point) bool { return p.At[0] == at }) {
				e.points = append(e.points, point)
			}
		}
	}
}

func (s *system) excessR0(ctx context.Context, value float64) float64 {
	return s.r0(ctx, s.paramsAt([]float64{value})) - 1
}

// unitR0 is the value between two others at which R0 passes through 1, or NaN.
func (s *system) unitR0(ctx context.Context, from, to float64) float64 {
	excess := func(value float64) float64 { return s.excessR0(ctx, value) }
	at := continuation.Root(excess, from, to, excess(from), excess(to), 0)
	if math.IsNaN(at) || math.Abs(excess(at)) > 1e-8 {
		return math.NaN()
	}
	return at
}

// thresholdAt describes the disease-free state at a value where R0 is 1.
func (s *system) thresholdAt(ctx context.Context, at float64) (Point, bool) {
	u, ok := s.diseaseFree(ctx, []float64{at})
	if !ok {
		return Point{}, false
	}
	size := cmp.Or(math.Abs(at), 1)
	around := newSpace(s, []Range{{s.varied[0], at - size, at + size}}, [][]float64{u})
	point := around.describe(s.field, Transcritical, u, complex(s.rest(), 0))
	// In a continuum the critical eigenvalue is double, and only the infected states tell who invades.
	if l, ok := s.leadingInfection(u); ok && point.Threshold == nil && around.invader(l) >= 0 {
		nan := math.NaN()
		point.Threshold = &Threshold{
			Invader: s.kept[around.invader(l)], Infection: true, A: nan, B: nan, FoldAt: nan, FoldR0: nan,
			Hypotheses: []Hypothesis{{simpleEigenvalue, false}},
		}
	}
	return point, true
}

// splitByInfection parts the kept states.
func (s *system) splitByInfection() (infected, healthy []int) {
	for i, state := range s.kept {
		if slices.Contains(s.model.Infected, state) {
			infected = append(infected, i)
		} else {
			healthy = append(healthy, i)
		}
	}
	return infected, healthy
}

// leadingInfection is the mode of the infected states alone that grows fastest at a disease-free state.
func (s *system) leadingInfection(u []float64) (local, bool) {
	infected, _ := s.splitByInfection()
	if len(infected) == 0 {
		return local{}, false
	}
	modes, err := linalg.Modes(block(s.jacobian(u), infected))
	if err != nil {
		return local{}, false
	}
	leading := slices.MaxFunc(modes, func(a, b linalg.Mode) int { return cmp.Compare(real(a.Value), real(b.Value)) })
	return local{field: s.field, Mode: spreadMode(leading, infected, s.n), u: u}, true
}

// Threshold finds the nearest value of a parameter at which R0 is 1, and describes the point.
func (a *Analyzer) Threshold(ctx context.Context, params []float64, param int) (Point, bool, error) {
	s := a.system(params, param)
	own := params[param]
	whole := a.wholeRange(param, own, 1e12)
	best := math.NaN()
	for _, edge := range []float64{whole.Lo, whole.Hi} {
		from, before := own, s.excessR0(ctx, own)
		for stride := 0.1; from != edge && !(math.Abs(from-own) > math.Abs(best-own)) && ctx.Err() == nil; stride *= 1.5 {
			to := outward(own, edge, stride)
			after := s.excessR0(ctx, to)
			if before*after <= 0 {
				if at := s.unitR0(ctx, from, to); !math.IsNaN(at) && !(math.Abs(at-own) > math.Abs(best-own)) {
					best = at
				}
			}
			from, before = to, after
		}
	}
	if math.IsNaN(best) || ctx.Err() != nil {
		return Point{}, false, ctx.Err()
	}
	point, ok := s.thresholdAt(ctx, best)
	return point, ok, ctx.Err()
}

// outward moves from a value towards an edge: by a factor exp(stride) if the sign stays the same.
func outward(value, edge, stride float64) float64 {
	to := value + math.Copysign(cmp.Or(math.Abs(value), 1e-3)*math.Expm1(stride), edge-value)
	if value*edge > 0 && math.Abs(edge) < math.Abs(value) {
		to = value * math.Exp(-stride)
	}
	return min(max(to, min(value, edge)), max(value, edge))
}

// Invasion returns Castillo-Chavez and Song's a for the strain that grows fastest at the
// disease-free state, and that rate of growth. It is the theorem's a where the growth is zero, and
// continues it smoothly elsewhere. It is NaN where there is no isolated disease-free state.
func (a *Analyzer) Invasion(ctx context.Context, params []float64) (coefficient, growth float64) {
	s := a.system(params)
	u, ok := s.diseaseFree(ctx, nil)
	if !ok {
		return math.NaN(), math.NaN()
	}
	l, ok := s.leadingInfection(u)
	if !ok {
		return math.NaN(), math.NaN()
	}
	_, healthy := s.splitByInfection()
	jacobian := s.jacobian(u)
	pressure := convert(healthy, func(i int) complex128 { return linalg.Inner(complexes(jacobian[i]), l.Right) })
	response, err := linalg.SolveShifted(block(jacobian, healthy), complex(s.rest(), 0), pressure)
	invader := (&space{system: s}).invader(l)
	if err != nil || invader < 0 {
		return math.NaN(), real(l.Value) - s.rest()
	}
	for k, i := range healthy {
		l.Right[i] = response[k]
	}
	return l.rescaled(1 / l.Right[invader]).quadratic().value, real(l.Value) - s.rest()
}

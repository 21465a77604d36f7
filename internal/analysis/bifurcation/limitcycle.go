package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
)

const (
	// firstAmplitude is the scaled size of the first cycle from a Hopf point.
	firstAmplitude = 2e-3
	// greatestNoise is the uncertainty of the multipliers at which a branch is given up.
	greatestNoise = 0.05
	// longestPeriod is the growth of the period at which a cycle counts as homoclinic.
	longestPeriod     = 20
	outOfWork     End = "integrating it takes too much work"
)

// cycleBranch is the branch of limit cycles born at a Hopf point.
type cycleBranch struct {
	shooter
	follower *continuation.Follower
	birth    Point
	path     continuation.Path
	end      End
	// spectra and samples describe the path's points.
	spectra []spectrum
	samples []Sample
}

// addLimitCycles follows the cycles from each Hopf point of the diagram.
func (s *space) addLimitCycles(ctx context.Context, d *Diagram) error {
	waiting := slices.DeleteFunc(slices.Clone(d.Points), func(p Point) bool { return p.Type != Hopf })
	if len(waiting) == 0 {
		return nil
	}
	base, err := s.newShooter(ctx, followingTolerance)
	if err != nil {
		return err
	}
	precise, err := s.newShooter(ctx, locatingTolerance)
	for err == nil && len(waiting) > 0 {
		c := &cycleBranch{shooter: *base, birth: waiting[0]}
		waiting = waiting[1:]
		if !c.follow(ctx) {
			d.Warnings = append(d.Warnings, fmt.Sprintf("no limit cycle could be started from the Hopf point at %s", s.place(c.birth.u)))
			continue
		}
		last := c.path[len(c.path)-1].U
		c.integrators = precise.integrators
		branch, points := c.describe()
		if i := c.landing(waiting); i >= 0 {
			arc := &branch.Arcs[len(branch.Arcs)-1]
			arc.Samples = append(arc.Samples, hopfSample(waiting[i]))
			waiting = slices.Delete(waiting, i, i+1)
		}
		if c.end.failed() {
			d.Warnings = append(d.Warnings, fmt.Sprintf("a branch of limit cycles stops at %s: %s", s.place(last), c.end))
		}
		d.Branches, d.Points, err = append(d.Branches, branch), append(d.Points, points...), ctx.Err()
	}
	return err
}

func hopfSample(p Point) Sample {
	return Sample{At: p.At[0], States: [][]float64{p.State, p.State}, Time: 2 * math.Pi / p.Rotation}
}

// start finds a small cycle, at the peak of the state that swings most.
func (c *cycleBranch) start() (continuation.Point, bool) {
	l, err := c.localAt(c.birth.u, c.birth.Critical)
	if err != nil {
		return continuation.Point{}, false
	}
	swing := convert(l.Right, cmplx.Abs)
	floats.Div(swing, c.scaleAt(l.u)[:c.n])
	c.phase = floats.MaxIdx(swing)
	moved := slices.Clone(l.u)
	for i, component := range l.Right {
		moved[i] += firstAmplitude * cmplx.Abs(component) / swing[c.phase]
	}
	c.on, _ = c.faceOf(moved, 1e-12)
	direction := append(realParts(times(1/l.Right[c.phase], l.Right)), 0, 0)
	c.follower = continuation.NewFollower(c, c.n+2)
	c.follower.MaxStep, c.follower.Tolerance, c.follower.MaxPoints = 0.045, 1e-6, 300
	for amplitude := firstAmplitude; amplitude > firstAmplitude/200; amplitude /= 5 {
		start, ok := c.follower.Leave(append(slices.Clone(l.u), 2*math.Pi/c.birth.Rotation), direction, amplitude)
		if ok && c.distance(l.u, start.U) < 2*amplitude {
			return start, true
		}
	}
	return continuation.Point{}, false
}

func (c *cycleBranch) follow(ctx context.Context) bool {
	start, ok := c.start()
	if !ok {
		return false
	}
	c.spectra, c.samples = []spectrum{c.multipliers(start.U)}, []Sample{c.sample(start.U)}
	var err error
	c.path, err = c.follower.Follow(ctx, start, c.judge)
	c.end = endOf(c.end, err)
	switch {
	case (c.end.failed() || c.end == TooUnstable) && c.lingers(c.path[len(c.path)-1], 1e-2):
		c.end = Homoclinic
	case c.end.failed() && c.work > shootingWork:
		c.end = outOfWork
	}
	c.work = 0
	return true
}

// lingers reports whether the period has grown, and goes on growing while the parameter hardly moves.
func (c *cycleBranch) lingers(p continuation.Point, tolerance float64) bool {
	growth := c.period(p.Tangent) / c.period(p.U)
	return c.period(p.U) > 1.5*2*math.Pi/c.birth.Rotation && math.Abs(p.Tangent[c.n])/c.paramScale(0, p.U[c.n]) < tolerance*growth
}

func (c *cycleBranch) judge(from, to continuation.Point) (continuation.Point, continuation.Verdict) {
	if before, after := c.heading(from.U), c.heading(to.U); floats.Dot(before, after) <= 0.01*floats.Dot(before, before) {
		c.end = Joins // the cycle shrinks onto an equilibrium
		if c.distance(from.U, to.U) > 2*firstAmplitude {
			return to, continuation.Shorten
		}
		return continuation.Point{}, continuation.Finish
	}
	to, verdict := c.clip(c.follower, from, to)
	c.end = EndOfRange
	if verdict == continuation.Shorten || to.U == nil {
		return to, verdict
	}
	multipliers, sample := c.multipliers(to.U), c.sample(to.U)
	if c.leavesStates(sample) {
		c.end = Inadmissible
		return continuation.Point{}, continuation.Finish
	}
	if multipliers.noise > greatestNoise {
		c.end = TooUnstable
		return continuation.Point{}, continuation.Finish
	}
	c.spectra, c.samples = append(c.spectra, multipliers), append(c.samples, sample)
	switch slowdown := c.period(to.U) / c.samples[0].Time; {
	case c.unbounded(to.U):
		c.end = Unbounded
	case slowdown > longestPeriod || (slowdown > 3 && c.lingers(from, 1e-3) && c.lingers(to, 1e-3)):
		c.end = Homoclinic
	default:
		return to, verdict
	}
	return to, continuation.Finish
}

func (c *cycleBranch) leavesStates(sample Sample) bool {
	for _, state := range sample.States {
		for i, x := range state {
			if c.room(i, x) < -closeEnough {
				return true
			}
		}
	}
	return false
}

// landing returns the index of the Hopf point at which the branch ends, or -1.
func (c *cycleBranch) landing(hopfs []Point) int {
	last := c.path[len(c.path)-1].U
	if c.end != Joins || len(hopfs) == 0 {
		return -1
	}
	best := slices.MinFunc(hopfs, func(a, b Point) int { return cmp.Compare(c.distance(a.u, last), c.distance(b.u, last)) })
	return slices.IndexFunc(hopfs, func(p Point) bool { return p.At[0] == best.At[0] && c.distance(p.u, last) < 20*firstAmplitude })
}

func (c *cycleBranch) at(position float64) continuation.Point {
	point, _ := c.follower.At(c.path, position)
	return point
}

// describe cuts the branch where a multiplier crosses the unit circle.
func (c *cycleBranch) describe() (Branch, []Point) {
	multipliersAt := func(position float64) spectrum { return c.multipliers(c.at(position).U) }
	sampleAt := func(position float64) Sample {
		if i := int(position); float64(i) == position {
			return c.samples[i]
		}
		return c.sample(c.at(position).U)
	}
	var cuts []float64
	var points []Point
	for _, p := range findPassages(c.spectra[:len(c.path)], multipliersAt) {
		if point, ok := c.cyclePoint(p); ok {
			cuts, points = append(cuts, p.position), append(points, point)
		}
	}
	slices.Sort(cuts)
	pieces := arcs(len(c.path), cuts, c.birth.Kind, sampleAt, multipliersAt)
	pieces[0].Samples = slices.Insert(pieces[0].Samples, 0, hopfSample(c.birth))
	return Branch{LimitCycle: true, Arcs: pieces, Ends: [2]End{Joins, c.end}}, points
}

func (c *cycleBranch) cyclePoint(p passage) (Point, bool) {
	at := c.at(p.position)
	kind := map[Type]Type{Fold: CycleFold, Flip: CycleFlip, NeimarkSacker: Torus}[typeOf(p.value, true)]
	from := min(int(p.position), len(c.path)-2)
	if kind == CycleFold && (c.path[from].Orientation != c.path[from+1].Orientation || c.invadable(at.U)) {
		kind = CycleBranch
	}
	point := c.newPoint(c.field, kind, at.U)
	multipliers := c.multipliers(at.U).without(0)
	point.Period, point.CycleTime, point.Critical, point.Eigenvalues = 0, c.period(at.U), p.value, multipliers.values
	others := multipliers.without(p.value)
	if kind == Torus {
		others = others.without(cmplx.Conj(p.value))
	}
	point.Attracting = others.stable()
	return point, !p.jump
}

// invadable reports whether the multiplier 1 belongs to states that are absent from the cycle.
func (c *cycleBranch) invadable(u []float64) bool {
	_, sensitivity := c.shoot(u)
	if sensitivity == nil {
		return false
	}
	return slices.ContainsFunc(spectrumOf(block(sensitivity, c.on.zero), true).values,
		func(multiplier complex128) bool { return cmplx.Abs(multiplier-1) < 1e-5 })
}

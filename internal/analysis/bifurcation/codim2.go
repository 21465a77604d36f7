package bifurcation

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
)

// degenerations names the point at which the coefficient of each type of curve changes sign.
var degenerations = map[Type]Type{
	Fold: Cusp, Transcritical: DirectionChange, Pitchfork: DegeneratePitchfork,
	Flip: GeneralisedFlip, Hopf: GeneralisedHopf, NeimarkSacker: Chenciner,
}

// specialPoints finds the points of codimension two on the curve.
func (c *locus) specialPoints() []Point {
	var points []Point
	middle := c.path[len(c.path)/2].U
	add := func(kind Type, u []float64) {
		// Where a curve meets a face, the face's own curves name and locate the point.
		if c.atOpenEnd(u) || (c.margin(c.field, u, middle) < 100*closeEnough && slices.Contains(c.ends[:], Inadmissible)) {
			return
		}
		point := c.newPoint(c.field, kind, u)
		point.Eigenvalues = spectrumOf(c.jacobian(u), c.discrete).values
		points = append(points, point)
	}
	c.findMeetings(add)
	c.findDegenerations(add)
	if pair, ok := c.condition.(*pairCondition); ok {
		c.findResonances(pair, add)
	}
	return points
}

// findMeetings finds where another eigenvalue becomes critical too.
func (c *locus) findMeetings(add func(Type, []float64)) {
	at := func(position float64) []float64 {
		point, _ := c.follower.At(c.path, position)
		return point.U
	}
	jacobians := convert(c.path, func(p continuation.Point) [][]float64 { return c.jacobian(p.U) })
	for b, indices := range c.blocks {
		samples := convert(jacobians, func(jacobian [][]float64) spectrum { return c.othersIn(b, jacobian) })
		for _, p := range findPassages(samples, func(position float64) spectrum { return c.othersIn(b, c.jacobian(at(position))) }) {
			other := typeOf(p.value, c.discrete)
			if other == Fold && c.on.holds(indices[0]) {
				other = Transcritical
			}
			if !p.jump {
				add(c.meeting(other, b == c.own), at(p.position))
			}
		}
	}
}

// meeting names the point at which the curve meets one of another type.
func (c *locus) meeting(other Type, sameBlock bool) Type {
	first := typeClass(c.kind)
	order := []Type{Fold, Transcritical, Flip, Hopf, NeimarkSacker}
	if slices.Index(order, other) < slices.Index(order, first) {
		first, other = other, first
	}
	switch {
	case first != other:
		return first + "-" + other
	case !sameBlock || first == Hopf || first == NeimarkSacker:
		return "double-" + first
	case first == Flip:
		return Resonance2
	case c.discrete:
		return Resonance1
	}
	return BogdanovTakens
}

// findRoots visits the zeros of a test along the curve. A change of sign through a pole is none.
func (c *locus) findRoots(test func(u []float64) float64, visit func(from, to, root []float64)) {
	for i := 1; i < len(c.path); i++ {
		from, to := c.path[i-1], c.path[i]
		if i == 1 && c.ends[0] == EndsAtPoint {
			from, _ = c.follower.Between(from, to, 1e-3)
		}
		if i == len(c.path)-1 && c.ends[1] == EndsAtPoint {
			to, _ = c.follower.Between(from, to, 1-1e-3)
		}
		c.Anchor(from.U)
		before, after := test(from.U), test(to.U)
		if !opposite(before, after) && (after != 0 || before == 0) {
			continue
		}
		root, ok := c.follower.Locate(from, to, func(p continuation.Point) float64 { return test(p.U) })
		if ok && math.Abs(test(root.U)) <= 1e-3*max(math.Abs(before), math.Abs(after)) {
			visit(from.U, to.U, root.U)
		}
	}
}

func (c *locus) findDegenerations(add func(Type, []float64)) {
	test := c.coefficient
	if c.kind == Fold {
		test = c.condition.(*realCondition).curvature
	}
	definite := func(u []float64) bool {
		l, ok := c.local(u)
		if !ok {
			return false
		}
		value, bound := c.measure(l, c.kind)
		return math.Abs(value) > bound
	}
	c.findRoots(test, func(from, to, root []float64) {
		if definite(from) || definite(to) {
			add(degenerations[c.kind], root)
		}
	})
}

func (c *locus) findResonances(pair *pairCondition, add func(Type, []float64)) {
	for side, end := range endsOf(c.path) {
		pair.anchor(end.U)
		switch {
		case c.ends[side] != EndsAtPoint:
		case !c.discrete:
			add(BogdanovTakens, end.U)
		case pair.mean(end.U) > 0:
			add(Resonance1, end.U)
		default:
			add(Resonance2, end.U)
		}
	}
	if !c.discrete {
		return
	}
	for kind, cosine := range map[Type]float64{Resonance3: -0.5, Resonance4: 0} {
		offset := func(u []float64) float64 { return pair.mean(u) - cosine }
		c.findRoots(offset, func(from, to, root []float64) {
			if max(math.Abs(offset(from)), math.Abs(offset(to))) > 1e-10 {
				add(kind, root)
			}
		})
	}
}

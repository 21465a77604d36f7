package bifurcation

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
)

// locus is a curve of bifurcations in two parameters, as a continuation problem and its solution.
type locus struct {
	*space
	kind      Type
	on        face
	blocks    [][]int
	own       int // the block that holds the critical eigenvalues
	condition condition
	follower  *continuation.Follower

	path continuation.Path
	ends [2]End
}

// newLocus prepares the curve through a point of that type, with the given critical eigenvalue.
// It returns nil for a branch point that lies on no face, whose equations would be singular.
func (s *space) newLocus(kind Type, u []float64, critical complex128) *locus {
	on, _ := s.faceOf(u, 1e-12)
	c := &locus{space: s, kind: kind, on: on, blocks: on.blocks(s.field)}
	jacobian, least := s.jacobian(u), math.Inf(1)
	for b, indices := range c.blocks {
		values := spectrumOf(block(jacobian, indices), s.discrete).values
		if gap := cmplx.Abs(values[nearest(values, critical)] - critical); gap < least {
			c.own, least = b, gap
		}
	}
	indices := c.blocks[c.own]
	switch {
	case kind == Hopf || kind == NeimarkSacker:
		c.condition = &pairCondition{space: s, indices: indices}
	case kind == Flip:
		c.condition = &realCondition{space: s, indices: indices, value: -1}
	case kind == Fold || on.holds(indices[0]):
		c.condition = &realCondition{space: s, indices: indices, value: s.rest()}
	default:
		return nil
	}
	c.follower = continuation.NewFollower(c, s.n+2)
	c.follower.MaxStep = 0.015
	return c
}

// Eval implements continuation.Problem.
func (c *locus) Eval(u, residual, jacobian []float64) {
	c.on.write(c.field, u, residual, jacobian)
	gradient := jacobian[c.n*len(u):]
	residual[c.n] = c.condition.eval(u, gradient)
	for _, i := range c.on.zero {
		gradient[i] = 0
	}
}

// Anchor implements continuation.Problem.
func (c *locus) Anchor(u []float64) { c.condition.anchor(u) }

func (c *locus) follow(ctx context.Context, start continuation.Point) {
	c.path = followBothWays(ctx, c.follower, start, &c.ends, func(side int) continuation.Judge {
		return func(from, to continuation.Point) (continuation.Point, continuation.Verdict) {
			return c.judge(side, from, to)
		}
	})
	c.excuseEdges(c.field, c.path, start.U, &c.ends)
}

func (c *locus) judge(side int, from, to continuation.Point) (continuation.Point, continuation.Verdict) {
	to, verdict := c.clip(c.follower, from, to)
	c.ends[side] = EndOfRange
	if verdict == continuation.Shorten || to.U == nil {
		return to, verdict
	}
	if c.illusory(c.on, to.U) {
		return to, continuation.Shorten
	}
	if pair, ok := c.condition.(*pairCondition); ok && !(pair.squaredImaginary(to.U) > 0) {
		end, found := c.follower.Locate(from, to, func(p continuation.Point) float64 { return pair.squaredImaginary(p.U) })
		if !found {
			return to, continuation.Shorten
		}
		to, verdict, c.ends[side] = end, continuation.Finish, EndsAtPoint
	}
	switch {
	case !c.admissible(c.field, to.U):
		c.ends[side] = Inadmissible
		return c.stopAtEdge(c.field, c.follower, from, to)
	case c.unbounded(to.U):
		c.ends[side] = Unbounded
		return to, continuation.Finish
	}
	return to, verdict
}

func (c *locus) contains(other *locus, u []float64) bool {
	return typeClass(c.kind) == typeClass(other.kind) && c.own == other.own && slices.Equal(c.on.zero, other.on.zero) &&
		c.follower.Contains(c.path, u)
}

func typeClass(kind Type) Type {
	if kind == Pitchfork {
		return Transcritical
	}
	return kind
}

// critical is the curve's eigenvalue at one of its points.
func (c *locus) critical(u []float64) complex128 {
	if pair, ok := c.condition.(*pairCondition); ok {
		return pair.pairAt(u, pair.misfit)[0]
	}
	return complex(c.condition.(*realCondition).value, 0)
}

// local is the field at a point of the curve, with q scaled as the type's coefficient requires.
func (c *locus) local(u []float64) (local, bool) {
	l, err := c.normalized(c.field, u, c.critical(u))
	if err != nil || c.kind != Transcritical {
		return l, err == nil
	}
	invader := c.invader(l)
	if invader < 0 {
		return l, false
	}
	l = l.rescaled(1 / l.Right[invader])
	return l, c.negativeComponent(l) < 0
}

func (c *locus) coefficient(u []float64) float64 {
	if l, ok := c.local(u); ok {
		return l.coefficient(c.kind).value
	}
	return math.NaN()
}

// othersIn is the spectrum of a block, without the curve's own eigenvalues.
func (c *locus) othersIn(b int, jacobian [][]float64) spectrum {
	s := spectrumOf(block(jacobian, c.blocks[b]), c.discrete)
	if b == c.own {
		return c.condition.others(s)
	}
	return s
}

func (c *locus) curve() Curve {
	curve := Curve{Type: c.kind, Kind: c.kindOf(c.path[len(c.path)/2].U), Ends: c.ends}
	for i, point := range c.path {
		attracting, jacobian := true, c.jacobian(point.U)
		for b := range c.blocks {
			attracting = attracting && c.othersIn(b, jacobian).stable()
		}
		coefficient := c.coefficient(point.U)
		if (i == 0 && c.ends[0] == EndsAtPoint) || (i == len(c.path)-1 && c.ends[1] == EndsAtPoint) {
			coefficient = math.NaN()
		}
		curve.At = append(curve.At, [2]float64(point.U[c.n:]))
		curve.States = append(curve.States, c.fullState(point.U))
		curve.Coefficients = append(curve.Coefficients, coefficient)
		curve.Attracting = append(curve.Attracting, attracting)
	}
	return curve
}

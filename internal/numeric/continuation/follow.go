package continuation

import (
	"context"
	"errors"
	"slices"
)

// Verdict is a judge's answer to a proposed step.
type Verdict int

// The verdicts.
const (
	Accept  Verdict = iota
	Shorten         // try a shorter step
	Finish          // end the path with the point returned
)

// Judge sees each step before it is taken. With Finish it returns the path's last point, such as
// the one on a boundary; a zero Point ends the path at from.
type Judge func(from, to Point) (Point, Verdict)

// The reasons, other than a judge's verdict or the context, for which a path ends.
var (
	ErrClosed  = errors.New("it closes on itself")
	ErrStalled = errors.New("Newton's method fails even for the smallest step") //nolint:staticcheck // a name
	ErrTooLong = errors.New("it needs too many steps")
)

const (
	minStep    = 1e-8
	cornerStep = 1e-5
	minCosine  = 0.97 // between the tangents at the ends of a step
	easyCosine = 0.993
)

// Follow steps from start along its tangent until the judge finishes the path. It always returns
// the path so far, which begins with start.
func (f *Follower) Follow(ctx context.Context, start Point, judge Judge) (Path, error) {
	path := Path{start}
	step := f.MaxStep / 4
	for len(path) < f.MaxPoints {
		if err := ctx.Err(); err != nil {
			return path, err
		}
		from := path[len(path)-1]
		f.anchor(from.U)
		to, ok := f.step(from, step)
		stuck := !ok && step < minStep
		if stuck {
			to, ok = f.turnCorner(from)
		}
		easy := ok && f.cosine(from.Tangent, to.Tangent) > easyCosine
		var last Point
		verdict := Shorten
		if ok {
			last, verdict = judge(from, to)
		}
		switch {
		case verdict == Finish && last.U == nil:
			return path, nil
		case verdict == Finish:
			return append(path, last), nil
		case verdict == Shorten && step < minStep:
			return path, ErrStalled
		case verdict == Shorten:
			step /= 3
			continue
		case len(path) > 4 && f.passes(from, to, start.U):
			return append(path, start), ErrClosed
		case stuck:
			step = cornerStep
		case easy:
			step = min(2*step, f.MaxStep)
		}
		path = append(path, to)
	}
	return path, ErrTooLong
}

// step predicts along the tangent and corrects. It refuses a point that may lie on another curve.
func (f *Follower) step(from Point, step float64) (Point, bool) {
	guess := f.advance(from.U, from.Tangent, step)
	to, ok := f.correct(guess, from.Tangent)
	return to, ok && f.cosine(from.Tangent, to.Tangent) > minCosine &&
		f.distance(guess, to.U) < f.distance(from.U, guess)/4
}

// turnCorner carries a curve across a kink of F, as of min or if. The Jacobian just past the kink
// gives the new tangent up to its sign; the wrong sign leads back to the old piece.
func (f *Follower) turnCorner(from Point) (Point, bool) {
	beyond := f.advance(from.U, from.Tangent, cornerStep/30)
	if !f.factor(beyond, from.Tangent) {
		return Point{}, false
	}
	onward := f.pointAt(beyond)
	if f.cosine(from.Tangent, onward.Tangent) > easyCosine {
		return Point{}, false
	}
	for _, way := range []Point{onward, onward.Reversed()} {
		way.U = from.U
		if to, ok := f.step(way, cornerStep); ok && f.cosine(way.Tangent, to.Tangent) > easyCosine {
			to.Corner = true
			return to, true
		}
	}
	return Point{}, false
}

// Join makes one path of two that were followed in opposite directions from the same start.
// It runs the way of the forward one.
func Join(backward, forward Path) Path {
	path := make(Path, 0, len(backward)+len(forward))
	for i, point := range slices.Backward(backward) {
		point = point.Reversed()
		point.Corner = i+1 < len(backward) && backward[i+1].Corner
		path = append(path, point)
	}
	return append(path, forward[1:]...)
}

package figure

import "math"

// extent is the range of some values. It is empty while lo > hi.
type extent struct{ lo, hi float64 }

func emptyExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

// include widens the extent to the values that the axis can show.
func (e *extent) include(axis Axis, values ...float64) {
	for _, v := range values {
		if finite(v) && (v > 0 || !axis.Log) {
			if v < e.lo {
				e.lo = v
			}
			if v > e.hi {
				e.hi = v
			}
		}
	}
}

// scale maps an axis's values to positions.
type scale struct {
	Axis
	lo, hi   float64 // the limits, as logarithms on a log axis
	from, to float64 // their positions
}

const (
	largestLimit = 1e307 // so that hi - lo is finite
	farAway      = 1e9   // positions are capped here, where clipping is still exact to the eye
	dataMargin   = 0.04
)

// newScale sets the limits to the axis's own, or else around the data: with a margin, except at an
// end that flush data reach.
func newScale(axis Axis, data, flush extent) scale {
	s := scale{Axis: axis, to: 1}
	if n := len(axis.Categories); n > 0 {
		s.Log, s.lo, s.hi = false, -0.6, float64(n)-0.4
		return s
	}
	if given := emptyExtent(); axis.Min != axis.Max {
		if given.include(axis, axis.Min, axis.Max); given.lo < given.hi {
			data, flush = given, given
		}
	}
	if data.lo > data.hi {
		s.lo, s.hi = 0, 1
		return s
	}
	if axis.Zero && !axis.Log && axis.Min == axis.Max {
		data.include(axis, 0)
	}
	s.lo, s.hi = max(s.transform(data.lo), -largestLimit), min(s.transform(data.hi), largestLimit)
	if size := max(math.Abs(s.lo), math.Abs(s.hi)); s.hi-s.lo <= max(1e-11*size, 1e-300) {
		s.widenConstant(size)
		return s
	}
	margin := dataMargin * (s.hi - s.lo)
	if data.lo < flush.lo {
		s.lo -= margin
	}
	if data.hi > flush.hi {
		s.hi += margin
	}
	return s
}

// widenConstant gives room to data that vary by no more than rounding.
func (s *scale) widenConstant(size float64) {
	room := 0.1 * size
	if s.Log || s.Dates || size < 1e-298 {
		room = 1
	}
	middle := min(max(s.lo, -largestLimit), largestLimit)
	s.lo, s.hi = middle-room, middle+room
}

func (s *scale) transform(v float64) float64 {
	if !s.Log {
		return v
	}
	if v > 0 && v < 1e-300 { // Log10 is inexact on subnormal numbers
		return math.Log10(v*1e100) - 100
	}
	return math.Log10(v)
}

func (s *scale) untransform(u float64) float64 {
	if s.Log {
		return min(max(math.Pow(10, u), math.SmallestNonzeroFloat64), math.MaxFloat64)
	}
	return u
}

// position is NaN for a value that the axis cannot show.
func (s *scale) position(v float64) float64 {
	u := s.transform(v)
	if !finite(u) {
		return math.NaN()
	}
	at := s.from + (u-s.lo)/(s.hi-s.lo)*(s.to-s.from)
	if at > farAway {
		return farAway
	} else if at < -farAway {
		return -farAway
	}
	return at
}

// edge is the position of the end of a shaded range, which may be infinite or below a log axis.
func (s *scale) edge(v float64) float64 {
	beyond := math.Copysign(1, s.to-s.from)
	switch {
	case math.IsInf(v, 1):
		return s.to + beyond
	case math.IsInf(v, -1) || s.Log && v <= 0:
		return s.from - beyond
	}
	return s.position(v)
}

// clamp moves a position onto the axis.
func (s *scale) clamp(at float64) float64 {
	return min(max(at, min(s.from, s.to)), max(s.from, s.to))
}

// stretch widens the limits about their middle.
func (s *scale) stretch(factor float64) {
	middle, half := s.lo/2+s.hi/2, (s.hi-s.lo)/2*factor
	if finite(2*half) && finite(middle+half) && finite(middle-half) {
		s.lo, s.hi = middle-half, middle+half
	}
}

// bounds gathers what a panel's layers ask of one axis.
type bounds struct {
	data, backdrop extent
	// Grids and curves run up to the frame, but a curve gives way to marks that the frame would cut.
	grids, curves, marks extent
}

func newBounds() bounds {
	empty := emptyExtent()
	return bounds{empty, empty, empty, empty, empty}
}

func (b bounds) scale(axis Axis) scale {
	if b.data.lo > b.data.hi {
		b.data = b.backdrop
	}
	flush := b.grids
	if b.curves.lo < b.marks.lo {
		flush.lo = min(flush.lo, b.curves.lo)
	}
	if b.curves.hi > b.marks.hi {
		flush.hi = max(flush.hi, b.curves.hi)
	}
	return newScale(axis, b.data, flush)
}

// measure adds a panel's layers to the bounds of its axes.
func measure(panel Panel, x, y *bounds) {
	for _, layer := range panel.Layers {
		alongX, alongY := layer.reach(panel)
		if layer.Backdrop {
			x.backdrop.include(panel.X, alongX.lo, alongX.hi)
			y.backdrop.include(panel.Y, alongY.lo, alongY.hi)
			continue
		}
		x.data.include(panel.X, alongX.lo, alongX.hi)
		y.data.include(panel.Y, alongY.lo, alongY.hi)
		switch layer.Kind {
		case KindHeat, KindContour:
			x.grids.include(panel.X, alongX.lo, alongX.hi)
			y.grids.include(panel.Y, alongY.lo, alongY.hi)
		case KindLine, KindBand, KindScatter:
			if runsAcross(layer.X, alongX) {
				x.curves.include(panel.X, alongX.lo, alongX.hi)
			}
		case KindPoints:
			x.marks.include(panel.X, alongX.lo, alongX.hi)
		case KindBars:
			x.grids.include(panel.X, 0)
		}
	}
}

// runsAcross reports whether values go from one end of their extent to the other, as time does.
func runsAcross(values []float64, reach extent) bool {
	return len(values) > 1 && values[0] == reach.lo && values[len(values)-1] == reach.hi
}

// reach is the extent of a layer along each axis.
func (l Layer) reach(panel Panel) (x, y extent) {
	x, y = emptyExtent(), emptyExtent()
	switch l.Kind {
	case KindHeat:
		x.include(panel.X, cellEdges(l.X, panel.X.Log)...)
		y.include(panel.Y, cellEdges(l.Y, panel.Y.Log)...)
	case KindBars:
		for _, values := range []Values{{0}, l.X, l.Lo, l.Hi} {
			x.include(panel.X, values...)
		}
	default:
		x.include(panel.X, l.X...)
		for _, values := range []Values{l.visibleY(panel.X), l.Lo, l.Hi} {
			y.include(panel.Y, values...)
		}
	}
	return x, y
}

// visibleY lists the y of the points within the x axis's own limits, if it has any.
func (l Layer) visibleY(x Axis) Values {
	if x.Min >= x.Max || len(l.X) != len(l.Y) || l.Kind == KindContour {
		return l.Y
	}
	visible := make(Values, 0, len(l.Y))
	for i, at := range l.X {
		crosses := l.Kind == KindLine && len(l.X) == 2
		if crosses || x.Min <= at && at <= x.Max {
			visible = append(visible, l.Y[i])
		}
	}
	return visible
}

package bifurcation

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// event is a passage on a branch.
type event struct {
	passage
	point continuation.Point
	// across marks an eigenvalue whose direction leaves the face.
	across bool
}

// events lists the passages in order.
func (t *trace) events() []event {
	jacobians := convert(t.path, func(p continuation.Point) [][]float64 { return t.f.jacobian(p.U) })
	var events []event
	for _, indices := range t.on.blocks(t.f) {
		samples := make([]spectrum, len(t.path))
		for i, point := range t.path {
			samples[i] = t.stability(block(jacobians[i], indices), point.U)
		}
		passages := findPassages(samples, func(position float64) spectrum {
			u := t.at(position).U
			return t.stability(block(t.f.jacobian(u), indices), u)
		})
		if last := len(samples) - 1; last > 0 {
			if t.onEdgeOfRange(t.path[0].U) {
				passages = append(passages, endPassages(samples[0], samples[1], 0)...)
			}
			if t.onEdgeOfRange(t.path[last].U) {
				passages = append(passages, endPassages(samples[last], samples[last-1], float64(last))...)
			}
		}
		for _, p := range passages {
			point := t.at(p.position)
			if p.jump {
				point.U = t.kinkAt(p.position)
			}
			events = append(events, event{passage: p, point: point, across: t.on.holds(indices[0])})
		}
	}
	events = append(events, t.hiddenFolds(events)...)
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.position, b.position) })
	return events
}

// kinkAt locates a leap of the eigenvalues, which Newton's method straddles. A path closes in on a
// corner, so the tangent at its last point before the leap runs into the kink.
func (t *trace) kinkAt(position float64) []float64 {
	rough := t.at(position).U
	for _, near := range []continuation.Point{t.path[int(position)], t.path[int(math.Ceil(position))]} {
		if t.distance(near.U, rough) > closeEnough {
			continue
		}
		reach := 2 * closeEnough / linalg.MaxAbs(floats.DivTo(make([]float64, len(rough)), near.Tangent, t.scaleAt(rough)))
		along := func(share float64) []float64 {
			return floats.AddScaledTo(make([]float64, len(rough)), near.U, share*reach, near.Tangent)
		}
		unstable := func(share float64) int { return t.stability(t.f.jacobian(along(share)), rough).unstable() }
		before := unstable(-1)
		beyond := func(share float64) float64 { return boolNumber(unstable(share) != before) - 0.5 }
		if share := continuation.Root(beyond, -1, 1, beyond(-1), beyond(1), 1e-10); !math.IsNaN(share) {
			return along(share)
		}
	}
	return rough
}

// hiddenFolds finds the turns of the branch that no passage accounts for, as where a pair of
// eigenvalues crosses the other way at the same point.
func (t *trace) hiddenFolds(known []event) []event {
	var folds []event
	for i := 1; i < len(t.path); i++ {
		from, to := t.path[i-1], t.path[i]
		explains := func(e event) bool {
			return math.Abs(e.position-float64(i)+0.5) <= 1 && (e.jump || typeOf(e.value, t.discrete) == Fold)
		}
		if !opposite(from.Tangent[t.n], to.Tangent[t.n]) || t.turns(from) || t.turns(to) || to.Corner ||
			from.Orientation != to.Orientation || slices.ContainsFunc(known, explains) {
			continue
		}
		slope := func(position float64) float64 { return t.at(position).Tangent[t.n] }
		position := continuation.Root(slope, float64(i-1), float64(i), from.Tangent[t.n], to.Tangent[t.n], 1e-14)
		if !math.IsNaN(position) && t.turns(t.at(position)) {
			folds = append(folds, event{passage: passage{position: position, value: complex(t.f.rest(), 0)}, point: t.at(position)})
		}
	}
	return folds
}

func (t *trace) onEdgeOfRange(u []float64) bool {
	return u[t.n] == t.ranges[0].Lo || u[t.n] == t.ranges[0].Hi
}

// upright reports whether the whole branch lies at one value of the parameter, as the states in
// which two strains coexist do at R01 = R02. All its points are degenerate, and none is special.
func (t *trace) upright() bool {
	first := t.path[0].U
	return t.distance(first, t.path[len(t.path)-1].U) > 10*departure && !slices.ContainsFunc(t.path, func(p continuation.Point) bool {
		return math.Abs(p.U[t.n]-first[t.n]) > 1e-10*t.paramScale(0, first[t.n])
	})
}

// stub reports whether the branch has no length to speak of, as where the range holds only the tip of a corner.
func (t *trace) stub() bool {
	first := t.path[0].U
	return t.onEdgeOfRange(first) && !slices.ContainsFunc(t.path, func(p continuation.Point) bool { return t.distance(first, p.U) > closeEnough })
}

// turns reports whether the parameter stands still along the tangent.
func (t *trace) turns(point continuation.Point) bool {
	scaled := floats.DivTo(make([]float64, len(point.U)), point.Tangent, t.scaleAt(point.U))
	return math.Abs(scaled[t.n]) < 1e-5*floats.Norm(scaled, 2)
}

// arcs cuts a path at the given positions. The stability of a piece is that of the first place
// tried at which it is plain.
func arcs(length int, cuts []float64, kind string, sample func(position float64) Sample, stability func(position float64) spectrum) []Arc {
	var pieces []Arc
	from := 0.0
	for _, to := range append(cuts, float64(length-1)) {
		if to-from < 1e-9 && length > 1 {
			continue
		}
		arc := Arc{Kind: kind, Samples: []Sample{sample(from)}}
		for _, share := range []float64{0.5, 0.2, 0.8, 0.03, 0.97} {
			if there := stability(from + share*(to-from)); there.stable() || there.signed(0) > 0 {
				arc.Stable = there.stable()
				break
			}
		}
		for position := math.Floor(from) + 1; position < to; position++ {
			arc.Samples = append(arc.Samples, sample(position))
		}
		arc.Samples = append(arc.Samples, sample(to))
		if last := len(pieces) - 1; last >= 0 && pieces[last].Stable == arc.Stable {
			pieces[last].Samples = append(pieces[last].Samples, arc.Samples[1:]...)
		} else {
			pieces = append(pieces, arc)
		}
		from = to
	}
	return pieces
}

// branch describes the trace, given its events.
func (t *trace) branch(events []event) Branch {
	sample := func(u []float64) Sample {
		return Sample{At: u[t.n], States: convert(t.f.orbit(u), t.fullState), Time: math.NaN()}
	}
	pieces := arcs(len(t.path), convert(events, func(e event) float64 { return e.position }), t.kindOf(t.path[len(t.path)/2].U),
		func(position float64) Sample { return sample(t.at(position).U) },
		func(position float64) spectrum {
			u := t.at(position).U
			return t.stability(t.f.jacobian(u), u)
		})
	if first := &pieces[0]; t.tips[0] != nil {
		first.Samples = slices.Insert(first.Samples, 0, sample(t.tips[0]))
	}
	if last := &pieces[len(pieces)-1]; t.tips[1] != nil {
		last.Samples = append(last.Samples, sample(t.tips[1]))
	}
	return Branch{Period: t.f.period, Arcs: pieces, Ends: t.ends}
}

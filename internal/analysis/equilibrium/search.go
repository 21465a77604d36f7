package equilibrium

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// search is the work on one system at one point of parameter space.
type search struct {
	*system
	params []float64
	effort float64

	fullStart, start []float64
	uninfected       []float64 // the start with its infected still susceptible
	typical          float64   // the size of a state
	random           *rand.Rand
	lu               linalg.LU

	reached [][]float64 // every root so far, admissible or not
	roots   []root
}

// root is an admissible equilibrium.
type root struct {
	x, state  []float64 // reduced and full
	face      face
	residual  float64
	continuum int
	arbitrary bool
}

func (s *system) newSearch(params []float64, effort float64) *search {
	full := slices.Clone(s.starts.eval(params, nil))
	return &search{
		system: s, params: params, effort: cmp.Or(effort, 1), fullStart: full, start: s.restrict(full),
		typical: cmp.Or(linalg.MaxAbs(full), 1), random: rand.New(rand.NewPCG(1, 2)),
	}
}

func (s *search) run(ctx context.Context, diseaseFree bool) (roots []root, partial bool, err error) {
	faces, partial := s.faces(diseaseFree)
	for _, f := range faces {
		if err := s.searchFace(ctx, f); err != nil {
			return nil, false, err
		}
	}
	if !diseaseFree {
		s.searchFreely(faces[len(faces)-1])
	}
	return s.withoutEnds(), partial, nil
}

func (s *search) searchFace(ctx context.Context, f face) error {
	if len(f) == 0 {
		if x := make([]float64, s.n); s.residual(x) == 0 {
			s.record(x)
		}
		return nil
	}
	signed := slices.ContainsFunc(f, func(i int) bool { return s.signed[i] })
	logs := s.newLogSystem(f)
	starts := min(8+3*len(f), 4+400/len(f))
	if signed {
		starts *= 2
	} else if !s.holdsInfection(f) && slices.Contains(s.infected, true) {
		starts = 4 + starts/4
	}
	starts = max(2, int(s.effort*float64(starts)))
	for k, found := 0, 0; k < starts; k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		x, before := s.guess(f, k), len(s.reached)
		switch {
		case signed && s.polish(x, f), !signed && logs.solve(x):
			s.record(x)
		case logs.lopsided && k == 0 && !s.balances().fickle:
			return nil // some state only gains, or only loses, all over the face
		case logs.lopsided && k < 3 && s.polishFrom(x, f, k):
			s.record(x)
		}
		if slices.ContainsFunc(s.roots, func(r root) bool { return r.continuum == len(f) && slices.Equal(r.face, f) }) {
			break
		}
		// Where there are several roots there may be more.
		if found += len(s.reached) - before; len(s.reached) > before && found > 1 && found < 40 {
			starts += int(8 * s.effort)
		}
	}
	if !signed {
		s.searchBetween(logs)
	}
	return nil
}

// searchBetween starts along the line through a root of a face and one of a smaller face. A backward
// bifurcation puts a second root near that line, often decades nearer to the boundary or further off.
func (s *search) searchBetween(logs *logSystem) {
	var inner, outer *root
	for i, r := range s.roots {
		switch {
		case slices.Equal(r.face, logs.face) && r.continuum == 0:
			inner = &s.roots[i]
		case len(r.face) < len(logs.face) && r.face.within(logs.face):
			outer = &s.roots[i]
		}
	}
	if inner == nil || outer == nil {
		return
	}
	from, to := outer.x, inner.x
	ratio := math.Pow(5, 1/s.effort)
	for _, factor := range []float64{1 / ratio, ratio} {
		for share := math.Sqrt(factor); 1e-6 < share && share < 1e9; share *= factor {
			x, inside := make([]float64, s.n), true
			for i := range x {
				x[i] = from[i] + share*(to[i]-from[i])
				inside = inside && x[i] >= 0
				x[i] = max(x[i], to[i]/100)
			}
			if logs.solve(x) {
				s.record(x)
			}
			if !inside {
				break
			}
		}
	}
}

// polishFrom serves equations whose terms change sign, so that gains and losses cannot be told apart.
func (s *search) polishFrom(x []float64, f face, k int) bool {
	copy(x, s.guess(f, k))
	return s.polish(x, f) && len(nonzero(x)) == len(f)
}

// searchFreely looks around the start by the plain method. It finds roots that have a zero by
// coincidence, off any invariant face, and those of terms that change sign.
func (s *search) searchFreely(all face) {
	for k := range max(2, int(s.effort*16)/(s.n+1)) {
		x := s.guess(all, 0)
		for i := 0; i < len(x) && k > 0; i++ {
			x[i] *= math.Exp(0.3 * s.random.NormFloat64())
		}
		if s.polish(x, all) {
			s.record(x)
		}
	}
}

// guess returns the k-th start on a face: the model's own; then in turn one beside a root of a
// smaller face, one beside a root of this face, and random ones.
func (s *search) guess(f face, k int) []float64 {
	decades := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*s.random.Float64()) }
	var near []float64
	if len(s.reached) > 0 && k%2 == 1 {
		near = s.reached[s.random.IntN(len(s.reached))]
	}
	size, faint := s.typical, decades(-7, 0)
	if k%8 == 6 {
		size *= decades(-5, 6)
	} else if k%4 == 2 || k%8 == 4 {
		size = cmp.Or(linalg.MaxAbs(s.reached...), size)
	}
	x := make([]float64, s.n)
	for _, i := range f {
		r := s.reduction.Model.States[i].Range
		switch {
		case k == 0:
			x[i] = cmp.Or(s.start[i], s.typical/100)
		case near != nil && near[i] == 0:
			x[i] = faint * cmp.Or(linalg.MaxAbs(near), size) * decades(-0.5, 0)
		case near != nil && k%4 == 1:
			x[i] = near[i] * decades(-0.1, 0)
		case near != nil:
			x[i] = near[i] * decades(-1, 1)
		case r.Declared && r.Hi-r.Lo < 1e3*size:
			x[i] = r.Lo + (r.Hi-r.Lo)*s.random.Float64()
		case s.signed[i]:
			x[i] = size * decades(-1.5, 1.5) * float64(2*s.random.IntN(2)-1)
		default:
			x[i] = size * decades(-3, 0.3)
		}
		if !s.signed[i] {
			x[i] = math.Abs(x[i])
		}
	}
	s.keepWithinTotals(x)
	return x
}

// keepWithinTotals shrinks x until the states that the totals fix are positive, if a little will do.
func (s *search) keepWithinTotals(x []float64) {
	for try := 0; try < 12 && len(s.reduction.Totals) > 0; try++ {
		full, short := s.full.eval(s.params, x), false
		for _, total := range s.reduction.Totals {
			if full[total.Eliminated] < 0 && s.model.States[total.Eliminated].Range.Lo >= 0 {
				short = true
				for k, i := range s.reduction.Kept {
					if total.Sum.DependsOn(s.model.States[i].Symbol) {
						x[k] /= 2
					}
				}
			}
		}
		if !short {
			return
		}
	}
}

// record keeps a root that is new and admissible.
func (s *search) record(x []float64) {
	f := nonzero(x)
	// The equations of the states outside the face may be undefined on it.
	if !(s.residual(x) < 10*accepted) || slices.ContainsFunc(s.reached, func(old []float64) bool { return Same(old, x) }) || s.isShadow(x, f) {
		return
	}
	r := root{x: x, face: f, continuum: s.dimension(x, f)}
	if r.continuum > 0 {
		if slices.ContainsFunc(s.roots, func(old root) bool { return old.continuum > 0 && slices.Equal(old.face, f) }) {
			return
		}
		r.x, r.arbitrary = s.representative(x, f)
	}
	s.reached = append(s.reached, r.x)
	var ok bool
	if r.state, ok = s.admit(r.x); ok {
		if s.reduction.Shared && !Same(r.x, s.uninfected) {
			for _, i := range s.reduction.Counters {
				r.state[i] = math.NaN()
			}
		}
		r.residual = s.residual(r.x)
		s.roots = append(s.roots, r)
	}
}

// isShadow recognises a root that only rounding tells from one on the boundary, as at R0 = 1: its
// tiny states can be dropped, or doubled, and it stays a root.
func (s *search) isShadow(x []float64, f face) bool {
	for _, small := range []float64{1e-11, 1e-6} {
		snapped, doubled := s.snap(x, small), slices.Clone(x)
		for _, i := range f {
			doubled[i] += x[i] - snapped[i]
		}
		if len(nonzero(snapped)) < len(f) && s.residual(doubled) < 10*accepted &&
			s.polish(snapped, s.closure(nonzero(snapped))) && len(nonzero(snapped)) < len(f) {
			return true
		}
	}
	return false
}

// representative picks the point of a continuum that the start leads to, without its infection if
// the continuum has none. If the start leads to none, it returns the point found, as arbitrary.
func (s *search) representative(found []float64, f face) (x []float64, arbitrary bool) {
	from := s.start
	if !s.holdsInfection(f) {
		from = s.uninfected
	}
	x = make([]float64, s.n)
	for _, i := range f {
		x[i] = from[i]
	}
	if s.relax(x, f) && s.holdsInfection(nonzero(x)) == s.holdsInfection(f) {
		if _, ok := s.admit(x); ok {
			return x, false
		}
	}
	return found, true
}

// withoutEnds drops the roots that lie on the edge of a continuum, which stands for them.
func (s *search) withoutEnds() []root {
	return slices.DeleteFunc(slices.Clone(s.roots), func(r root) bool {
		return slices.ContainsFunc(s.roots, func(family root) bool {
			if family.continuum == 0 || len(r.face) >= len(family.face) || !r.face.within(family.face) ||
				s.holdsInfection(r.face) != s.holdsInfection(family.face) {
				return false
			}
			basis, _ := s.nullSpace(r.x, family.face)
			return len(basis) > r.continuum || Same(r.x, family.x) || r.continuum > 0
		})
	})
}

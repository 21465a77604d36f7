package bifurcation

import (
	"math"
	"math/cmplx"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// spectrum is a set of eigenvalues, least stable first. In that order the k-th growth rate is
// continuous along a branch, so each crossing of the stability boundary is a root of one of them.
// Unlike a determinant, this keeps two nearby crossings apart and never sees a neutral saddle.
type spectrum struct {
	values   []complex128
	discrete bool
	noise    float64 // a smaller growth rate has no sign
}

const eigenvalueNoise = 1e-12

// spectrumOf has NaN for eigenvalues where the matrix is not finite.
func spectrumOf(matrix [][]float64, discrete bool) spectrum {
	values, err := linalg.Eigenvalues(matrix)
	if err != nil {
		values = complexes(filled(len(matrix), math.NaN()))
	}
	return newSpectrum(values, discrete)
}

func newSpectrum(values []complex128, discrete bool) spectrum {
	linalg.SortByGrowth(values, discrete)
	radius := 0.0
	if discrete {
		radius = 1
	}
	for _, value := range values {
		radius = max(radius, cmplx.Abs(value))
	}
	return spectrum{values: values, discrete: discrete, noise: eigenvalueNoise * radius}
}

func (s spectrum) growth(rank int) float64 { return linalg.Growth(s.values[rank], s.discrete) }

// signed is the growth rate, or 0 where it cannot be told from 0.
func (s spectrum) signed(rank int) float64 {
	if growth := s.growth(rank); math.Abs(growth) > s.noise {
		return growth
	}
	return 0
}

func (s spectrum) stable() bool { return len(s.values) == 0 || s.signed(0) < 0 }

// unstable counts the eigenvalues that grow.
func (s spectrum) unstable() int {
	count := 0
	for count < len(s.values) && s.growth(count) > 0 {
		count++
	}
	return count
}

// nearestGrowth is the least distance of an eigenvalue from the stability boundary.
func (s spectrum) nearestGrowth() float64 {
	least := math.Inf(1)
	for rank := range s.values {
		least = min(least, math.Abs(s.growth(rank)))
	}
	return least
}

// without returns the eigenvalues other than the nearest to each of those given.
func (s spectrum) without(critical ...complex128) spectrum {
	values := append([]complex128(nil), s.values...)
	for _, target := range critical {
		if i := nearest(values, target); i >= 0 {
			values = append(values[:i], values[i+1:]...)
		}
	}
	s.values = values
	return s
}

func nearest(values []complex128, target complex128) int {
	best := -1
	for i, value := range values {
		if best < 0 || cmplx.Abs(value-target) < cmplx.Abs(values[best]-target) {
			best = i
		}
	}
	return best
}

// typeOf names the bifurcation that an eigenvalue on the stability boundary makes. Fold stands for
// any with the eigenvalue of rest.
func typeOf(value complex128, discrete bool) Type {
	switch {
	case imag(value) != 0 && discrete:
		return NeimarkSacker
	case imag(value) != 0:
		return Hopf
	case discrete && real(value) < 0:
		return Flip
	}
	return Fold
}

// passage is a place on a path where an eigenvalue crosses the stability boundary.
type passage struct {
	position float64
	value    complex128 // of a pair, the one above the axis
	jump     bool       // it leaps across, at a kink of the model
}

// watch finds the passages of one spectrum along a path.
type watch struct {
	samples []spectrum // at the path's points
	at      func(position float64) spectrum
	found   []passage
}

func findPassages(samples []spectrum, at func(position float64) spectrum) []passage {
	w := watch{samples: samples, at: at}
	for rank := range samples[0].values {
		w.signChanges(rank)
		for i := range samples {
			w.nearMiss(rank, i)
		}
	}
	return w.found
}

// twin reports whether a rank only repeats the one before it over a range of samples.
func (w *watch) twin(rank, from, to int) bool {
	for _, sample := range w.samples[from : to+1] {
		if rank == 0 || sample.growth(rank) != sample.growth(rank-1) {
			return false
		}
	}
	return true
}

func (w *watch) signChanges(rank int) {
	last := 0 // the last sample with a sign
	for i, sample := range w.samples {
		before, now := w.samples[last].signed(rank), sample.signed(rank)
		if opposite(before, now) && !w.twin(rank, last, i) {
			w.locate(rank, float64(last), float64(i), before, now)
		}
		if now != 0 {
			last = i
		}
	}
}

// nearMiss looks for two crossings within one step, where a growth rate comes closer to zero at
// sample i than at its neighbours, and closer than it changes in a step.
func (w *watch) nearMiss(rank, i int) {
	from, to := max(i-1, 0), min(i+1, len(w.samples)-1)
	sign := math.Copysign(1, w.samples[i].signed(rank))
	left, here, right := sign*w.samples[from].signed(rank), sign*w.samples[i].signed(rank), sign*w.samples[to].signed(rank)
	if !(min(left, right) >= here && min(left, right) > 0 && here < 2*(max(left, right)-here)) || w.twin(rank, from, to) {
		return
	}
	height := func(position float64) float64 { return sign * w.at(position).signed(rank) }
	if inward := float64(i) + 0.01*float64(from+to-2*i); to-from == 1 && height(inward) > here {
		return // at an end of the path, and still falling
	}
	if position, lowest := continuation.Dip(height, float64(from), float64(to)); lowest < 0 {
		w.locate(rank, float64(from), position, sign*left, sign*lowest)
		w.locate(rank, position, float64(to), sign*lowest, sign*right)
	}
}

func (w *watch) locate(rank int, from, to, before, after float64) {
	growth := func(position float64) float64 {
		if there := w.at(position); !(math.Abs(there.growth(rank)) <= there.noise/1e4) {
			return there.growth(rank)
		}
		return 0
	}
	position := continuation.Root(growth, from, to, before, after, 1e-14)
	if math.IsNaN(position) {
		return
	}
	there := w.at(position)
	value := there.values[rank]
	w.found = append(w.found, passage{
		position: position,
		value:    complex(real(value), math.Abs(imag(value))),
		jump:     math.Abs(there.signed(rank)) > 1e-3*max(math.Abs(before), math.Abs(after)),
	})
}

// endPassages lists the eigenvalues that are critical just at the sample of an end, and plainly
// not at its neighbour. A lone eigenvalue has no others to tell its noise, so its change does.
func endPassages(end, neighbour spectrum, position float64) []passage {
	var found []passage
	for rank, value := range end.values {
		nearby := math.Abs(neighbour.growth(rank))
		if math.Abs(end.growth(rank)) <= max(end.noise, 1e-10*nearby) && nearby > 1e5*neighbour.noise && imag(value) >= 0 {
			found = append(found, passage{position: position, value: value})
		}
	}
	return found
}

// stability is the spectrum that decides whether a Jacobian, or a block of one, is stable at u.
func (s *system) stability(matrix [][]float64, u []float64) spectrum {
	return s.underOrder(spectrumOf(matrix, s.discrete), u)
}

// underOrder divides the eigenvalues' angles by the order α of a Caputo derivative. That turns
// Matignon's condition, |arg λ| > απ/2, into the usual one.
func (s *system) underOrder(plain spectrum, u []float64) spectrum {
	order := s.fractionalOrder(u)
	if order == 1 {
		return plain
	}
	return newSpectrum(convert(plain.values, func(value complex128) complex128 {
		size, angle := cmplx.Polar(value)
		if math.Abs(angle) >= order*math.Pi {
			return complex(-size, 0)
		}
		return cmplx.Rect(size, angle/order)
	}), false)
}

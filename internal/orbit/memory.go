package orbit

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

// directBlock is how many of the latest values are summed one by one.
const directBlock = 128

// memory keeps the sums over the past that the fractional Adams method needs,
//
//	sum over j < n of weight[n-j] g[j],
//
// with the predictor's weights as real parts and the corrector's as imaginary ones. Each finished
// block of 2^k values passes its share to the next 2^k sums by one FFT, so N steps cost
// N log² N in all (Hairer, Lubich and Schlichte, 1985).
type memory struct {
	weights []complex128   // by lag
	values  [][]float64    // g, for each entry of the state vector
	sums    [][]complex128 // the shares of the finished blocks
	levels  map[int]*level // by block length
}

// level is the transform of the weights for one block length, and room for that of a block.
type level struct{ spectrum, block []complex128 }

func newMemory(alpha float64, steps, size int) *memory {
	m := &memory{weights: make([]complex128, steps+1), levels: map[int]*level{}}
	// rise is ((k + step)^p - k^p)/k^p, without cancellation.
	rise := func(k, step, p float64) float64 { return math.Expm1(p * math.Log1p(step/k)) }
	for lag := 1; lag <= steps; lag++ {
		k := float64(lag)
		power := math.Pow(k, alpha)
		m.weights[lag] = complex(-power*rise(k, -1, alpha), k*power*(rise(k, 1, alpha+1)+rise(k, -1, alpha+1)))
	}
	for range size {
		m.values = append(m.values, make([]float64, 1, steps+1))
		m.sums = append(m.sums, make([]complex128, steps+1))
	}
	return m
}

// sum returns the two sums for the next value of an entry.
func (m *memory) sum(entry int) (predictor, corrector float64) {
	g := m.values[entry]
	n := len(g)
	predictor, corrector = real(m.sums[entry][n]), imag(m.sums[entry][n])
	for j := n - n%directBlock; j < n; j++ {
		weight := m.weights[n-j]
		predictor += real(weight) * g[j]
		corrector += imag(weight) * g[j]
	}
	return predictor, corrector
}

// add appends an entry's next value. The first, which is 0, is there from the start.
func (m *memory) add(entry int, value float64) {
	g := append(m.values[entry], value)
	m.values[entry] = g
	n := len(g)
	if n%directBlock != 0 || n >= len(m.weights) {
		return
	}
	length := n & -n
	l := m.level(length)
	clear(l.block)
	for j, v := range g[n-length:] {
		l.block[j] = complex(v, 0)
	}
	fourier.CoefficientsRadix2(l.block)
	for i, weight := range l.spectrum {
		l.block[i] *= weight
	}
	fourier.SequenceRadix2(l.block)
	ahead := m.sums[entry][n:]
	for i := range min(length, len(ahead)) {
		ahead[i] += l.block[length+i]
	}
}

func (m *memory) level(length int) *level {
	if m.levels[length] == nil {
		l := &level{spectrum: make([]complex128, 2*length), block: make([]complex128, 2*length)}
		for lag, weight := range m.weights[:min(2*length, len(m.weights))] {
			l.spectrum[lag] = weight * complex(0.5/float64(length), 0)
		}
		fourier.CoefficientsRadix2(l.spectrum)
		m.levels[length] = l
	}
	return m.levels[length]
}

package sample

import (
	"math/bits"
	"math/rand/v2"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

const digits = 32

// directions are the columns of one axis's generating matrix, with the first digit in the top bit.
type directions [digits]uint32

// Sobol returns the first count points of a Sobol sequence, scrambled by a random triangular matrix
// and a digital shift (Matoušek, 1998). They are most even when count is a power of two.
func Sobol(count, dimensions int, seed uint64) [][]float64 {
	points := linalg.NewMatrix(count, dimensions)
	for axis, v := range sobolDirections(dimensions) {
		random := rand.New(rand.NewPCG(seed, mix(axis)))
		v.scramble(random)
		x := random.Uint32()
		for i, point := range points {
			point[axis] = centre(x)
			x ^= v[bits.TrailingZeros(uint(i+1))]
		}
	}
	return points
}

// sobolDirections gives each axis after the first the next primitive polynomial over GF(2). Past
// the table, the initial numbers are odd numbers from a fixed random stream.
func sobolDirections(dimensions int) []directions {
	all := make([]directions, dimensions)
	random, polynomial := rand.New(rand.NewPCG(0, 0)), uint32(1)
	for axis := range all {
		v := &all[axis]
		if axis == 0 {
			for k := range v {
				v[k] = 1 << (digits - 1 - k)
			}
			continue
		}
		polynomial = nextPrimitive(polynomial)
		degree := bits.Len32(polynomial) - 1
		for k := range degree {
			initial := random.Uint32N(2<<k) | 1
			if axis <= len(initialNumbers) {
				initial = initialNumbers[axis-1][k]
			}
			v[k] = initial << (digits - 1 - k)
		}
		v.recur(polynomial, degree)
	}
	return all
}

func (v *directions) recur(polynomial uint32, degree int) {
	for k := degree; k < digits; k++ {
		v[k] = v[k-degree] >> degree
		for back := 1; back <= degree; back++ {
			if polynomial>>(degree-back)&1 == 1 {
				v[k] ^= v[k-back]
			}
		}
	}
}

// nextPrimitive returns the next polynomial, as bits, modulo which x has the full order 2^degree - 1.
func nextPrimitive(after uint32) uint32 {
	for p := after + 2; ; p += 2 {
		top := uint32(1) << (bits.Len32(p) - 1)
		order := uint32(0)
		for power := uint32(1); order == 0 || power != 1; order++ {
			if power <<= 1; power&top != 0 {
				power ^= p
			}
		}
		if order == top-1 {
			return p
		}
	}
}

// scramble adds to each digit a random choice of the digits before it.
func (v *directions) scramble(random *rand.Rand) {
	var scrambled directions
	for digit := range digits {
		own := uint32(1) << (digits - 1 - digit)
		row := random.Uint32()&^(own-1) | own
		for k, column := range v {
			scrambled[k] |= own * uint32(bits.OnesCount32(row&column)&1)
		}
	}
	*v = scrambled
}

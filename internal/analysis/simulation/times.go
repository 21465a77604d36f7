package simulation

import (
	"math"
	"strconv"
)

// Grid returns the times 0, every, 2 every, ..., and to itself. Each is the float64 nearest to its
// decimal, so that 3 steps of 0.1 are 0.3. Check Rows against a limit first.
func Grid(to, every float64) []float64 {
	times := make([]float64, int(Rows(to, every)))
	for k := range times {
		times[k] = Decimal(float64(k) * every)
	}
	times[len(times)-1] = to
	return times
}

// Rows is the length of Grid. A last step shorter than a rounding error makes no row.
func Rows(to, every float64) float64 { return math.Ceil(to/every*(1-1e-12)) + 1 }

// Decimal takes the rounding error of one product off a number that was meant as a short decimal.
func Decimal(v float64) float64 {
	if v == math.Floor(v) {
		return v
	}
	var buffer [32]byte
	short, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], v, 'e', 14, 64)), 64)
	return short
}

// Spacing is the power of ten that cuts the time up to the end into at least that many rows, and
// fewer than ten times as many. With whole, it is at least 1.
func Spacing(to float64, rows int, whole bool) float64 {
	every := math.Pow10(int(math.Floor(math.Log10(to/float64(rows)) + 1e-9)))
	if whole || every == 0 {
		return max(every, 1)
	}
	return every
}

// roundUp returns the next round number.
func roundUp(v float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(v))))
	for _, multiple := range []float64{1, 1.5, 2, 3, 4, 5, 6, 8} {
		if multiple*unit >= v {
			return Decimal(multiple * unit)
		}
	}
	return Decimal(10 * unit)
}

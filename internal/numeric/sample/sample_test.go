package sample

import (
	"math"
	"reflect"
	"testing"
)

var designs = map[string]func(count, dimensions int, seed uint64) [][]float64{"Sobol": Sobol, "Latin hypercube": LatinHypercube}

func TestEveryAxisIsStratified(t *testing.T) {
	const count, dimensions = 256, 400
	for name, design := range designs {
		points := design(count, dimensions, 7)
		for axis := range dimensions {
			strata := map[int]bool{}
			for _, point := range points {
				strata[int(point[axis]*count)] = true
			}
			if len(strata) != count {
				t.Errorf("%s: axis %d fills %d strata", name, axis, len(strata))
			}
		}
	}
}

func TestSeedDecidesThePoints(t *testing.T) {
	for name, design := range designs {
		if !reflect.DeepEqual(design(8, 3, 1), design(8, 3, 1)) || reflect.DeepEqual(design(8, 3, 1), design(8, 3, 2)) {
			t.Errorf("%s does not follow its seed", name)
		}
	}
}

// In Gray-code order, point 1023 is the tenth direction number. The values are SciPy's.
func TestDirectionNumbers(t *testing.T) {
	all := sobolDirections(53)
	for axis, want := range map[int]uint32{0: 1, 1: 771, 2: 627, 10: 695, 30: 951, 52: 675} {
		if got := all[axis][9] >> (digits - 10); got != want {
			t.Errorf("axis %d has %d, want %d", axis, got, want)
		}
	}
}

// Random points would be off by about 5e-3.
func TestSobolIntegratesClosely(t *testing.T) {
	const count = 4096
	sum := 0.0
	for _, x := range Sobol(count, 6, 1) {
		sum += math.Exp(x[0]*x[5]) * (x[1] + x[2] + x[3] + x[4]) / 2
	}
	const want = 1.3179021514544038 // the sum of 1/(k k!)
	if got := sum / count; math.Abs(got-want) > 1e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}

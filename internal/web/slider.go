package web

import (
	"math"
	"slices"
	"strconv"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/report"
)

// slider is a value, and the range over which the page offers to move it.
type slider struct {
	Name    string  `json:"name"`
	HTML    string  `json:"html"`
	Meaning string  `json:"meaning"`
	Value   float64 `json:"value"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Log     bool    `json:"log"`
	// Least and Most bound what may be typed.
	Least float64 `json:"least"`
	Most  float64 `json:"most"`
}

// newSlider spans the scan, if there is one. It is logarithmic where the order of magnitude is what
// is in doubt.
func newSlider(v epidyn.Variable, scans []epidyn.Range) slider {
	s := slider{
		Name: v.Name, HTML: report.Sym(v.Name).HTML(), Meaning: v.Meaning, Value: v.Value,
		Least: max(v.Lo, -math.MaxFloat64), Most: min(v.Hi, math.MaxFloat64),
	}
	if v.Lo == 0 && math.IsInf(v.Hi, 1) {
		s.Least = -math.MaxFloat64 // the default range, which a value may leave
	}
	s.Min, s.Max = rangeAround(v)
	if i := slices.IndexFunc(scans, func(r epidyn.Range) bool { return r.Name == v.Name }); i >= 0 {
		if scan := scans[i]; scan.Lo <= v.Value && v.Value <= scan.Hi {
			s.Min, s.Max = scan.Lo, scan.Hi
		} else {
			s.Min, s.Max = min(s.Min, scan.Lo), max(s.Max, scan.Hi)
		}
	}
	s.Min, s.Max = max(s.Min, s.Least), min(s.Max, s.Most)
	s.Log = s.Min > 0 && s.Max/s.Min > 200
	return s
}

// rangeAround is the declared range if the value is not lost in it, else a few times the value.
func rangeAround(v epidyn.Variable) (lo, hi float64) {
	switch size := min(math.Abs(v.Value), 1e300); {
	case !math.IsInf(v.Hi-v.Lo, 0) && (size == 0 || size > (v.Hi-v.Lo)/100):
		return v.Lo, v.Hi
	case size < 1e-300:
		return 0, 1
	case v.Value < 0:
		return -roundUp(2 * size), roundUp(2 * size)
	case size < 0.005 || size >= 1e4:
		return roundUp(size / 50), roundUp(20 * size)
	default:
		return roundUp(size / 50), roundUp(2 * size)
	}
}

// roundUp returns the next of 1, 2 and 5 times a power of ten.
func roundUp(v float64) float64 {
	power := int(math.Floor(math.Log10(v)))
	for _, multiple := range []string{"1", "2", "5"} {
		if round, _ := strconv.ParseFloat(multiple+"e"+strconv.Itoa(power), 64); round >= v {
			return round
		}
	}
	return math.Pow10(power + 1)
}

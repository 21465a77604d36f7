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

// newSlider spans the scan, else the declared range, else a few times the value. It is logarithmic
// where the order of magnitude is what is in doubt.
func newSlider(v epidyn.Variable, scans []epidyn.Range) slider {
	s := slider{
		Name: v.Name, HTML: report.Sym(v.Name).HTML(), Meaning: v.Meaning, Value: v.Value,
		Least: max(v.Lo, -math.MaxFloat64), Most: min(v.Hi, math.MaxFloat64),
	}
	if v.Lo == 0 && math.IsInf(v.Hi, 1) {
		s.Least = -math.MaxFloat64 // the default range, which a value may leave
	}
	scan := slices.IndexFunc(scans, func(r epidyn.Range) bool { return r.Name == v.Name })
	switch size := min(math.Abs(v.Value), 1e300); {
	case scan >= 0:
		s.Min, s.Max = scans[scan].Lo, scans[scan].Hi
	case !math.IsInf(v.Hi-v.Lo, 0) && (size == 0 || size > (v.Hi-v.Lo)/100):
		s.Min, s.Max = v.Lo, v.Hi
	case size == 0:
		s.Min, s.Max = 0, 1
	case v.Value < 0:
		s.Min, s.Max = -roundUp(2*size), roundUp(2*size)
	case size < 0.005 || size >= 1e4:
		s.Min, s.Max = roundUp(size/50), roundUp(20*size)
	default:
		s.Max = roundUp(2 * size)
		s.Min = s.Max / 100
	}
	s.Min, s.Max = max(min(s.Min, v.Value), s.Least), min(max(s.Max, v.Value), s.Most)
	s.Log = s.Min > 0 && s.Max/s.Min > 200
	return s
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

package epidyn

import (
	"cmp"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Range varies a parameter, or the start value of a state. With a Name alone, it is the range of
// the model's scan statement.
type Range struct {
	Name string  `json:"name"`
	Lo   float64 `json:"lo"`
	Hi   float64 `json:"hi"`
	// Count is the number of values, the ends included; 0 leaves it to the command.
	Count int `json:"count,omitempty"`
	// Log spaces the values evenly in the logarithm.
	Log bool `json:"log,omitempty"`
	// Values is a list, in place of Lo, Hi and Count.
	Values []float64 `json:"values,omitempty"`
}

// checkRanges returns the ranges with canonical names, and with Lo <= Hi set for a list or a bare name.
func (m *Model) checkRanges(ranges []Range) ([]Range, error) {
	checked := make([]Range, len(ranges))
	for i, r := range ranges {
		var err error
		if checked[i], err = m.checkRange(r); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(checked[:i], func(other Range) bool { return other.Name == checked[i].Name }) {
			return nil, fault.Input("%s is varied twice", r.Name)
		}
	}
	return checked, nil
}

func (m *Model) checkRange(r Range) (Range, error) {
	r.Name = syntax.Canonical(r.Name)
	admissible, err := m.core.RangeOf(r.Name)
	if err != nil {
		return r, err
	}
	switch {
	case len(r.Values) > 0:
		r.Lo, r.Hi, r.Count = slices.Min(r.Values), slices.Max(r.Values), len(r.Values)
	case r.Lo == 0 && r.Hi == 0:
		at := slices.IndexFunc(m.core.Scans, func(s model.Scan) bool { return s.Name == r.Name })
		if at < 0 {
			return r, fault.Input("%s needs a range: write --vary %[1]s=LO..HI, or add `scan %[1]s in LO..HI` to the model", r.Name)
		}
		r.Lo, r.Hi = m.core.Scans[at].Lo, m.core.Scans[at].Hi
	case r.Lo >= r.Hi:
		return r, fault.Input("the range %v..%v of %s is empty; write the lower end first", r.Lo, r.Hi, r.Name)
	}
	switch {
	case !linalg.Finite([]float64{r.Hi - r.Lo}):
		return r, fault.Input("the values of %s must be finite", r.Name)
	case r.Count < 0 || (r.Count == 1 && len(r.Values) == 0):
		return r, fault.Input("a range of %s needs at least 2 values, not %d", r.Name, r.Count)
	case r.Log && r.Lo <= 0:
		return r, fault.Input("a logarithmic range of %s must be positive, but starts at %v", r.Name, r.Lo)
	case admissible.Declared && (r.Lo < admissible.Lo || r.Hi > admissible.Hi):
		return r, fault.Input("%v..%v leaves the range of %s, %v..%v", r.Lo, r.Hi, r.Name, admissible.Lo, admissible.Hi)
	}
	return r, nil
}

// grid lists the values of a checked range. Refuse too large a Count first.
func (r Range) grid(defaultCount int) []float64 {
	if len(r.Values) > 0 {
		return r.Values
	}
	values := make([]float64, cmp.Or(r.Count, defaultCount))
	last := len(values) - 1
	for i := range values {
		along := float64(i) / float64(last)
		if r.Log {
			values[i] = r.Lo * math.Pow(r.Hi/r.Lo, along)
		} else {
			values[i] = r.Lo + float64((r.Hi-r.Lo)*along)
		}
	}
	values[0], values[last] = r.Lo, r.Hi
	return values
}

package epidyn

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/sensitivity"
	"github.com/epidyn/epidyn/internal/analysis/simulation"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// sensitivityStudy checks the options, and writes what will be varied and how often into the result.
func (m *Model) sensitivityStudy(options SensitivityOptions, result *SensitivityResult) (*sensitivity.Study, error) {
	if !slices.Contains([]string{"local", "prcc", "sobol"}, result.Method) {
		return nil, fault.Input("--method %s: the methods are local, prcc and sobol", result.Method)
	}
	if !(options.Spread >= 0) || math.IsInf(options.Spread, 0) {
		return nil, fault.Input("--spread must be a positive share, such as 0.5 for ±50%%, but is %v", options.Spread)
	}
	solving, err := options.orbit()
	if err != nil {
		return nil, err
	}
	if result.Parameters, err = m.sensitivityRanges(options, result); err != nil {
		return nil, err
	}
	study := &sensitivity.Study{Model: m.core, Options: solving}
	for j := range result.Parameters {
		r := &result.Parameters[j]
		param := m.core.ParamIndex(r.Name)
		if param < 0 {
			study.Model = sensitivity.LiftStart(study.Model, m.core.StateIndex(r.Name), r.Name+"(0)")
			param, r.Name = len(study.Model.Params)-1, r.Name+"(0)"
		}
		study.Factors = append(study.Factors, sensitivity.Factor{Param: param, Lo: r.Lo, Hi: r.Hi, Log: r.Log})
	}
	return study, result.planSamples(options.Samples)
}

func (m *Model) sensitivityRanges(options SensitivityOptions, result *SensitivityResult) ([]Range, error) {
	ranges := slices.Clone(options.Vary)
	if len(ranges) == 0 {
		for _, p := range m.core.Params {
			ranges = append(ranges, Range{Name: p.Name})
		}
	}
	var kept []Range
	var atZero []string
	for _, r := range ranges {
		r.Name = syntax.Canonical(r.Name)
		admissible, err := m.core.RangeOf(r.Name)
		if err != nil {
			return nil, err
		}
		bare := r.Lo == 0 && r.Hi == 0
		scanned := len(options.Vary) > 0 && options.Spread == 0 &&
			slices.ContainsFunc(m.core.Scans, func(s model.Scan) bool { return s.Name == r.Name })
		switch value := m.valueOrStart(r.Name); {
		case slices.ContainsFunc(kept, func(other Range) bool { return other.Name == r.Name }):
			return nil, fault.Input("%s is varied twice", r.Name)
		case result.Method == "local":
			r = Range{Name: r.Name, Lo: value, Hi: value}
		case len(r.Values) > 0 || r.Count != 0:
			return nil, fault.Input("--vary %s: sensitivity draws its own values; write %[1]s=LO..HI, and their number as --samples", r.Name)
		case bare && !scanned:
			result.Spread = cmp.Or(options.Spread, 0.2)
			r.Lo, r.Hi = spreadAround(value, result.Spread, admissible)
			if !(r.Lo < r.Hi) && len(options.Vary) == 0 {
				atZero = append(atZero, r.Name)
				continue
			}
		}
		kept = append(kept, r)
	}
	if len(atZero) > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("%s: held fixed, as the value %g%% either way gives no range; give one with --vary",
			strings.Join(atZero, ", "), 100*result.Spread))
	}
	if len(kept) == 0 {
		return nil, fault.Input("there is no parameter to vary: give a range with --vary NAME=LO..HI")
	}
	if result.Method == "local" {
		return kept, nil
	}
	return m.checkRanges(kept)
}

func (m *Model) valueOrStart(name string) float64 {
	if k := m.core.ParamIndex(name); k >= 0 {
		return m.core.Params[k].Value
	}
	return m.core.StartValues(m.core.ParamValues())[m.core.StateIndex(name)]
}

// spreadAround keeps to the admissible range, unless --set has taken the value out of it.
func spreadAround(value, spread float64, admissible model.Range) (lo, hi float64) {
	lo, hi = simulation.Decimal(value-spread*math.Abs(value)), simulation.Decimal(value+spread*math.Abs(value))
	if admissible.Contains(value) {
		return max(lo, admissible.Lo), min(hi, admissible.Hi)
	}
	return lo, hi
}

func (r *SensitivityResult) planSamples(samples int) error {
	factors := len(r.Parameters)
	least, runsEach := factors+10, 1
	switch r.Method {
	case "local":
		return nil
	case "prcc":
		r.Samples = cmp.Or(samples, max(2000, 10*factors))
	default:
		r.Samples, least, runsEach = cmp.Or(samples, 4096), 16, factors+2
	}
	switch {
	case r.Samples < least:
		return fault.Input("--samples must be at least %d here, but is %d", least, r.Samples)
	case r.Samples > maxSampledValues/(2*factors+2):
		return fault.Input("%d samples of %d parameters are past the limit of %d values: lower --samples", r.Samples, factors, maxSampledValues)
	}
	r.Runs = r.Samples * runsEach
	return nil
}

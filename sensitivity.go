package epidyn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/analysis/sensitivity"
	"github.com/epidyn/epidyn/internal/analysis/simulation"
	"github.com/epidyn/epidyn/internal/fault"
)

// SensitivityOptions says what [Model.Sensitivity] measures, and how.
type SensitivityOptions struct {
	Settings
	// Method is "local" (the default), "prcc" or "sobol".
	Method string
	// Of lists the quantities; by default R0. One that changes along the orbit, such as "I" or
	// "incidence", has indices over time.
	Of []string
	// Vary lists the parameters, or states for their start values, each uniform or log-uniform on
	// its range. By default it is every parameter. The local method reads only the names.
	Vary []Range
	// Spread gives the range of a parameter that has no other: its value, plus or minus this share,
	// within what is admissible. By default it is 0.2.
	Spread float64
	// Samples is the number of runs for PRCC, by default 2000, or of base samples for Sobol
	// indices, by default 4096.
	Samples int
	// To ends the orbit: for peak and peaktime, which otherwise follow it until it settles, and for
	// indices over time, whose rows are Every apart.
	To, Every float64
}

// SensitivityResult holds an index for each quantity, time and parameter, in that order.
type SensitivityResult struct {
	Method string `json:"method"`
	// Parameters are what was varied, with the ranges of a global method. "S(0)" is a start value.
	Parameters []Range `json:"parameters"`
	// Spread is set if it gave any of the ranges.
	Spread  float64 `json:"spread,omitempty"`
	Samples int     `json:"samples,omitempty"`
	Runs    int     `json:"runs,omitempty"`
	// Failed is the most runs in which any one response had no value.
	Failed    int                   `json:"failed"`
	Responses []SensitivityResponse `json:"responses"`
	Indices   []SensitivityIndex    `json:"indices"`
	Warnings  []string              `json:"warnings,omitempty"`
}

// SensitivityResponse is a quantity, or a quantity at one time.
type SensitivityResponse struct {
	Of string `json:"of"`
	// Time is set for a quantity that changes along the orbit. For a map it counts steps.
	Time *float64 `json:"t,omitempty"`
	// Value is the quantity at the model's values, or for a global method its mean over the runs.
	Value     float64  `json:"value"`
	Deviation *float64 `json:"deviation,omitempty"`
	// Failed counts the runs without a value, which the indices leave out.
	Failed int `json:"failed,omitempty"`
}

// SensitivityIndex is the influence of one parameter on one response. The fields of the other
// methods are nil. Intervals are of 95%.
type SensitivityIndex struct {
	Parameter string   `json:"parameter"`
	Of        string   `json:"of"`
	Time      *float64 `json:"t,omitempty"`

	// Local is the normalised index (p/Q) dQ/dp, with its formula where there is one.
	Local      *float64 `json:"local,omitempty"`
	Derivative *float64 `json:"derivative,omitempty"`
	Formula    string   `json:"formula,omitempty"`
	LaTeX      string   `json:"latex,omitempty"`

	// PRCC is the partial rank correlation, and P the probability of one so large by chance.
	PRCC             *float64  `json:"prcc,omitempty"`
	PRCCInterval     []float64 `json:"prcc_interval,omitempty"`
	P                *float64  `json:"p,omitempty"`
	Spearman         *float64  `json:"spearman,omitempty"`
	SpearmanInterval []float64 `json:"spearman_interval,omitempty"`
	// NotMonotone tells that the response both rises and falls with the parameter, so PRCC misleads.
	NotMonotone bool `json:"not_monotone,omitempty"`

	// First is the share of the variance that the parameter causes alone, and Total with the others.
	First         *float64  `json:"first,omitempty"`
	FirstInterval []float64 `json:"first_interval,omitempty"`
	Total         *float64  `json:"total,omitempty"`
	TotalInterval []float64 `json:"total_interval,omitempty"`

	// Reason tells why the index is NaN.
	Reason string `json:"reason,omitempty"`
}

// The limits of a sensitivity analysis.
const (
	maxSampledValues      = 100_000_000
	maxSensitivityIndices = 1_000_000
)

// Sensitivity tells which parameters matter to the quantities.
func (m *Model) Sensitivity(ctx context.Context, options SensitivityOptions) (*SensitivityResult, error) {
	result := &SensitivityResult{Method: cmp.Or(options.Method, "local")}
	study, err := m.sensitivityStudy(options, result)
	if err != nil {
		return nil, err
	}
	fixed, moving, err := m.sensitivityQuantities(options)
	if err != nil {
		return nil, err
	}
	if len(fixed) > 0 {
		if err := result.measure(ctx, *study, fixed, options.To, options.seed()); err != nil {
			return nil, err
		}
	}
	if len(moving) > 0 {
		if study.Times, err = m.sensitivityTimes(ctx, options, study, len(moving)); err != nil {
			return nil, err
		}
		if err := result.measure(ctx, *study, moving, study.Times[len(study.Times)-1], options.seed()); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// sensitivityQuantities parts the quantities that are one number from those that change along the orbit.
func (m *Model) sensitivityQuantities(options SensitivityOptions) (fixed, moving []string, err error) {
	texts := options.Of
	if len(texts) == 0 {
		if len(m.core.Infected) == 0 {
			return nil, nil, fault.Input("the model declares no infected states, so it has no R0: name a quantity with --of, such as a let, 'peak(X)' or 'X(100)'")
		}
		if texts = []string{"R0"}; m.declaresR0() {
			texts[0] = "@R0"
		}
	}
	if options.To != 0 {
		if err := m.checkOrbitSpan("--to", options.To); err != nil {
			return nil, nil, err
		}
	}
	set, err := quantity.Compile(m.core, texts, quantity.Options{AlongOrbit: true, Horizon: options.To})
	if err != nil {
		return nil, nil, err
	}
	for i, text := range texts {
		switch needs := set.Needs(i); {
		case slices.Contains(texts[:i], text):
		case needs.States || needs.Time || needs.Totals:
			moving = append(moving, text)
		default:
			fixed = append(fixed, text)
		}
	}
	return fixed, moving, nil
}

func (m *Model) declaresR0() bool {
	declared := m.core.ParamIndex("R0") >= 0 || m.core.StateIndex("R0") >= 0
	for _, let := range m.core.Lets {
		declared = declared || let.Name == "R0"
	}
	return declared
}

func (m *Model) sensitivityTimes(ctx context.Context, options SensitivityOptions, study *sensitivity.Study, quantities int) ([]float64, error) {
	to, err := m.orbitEnd(ctx, options.To, []quantity.Point{{Params: m.core.ParamValues()}}, study.Options)
	if err != nil {
		return nil, err
	}
	every := cmp.Or(options.Every, simulation.Spacing(to, 30, m.core.Discrete))
	return m.orbitRows(to, every, quantities*len(study.Factors), maxSensitivityIndices)
}

// measure adds the responses of some quantities.
func (r *SensitivityResult) measure(ctx context.Context, study sensitivity.Study, texts []string, to float64, seed uint64) (err error) {
	if values := float64(r.Runs) * float64(len(texts)*max(len(study.Times), 1)); values > maxSampledValues {
		return fault.Input("%d runs give %.3g values, past the limit of %d: lower --samples, or raise --every", r.Runs, values, maxSampledValues)
	}
	if study.Set, err = quantity.Compile(study.Model, texts, orbitQuantityOptions(to, study.Options)); err != nil {
		return err
	}
	var found *sensitivity.Result
	switch r.Method {
	case "local":
		found, err = sensitivity.Local(ctx, &study)
	case "prcc":
		found, err = sensitivity.PRCC(ctx, &study, r.Samples, seed)
	default:
		found, err = sensitivity.Sobol(ctx, &study, r.Samples, seed)
	}
	if err != nil {
		return err
	}
	for _, response := range found.Responses {
		r.add(texts[response.Quantity], response)
	}
	r.Warnings = append(r.Warnings, study.Warnings(found, texts)...)
	return nil
}

func (r *SensitivityResult) add(of string, found sensitivity.Response) {
	response := SensitivityResponse{Of: of, Value: found.Value, Failed: found.Failed}
	if !math.IsNaN(found.Time) {
		response.Time = new(found.Time)
	}
	if r.Method != "local" {
		response.Deviation = new(found.Deviation)
	}
	r.Responses, r.Failed = append(r.Responses, response), max(r.Failed, found.Failed)

	split := func(e sensitivity.Estimate) (*float64, []float64) { return new(e.Value), []float64{e.Lo, e.Hi} }
	for j, v := range found.Indices {
		index := SensitivityIndex{Parameter: r.Parameters[j].Name, Of: of, Time: response.Time}
		if found.Reason != "" {
			index.Reason = of + " " + found.Reason
		}
		switch r.Method {
		case "local":
			index.Local, index.Derivative = new(v.Elasticity), new(v.Derivative)
			if v.Formula.Valid() {
				written := define("", v.Formula)
				index.Formula, index.LaTeX = written.Formula, written.LaTeX
			}
		case "prcc":
			index.PRCC, index.PRCCInterval = split(v.PRCC)
			index.Spearman, index.SpearmanInterval = split(v.Spearman)
			index.P, index.NotMonotone = new(v.P), v.Turns
		default:
			index.First, index.FirstInterval = split(v.First)
			index.Total, index.TotalInterval = split(v.Total)
		}
		r.Indices = append(r.Indices, index)
	}
}

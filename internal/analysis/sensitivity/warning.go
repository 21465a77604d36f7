package sensitivity

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/orbit"
)

const (
	// leastExplained is the share of the ranks' variance below which PRCC misses much of the response.
	leastExplained = 0.6
	// widestMargin is the half width of a Sobol interval above which the sample is too small to rank by.
	widestMargin = 0.15
)

// Warnings words what a reader of the indices must know. Names has the text of each quantity.
func (s *Study) Warnings(result *Result, names []string) []string {
	var warnings []string
	for q, responses := range slices.Collect(slices.Chunk(result.Responses, max(len(s.Times), 1))) {
		say := func(format string, args ...any) {
			warnings = append(warnings, names[q]+" "+fmt.Sprintf(format, args...))
		}
		if total, reasons := tally(result.Failures[q]); total > 0 {
			say("has no value in %d of %d runs (%s); its indices leave those out, and so describe only the rest of the ranges",
				total, result.Runs, reasons)
		}
		if total, reasons := tally(result.Cautions[q]); total > 0 && result.Runs == 1 {
			say("is doubtful: %s", reasons)
		} else if total > 0 {
			say("is doubtful in %d of %d runs (%s)", total, result.Runs, reasons)
		}
		s.warnOfGaps(responses, say)
		s.warnOfShape(responses, say)
	}
	return warnings
}

func tally(counts map[string]int) (total int, reasons string) {
	keys := slices.Sorted(maps.Keys(counts))
	for i, key := range keys {
		if total += counts[key]; len(keys) > 1 {
			keys[i] = fmt.Sprintf("%d: %s", counts[key], key)
		}
	}
	return total, strings.Join(keys, "; ")
}

// when words the times of the responses that meet a test, and reports whether there are any.
func (s *Study) when(responses []Response, test func(r Response) bool) (string, bool) {
	var times []float64
	for _, r := range responses {
		if test(r) {
			times = append(times, r.Time)
		}
	}
	switch {
	case len(times) == 0 || s.Times == nil:
		return "", len(times) > 0
	case len(times) == 1:
		return "at " + orbit.Moment(s.Model, times[0]) + " ", true
	}
	return fmt.Sprintf("at %d of the times, from %s to %s, ", len(times), orbit.Moment(s.Model, times[0]), orbit.Moment(s.Model, times[len(times)-1])), true
}

// factorsWhere names the factors whose index meets a test in any of the responses.
func (s *Study) factorsWhere(responses []Response, test func(r Response, index Index) bool) string {
	var names []string
	for j, f := range s.Factors {
		if slices.ContainsFunc(responses, func(r Response) bool { return test(r, r.Indices[j]) }) {
			names = append(names, s.Model.Params[f.Param].Name)
		}
	}
	return strings.Join(names, ", ")
}

// warnOfGaps explains missing indices. That nothing varies yet at the start needs no warning.
func (s *Study) warnOfGaps(responses []Response, say func(string, ...any)) {
	var told []string
	for _, r := range responses {
		if r.Reason == "" || r.Time == 0 || slices.Contains(told, r.Reason) {
			continue
		}
		told = append(told, r.Reason)
		when, _ := s.when(responses, func(other Response) bool { return other.Reason == r.Reason })
		say("%s%s", when, r.Reason)
	}
	lacksDerivative := func(r Response, index Index) bool {
		return r.Reason == "" && !finite(index.Derivative) && math.IsNaN(r.Deviation)
	}
	if names := s.factorsWhere(responses, lacksDerivative); names != "" {
		say("has no derivative by %s here", names)
	}
}

func (s *Study) warnOfShape(responses []Response, say func(string, ...any)) {
	turning := func(r Response) bool {
		return slices.ContainsFunc(r.Indices, func(index Index) bool { return index.Turns })
	}
	if when, found := s.when(responses, turning); found {
		say("%sis not monotone in %s, so PRCC misleads there: use --method sobol",
			when, s.factorsWhere(responses, func(_ Response, index Index) bool { return index.Turns }))
	} else if when, found := s.when(responses, func(r Response) bool { return r.Explained < leastExplained }); found {
		say("%sis far from a sum of monotone effects, which explain under %.0f%% of its ranks' variance, so PRCC may mislead: use --method sobol",
			when, 100*leastExplained)
	}
	wide := func(r Response) bool {
		return slices.ContainsFunc(r.Indices, func(index Index) bool {
			return max(index.First.Hi-index.First.Value, index.Total.Hi-index.Total.Value) > widestMargin
		})
	}
	if when, found := s.when(responses, wide); found {
		say("%shas Sobol indices that are uncertain by more than %g: raise --samples, or take its logarithm if a few runs dominate", when, widestMargin)
	}
}

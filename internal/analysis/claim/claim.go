// Package claim judges statements about a model: identities, printed numbers and theorems.
//
// The search for a counterexample works in floating point and may be wrong. A verdict does not rest
// on it: refuted needs the point confirmed in interval arithmetic, and proved needs exact algebra, or
// for a claim about one point, intervals again.
package claim

import (
	"cmp"
	"context"
	"hash/fnv"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Verdict is the answer to a claim.
type Verdict string

// The verdicts.
const (
	Proved  Verdict = "proved"
	Refuted Verdict = "refuted"
	Held    Verdict = "held"
	Vacuous Verdict = "vacuous"
)

// Options tunes the search.
type Options struct {
	kernel.Options
	Seed uint64
	// Effort multiplies the work spent on each claim. 0 means 1.
	Effort float64
	// Horizon is that of package quantity.
	Horizon float64
}

// Result is a verdict with its grounds.
type Result struct {
	Claim   syntax.Claim
	Verdict Verdict
	// Pointwise marks a claim about one point.
	Pointwise bool
	// Tried counts the points evaluated, and Met those at which the premise held and the conclusion had a value.
	Tried, Met int
	Ranges     []Range
	// Point is the counterexample, or the one point of the claim.
	Point    []Assignment
	Evidence Evidence
	Notes    []string
	// Unsure tells that a note gives reason to doubt a claim that is not refuted.
	Unsure bool
}

// Range is the interval from which a variable was drawn.
type Range struct {
	Name   string
	Lo, Hi float64
}

// Assignment is the value of a parameter, a state or the clock.
type Assignment struct {
	Name  string
	Value float64
	// Changed tells that the model has another value, and Clock that this is the time.
	Changed, Clock bool
}

// Check judges the claims, in which the lets may be used. Its errors are mistakes in their text, or
// that of ctx. The result for a claim depends on no other claim, nor on the number of threads.
func Check(ctx context.Context, m *model.Model, claims []syntax.Claim, lets []syntax.Let, options Options) ([]Result, error) {
	options.Effort = cmp.Or(options.Effort, 1)
	statements, err := readAll(m, claims, lets, quantity.Options{
		Claims: true, Horizon: options.Horizon, MaxSteps: quickSteps, Backend: options.Backend, Threads: 1,
	})
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(statements))
	err = kernel.Parallel(ctx, len(statements), 1, options.Options, func() kernel.Worker {
		return func(ctx context.Context, i, _ int) error {
			results[i] = statements[i].judge(ctx, options)
			return ctx.Err()
		}
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

func (s *statement) judge(ctx context.Context, options Options) Result {
	if s.pointwise {
		return s.judgeAtPoint(ctx)
	}
	return s.newTrial(ctx, options).run()
}

// fingerprint separates the random streams of different claims.
func (s *statement) fingerprint() uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(s.Typed()))
	return hash.Sum64()
}

package formula

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// A formula is shown once it agrees with the numerical route at enough random points.
const (
	agreementsNeeded = 4
	maxSamples       = 60
	tolerance        = 1e-7
)

var (
	errDisagrees = errors.New("the closed form that was derived disagrees with the numerical result, so it is withheld")
	errUntested  = errors.New("the closed form that was derived could not be tested numerically, so it is withheld")
)

// outcome is that of comparing a formula with numbers at one point.
type outcome int

const (
	untestable outcome = iota // one of the two routes is undefined here
	agrees
	disagrees
)

func outcomeOf(agreement bool) outcome {
	if agreement {
		return agrees
	}
	return disagrees
}

// check runs a comparison at random admissible parameter values, ever further from the model's own.
func (b *Book) check(compare func(params []float64) outcome) error {
	random := rand.New(rand.NewPCG(1, 2))
	agreements := 0
	for sample := range maxSamples {
		switch compare(sampleParams(b.model.ParamValues(), b.usualRanges(), 0.5+float64(sample)/15, random)) {
		case disagrees:
			return errDisagrees
		case agrees:
			if agreements++; agreements == agreementsNeeded {
				return nil
			}
		}
	}
	if agreements == 0 {
		return errUntested
	}
	return nil
}

// sampleParams scales each value by a factor within exp(±spread), and draws afresh what is 0 or would
// leave its range.
func sampleParams(centre []float64, ranges []model.Range, spread float64, random *rand.Rand) []float64 {
	values := make([]float64, len(centre))
	for i, value := range centre {
		values[i] = value * math.Exp(spread*(2*random.Float64()-1))
		if values[i] == 0 || !ranges[i].Contains(values[i]) {
			reach := max(math.Abs(value)/2, 0.1)
			lo, hi := max(ranges[i].Lo, value-reach), min(ranges[i].Hi, value+reach)
			values[i] = lo + (hi-lo)*(0.05+0.9*random.Float64())
		}
	}
	return values
}

// evaluator computes formulas, and the sizes that they would have if no terms cancelled.
type evaluator struct {
	function *expr.Function
	count    int
}

func newEvaluator(formulas []expr.Expr, inputs ...[]expr.Expr) evaluator {
	return evaluator{expr.Compile(slices.Concat(formulas, expr.Magnitudes(formulas)), inputs...), len(formulas)}
}

func (e evaluator) at(inputs ...[]float64) (values, sizes []float64) {
	out := e.function.Eval(nil, inputs...)
	return out[:e.count:e.count], out[e.count:]
}

func (e evaluator) values(inputs ...[]float64) []float64 {
	values, _ := e.at(inputs...)
	return values
}

// vanish tests that every formula is zero but for rounding.
func (e evaluator) vanish(inputs ...[]float64) outcome {
	values, sizes := e.at(inputs...)
	if !linalg.Finite(values, sizes) {
		return untestable
	}
	for i, value := range values {
		if math.Abs(value) > tolerance*sizes[i] {
			return disagrees
		}
	}
	return agrees
}

// equal tests the formulas against numbers.
func (e evaluator) equal(want []float64, inputs ...[]float64) outcome {
	values, sizes := e.at(inputs...)
	if !linalg.Finite(values, sizes, want) {
		return untestable
	}
	for i, value := range values {
		if !near(value, want[i], 1e-5*sizes[i]) {
			return disagrees
		}
	}
	return agrees
}

// near compares two numbers relative to their size, or to a scale if that is larger.
func near(a, b, scale float64) bool {
	return math.Abs(a-b) <= tolerance*max(math.Abs(a), math.Abs(b), scale)
}

// sameValues tests formulas against others, allowing for the rounding in both.
func sameValues(got, want []expr.Expr, inputs ...[]expr.Expr) evaluator {
	gaps := make([]expr.Expr, len(got))
	for i := range got {
		gaps[i] = expr.Sub(got[i], want[i])
	}
	return newEvaluator(gaps, inputs...)
}

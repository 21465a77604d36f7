package sensitivity

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/epidyn/epidyn/internal/expr"
)

// normalQuantile makes an interval of 95%.
const normalQuantile = 1.959963984540054

// Estimate is a sampled index with its 95% interval.
type Estimate struct{ Value, Lo, Hi float64 }

var noEstimate = Estimate{math.NaN(), math.NaN(), math.NaN()}

// Index is the influence of one factor on one response. A method sets its own fields alone.
type Index struct {
	// Elasticity is (p/Q) dQ/dp, and Derivative dQ/dp.
	Elasticity, Derivative float64
	// Formula is that of the elasticity, if valid.
	Formula expr.Expr

	PRCC, Spearman Estimate
	// P is the probability of so large a PRCC by chance.
	P float64
	// Turns tells that the response clearly both rises and falls along the factor.
	Turns bool

	First, Total Estimate
}

func noIndices(count int) []Index {
	indices := make([]Index, count)
	for j := range indices {
		nan := math.NaN()
		indices[j] = Index{Elasticity: nan, Derivative: nan, P: nan, PRCC: noEstimate, Spearman: noEstimate, First: noEstimate, Total: noEstimate}
	}
	return indices
}

// Response is a quantity, or a quantity at one time, with an index for each factor.
type Response struct {
	Quantity int
	Time     float64 // on the model's clock; NaN for a quantity without time
	// Value is the quantity at the model's values for local indices, else its mean over the sample.
	Value, Deviation float64
	Indices          []Index
	// Reason tells why the indices are NaN.
	Reason string
	// Failed counts the runs without a value.
	Failed int
	// Explained is the share of the variance of the ranks that a linear fit to the factors' ranks explains.
	Explained float64
}

// The reasons for which a sample has no indices.
const (
	reasonConstant = "does not vary over the sample"
	reasonTooFew   = "has a value in too few runs"
)

// describe sets the mean and the deviation of the values, and reports whether they have indices:
// whether there are enough, and they vary by more than their relative noise.
func (r *Response) describe(values []float64, enough bool, noise float64) bool {
	r.Value, r.Deviation, r.Explained = math.NaN(), math.NaN(), math.NaN()
	if !enough {
		r.Reason = reasonTooFew
		return false
	}
	// Scaling keeps the squares of values such as 1e-200 from vanishing.
	scale := 0.0
	for _, v := range values {
		scale = max(scale, math.Abs(v))
	}
	scaled := make([]float64, len(values))
	for i, v := range values {
		if scale > 0 {
			scaled[i] = v / scale
		}
	}
	mean, deviation := stat.MeanStdDev(scaled, nil)
	r.Value, r.Deviation = mean*scale, deviation*scale
	if deviation <= noise*math.Abs(mean) {
		r.Reason = reasonConstant
	}
	return r.Reason == ""
}

func finite(v float64) bool { return v-v == 0 }

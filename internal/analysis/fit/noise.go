package fit

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epidyn/epidyn/internal/fault"
)

// Noise is how the data scatter about the model.
type Noise string

// The noise models. Their spread is estimated anew at every point, so that profiles allow for it.
const (
	Normal           Noise = "normal"    // least squares: one variance for all series
	Weighted         Noise = "weighted"  // a variance for each series
	LogNormal        Noise = "lognormal" // of the logarithms, a variance for each series
	Poisson          Noise = "poisson"
	NegativeBinomial Noise = "negbin" // variance μ + μ²/k, with a k for each series
)

// ParseNoise reads the name of a noise model, in its usual spellings.
func ParseNoise(name string) (Noise, error) {
	switch strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name)) {
	case "", "normal", "gaussian", "leastsquares", "ls":
		return Normal, nil
	case "weighted":
		return Weighted, nil
	case "lognormal":
		return LogNormal, nil
	case "poisson":
		return Poisson, nil
	case "negbin", "negativebinomial", "negbinomial", "nbinom", "nb":
		return NegativeBinomial, nil
	}
	return "", fault.Input("unknown noise %q; choose normal, weighted, lognormal, poisson or negbin", name)
}

func (n Noise) counts() bool { return n == Poisson || n == NegativeBinomial }

// misfit compares one group of data with the model. It fills in, for each datum, half the first
// and half the expected second derivative of the cost in the model's value. It returns the cost,
// -2 log likelihood, and the spread that minimises it: σ, or the negative binomial's k. A σ stays
// above leastSpread times the size of the data.
type misfit func(data, model, scores, weights []float64, leastSpread float64) (cost, spread float64)

func (n Noise) misfit() misfit {
	switch n {
	case LogNormal:
		return logNormalMisfit
	case Poisson:
		return poissonMisfit
	case NegativeBinomial:
		return negativeBinomialMisfit
	}
	return normalMisfit
}

// leastMean stands for a model value of 0 or less where its logarithm is needed.
const leastMean = 1e-100

// gaussian takes residuals in scores and their derivatives in weights, and does the rest of a misfit.
func gaussian(scores, weights []float64, leastSigma float64) (cost, sigma float64) {
	n := float64(len(scores))
	variance := floats.Dot(scores, scores)/n + leastSigma*leastSigma
	for i, slope := range weights {
		scores[i], weights[i] = scores[i]*slope/variance, slope*slope/variance
	}
	return n * (math.Log(2*math.Pi*variance) + 1), math.Sqrt(variance)
}

func normalMisfit(data, model, scores, weights []float64, leastSpread float64) (cost, sigma float64) {
	for i := range data {
		scores[i], weights[i] = model[i]-data[i], 1
	}
	size := floats.Norm(data, 2) / math.Sqrt(float64(len(data)))
	return gaussian(scores, weights, max(leastSpread*size, leastMean))
}

// logNormalMisfit includes the Jacobian of the logarithm, so that its AIC compares with the normal one.
func logNormalMisfit(data, model, scores, weights []float64, leastSpread float64) (cost, sigma float64) {
	jacobian := 0.0
	for i := range data {
		logDatum := math.Log(data[i])
		jacobian += 2 * logDatum
		scores[i], weights[i] = math.Log(max(model[i], leastMean))-logDatum, 0
		if model[i] > leastMean {
			weights[i] = 1 / model[i]
		}
	}
	cost, sigma = gaussian(scores, weights, leastSpread)
	return cost + jacobian, sigma
}

// roughMisfit is least squares on a nearly logarithmic scale. From afar it has a far simpler
// landscape than the true cost, since an epidemic's logarithm is almost linear in its rates.
func roughMisfit(data, model, scores, weights []float64, _ float64) (cost, sigma float64) {
	largest := max(floats.Norm(data, math.Inf(1)), leastMean)
	knee := largest
	for _, datum := range data {
		if datum != 0 {
			knee = min(knee, max(datum, largest*1e-4, -datum))
		}
	}
	for i := range data {
		scores[i], weights[i] = math.Asinh(model[i]/knee)-math.Asinh(data[i]/knee), 1/math.Hypot(model[i], knee)
	}
	return gaussian(scores, weights, 1e-3)
}

// countScores fills in the scores and weights of counts with variance μ + μ²/k.
func countScores(data, model, scores, weights []float64, k float64) {
	for i, mean := range model {
		scores[i], weights[i] = 0, 0
		if mean > leastMean {
			weights[i] = 1 / (mean * (1 + mean/k))
			scores[i] = (mean - data[i]) * weights[i]
		}
	}
}

func poissonMisfit(data, model, scores, weights []float64, _ float64) (cost, k float64) {
	for i, count := range data {
		mean := max(model[i], leastMean)
		cost += 2 * (mean - count*math.Log(mean) + logGamma(count+1))
	}
	countScores(data, model, scores, weights, math.Inf(1))
	return cost, math.Inf(1)
}

func negativeBinomialMisfit(data, model, scores, weights []float64, _ float64) (cost, k float64) {
	logK, cost := minimiseLogK(func(logK float64) float64 { return negativeBinomialCost(data, model, math.Exp(logK)) },
		momentLogK(data, model))
	countScores(data, model, scores, weights, math.Exp(logK))
	for _, count := range data {
		cost += 2 * logGamma(count+1)
	}
	return cost, math.Exp(logK)
}

// negativeBinomialCost leaves out the factorials, which are free of k.
func negativeBinomialCost(data, model []float64, k float64) float64 {
	cost, logGammaK := 0.0, logGamma(k)
	for i, count := range data {
		mean := max(model[i], leastMean)
		cost -= 2 * (logGamma(count+k) - logGammaK - k*math.Log1p(mean/k) + count*math.Log(mean/(mean+k)))
	}
	return cost
}

// The range of log k. Above it, rounding in log Γ would outweigh the difference from Poisson noise.
const leastLogK, largestLogK = -7, 14

func momentLogK(data, model []float64) float64 {
	excess, squares := 0.0, 0.0
	for i, mean := range model {
		excess += (data[i]-mean)*(data[i]-mean) - mean
		squares += mean * mean
	}
	if logK := math.Log(squares / excess); !math.IsNaN(logK) {
		return min(max(logK, 0), largestLogK)
	}
	return largestLogK / 2
}

// minimiseLogK is Newton's method on central differences. The cost has one minimum in log k, but
// is not convex far from it, so steps are bounded, and halved until the cost falls.
func minimiseLogK(cost func(float64) float64, logK float64) (best, least float64) {
	const h = 0.01
	least = cost(logK)
	for range 50 {
		below, above := cost(logK-h), cost(logK+h)
		slope, curvature := (above-below)/(2*h), (above-2*least+below)/(h*h)
		step := -slope / max(curvature, math.Abs(slope)/2, 1e-12)
		step = min(max(logK+step, leastLogK), largestLogK) - logK
		moved := false
		for ; math.Abs(step) > 1e-4 && !moved; step /= 2 {
			if trial := cost(logK + step); trial < least {
				logK, least, moved = logK+step, trial, true
			}
		}
		if !moved {
			break
		}
	}
	return logK, least
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// threshold is where an interval ends.
type threshold struct {
	rise      float64 // of the cost
	quantile  float64 // the matching multiple of a standard error
	inflation float64 // corrects a spread for the degrees of freedom that the fit has used
}

// threshold takes, where a spread is estimated, the rise that is exact for a linear model,
// n log(1 + t²/(n - p)). It tends to the χ² quantile, which alone is too low for few points.
func (n Noise) threshold(level float64, points, unknowns int) threshold {
	if n == Poisson {
		z := distuv.UnitNormal.Quantile((1 + level) / 2)
		return threshold{z * z, z, 1}
	}
	if n == NegativeBinomial { // small counts tell little about k, which costs about one more degree of freedom
		unknowns++
	}
	freedom := float64(max(points-unknowns, 1))
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile((1 + level) / 2)
	return threshold{float64(points) * math.Log1p(t*t/freedom), t, math.Sqrt(float64(points) / freedom)}
}

// standardised is a residual in standard deviations of the noise: for counts, Pearson's.
func (n Noise) standardised(datum, mean, spread float64) float64 {
	switch {
	case n == LogNormal:
		return math.Log(datum/max(mean, leastMean)) / spread
	case n.counts():
		mean = max(mean, leastMean)
		return (datum - mean) / math.Sqrt(mean*(1+mean/spread))
	}
	return (datum - mean) / spread
}

// scatter returns the value z standard deviations from a mean that has a standard error of its own.
// For counts it is the Wilson-Hilferty quantile of the gamma distribution with the right two moments.
func (n Noise) scatter(mean, standardError, spread, inflation, z float64) float64 {
	switch {
	case n == Normal || n == Weighted:
		return mean + z*math.Hypot(spread, standardError)
	case mean <= leastMean:
		return 0
	case n == LogNormal:
		return mean * math.Exp(z*math.Hypot(spread, standardError/mean))
	}
	relative := standardError / mean
	ninth := (inflation*inflation*(1/mean+1/spread) + relative*relative) / 9
	ninth = min(ninth, z*z/4) // past this the upper quantile would fall as the variance grows
	return mean * math.Pow(max(1-ninth+z*math.Sqrt(ninth), 0), 3)
}

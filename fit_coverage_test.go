package epidyn_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epidyn/epidyn"
)

var coverageSets = flag.Int("coverage-sets", 40, "synthetic data sets for each noise in TestFitIntervalsCoverTheTruth")

// The SIS model has the logistic curve as its solution, so the truth needs no integrator.
const (
	sisModel          = "param beta = 0.6\nparam gamma = 0.2\nstate I = 5\nI' = beta*I*(1 - I/1000) - gamma*I\n"
	sisBeta, sisGamma = 0.9, 0.4
)

func sisInfected(t float64) float64 {
	level := 1000 * (1 - sisGamma/sisBeta)
	return level / (1 + (level/5-1)*math.Exp(-(sisBeta-sisGamma)*t))
}

func TestFitIntervalsCoverTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	poisson := func(mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: random}.Rand() }
	m, covered, all := load(t, sisModel), 0, 0
	for _, noise := range []struct {
		name string
		draw func(mean float64) float64
	}{
		{"normal", func(mean float64) float64 { return mean + 25*random.NormFloat64() }},
		{"lognormal", func(mean float64) float64 { return mean * math.Exp(0.15*random.NormFloat64()) }},
		{"poisson", poisson},
		{"negbin", func(mean float64) float64 {
			return poisson(distuv.Gamma{Alpha: 20, Beta: 20 / mean, Src: random}.Rand())
		}},
	} {
		var hits [5]int
		for range *coverageSets {
			data := tabulate(1, 16, func(t float64) float64 { return noise.draw(sisInfected(t)) })
			r := mustFit(t, m, epidyn.FitOptions{Data: dailyData(1, data), Free: []string{"beta", "gamma"}, Observe: observing("I"),
				Start: "0", Noise: noise.name, Of: []string{"beta/gamma"}, Starts: 1, Forecast: 1})
			next := r.Series[0].Forecast[0]
			truths := []float64{sisBeta, sisGamma, sisBeta / sisGamma, sisInfected(17), noise.draw(sisInfected(17))}
			for i, interval := range [][2]float64{r.Estimates[0].Interval, r.Estimates[1].Interval, r.Derived[0].Interval, next.Confidence, next.Prediction} {
				if interval[0] <= truths[i] && truths[i] <= interval[1] {
					hits[i]++
				}
			}
		}
		t.Logf("%s: of %d, beta, gamma, their ratio, the forecast and a new datum were covered %v times", noise.name, *coverageSets, hits)
		for i, count := range hits {
			if sets := float64(*coverageSets); float64(count) < 0.95*sets-3.5*math.Sqrt(0.95*0.05*sets) {
				t.Errorf("%s: interval %d covered the truth %d times in %v", noise.name, i, count, sets)
			}
		}
		covered, all = covered+hits[0], all+*coverageSets
	}
	// Three standard deviations of a binomial share, on either side: too wide is wrong too.
	if share := float64(covered) / float64(all); math.Abs(share-0.95) > 3*math.Sqrt(0.95*0.05/float64(all)) {
		t.Errorf("beta was covered in %.1f%% of %d fits", 100*share, all)
	}
}

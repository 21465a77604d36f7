package sensitivity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/epidyn/epidyn/internal/numeric/sample"
)

// saltelli is the design for Sobol indices. Each base point has two independent halves, A and B,
// and gives factors + 2 runs in a row: A, B, then A with each factor in turn taken from B.
type saltelli struct {
	base    [][]float64
	factors int
}

func newSaltelli(count, factors int, seed uint64) design {
	return saltelli{sample.Sobol(count, 2*factors, seed), factors}
}

func (s saltelli) runs() int { return len(s.base) * (s.factors + 2) }

func (s saltelli) coordinate(run, factor int) float64 {
	point, variant := s.base[run/(s.factors+2)], run%(s.factors+2)
	if variant == 1 || variant == factor+2 {
		return point[s.factors+factor]
	}
	return point[factor]
}

// analyse uses the estimators of Saltelli and others (2010), with Jansen's for the total index:
//
//	first = mean(B (AB - A))/V    total = mean((AB - A)²)/(2 V)
//
// on centred values. It leaves out a base point if any of its runs failed.
func (s saltelli) analyse(r *Response, values []float64, noise float64) {
	var groups [][]float64
	var independent []float64
	for group := range slices.Chunk(values, s.factors+2) {
		if !slices.ContainsFunc(group, func(v float64) bool { return !finite(v) }) {
			groups, independent = append(groups, group), append(independent, group[:2]...)
		}
	}
	if !r.describe(independent, len(groups) >= leastSamples, noise) {
		return
	}
	standard := func(v float64) float64 { return (v - r.Value) / r.Deviation }
	variance, first, total := make([]float64, len(groups)), make([]float64, len(groups)), make([]float64, len(groups))
	for j := range r.Indices {
		for i, group := range groups {
			a, b, mixed := standard(group[0]), standard(group[1]), standard(group[2+j])
			variance[i], first[i], total[i] = (a*a+b*b)/2, b*(mixed-a), (mixed-a)*(mixed-a)/2
		}
		r.Indices[j].First, r.Indices[j].Total = ratioOfMeans(first, variance), ratioOfMeans(total, variance)
	}
}

// ratioOfMeans has its interval by the delta method. That takes the points as independent, which
// overstates the error of Sobol points.
func ratioOfMeans(above, below []float64) Estimate {
	n, mean := float64(len(above)), stat.Mean(below, nil)
	ratio, squares := stat.Mean(above, nil)/mean, 0.0
	for i := range above {
		residual := above[i] - ratio*below[i]
		squares += residual * residual
	}
	margin := normalQuantile * math.Sqrt(squares/(n-1)/n) / mean
	return Estimate{ratio, ratio - margin, ratio + margin}
}

package sensitivity

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
	"github.com/epidyn/epidyn/internal/numeric/sample"
)

// hypercube is the design for rank correlations.
type hypercube struct {
	points [][]float64
	whole  func() *rankedFactors // of all runs
}

func newHypercube(count, factors int, seed uint64) design {
	h := &hypercube{points: sample.LatinHypercube(count, factors, seed)}
	h.whole = sync.OnceValue(func() *rankedFactors { return rankFactors(h.points) })
	return h
}

func (h *hypercube) runs() int                          { return len(h.points) }
func (h *hypercube) coordinate(run, factor int) float64 { return h.points[run][factor] }

// rankedFactors has each factor's ranks, and the inverse of their correlation matrix, or nil.
type rankedFactors struct{ ranks, inverse [][]float64 }

func rankFactors(points [][]float64) *rankedFactors {
	k := len(points[0])
	f, column := &rankedFactors{}, make([]float64, len(points))
	for j := range k {
		for i, point := range points {
			column[i] = point[j]
		}
		f.ranks = append(f.ranks, unitRanks(column))
	}
	correlations := make([][]float64, k)
	for j, ranks := range f.ranks {
		correlations[j] = times(f.ranks, ranks)
	}
	var lu linalg.LU
	if lu.Factor(correlations) == nil {
		f.inverse = linalg.NewMatrix(k, k)
		for j, row := range f.inverse {
			row[j] = 1
			lu.Solve(row)
		}
	}
	return f
}

func times(matrix [][]float64, vector []float64) []float64 {
	product := make([]float64, len(matrix))
	for i, row := range matrix {
		product[i] = floats.Dot(row, vector)
	}
	return product
}

// unitRanks returns the ranks, with ties averaged, centred and of length 1, so that a dot product
// is a correlation.
func unitRanks(values []float64) []float64 {
	order, ranks := make([]int, len(values)), make([]float64, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	for first := 0; first < len(order); {
		past := first + 1
		for past < len(order) && values[order[past]] == values[order[first]] {
			past++
		}
		for _, i := range order[first:past] {
			ranks[i] = float64(first+past-len(order)) / 2
		}
		first = past
	}
	floats.Scale(1/floats.Norm(ranks, 2), ranks)
	return ranks
}

// analyse regresses the response's ranks on the factors'. With the coefficients b, the unexplained
// share u and the inverse correlations C, the partial correlation is b_j/sqrt(b_j² + u C_jj).
func (h *hypercube) analyse(r *Response, values []float64, noise float64) {
	var kept []float64
	var points [][]float64
	for i, v := range values {
		if finite(v) {
			kept, points = append(kept, v), append(points, h.points[i])
		}
	}
	n, k := float64(len(kept)), float64(len(r.Indices))
	if !r.describe(kept, n >= k+leastSamples, noise) {
		return
	}
	factors := h.whole()
	if len(kept) < len(values) {
		factors = rankFactors(points)
	}
	if factors.inverse == nil {
		r.Reason = reasonTooFew
		return
	}
	residuals := unitRanks(kept)
	spearman := times(factors.ranks, residuals)
	slopes := times(factors.inverse, spearman)
	for j, slope := range slopes {
		floats.AddScaled(residuals, -slope, factors.ranks[j])
	}
	// A perfect fit leaves rounding errors, which must not pass for correlations.
	unexplained := max(floats.Dot(residuals, residuals), 1e-18)
	r.Explained = 1 - unexplained
	student := distuv.StudentsT{Sigma: 1, Nu: n - k - 1}
	for j, slope := range slopes {
		index, scatter := &r.Indices[j], math.Sqrt(unexplained*factors.inverse[j][j])
		index.PRCC = fisherInterval(slope/math.Hypot(slope, scatter), n-k-2)
		index.Spearman = fisherInterval(spearman[j], n-3)
		index.P = 2 * student.CDF(-math.Abs(slope)/scatter*math.Sqrt(student.Nu))
		index.Turns = turns(factors.ranks[j], slope, residuals)
	}
}

// fisherInterval uses Fisher's z, with Bonett and Wright's variance (1 + r²/2)/freedom for ranks.
func fisherInterval(r, freedom float64) Estimate {
	r = min(max(r, -1), 1)
	margin := normalQuantile * math.Sqrt((1+r*r/2)/freedom)
	return Estimate{r, math.Tanh(math.Atanh(r) - margin), math.Tanh(math.Atanh(r) + margin)}
}

// turns cuts a factor's range into slices, and tests whether the response's mean rank, with the
// other factors' trends taken out, both rises and falls between them by more than chance allows.
func turns(factor []float64, slope float64, residuals []float64) bool {
	count := min(max(len(factor)/25, 3), 12)
	parts, lowest := make([][]float64, count), floats.Min(factor)
	for i, rank := range factor {
		part := min(int((rank-lowest)/(-2*lowest)*float64(count)), count-1)
		parts[part] = append(parts[part], slope*rank+residuals[i])
	}
	means, errors := make([]float64, count), make([]float64, count)
	for i, part := range parts {
		mean, variance := stat.MeanVariance(part, nil)
		means[i], errors[i] = mean, variance/float64(len(part))
	}
	// A change must be 4.5 standard errors, and a twentieth of the ranks' deviation.
	least := 0.05 / math.Sqrt(float64(len(factor)))
	rises, falls := false, false
	for b := range means {
		for a := range b {
			margin := max(4.5*math.Sqrt(errors[a]+errors[b]), least)
			rises, falls = rises || means[b]-means[a] > margin, falls || means[a]-means[b] > margin
		}
	}
	return rises && falls
}

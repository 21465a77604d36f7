package attractor

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// closeShare is the relative distance within which an approach to a stable equilibrium is believed.
const closeShare = 0.05

// atEquilibrium completes the result if a flow has come to rest, or is close to a stable equilibrium
// and nears it as fast as the eigenvalues say. Waiting for the slowest mode would take many times longer.
func (j *flowJudge) atEquilibrium() bool {
	a, e := &j.result, &j.evidence
	if !e.resting(2 * closeShare) {
		return false
	}
	resting := e.resting(j.tolerance / 10)
	point, found := j.newton()
	if !found || (resting && scaledDistance(point, e.end, e.scales) > j.tolerance) {
		point = e.end // on a continuum of equilibria, or sliding along a switch
	}
	if !found && !resting {
		return false
	}
	n := len(point)
	eigenvalues, _ := linalg.Eigenvalues(linalg.Rows(j.evaluate(point)[n:], n))
	rates := make([]float64, len(eigenvalues))
	for i, value := range eigenvalues {
		rates[i] = real(value)
	}
	sortDescending(rates)
	if !resting && (len(rates) == 0 || !j.approaches(point, rates[0])) {
		return false
	}
	a.Kind, a.Period = Equilibrium, 1
	if j.orbit.Slid && !found {
		a.Note = noteJumps
	} else {
		copy(a.Exponents, rates)
	}
	if a.Exponents[0]*e.duration > clearGrowth {
		a.Note = noteUnstable
	}
	for q, value := range j.observed.Eval(nil, point, j.params, []float64{j.orbit.End}) {
		a.Samples[q] = append(a.Samples[q], value)
	}
	return true
}

func (j *flowJudge) evaluate(state []float64) []float64 {
	return j.rhs.Eval(nil, state, j.params, []float64{j.orbit.End})
}

// newton looks for an equilibrium close to the end of the orbit.
func (j *flowJudge) newton() (point []float64, found bool) {
	e := &j.evidence
	point, n := slices.Clone(e.end), len(e.end)
	for range 8 {
		values := j.evaluate(point)
		step, err := linalg.Solve(linalg.Rows(values[n:], n), values[:n])
		if err != nil {
			return nil, false
		}
		size := 0.0
		for i := range point {
			point[i] -= step[i]
			size = max(size, math.Abs(step[i])/e.scales[i])
		}
		if size < 1e-11 {
			for i := range point {
				if math.Abs(point[i]) < 1e-15*e.scales[i] {
					point[i] = 0
				}
			}
			return point, scaledDistance(point, e.end, e.scales) <= closeShare
		}
	}
	return nil, false
}

// approaches reports whether the distance from a point shrank, from one half of the run to the next, by
// at least half of what the rate gives. On the way to a small cycle round the point it would not.
func (j *flowJudge) approaches(point []float64, rate float64) bool {
	e := &j.evidence
	distance := func(states []bounds) (most float64) {
		for i, b := range states {
			most = max(most, bounds{b.lo - point[i], b.hi - point[i]}.size()/e.scales[i])
		}
		return most
	}
	early, late := distance(e.early), distance(e.late)
	return rate < 0 && late <= closeShare && late <= max(j.tolerance, early*min(0.9, math.Exp(rate*e.duration/4)))
}

package leastsquares

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// squares is the cost of residuals given as rows: the value, then its slopes.
func squares(residuals func(x []float64) [][]float64) func([]float64) Local {
	return func(x []float64) Local {
		at := NewLocal(x)
		for _, row := range residuals(x) {
			at.Cost += row[0] * row[0]
			at.Add(row[0], 1, row[1:])
		}
		return at
	}
}

var (
	rosenbrock = squares(func(x []float64) [][]float64 {
		return [][]float64{{10 * (x[1] - x[0]*x[0]), -20 * x[0], 10}, {1 - x[0], -1, 0}}
	})
	wide = Box{[]float64{-50, -50}, []float64{50, 50}}
)

func TestSearch(t *testing.T) {
	for name, c := range map[string]struct {
		box  Box
		want []float64
	}{
		"free":    {wide, []float64{1, 1}},
		"bounded": {Box{[]float64{-2, -2}, []float64{0.5, 2}}, []float64{0.5, 0.25}},
		"fixed":   {wide.Fix(0, -1.2), []float64{-1.2, 1.44}},
	} {
		search := Search{Cost: rosenbrock, Box: c.box, Tolerance: 1e-20, MaxSteps: 60}
		got, converged := search.From(rosenbrock([]float64{-1.2, 1}))
		if !converged || !floats.EqualApprox(got.X, c.want, 1e-8) {
			t.Errorf("%s: got %v, converged %v", name, got.X, converged)
		}
	}
}

func TestSearchStepsBackFromFailures(t *testing.T) {
	cost := squares(func(x []float64) [][]float64 { return [][]float64{{math.Log(x[0] / 0.01), 1 / x[0]}} })
	search := Search{Cost: cost, Box: Box{[]float64{-5}, []float64{5}}, Tolerance: 1e-20, MaxSteps: 60}
	if got, converged := search.From(cost([]float64{0.9})); !converged || math.Abs(got.X[0]-0.01) > 1e-10 {
		t.Errorf("got %v, converged %v", got.X, converged)
	}
}

func TestProfileEnds(t *testing.T) {
	// Only x + y is determined.
	ridge := squares(func(x []float64) [][]float64 { return [][]float64{{x[0] + x[1] - 2, 1, 1}} })
	sum := func(x []float64) (float64, []float64) { return x[0] + x[1], []float64{1, 1} }
	cube := func(x []float64) (float64, []float64) { return x[0] * x[0] * x[0], []float64{3 * x[0] * x[0], 0} }
	for name, c := range map[string]struct {
		profile     Profile
		limit, want float64
		ending      Ending
	}{
		// Rosenbrock's profile in x is (1 - x)².
		"curved, up":     {Profile{Cost: rosenbrock}, 40, 3, Crossed},
		"curved, down":   {Profile{Cost: rosenbrock}, -40, -1, Crossed},
		"limit":          {Profile{Cost: rosenbrock}, 2, 2, Reached},
		"function":       {Profile{Cost: rosenbrock, Function: cube}, 1000, 27, Crossed},
		"ridge":          {Profile{Cost: ridge}, 40, 40, Reached},
		"across a ridge": {Profile{Cost: ridge, Function: sum}, -40, 0, Crossed},
	} {
		c.profile.Box, c.profile.Rise = wide, 4
		end := c.profile.Towards(c.profile.Cost([]float64{1, 1}), c.limit)
		if end.Ending != c.ending || math.Abs(end.Value-c.want) > 1e-3*max(1, c.want) {
			t.Errorf("%s: ended as %v at %v", name, end.Ending, end.Value)
		}
	}
	covariance := ridge([]float64{1, 1}).Covariance()
	if !covariance.Flat(Unit(2, 0)) || covariance.Flat([]float64{1, 1}) || covariance.Rank() != 1 {
		t.Error("x is flat and x + y is not")
	}
}

func TestProfileReportsALowerPoint(t *testing.T) {
	from := rosenbrock([]float64{0, 0})
	end := Profile{Cost: rosenbrock, Box: wide, Least: from.Cost, Rise: 4}.Towards(from, 40)
	if end.Ending != Lower || end.Path[0].Cost >= from.Cost {
		t.Errorf("got %+v", end)
	}
}

func TestTogetherBatchesQuestions(t *testing.T) {
	var batches [][]int
	sums := make([]int, 3)
	task := func(i int, ask func(int) int) {
		for range i + 1 {
			sums[i] += ask(i)
		}
	}
	err := Together(3, task, func(questions []int) ([]int, error) {
		batches = append(batches, questions)
		return questions, nil
	})
	if err != nil || !slices.Equal(sums, []int{0, 2, 6}) || !slices.EqualFunc(batches, [][]int{{0, 1, 2}, {1, 2}, {2}}, slices.Equal) {
		t.Errorf("sums %v from batches %v: %v", sums, batches, err)
	}
	broken := errors.New("broken")
	if err := Together(3, task, func([]int) ([]int, error) { return nil, broken }); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

package claim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// strategy is the matrix adaptation evolution strategy of Beyer and Sendhoff. It needs only the order
// of costs, so it follows a wall, such as a premise's boundary, as it does a valley. Gonum's CmaEsChol
// does not scale its samples by its step size, and is far slower to close in.
type strategy struct {
	mean   []float64
	step   float64
	shape  [][]float64 // takes a normal vector to a direction
	path   []float64
	brood  []offspring
	weight []float64 // of the better half of the brood

	fade, learnFromPath, learnFromBrood, mass float64
}

type offspring struct {
	normal, direction []float64
	cost              float64
}

func newStrategy(start []float64, step float64) *strategy {
	n := float64(len(start))
	s := &strategy{mean: slices.Clone(start), step: step, shape: linalg.NewMatrix(len(start), len(start)), path: make([]float64, len(start))}
	for i := range start {
		s.shape[i][i] = 1
	}
	for range 4 + int(3*math.Log(n+1)) {
		s.brood = append(s.brood, offspring{normal: make([]float64, len(start)), direction: make([]float64, len(start))})
	}
	for i := range len(s.brood) / 2 {
		s.weight = append(s.weight, math.Log(float64(len(s.brood)+1)/float64(2*i+2)))
	}
	floats.Scale(1/floats.Sum(s.weight), s.weight)
	s.mass = 1 / floats.Dot(s.weight, s.weight)
	s.fade, s.learnFromPath = (s.mass+2)/(n+s.mass+5), 2/((n+1.3)*(n+1.3)+s.mass)
	s.learnFromBrood = min(1-s.learnFromPath, 2*(s.mass-2+1/s.mass)/((n+2)*(n+2)+s.mass))
	return s
}

// advance breeds one generation within the cube from -1 to 1. It reports whether the costs still differ.
func (s *strategy) advance(random *rand.Rand, cost func([]float64) float64) bool {
	trial := make([]float64, len(s.mean))
	for k := range s.brood {
		child, outside := &s.brood[k], 0.0
		for i := range child.normal {
			child.normal[i] = random.NormFloat64()
		}
		for i, row := range s.shape {
			child.direction[i] = floats.Dot(row, child.normal)
			free := s.mean[i] + s.step*child.direction[i]
			trial[i] = max(-1, min(1, free))
			outside += (free - trial[i]) * (free - trial[i])
		}
		child.cost = cost(trial)
		child.cost += outside * math.Abs(child.cost)
	}
	slices.SortStableFunc(s.brood, func(a, b offspring) int { return cmp.Compare(a.cost, b.cost) })
	s.learn()
	return s.brood[0].cost != s.brood[len(s.brood)-1].cost && s.step*linalg.MaxAbs(s.shape...) > 1e-10
}

// learn moves the mean to the better offspring, and stretches the shape along them and along their path.
func (s *strategy) learn() {
	floats.Scale(1-s.fade, s.path)
	for k, w := range s.weight {
		floats.AddScaled(s.mean, s.step*w, s.brood[k].direction)
		floats.AddScaled(s.path, w*math.Sqrt(s.mass*s.fade*(2-s.fade)), s.brood[k].normal)
	}
	for i, row := range s.shape {
		along := floats.Dot(row, s.path)
		floats.Scale(1-(s.learnFromPath+s.learnFromBrood)/2, row)
		floats.AddScaled(row, s.learnFromPath/2*along, s.path)
		for k, w := range s.weight {
			floats.AddScaled(row, s.learnFromBrood/2*w*s.brood[k].direction[i], s.brood[k].normal)
		}
	}
	s.step *= math.Exp(s.fade / 2 * min(floats.Dot(s.path, s.path)/float64(len(s.path))-1, 1))
	s.step = min(s.step, 1/linalg.MaxAbs(s.shape...))
}

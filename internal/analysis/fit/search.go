package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
)

// Differences in cost, which is -2 log likelihood.
const (
	roughTolerance  = 0.05
	searchTolerance = 1e-3
	polishTolerance = 1e-13
	sameMinimum     = 0.05 // two descents that end this close agree
	hopelessBy      = 10
	fitsAlike       = 1e-3
)

const (
	mostRounds  = 4
	searchSteps = 60
	polishSteps = 300
)

// search is the outcome of a multistart.
type search struct {
	minima []leastsquares.Local // lowest first
	starts int
}

// agreeing counts the descents that ended at the lowest cost.
func (s search) agreeing() int {
	count := 0
	for _, minimum := range s.minima {
		if minimum.Cost < s.minima[0].Cost+sameMinimum {
			count++
		}
	}
	return count
}

// multistart descends from the guess and from points scattered about it, and then about the best
// point so far, until a round brings nothing better and several descents agree.
func (f *fitter) multistart(ctx context.Context) (found search, err error) {
	if f.Starts == 1 {
		return search{minima: []leastsquares.Local{{X: f.guess()}}, starts: 1}, nil
	}
	shared := &budget{least: 60, multiple: 4, best: map[bool]effort{}}
	screen, err := f.searchObjective(false, shared)
	if err != nil {
		return found, err
	}
	o, err := f.searchObjective(true, shared)
	if err != nil {
		return found, err
	}
	random := rand.New(rand.NewPCG(f.Seed, 0x666974))
	centre, least := f.guess(), math.Inf(1)
	for round := range mostRounds {
		starts, err := f.chooseStarts(ctx, screen, random, centre)
		if err != nil {
			return found, err
		}
		minima, err := f.descend(ctx, o, starts)
		if err != nil {
			return found, err
		}
		found.starts += len(starts)
		found.minima = append(found.minima, minima...)
		slices.SortStableFunc(found.minima, byCost)
		if len(found.minima) == 0 {
			shared.least *= 8
			continue
		}
		best := found.minima[0]
		next := f.revived(best)
		settled := best.Cost > least-sameMinimum && found.agreeing() >= 3
		plain := round == 0 && 2*found.agreeing() > len(starts) && o.explains(best) && slices.Equal(next, best.X)
		if settled || plain {
			break
		}
		centre, least = next, best.Cost
	}
	if len(found.minima) == 0 {
		return found, errors.New("the model could not be run over the data's times from any start: " + cmp.Or(screen.failure, o.failure))
	}
	return found, nil
}

// revived brings back the coordinates that have drifted to where they have no effect, a common
// false minimum. There the curvature goes as exp(-2|x|), which tells how far off they begin to matter.
func (f *fitter) revived(at leastsquares.Local) []float64 {
	x := slices.Clone(at.X)
	for i := range x {
		switch curvature := at.Curvature[i][i]; {
		case curvature == 0 && math.Abs(x[i]) < 10: // it acts in steps, as a day in a map does, or not at all
		case curvature == 0:
			x[i] = 0
		case curvature < 0.1 && x[i] > 1:
			x[i] = max(x[i]+math.Log(curvature)/2-1, 0)
		case curvature < 0.1:
			x[i] -= math.Log(curvature)/2 - 1
		}
	}
	return f.box.Clamp(x)
}

func byCost(a, b leastsquares.Local) int { return cmp.Compare(a.Cost, b.Cost) }

func (f *fitter) guess() []float64 {
	x := make([]float64, len(f.unknowns))
	for i, u := range f.unknowns {
		x[i] = u.coordinate(u.guess)
	}
	return f.box.Clamp(x)
}

// scatter draws points at distances from a third to ten in the logarithm. It then moves each
// coordinate alone, and all together, by up to twelve decades: a guess in the wrong units.
func (f *fitter) scatter(random *rand.Rand, centre []float64, count int) [][]float64 {
	spreads := []float64{0.3, 0.7, 1.5, 1.5, 3, 3, 6, 10}
	var points [][]float64
	for k := range count {
		x := make([]float64, len(centre))
		for i, u := range f.unknowns {
			x[i] = u.draw(random, centre[i], spreads[k%len(spreads)])
		}
		points = append(points, x)
	}
	for moved := -1; moved < len(centre); moved++ {
		for _, decades := range []float64{-12, -10, -8, -6, -4, -2, 2, 4, 6, 9} {
			x := slices.Clone(centre)
			for i := range x {
				if i == moved || moved < 0 {
					x[i] += decades * math.Ln10
				}
			}
			points = append(points, f.box.Clamp(x))
		}
	}
	return points
}

// chooseStarts returns the centre twice, once for each kind of descent, then the scattered points
// of least rough cost, then some at random: the least costs often all lie on the plateau where
// there is no epidemic.
func (f *fitter) chooseStarts(ctx context.Context, o *objective, random *rand.Rand, centre []float64) ([][]float64, error) {
	questions := []question{{x: centre, rough: true, generous: true}}
	for _, x := range f.scatter(random, centre, 6*f.Starts) {
		questions = append(questions, question{x: x, rough: true})
	}
	screened, err := o.answer(ctx, questions)
	if err != nil {
		return nil, err
	}
	screened = slices.DeleteFunc(screened, func(at leastsquares.Local) bool { return !at.OK() })
	slices.SortStableFunc(screened, byCost)
	rest := screened[min(f.Starts*2/3, len(screened)):]
	random.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	starts := [][]float64{centre, centre}
	for _, at := range screened[:min(f.Starts-2, len(screened))] {
		starts = append(starts, at.X)
	}
	return starts, nil
}

// descend runs all descents in lanes. Every second one first minimises the rough cost.
func (f *fitter) descend(ctx context.Context, o *objective, starts [][]float64) ([]leastsquares.Local, error) {
	minima := make([]leastsquares.Local, len(starts))
	err := o.together(ctx, len(starts), func(i int, cost, rough costFunction) {
		x := starts[i]
		if i%2 == 1 {
			search := leastsquares.Search{Cost: rough, Box: f.box, Tolerance: roughTolerance, MaxSteps: searchSteps / 2,
				Rival: func() float64 { return o.budget.leastCost(true) + float64(len(o.data))/2 }}
			if near, _ := search.From(rough(x)); near.OK() {
				x = near.X
			}
		}
		search := leastsquares.Search{Cost: cost, Box: f.box, Tolerance: searchTolerance, Negligible: sameMinimum, MaxSteps: searchSteps,
			Rival: func() float64 { return o.budget.leastCost(false) + hopelessBy }}
		minima[i], _ = search.From(cost(x))
		f.advance(0.5 / float64(len(starts)))
	})
	return slices.DeleteFunc(minima, func(at leastsquares.Local) bool { return !at.OK() }), err
}

// polish descends to full precision from each start, and returns the lowest end.
func (f *fitter) polish(ctx context.Context, o *objective, box leastsquares.Box, starts ...[]float64) (best leastsquares.Local, converged bool, err error) {
	evaluated, err := o.at(ctx, starts...)
	if err != nil {
		return best, false, err
	}
	err = o.together(ctx, len(starts), func(i int, cost, _ costFunction) {
		search := leastsquares.Search{Cost: cost, Box: box, Tolerance: polishTolerance, Negligible: fitsAlike, MaxSteps: polishSteps,
			Rival: func() float64 { return o.budget.leastCost(false) + sameMinimum }}
		if end, ok := search.From(evaluated[i]); end.Below(best) {
			best, converged = end, ok
		}
	})
	if err == nil && !best.OK() {
		err = errors.New("the model could not be run from the best start: " + o.failure)
	}
	return best, converged, err
}

// towardsGuess slides along any ridge of equal fits to the user's own values, so that what the
// data leave open is not set by the accidents of a search.
// It returns the point, and the box that holds it there; or nil if nothing moved.
func (f *fitter) towardsGuess(ctx context.Context, o *objective, from []float64) (x []float64, box leastsquares.Box, err error) {
	evaluated, err := o.at(ctx, from)
	if err != nil || !evaluated[0].OK() {
		return nil, f.box, err
	}
	best, guess := evaluated[0], f.guess()
	least := best.Cost
	box = f.box
	err = o.together(ctx, 1, func(_ int, cost, _ costFunction) {
		for i := len(guess) - 1; i >= 0; i-- {
			unit := leastsquares.Unit(len(guess), i)
			if best.Covariance().Between(unit, unit) < 100 {
				continue
			}
			profile := leastsquares.Profile{Cost: cost, Box: box, Coordinate: i, Least: least, Rise: 1}
			end := profile.Towards(best, guess[i])
			if end.Ending != leastsquares.Reached || len(end.Path) == 0 {
				continue
			}
			if held := end.Path[len(end.Path)-1]; held.Cost < least+fitsAlike {
				best, x, box = held, held.X, box.Fix(i, guess[i])
			}
		}
	})
	return x, box, err
}

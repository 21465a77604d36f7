package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/leastsquares"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Estimate is a fitted or derived number with its profile-likelihood interval.
type Estimate struct {
	Name    string
	IsStart bool
	Value   float64
	// Lo and Hi are infinite, or the end of the admissible range, where the data set no limit; and NaN where none was found.
	Lo, Hi float64
	// StandardError comes from the curvature at the fit. It is NaN for what is not identifiable.
	StandardError float64
	Identifiable  bool
	// Note says in words what is wrong with the estimate.
	Note string
}

// target is something to profile: an unknown or a derived quantity.
type target struct {
	scale
	name     string
	unknown  int // or -1
	function func(x []float64) (float64, []float64)
	limits   [2]float64 // how far the coordinate is followed, down and up
	open     [2]float64 // the interval's end if it gets that far
}

// profiled is the best fit with everything that its profiles found.
type profiled struct {
	best      leastsquares.Local
	converged bool
	rivals    []leastsquares.Local // other minima within the intervals' rise
	targets   []target
	ends      [][2]leastsquares.End
	threshold
	unsettled bool // profiles kept finding better fits
}

const (
	// openBeyond is how far past both estimate and guess a profile is followed: a factor of 10,000.
	openBeyond = 4 * math.Ln10
	// widestRatio is the ratio of its ends above which an interval does not determine a number.
	widestRatio  = 10
	mostRestarts = 4
	mostRivals   = 4
)

// estimate polishes the best minimum and profiles it, again from any better fit that a profile finds.
func (f *fitter) estimate(ctx context.Context, o *objective, found search) (p *profiled, err error) {
	p = &profiled{threshold: f.Noise.threshold(f.Level, f.points, len(f.unknowns))}
	candidates := distinctMinima(found.minima, p.rise)
	var looser *objective
	for restart := 0; ; restart++ {
		if p.best, p.converged, err = f.polish(ctx, o, f.box, candidates...); err != nil {
			return nil, err
		}
		if looser == nil {
			if looser, err = f.profileObjective(ctx, o, p.best.X); err != nil {
				return nil, err
			}
		}
		x, box, err := f.towardsGuess(ctx, looser, p.best.X)
		if err == nil && x != nil {
			p.best, p.converged, err = f.polish(ctx, o, box, x)
		}
		if err != nil {
			return nil, err
		}
		if err := f.profile(ctx, looser, p, distinctMinima(found.minima, p.rise), restart == mostRestarts); err != nil {
			return nil, err
		}
		if candidates = p.lowerPoints(); len(candidates) == 0 || restart == mostRestarts {
			p.unsettled = restart == mostRestarts
			return p, nil
		}
	}
}

// profileObjective is a faster one than precise, where the data's noise allows.
func (f *fitter) profileObjective(ctx context.Context, precise *objective, best []float64) (*objective, error) {
	if noisy, err := precise.noisy(ctx, best); !noisy || err != nil {
		return precise, err
	}
	return f.fullObjective(profileRTol)
}

// distinctMinima returns the lowest few within rise that lie apart from each other.
func distinctMinima(minima []leastsquares.Local, rise float64) (xs [][]float64) {
	for _, minimum := range minima {
		near := func(x []float64) bool { return floats.Distance(x, minimum.X, math.Inf(1)) < 0.05 }
		if minimum.Cost < minima[0].Cost+rise && len(xs) < mostRivals && !slices.ContainsFunc(xs, near) {
			xs = append(xs, minimum.X)
		}
	}
	return xs
}

func (p *profiled) lowerPoints() (xs [][]float64) {
	for _, ends := range p.ends {
		for _, end := range ends {
			if end.Ending == leastsquares.Lower {
				xs = append(xs, end.Path[0].X)
			}
		}
	}
	return xs
}

// profile follows both ends of every target, all in lanes. An end that stops short of another
// acceptable minimum goes on from there, so that the interval covers both.
func (f *fitter) profile(ctx context.Context, o *objective, p *profiled, others [][]float64, last bool) error {
	evaluated, err := o.at(ctx, append([][]float64{p.best.X}, others...)...)
	if err != nil {
		return err
	}
	best := evaluated[0]
	if !best.OK() {
		return errors.New("the model could not be run at the fit: " + o.failure)
	}
	rivals := slices.DeleteFunc(evaluated[1:], func(at leastsquares.Local) bool { return !at.OK() || at.Cost > best.Cost+p.rise })
	p.targets, p.rivals = f.targets(ctx, p.best), nil
	p.ends = make([][2]leastsquares.End, len(p.targets))
	return o.together(ctx, 2*len(p.targets), func(task int, cost, _ costFunction) {
		t, side := p.targets[task/2], task%2
		profile := leastsquares.Profile{Cost: cost, Box: f.box, Coordinate: t.unknown, Function: t.function,
			Least: best.Cost, Rise: p.rise, Persist: last}
		end := profile.Towards(best, t.limits[side])
		for _, rival := range rivals {
			value, _ := profile.Target(rival.X)
			if beyond := (value > end.Value) == (side == 1); end.Ending == leastsquares.Crossed && beyond && !math.IsNaN(value) {
				path := end.Path
				if end = profile.Towards(rival, t.limits[side]); end.Ending != leastsquares.Lower {
					end.Path = slices.Concat(path, []leastsquares.Local{rival}, end.Path)
				}
				p.rivals = append(p.rivals, rival)
			}
		}
		p.ends[task/2][side] = end
		f.advance(1 / float64(len(p.targets)))
	})
}

func (f *fitter) targets(ctx context.Context, best leastsquares.Local) (targets []target) {
	guess := f.guess()
	for i, u := range f.unknowns {
		lo, hi := min(best.X[i], guess[i])-openBeyond, max(best.X[i], guess[i])+openBeyond
		targets = append(targets, target{scale: u.scale, name: u.name, unknown: i,
			limits: [2]float64{max(lo, f.box.Lo[i]), min(hi, f.box.Hi[i])}, open: [2]float64{u.lo, u.hi}})
	}
	for _, d := range f.derived {
		value, slopes, _ := f.evaluate(ctx, d, best.X)
		if floats.Norm(slopes, 2) == 0 || !linalg.Finite([]float64{value}, slopes) {
			continue
		}
		// Near a zero, the quantity's own size is no guide to its scale.
		s := scale{size: max(math.Abs(value), floats.Norm(slopes, 2)/100) / 100}
		far := math.Abs(s.coordinate(value)) + openBeyond
		targets = append(targets, target{scale: s, name: d.name, unknown: -1, function: f.onScale(ctx, d, s),
			limits: [2]float64{-far, far}, open: [2]float64{math.Inf(-1), math.Inf(1)}})
	}
	return targets
}

// estimates lists the unknowns, then the derived quantities.
func (f *fitter) estimates(ctx context.Context, p *profiled) (unknowns, quantities []Estimate) {
	covariance := p.best.Covariance()
	for i, u := range f.unknowns {
		e := p.interpret(i, u.at(p.best.X[i]), leastsquares.Unit(len(f.unknowns), i), covariance)
		e.IsStart = u.isStart
		unknowns = append(unknowns, e)
	}
	for _, d := range f.derived {
		value, slopes, reason := f.evaluate(ctx, d, p.best.X)
		i := slices.IndexFunc(p.targets, func(t target) bool { return t.unknown < 0 && t.name == d.name })
		if reason != "" && !math.IsNaN(value) {
			f.warnf("%s: %s", d.name, reason)
		}
		switch {
		case i >= 0:
			_, slopes = p.targets[i].function(p.best.X)
			quantities = append(quantities, p.interpret(i, value, slopes, covariance))
		case d.asked:
			quantities = append(quantities, unprofiled(d.name, value, slopes, reason))
		}
	}
	return unknowns, quantities
}

func unprofiled(name string, value float64, slopes []float64, reason string) Estimate {
	e := Estimate{Name: name, Value: value, Lo: math.NaN(), Hi: math.NaN(), StandardError: math.NaN()}
	switch {
	case math.IsNaN(value):
		e.Note = "it has no value at the fit: " + reason
	case linalg.Finite(slopes):
		e.Note = "it does not change with the free parameters near the fit"
	default:
		e.Note = "it has no derivative at the fit"
	}
	return e
}

// interpret turns the two ends of target i into an interval and a verdict.
func (p *profiled) interpret(i int, value float64, slopes []float64, covariance leastsquares.Covariance) Estimate {
	t, ends := p.targets[i], p.ends[i]
	e := Estimate{Name: t.name, Value: value, Lo: t.end(ends[0], 0), Hi: t.end(ends[1], 1), StandardError: math.NaN()}
	e.Lo, e.Hi = min(e.Lo, value), max(e.Hi, value)
	crossedLo, crossedHi := ends[0].Ending == leastsquares.Crossed, ends[1].Ending == leastsquares.Crossed
	switch {
	case t.unknown >= 0 && p.best.Curvature[i][i] == 0 && !crossedLo && !crossedHi:
		e.Note = "it has no effect on what is observed"
	case covariance.Flat(slopes) && (!crossedLo || !crossedHi):
		e.Note = "a change in it can be made up for by the other unknowns"
	case math.IsNaN(e.Lo) || math.IsNaN(e.Hi):
		e.Note = fmt.Sprintf("everything from %.4g to %.4g fits, and the profile could be followed no further", t.value(ends[0].Value), t.value(ends[1].Value))
	case !crossedLo && !crossedHi:
		e.Note = "the data set no limit on it"
	case math.IsInf(e.Hi, 0):
		e.Note = "the data set only a lower limit"
	case math.IsInf(e.Lo, 0) || (!crossedLo && e.Lo == 0):
		e.Note = "the data set only an upper limit"
	case (e.Lo > 0 && e.Hi > widestRatio*e.Lo) || (e.Hi < 0 && e.Lo < widestRatio*e.Hi):
		e.Note = fmt.Sprintf("its interval spans a factor of %.0f", max(e.Hi/e.Lo, e.Lo/e.Hi))
	default:
		e.Identifiable = true
		if !covariance.Flat(slopes) {
			e.StandardError = math.Sqrt(covariance.Between(slopes, slopes)) * t.slope(value) * p.inflation
		}
		if !crossedLo || !crossedHi {
			e.Note = "one end of its interval is set by the model or a bound, not by the data"
		}
	}
	return e
}

func (t target) end(end leastsquares.End, side int) float64 {
	switch {
	case end.Ending == leastsquares.Lost || end.Ending == leastsquares.Lower:
		return math.NaN()
	case end.Ending == leastsquares.Crossed:
		return t.value(end.Value)
	case end.Value == t.limits[side]:
		return t.open[side]
	case math.Abs(end.Value) < 1e-2: // a quantity that dwindles away
		return 0
	}
	return t.value(end.Value)
}

// correlations are those of the coordinates, from the curvature at the fit.
func correlations(best leastsquares.Local) [][]float64 {
	n, covariance := len(best.X), best.Covariance()
	between := func(i, j int) float64 { return covariance.Between(leastsquares.Unit(n, i), leastsquares.Unit(n, j)) }
	matrix := linalg.NewMatrix(n, n)
	for i := range n {
		matrix[i][i] = 1
		for j := range i {
			matrix[i][j] = min(max(between(i, j)/math.Sqrt(between(i, i)*between(j, j)), -1), 1)
			matrix[j][i] = matrix[i][j]
		}
	}
	return matrix
}

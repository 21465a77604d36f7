package quantity

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/numeric/interval"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Open is a predicate that could not be decided.
var Open = interval.Hull(interval.Int(-1), interval.Int(1))

// maxEnclosedStates bounds the work of enclosing a spectrum, which grows as the fourth power.
const maxEnclosedStates = 24

type enclosedSite struct {
	exists      interval.Interval
	state       []interval.Interval // nil unless exists is true
	eigenvalues []interval.Complex
}

func (e *Enclosure) site(site Site) *enclosedSite {
	if e.sites[site] == nil {
		e.sites[site] = e.locate(site)
	}
	return e.sites[site]
}

func (e *Enclosure) locate(site Site) *enclosedSite {
	if c := e.scope.closedSite(e.ctx, site); c != nil && e.isGeneral(site, c) {
		switch exists := e.Of(c.exists); {
		case exists.IsTrue():
			return &enclosedSite{exists: exists, state: e.All(c.state)}
		case exists.IsZero() && e.probe.Equilibrium(e.ctx, site) == nil:
			return &enclosedSite{exists: exists}
		}
	}
	return e.locateNumerically(site)
}

// isGeneral reports that the point is none of the special ones at which a closed form may miss
// equilibria: there the solver finds a continuum that the formulas do not know.
func (e *Enclosure) isGeneral(site Site, c *closedSite) bool {
	found := e.probe.site(e.ctx, site)
	known := len(c.branches) == 1 && c.branches[0].family == nil
	return found.special == nil && (!found.continuum || known) && e.Of(c.regular).IsTrue()
}

func (e *Enclosure) locateNumerically(site Site) *enclosedSite {
	found := e.probe.site(e.ctx, site)
	guess := found.state
	listed, complete := e.probe.Enumerate(e.ctx)
	switch {
	case complete && e.scope.Absent(site, listed):
		return &enclosedSite{exists: interval.False}
	case complete && site != DiseaseFree:
		guess = listed[e.scope.best(site, len(listed), func(i int) []float64 { return listed[i] })]
	case found.absent && e.excludes(site):
		return &enclosedSite{exists: interval.False}
	case found.absent:
		e.doubt("a search found no equilibrium " + string(site) + ", but cannot exclude one")
		return &enclosedSite{exists: interval.Unknown}
	case guess == nil:
		e.doubt(found.reason)
		return &enclosedSite{exists: interval.Unknown}
	}
	e.Unlisted = e.Unlisted || (!complete && site != DiseaseFree)
	if found.special != nil || (found.continuum && site == DiseaseFree) {
		return e.loosely(site)
	}
	if state := e.Verify(guess); state != nil {
		return &enclosedSite{exists: interval.True, state: state}
	}
	e.doubt("the equilibrium " + string(site) + " is not isolated, or lies on a boundary")
	return &enclosedSite{exists: interval.Unknown}
}

// loosely encloses an equilibrium that the start values select from a continuum, with the error of
// the numerical solver.
func (e *Enclosure) loosely(site Site) *enclosedSite {
	found := e.probe.spectrum(e.ctx, site)
	s := &enclosedSite{exists: interval.True, eigenvalues: widen(found.eigenvalues, 1e-10*found.scale)}
	for _, x := range found.state {
		s.state = append(s.state, interval.Around(x, 1e-11*x))
	}
	return s
}

// Verify encloses the equilibrium near the given states, with the same zeros and signs. It returns
// nil unless that is proved to exist.
func (e *Enclosure) Verify(state []float64) []interval.Interval {
	r := e.scope.balance()
	guess, symbols := pick(state, r.Kept), r.Model.StateSymbols()
	var support []int
	for k, x := range guess {
		if x != 0 {
			support = append(support, k)
		}
	}
	at := func(box []interval.Interval) *interval.Evaluator {
		kept := slices.Repeat([]interval.Interval{interval.Int(0)}, len(guess))
		for j, k := range support {
			kept[k] = box[j]
		}
		return interval.At(slices.Concat(symbols, r.Model.ParamSymbols()), slices.Concat(kept, e.params))
	}
	change := r.Model.Change()
	jacobian := expr.Jacobian(pick(change, support), pick(symbols, support))
	box, ok := interval.Root(func(x []interval.Interval) ([]interval.Interval, [][]interval.Interval) {
		ev := at(x)
		return ev.All(pick(change, support)), ev.Matrix(jacobian)
	}, pick(guess, support))
	if !ok {
		return nil
	}
	ev, full := at(box), make([]interval.Interval, len(state))
	for k, x := range guess {
		if x == 0 && !ev.Of(change[k]).IsZero() {
			return nil
		}
	}
	for i, coordinate := range r.Full {
		switch {
		case !coordinate.Valid():
		case state[i] == 0 && ev.Of(coordinate).Overlaps(interval.Int(0)):
			full[i] = interval.Int(0)
		case float64(ev.Of(coordinate).Sign())*state[i] > 0:
			full[i] = ev.Of(coordinate)
		default:
			return nil
		}
	}
	return full
}

func (e *Enclosure) at(state []interval.Interval) *interval.Evaluator {
	m := e.scope.Model
	return interval.At(slices.Concat(m.StateSymbols(), m.ParamSymbols()), slices.Concat(state, e.params))
}

func (e *Enclosure) onSite(a Atom) interval.Interval {
	s := e.site(a.Site)
	switch {
	case a.Kind == Exists:
		return s.exists
	case s.state == nil && s.exists.IsZero():
		return e.doubt(a.Site.Absent())
	case s.state == nil:
		return interval.Interval{}
	case a.Kind == Coordinate:
		return s.state[a.I]
	case a.Kind == Attracts && e.Attraction != nil:
		return e.Attraction(a.Site)
	case a.Kind == Attracts:
		return Open
	case a.Kind == Determinant && len(s.state) <= maxEnclosedStates:
		n := len(s.state)
		last := interval.Characteristic(linalg.Rows(e.at(s.state).All(e.scope.fullJacobian()), n))[n]
		return last.Mul(interval.Int(1 - 2*(n%2)))
	case a.Kind == Determinant:
		return e.estimate(a)
	}
	values := e.Eigenvalues(a.Site)
	switch {
	case values == nil:
		return e.doubt("the Jacobian is not finite at the equilibrium")
	case a.I >= len(values):
		return e.doubt(fewerEigenvalues)
	case a.Kind == RealPart:
		return values[a.I].Re
	case a.Kind == ImagPart:
		return values[a.I].Im
	case a.Kind == Radius:
		radius := interval.Int(0)
		for _, value := range values {
			radius = radius.Max(value.Abs())
		}
		return radius
	}
	return e.Classify(values).truth(a.Kind)
}

// Equilibrium encloses all the states at a site. It is nil unless that certainly exists.
func (e *Enclosure) Equilibrium(site Site) []interval.Interval { return e.site(site).state }

// Eigenvalues encloses those at a site, least stable first, or returns nil.
func (e *Enclosure) Eigenvalues(site Site) []interval.Complex {
	s := e.site(site)
	if s.eigenvalues == nil && s.state != nil {
		s.eigenvalues = e.Spectrum(s.state)
	}
	return s.eigenvalues
}

// Spectrum is Eigenvalues at any state.
func (e *Enclosure) Spectrum(state []interval.Interval) []interval.Complex {
	n, discrete := len(e.scope.Reduction().Kept), e.scope.Model.Discrete
	jacobian := linalg.Rows(e.at(state).All(e.scope.reducedJacobian()), n)
	var values []interval.Complex
	if n <= maxEnclosedStates {
		values = interval.Eigenvalues(jacobian, eigenvalues)
	} else {
		values = roughSpectrum(jacobian)
	}
	slices.SortStableFunc(values, func(a, b interval.Complex) int {
		pair := []complex128{a.Complex128(), b.Complex128()}
		if linalg.SortByGrowth(pair, discrete); pair[0] == pair[1] {
			return 0
		} else if pair[0] == a.Complex128() {
			return -1
		}
		return 1
	})
	return values
}

// roughSpectrum allows each eigenvalue of a large matrix the error of a double one in floating point.
func roughSpectrum(jacobian [][]interval.Interval) []interval.Complex {
	rows := make([][]float64, len(jacobian))
	for i, row := range jacobian {
		rows[i] = interval.Floats(row)
	}
	return widen(eigenvalues(rows), 1e-7*linalg.MaxAbs(rows...))
}

func widen(found []complex128, radius float64) []interval.Complex {
	var values []interval.Complex
	for _, z := range found {
		values = append(values, interval.Complex{Re: interval.Around(real(z), radius), Im: interval.Around(imag(z), radius)})
	}
	return values
}

// Census counts eigenvalues by their side of the stability boundary.
type Census struct{ Stable, Unstable, Critical, Open int }

// Classify takes the census of a spectrum.
func (e *Enclosure) Classify(values []interval.Complex) Census {
	var census Census
	scale := 0.0
	for _, value := range values {
		scale = max(scale, value.Abs().Float())
	}
	for _, value := range values {
		switch growth := e.growth(value); {
		case growth.Sign() < 0:
			census.Stable++
		case growth.Sign() > 0:
			census.Unstable++
		case growth.IsZero() || (e.Lenient && growth.Width() <= neutral*scale):
			census.Critical++
		default:
			census.Open++
		}
	}
	return census
}

func (e *Enclosure) growth(value interval.Complex) interval.Interval {
	switch order := e.scope.caputoOrder(); {
	case e.scope.Model.Discrete:
		return value.Abs().Sub(interval.Int(1))
	case order.Valid():
		angle := e.Of(order).Mul(interval.Pi()).Div(interval.Int(2))
		return angle.Sin().Mul(value.Re).Sub(angle.Cos().Mul(value.Im.Abs()))
	}
	return value.Re
}

// truth is 1 where the predicate holds, -1 where it fails, and else Open.
func (c Census) truth(kind Kind) interval.Interval {
	var holds, fails bool
	switch kind {
	case Sink:
		holds, fails = c.Unstable+c.Critical+c.Open == 0, c.Unstable+c.Critical > 0
	case Source:
		holds, fails = c.Stable+c.Critical+c.Open == 0, c.Stable+c.Critical > 0
	case Saddle:
		holds = c.Critical+c.Open == 0 && c.Stable > 0 && c.Unstable > 0
		fails = c.Critical > 0 || c.Stable+c.Open == 0 || c.Unstable+c.Open == 0
	default:
		holds, fails = c.Critical > 0, c.Critical+c.Open == 0
	}
	switch {
	case holds:
		return interval.Int(1)
	case fails:
		return interval.Int(-1)
	}
	return Open
}

// Name words the kind of equilibrium that has this census.
func (c Census) Name() string {
	for _, kind := range []Kind{Sink, Source, Saddle} {
		if c.truth(kind).Sign() > 0 {
			return kindNames[kind]
		}
	}
	if c.Critical == 0 && c.Unstable > 0 {
		return "unstable"
	}
	return "non-hyperbolic"
}

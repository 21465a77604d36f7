package epidyn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/analysis/simulation"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/orbit"
)

// SimulateOptions says which orbits [Model.Simulate] follows, and what it records.
type SimulateOptions struct {
	Settings
	// To is the end: a time, or for a map a number of steps. By default it is the model's own, or
	// else long enough to show the main course of the orbit.
	To float64
	// Every is the time, or number of steps, between rows. By default it is a power of ten.
	Every float64
	// Of lists the quantities to record, such as "I", "beta*S*I/N" or "incidence". By default they
	// are the states, or the lets of a model without states.
	Of []string
	// Vary gives a scenario for each combination of values. A range without a count has 5.
	Vary []Range
}

// SimulateResult holds one orbit for each scenario.
type SimulateResult struct {
	// To and Every are as in the options, with the defaults filled in.
	To    float64 `json:"to"`
	Every float64 `json:"every"`
	// Varied lists the names that differ between scenarios.
	Varied    []string   `json:"varied,omitempty"`
	Scenarios []Scenario `json:"scenarios"`
	Warnings  []string   `json:"warnings,omitempty"`
}

// Scenario is one orbit.
type Scenario struct {
	// At has the values of the varied names.
	At map[string]float64 `json:"at,omitempty"`
	// Failure says where and why the orbit ended early, if it did. The rows stop there.
	Failure string `json:"failure,omitempty"`
	// Method is "iteration", "dormand-prince", "rosenbrock" if stiffness called for that, or "adams".
	Method string `json:"method"`
	// Times has the time of each row: n*h for a discretised model, and n for another map.
	Times []float64 `json:"t"`
	// Steps has the step n of each row of a map.
	Steps  []float64 `json:"n,omitempty"`
	Series []Series  `json:"series"`
	// Events lists the first thousand events of a differential equation.
	Events []Occurrence `json:"events,omitempty"`
}

// Series is a quantity along an orbit.
type Series struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
	// Peak is the greatest value, located between the rows; that of a total is its greatest row.
	Peak float64 `json:"peak"`
	// PeakTime is when it is first reached: a time, or for a map a step.
	PeakTime float64 `json:"peaktime"`
}

// Occurrence is a when statement taking effect.
type Occurrence struct {
	Time      float64 `json:"t"`
	Condition string  `json:"condition"`
}

// The limits of a simulation.
const (
	maxScenarios       = 1000
	maxSimulatedValues = 20_000_000
	maxMapSteps        = 1e10
)

// Simulate follows the model from its start values. An orbit that diverges or becomes undefined is
// no error: its scenario has a Failure, which is among the warnings too.
func (m *Model) Simulate(ctx context.Context, options SimulateOptions) (*SimulateResult, error) {
	solving, err := options.orbit()
	if err != nil {
		return nil, err
	}
	names, err := m.simulatedNames(options.Of)
	if err != nil {
		return nil, err
	}
	result := &SimulateResult{}
	points, err := m.planScenarios(options.Vary, result)
	if err != nil {
		return nil, err
	}
	if result.To, err = m.orbitEnd(ctx, options.To, points, solving); err != nil {
		return nil, err
	}
	set, err := m.simulatedSet(options.Of, names, result.To, solving)
	if err != nil {
		return nil, err
	}
	every := options.Every
	if every == 0 && (options.To == 0 || result.To/m.core.Every <= 100_000) {
		every = m.core.Every
	}
	result.Every = cmp.Or(every, m.defaultSpacing(result.To, len(set.Totals) > 0))
	times, err := m.orbitRows(result.To, result.Every, len(points)*(len(names)+1), maxSimulatedValues)
	if err != nil {
		return nil, err
	}
	courses, err := simulation.Run(ctx, m.core, set, points, times, solving)
	if err != nil {
		return nil, err
	}
	for i := range courses {
		s := &result.Scenarios[i]
		m.fillScenario(s, &courses[i], names, times, points[i].Params)
		for _, warning := range courses[i].Warnings {
			result.Warnings = append(result.Warnings, scenarioPrefix(result.Varied, s.At)+warning)
		}
	}
	return result, nil
}

// orbit checks the settings and returns those of the integrator.
func (s Settings) orbit() (orbit.Options, error) {
	bulk, err := s.kernel()
	return orbit.Options{Options: bulk, RTol: s.RTol, ATol: s.ATol}, err
}

func (m *Model) simulatedNames(of []string) ([]string, error) {
	switch {
	case len(of) > 0:
		return of, nil
	case len(m.core.States) > 0:
		return m.core.StateNames(), nil
	}
	var names []string
	for _, let := range m.core.Lets {
		if len(let.Args) == 0 {
			names = append(names, let.Name)
		}
	}
	if len(names) == 0 {
		return nil, fault.Input("the model has no states and no lets: say what to record with --of")
	}
	return names, nil
}

// simulatedSet compiles the quantities. A default name is the model's own, even where it is also
// that of a computed quantity.
func (m *Model) simulatedSet(of, names []string, to float64, solving orbit.Options) (*quantity.Set, error) {
	if len(of) == 0 {
		for _, name := range names {
			of = append(of, "model."+name)
		}
	}
	return quantity.Compile(m.core, of, orbitQuantityOptions(to, solving))
}

func orbitQuantityOptions(to float64, solving orbit.Options) quantity.Options {
	return quantity.Options{
		AlongOrbit: true, Horizon: to, RTol: solving.RTol, ATol: solving.ATol,
		Backend: solving.Backend, Threads: solving.Threads, Progress: solving.Progress,
	}
}

// planScenarios gives the result its scenarios, the last range varying fastest, and returns their points.
func (m *Model) planScenarios(vary []Range, result *SimulateResult) ([]quantity.Point, error) {
	const defaultCount = 5
	ranges, err := m.checkRanges(vary)
	if err != nil {
		return nil, err
	}
	count := 1
	for _, r := range ranges {
		if count *= min(cmp.Or(r.Count, defaultCount), maxScenarios+1); count > maxScenarios {
			return nil, fault.Input("--vary asks for more than the limit of %d scenarios; sweep takes large grids", maxScenarios)
		}
		result.Varied = append(result.Varied, r.Name)
	}
	result.Scenarios = make([]Scenario, count)
	points := make([]quantity.Point, count)
	for i := range points {
		pt := quantity.Point{Params: m.core.ParamValues(), Starts: slices.Repeat([]float64{math.NaN()}, len(m.core.States))}
		at, stride := map[string]float64{}, count
		for _, r := range ranges {
			values := r.grid(defaultCount)
			stride /= len(values)
			at[r.Name] = values[i/stride%len(values)]
			if k := m.core.ParamIndex(r.Name); k >= 0 {
				pt.Params[k] = at[r.Name]
			} else {
				pt.Starts[m.core.StateIndex(r.Name)] = at[r.Name]
			}
		}
		points[i], result.Scenarios[i].At = pt, at
	}
	return points, nil
}

// orbitEnd checks --to, or chooses it.
func (m *Model) orbitEnd(ctx context.Context, to float64, points []quantity.Point, solving orbit.Options) (float64, error) {
	if to == 0 {
		return simulation.Horizon(ctx, m.core, points, solving)
	}
	return to, m.checkOrbitSpan("--to", to)
}

func (m *Model) checkOrbitSpan(flag string, span float64) error {
	switch {
	case !(span > 0) || math.IsInf(span, 0):
		return fault.Input("%s must be a positive number, but is %v", flag, span)
	case m.core.Discrete && span != math.Floor(span):
		return fault.Input("%s counts the steps of a map, so it must be a whole number, but is %v", flag, span)
	case m.core.Discrete && span > maxMapSteps:
		return fault.Input("%s is %v, past the limit of %g steps", flag, span, maxMapSteps)
	}
	return nil
}

// defaultSpacing shows every step of a map, and sums totals over whole units of time, within reason.
func (m *Model) defaultSpacing(to float64, totals bool) float64 {
	switch {
	case m.core.Discrete:
		return simulation.Spacing(to, 10_001, true)
	case totals && to >= 5:
		return simulation.Spacing(to, 10_001, true)
	case !m.core.Autonomous():
		return simulation.Spacing(to, 1000, false)
	}
	return simulation.Spacing(to, 300, false)
}

// orbitRows returns the times of the rows, each of which holds width numbers.
func (m *Model) orbitRows(to, every float64, width, limit int) ([]float64, error) {
	if err := m.checkOrbitSpan("--every", every); err != nil {
		return nil, err
	}
	if rows := simulation.Rows(to, every); rows*float64(width) > float64(limit) {
		return nil, fault.Input("%.4g rows of %d numbers are past the limit of %d numbers: raise --every", rows, width, limit)
	}
	return simulation.Grid(to, every), nil
}

func (m *Model) fillScenario(s *Scenario, c *simulation.Course, names []string, clock, params []float64) {
	if err := c.Err(m.core); err != nil {
		s.Failure = err.Error()
	}
	s.Method, s.Times = m.orbitMethod(c.Orbit), slices.Clone(clock[:c.Reached])
	if m.core.Discrete {
		s.Steps = clock[:c.Reached:c.Reached]
	}
	if scheme := m.core.Scheme; scheme != nil {
		h := expr.Compile([]expr.Expr{scheme.H}, m.core.ParamSymbols()).Eval(nil, params)[0]
		for k, n := range s.Steps {
			s.Times[k] = simulation.Decimal(n * h)
		}
	}
	for i, name := range names {
		values := make([]float64, c.Reached)
		for k := range values {
			values[k] = c.Values[k][i]
		}
		s.Series = append(s.Series, Series{Name: name, Values: values, Peak: c.Highest[i].Value, PeakTime: c.Highest[i].Time})
	}
	for _, firing := range c.Firings {
		s.Events = append(s.Events, Occurrence{firing.Time, define("", m.core.Events[firing.Event].Condition).Formula})
	}
}

func (m *Model) orbitMethod(o *orbit.Orbit) string {
	switch {
	case m.core.Discrete:
		return "iteration"
	case m.core.Derivative != nil && m.core.Derivative.Name == "caputo":
		return "adams"
	case o.Stiff:
		return "rosenbrock"
	}
	return "dormand-prince"
}

func scenarioPrefix(names []string, at map[string]float64) string {
	if len(names) == 0 {
		return ""
	}
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = fmt.Sprintf("%s = %.6g", name, at[name])
	}
	return "at " + strings.Join(parts, ", ") + ": "
}

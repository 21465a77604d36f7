package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/orbit/attractor"
)

const (
	// shownStates is the most states in an orbit diagram that nobody chose.
	shownStates = 5
	// usualSamples are taken of each orbit, or fewer to keep a diagram within usualPoints.
	usualSamples = 200
	usualPoints  = 1 << 22
)

// plan is a checked request.
type plan struct {
	Request
	model   *model.Model
	grid    grid
	columns []Column
	// observed has the graph of each Orbit column, and then of each state that tells basins apart.
	observed    []expr.Expr
	basinStates []int
	// Some quantity follows an orbit for a time, or to its attractor.
	integrates, settles bool
	finder              *attractor.Finder
	doneBefore          int // the cells before those that the finder is working on
}

func newPlan(m *model.Model, request Request) (*plan, error) {
	if n := len(request.Axes); n < 1 || n > 2 {
		return nil, fault.Input("a sweep varies one or two parameters or start values, not %d: give --vary NAME=LO..HI once or twice%s", n, scanHint(m))
	}
	p := &plan{Request: request, model: m}
	if len(p.Of) == 0 {
		p.addDefaults()
	}
	for _, text := range p.Of {
		if err := p.add(text); err != nil {
			return nil, err
		}
	}
	var err error
	if p.grid, err = newGrid(m, p.Axes, p.defaultCount()); err != nil {
		return nil, err
	}
	if err := p.prepareFinder(); err != nil {
		return nil, err
	}
	if numbers := p.grid.cells() * (len(p.columns) + p.count(Orbit)*p.Attractor.Samples); numbers > MaxNumbers {
		return nil, fault.Input("a sweep is limited to %d numbers, and this one could give %d: use fewer cells, quantities or samples", MaxNumbers, numbers)
	}
	return p, nil
}

func scanHint(m *model.Model) string {
	if len(m.Scans) == 0 {
		return ""
	}
	return fmt.Sprintf(", or --vary %s for the range that the model scans", m.Scans[0].Name)
}

// variesStartsAlone tells that all cells share one set of attractors.
func (p *plan) variesStartsAlone() bool {
	return !slices.ContainsFunc(p.Axes, func(a Axis) bool { return p.model.StateIndex(a.Name) < 0 })
}

func (p *plan) addDefaults() {
	if len(p.Axes) == 1 {
		for _, i := range movingStates(p.model, shownStates) {
			p.addOrbit(p.model.States[i].Name, p.model.States[i].Symbol)
		}
	}
	roles := []Role{Lyapunov, Period}
	if p.variesStartsAlone() {
		roles = append(roles, Basin)
	}
	for _, role := range append(roles, Behaviour) {
		name := string(role)
		if p.declares(name) {
			name = "@" + name
		}
		p.columns = append(p.columns, Column{Name: name, Role: role})
	}
}

// movingStates picks some states that are no counters, the infected before others, in the model's order.
func movingStates(m *model.Model, most int) []int {
	if len(m.States) == 0 {
		return nil
	}
	counters, states := m.Reduce().Counters, slices.Clone(m.Infected)
	for i := range m.States {
		if !slices.Contains(states, i) && !slices.Contains(counters, i) {
			states = append(states, i)
		}
	}
	return slices.Sorted(slices.Values(states[:min(most, len(states))]))
}

func (p *plan) declares(name string) bool {
	m := p.model
	return m.ParamIndex(name) >= 0 || m.StateIndex(name) >= 0 || slices.ContainsFunc(m.Lets, func(l model.Let) bool { return l.Name == name })
}

func (p *plan) addOrbit(name string, e expr.Expr) {
	p.columns, p.observed = append(p.columns, Column{Name: name, Role: Orbit}), append(p.observed, e)
}

func (p *plan) add(text string) error {
	name, marked := strings.CutPrefix(strings.TrimSpace(text), "@")
	if role := Role(name); slices.Contains([]Role{Lyapunov, Period, CycleTime, Basin, Behaviour}, role) && (marked || !p.declares(name)) {
		switch {
		case role == Basin && !p.variesStartsAlone():
			return fault.Input("--of basin needs a sweep of start values alone: a parameter moves the attractors themselves")
		case role == CycleTime && p.model.Discrete:
			return fault.Input("--of cycletime is for differential equations: a map has --of period")
		}
		p.columns = append(p.columns, Column{Name: text, Role: role})
		return nil
	}
	options := p.quantityOptions()
	options.AlongOrbit = true
	set, err := quantity.Compile(p.model, []string{text}, options)
	if err != nil {
		return err
	}
	switch needs := set.Needs(0); {
	case needs.Totals:
		return fault.Input("--of %s: totals run along one orbit, so they belong to simulate", text)
	case !needs.States && !needs.Time:
		p.columns = append(p.columns, Column{Name: text, Role: Quantity})
		p.integrates, p.settles = p.integrates || needs.Orbit, p.settles || needs.Attractor
	case !needs.States || needs.Constants:
		return fault.Input("--of %s: an orbit diagram shows an expression of states and parameters alone", text)
	case len(p.Axes) > 1:
		return fault.Input("--of %s has many values in each cell, so it needs a sweep of one name; over two, ask for one number, such as endemic.%s, peak(%[2]s) or %[2]s(100)",
			text, p.model.States[slices.IndexFunc(p.model.StateSymbols(), func(s expr.Expr) bool { return set.Exprs[0].DependsOn(s) })].Name)
	default:
		p.addOrbit(text, set.Exprs[0])
	}
	return nil
}

func (p *plan) quantityOptions() quantity.Options {
	a := p.Attractor
	return quantity.Options{
		Horizon: p.Horizon, RTol: a.RTol, ATol: a.ATol, Backend: a.Backend, Threads: a.Threads, Progress: a.Progress,
		Transient: a.Transient, Steps: a.Steps, Strobe: a.Strobe,
	}
}

func (p *plan) count(role Role) (count int) {
	for _, c := range p.columns {
		if c.Role == role {
			count++
		}
	}
	return count
}

func (p *plan) needsAttractors() bool {
	return p.Attractor.Spectrum || p.count(Quantity) < len(p.columns)
}

// defaultCount is the number of values on an axis that keeps a sweep to about a second.
func (p *plan) defaultCount() int {
	counts := [2]int{200, 100}
	switch {
	case p.needsAttractors() && p.model.Discrete:
		counts = [2]int{1000, 256}
	case p.needsAttractors():
		counts[1] = 40
	case p.integrates || p.settles:
		counts[1] = 64
	}
	return counts[len(p.Axes)-1]
}

// prepareFinder also adds the columns of the spectrum.
func (p *plan) prepareFinder() error {
	if !p.needsAttractors() {
		return nil
	}
	options := &p.Attractor
	if options.Samples < 0 || options.Samples > 100_000 {
		return fault.Input("the samples of an orbit must number from 1 to 100000, not %d", options.Samples)
	}
	options.Samples = cmp.Or(options.Samples, min(usualSamples, 1+usualPoints/p.grid.cells()/max(p.count(Orbit), 1)))
	if p.count(Basin) > 0 {
		p.basinStates = movingStates(p.model, 2*shownStates)
		for _, i := range p.basinStates {
			p.observed = append(p.observed, p.model.States[i].Symbol)
		}
		options.Samples = max(options.Samples, basinSamples)
	}
	options.Observe = p.observed
	if len(p.observed) == 0 {
		options.Samples = 0
	}
	inSlabs := *options
	if options.Progress != nil {
		inSlabs.Progress = func(done, _ int) { options.Progress(p.doneBefore+done, p.grid.cells()) }
	}
	var err error
	if p.finder, err = attractor.New(p.model, inSlabs); err != nil {
		return err
	}
	for k := 0; options.Spectrum && k < p.finder.Exponents(); k++ {
		p.columns = append(p.columns, Column{Name: fmt.Sprintf("lyapunov%d", k+1), Role: Spectrum})
	}
	return nil
}

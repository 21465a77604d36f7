package web

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/present"
)

const (
	mostOrbits = 16
	// mostRows bounds the rows of an orbit, times the quantities in each.
	mostRows = 400_000
)

func (c command) simulating(o epidyn.SimulateOptions) command {
	return c.withNumber("--to", o.To).withNumber("--every", o.Every).with("--of", o.Of...)
}

func seriesView(ctx context.Context, j *job) (*scene, error) {
	options := epidyn.SimulateOptions{To: j.Options.To, Of: j.Options.quantities()}
	reached := final
	if window := j.Zoom.X; window != nil && window[1] > 0 {
		options.To, options.Every = j.rowsFor(window[0], window[1])
	} else if options.To == 0 && j.hasty() && j.Horizon > 0 {
		options.To, reached = j.Horizon, draft
	}
	result, err := j.model.Simulate(ctx, options)
	if err != nil {
		return nil, err
	}
	view := present.Simulate(j.model, result)
	view.Figures = view.Figures[:1]
	for i := range view.Figures[0].Panels {
		view.Figures[0].Panels[i].Y.Log = j.Options.Log
	}
	c := j.command("simulate").simulating(options)
	return &scene{View: view, commands: []command{c}, quality: reached, horizon: result.To}, nil
}

// rowsFor gives the end and spacing that resolve a window of time. A total is a sum over the time
// between rows, so a typed quantity keeps the spacing that it has unzoomed.
func (j *job) rowsFor(from, to float64) (end, every float64) {
	if of := j.Options.Of; strings.Contains(of, "total") || strings.Contains(of, "incidence") {
		return j.Options.To, 0
	}
	every = roundUp(max((to-from)/2000, to*float64(len(j.about.States))/mostRows))
	if j.about.Discrete {
		return math.Ceil(to), math.Ceil(every)
	}
	return to, every
}

// phaseView draws the orbit from the start values, and one from each point that was clicked.
func phaseView(ctx context.Context, j *job) (*scene, error) {
	x, y := indexOf(j.about.States, j.Options.X), indexOf(j.about.States, j.Options.Y)
	if x < 0 || y < 0 || x == y {
		return nil, fault.Input("a phase portrait needs two different states")
	}
	axes := []epidyn.Variable{j.about.States[x], j.about.States[y]}
	options := j.phaseOptions()
	s, all := &scene{}, &epidyn.SimulateResult{}
	for _, start := range phaseStarts(axes, j.Options.Starts) {
		set := map[string]float64{}
		maps.Copy(set, j.Set)
		if len(all.Scenarios) > 0 {
			maps.Copy(set, start)
		}
		one, err := simulateWith(ctx, j.typed, set, options)
		if err != nil {
			return nil, err
		}
		s.commands = append(s.commands, append(newCommand("simulate", j.Name, set).simulating(options), "--figure", "phase"))
		if len(all.Scenarios) == 0 {
			all.To, all.Every, options.To = one.To, one.Every, one.To
		}
		if len(j.Options.Starts) > 0 {
			one.Scenarios[0].At, all.Varied = start, options.Of
		}
		all.Scenarios, all.Warnings = append(all.Scenarios, one.Scenarios[0]), append(all.Warnings, one.Warnings...)
	}
	s.View = present.Simulate(j.model, all)
	s.Figures = slices.DeleteFunc(s.Figures, func(f *figure.Figure) bool { return f.Name != "phase" })
	for _, f := range s.Figures {
		steady(&f.Panels[0], all.Scenarios)
		marks, late := j.equilibriumMarks(ctx)
		if f.Panels[0].Add(marks...); late {
			s.quality = draft
		}
	}
	return s, nil
}

// equilibriumMarks are left to the final answer if they are slow. If there are none, the summary says why.
func (j *job) equilibriumMarks(ctx context.Context) (marks []figure.Layer, late bool) {
	if j.hasty() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 200*time.Millisecond)
		defer cancel()
	}
	equilibria, err := j.model.Equilibria(ctx, epidyn.EquilibriaOptions{NumbersOnly: true})
	if err != nil {
		return nil, j.hasty() && ctx.Err() != nil
	}
	return present.EquilibriumMarks(equilibria, j.Options.X, j.Options.Y), false
}

// steady keeps the axes still under the pointer as orbits are added: there is no growing legend, and
// an orbit that diverges does not set the limits.
func steady(panel *figure.Panel, orbits []epidyn.Scenario) {
	for i := range panel.Layers {
		layer := &panel.Layers[i]
		layer.Label = ""
		layer.Backdrop = len(layer.X) > 1 && slices.ContainsFunc(orbits, func(orbit epidyn.Scenario) bool {
			values := orbit.Series[0].Values // the layer may stop short of their end
			return orbit.Failure != "" && slices.Equal(layer.X, values[:min(len(values), len(layer.X))])
		})
	}
}

// phaseOptions run a map long enough to fill its attractor, and give a zoomed flow more rows.
func (j *job) phaseOptions() epidyn.SimulateOptions {
	const mapSteps, zoomedRows = 5000, 20_000
	options := epidyn.SimulateOptions{To: j.Options.To, Of: []string{j.Options.X, j.Options.Y}}
	zoomed := j.Zoom.X != nil || j.Zoom.Y != nil
	switch {
	case !j.about.Discrete && options.To > 0 && zoomed:
		options.Every = roundUp(options.To / zoomedRows)
	case j.about.Discrete && options.To == 0 && zoomed:
		options.To, options.Every = 10*mapSteps, 1
	case j.about.Discrete && options.To == 0:
		options.To = mapSteps
	}
	return options
}

// phaseStarts are the model's own start, and the clicks, each moved into the admissible range.
func phaseStarts(axes []epidyn.Variable, clicks [][2]float64) []map[string]float64 {
	starts := []map[string]float64{{axes[0].Name: axes[0].Value, axes[1].Name: axes[1].Value}}
	for _, click := range clicks[:min(len(clicks), mostOrbits)] {
		start := map[string]float64{}
		for i, axis := range axes {
			start[axis.Name] = min(max(click[i], axis.Lo), axis.Hi)
		}
		starts = append(starts, start)
	}
	return starts
}

func simulateWith(ctx context.Context, m *epidyn.Model, set map[string]float64, options epidyn.SimulateOptions) (*epidyn.SimulateResult, error) {
	m, err := m.With(epidyn.Changes{Set: set})
	if err != nil {
		return nil, err
	}
	return m.Simulate(ctx, options)
}

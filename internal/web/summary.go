package web

import (
	"context"
	"math"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/report"
)

const mostCoordinates = 12

// summary is what the page always shows. All of its text is HTML, but for kinds and stabilities.
type summary struct {
	R0 string `json:"r0"`
	// Side says on which side of 1 R0 lies, if that decides anything.
	Side       string        `json:"side"`
	Remarks    []string      `json:"remarks"`
	Equilibria []equilibrium `json:"equilibria"`
	Caveats    []string      `json:"caveats"`
	// Starts are the start values, which may depend on the parameters.
	Starts map[string]float64 `json:"starts"`
}

type equilibrium struct {
	Kind        string   `json:"kind"`
	Stability   string   `json:"stability"`
	Coordinates []string `json:"coordinates"`
}

func summarize(ctx context.Context, r *request) (any, error) {
	j, err := newJob(r)
	if err != nil {
		return nil, err
	}
	s := &summary{Remarks: []string{}, Equilibria: []equilibrium{}, Caveats: []string{}, Starts: map[string]float64{}}
	for _, state := range j.about.States {
		s.Starts[state.Name] = state.Value
	}
	model := j.model
	if !j.about.Autonomous {
		if model, err = model.With(epidyn.Changes{Freeze: new(0.0)}); err != nil {
			return nil, err
		}
		s.Remarks = append(s.Remarks, markUp("The model changes in time. These hold for it as it stands at time 0."))
	}
	s.addR0(ctx, model)
	s.addEquilibria(ctx, model, j.about.States)
	return s, ctx.Err()
}

func markUp(parts ...any) string { return report.T(parts...).HTML() }

func (s *summary) addR0(ctx context.Context, m *epidyn.Model) {
	result, err := m.R0(ctx, epidyn.R0Options{NumbersOnly: true})
	if err != nil {
		s.Remarks = append(s.Remarks, markUp(err.Error()))
		return
	}
	s.R0 = markUp(result.Value)
	switch {
	case !result.Threshold:
		s.Side = "no threshold"
	case report.Number(result.Value) == "1" || math.IsNaN(result.Value):
	case result.Value > 1:
		s.Side = "above 1"
	default:
		s.Side = "below 1"
	}
	if len(result.Strains) > 1 {
		var strains []report.Text
		for _, strain := range result.Strains {
			strains = append(strains, report.T(report.Syms(strain.States), ": ", strain.Value))
		}
		s.Remarks = append(s.Remarks, markUp("By strain, ", report.Join("; ", strains)))
	}
	for _, warning := range result.Warnings {
		s.Caveats = append(s.Caveats, markUp(warning))
	}
}

func (s *summary) addEquilibria(ctx context.Context, m *epidyn.Model, states []epidyn.Variable) {
	result, err := m.Equilibria(ctx, epidyn.EquilibriaOptions{NumbersOnly: true})
	if err != nil {
		s.Caveats = append(s.Caveats, markUp(err.Error()))
		return
	}
	for _, e := range result.Equilibria {
		shown := equilibrium{Kind: e.Kind, Stability: e.Stability}
		if e.Kind == "other" {
			shown.Kind = "equilibrium"
		}
		if e.Continuum > 0 {
			shown.Kind += ", one of many"
		} else if e.Artefact {
			shown.Kind += ", of the scheme alone"
		}
		for i, state := range states {
			if i == mostCoordinates {
				shown.Coordinates = append(shown.Coordinates, markUp("and ", len(states)-i, " more"))
				break
			}
			shown.Coordinates = append(shown.Coordinates, markUp(report.Sym(state.Name), " = ", report.Digits(e.State[state.Name], 5)))
		}
		s.Equilibria = append(s.Equilibria, shown)
	}
	if len(result.Equilibria) == 0 {
		s.Caveats = append(s.Caveats, "A search found none.")
	}
	for _, warning := range result.Warnings {
		s.Caveats = append(s.Caveats, markUp(warning))
	}
}

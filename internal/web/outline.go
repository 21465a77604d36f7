package web

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/epidyn/epidyn"
)

// outline is what the page builds its controls from, or else the mistakes in the text.
type outline struct {
	Problems   []problem `json:"problems"`
	Title      string    `json:"title"`
	Params     []slider  `json:"params"`
	States     []slider  `json:"states"`
	Infected   []string  `json:"infected"`
	Discrete   bool      `json:"discrete"`
	Autonomous bool      `json:"autonomous"`
	// Moving lists the parameters by how much they move R0, and Leading puts first those that analyze explores.
	Moving  []string `json:"moving"`
	Leading []string `json:"leading"`
}

type problem struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Length  int    `json:"length"`
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
}

func outlineOf(ctx context.Context, r *request) (any, error) {
	j, err := newJob(r)
	if err != nil {
		return outline{Problems: problemsOf(err)}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, time.Second) // typing must not wait long for the order of the parameters
	defer cancel()
	o := outline{
		Problems: []problem{}, Title: j.about.Title, Discrete: j.about.Discrete, Autonomous: j.about.Autonomous, Infected: j.about.Infected,
		Params: j.sliders(j.about.Parameters), States: j.sliders(j.about.States), Moving: j.byInfluence(ctx),
	}
	o.Leading = slices.Clone(o.Moving)
	for _, scan := range slices.Backward(j.model.SuggestRanges(ctx)) {
		if i := slices.Index(o.Leading, scan.Name); i >= 0 {
			o.Leading = slices.Insert(slices.Delete(o.Leading, i, i+1), 0, scan.Name)
		}
	}
	return o, nil
}

func problemsOf(err error) []problem {
	var problems []problem
	for _, d := range epidyn.Diagnostics(err) {
		problems = append(problems, problem{d.Line, d.Column, d.Width, d.Message, d.Hint})
	}
	if problems == nil {
		return []problem{{Message: err.Error()}}
	}
	return problems
}

func (j *job) sliders(variables []epidyn.Variable) []slider {
	sliders := make([]slider, len(variables))
	for i, v := range variables {
		sliders[i] = newSlider(v, j.about.Scans)
	}
	return sliders
}

// byInfluence orders the parameters by their elasticity on R0, those that raise it first. Without
// an R0 they keep the order of the text.
func (j *job) byInfluence(ctx context.Context) []string {
	influence := map[string]float64{}
	if result, err := j.model.Sensitivity(ctx, epidyn.SensitivityOptions{Of: []string{"@R0"}}); err == nil {
		for _, index := range result.Indices {
			if index.Local != nil && !math.IsNaN(*index.Local) {
				influence[index.Parameter] = math.Round(1e6*max(*index.Local, -*index.Local/2)) / 1e6
			}
		}
	}
	names := []string{}
	for _, p := range j.about.Parameters {
		names = append(names, p.Name)
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(influence[b], influence[a]) })
	return names
}

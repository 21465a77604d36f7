package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/present"
	"github.com/epidyn/epidyn/internal/report"
)

// scan is a sweep and a continuation over the same ranges. Either may be missing: a forced model
// has no branches, and a fractional one no sweep.
type scan struct {
	*job
	swept    *epidyn.SweepResult
	followed *epidyn.BifurcationResult
	commands []command
	failures []error
}

// share limits the time of one part, so that a slow one leaves the other standing.
func (s *scan) share(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.hasty() {
		return context.WithTimeout(ctx, longestWork/15)
	}
	return context.WithTimeout(ctx, longestWork*9/20)
}

func (s *scan) fail(ctx context.Context, command string, err error) {
	if ctx.Err() != nil {
		err = fmt.Errorf("`epidyn %s` takes too long on this model for the workbench; the command line has no limit", command)
		if s.hasty() {
			err = errStillComputing
		}
	}
	s.failures = append(s.failures, err)
}

var errStillComputing = errors.New("still computing")

func (s *scan) sweep(ctx context.Context, options epidyn.SweepOptions) {
	ctx, cancel := s.share(ctx)
	defer cancel()
	var err error
	if s.swept, err = s.model.Sweep(ctx, options); err != nil {
		s.fail(ctx, "sweep", err)
		return
	}
	c := s.command("sweep").varying(options.Vary...).with("--of", options.Of...)
	c = c.withNumber("--transient", options.Transient).withNumber("--steps", options.Steps)
	s.commands = append(s.commands, c.withNumber("--samples", float64(options.Samples)))
}

func (s *scan) follow(ctx context.Context, state string, ranges ...epidyn.Range) {
	for i := range ranges {
		ranges[i].Count = 0
	}
	ctx, cancel := s.share(ctx)
	defer cancel()
	var err error
	options := epidyn.BifurcationOptions{Vary: ranges, NoCycles: s.hasty(), NoFormulas: s.hasty()}
	if s.followed, err = s.model.Bifurcations(ctx, options); err != nil {
		s.fail(ctx, "bifurcations", err)
		return
	}
	s.commands = append(s.commands, s.command("bifurcations").varying(ranges...).with("--of", state))
}

// scene words both results, with the sweep's data if there is one, and with one figure.
func (s *scan) scene(state string, draw func(main *present.View) *figure.Figure) (*scene, error) {
	var view *present.View
	if s.followed != nil {
		view = present.BifurcationsOf(s.model, s.followed, state)
	}
	if s.swept != nil {
		followed := cmp.Or(view, &present.View{})
		view = present.Sweep(s.model, s.swept)
		view.Blocks, view.Warnings = append(followed.Blocks, view.Blocks...), append(followed.Warnings, view.Warnings...)
	}
	if view == nil && slices.Contains(s.failures, errStillComputing) {
		view = &present.View{Blocks: []report.Block{report.P("Computing…")}}
	} else if view == nil {
		return nil, s.failures[0]
	}
	for _, failure := range s.failures {
		if !errors.Is(failure, errStillComputing) {
			view.Warnings = append(view.Warnings, failure.Error())
		}
	}
	if len(view.Figures) > 0 {
		view.Figures = []*figure.Figure{draw(view)}
	}
	return &scene{View: view, commands: s.commands, quality: s.Quality}, nil
}

// diagramView lays the branches over the orbit diagram, with the Lyapunov exponent beneath.
func diagramView(ctx context.Context, j *job) (*scene, error) {
	along, err := j.span(ctx, j.Options.X, j.Options.XFrom, j.Options.XTo, j.Zoom.X)
	if err != nil {
		return nil, err
	}
	j.Quality = min(j.Quality, draft)
	s, state := &scan{job: j}, j.Options.Y
	s.sweep(ctx, j.diagramSweep(along))
	if j.Options.Curves && j.about.Autonomous {
		s.follow(ctx, state, along)
	}
	return s.scene(state, func(view *present.View) *figure.Figure {
		if s.swept != nil && s.followed != nil {
			return present.ScanFigure(j.model, s.followed, s.swept)
		}
		return view.Figures[0]
	})
}

// diagramSweep has a column for each pixel of a map's diagram. A flow's orbits cost far more.
func (j *job) diagramSweep(along epidyn.Range) epidyn.SweepOptions {
	options := epidyn.SweepOptions{Of: []string{j.Options.Y, "@lyapunov"}}
	switch {
	case j.about.Discrete && j.hasty():
		along.Count, options.Transient, options.Steps, options.Samples = 500, 2000, 1000, 100
	case j.about.Discrete:
		along.Count = roundCount(j.Screen.Width*j.Screen.Resolution, 1000, 2000)
	case j.hasty():
		along.Count = 32
	default:
		along.Count = 400
	}
	if j.Zoom.Y != nil && j.about.Discrete && !j.hasty() { // most points now fall outside the window
		options.Samples, options.Steps = 1000, 4000
	}
	options.Vary = []epidyn.Range{along}
	return options
}

// roundCount is a number of cells, in whole fifties.
func roundCount(cells, least, most float64) int {
	return 50 * int(math.Ceil(min(max(cells, least), most)/50))
}

// mapView lays the curves of bifurcations over a map of periods, or of a quantity. Where that map
// would say least and cost most, for an autonomous flow, it shades the regions of stability instead.
func mapView(ctx context.Context, j *job) (*scene, error) {
	x, xErr := j.span(ctx, j.Options.X, j.Options.XFrom, j.Options.XTo, j.Zoom.X)
	y, yErr := j.span(ctx, j.Options.Y, j.Options.YFrom, j.Options.YTo, j.Zoom.Y)
	if err := cmp.Or(xErr, yErr); err != nil {
		return nil, err
	}
	s := &scan{job: j}
	curves := j.Options.Curves && j.about.Autonomous && len(j.about.States) > 0
	if curves && !j.about.Discrete && j.Options.Of == "" {
		j.Quality = final
	} else if s.sweep(ctx, j.mapSweep(x, y)); s.swept == nil && j.Options.Of != "" {
		return s.scene("", nil) // curves alone would pass for what was asked
	}
	if curves && (j.Quality != sketch || s.swept == nil) {
		s.follow(ctx, "", x, y)
	}
	return s.scene("", func(view *present.View) *figure.Figure {
		if s.swept != nil && s.followed != nil {
			view.Figures[0].Panels[0].Add(present.CurveLayers(s.followed)...)
		}
		return view.Figures[0]
	})
}

func (j *job) mapSweep(x, y epidyn.Range) epidyn.SweepOptions {
	options := epidyn.SweepOptions{Of: j.Options.quantities()}
	columns := map[quality]int{sketch: 20, draft: 60, final: 160}
	switch periods := len(options.Of) == 0; {
	case periods && j.about.Discrete:
		columns = map[quality]int{sketch: 96, draft: 200, final: roundCount(0.75*j.Screen.Width, 300, 600)}
		if j.hasty() {
			options.Transient, options.Steps = 1500, 500
		}
	case periods:
		columns = map[quality]int{sketch: 12, draft: 32, final: 72}
	}
	x.Count = columns[min(max(j.Quality, final), sketch)]
	y.Count = x.Count * 3 / 4
	options.Vary = []epidyn.Range{x, y}
	return options
}

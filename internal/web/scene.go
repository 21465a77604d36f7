package web

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"mime"
	"slices"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/jsonout"
	"github.com/epidyn/epidyn/internal/present"
	"github.com/epidyn/epidyn/internal/report"
)

// view computes one of the page's tabs.
type view func(context.Context, *job) (*scene, error)

var views = map[string]view{
	"series": seriesView, "phase": phaseView, "diagram": diagramView, "map": mapView,
	"formulas": formulasView, "sensitivity": sensitivityView, "fit": fitView, "claims": claimsView,
}

// scene is a view's result.
type scene struct {
	*present.View
	// commands make the same result on the command line. The first gives the scene's data.
	commands []command
	quality  quality
	// horizon is the end of the orbit shown, if any.
	horizon float64
	// found are values that the sliders can take over.
	found map[string]float64
}

type picture struct {
	Name string `json:"name"`
	figure.Picture
	Probes []probe `json:"probes"`
}

// answer computes the view, and returns it for the page or as a file.
func (v view) answer(ctx context.Context, r *request) (any, error) {
	j, err := newJob(r)
	if err != nil {
		return nil, err
	}
	s, err := v(ctx, j)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if len(s.Figures) > 0 {
		r.Zoom.apply(s.Figures[0])
	}
	if r.Format != "" {
		return s.file(j)
	}
	commands := make([]string, len(s.commands))
	for i, c := range s.commands {
		commands[i] = c.String()
	}
	return map[string]any{
		"pictures": s.pictures(r.Screen), "html": report.Fragment(s.Document(j.model).Blocks),
		"commands": commands, "formats": s.formats(), "quality": s.quality, "horizon": s.horizon, "found": s.found,
		"warnings": append(j.model.Warnings(), s.Warnings...),
	}, nil
}

// pictures draws the first figure to fill its room, and the others at their natural height.
func (s *scene) pictures(screen figure.Screen) []picture {
	pictures := []picture{}
	for _, f := range s.Figures {
		p := picture{Name: f.Name, Picture: f.Picture(screen), Probes: []probe{}}
		for i, frame := range p.Frames[:min(len(p.Frames), len(f.Panels))] {
			p.Probes = append(p.Probes, probeOf(f.Panels[i], frame))
		}
		pictures, screen.Height = append(pictures, p), 0
	}
	return pictures
}

func (s *scene) formats() []string {
	var formats []string
	if len(s.Figures) > 0 {
		formats = append(formats, "svg", "png", "pdf")
	}
	if s.CSV != nil {
		formats = append(formats, "csv")
	}
	return append(formats, "json", "html", "tex")
}

func (s *scene) file(j *job) (download, error) {
	extension := "." + j.Format
	file := download{contentType: cmp.Or(mime.TypeByExtension(extension), "application/octet-stream")}
	var err error
	switch {
	case !slices.Contains(s.formats(), j.Format):
		err = fault.Input("this view cannot be written as %s", extension)
	case j.Format == "csv":
		file.data, err = written(s.CSV)
	case j.Format == "json":
		file.data, err = written(func(w io.Writer) error { return jsonout.Write(w, s.Result) })
	case slices.Contains(report.Formats, extension):
		file.data, err = oneFile(s.Document(j.model), extension)
	case j.Figure < 0 || j.Figure >= len(s.Figures):
		err = fault.Input("this view has %d figures", len(s.Figures))
	default:
		file.data, err = s.Figures[j.Figure].Render(extension)
	}
	return file, err
}

func written(write func(io.Writer) error) ([]byte, error) {
	var out bytes.Buffer
	err := write(&out)
	return out.Bytes(), err
}

// oneFile writes a document that needs no file beside it.
func oneFile(d *report.Document, extension string) ([]byte, error) {
	if extension != ".html" {
		d = d.WithoutFigures()
	}
	files, err := d.Files("report" + extension)
	if err != nil {
		return nil, err
	}
	return files[0].Data, nil
}

// zoom is the window that the user dragged on a panel of the first figure.
type zoom struct {
	Panel int
	X, Y  *[2]float64
}

func (z zoom) apply(f *figure.Figure) {
	if z.Panel < 0 || z.Panel >= len(f.Panels) {
		return
	}
	x, y := &f.Panels[z.Panel].X, &f.Panels[z.Panel].Y
	if f.Columns == 0 {
		x = &f.Panels[0].X
	}
	if z.X != nil {
		x.Min, x.Max = z.X[0], z.X[1]
	}
	if z.Y != nil {
		y.Min, y.Max = z.Y[0], z.Y[1]
	}
}

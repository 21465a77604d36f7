package web

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/argument"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/figure"
)

// request is what the page sends for a view.
type request struct {
	// Name stands for the model in command lines. It is never opened.
	Name string
	Text string
	Set  map[string]float64

	Options options
	Zoom    zoom
	Screen  figure.Screen
	Data    *upload
	Quality quality
	// Horizon is the end of the orbit that the page now shows. A draft keeps it, which is quicker
	// than choosing another, and holds the axis still while a slider moves.
	Horizon float64
	// Format asks for a file in place of a picture, and Figure says of which figure.
	Format string
	Figure int
}

// quality lets a heavy view answer quickly first. The page asks again until the answer is final.
type quality int

const (
	final quality = iota
	draft
	sketch
)

// options are the controls of all views.
type options struct {
	// X and Y name what lies along the axes.
	X, Y                   string
	XFrom, XTo, YFrom, YTo *float64
	Of                     string
	To                     float64
	Log, Curves            bool
	Starts                 [][2]float64
	Method                 string
	Claims                 string
	fitControls
}

// job is a request with its model.
type job struct {
	*request
	// typed is the model as its text has it, and model has the sliders' values too.
	typed, model *epidyn.Model
	about        *epidyn.Description
}

// textName names the editor's text in errors. Its extension keeps it from being read as another format.
const textName = "model.epi"

func newJob(r *request) (*job, error) {
	typed, err := epidyn.Parse(textName, []byte(r.Text))
	if err != nil {
		return nil, err
	}
	model, err := typed.With(epidyn.Changes{Set: r.Set})
	if err != nil {
		return nil, err
	}
	r.Screen = bounded(r.Screen)
	return &job{request: r, typed: typed, model: model, about: model.Describe()}, nil
}

func bounded(screen figure.Screen) figure.Screen {
	const mostPoints, mostPixels = 2400, 3000
	screen.Width = min(max(cmp.Or(screen.Width, 500), 150), mostPoints)
	if screen.Height != 0 {
		screen.Height = min(max(screen.Height, 80), mostPoints)
	}
	screen.Resolution = min(max(screen.Resolution, 1), 4, mostPixels/max(screen.Width, screen.Height))
	return screen
}

// hasty reports whether less than the final quality will do.
func (j *job) hasty() bool { return j.Quality != final }

func indexOf(variables []epidyn.Variable, name string) int {
	return slices.IndexFunc(variables, func(v epidyn.Variable) bool { return v.Name == name })
}

// span is the range of a parameter along an axis: the zoom, else the typed ends, else the
// range that analyze would explore, else its slider's. It stays put as sliders move.
func (j *job) span(ctx context.Context, name string, from, to *float64, zoomed *[2]float64) (epidyn.Range, error) {
	typed := j.typed.Describe()
	i := indexOf(typed.Parameters, name)
	if i < 0 {
		return epidyn.Range{}, fault.Input("this view needs a parameter for each axis")
	}
	s := newSlider(typed.Parameters[i], nil)
	for _, suggested := range j.typed.SuggestRanges(ctx) {
		if suggested.Name == name {
			s.Min, s.Max = suggested.Lo, suggested.Hi
			s.Log = suggested.Log
			break
		}
	}
	r := epidyn.Range{Name: name, Lo: *cmp.Or(from, &s.Min), Hi: *cmp.Or(to, &s.Max)}
	if zoomed != nil {
		r.Lo, r.Hi = max(zoomed[0], s.Least), min(zoomed[1], s.Most)
	}
	r.Log = s.Log && r.Lo > 0 && r.Hi > 10*r.Lo
	return r, nil
}

// quantities splits the typed list of quantities.
func (o options) quantities() []string { return trimmed(argument.SplitList(o.Of)) }

// trimmed drops the space around each text, and the texts that are blank.
func trimmed(texts []string) []string {
	var kept []string
	for _, text := range texts {
		if text = strings.TrimSpace(text); text != "" {
			kept = append(kept, text)
		}
	}
	return kept
}

// command is a command line under construction.
type command []string

func (j *job) command(name string, inputs ...string) command {
	return newCommand(name, j.Name, j.Set, inputs...)
}

func newCommand(name, model string, set map[string]float64, inputs ...string) command {
	var values []string
	for _, name := range slices.Sorted(maps.Keys(set)) {
		values = append(values, name+"="+exactly(set[name]))
	}
	c := append(command{name, cmp.Or(model, textName)}, inputs...)
	return c.with("--set", strings.Join(values, ","))
}

// with repeats a flag for each value that is not empty.
func (c command) with(flag string, values ...string) command {
	c = slices.Clone(c)
	for _, value := range values {
		if value != "" {
			c = append(c, flag, value)
		}
	}
	return c
}

// withNumber adds a flag unless its value is 0, the default.
func (c command) withNumber(flag string, value float64) command {
	if value == 0 {
		return c
	}
	return c.with(flag, exactly(value))
}

func (c command) varying(ranges ...epidyn.Range) command {
	for _, r := range ranges {
		text := r.Name + "=" + exactly(r.Lo) + ".." + exactly(r.Hi)
		if r.Count > 0 {
			text += ":" + strconv.Itoa(r.Count)
		}
		if r.Log {
			text += ":log"
		}
		c = c.with("--vary", text)
	}
	return c
}

func (c command) String() string { return argument.Line(c) }

func exactly(v float64) string {
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'g', -1, 64))
}

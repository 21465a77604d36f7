package xpp

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// bearing lists the @ options that bear on the result. As in XPPAUT, a longer spelling matches too.
// The others steer the plots, AUTO, or the accuracy of XPPAUT's own solvers.
var bearing = []string{"total", "dt", "t0", "nout", "njmp", "meth", "trans", "fold", "poimap", "range", "stoch", "dll_"}

var refusedOptions = map[string]string{
	"poimap": "Poincaré maps (@ poimap) are not supported",
	"range":  "range integration (@ range) is not supported: remove it and use --vary",
	"stoch":  "averaging over runs (@ stoch) is not supported",
	"dll_":   "calls to compiled libraries (@ dll_lib) are not supported",
}

func (r *reader) readOptions(list span) {
	for _, s := range r.settings(list) {
		name := strings.ToLower(s.name.text)
		i := slices.IndexFunc(bearing, func(option string) bool {
			exactOnly := option == "dt" || option == "range" // dtmin and rangelow are other options
			return name == option || (!exactOnly && strings.HasPrefix(name, option))
		})
		switch {
		case i < 0:
		case refusedOptions[bearing[i]] != "" && s.value.text != "0":
			r.fail(s.name, "%s", refusedOptions[bearing[i]])
		case bearing[i] == "njmp":
			r.options["nout"] = s
		default:
			r.options[bearing[i]] = s
		}
	}
}

func (r *reader) option(name string, absent float64) float64 {
	s, given := r.options[name]
	if !given {
		return absent
	}
	value, err := strconv.ParseFloat(s.value.text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		r.fail(s.value, "@ %s must be a number, not %q", s.name.text, s.value.text)
	}
	return value
}

// method is the first letter of @ meth, which is all that XPPAUT reads, or "".
func (r *reader) method() string {
	text := r.options["meth"].value.text
	return strings.ToLower(text[:min(len(text), 1)])
}

func (r *reader) discrete() bool { return r.method() == "d" || (r.stepped && r.method() == "") }

// setClock chooses what t stands for. Orbits start at time 0, so @ t0 shifts t in the formulas.
func (r *reader) setClock() {
	r.clock = draft.Time
	if r.discrete() {
		r.clock = draft.Step
	} else if r.stepped {
		r.fail(r.options["meth"].name, "the equations are written x(t+1)=, but @ meth is not discrete")
	}
	if t0 := r.option("t0", 0); t0 != 0 {
		r.clock = draft.Add(r.clock, draft.Number(t0))
		r.note(r.options["t0"].name, "epidyn counts time from the start, so its time 0 is this file's t0 = %v", t0)
	}
}

func (r *reader) emitHorizon(d *draft.Document) {
	total, dt, stride := r.option("total", 20), r.option("dt", 0.05), r.option("nout", 1)
	if dt < 0 {
		r.fail(r.options["dt"].name, "integration backward in time (@ dt below 0) is not supported")
	}
	if r.discrete() {
		total, dt = math.Floor(total), 1
	}
	if strings.ContainsAny(r.method(), "gqsc582") { // the adaptive methods give a row at every dt
		stride = 1
	}
	if total < 0 || dt == 0 || stride < 1 {
		r.fail(r.span(0, 0), "@ total, dt and nout must be positive")
	}
	if total == 0 {
		return
	}
	every, _ := strconv.ParseFloat(strconv.FormatFloat(dt*math.Floor(stride), 'g', 15, 64), 64) // 3*0.1 is 0.3
	d.Paragraph("")
	d.Statement(r.place(0), "", "simulate to ", draft.Number(total), " every ", draft.Number(min(every, total)))

	if r.method() == "e" {
		r.note(r.options["meth"].name, "epidyn solves the equations accurately; for Euler's steps add --discretize 'euler(h=%v)'", dt)
	}
	if trans := r.option("trans", 0); trans > 0 {
		r.note(r.options["trans"].name, "epidyn also shows the times before @ trans = %v", trans)
	}
	if s, given := r.options["fold"]; given {
		r.note(s.name, "@ fold is left out: angles are not wrapped, as with xppaut -silent")
	}
}

package present

import (
	"io"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// simulation is a result with what its presentation needs to know of the model.
type simulation struct {
	*epidyn.SimulateResult
	model *epidyn.Description
	names []string
	// leading are the series that scenarios are compared by: the infected states if the series are
	// the model's states, else the first few.
	leading []int
}

// Simulate shows orbits: their peaks and ends, time series and a phase portrait.
func Simulate(m *epidyn.Model, r *epidyn.SimulateResult) *View {
	const mostLeading = 4
	s := &simulation{SimulateResult: r, model: m.Describe()}
	for i, series := range r.Scenarios[0].Series {
		s.names, s.leading = append(s.names, series.Name), append(s.leading, i)
	}
	if s.ofStates() && len(s.model.Infected) > 0 {
		s.leading = slices.DeleteFunc(s.leading, func(i int) bool { return !slices.Contains(s.model.Infected, s.names[i]) })
	}
	s.leading = s.leading[:min(len(s.leading), mostLeading)]

	view := &View{Result: r, Warnings: r.Warnings, CSV: s.writeCSV, Figures: s.figures()}
	summary := s.seriesTable
	if len(r.Varied) > 0 {
		summary = s.scenarioTable
	}
	view.Blocks = []report.Block{s.introduction(), summary(), s.events(), report.Fig(view.Figures...)}
	return view
}

func (s *simulation) ofStates() bool {
	return slices.EqualFunc(s.names, s.model.States, func(name string, state epidyn.Variable) bool { return name == state.Name })
}

func (s *simulation) end() report.Text {
	if s.model.Discrete {
		return report.T("step ", int(s.To))
	}
	return report.T(report.Sym("t"), " = ", s.To)
}

func (s *simulation) introduction() report.Block {
	subject := report.T("The orbit")
	if len(s.Scenarios) > 1 {
		subject = report.T(len(s.Scenarios), " scenarios")
	}
	method := ""
	for _, scenario := range s.Scenarios {
		switch scenario.Method {
		case "rosenbrock":
			method = " The model is stiff, so a Rosenbrock method took over."
		case "adams":
			method = " The Caputo derivative keeps its full memory."
		}
	}
	return report.P(subject, " from the start values to ", s.end(), ".", method)
}

func (s *simulation) peakHeader() report.Text {
	if s.model.Discrete {
		return report.T("at step")
	}
	return report.T("at ", report.Sym("t"))
}

func (s *simulation) peakTime(series epidyn.Series) any {
	if s.model.Discrete && !math.IsNaN(series.PeakTime) {
		return int(series.PeakTime)
	}
	return series.PeakTime
}

func (s *simulation) seriesTable() report.Block {
	scenario := s.Scenarios[0]
	last := report.T("at ", s.end())
	if scenario.Failure != "" {
		last = report.T("last row")
	}
	t := report.NewTable("", "start", "peak", s.peakHeader(), last).Titled("Start, greatest and last values")
	for _, series := range scenario.Series {
		if len(series.Values) > 0 {
			t.Row(quantityText(series.Name), series.Values[0], series.Peak, s.peakTime(series), series.Values[len(series.Values)-1])
		}
	}
	return t
}

func (s *simulation) scenarioTable() report.Block {
	var header []any
	for _, name := range s.Varied {
		header = append(header, report.Sym(name))
	}
	withEnds := len(s.leading) <= 2
	for _, i := range s.leading {
		header = append(header, report.T("peak ", quantityText(s.names[i])), s.peakHeader())
		if withEnds {
			header = append(header, report.T("last ", quantityText(s.names[i])))
		}
	}
	t := report.NewTable(header...).Titled("The peak of each scenario")
	for _, scenario := range s.Scenarios {
		var row []any
		for _, name := range s.Varied {
			row = append(row, scenario.At[name])
		}
		for _, i := range s.leading {
			series := scenario.Series[i]
			row = append(row, series.Peak, s.peakTime(series))
			if withEnds && scenario.Failure != "" {
				row = append(row, "ended early")
			} else if withEnds {
				row = append(row, series.Values[len(series.Values)-1])
			}
		}
		t.Row(row...)
	}
	return t
}

// events lists when each condition of a single orbit turned true.
func (s *simulation) events() report.Block {
	const mostTimes = 6
	if len(s.Scenarios) > 1 {
		return nil
	}
	var conditions []string
	times := map[string][]float64{}
	for _, e := range s.Scenarios[0].Events {
		if times[e.Condition] == nil {
			conditions = append(conditions, e.Condition)
		}
		times[e.Condition] = append(times[e.Condition], e.Time)
	}
	var items []report.Text
	for _, condition := range conditions {
		shown, more := times[condition], ""
		if len(shown) > mostTimes {
			shown, more = shown[:mostTimes], ", …"
		}
		items = append(items, report.T(report.Mono("when ", condition), " fired at ", report.Sym("t"), " = ", shown, more))
	}
	return report.Bullets(items...)
}

func (s *simulation) writeCSV(w io.Writer) error {
	out := table.NewWriter(w, slices.Concat(s.Varied, []string{"t"}, s.names)...)
	for _, scenario := range s.Scenarios {
		for k, t := range scenario.Times {
			for _, name := range s.Varied {
				out.Number(scenario.At[name])
			}
			out.Number(t)
			for _, series := range scenario.Series {
				out.Number(series.Values[k])
			}
			out.EndRow()
		}
	}
	return out.Flush()
}

// quantityText typesets a quantity that is a plain formula, and shows any other as typed.
func quantityText(text string) report.Text {
	if e := formula(text); e.Valid() && text != "incidence" {
		return report.T(e)
	}
	return report.T(text)
}

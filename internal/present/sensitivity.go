package present

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

type sensitivityIndex = epidyn.SensitivityIndex

// influence is the indices of one quantity.
type influence struct {
	*epidyn.SensitivityResult
	of        string
	discrete  bool
	responses []epidyn.SensitivityResponse
	indices   [][]sensitivityIndex // by response, then parameter
}

// Sensitivity shows the indices of each quantity as a table, and as bars or curves over time.
func Sensitivity(m *epidyn.Model, r *epidyn.SensitivityResult) *View {
	view := &View{Result: r, Warnings: r.Warnings, CSV: func(w io.Writer) error { return writeSensitivity(w, r) }}
	view.Blocks = append(view.Blocks, sensitivityMethod(r))
	for k, one := range influences(r, m.Describe().Discrete) {
		blocks, picture := one.summary, one.bars
		if one.responses[0].Time != nil {
			blocks, picture = one.summaryOverTime, one.curves
		}
		view.Blocks = append(view.Blocks, blocks()...)
		if f := picture(); f != nil {
			if k > 0 {
				f.Name += fmt.Sprint(k + 1)
			}
			view.Figures, view.Blocks = append(view.Figures, f), append(view.Blocks, report.Fig(f))
		}
	}
	return view
}

func influences(r *epidyn.SensitivityResult, discrete bool) []*influence {
	var all []*influence
	for k, response := range r.Responses {
		if k == 0 || response.Of != r.Responses[k-1].Of {
			all = append(all, &influence{SensitivityResult: r, of: response.Of, discrete: discrete})
		}
		last := all[len(all)-1]
		last.responses = append(last.responses, response)
		last.indices = append(last.indices, r.Indices[k*len(r.Parameters):][:len(r.Parameters)])
	}
	return all
}

func sensitivityMethod(r *epidyn.SensitivityResult) report.Block {
	if r.Method == "local" {
		return report.P("Normalised indices, from exact derivatives: the change of the quantity, in percent, for a 1% rise of the parameter.")
	}
	text := report.T("Partial rank correlations (PRCC) over a Latin hypercube of ", r.Runs, " runs")
	if r.Method == "sobol" {
		text = report.T("Sobol indices, the shares of variance that a parameter causes alone (first) and with the others (total), from ",
			r.Samples, " base samples and ", r.Runs, " runs")
	}
	text = report.T(text, ", with 95% intervals.")
	if r.Spread > 0 {
		text = report.T(text, " Where no range was given, a parameter is uniform on its value ±", 100*r.Spread, "%, within its admissible range.")
	}
	if r.Failed > 0 {
		text = report.T(text, " ", report.Bad(r.Failed, " runs failed."))
	}
	return report.P(text)
}

// mainIndex is the index by which a method ranks the parameters.
func mainIndex(index sensitivityIndex) float64 { return *cmp.Or(index.Local, index.PRCC, index.Total) }

// ranking lists the parameters by their greatest main index in size, those without one last.
func (in *influence) ranking() []int {
	order, sizes := make([]int, len(in.Parameters)), make([]float64, len(in.Parameters))
	for j := range order {
		// Rounding keeps indices that are equal in theory in the model's order.
		order[j], sizes[j] = j, math.Round(1e9*math.Abs(mainIndex(in.strongest(j))))
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	return order
}

func (in *influence) strongest(parameter int) sensitivityIndex {
	best := in.indices[0][parameter]
	for _, row := range in.indices {
		if cmp.Less(math.Abs(mainIndex(best)), math.Abs(mainIndex(row[parameter]))) {
			best = row[parameter]
		}
	}
	return best
}

func (in *influence) summary() []report.Block {
	response, indices := in.responses[0], in.indices[0]
	heading := report.H2(quantityText(in.of))
	if reason := indices[0].Reason; reason != "" && (in.Method != "local" || response.Value != 0) {
		return []report.Block{heading, report.P(reason, ".")}
	}
	if in.Method == "local" {
		return append([]report.Block{heading, report.P("Its value is ", response.Value, ".")}, in.localTables()...)
	}
	t := report.NewTable("parameter", "range", "first", "interval", "total", "interval")
	if in.Method == "prcc" {
		t = report.NewTable("parameter", "range", "PRCC", "interval", report.Sym("p"), "Spearman")
	}
	for _, j := range in.ranking() {
		index, name := indices[j], sensitivityName(in.Parameters[j].Name)
		if index.NotMonotone {
			name = report.T(name, " (not monotone)")
		}
		if in.Method == "prcc" {
			t.Row(name, sampledRange(in.Parameters[j]), sampledIndex(*index.PRCC), sampledInterval(index.PRCCInterval), pValue(*index.P), sampledIndex(*index.Spearman))
		} else {
			t.Row(name, sampledRange(in.Parameters[j]), sampledIndex(*index.First), sampledInterval(index.FirstInterval), sampledIndex(*index.Total), sampledInterval(index.TotalInterval))
		}
	}
	spread := report.P("Its mean is ", report.Digits(response.Value, 4), ", and its standard deviation ", report.Digits(*response.Deviation, 4), ".")
	return []report.Block{heading, spread, t}
}

// localTables puts short formulas in the table, and the others after it in a report.
func (in *influence) localTables() []report.Block {
	const shortFormula = 44
	t := report.NewTable("parameter", "value", "index", "derivative")
	withFormulas := slices.ContainsFunc(in.indices[0], func(index sensitivityIndex) bool {
		return index.Formula != "" && len(index.Formula) <= shortFormula && *index.Local != 0
	})
	if withFormulas {
		t.Header = append(t.Header, report.T("formula of the index"))
	}
	var long []report.Equation
	for _, j := range in.ranking() {
		index := in.indices[0][j]
		row := []any{sensitivityName(index.Parameter), in.Parameters[j].Lo, *index.Local, *index.Derivative}
		cell := report.T(formula(index.Formula))
		if len(index.Formula) > shortFormula {
			long, cell = append(long, report.Eq(report.T("index of ", sensitivityName(index.Parameter)), cell)), report.T("(long)")
		}
		if withFormulas {
			row = append(row, cell)
		}
		t.Row(row...)
	}
	if len(long) == 0 {
		return []report.Block{t}
	}
	return []report.Block{t, report.Detail(report.Display(long...)), report.Brief(report.P(report.Mono("--full"), " prints the long formulas."))}
}

func (in *influence) indexName() string {
	return map[string]string{"local": "normalised index", "prcc": "PRCC", "sobol": "total index"}[in.Method]
}

func (in *influence) summaryOverTime() []report.Block {
	last, at := in.indices[len(in.indices)-1], report.T("at ", report.Sym("t"))
	if in.discrete {
		at = report.T("at step")
	}
	header, number := []any{"parameter", "range"}, sampledIndex
	if in.Method == "local" {
		header[1], number = "value", func(v float64) report.Text { return report.T(v) }
	}
	t := report.NewTable(append(header, "strongest "+in.indexName(), at, "at the end")...)
	for _, j := range in.ranking() {
		strongest := in.strongest(j)
		t.Row(sensitivityName(in.Parameters[j].Name), sampledRange(in.Parameters[j]), number(mainIndex(strongest)), *strongest.Time, number(mainIndex(last[j])))
	}
	return []report.Block{
		report.H2(quantityText(in.of), " over time"), t,
		report.Brief(report.P("A figure, CSV or JSON has all ", len(in.indices), " times, up to ", *last[0].Time, ".")),
	}
}

func sensitivityName(name string) report.Text {
	if state, isStart := strings.CutSuffix(name, "(0)"); isStart {
		return report.T(report.Sym(state), "(0)")
	}
	return report.Sym(name)
}

func sampledRange(r epidyn.Range) report.Text {
	if r.Lo == r.Hi {
		return report.T(r.Lo)
	}
	text := report.T(report.Digits(r.Lo, 3), " to ", report.Digits(r.Hi, 3))
	if r.Log {
		return report.T(text, " (log)")
	}
	return text
}

// sampledIndex writes a sampled index to three decimals.
func sampledIndex(v float64) report.Text { return report.T(math.Round(1000*v)/1000 + 0) }

func sampledInterval(interval []float64) report.Text {
	return report.T(sampledIndex(interval[0]), " to ", sampledIndex(interval[1]))
}

func pValue(p float64) report.Text {
	if p < 0.001 {
		return report.T("< 0.001")
	}
	return report.Digits(p, 2)
}

func writeSensitivity(w io.Writer, r *epidyn.SensitivityResult) error {
	header := []string{"of", "parameter"}
	timed := r.Indices[len(r.Indices)-1].Time != nil
	if timed {
		header = []string{"of", "t", "parameter"}
	}
	out := table.NewWriter(w, append(header, map[string][]string{
		"local": {"local", "derivative"},
		"prcc":  {"prcc", "prcc_lo", "prcc_hi", "p", "spearman", "spearman_lo", "spearman_hi"},
		"sobol": {"first", "first_lo", "first_hi", "total", "total_lo", "total_hi"},
	}[r.Method]...)...)
	for _, index := range r.Indices {
		if out.Text(index.Of); timed {
			out.Number(*cmp.Or(index.Time, new(math.NaN())))
		}
		out.Text(index.Parameter)
		switch r.Method {
		case "local":
			out.Number(*index.Local, *index.Derivative)
		case "prcc":
			out.Number(slices.Concat([]float64{*index.PRCC}, index.PRCCInterval, []float64{*index.P, *index.Spearman}, index.SpearmanInterval)...)
		default:
			out.Number(slices.Concat([]float64{*index.First}, index.FirstInterval, []float64{*index.Total}, index.TotalInterval)...)
		}
		out.EndRow()
	}
	return out.Flush()
}

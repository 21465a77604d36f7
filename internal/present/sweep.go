package present

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// sweepView is a sweep's result with the model it is of.
type sweepView struct {
	*epidyn.SweepResult
	model *epidyn.Description
	cells int
}

const (
	// sweepListed is the most cells that the summary lists one by one.
	sweepListed = 24
	// sweepStretches is the most stretches of one behaviour that it lists.
	sweepStretches = 14
)

// Sweep presents a sweep.
func Sweep(m *epidyn.Model, r *epidyn.SweepResult) *View {
	s := &sweepView{SweepResult: r, model: m.Describe(), cells: 1}
	for _, axis := range r.Vary {
		s.cells *= len(axis.Values)
	}
	view := &View{Result: r, Warnings: r.Warnings, CSV: s.writeCSV}
	if len(r.Vary) == 1 {
		view.Figures = s.curves()
	} else {
		view.Figures = s.maps()
	}
	view.Blocks = append(s.summary(), report.Fig(view.Figures...))
	return view
}

func (s *sweepView) withRole(roles ...string) []epidyn.SweepColumn {
	return slices.DeleteFunc(slices.Clone(s.Columns), func(c epidyn.SweepColumn) bool { return !slices.Contains(roles, c.Role) })
}

// position lists the varied values of a cell.
func (s *sweepView) position(dst []float64, cell int) []float64 {
	if len(s.Vary) == 1 {
		return append(dst, s.Vary[0].Values[cell])
	}
	columns := len(s.Vary[1].Values)
	return append(dst, s.Vary[0].Values[cell/columns], s.Vary[1].Values[cell%columns])
}

func (s *sweepView) kind(cell int) string { return s.Kinds[s.Attractor[cell]] }

func (s *sweepView) names() (names []string) {
	for _, axis := range s.Vary {
		names = append(names, axis.Name)
	}
	return names
}

// writeCSV has a row for each cell, or for each point of its orbit.
func (s *sweepView) writeCSV(w io.Writer) error {
	header := s.names()
	for _, c := range s.Columns {
		header = append(header, c.Name)
	}
	out, orbits := table.NewWriter(w, header...), s.withRole("orbit")
	var position []float64
	for cell := range s.cells {
		position = s.position(position[:0], cell)
		rows := 1
		for _, c := range orbits {
			rows = max(rows, len(c.Points[cell]))
		}
		for row := range rows {
			out.Number(position...)
			for _, c := range s.Columns {
				switch {
				case c.Role == "attractor":
					out.Text(s.kind(cell))
				case c.Role != "orbit":
					out.Number(c.Values[cell])
				case row < len(c.Points[cell]):
					out.Number(c.Points[cell][row])
				default:
					out.Number(math.NaN())
				}
			}
			out.EndRow()
		}
	}
	return out.Flush()
}

func (s *sweepView) summary() []report.Block {
	var axes []report.Text
	for _, axis := range s.Vary {
		text := report.T(len(axis.Values), " values of ", s.axisName(axis.Name), " from ", axis.Lo, " to ", axis.Hi)
		if len(axis.Values) == 1 {
			text = report.T(s.axisName(axis.Name), " = ", axis.Lo)
		}
		axes = append(axes, text)
	}
	blocks := []report.Block{report.P("Swept over ", report.Join(" by ", axes), ".")}
	if s.cells <= sweepListed {
		return append(blocks, s.cellTable(), s.basinTable())
	}
	switch {
	case len(s.Basins) > 0:
		blocks = append(blocks, s.basinTable())
	case s.Attractor != nil && len(s.Vary) == 1:
		blocks = append(blocks, s.stretchTable()...)
	case s.Attractor != nil:
		blocks = append(blocks, s.shareTable())
	}
	return append(blocks, s.extremesTable())
}

func (s *sweepView) isState(name string) bool {
	return slices.ContainsFunc(s.model.States, func(v epidyn.Variable) bool { return v.Name == name })
}

func (s *sweepView) axisName(name string) report.Text {
	if s.isState(name) {
		return report.T(report.Sym(name), "(0)")
	}
	return report.Sym(name)
}

// behaviours returns a function that words a cell's attractor.
func (s *sweepView) behaviours() func(cell int) string {
	periods := s.withRole("period")
	return func(cell int) string {
		if len(periods) == 0 || s.kind(cell) != "periodic" {
			return s.kind(cell)
		}
		return fmt.Sprintf("period %.0f", periods[0].Values[cell])
	}
}

func (s *sweepView) cellTable() report.Block {
	var header []any
	for _, name := range s.names() {
		header = append(header, s.axisName(name))
	}
	for _, c := range s.Columns {
		header = append(header, c.Name)
	}
	t := report.NewTable(header...)
	for cell := range s.cells {
		var row []any
		for _, value := range s.position(nil, cell) {
			row = append(row, value)
		}
		for _, c := range s.Columns {
			switch c.Role {
			case "attractor":
				row = append(row, s.kind(cell))
			case "orbit":
				row = append(row, sweepPoints(c.Points[cell]))
			default:
				row = append(row, c.Values[cell])
			}
		}
		t.Row(row...)
	}
	return t
}

func sweepPoints(points []float64) report.Text {
	if len(points) > 2 {
		return report.T(slices.Min(points), " to ", slices.Max(points))
	}
	return report.Join(", ", slices.Sorted(slices.Values(points)))
}

// stretchTable lists the longest runs of cells with one behaviour.
func (s *sweepView) stretchTable() []report.Block {
	type stretch struct{ first, last int }
	var stretches []stretch
	behaviour, values := s.behaviours(), s.Vary[0].Values
	for cell := range s.cells {
		if cell == 0 || behaviour(cell) != behaviour(cell-1) {
			stretches = append(stretches, stretch{first: cell})
		}
		stretches[len(stretches)-1].last = cell
	}
	slices.SortStableFunc(stretches, func(a, b stretch) int { return (b.last - b.first) - (a.last - a.first) })
	shown := stretches[:min(len(stretches), sweepStretches)]
	slices.SortFunc(shown, func(a, b stretch) int { return a.first - b.first })
	t := report.NewTable(report.T(s.axisName(s.Vary[0].Name), " from"), "to", "attractor")
	for _, run := range shown {
		t.Row(values[run.first], values[run.last], behaviour(run.first))
	}
	if len(shown) == len(stretches) {
		return []report.Block{t}
	}
	return []report.Block{t, report.P("Between these lie ", len(stretches)-len(shown), " narrower stretches.")}
}

func (s *sweepView) share(cells int) string {
	return fmt.Sprintf("%.3g%%", 100*float64(cells)/float64(s.cells))
}

func (s *sweepView) shareTable() report.Block {
	classes, classOf := s.periodClasses()
	counts := make([]int, len(classes))
	for cell := range s.cells {
		counts[classOf(cell)]++
	}
	t := report.NewTable("attractor", "cells", "share")
	for k, class := range classes {
		if counts[k] > 0 {
			t.Row(class.Label, counts[k], s.share(counts[k]))
		}
	}
	return t
}

func sweepBasinName(b epidyn.Basin) string {
	if b.Kind == "periodic" {
		return fmt.Sprintf("period %d", b.Period)
	}
	return b.Kind
}

func (s *sweepView) basinTable() report.Block {
	if len(s.Basins) == 0 {
		return report.Detail()
	}
	header := []any{"basin", "attractor", "share"}
	states := slices.DeleteFunc(slices.Clone(s.model.States), func(v epidyn.Variable) bool {
		_, described := s.Basins[0].Lo[v.Name]
		return !described
	})
	for _, state := range states {
		header = append(header, report.Sym(state.Name))
	}
	t := report.NewTable(header...)
	for k, b := range s.Basins {
		row := []any{k + 1, sweepBasinName(b), s.share(b.Cells)}
		for _, state := range states {
			row = append(row, report.Join(" to ", slices.Compact([]float64{b.Lo[state.Name], b.Hi[state.Name]})))
		}
		t.Row(row...)
	}
	return t
}

// extremesTable gives the least and greatest value of each number, and where they are.
func (s *sweepView) extremesTable() report.Block {
	at := func(cell int) report.Text {
		var parts []report.Text
		for a, value := range s.position(nil, cell) {
			parts = append(parts, report.T(s.axisName(s.Vary[a].Name), " = ", value))
		}
		return report.Join(", ", parts)
	}
	t := report.NewTable("", "least", "at", "greatest", "at")
	for _, c := range s.withRole("quantity", "lyapunov", "spectrum", "cycletime") {
		least := slices.IndexFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) })
		if least < 0 {
			continue
		}
		greatest := least
		for cell, value := range c.Values {
			if value < c.Values[least] {
				least = cell
			} else if value > c.Values[greatest] {
				greatest = cell
			}
		}
		t.Row(c.Name, c.Values[least], at(least), c.Values[greatest], at(greatest))
	}
	if len(t.Rows) == 0 {
		return report.Detail()
	}
	return t
}

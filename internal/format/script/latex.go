package script

import (
	"maps"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/report"
)

// LaTeX returns a whole document with the equations, the events, and tables of states and parameters.
func LaTeX(m *model.Model) (text string, notes []string, err error) {
	document := report.Document{Title: m.Title}
	if document.Title == "" {
		document.Title = "The model"
	}
	document.Blocks = slices.Concat(equations(m.Base()), lets(m.Base()), scheme(m), events(m), tables(m))
	files, err := document.Files("model.tex")
	if err != nil {
		return "", nil, err
	}
	return string(files[0].Data), nil, nil
}

func equations(m *model.Model) []report.Block {
	if len(m.States) == 0 {
		return nil
	}
	var rows []report.Equation
	for i, s := range m.States {
		left := report.Rate(s.Name)
		if m.Discrete {
			left = report.Next(s.Name)
		} else if m.Derivative != nil {
			left = report.T(report.Sup("D", m.Derivative.Alpha), s.Symbol)
		}
		rows = append(rows, report.Eq(left, m.Written[i]))
	}
	blocks := []report.Block{report.Display(rows...)}
	if m.Derivative != nil {
		kind := map[string]string{"caputo": "Caputo", "conformable": "conformable"}[m.Derivative.Name]
		blocks = append(blocks, report.P("The derivative is the ", kind, " derivative of order ", m.Derivative.Alpha, "."))
	}
	return blocks
}

// lets defines the names that the equations use, or all of them in a model without equations.
func lets(m *model.Model) []report.Block {
	used := expr.Symbols(m.Written...)
	for i := 0; i < len(used); i++ {
		j := slices.IndexFunc(m.Lets, func(let model.Let) bool { return let.Name == used[i].Name() && len(let.Args) == 0 })
		if j < 0 {
			continue
		}
		for _, symbol := range expr.Symbols(m.Lets[j].Written) {
			if !slices.Contains(used, symbol) {
				used = append(used, symbol)
			}
		}
	}
	var rows []report.Equation
	for _, let := range m.Lets {
		if len(let.Args) == 0 && (len(m.States) == 0 || slices.Contains(used, expr.Symbol(let.Name))) {
			rows = append(rows, report.Eq(report.Sym(let.Name), let.Written))
		}
	}
	if len(rows) == 0 {
		return nil
	}
	return []report.Block{report.P("with the definitions"), report.Display(rows...)}
}

// longestMap is the most nodes that a discretised equation may have and still be worth showing.
const longestMap = 150

func scheme(m *model.Model) []report.Block {
	if m.Scheme == nil {
		return nil
	}
	sentence := report.T("The scheme ", report.Mono(m.Scheme.Name), " with step ", m.Scheme.H)
	if m.Scheme.Alpha != expr.One {
		sentence = report.T(sentence, " and order ", m.Scheme.Alpha)
	}
	var rows []report.Equation
	for i, s := range m.States {
		if m.RHS[i].TreeSize(longestMap) >= longestMap {
			return []report.Block{report.P(sentence, " turns these equations into a map.")}
		}
		rows = append(rows, report.Eq(report.Next(s.Name), m.RHS[i]))
	}
	return []report.Block{report.P(sentence, " turns these equations into the map"), report.Display(rows...)}
}

func events(m *model.Model) []report.Block {
	var blocks []report.Block
	for _, event := range m.Events {
		var rows []report.Equation
		for i, target := range event.Targets {
			rows = append(rows, report.Eq(report.Sup(target.Name(), expr.Symbol("new")), event.Values[i]))
		}
		when := " turns true,"
		if event.AtStart {
			when = " turns true, or holds at the start,"
		}
		blocks = append(blocks, report.P("When ", event.Condition, when), report.Display(rows...))
	}
	return blocks
}

func tables(m *model.Model) []report.Block {
	var blocks []report.Block
	if len(m.Infected) > 0 {
		var names []string
		for _, i := range m.Infected {
			names = append(names, m.States[i].Name)
		}
		blocks = append(blocks, report.P("Infected: ", report.And(report.Syms(names)), "."))
	}
	for _, i := range slices.Sorted(maps.Keys(m.Infections)) {
		blocks = append(blocks, report.P("New infections of ", m.States[i].Symbol, ": ", m.Infections[i], "."))
	}
	if len(m.States) > 0 {
		table := report.NewTable("State", "Start", "Meaning")
		for _, s := range m.States {
			table.Row(s.Symbol, s.Start, s.Meaning)
		}
		blocks = append(blocks, table)
	}
	if len(m.Params) > 0 {
		table := report.NewTable("Parameter", "Value", "Meaning")
		for _, p := range m.Params {
			table.Row(p.Symbol, p.Exact, p.Meaning)
		}
		blocks = append(blocks, table)
	}
	return blocks
}

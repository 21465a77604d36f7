// Package epi writes a model in its own language, keeping the text that it was read from.
package epi

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// edit replaces the bytes from start to end.
type edit struct {
	start, end int
	text       string
}

// editor lists the edits that turn the source of typed into that of wanted.
type editor struct {
	typed, wanted *model.Model
	file          *syntax.File
	edits         []edit
	appended      string
}

// Write returns the model's source with the changes made since it was read: values, infected states and scheme.
func Write(m *model.Model) (text string, notes []string, err error) {
	typed, err := model.Parse(m.File, m.Source)
	if err != nil {
		return "", nil, err
	}
	file, _ := syntax.Parse(m.File, m.Source)
	e := &editor{typed: typed, wanted: m, file: file}
	if sameDynamics(typed.Base(), m.Base()) {
		e.values()
		e.infected()
		e.scheme()
		text = e.apply()
		if back, err := model.Parse(m.File, text); err == nil && sameDynamics(back, m) && sameValues(back, m) {
			return text, nil, nil
		}
	}
	return "", nil, fault.Input("these changes cannot be written into the model's text; a frozen model converts to the other formats only")
}

func sameDynamics(a, b *model.Model) bool {
	return slices.Equal(a.RHS, b.RHS) && len(a.Events) == len(b.Events) && len(a.Params) == len(b.Params)
}

func sameValues(a, b *model.Model) bool {
	return slices.Equal(a.ParamValues(), b.ParamValues()) && slices.Equal(a.Starts(), b.Starts())
}

func (e *editor) values() {
	for i, p := range e.wanted.Params {
		if p.Value != e.typed.Params[i].Value {
			e.replace(e.file.Params[i].Value.Span, p.Exact.String())
		}
	}
	for i, s := range e.wanted.States {
		if s.TypedStart() != e.typed.States[i].TypedStart() {
			e.replace(e.file.States[i].Value.Span, s.TypedStart().String())
		}
	}
}

func (e *editor) infected() {
	if slices.Equal(e.typed.Infected, e.wanted.Infected) {
		return
	}
	var names []string
	for _, i := range e.wanted.Infected {
		names = append(names, e.wanted.States[i].Name)
	}
	statement := "infected " + strings.Join(names, ", ") + "\n"
	if len(e.file.Infected) == 0 {
		last := e.file.States[len(e.file.States)-1]
		end := e.lines(last.Name.Span, last.Value.Span).end
		e.edits = append(e.edits, edit{end, end, statement})
	}
	for _, name := range e.file.Infected {
		e.replaceLines(name.Span, name.Span, statement)
		statement = ""
	}
	for _, line := range e.file.Infections {
		if !slices.Contains(names, line.Name.Text) {
			e.replaceLines(line.Name.Span, line.Value.Span, "")
		}
	}
}

func (e *editor) scheme() {
	statement := schemeStatement(e.wanted.Scheme)
	switch old := e.file.Discretize; {
	case statement == schemeStatement(e.typed.Scheme):
	case old == nil:
		e.appended = "\n" + statement
	case len(old.Settings) == 0:
		e.replaceLines(old.Name.Span, old.Name.Span, statement)
	default:
		e.replaceLines(old.Name.Span, old.Settings[len(old.Settings)-1].Value.Span, statement)
	}
}

func schemeStatement(s *model.Scheme) string {
	switch {
	case s == nil:
		return ""
	case s.Name == "caputo" || s.Name == "conformable" || s.Alpha != expr.One:
		return fmt.Sprintf("discretize %s(h = %s, alpha = %s)\n", s.Name, s.H, s.Alpha)
	}
	return fmt.Sprintf("discretize %s(h = %s)\n", s.Name, s.H)
}

func (e *editor) replace(at syntax.Span, text string) {
	e.edits = append(e.edits, edit{at.Start, at.End, text})
}

// source ends in a line break.
func (e *editor) source() string { return strings.TrimSuffix(e.file.Source.Text, "\n") + "\n" }

// lines widens a stretch to whole lines.
func (e *editor) lines(first, last syntax.Span) edit {
	source := e.source()
	return edit{start: strings.LastIndexByte(source[:first.Start], '\n') + 1, end: last.End + strings.IndexByte(source[last.End:], '\n') + 1}
}

func (e *editor) replaceLines(first, last syntax.Span, text string) {
	lines := e.lines(first, last)
	if !slices.ContainsFunc(e.edits, func(old edit) bool { return old.start == lines.start && old.end == lines.end }) {
		e.edits = append(e.edits, edit{lines.start, lines.end, text})
	}
}

func (e *editor) apply() string {
	slices.SortStableFunc(e.edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	source, done := e.source(), 0
	for _, change := range e.edits {
		out.WriteString(source[done:max(change.start, done)] + change.text)
		done = max(change.end, done)
	}
	return out.String() + source[done:] + e.appended
}

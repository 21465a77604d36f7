// Package present turns the results of package epidyn into words, figures and tables, for the
// command line and the workbench alike. It computes nothing.
package present

import (
	"cmp"
	"io"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/report"
)

// View is a result in every form that it can take.
type View struct {
	// Result is written as JSON.
	Result any
	// Blocks are the summary on a terminal and a section of a report, with report.Fig where the
	// figures belong. They start without a heading, and use H2 for their own.
	Blocks []report.Block
	// Figures are those that can be written on their own, the main one first.
	Figures []*figure.Figure
	// CSV writes the result's table, if it has one.
	CSV func(io.Writer) error
	// Files writes other formats, by extension, such as ".epi".
	Files map[string]func(io.Writer) error
	// Warnings go to standard error, and head a report.
	Warnings []string
	// Refuted asks for exit status 1.
	Refuted bool
}

// Document returns the view as a report on its own.
func (v *View) Document(m *epidyn.Model) *report.Document {
	d := m.Describe()
	blocks := append([]report.Block{warnings(append(m.Warnings(), v.Warnings...))}, v.Blocks...)
	return &report.Document{Title: cmp.Or(d.Title, d.File), Blocks: blocks}
}

// warnings shows in a report what a terminal gets on standard error.
func warnings(texts []string) report.Block {
	var blocks []report.Block
	for _, text := range texts {
		blocks = append(blocks, report.Warning(text))
	}
	return report.Detail(blocks...)
}

// formula reads a result's formula back for typesetting. Without one it is the zero Expr, which
// report.T skips.
func formula(text string) expr.Expr {
	e, err := model.ReadFormula(text)
	if err != nil {
		return expr.Expr{}
	}
	return e
}

// Package report holds a result as one document, and writes it as terminal text, HTML, Markdown
// or LaTeX.
//
// Constructors take any mix of the values that [T] accepts:
//
//	report.P("The flip is at ", report.Sym("h"), " = ", 3.776, ", where ", formula, " vanishes.")
//
// A string is never markup, so users' text stays text. It may hold Unicode such as R₀, λ or ≤.
package report

import "github.com/epidyn/epidyn/internal/figure"

// Document is a titled sequence of blocks.
type Document struct {
	Title    string
	Subtitle string
	Blocks   []Block
}

// Block is one of this package's block types. A nil Block is skipped.
type Block interface{ block() }

// Heading starts a section (level 1) or a subsection (level 2).
type Heading struct {
	Level int
	Text  Text
}

// Paragraph is running text.
type Paragraph struct{ Text Text }

// List is a list with bullets.
type List struct{ Items []Text }

// Callout is a paragraph set apart.
type Callout struct {
	Warning bool
	Text    Text
}

// Equations are displayed one under another, aligned at their relations. Long ones are broken to fit.
type Equations struct{ Rows []Equation }

// Equation is Left Relation Right[0] = Right[1] = …, with a remark after it.
type Equation struct {
	Left     Text
	Relation string // such as = < > ≤ ≥ ≈; empty where there is no Left
	Right    []Text
	Remark   Text

	source string // the LaTeX of the whole equation, on the first of the rows it was broken into
}

// Matrix is a displayed matrix, with its name.
type Matrix struct {
	Name Text
	Rows [][]Text
}

// Table has a header row. Columns of numbers align right.
type Table struct {
	Caption Text
	Header  []Text
	Rows    [][]Text
}

// Figure shows a figure with its caption. A terminal leaves it out.
type Figure struct{ Figure *figure.Figure }

// Code is shown verbatim.
type Code struct{ Text string }

// Group is a run of blocks, which may be meant for one medium.
type Group struct {
	Blocks []Block
	Medium Medium
}

// Medium says where a group shows.
type Medium int

// The media.
const (
	Everywhere Medium = iota
	ReportOnly
	TerminalOnly
)

func (Heading) block()   {}
func (Paragraph) block() {}
func (List) block()      {}
func (Callout) block()   {}
func (Equations) block() {}
func (Matrix) block()    {}
func (Table) block()     {}
func (Figure) block()    {}
func (Code) block()      {}
func (Group) block()     {}

// H1 is a section's heading.
func H1(parts ...any) Block { return Heading{1, T(parts...)} }

// H2 is a subsection's heading.
func H2(parts ...any) Block { return Heading{2, T(parts...)} }

// P is a paragraph.
func P(parts ...any) Block { return Paragraph{T(parts...)} }

// Note is a remark set apart.
func Note(parts ...any) Block { return Callout{Text: T(parts...)} }

// Warning is a caution set apart.
func Warning(parts ...any) Block { return Callout{Warning: true, Text: T(parts...)} }

// Bullets is a list.
func Bullets(items ...Text) Block { return List{items} }

// Display shows equations.
func Display(rows ...Equation) Block { return Equations{rows} }

// Eq is left = right[0] = right[1] …, as in Eq(Sym("R0"), formula, 2.1).
func Eq(left any, right ...any) Equation { return Rel(left, "=", right...) }

// Rel is an equation with another first relation, as in Rel(Sym("h"), "<", formula, 3.776).
func Rel(left any, relation string, right ...any) Equation {
	return Equation{Left: T(left), Relation: relation, Right: Cells(right...)}
}

// Lone displays a formula or a condition on its own.
func Lone(parts ...any) Equation { return Equation{Right: []Text{T(parts...)}} }

// With returns the equation with a remark after it.
func (e Equation) With(remark ...any) Equation { e.Remark = T(remark...); return e }

// Mat displays name = a matrix of expressions or numbers.
func Mat[E any](name any, rows [][]E) Block {
	matrix := Matrix{Name: T(name)}
	for _, row := range rows {
		matrix.Rows = append(matrix.Rows, Cells(row...))
	}
	return matrix
}

// NewTable starts a table from its header. Both Table and *Table are blocks.
func NewTable(header ...any) *Table { return &Table{Header: Cells(header...)} }

// Row appends a row, one value a cell. T(…) joins several values in one cell.
func (t *Table) Row(cells ...any) *Table { t.Rows = append(t.Rows, Cells(cells...)); return t }

// Titled sets the caption, which a terminal leaves out.
func (t *Table) Titled(parts ...any) *Table { t.Caption = T(parts...); return t }

// Fig shows figures. It skips nil.
func Fig(figures ...*figure.Figure) Block {
	var group Group
	for _, f := range figures {
		if f != nil {
			group.Blocks = append(group.Blocks, Figure{f})
		}
	}
	return group
}

// Verbatim shows a command or a model's text.
func Verbatim(text string) Block { return Code{text} }

// Detail marks blocks for written reports alone, to keep a terminal's summary short.
func Detail(blocks ...Block) Block { return Group{blocks, ReportOnly} }

// Brief marks blocks for the terminal alone.
func Brief(blocks ...Block) Block { return Group{blocks, TerminalOnly} }

// flatten lists the blocks that show in a medium, without groups, pointers and empty blocks.
func flatten(blocks []Block, medium Medium) []Block {
	var flat []Block
	for _, block := range blocks {
		if table, ok := block.(*Table); ok && table != nil {
			block = *table
		}
		if group, ok := block.(Group); ok {
			if group.Medium == Everywhere || group.Medium == medium {
				flat = append(flat, flatten(group.Blocks, medium)...)
			}
		} else if !isEmpty(block) {
			flat = append(flat, block)
		}
	}
	return flat
}

func isEmpty(block Block) bool {
	switch b := block.(type) {
	case nil, *Table:
		return true
	case Paragraph:
		return len(b.Text) == 0
	case List:
		return len(b.Items) == 0
	case Equations:
		return len(b.Rows) == 0
	case Matrix:
		return len(b.Rows) == 0
	case Table:
		return len(b.Rows) == 0
	case Figure:
		return b.Figure == nil
	}
	return false
}

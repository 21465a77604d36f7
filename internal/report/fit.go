package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
)

const (
	// pageWidth is the width of a printed line, in a ruler's units.
	pageWidth = 88
	// nameWidth is that of a name given to part of a formula.
	nameWidth = 4
	// mostRows bounds the rows of one formula, and the parts named in one block.
	mostRows = 120
)

// fitter makes blocks fit a width. It breaks a sum between its terms. Where that is not enough, it
// names the widest parts, and defines them beneath, as an author would.
type fitter struct {
	ruler
	width   float64
	letter  string // of the names
	count   int
	names   map[expr.Expr]expr.Expr
	pending []expr.Expr // named, and not yet defined
}

// fit returns flat blocks in which nothing is wider than width.
func fit(blocks []Block, width float64) []Block {
	f := &fitter{ruler: ruler{}, width: width, letter: unusedLetter(blocks)}
	var fitted []Block
	for _, block := range blocks {
		f.names = map[expr.Expr]expr.Expr{}
		fitted = append(fitted, f.block(block))
		fitted = append(fitted, f.definitions()...)
	}
	return fitted
}

func (f *fitter) block(block Block) Block {
	switch b := block.(type) {
	case Paragraph:
		block = Paragraph{f.inline(b.Text, 0.7*f.width)}
	case Callout:
		block = Callout{b.Warning, f.inline(b.Text, 0.7*f.width)}
	case List:
		block = List{f.inlines(b.Items, 0.7*f.width)}
	case Equations:
		block = f.equations(b.Rows)
	case Matrix:
		block = f.matrix(b)
	case Table:
		rows := make([][]Text, len(b.Rows))
		for i, row := range b.Rows {
			rows[i] = f.inlines(row, 0.5*f.width)
		}
		block = Table{b.Caption, f.inlines(b.Header, 0.5*f.width), rows}.squared()
	}
	return block
}

// unusedLetter finds a capital that starts none of the document's symbols.
func unusedLetter(blocks []Block) string {
	var formulas []expr.Expr
	for _, block := range blocks {
		for _, span := range slices.Concat(textsOf(block)...) {
			if span.formula.Valid() {
				formulas = append(formulas, span.formula)
			}
		}
	}
	used := map[string]bool{}
	for _, symbol := range expr.Symbols(formulas...) {
		base, _ := expr.SplitName(symbol.Name())
		used[base] = true
	}
	for _, letter := range strings.Fields("K Z W G U Y X Q Phi Psi") {
		if base, _ := expr.SplitName(letter); !used[base] {
			return letter
		}
	}
	return "part"
}

func textsOf(block Block) []Text {
	switch b := block.(type) {
	case Paragraph:
		return []Text{b.Text}
	case Callout:
		return []Text{b.Text}
	case List:
		return b.Items
	case Matrix:
		return append(slices.Concat(b.Rows...), b.Name)
	case Table:
		return append(slices.Concat(b.Rows...), b.Header...)
	case Equations:
		var texts []Text
		for _, row := range b.Rows {
			texts = append(append(texts, row.Left, row.Remark), row.Right...)
		}
		return texts
	}
	return nil
}

func (f *fitter) name(e expr.Expr) expr.Expr {
	if _, named := f.names[e]; !named {
		f.count++
		f.names[e] = expr.Fresh(fmt.Sprint(f.letter, f.count))
		f.pending = append(f.pending, e)
	}
	return f.names[e]
}

func (f *fitter) definitions() []Block {
	if len(f.pending) == 0 {
		return nil
	}
	var rows []Equation
	for i := 0; i < len(f.pending); i++ { // a definition may name further parts
		if i == mostRows {
			rows = append(rows, Lone("(too long to print in full)"))
			break
		}
		rows = append(rows, f.equation(Eq(f.names[f.pending[i]], f.pending[i]), f.width-nameWidth-4)...)
	}
	f.pending = nil
	return []Block{P("where"), Equations{rows}}
}

// shrink names parts of e until it is no wider than limit, or is a single name or number.
func (f *fitter) shrink(e expr.Expr, limit float64) expr.Expr {
	if f.formula(e) <= max(limit, nameWidth+2) || e.Op().Arity() == 0 {
		return e
	}
	if shrunk := f.shrinkInside(e, limit); shrunk != e {
		return shrunk
	}
	return f.name(e)
}

// shrinkInside keeps the operation at the root, and returns e if it cannot.
func (f *fitter) shrinkInside(e expr.Expr, limit float64) expr.Expr {
	args, rebuild := e.Args(), e.With
	switch {
	case isSum(e):
		return e
	case e.Op() == expr.OpDiv:
		return e.With(f.shrink(args[0], limit-1), f.shrink(args[1], limit-1))
	case e.Op() == expr.OpMul:
		args, rebuild = factorsOf(e), expr.Product
	}
	order := slices.Clone(args)
	slices.SortStableFunc(order, func(a, b expr.Expr) int { return cmp.Compare(f.formula(b), f.formula(a)) })
	least := f.formula(e)
	for _, arg := range args {
		least -= max(f.formula(arg)-nameWidth-2, 0)
	}
	if least > limit && f.formula(e) < 1e9 {
		return e
	}
	for _, widest := range order {
		excess := f.formula(rebuild(args...)) - limit
		if excess > 0 {
			args[slices.Index(args, widest)] = f.shrink(widest, min(f.formula(widest)-excess, limit))
		}
	}
	return rebuild(args...)
}

func factorsOf(e expr.Expr) []expr.Expr {
	if e.Op() != expr.OpMul {
		return []expr.Expr{e}
	}
	return append(factorsOf(e.Arg(0)), factorsOf(e.Arg(1))...)
}

func (f *fitter) inline(text Text, limit float64) Text {
	text = slices.Clone(text)
	for i, span := range text {
		if span.kind == formula {
			text[i].formula = f.shrink(span.formula, limit)
		}
	}
	return text
}

func (f *fitter) inlines(texts []Text, limit float64) []Text {
	fitted := make([]Text, len(texts))
	for i, text := range texts {
		fitted[i] = f.inline(text, limit)
	}
	return fitted
}

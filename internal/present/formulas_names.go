package present

import (
	"fmt"
	"slices"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/report"
)

// pieceNamer gives the names k1, k2 to long sums of parameters that recur, and defines each where it is
// first used. The formulas pass through it twice: once to be counted and once to be written.
type pieceNamer struct {
	counting   bool
	taken      map[string]bool
	parameters map[expr.Expr]bool
	sample     *expr.Sample // identifies a sum whatever the order of its terms
	counts     map[expr.Residue]int
	names      map[expr.Residue]expr.Expr
	undefined  []report.Equation
}

func newPieceNamer(d *epidyn.Description) *pieceNamer {
	n := &pieceNamer{
		counting: true, taken: map[string]bool{}, parameters: map[expr.Expr]bool{}, sample: expr.NewSample(0),
		counts: map[expr.Residue]int{}, names: map[expr.Residue]expr.Expr{},
	}
	for _, v := range slices.Concat(d.Parameters, d.States) {
		n.taken[v.Name] = true
	}
	for _, let := range d.Definitions {
		n.taken[let.Name] = true
	}
	for _, p := range d.Parameters {
		n.parameters[expr.Symbol(p.Name)] = true
	}
	return n
}

// free returns the name, or one like it if the model uses it.
func (n *pieceNamer) free(name string) string {
	for n.taken[name] {
		name += "_c"
	}
	return name
}

// read returns a formula with names in the place of its recurring pieces. The whole stays as it is.
func (n *pieceNamer) read(text string) expr.Expr {
	e := formula(text)
	if !e.Valid() {
		return e
	}
	if e.Op().IsComparison() {
		left, right := n.inside(e.Arg(0)), n.inside(e.Arg(1))
		reversed, strict := map[expr.Op]expr.Op{expr.OpLt: expr.OpGt, expr.OpGt: expr.OpLt}[e.Op()]
		if positive, negated := expr.Negated(left); negated && strict && right == expr.Zero {
			return expr.Apply(reversed, positive, right)
		}
		return e.With(left, right)
	}
	return n.inside(e)
}

// entry is read for an entry of a matrix, which takes a name as a whole if it is a piece elsewhere.
func (n *pieceNamer) entry(text string) expr.Expr {
	e := formula(text)
	if !e.Valid() {
		return e
	}
	if key := n.sample.Of(e); n.counting || (!n.names[key].Valid() && n.counts[key] == 0) {
		return n.inside(e)
	}
	return n.piece(e)
}

// inside names the pieces under a node. The partial sums of a sum are none.
func (n *pieceNamer) inside(e expr.Expr) expr.Expr {
	args := e.Args()
	for i, arg := range args {
		if i == 0 && isSumNode(e) && isSumNode(arg) {
			args[i] = n.inside(arg)
		} else {
			args[i] = n.piece(arg)
		}
	}
	return e.With(args...)
}

func isSumNode(e expr.Expr) bool { return e.Op() == expr.OpAdd || e.Op() == expr.OpSub }

func (n *pieceNamer) piece(e expr.Expr) expr.Expr {
	if !isSumNode(e) && e.Op() != expr.OpExp {
		return n.inside(e)
	}
	key := n.sample.Of(e)
	if name, ok := n.names[key]; ok {
		return name
	}
	if name, ok := n.names[n.sample.Of(expr.Neg(e))]; ok {
		return expr.Neg(name)
	}
	if slices.ContainsFunc(expr.Symbols(e), func(x expr.Expr) bool { return !n.parameters[x] }) {
		return n.inside(e)
	}
	if n.counting {
		if n.counts[key]++; n.counts[key] == 1 {
			n.inside(e)
		}
		return e
	}
	written := n.inside(e)
	if !worthAName(written, n.counts[key]) {
		return written
	}
	name := n.nextName()
	n.names[key], n.undefined = name, append(n.undefined, report.Eq(name, written))
	return name
}

// worthAName leaves pairs such as mu + gamma alone, and asks less of a piece the more often it stands.
func worthAName(e expr.Expr, count int) bool {
	leaves := (e.TreeSize(1000) + 1) / 2
	return leaves >= 3 && count >= 2 && leaves*(count-1) >= 12
}

func (n *pieceNamer) nextName() expr.Expr {
	for k := 1; ; k++ {
		if name := fmt.Sprint("k", k); !n.taken[name] {
			n.taken[name] = true
			return expr.Symbol(name)
		}
	}
}

// define puts the definitions of the names that the blocks introduced in front of them.
func (n *pieceNamer) define(blocks ...report.Block) report.Block {
	if len(n.undefined) > 0 {
		blocks = append([]report.Block{report.P("For short, put"), report.Display(n.undefined...)}, blocks...)
		n.undefined = nil
	}
	return report.Group{Blocks: blocks}
}

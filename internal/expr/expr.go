// Package expr is the expression graph that every analysis derives from.
//
// Nodes are immutable and interned: two expressions of the same structure are ==, so an Expr is a
// map key and shared subexpressions are shared nodes. Constructors fold constants exactly and drop
// zeros and ones, but never reorder or expand, so an expression prints and evaluates as it was typed.
// A truth value is the number 1 or 0. Everything here is safe for concurrent use.
package expr

import (
	"sync/atomic"
	"unique"
)

// Op is the operation at a node.
type Op uint8

// The operations, in order of their number of arguments.
const (
	OpConst Op = iota
	OpSymbol
	OpPi

	OpNeg
	OpExp
	OpLog
	OpLog10
	OpSqrt
	OpSin
	OpCos
	OpTan
	OpSinh
	OpCosh
	OpTanh
	OpAtan
	OpAbs
	OpFloor
	OpGamma
	OpPolygamma // the derivative of order Order() of the digamma function
	OpExprel    // the derivative of order Order() of (exp(x) - 1)/x
	OpNot

	OpAdd
	OpSub
	OpMul
	OpDiv
	OpPow
	OpMin
	OpMax
	OpMod // a - b*floor(a/b)
	OpLt
	OpLe
	OpGt
	OpGe
	OpEq
	OpNe
	OpAnd
	OpOr

	OpIf
)

// Arity is the number of arguments that op takes.
func (op Op) Arity() int {
	switch {
	case op <= OpPi:
		return 0
	case op <= OpNot:
		return 1
	case op <= OpOr:
		return 2
	}
	return 3
}

// IsComparison reports whether op is one of < <= > >= == !=.
func (op Op) IsComparison() bool { return OpLt <= op && op <= OpNe }

// IsLogical reports whether op yields a truth value.
func (op Op) IsLogical() bool { return op.IsComparison() || op == OpAnd || op == OpOr || op == OpNot }

// Expr is a node of the graph. The zero Expr is no expression: see [Expr.Valid].
type Expr struct{ handle unique.Handle[node] }

type node struct {
	op      Op
	order   int64  // of a polygamma or exprel; the serial number of a fresh symbol
	bits    uint64 // a constant's nearest float64
	text    string // a symbol's name; a finite constant as an exact fraction
	a, b, c Expr
}

func intern(n node) Expr { return Expr{unique.Make(n)} }

// Valid reports whether e is an expression and not the zero Expr.
func (e Expr) Valid() bool { return e != Expr{} }

// Op is the operation at the root of e.
func (e Expr) Op() Op { return e.handle.Value().op }

// Arg is the i-th argument, counted from 0.
func (e Expr) Arg(i int) Expr {
	n := e.handle.Value()
	return [3]Expr{n.a, n.b, n.c}[i]
}

// Args lists the arguments.
func (e Expr) Args() []Expr {
	n := e.handle.Value()
	return []Expr{n.a, n.b, n.c}[:n.op.Arity()]
}

// Order is the order of an OpPolygamma or OpExprel node.
func (e Expr) Order() int { return int(e.handle.Value().order) }

// Name is the name of a symbol.
func (e Expr) Name() string { return e.handle.Value().text }

// Symbol returns the symbol of that name.
func Symbol(name string) Expr { return intern(node{op: OpSymbol, text: name}) }

var freshCount atomic.Int64

// Fresh returns a symbol that prints as name and differs from every other symbol.
func Fresh(name string) Expr {
	return intern(node{op: OpSymbol, text: name, order: freshCount.Add(1)})
}

// The built-in symbols. A model's own t, n or pi is a different node.
var (
	Time = Fresh("t")
	Step = Fresh("n")
	Pi   = intern(node{op: OpPi})
)

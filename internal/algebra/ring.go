// Package algebra is exact arithmetic on rational functions over the rationals.
//
// A [Frac] is kept as a product of powers of polynomials, so products cancel at no cost and results
// stay in the form that people write. Whatever is not rational, such as exp(x) or h^alpha, is an
// opaque variable. Equal opaque terms are recognised by their arguments and sqrt(x)^2 is x, but no
// other identity is known: a zero result is a proof, and a non-zero one that holds opaque terms is not.
// Identities hold wherever both sides are defined, so x/x is 1.
//
// All work happens inside [Run], which counts it against a budget. A Ring and its Fracs are for one
// goroutine and must not outlive that call.
package algebra

import (
	"context"
	"errors"
	"math/big"

	"github.com/epidyn/epidyn/internal/expr"
)

// The reasons for which Run gives up, besides its context.
var (
	ErrBudget    = errors.New("the algebra exceeds its work budget")
	ErrUndefined = errors.New("the expression divides by zero or holds a number that is not finite")
)

// Ring owns the variables, the factors met so far and the budget.
type Ring struct {
	ctx        context.Context
	workLeft   int
	searchLeft int // see search
	sincePoll  int

	variables []*variable
	bySymbol  map[expr.Expr]*variable
	opaque    map[string]*variable // by operation and canonical arguments
	converted map[expr.Expr]Frac
	radicals  bool // whether any variable is a square root

	factors    map[string]*factor
	byID       []*factor
	factorings map[string][]power
	unsplit    []*factor // factors not known to be irreducible
	familiar   []*factor // sums that short forms try to keep whole
	searching  bool      // whether short forms are searched for in depth

	unknowns  []expr.Expr
	byResidue map[uint64]*factor
	maxTerms  int // see Abbreviate; 0 for never
}

// variable is a symbol, an opaque term, or the abbreviation of a factor.
type variable struct {
	index    int
	node     expr.Expr          // not set for an abbreviation
	inner    map[expr.Expr]bool // the symbols that it depends on
	self     *factor
	stands   *factor // what an abbreviation stands for
	radicand *Frac
	bounds   Bounds
	residue  uint64 // its value in modular tests
}

// abort unwinds to the nearest Run or Try.
type abort struct{ err error }

// Run calls task with a new Ring, and stops it with an error when it has used the given work, when
// ctx ends or when it divides by zero. A unit of work is one operation on one term, about 0.1 µs.
func Run(ctx context.Context, work int, task func(*Ring)) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	r := &Ring{
		ctx: ctx, workLeft: work, searchLeft: work / 2,
		bySymbol: map[expr.Expr]*variable{}, opaque: map[string]*variable{}, converted: map[expr.Expr]Frac{},
		factors: map[string]*factor{}, factorings: map[string][]power{}, byResidue: map[uint64]*factor{},
	}
	defer catch(&err)
	task(r)
	return nil
}

// Try runs a part of a task on at most the given share of the work left. The Ring stays usable after
// an error. The end of the context is not caught here.
func (r *Ring) Try(work int, task func()) error {
	reserved := max(r.workLeft-work, 0)
	r.workLeft -= reserved
	err := func() (err error) {
		defer catch(&err)
		task()
		return nil
	}()
	r.workLeft = max(r.workLeft, 0) + reserved
	if err != nil && r.ctx.Err() != nil {
		panic(abort{r.ctx.Err()})
	}
	return err
}

func catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case abort:
		*err = cause.err
	default:
		panic(cause)
	}
}

// Spend charges work to the budget. Callers use it for loops of their own that may run long.
func (r *Ring) Spend(work int) {
	work += work * len(r.variables) / 64 // a monomial is as long as the list of variables
	r.workLeft -= work
	if r.workLeft < 0 {
		panic(abort{ErrBudget})
	}
	if r.sincePoll += work; r.sincePoll > 1<<14 {
		r.sincePoll = 0
		if err := r.ctx.Err(); err != nil {
			panic(abort{err})
		}
	}
}

// WorkLeft is what remains of the budget.
func (r *Ring) WorkLeft() int { return r.workLeft }

// Declare fixes the order in which symbols are written in products and sums. Symbols that were not
// declared follow in the order in which they are met.
func (r *Ring) Declare(symbols ...expr.Expr) {
	for _, symbol := range symbols {
		r.symbol(symbol)
	}
}

func (r *Ring) symbol(node expr.Expr) *variable {
	v, ok := r.bySymbol[node]
	if !ok {
		v = r.newVariable(node)
	}
	return v
}

func (r *Ring) newVariable(node expr.Expr) *variable {
	v := &variable{index: len(r.variables), node: node, inner: map[expr.Expr]bool{}, bounds: Real}
	v.residue = scramble(uint64(v.index))
	if node.Valid() {
		r.bySymbol[node] = v
		for _, symbol := range expr.Symbols(node) {
			v.inner[symbol] = true
		}
	}
	r.variables = append(r.variables, v)
	v.self = r.intern(poly{{single(v.index, 1), big.NewInt(1)}})
	v.self.variable = v
	return v
}

func (v *variable) holdsAny(symbols []expr.Expr) bool {
	for _, symbol := range symbols {
		if v.inner[symbol] || v.node == symbol {
			return true
		}
	}
	return false
}

// Fail ends the task, or the part of it that Try runs, with an error.
func (r *Ring) Fail(err error) { panic(abort{err}) }

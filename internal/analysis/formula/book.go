// Package formula derives the closed forms of a model: R0, the equilibria with the conditions for their
// existence and stability, critical parameter values, and normal-form coefficients.
//
// Formulas are graphs in the model's parameter symbols. They hold for general parameter values within
// the parameters' ranges, and each has agreed with a numerical computation at random points. An error
// from this package, other than that of a context, is no failure: its text says why there is no formula.
// Conditions and signs take a parameter p to be below 1 if the model multiplies by 1 - p and p is so.
// Results are shared between callers and must not be modified.
package formula

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Book derives the formulas of one model as they are asked for, and keeps them. It is safe for
// concurrent use. Each derivation starts afresh, so no result depends on what was asked before.
type Book struct {
	// Totals are those that the model conserves.
	Totals []model.Total

	model   *model.Model
	base    *model.Model // as typed, without counters and the states that conserved totals fix
	reduced *model.Model // base after the scheme, if any; nil if that does not keep the totals
	kept    []int        // the whole model's index of each reduced state
	lift    []expr.Expr  // each state of the whole model in the reduced ones; not valid for a counter

	params, states []expr.Expr   // symbols; the states are the reduced model's
	ranges         []model.Range // of the parameters, then the states
	shares         []int         // the parameters that are taken to be below 1
	memo           *memo
}

// maxShelved bounds the books that For remembers.
const maxShelved = 16

var shelf struct {
	sync.Mutex
	books []*Book // the latest first
}

// For returns the book of a model. Models that differ only in the values of their parameters share
// their derivations.
func For(m *model.Model) *Book {
	b := newBook(m, (*model.Model).Reduce)
	shelf.Lock()
	defer shelf.Unlock()
	if i := slices.IndexFunc(shelf.books, b.sameFormulas); i >= 0 {
		b.memo = shelf.books[i].memo
		shelf.books = slices.Delete(shelf.books, i, i+1)
	}
	shelf.books = slices.Insert(shelf.books[:min(len(shelf.books), maxShelved-1)], 0, b)
	return b
}

func newBook(m *model.Model, reduce func(*model.Model) *model.Reduction) *Book {
	reduction := reduce(m.Base())
	b := &Book{
		Totals: reduction.Totals,
		model:  m, reduced: reduction.Model, base: reduction.Model, kept: reduction.Kept, lift: reduction.Full,
		params: m.ParamSymbols(), states: reduction.Model.StateSymbols(), memo: &memo{entries: map[any]*entry{}},
	}
	if m.Scheme != nil {
		dynamics := reduce(m)
		if b.reduced = dynamics.Model; !slices.Equal(dynamics.Kept, b.kept) {
			b.reduced = nil
		}
	}
	for _, p := range m.Params {
		bounds := p.Range
		if !bounds.Contains(p.Value) && p.Value != bounds.Lo {
			bounds = model.Range{Lo: math.Inf(-1), Hi: math.Inf(1)} // --set has left the default range
		}
		b.ranges = append(b.ranges, bounds)
	}
	b.shares = shares(m)
	for _, s := range m.States {
		b.ranges = append(b.ranges, s.Range)
	}
	return b
}

func (b *Book) sameFormulas(other *Book) bool {
	graphs := func(b *Book) []expr.Expr {
		m := b.model
		list := slices.Concat(b.params, m.StateSymbols(), m.RHS, m.Base().RHS, b.lift)
		for _, i := range m.Infected {
			list = append(list, m.States[i].Symbol, m.Infections[i])
		}
		for _, flow := range m.Base().Flows {
			list = append(list, expr.Int(flow.From), expr.Int(flow.To), flow.Rate)
		}
		for _, let := range m.Lets {
			list = append(list, expr.Symbol(let.Name), let.Value)
		}
		return append(list, expr.Bool(m.Discrete), expr.Bool(m.Autonomous()), expr.Bool(m.Derivative != nil))
	}
	return slices.Equal(b.ranges, other.ranges) && slices.Equal(b.shares, other.shares) && slices.Equal(graphs(b), graphs(other))
}

// Symbol returns a symbol with that name, or with one like it if the model uses the name.
func (b *Book) Symbol(name string) expr.Expr {
	taken := func(name string) bool {
		return b.model.ParamIndex(name) >= 0 || b.model.StateIndex(name) >= 0 ||
			slices.ContainsFunc(b.model.Lets, func(let model.Let) bool { return let.Name == name })
	}
	for taken(name) {
		name += "_c"
	}
	return expr.Symbol(name)
}

func (b *Book) infected() []expr.Expr {
	return mapEach(b.base.Infected, func(i int) expr.Expr { return b.states[i] })
}

// Budgets, in the units of package algebra.
const (
	proofWork       = 60_000 // for a side question, whose failure only leaves a formula longer
	enumerationWork = 6_000_000
)

func (b *Book) large() bool { return len(b.states) > 10 }

type attempt struct{ maxTerms, work int }

// attempts are tried in turn: first with everything multiplied out, which finds every cancellation, and
// then with sums of parameters left whole. In a large model the first would be in vain.
func (b *Book) attempts() []attempt {
	if b.large() {
		return []attempt{{60, 2_000_000}, {8, 6_000_000}}
	}
	return []attempt{{100_000, 2_000_000}, {12, 2_000_000}}
}

var (
	errTooLong    = errors.New("it is too long to be of use")
	errLostTotals = errors.New("the scheme does not keep the totals that the differential equations conserve")
)

// derive runs a task in a ring that knows the model's symbols and usual ranges. It may run it twice.
func (b *Book) derive(ctx context.Context, unknowns []expr.Expr, task func(*algebra.Ring)) error {
	return b.deriveWithin(ctx, b.usualRanges(), unknowns, task)
}

func (b *Book) deriveWithin(ctx context.Context, ranges []model.Range, unknowns []expr.Expr, task func(*algebra.Ring)) (err error) {
	for _, attempt := range b.attempts() {
		err = algebra.Run(ctx, attempt.work, func(r *algebra.Ring) {
			for i, p := range b.params {
				r.Assume(p, interior(ranges[i]))
			}
			b.assumeStates(r)
			r.Abbreviate(attempt.maxTerms, unknowns...)
			b.preferTypedSums(r)
			task(r)
		})
		if !errors.Is(err, algebra.ErrBudget) {
			break
		}
	}
	return err
}

var (
	nonNegative     = algebra.Bounds{Hi: math.Inf(1)}
	positiveNumbers = model.Range{Hi: math.Inf(1)}
)

// interior leaves out the ends of a range, which are special values.
func interior(bounds model.Range) algebra.Bounds {
	return algebra.Bounds{Lo: bounds.Lo, Hi: bounds.Hi, OpenLo: true, OpenHi: true}
}

func (b *Book) assumeStates(r *algebra.Ring) {
	for _, s := range b.model.States {
		r.Assume(s.Symbol, algebra.Bounds{Lo: s.Range.Lo, Hi: s.Range.Hi, OpenLo: s.Range.OpenLo})
	}
}

// preferTypedSums reads the sums that the user wrote, and then the total rate at which each state is
// left, so that formulas keep them whole.
func (b *Book) preferTypedSums(r *algebra.Ring) {
	holdsState := expr.Holds(b.states...)
	// A sum that is too much work to read is not one to keep whole.
	_ = r.Try(r.WorkLeft()/10, func() {
		for _, e := range expr.Nodes(b.base.RHS...) {
			for _, arg := range e.Args() {
				if holdsState(e) && !holdsState(arg) {
					r.From(arg)
				}
			}
		}
		for i, change := range b.base.Change() {
			own := readBalance(r, change, b.states)
			if k := own.index(r.From(b.states[i])); k >= 0 {
				r.Prefer(own[k].coef)
			}
		}
	})
}

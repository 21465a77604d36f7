package formula

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/expr"
)

// Population is a group of states between which individuals move, such as the hosts or the vectors.
// For a discretised model it describes the differential equations.
type Population struct {
	States []int     // indices into the whole model's states
	Total  expr.Expr // a symbol for their sum
	// Change is the total's derivative, or for a map its step, in Total and the states. It is expr.Zero
	// for a conserved total.
	Change expr.Expr
	// Bound, if valid, is a level that the total cannot cross from below and approaches or falls under
	// from above, while no state is negative.
	Bound expr.Expr
	// Attained tells that the total tends to the Bound.
	Attained bool
	// Provided must hold for the Bound: a map must not overshoot.
	Provided []Condition
}

// Populations adds up the equations of each group of states.
func (b *Book) Populations(ctx context.Context) ([]Population, error) {
	type key struct{}
	return remember(ctx, b.memo, key{}, func() (found []Population, err error) {
		m := b.model.Base()
		states := m.StateSymbols()
		err = b.derive(ctx, states, func(r *algebra.Ring) {
			found = nil
			var balances []balance
			for _, change := range m.Change() {
				balances = append(balances, readBalance(r, change, states))
			}
			groups := slices.DeleteFunc(groupStates(balances, r.At(nil).Matrix([][]expr.Expr{states})[0]), func(g []int) bool { return len(g) < 2 })
			for k, group := range groups {
				found = append(found, b.newPopulation(r, balances, group, b.totalName(r, group, k, len(groups))))
			}
		})
		for i := 0; err == nil && i < len(found); i++ {
			err = b.verifyPopulation(found[i])
		}
		if err != nil {
			return nil, err
		}
		return found, nil
	})
}

// groupStates joins a state that gains a term to one that loses at least as much of it. What is only
// shed, such as virus into water, is lost by no one.
func groupStates(balances []balance, states []algebra.Frac) [][]int {
	group := make([]int, len(balances))
	for i := range group {
		group[i] = i
	}
	for i, gains := range balances {
		for _, gain := range gains {
			if gain.coef.Sign().Direction() <= 0 || gain.shape.Size() == 0 {
				continue
			}
			for j, losses := range balances {
				k := losses.index(gain.shape)
				if k < 0 || j == i || (gain.isLinear() && !gain.shape.Same(states[j])) {
					continue
				}
				if left := losses[k].coef.Add(gain.coef); left.IsZero() || left.Sign().Direction() < 0 {
					relabel(group, max(group[i], group[j]), min(group[i], group[j]))
				}
			}
		}
	}
	groups := make([][]int, len(group))
	for i, first := range group {
		groups[first] = append(groups[first], i)
	}
	return groups
}

func relabel(labels []int, from, to int) {
	for i, label := range labels {
		if label == from {
			labels[i] = to
		}
	}
}

func (b *Book) sumOfStates(group []int) expr.Expr {
	sum := expr.Zero
	for _, i := range group {
		sum = expr.Add(sum, b.model.States[i].Symbol)
	}
	return sum
}

// totalName is the model's own name for the sum of a group, if it has one.
func (b *Book) totalName(r *algebra.Ring, group []int, index, count int) expr.Expr {
	sum := r.From(b.sumOfStates(group))
	for _, let := range b.model.Lets {
		if len(let.Args) == 0 && len(expr.Symbols(let.Value)) == len(group) && r.From(let.Value).Same(sum) {
			return expr.Symbol(let.Name)
		}
	}
	suffixes := mapEach(group, func(i int) string { return strings.TrimLeftFunc(b.model.States[i].Name, unicode.IsUpper) })
	if count > 1 && suffixes[0] != "" && len(slices.Compact(suffixes)) == 1 {
		return b.Symbol("N" + suffixes[0])
	}
	if count > 1 {
		return b.Symbol(fmt.Sprint("N", index+1))
	}
	return b.Symbol("N")
}

func (b *Book) newPopulation(r *algebra.Ring, balances []balance, group []int, name expr.Expr) Population {
	var change balance
	for _, i := range group {
		change = change.plus(balances[i], r.Int(1))
	}
	r.Assume(name, nonNegative)
	p := Population{States: group, Total: name}
	own, rest := b.splitByTotal(r, change, group, name)
	terms := own.Collect(name)
	slices.Reverse(terms)
	terms = append(terms, rest.terms()...)
	if len(terms) >= len(change) && slices.ContainsFunc(rest.terms(), mayBeGain) {
		terms = change.terms()
	}
	p.Change = expr.Zero
	for _, term := range terms {
		p.Change = expr.Add(p.Change, writeTerm(term, append(b.model.StateSymbols(), name)))
	}
	if len(b.model.Events) == 0 {
		b.addBound(r, &p, own, rest)
	}
	return p
}

// writeTerm writes a coefficient times states, with the sign in front.
func writeTerm(term algebra.Frac, states []expr.Expr) expr.Expr {
	coef, shape := term.Split(states...)
	if coef.Sign().Direction() < 0 {
		return expr.Neg(writeTerm(term.Neg(), states))
	}
	if shape.Denominator().Size() > 0 || coef.Denominator().Size() > 0 {
		return term.Factored()
	}
	return expr.Mul(coef.Expr(), shape.Expr())
}

// splitByTotal writes a change as a function of the total alone plus other terms. That function is the
// change with everyone in one state, chosen so that the other terms are few and are losses.
func (b *Book) splitByTotal(r *algebra.Ring, change balance, group []int, name expr.Expr) (own algebra.Frac, rest balance) {
	states, total := b.model.StateSymbols(), r.Sum(change.terms()...)
	own, rest = r.Int(0), change
	bestScore := scoreAsLosses(rest) + 1
	for _, i := range group {
		// With everyone in this state the change may be undefined, and then another state will do.
		_ = r.Try(4*proofWork, func() {
			all := map[expr.Expr]algebra.Frac{}
			for _, x := range states {
				all[x] = r.Int(0)
			}
			all[states[i]] = r.From(name)
			candidate := r.At(all).Eval(total)
			others := total.Sub(candidate.Substitute(name, r.From(b.sumOfStates(group))))
			var split balance
			for _, term := range others.Collect(states...) {
				coef, shape := term.Split(states...)
				split = append(split, addend{coef, shape})
			}
			if score := scoreAsLosses(split); score < bestScore {
				own, rest, bestScore = candidate, split, score
			}
		})
	}
	return own, rest
}

func mayBeGain(term algebra.Frac) bool { return term.Sign().Direction() >= 0 }

// scoreAsLosses counts the terms, and weighs those heavily that are not proved to be losses.
func scoreAsLosses(b balance) int {
	score := 0
	for _, term := range b.terms() {
		if score++; mayBeGain(term) {
			score += 100
		}
	}
	return score
}

package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Term is one gain or loss of a state, written without its sign.
type Term struct {
	State int
	Size  expr.Expr
	Loss  bool
}

// Terms multiplies out the right sides, those of a map less the state, into gains and losses. A
// sum that holds no state stays whole, and so does a right side with too many terms.
func (m *Model) Terms() []Term { return m.terms(m.Change(), expr.Holds(m.StateSymbols()...)) }

func (m *Model) terms(sides []expr.Expr, splits func(expr.Expr) bool) []Term {
	var terms []Term
	for i, side := range sides {
		parts, ok := Expand(side, splits)
		if !ok {
			parts = side.Terms()
		}
		for _, part := range parts {
			if size, loss := expr.Negated(part); loss {
				terms = append(terms, Term{i, size, true})
			} else if part != expr.Zero {
				terms = append(terms, Term{i, part, false})
			}
		}
	}
	return terms
}

// AllFlows returns the flows of a diagram: those typed, or else the terms of the equations, where a
// gain of one state that equals a loss of another is a flow between them. Only Written is set then.
func (m *Model) AllFlows() []Flow {
	if len(m.Flows) > 0 {
		return m.Flows
	}
	shown := *m
	shown.RHS = m.Written
	// Sums of parameters are opened too, so that the gamma*I in (gamma + mu)*I finds its gain.
	terms := m.terms(shown.Change(), func(e expr.Expr) bool { return !isComplement(e) })
	flows, unpaired := pair(terms)
	flows, unpaired = pairSplitLosses(flows, unpaired)
	for _, term := range unpaired {
		flow := Flow{From: Outside, To: term.State, Written: term.Size}
		if term.Loss {
			flow.From, flow.To = term.State, Outside
		}
		flows = append(flows, flow)
	}
	return merged(flows)
}

// isComplement recognises a factor such as 1 - p.
func isComplement(e expr.Expr) bool { return e.Op() == expr.OpSub && e.Terms()[0] == expr.One }

func pair(terms []Term) (flows []Flow, unpaired []Term) {
	sample, losses := expr.NewSample(0), map[expr.Residue][]int{}
	for k, term := range terms {
		if term.Loss {
			losses[sample.Of(term.Size)] = append(losses[sample.Of(term.Size)], k)
		}
	}
	used := make([]bool, len(terms))
	for k, gain := range terms {
		for _, l := range losses[sample.Of(gain.Size)] {
			if !gain.Loss && !used[k] && !used[l] && terms[l].State != gain.State {
				used[k], used[l] = true, true
				flows = append(flows, Flow{From: terms[l].State, To: gain.State, Written: gain.Size})
			}
		}
	}
	for k, term := range terms {
		if !used[k] {
			unpaired = append(unpaired, term)
		}
	}
	return flows, unpaired
}

// pairSplitLosses joins a loss to two gains that share it out, as p*k*E and (1 - p)*k*E do.
func pairSplitLosses(flows []Flow, terms []Term) ([]Flow, []Term) {
	const fewEnough = 200
	sample := expr.NewSample(0)
	for l := 0; l < len(terms) && len(terms) <= fewEnough; l++ {
		loss := terms[l]
		for _, first := range terms {
			rest := sample.Of(loss.Size).Sub(sample.Of(first.Size))
			at := slices.IndexFunc(terms, func(t Term) bool { return !t.Loss && t != first && sample.Of(t.Size) == rest })
			if !loss.Loss || first.Loss || at < 0 {
				continue
			}
			second := terms[at]
			flows = append(flows, Flow{From: loss.State, To: first.State, Written: first.Size},
				Flow{From: loss.State, To: second.State, Written: second.Size})
			terms = slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return t == loss || t == first || t == second })
			l = -1
			break
		}
	}
	return flows, terms
}

// merged adds up the flows that have the same ends.
func merged(flows []Flow) []Flow {
	var all []Flow
	place := map[[2]int]int{}
	for _, flow := range flows {
		ends := [2]int{flow.From, flow.To}
		if at, ok := place[ends]; ok {
			all[at].Written = expr.Add(all[at].Written, flow.Written)
		} else if flow.From != flow.To {
			place[ends], all = len(all), append(all, flow)
		}
	}
	return all
}

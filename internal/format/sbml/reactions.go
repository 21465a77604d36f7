package sbml

import (
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

type reaction struct {
	*quantity
	species []*quantity // those that it may change
	indices []int       // of this reaction in the changes of each
}

// change is the net stoichiometry of a species in a reaction.
type change struct {
	reaction *reaction
	count    *draft.Term
}

func (r *reader) readReactions() {
	for _, e := range r.model.list("listOfReactions") {
		if r.flag(e, "fast", false) {
			r.fail(e, "fast reactions are not supported")
		}
		x := &reaction{quantity: r.byID[e.attr("id")]}
		r.reactions = append(r.reactions, x)
		if law := e.child("kineticLaw"); law != nil {
			x.formula = r.math(law, r.localParameters(x, law))
		}
		if x.formula == nil {
			x.formula = draft.Zero
			r.note(e, "the reaction %s has no rate law, so its rate is taken as 0", x.name)
		}
		for _, reference := range e.list("listOfReactants") {
			r.addChange(x, reference, draft.Negate(r.stoichiometry(reference)))
		}
		for _, reference := range e.list("listOfProducts") {
			r.addChange(x, reference, r.stoichiometry(reference))
		}
	}
}

// localParameters makes each a parameter of the model, named REACTION_ID.
func (r *reader) localParameters(x *reaction, law *element) scope {
	local := scope{}
	for _, e := range append(law.list("listOfParameters"), law.list("listOfLocalParameters")...) {
		if local[r.id(e)] != nil {
			r.fail(e, "the reaction %s has two parameters %q", x.name, e.attr("id"))
			break
		}
		q := r.add(r.unusedName(x.name+"_"+e.attr("id")), e)
		q.start = r.numeric(e, "value")
		if name := e.attr("name"); name != e.attr("id") {
			q.meaning = name
		}
		local[e.attr("id")] = q.term()
	}
	return local
}

func (r *reader) stoichiometry(reference *element) *draft.Term {
	count := r.numeric(reference, "stoichiometry")
	if count == nil {
		count = draft.One
	}
	formula := r.math(reference.child("stoichiometryMath"), nil)
	if q := r.byID[reference.attr("id")]; q != nil {
		q.start, q.formula = count, formula
		return q.term()
	}
	if formula != nil {
		return formula
	}
	return count
}

func (r *reader) addChange(x *reaction, reference *element, count *draft.Term) {
	q := r.lookup(reference, reference.attr("species"))
	switch {
	case q.source.tag() != "species":
		r.fail(reference, "%q is not a species", reference.attr("species"))
	case q.boundary:
	case len(q.changes) > 0 && q.changes[len(q.changes)-1].reaction == x:
		last := &q.changes[len(q.changes)-1]
		last.count = draft.Add(last.count, count)
	default:
		x.species, x.indices = append(x.species, q), append(x.indices, len(q.changes))
		q.changes = append(q.changes, change{x, count})
	}
}

// netCount adds up a sum of plain numbers, so that S + I -> 2 I changes I by 1.
func netCount(count *draft.Term) *draft.Term {
	return count.Replace(func(part *draft.Term) *draft.Term {
		if part.Kind != "+" && part.Kind != "-" {
			return nil
		}
		a, plainA := part.Args[0].Literal()
		b, plainB := part.Args[1].Literal()
		if !plainA || !plainB {
			return nil
		}
		if part.Kind == "-" {
			b = -b
		}
		return draft.Number(a + b)
	})
}

// arrow is one end of a flow: the state gains weight*rate/size in unit time.
type arrow struct {
	state        string
	weight, size *draft.Term
}

// arrows splits what a reaction does into losses and gains.
func (r *reader) arrows(x *reaction) (losses, gains []arrow) {
	for i, q := range x.species {
		count := netCount(r.final(q.changes[x.indices[i]].count))
		a := arrow{state: q.name, size: draft.One}
		if q.amount != nil {
			a.state = q.amount.name
		} else if q.size != nil {
			a.size = r.final(q.size.term())
		}
		switch {
		case count.Is(0):
		case count.Kind == draft.KindNegate:
			a.weight = draft.Mul(r.final(q.factor), draft.Negate(count))
			losses = append(losses, a)
		default:
			a.weight = draft.Mul(r.final(q.factor), count)
			gains = append(gains, a)
		}
	}
	return losses, gains
}

func (a arrow) rate(reaction *draft.Term) *draft.Term {
	return draft.Mul(a.weight, draft.Cancel(reaction, a.size))
}

func (a arrow) balances(b arrow) bool {
	return !a.weight.TooLarge() && !b.weight.TooLarge() &&
		a.weight.String() == b.weight.String() && a.size.String() == b.size.String()
}

// emitReaction writes one flow where a reaction moves one state to another, else a flow for each
// state that it changes. It reports the states that it has served.
func (r *reader) emitReaction(d *draft.Document, x *reaction, served map[string]bool) {
	losses, gains := r.arrows(x)
	flow := func(ends string, rate *draft.Term) {
		label := x.meaning
		if label == "" {
			label = x.name
		}
		if label == strings.Replace(ends, " -> ", "_to_", 1) {
			label = ""
		}
		d.Statement(x.source.place, label, ends+" : ", rate)
	}
	for _, a := range slices.Concat(losses, gains) {
		served[a.state] = true
	}
	if len(losses) == 1 && len(gains) == 1 && losses[0].balances(gains[0]) {
		flow(losses[0].state+" -> "+gains[0].state, losses[0].rate(x.value))
		return
	}
	for _, a := range losses {
		flow(a.state+" ->", a.rate(x.value))
	}
	for _, a := range gains {
		flow("-> "+a.state, a.rate(x.value))
	}
}

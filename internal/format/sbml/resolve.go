package sbml

import (
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// role is the statement that a quantity becomes.
type role int

const (
	asParam role = iota
	asState
	asLet
	// asLiteral is a let whose number replaces its name everywhere: a compartment of size 1 or a fixed
	// stoichiometry would only clutter the formulas and the list of parameters.
	asLiteral
)

func (r *reader) resolve() {
	r.fillMissingValues()
	r.markVarying()
	for _, q := range r.quantities {
		if q.size != nil && q.formula == nil && q.rate == nil && r.varies(q.size.term()) {
			r.trackAmount(q)
		}
	}
	r.markVarying()
	for _, q := range r.quantities {
		if r.isLiteral(q) {
			q.role, q.value = asLiteral, q.start
		}
	}
	for _, q := range r.quantities {
		if q.role != asLiteral && r.err == nil {
			r.assignRole(q)
		}
	}
	r.checkCircles()
}

// formulas lists every formula that bears on the orbit.
func (r *reader) formulas() []*draft.Term {
	var all []*draft.Term
	for _, q := range r.quantities {
		all = append(all, q.start, q.formula, q.rate, q.factor)
		if q.size != nil {
			all = append(all, q.size.term())
		}
		for _, c := range q.changes {
			all = append(all, c.count)
		}
	}
	for _, e := range r.events {
		all = append(all, e.trigger)
		for _, jump := range e.jumps {
			all = append(all, jump.Value)
		}
	}
	return slices.DeleteFunc(all, func(t *draft.Term) bool { return t == nil })
}

func (r *reader) fillMissingValues() {
	used := map[string]bool{}
	for _, formula := range r.formulas() {
		for _, name := range formula.Names() {
			used[name] = true
		}
	}
	for _, q := range r.quantities {
		switch {
		case q.start != nil || q.formula != nil:
		case q.source.tag() == "compartment":
			q.start = draft.One
			if used[q.name] {
				r.note(q.source, "the compartment %s has no size, so it is taken as 1", q.name)
			}
		case used[q.name] || q.changing():
			q.start = r.fail(q.source, "%s has no value: give it one, or an initial assignment", q.name)
		default:
			q.start = draft.Number(math.NaN())
		}
	}
}

func (q *quantity) changing() bool { return q.rate != nil || len(q.changes) > 0 || q.jumps }

// markVarying finds the quantities that can change in time.
func (r *reader) markVarying() {
	r.varying = map[*quantity]bool{}
	users := map[string][]*quantity{}
	var pending []*quantity
	for _, q := range r.quantities {
		if q.formula != nil {
			for _, name := range q.formula.Names() {
				users[name] = append(users[name], q)
			}
		}
		if q.changing() || (q.formula != nil && q.formula.Holds(draft.Time)) {
			pending = append(pending, q)
		}
	}
	for i := 0; i < len(pending); i++ {
		if q := pending[i]; !r.varying[q] {
			r.varying[q] = true
			pending = append(pending, users[q.name]...)
		}
	}
}

func (r *reader) varies(t *draft.Term) bool {
	return t.Holds(draft.Time) || slices.ContainsFunc(t.Names(), func(name string) bool { return r.varying[r.byName[name]] })
}

// trackAmount makes a concentration the quotient of a new quantity, its amount, by the compartment's
// size: it is the amount that reactions change and a change of size leaves alone.
func (r *reader) trackAmount(q *quantity) {
	q.amount = r.add(r.unusedName(q.name+"_amount"), q.source)
	q.amount.meaning = "the amount of " + q.name
	q.amount.start = draft.Mul(q.start, q.size.term())
	if amount := r.numeric(q.source, "initialAmount"); amount != nil && q.start.Kind == "/" &&
		q.start.String() == draft.Div(amount, q.size.term()).String() {
		q.amount.start = amount
	}
	q.amount.changes, q.amount.factor, q.amount.jumps = q.changes, q.factor, q.jumps
	q.formula = draft.Div(q.amount.term(), q.size.term())
}

func (r *reader) isLiteral(q *quantity) bool {
	if q.formula != nil || q.changing() {
		return false
	}
	_, plain := q.start.Literal()
	return (q.source.tag() == "compartment" && q.start.Is(1)) || (q.source.tag() == "speciesReference" && plain)
}

func (r *reader) assignRole(q *quantity) {
	if q.formula != nil {
		q.role, q.value = asLet, r.final(q.formula)
		// COPASI writes a value such as 1/7 as a rule.
		if q.source.tag() == "parameter" && !r.varying[q] && !math.IsNaN(q.value.Evaluate()) {
			q.role = asParam
		}
		return
	}
	q.value = r.startOf(q)
	moves, fixed := q.rate != nil || len(q.changes) > 0, !math.IsNaN(q.value.Evaluate())
	switch {
	case moves, q.jumps && !fixed: // a parameter's value cannot follow other parameters, but a state's start can
		// A start value may name states and parameters, but no let that holds them.
		q.role, q.value = asState, r.atStart(q.start, func(other *quantity) bool { return other.formula == nil })
		return
	case fixed:
		q.role = asParam
	default:
		q.role = asLet
	}
	typed := r.final(q.start)
	if !r.varies(typed) {
		return
	}
	r.assigned = append(r.assigned, Assignment{q.name, r.atStart(typed, func(*quantity) bool { return true }).String()})
	if q.source.tag() == "parameter" && typed.Size() < 20 {
		q.meaning = strings.TrimPrefix(q.meaning+"; "+typed.String()+" at the file's start values", "; ")
	}
}

// final writes out rateOf and the literals.
func (r *reader) final(t *draft.Term) *draft.Term {
	return r.withoutRates(t).Replace(func(part *draft.Term) *draft.Term {
		if q := r.byName[part.Name]; part.Kind == draft.KindName && q.role == asLiteral {
			return q.value
		}
		return nil
	})
}

// startOf returns the value of q at time 0 in terms of quantities that never change.
func (r *reader) startOf(q *quantity) *draft.Term {
	return r.once(r.starts, q, "the start value", func() *draft.Term {
		definition := q.start
		if q.formula != nil && q.amount == nil {
			definition = q.formula
		}
		return r.atStart(definition, func(*quantity) bool { return false })
	})
}

// atStart writes in time 0, and the start values of the varying quantities that are not kept.
func (r *reader) atStart(t *draft.Term, keep func(*quantity) bool) *draft.Term {
	return r.final(t).Replace(func(part *draft.Term) *draft.Term {
		if part == draft.Time {
			return draft.Zero
		}
		if q := r.byName[part.Name]; part.Kind == draft.KindName && r.varying[q] && !keep(q) {
			return r.startOf(q)
		}
		return nil
	})
}

// once computes a formula for q and keeps it. A nil entry marks work in hand, and so a circle.
func (r *reader) once(known map[*quantity]*draft.Term, q *quantity, what string, compute func() *draft.Term) *draft.Term {
	t, seen := known[q]
	switch {
	case r.err != nil:
		return draft.Zero
	case seen && t == nil:
		return r.fail(q.source, "%s of %s depends on itself", what, q.name)
	case !seen:
		known[q] = nil
		t = compute()
		known[q] = t
	}
	if !r.spend(q.source, t) {
		return draft.Zero
	}
	return t
}

func (r *reader) withoutRates(t *draft.Term) *draft.Term {
	return t.Replace(func(part *draft.Term) *draft.Term {
		if part.Kind != draft.KindCall || part.Name != rateOf {
			return nil
		}
		if part.Args[0].Kind != draft.KindName {
			return r.fail(r.model, "a function passes rateOf a formula, where it takes an id")
		}
		return r.rateOf(r.byName[part.Args[0].Name])
	})
}

// rateOf returns the time derivative of q.
func (r *reader) rateOf(q *quantity) *draft.Term {
	return r.once(r.rates, q, "the rate", func() *draft.Term {
		switch {
		case q.rate != nil:
			return r.withoutRates(q.rate)
		case q.amount != nil: // (n/V)' = (n' - (n/V) V')/V
			dilution := draft.Mul(q.term(), r.rateOf(q.size))
			return draft.Div(draft.Sub(r.rateOf(q.amount), dilution), q.size.term())
		case q.formula != nil && r.varying[q]:
			return r.fail(q.source, "rateOf(%s) is not supported, since a formula defines %[1]s", q.name)
		case len(q.changes) == 0:
			return draft.Zero
		}
		sum := draft.Zero
		for _, c := range q.changes {
			sum = draft.Add(sum, draft.Mul(r.withoutRates(c.count), c.reaction.term()))
		}
		if sum = draft.Mul(q.factor, sum); q.size != nil {
			return draft.Div(sum, q.size.term())
		}
		return sum
	})
}

// checkCircles refuses a let that needs its own value.
func (r *reader) checkCircles() {
	checked := map[*quantity]*draft.Term{}
	var visit func(q *quantity)
	visit = func(q *quantity) {
		if q.role != asLet {
			return
		}
		r.once(checked, q, "the value", func() *draft.Term {
			for _, name := range q.value.Names() {
				visit(r.byName[name])
			}
			return draft.Zero
		})
	}
	for _, q := range r.quantities {
		visit(q)
	}
}

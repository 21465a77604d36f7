package sbml

import (
	"slices"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// The model language runs the events of one instant in file order, each on the results of those
// before it. SBML's other readings are built on that: a value from the time of the trigger is saved
// by an earlier `when`, and an event that is not persistent tests its trigger again.
type event struct {
	source  *element
	trigger *draft.Term
	jumps   []draft.Assignment

	atStart, persistent, earlyValues bool
}

func (r *reader) readEvents() {
	events := r.model.list("listOfEvents")
	for i, e := range events {
		trigger := r.math(e.child("trigger"), nil)
		if trigger == nil {
			continue
		}
		if delay := r.math(e.child("delay"), nil); delay != nil && !delay.Is(0) {
			r.fail(e.child("delay"), "events with a delay are not supported")
		}
		// Our own exports count priorities down, which only states the order of the file.
		priority := r.math(e.child("priority"), nil)
		if priority != nil && len(events) > 1 && (r.extras() == nil || !priority.Is(float64(len(events)-i))) {
			r.fail(e.child("priority"), "event priorities are not supported")
		}
		if jumps := r.readJumps(e); len(jumps) > 0 {
			r.events = append(r.events, &event{
				source: e, trigger: draft.Truth(trigger), jumps: jumps,
				atStart:     !r.flag(e.child("trigger"), "initialValue", true),
				persistent:  r.flag(e.child("trigger"), "persistent", true),
				earlyValues: r.flag(e, "useValuesFromTriggerTime", true),
			})
		}
	}
}

func (r *reader) readJumps(e *element) []draft.Assignment {
	var jumps []draft.Assignment
	for _, assignment := range e.list("listOfEventAssignments") {
		q, value := r.lookup(assignment, assignment.attr("variable")), r.math(assignment, nil)
		switch {
		case value == nil:
		case q.formula != nil:
			r.fail(assignment, "an event cannot assign %s, which a formula defines", q.name)
		case slices.ContainsFunc(jumps, func(j draft.Assignment) bool { return j.Name == q.name }):
			r.fail(assignment, "the event assigns %s twice", q.name)
		default:
			q.jumps = true
			jumps = append(jumps, draft.Assignment{Name: q.name, Value: value})
		}
	}
	return jumps
}

func (r *reader) emitEvents(d *draft.Document) {
	for _, e := range r.events {
		e.trigger = r.final(e.trigger)
		for i, jump := range e.jumps {
			e.jumps[i].Value = r.final(jump.Value)
		}
	}
	d.Paragraph("Values as they are when an event is triggered, in case an earlier one fires at the same time.")
	for i, e := range r.events {
		if e.earlyValues {
			r.saveValues(d, e, r.events[:i])
		}
	}
	d.Paragraph("")
	for i, e := range r.events {
		jumps := r.physicalJumps(e)
		if !e.persistent && r.disturbed(e.trigger, e, r.events[:i]) {
			for j, jump := range jumps {
				jumps[j].Value = draft.Call("if", e.trigger, jump.Value, draft.Name(jump.Name))
			}
		}
		label := e.source.attr("name")
		if label == "" {
			label = e.source.attr("id")
		}
		d.When(e.source.place, r.condition(e), e.atStart, jumps, label)
	}
}

// condition is the trigger, guarded if it could turn true exactly at time 0 and must not fire then.
func (r *reader) condition(e *event) *draft.Term {
	timed := e.trigger.Holds(draft.Time)
	for name := range r.inputs(e.trigger) {
		timed = timed || (r.byName[name].role == asLet && r.byName[name].value.Holds(draft.Time))
	}
	later := e.trigger.Kind == ">" && e.trigger.Args[0] == draft.Time && !r.varies(e.trigger.Args[1])
	if e.atStart || !timed || later || e.fixedTime() > 0 {
		return e.trigger
	}
	return draft.AfterStart(e.trigger)
}

// saveValues moves each value that an earlier event could disturb into a parameter of its own.
func (r *reader) saveValues(d *draft.Document, e *event, earlier []*event) {
	var saves []draft.Assignment
	for i, jump := range e.jumps {
		if r.disturbed(jump.Value, e, earlier) {
			saved := r.add(r.unusedName(jump.Name+"_next"), e.source)
			d.Declare(e.source.place, "param", saved.name, draft.Zero, "the value that an event is about to give "+jump.Name)
			saves = append(saves, draft.Assignment{Name: saved.name, Value: jump.Value})
			e.jumps[i].Value = saved.term()
		}
	}
	if len(saves) > 0 {
		d.When(e.source.place, r.condition(e), e.atStart, saves, "")
	}
}

// disturbed reports whether an earlier event that may fire together with e changes t.
func (r *reader) disturbed(t *draft.Term, e *event, earlier []*event) bool {
	reads := r.inputs(t)
	for _, other := range earlier {
		if !r.spend(e.source, draft.Zero) || !mayCoincide(e, other) {
			continue
		}
		for _, jump := range other.jumps {
			if reads[jump.Name] || (len(reads) > 0 && r.byName[jump.Name].source.tag() == "compartment") {
				return true
			}
		}
	}
	return false
}

// inputs is the set of names that t reads, directly or through lets.
func (r *reader) inputs(t *draft.Term) map[string]bool {
	reads := map[string]bool{}
	for pending := t.Names(); len(pending) > 0; pending = pending[1:] {
		if q := r.byName[pending[0]]; !reads[q.name] {
			reads[q.name] = true
			if q.role == asLet && r.spend(q.source, q.value) {
				pending = append(pending, q.value.Names()...)
			}
		}
	}
	return reads
}

// mayCoincide is false only for two events set to different times after the start.
func mayCoincide(a, b *event) bool {
	first, second := a.fixedTime(), b.fixedTime()
	return first <= 0 || second <= 0 || first == second
}

// fixedTime returns T of a trigger t > T, t >= T or t == T, else 0.
func (e *event) fixedTime() float64 {
	if kind := e.trigger.Kind; (kind == ">" || kind == ">=" || kind == "==") && e.trigger.Args[0] == draft.Time {
		if time, plain := e.trigger.Args[1].Literal(); plain {
			return time
		}
	}
	return 0
}

// physicalJumps restates an event's assignments so that amounts are kept when it resizes a
// compartment. An assigned concentration refers to the size before the event.
func (r *reader) physicalJumps(e *event) []draft.Assignment {
	var jumps []draft.Assignment
	values := map[string]*draft.Term{}
	for _, jump := range e.jumps {
		if q := r.byName[jump.Name]; q.amount != nil {
			jump = draft.Assignment{Name: q.amount.name, Value: draft.Mul(jump.Value, q.size.term())}
		}
		values[jump.Name] = jump.Value
		jumps = append(jumps, jump)
	}
	for _, q := range r.quantities {
		if q.size == nil || q.rate == nil || !r.varying[q.size] {
			continue
		}
		before := q.size.term()
		after := r.after(before, values, map[*quantity]*draft.Term{})
		if after == before {
			continue
		}
		i := slices.IndexFunc(jumps, func(j draft.Assignment) bool { return j.Name == q.name })
		if i < 0 {
			i, jumps = len(jumps), append(jumps, draft.Assignment{Name: q.name, Value: q.term()})
		}
		jumps[i].Value = draft.Div(draft.Mul(jumps[i].Value, before), after)
	}
	return jumps
}

// after returns the value of t once the assignments are made, in terms of the values before. It is
// t itself where they leave it alone.
func (r *reader) after(t *draft.Term, values map[string]*draft.Term, known map[*quantity]*draft.Term) *draft.Term {
	return t.Replace(func(part *draft.Term) *draft.Term {
		if part.Kind != draft.KindName {
			return nil
		}
		if q := r.byName[part.Name]; q.role == asLet {
			changed := r.once(known, q, "the value", func() *draft.Term { return r.after(q.value, values, known) })
			if changed != q.value {
				return changed
			}
		}
		return values[part.Name]
	})
}

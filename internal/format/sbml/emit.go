package sbml

import (
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

func (r *reader) emit(d *draft.Document) {
	title := r.model.attr("name")
	if title == "" {
		title = r.model.attr("id")
	}
	if title != "" {
		d.Statement(r.model.place, "", "title "+draft.Quote(title))
	}
	r.emitDeclarations(d, asParam, "param")
	r.emitDeclarations(d, asState, "state")
	r.emitInfected(d)
	r.emitLets(d, "", func(q *quantity) bool { return q.role == asLet && q.source.tag() != "reaction" })
	r.emitEquations(d)
	r.emitEvents(d)
	r.emitHorizon(d)
	r.emitLets(d, "These ids are written out as numbers above.", func(q *quantity) bool { return q.role == asLiteral })
	r.emitLets(d, "The rate of each reaction, under its id. The flows above do not depend on these lines.",
		func(q *quantity) bool { return q.source.tag() == "reaction" })
}

func (r *reader) emitDeclarations(d *draft.Document, wanted role, keyword string) {
	d.Paragraph("")
	for _, q := range r.quantities {
		if q.role == wanted {
			d.Declare(q.source.place, keyword, q.name, q.value, q.meaning)
		}
	}
}

func (r *reader) emitLets(d *draft.Document, heading string, wanted func(*quantity) bool) {
	d.Paragraph(heading)
	for _, q := range r.quantities {
		if wanted(q) {
			d.Let(q.source.place, q.name, nil, q.value, q.meaning)
		}
	}
}

func (r *reader) emitEquations(d *draft.Document) {
	d.Paragraph("")
	served := map[string]bool{}
	for _, x := range r.reactions {
		r.emitReaction(d, x, served)
	}
	d.Paragraph("")
	for _, q := range r.quantities {
		switch {
		case q.role != asState || served[q.name]:
		case q.rate != nil:
			d.Statement(q.source.place, "", q.name+"' = ", r.final(q.rate))
		default:
			d.Statement(q.source.place, "", q.name+"' = 0")
		}
	}
}

// extras returns the annotation in which our own exports keep what SBML has no word for, or nil.
func (r *reader) extras() *element {
	if e := r.model.child("annotation").child("epidyn"); e != nil && e.name.Space == epidynAnnotate {
		return e
	}
	return nil
}

func (r *reader) emitInfected(d *draft.Document) {
	extras := r.extras()
	if extras == nil {
		return
	}
	var names []string
	for _, id := range strings.Fields(extras.attr("infected")) {
		names = append(names, r.annotatedState(extras, id))
	}
	if len(names) > 0 {
		d.Statement(extras.place, "", "infected "+strings.Join(names, ", "))
	}
	for _, e := range extras.parts() {
		if value := r.math(e, nil); e.tag() == "infections" && value != nil {
			d.Statement(e.place, "", "infections "+r.annotatedState(e, e.attr("state"))+" = ", r.final(value))
		}
	}
}

func (r *reader) annotatedState(at *element, id string) string {
	q := r.lookup(at, id)
	if q.role != asState {
		r.fail(at, "%s is listed as infected but is not a state", id)
	}
	return q.name
}

func (r *reader) emitHorizon(d *draft.Document) {
	extras := r.extras()
	if extras == nil || extras.attr("to") == "" {
		return
	}
	parts := []any{"simulate to ", r.numeric(extras, "to")}
	if every := r.numeric(extras, "every"); every != nil {
		parts = append(parts, " every ", every)
	}
	d.Paragraph("")
	d.Statement(extras.place, "", parts...)
}

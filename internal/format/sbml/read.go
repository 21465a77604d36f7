// Package sbml translates SBML levels 2 and 3 to the model language, and writes models as SBML.
//
// Reading has three stages: collect each id with its rules (read.go), decide whether it becomes a
// parameter, a state or a let (resolve.go), and write the statements (emit.go). An id keeps its SBML
// meaning: a species is a concentration unless it has only substance units.
package sbml

import (
	"regexp"

	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/syntax"
)

// quantity is anything that a formula can name: a compartment, species, parameter, stoichiometry or reaction.
type quantity struct {
	name    string // in the model language
	meaning string
	source  *element

	start   *draft.Term // the initial assignment, else the attribute; nil where there is neither
	formula *draft.Term // the assignment rule, or a reaction's rate
	rate    *draft.Term // the rate rule
	jumps   bool        // an event assigns it

	// Of a species:
	size     *quantity // its compartment, if the id means a concentration
	boundary bool      // reactions leave it alone
	factor   *draft.Term
	changes  []change
	amount   *quantity // holds the substance, where the compartment's size varies

	role  role
	value *draft.Term // of the statement that declares it
}

type reader struct {
	model      *element
	byID       map[string]*quantity
	byName     map[string]*quantity
	quantities []*quantity
	functions  map[string]*function
	reactions  []*reaction
	events     []*event

	varying       map[*quantity]bool
	starts, rates map[*quantity]*draft.Term
	work          int
	assigned      []Assignment

	notes []string
	err   error // the first; later steps go on with placeholders
}

// Translation is an SBML file in the model language.
type Translation struct {
	Source string
	// Notes tell what was assumed.
	Notes []string
	// Assigned lists what the language cannot say: constants that follow start values.
	Assigned []Assignment
}

// Assignment gives a constant the value that a formula has at time 0, as N = S + I does.
type Assignment struct{ Name, Formula string }

// Translate turns the decoded text of an SBML file into .epi text.
func Translate(file, text string) (Translation, error) {
	root, err := parseXML(file, text)
	if err != nil {
		return Translation{}, err
	}
	if err := checkDocument(root); err != nil {
		return Translation{}, err
	}
	r := &reader{
		model: root.child("model"), functions: map[string]*function{},
		byID: map[string]*quantity{}, byName: map[string]*quantity{},
		starts: map[*quantity]*draft.Term{}, rates: map[*quantity]*draft.Term{},
	}
	var document draft.Document
	stages := []func(){r.declare, r.readSpecies, r.readReactions, r.readRules, r.readEvents, r.resolve, func() { r.emit(&document) }}
	for _, stage := range stages {
		if stage(); r.err != nil {
			return Translation{}, r.err
		}
	}
	source, err := document.Text()
	return Translation{source, r.notes, r.assigned}, err
}

// fail records the first error and returns a placeholder.
func (r *reader) fail(e *element, format string, args ...any) *draft.Term {
	if r.err == nil {
		r.err = e.place.Errorf(format, args...)
	}
	return draft.Zero
}

func (r *reader) note(e *element, format string, args ...any) {
	r.notes = append(r.notes, e.place.Notef(format, args...))
}

// spend counts the copying of t, so that functions or rules built on each other cannot take for ever.
func (r *reader) spend(e *element, t *draft.Term) bool {
	if r.work += t.Size(); r.work > draft.MaxBytes {
		r.fail(e, "written out, the model is larger than the limit of %d MB", draft.MaxBytes>>20)
	}
	return r.err == nil
}

func (r *reader) flag(e *element, name string, absent bool) bool {
	switch text := e.attr(name); text {
	case "":
	case "true", "1":
		return true
	case "false", "0":
		return false
	default:
		r.fail(e, "%s is %q, which is neither true nor false", name, text)
	}
	return absent
}

// numeric returns the value of an attribute, or nil.
func (r *reader) numeric(e *element, name string) *draft.Term {
	if text := e.attr(name); text != "" {
		return r.decimal(e, text)
	}
	return nil
}

func (r *reader) lookup(at *element, id string) *quantity {
	q := r.byID[id]
	if q == nil {
		r.fail(at, "the id %q is not defined", id)
		return &quantity{source: at}
	}
	return q
}

// declare records every id before any formula is read, since formulas may look ahead.
func (r *reader) declare() {
	for _, e := range r.model.list("listOfFunctionDefinitions") {
		r.functions[e.attr("id")] = &function{source: e}
	}
	for _, e := range r.model.list("listOfCompartments") {
		r.declareID(e).start = r.numeric(e, "size")
	}
	for _, e := range r.model.list("listOfParameters") {
		r.declareID(e).start = r.numeric(e, "value")
	}
	for _, e := range r.model.list("listOfSpecies") {
		r.declareID(e)
	}
	for _, e := range r.model.list("listOfReactions") {
		r.declareID(e)
		for _, reference := range append(e.list("listOfReactants"), e.list("listOfProducts")...) {
			if reference.attr("id") != "" {
				r.declareID(reference)
			}
		}
	}
	if len(r.quantities) == 0 {
		r.fail(r.model, "the model is empty: it has no compartment, species or parameter")
	}
	for _, q := range r.quantities {
		if id := q.name; syntax.Reserved(id) {
			q.name = r.unusedName(id)
			r.byName[q.name] = q
			r.note(q.source, "%q is a word of the model language, so it is named %s", id, q.name)
		}
	}
}

var validID = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (r *reader) id(e *element) string {
	id := e.attr("id")
	if !validID.MatchString(id) {
		r.fail(e, "<%s> has the id %q; an id is made of letters, digits and _", e.tag(), id)
	}
	return id
}

func (r *reader) declareID(e *element) *quantity {
	id := r.id(e)
	if first := r.byID[id]; first != nil {
		r.fail(e, "the id %q is already defined on line %d", id, first.source.place.Line)
	}
	q := r.add(id, e)
	if name := e.attr("name"); name != id {
		q.meaning = name
	}
	r.byID[id] = q
	return q
}

func (r *reader) add(name string, source *element) *quantity {
	q := &quantity{name: name, source: source}
	r.byName[name] = q
	r.quantities = append(r.quantities, q)
	return q
}

func (r *reader) unusedName(name string) string {
	return draft.Unused(name, func(name string) bool { return r.byName[name] != nil })
}

func (q *quantity) term() *draft.Term { return draft.Name(q.name) }

func (r *reader) readSpecies() {
	for _, e := range r.model.list("listOfSpecies") {
		q := r.byID[e.attr("id")]
		compartment := r.lookup(e, e.attr("compartment"))
		if compartment.source.tag() != "compartment" {
			r.fail(e, "%q is not a compartment", e.attr("compartment"))
		}
		dimensions := r.numeric(compartment.source, "spatialDimensions")
		sizeless := dimensions != nil && dimensions.Is(0)
		if !sizeless && !r.flag(e, "hasOnlySubstanceUnits", false) {
			q.size = compartment
		}
		q.boundary = r.flag(e, "boundaryCondition", false) || r.flag(e, "constant", false)
		q.start = r.speciesStart(q, compartment)
		q.factor = draft.One
		for _, holder := range []*element{r.model, e} {
			if id := holder.attr("conversionFactor"); id != "" {
				q.factor = r.lookup(holder, id).term()
			}
		}
	}
}

// speciesStart converts the initial amount or concentration to what the id means.
func (r *reader) speciesStart(q, compartment *quantity) *draft.Term {
	amount, concentration := r.numeric(q.source, "initialAmount"), r.numeric(q.source, "initialConcentration")
	switch {
	case amount != nil && concentration != nil:
		return r.fail(q.source, "%s has both an initial amount and an initial concentration", q.name)
	case amount != nil && q.size != nil && !amount.Is(0):
		return draft.Div(amount, compartment.term())
	case amount != nil:
		return amount
	case concentration != nil && q.size == nil:
		return draft.Mul(concentration, compartment.term())
	}
	return concentration
}

func (r *reader) readRules() {
	assigned := map[*quantity]bool{}
	for _, e := range r.model.list("listOfInitialAssignments") {
		if q, value := r.lookup(e, e.attr("symbol")), r.math(e, nil); value != nil {
			if assigned[q] {
				r.fail(e, "%s has two initial assignments", q.name)
			}
			q.start, assigned[q] = value, true
		}
	}
	for _, e := range r.model.list("listOfRules") {
		if e.formula() != nil {
			r.readRule(e)
		}
	}
	for _, e := range r.model.list("listOfConstraints") {
		if e.formula() != nil {
			r.note(e, "this constraint is not checked; it has no effect on the orbit")
		}
	}
}

func (r *reader) readRule(e *element) {
	if e.tag() == "algebraicRule" {
		r.fail(e, "algebraic rules are not supported")
		return
	}
	switch q := r.lookup(e, e.attr("variable")); {
	case q.formula != nil || q.rate != nil:
		r.fail(e, "%s already has a rule or formula", q.name)
	case len(q.changes) > 0:
		r.fail(e, "%s has a rule and is also changed by reactions", q.name)
	case e.tag() == "rateRule":
		q.rate = r.math(e, nil)
	default:
		q.formula = r.math(e, nil)
	}
}

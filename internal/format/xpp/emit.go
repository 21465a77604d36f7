package xpp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

func (r *reader) emit(doc *draft.Document) {
	if r.title != "" {
		doc.Statement(r.place(0), "", "title "+draft.Quote(r.title))
	}
	doc.Paragraph("")
	for _, d := range r.ofKinds(parameter) {
		doc.Declare(r.placeOf(d), "param", d.name, d.value, d.comment)
	}
	doc.Paragraph("")
	starts := r.startValues()
	for _, d := range r.ofKinds(variable) {
		doc.Declare(r.placeOf(d), "state", d.name, starts[d], d.comment)
	}
	r.emitInfected(doc)
	r.emitLets(doc, "", number, derived, fixed, function)
	doc.Paragraph("")
	left := "' = "
	if r.discrete() {
		left = "[n+1] = "
	}
	for _, d := range r.ofKinds(variable) {
		doc.Statement(r.placeOf(d), "", d.name+left, d.value)
	}
	doc.Paragraph("")
	for _, global := range r.globals {
		r.emitGlobal(doc, global)
	}
	r.emitLets(doc, "Outputs, for --of.", auxiliary)
	r.emitHorizon(doc)
}

func (r *reader) placeOf(d *definition) draft.Place { return r.place(d.at.offset()) }

func (r *reader) emitLets(doc *draft.Document, heading string, kinds ...kind) {
	doc.Paragraph(heading)
	for _, d := range r.ofKinds(kinds...) {
		if slices.Contains(d.args, "n") && d.value.Holds(draft.Step) {
			doc.Hide("n")
		}
		doc.Let(r.placeOf(d), d.name, d.args, d.value, d.comment)
	}
}

// startValues lets a later statement override an earlier one. A variable with none starts at 0.
func (r *reader) startValues() map[*definition]*draft.Term {
	starts := map[*definition]*draft.Term{}
	for _, d := range r.ofKinds(variable) {
		starts[d] = draft.Zero
	}
	for _, s := range r.starts {
		d := r.byKey[strings.ToLower(strings.TrimSuffix(s.name.text, "(0)"))]
		if d == nil || d.kind != variable {
			r.fail(s.name, "%s has a start value but no equation", s.name.text)
			break
		}
		starts[d] = r.value(s.value)
		if r.reaches(starts[d], isVariable, derived, fixed, function) {
			r.fail(s.value, "the start value of %s must not depend on variables", d.name)
		}
	}
	return starts
}

// Our own exports keep in comments what XPPAUT has no word for.
var (
	infectedComment   = regexp.MustCompile(`(?m)^# epidyn: infected (.*)$`)
	infectionsComment = regexp.MustCompile(`(?m)^# epidyn: infections (\w+)=(.*)$`)
)

func (r *reader) emitInfected(doc *draft.Document) {
	var names []string
	for _, m := range infectedComment.FindAllStringSubmatchIndex(r.text, -1) {
		for _, s := range r.settings(r.span(m[2], m[3])) {
			names = append(names, r.variableNamed(s.name))
		}
	}
	if len(names) == 0 {
		return
	}
	doc.Statement(r.place(0), "", "infected "+strings.Join(names, ", "))
	for _, m := range infectionsComment.FindAllStringSubmatchIndex(r.text, -1) {
		name := r.variableNamed(r.span(m[2], m[3]))
		doc.Statement(r.place(m[0]), "", "infections "+name+" = ", r.formula(r.span(m[4], m[5]), nil))
	}
}

func (r *reader) variableNamed(at span) string {
	d := r.byKey[strings.ToLower(at.text)]
	if d == nil || d.kind != variable {
		r.fail(at, "%s is listed as infected but has no equation", at.text)
		return ""
	}
	return d.name
}

var (
	globalPattern = regexp.MustCompile(`^([-+]?[01]) +(.*?) *\{([^{}]*)\}$`)
	crossings     = map[string]string{"1": ">=", "-1": "<=", "0": "=="}
)

// emitGlobal reads SIGN CONDITION {x=formula;...}.
func (r *reader) emitGlobal(doc *draft.Document, global span) {
	m := globalPattern.FindStringSubmatchIndex(global.text)
	if m == nil || global.text[m[2]:m[3]] == "-0" {
		r.fail(global, "expected global SIGN CONDITION {x=formula;...}, with a sign of 1, -1 or 0")
		return
	}
	if r.discrete() {
		r.fail(global, "global is not supported in a map, where XPPAUT interpolates between steps")
	}
	text := global.slice(m[4], m[5])
	if strings.HasPrefix(text.text, "{") && strings.HasSuffix(text.text, "}") {
		text = text.slice(1, len(text.text)-1)
	}
	relation := crossings[strings.TrimPrefix(global.text[m[2]:m[3]], "+")]
	condition := r.formula(text, nil)
	if relation == "==" && condition != r.clock {
		r.note(global, "with sign 0 XPPAUT acts only if a step lands exactly on the condition's zero, and epidyn at every zero")
	}
	if condition.IsLogical() {
		r.fail(text, "the condition of a global must be a formula that crosses zero, such as x-1")
	}
	trigger := compareWithZero(relation, condition)
	if relation != "==" && condition.Holds(draft.Time) && r.atStart(condition) == 0 {
		trigger = draft.AfterStart(trigger)
	}
	if jumps := r.jumps(global.slice(m[6], m[7])); len(jumps) > 0 {
		doc.When(r.place(global.offset()), trigger, relation == "==", jumps, "")
	}
}

// atStart evaluates a formula of time and parameters at the start. Any other is NaN.
func (r *reader) atStart(t *draft.Term) float64 {
	return t.Replace(func(part *draft.Term) *draft.Term {
		if d := r.byName[part.Name]; part.Kind == draft.KindName && d != nil && (d.kind == parameter || d.kind == number) {
			return d.value
		}
		if part == draft.Time {
			return draft.Zero
		}
		return nil
	}).Evaluate()
}

// jumps makes XPPAUT's assignments simultaneous. There, each sees the variables assigned before it,
// but the old parameters and fixed quantities.
func (r *reader) jumps(list span) []draft.Assignment {
	var jumps []draft.Assignment
	assigned := map[string]*draft.Term{}
	for list.text != "" && r.err == nil {
		var item span
		if item, list, _ = list.cut(";"); item.text == "" {
			continue
		}
		name, formula, _ := item.cut("=")
		d := r.byKey[strings.ToLower(name.text)]
		if d == nil || (d.kind != variable && d.kind != parameter) {
			r.fail(name, "a global that sets %s is not supported: it can set variables and parameters", name.text)
			break
		}
		value := r.formula(formula, nil)
		r.refuseHiddenUse(formula, value, assigned)
		if value = value.Substitute(assigned); d.kind == variable && r.spend(item, value.Size()) {
			assigned[d.name] = value
		}
		jumps = slices.DeleteFunc(jumps, func(j draft.Assignment) bool { return j.Name == d.name })
		jumps = append(jumps, draft.Assignment{Name: d.name, Value: value})
	}
	return jumps
}

func (r *reader) refuseHiddenUse(at span, value *draft.Term, assigned map[string]*draft.Term) {
	for _, f := range r.uses(value, nil) {
		if f.kind == function && r.reaches(draft.Call(f.name), func(d *definition) bool { return assigned[d.name] != nil }, function) {
			r.fail(at, "%s reads a variable that this global has just set, which is not supported: pass it as an argument", f.name)
		}
	}
}

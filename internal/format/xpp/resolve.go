package xpp

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/syntax"
)

var notName = regexp.MustCompile(`\W+`)

// settleNames gives each definition its name in the model language: as declared where it can be.
func (r *reader) settleNames() {
	r.byName = map[string]*definition{}
	var renamed []*definition
	for _, d := range r.definitions {
		if d.kind == auxiliary && strings.EqualFold(d.name, d.formula.text) && r.byKey[strings.ToLower(d.name)] != nil {
			continue // aux x=x only asks for a column
		}
		clash := d.kind == auxiliary && (r.byKey[strings.ToLower(d.name)] != nil || !plainName.MatchString(d.name))
		if clash || r.unusable(d.name, d.kind) {
			renamed = append(renamed, d)
		} else {
			r.byName[d.name] = d
		}
	}
	for _, d := range renamed {
		name := strings.Trim(notName.ReplaceAllString(d.name, "_"), "_")
		if !plainName.MatchString(name) {
			name = "aux_" + name
		}
		name = draft.Unused(name, func(name string) bool { return r.unusable(name, d.kind) })
		if name != d.name {
			d.comment = strings.TrimSpace(d.name + " in the file. " + d.comment)
		}
		d.name, r.byName[name] = name, d
	}
	r.definitions = slices.DeleteFunc(r.definitions, func(d *definition) bool { return r.byName[d.name] != d })
	r.memory[0] = r.ofKinds(parameter, number)
	r.memory[1] = append(r.ofKinds(variable), r.ofKinds(fixed)...)
}

// unusable also keeps a function of the file from hiding one that a translation needs, such as floor.
func (r *reader) unusable(name string, kind kind) bool {
	hides := kind == function && slices.ContainsFunc(slices.Collect(maps.Values(builtins)), func(b builtin) bool { return b.name == name })
	return hides || syntax.Reserved(name) || r.byName[name] != nil
}

func (r *reader) ofKinds(kinds ...kind) []*definition {
	return slices.DeleteFunc(slices.Clone(r.definitions), func(d *definition) bool { return !slices.Contains(kinds, d.kind) })
}

func (r *reader) readFormulas() {
	r.setClock()
	for _, d := range r.ofKinds(parameter, number) {
		if d.value = r.value(d.formula); len(d.value.Names()) > 0 {
			r.fail(d.formula, "the value of %s must be a number; for a formula write !%[1]s=%s", d.name, d.formula.text)
		}
	}
	for _, d := range r.ofKinds(derived, variable, fixed, function, auxiliary) {
		local := scope{}
		for i, arg := range d.args {
			d.args[i] = draft.Unused(arg, func(name string) bool {
				return syntax.Reserved(name) || (name != arg && (r.byName[name] != nil || slices.Contains(d.args, name)))
			})
			local["arg"+strconv.Itoa(i+1)] = draft.Name(d.args[i])
			local[strings.ToLower(arg)] = draft.Name(d.args[i])
		}
		d.value = r.formula(d.formula, local)
	}
	if r.err == nil {
		r.checkOrder()
	}
}

// value reads the value of a parameter or a start value, where nothing means 0.
func (r *reader) value(text span) *draft.Term {
	if text.text == "" {
		return draft.Zero
	}
	t := r.formula(text, scope{"t": draft.Number(r.option("t0", 0))})
	if _, plain := t.Literal(); !plain {
		r.note(text, "epidyn takes the value of %s, whereas XPPAUT reads only the number that a value starts with, or 0", text.text)
	}
	return t
}

// uses lists the definitions that a formula names or calls, but for a function's own arguments.
func (r *reader) uses(t *draft.Term, args []string) []*definition {
	var used []*definition
	t.Walk(func(part *draft.Term) {
		d := r.byName[part.Name]
		switch {
		case d == nil:
		case part.Kind == draft.KindCall && d.kind == function, part.Kind == draft.KindName && !slices.Contains(args, part.Name):
			used = append(used, d)
		}
	})
	return used
}

// checkOrder refuses circles, and notes a fixed quantity that is used above its definition.
func (r *reader) checkOrder() {
	done := map[*definition]bool{}
	var visit func(d *definition)
	visit = func(d *definition) {
		finished, seen := done[d]
		if seen && !finished {
			r.fail(d.at, "%s is defined in terms of itself", d.name)
		}
		if seen || d.kind == variable {
			return
		}
		done[d] = false
		for _, used := range r.uses(d.value, d.args) {
			if d.kind == fixed && used.kind == fixed && used.at.offset() > d.at.offset() && !strings.Contains(r.lineOf(d), "[") {
				r.note(d.at, "%s uses %s, which is defined below it: XPPAUT takes a stale value there, and epidyn the current one", d.name, used.name)
			}
			visit(used)
		}
		done[d] = true
	}
	for _, d := range r.definitions {
		visit(d)
	}
}

// lineOf is the rest of the line that holds a definition, as typed.
func (r *reader) lineOf(d *definition) string {
	line, _, _ := strings.Cut(r.text[d.at.offset():], "\n")
	return line
}

// reaches reports whether a formula uses a definition that passes the test, directly or through those of the given kinds.
func (r *reader) reaches(t *draft.Term, test func(*definition) bool, through ...kind) bool {
	seen := map[*definition]bool{}
	for pending := r.uses(t, nil); len(pending) > 0; pending = pending[1:] {
		d := pending[0]
		if test(d) {
			return true
		}
		if !seen[d] && slices.Contains(through, d.kind) && r.spend(d.at, d.value.Size()) {
			seen[d] = true
			pending = append(pending, r.uses(d.value, d.args)...)
		}
	}
	return false
}

func isVariable(d *definition) bool { return d.kind == variable }

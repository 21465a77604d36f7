package xpp

import (
	"regexp"
	"strings"
)

// keywords lists XPPAUT's commands. A word matches by its first three letters, or fewer if it is
// shorter, and the first match wins.
var keywords = []string{
	"parameter", "init", "number", "aux", "global", "bdry", "bndry", "boundary", "set", "only",
	"wiener", "markov", "table", "volterra", "special", "solve", "options", "export",
}

var refusedCommands = map[string]string{
	"wiener":   "random noise (wiener) is not supported",
	"markov":   "Markov variables (markov) are not supported",
	"table":    "lookup tables (table) are not supported",
	"volterra": "integral equations (volterra) are not supported",
	"special":  "network operators (special) are not supported",
	"solve":    "algebraic equations (solve) are not supported",
	"options":  "option files (options) are not supported: use @ lines",
	"export":   "calls to compiled libraries (export) are not supported",
}

func keywordOf(word string) string {
	for _, keyword := range keywords {
		if strings.HasPrefix(keyword, word[:min(len(word), 3)]) {
			return keyword
		}
	}
	return ""
}

func (r *reader) command(line span, word string, rest span) {
	switch keyword := keywordOf(word); keyword {
	case "parameter":
		r.defineList(parameter, rest)
	case "number":
		r.defineList(number, rest)
	case "init":
		r.starts = append(r.starts, r.settings(rest)...)
	case "aux":
		name, formula, found := rest.cut("=")
		if !found || name.text == "" {
			r.fail(rest, "expected aux NAME=formula")
		}
		r.define(auxiliary, name.text, name, formula)
	case "global":
		r.globals = append(r.globals, rest)
	case "bdry", "bndry", "boundary":
		r.note(line, "boundary conditions (bdry) are left out: epidyn solves from the start values, as xppaut -silent does")
	case "set":
		r.note(line, "named sets (set) are left out: give their values with --set")
	case "only": // chooses columns, as --of does
	case "":
		r.fail(line, "%q is not a command of XPPAUT that epidyn knows", word)
	default:
		r.fail(line, "%s", refusedCommands[keyword])
	}
}

func (r *reader) defineList(kind kind, list span) {
	for _, s := range r.settings(list) {
		if !plainName.MatchString(s.name.text) {
			r.fail(s.name, "expected NAME=VALUE, not %q", s.name.text)
		}
		r.define(kind, s.name.text, s.name, s.value)
	}
}

var settingPattern = regexp.MustCompile(`([^ ,;=]+)(?: *= *([^ ,;]*))?|=`)

// settings splits a=1, b=2 c: commas or spaces part the items, and a name may stand alone.
func (r *reader) settings(list span) []setting {
	var settings []setting
	for _, m := range settingPattern.FindAllStringSubmatchIndex(list.text, -1) {
		switch {
		case m[2] < 0:
			r.fail(list.from(m[0]), "expected a name before this =")
		case m[4] < 0:
			settings = append(settings, setting{list.slice(m[2], m[3]), list.slice(m[3], m[3])})
		case m[4] == m[5]:
			r.fail(list.from(m[4]), "expected a value for %s", list.text[m[2]:m[3]])
		default:
			settings = append(settings, setting{list.slice(m[2], m[3]), list.slice(m[4], m[5])})
		}
	}
	return settings
}

// Package xpp translates XPPAUT's .ode files to the model language, and writes models as such files.
//
// Where XPPAUT reads a formula in its own way, as it does a+b<c, the translation follows it and says so.
package xpp

import (
	"regexp"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

type kind int

const (
	parameter kind = iota
	number         // a constant
	derived        // !name=formula
	variable
	fixed // name=formula
	function
	auxiliary // for output only: formulas cannot name it
)

// definition is a name with its formula: a value, a right side or a body.
type definition struct {
	kind    kind
	name    string // as declared, until names are settled
	at      span
	args    []string
	formula span
	value   *draft.Term
	comment string
}

// setting is NAME=VALUE in a list.
type setting struct{ name, value span }

type reader struct {
	source
	title       string
	definitions []*definition
	byKey       map[string]*definition // by lower-case name
	byName      map[string]*definition // by name in the model language
	memory      [2][]*definition       // what shift counts through: constants, and variables then fixed quantities
	starts      []setting
	globals     []span
	options     map[string]setting
	stepped     bool   // some equation is written x(t+1)=
	comment     string // at the end of the line in hand
	clock       *draft.Term
	work        int

	notes []string
	noted map[string]bool
	err   error // the first; later steps go on with placeholders
}

// Translate turns the decoded text of an .ode file into .epi text. The notes tell where the result
// may differ from XPPAUT's or from what the file seems to say.
func Translate(file, text string) (epi string, notes []string, err error) {
	r := &reader{
		source: source{file: file, text: text},
		byKey:  map[string]*definition{}, options: map[string]setting{}, noted: map[string]bool{},
	}
	if len(text) > draft.MaxBytes {
		return "", nil, draft.Place{File: file, Line: 1, Column: 1}.Errorf("the file is larger than the limit of %d MB", draft.MaxBytes>>20)
	}
	var document draft.Document
	for _, stage := range []func(){r.readLines, r.settleNames, r.readFormulas, func() { r.emit(&document) }} {
		if stage(); r.err != nil {
			return "", nil, r.err
		}
	}
	epi, err = document.Text()
	return epi, r.notes, err
}

// fail records the first error and returns a placeholder.
func (r *reader) fail(at span, format string, args ...any) *draft.Term {
	if r.err == nil {
		r.err = r.place(at.offset()).Errorf(format, args...)
	}
	return draft.Zero
}

// note makes each kind of remark once.
func (r *reader) note(at span, format string, args ...any) {
	if !r.noted[format] {
		r.noted[format] = true
		r.notes = append(r.notes, r.place(at.offset()).Notef(format, args...))
	}
}

// spend counts what arrays and sums multiply, so that neither can take for ever.
func (r *reader) spend(at span, bytes int) bool {
	if r.work += bytes + 1; r.work > draft.MaxBytes {
		r.fail(at, "written out, the model is larger than the limit of %d MB", draft.MaxBytes>>20)
	}
	return r.err == nil
}

var endOfFile = regexp.MustCompile(`(?i)^(d|do|don|done|end) *(#.*)?$`)

func (r *reader) readLines() {
	lines := r.logicalLines()
	if end := slices.IndexFunc(lines, func(line span) bool { return endOfFile.MatchString(line.text) }); end >= 0 {
		lines = lines[:end]
	}
	for i := 0; i < len(lines) && r.err == nil; i++ {
		switch line := lines[i]; {
		case strings.HasPrefix(line.text, "#include"):
			r.fail(line, "#include is not supported: paste the file's text here")
		case blockStart.MatchString(line.text):
			block := lines[i+1:]
			length := slices.IndexFunc(block, func(l span) bool { return l.text[0] == '%' })
			if length < 0 {
				r.fail(line, "no line with %% closes this block")
				return
			}
			r.expand(line, slices.DeleteFunc(slices.Clone(block[:length]), isComment))
			i += length
		case !isComment(line):
			code, comment, _ := line.cut("#")
			r.comment = comment.text
			r.expand(code, []span{code})
		case r.title == "" && len(r.definitions) == 0:
			r.title = titleOf(line.text)
		}
	}
	if r.err == nil && !slices.ContainsFunc(r.definitions, func(d *definition) bool { return d.kind == variable }) {
		r.err = r.place(0).Errorf("the file has no differential equation or map")
	}
}

// titleOf takes an opening comment for the title, unless it only repeats the file's name.
func titleOf(comment string) string {
	title := strings.Trim(comment, `#"% =-*`)
	if strings.HasSuffix(strings.ToLower(title), ".ode") || strings.HasPrefix(title, "{") {
		return ""
	}
	return title
}

const namePattern = `([A-Za-z_]\w*)`

var (
	commandLine  = regexp.MustCompile(`^([A-Za-z]+) +[^ =('/]`)
	derivedName  = regexp.MustCompile(`^!` + namePattern + `$`)
	plainName    = regexp.MustCompile(`^` + namePattern + `$`)
	primedName   = regexp.MustCompile(`^` + namePattern + `'$`)
	quotientName = regexp.MustCompile(`^[dD]` + namePattern + `/[dD][tT]$`)
	calledName   = regexp.MustCompile(`^` + namePattern + `\((.*)\)$`)
	integral     = regexp.MustCompile(`(?i)\bint *(\[[^\]]*\])? *\{`)
)

func (r *reader) statement(line span) {
	if at := integral.FindStringIndex(line.text); at != nil {
		r.fail(line.from(at[0]), "integral (Volterra) equations are not supported")
	}
	if strings.HasPrefix(line.text, "@") {
		r.readOptions(line.from(1))
	} else if m := commandLine.FindStringSubmatch(line.text); m != nil {
		r.command(line, strings.ToLower(m[1]), line.from(len(m[1])).trim())
	} else if left, right, found := line.cut("="); found {
		r.equation(left, right)
	} else {
		r.fail(line, "expected a statement such as x'=formula or par a=1")
	}
}

func (r *reader) equation(left, right span) {
	head := strings.ReplaceAll(left.text, " ", "")
	if m := calledName.FindStringSubmatch(head); m != nil {
		r.called(left, m[1], m[2], right)
		return
	}
	forms := map[*regexp.Regexp]kind{derivedName: derived, plainName: fixed, primedName: variable, quotientName: variable}
	for form, kind := range forms {
		if m := form.FindStringSubmatch(head); m != nil {
			r.define(kind, m[1], left, right)
			return
		}
	}
	if head == "0" {
		r.fail(left, "algebraic equations (0=...) are not supported")
	}
	r.fail(left, "expected x', dx/dt, x(t+1), x(0), a name or a function before the =, not %q", left.text)
}

// called reads x(0)=, x(t+1)= and f(x,y)=.
func (r *reader) called(left span, name, inside string, right span) {
	switch strings.ToLower(inside) {
	case "0":
		before, _, _ := left.cut("(")
		r.starts = append(r.starts, setting{before, right})
	case "t+1":
		r.stepped = true
		r.define(variable, name, left, right)
	default:
		args := strings.Split(inside, ",")
		for i, arg := range args {
			if !plainName.MatchString(arg) || i >= maxArguments ||
				slices.ContainsFunc(args[:i], func(other string) bool { return strings.EqualFold(other, arg) }) {
				r.fail(left, "the arguments of %s must be up to %d different names, not %q", name, maxArguments, inside)
				return
			}
		}
		r.define(function, name, left, right).args = args
	}
}

const maxArguments = 20

func (r *reader) define(kind kind, name string, at, formula span) *definition {
	d := &definition{kind: kind, name: name, at: at, formula: formula, comment: r.comment}
	r.definitions = append(r.definitions, d)
	key := strings.ToLower(name)
	if kind == auxiliary {
		key = "aux " + key // may repeat the name of anything but another aux
	}
	switch first := r.byKey[key]; {
	case first != nil:
		r.fail(at, "%s is already defined on line %d (XPPAUT ignores the case of names)", name, r.place(first.at.offset()).Line)
	case key == "t":
		r.fail(at, "%s is time and cannot be defined", name)
	default:
		r.byKey[key] = d
	}
	return d
}

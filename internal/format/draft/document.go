package draft

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Place is a position in the foreign file, counted from 1.
type Place struct {
	File         string
	Line, Column int
}

// Errorf returns an input error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return fault.Input("%s", p.Notef(format, args...))
}

// Notef returns a remark that starts with the place.
func (p Place) Notef(format string, args ...any) string {
	return fmt.Sprintf("%s:%d:%d: ", p.File, p.Line, p.Column) + fmt.Sprintf(format, args...)
}

// Unused returns name, or name with a suffix, whichever is first not taken.
func Unused(name string, taken func(string) bool) string {
	candidate := name
	for i := 1; taken(candidate); i++ {
		candidate = name + "_"
		if i > 1 {
			candidate += strconv.Itoa(i)
		}
	}
	return candidate
}

// Document collects statements in paragraphs. The zero value is empty.
type Document struct {
	lines    []line
	declared map[string]bool
	states   []Place
}

type line struct {
	place  Place
	parts  []any // strings and terms
	remark string
}

// Paragraph starts a new paragraph, under a comment unless that is empty. It leaves no trace if no
// statement follows.
func (d *Document) Paragraph(comment string) {
	if n := len(d.lines); n > 0 && d.lines[n-1].parts == nil {
		d.lines = d.lines[:n-1]
	}
	d.lines = append(d.lines, line{remark: comment})
}

// Statement adds a line made of strings and terms, with a comment at its end unless that is empty.
func (d *Document) Statement(place Place, comment string, parts ...any) {
	if comment != "" {
		comment = "# " + OneLine(comment)
	}
	d.lines = append(d.lines, line{place, parts, comment})
}

// Declare adds a param or state statement.
func (d *Document) Declare(place Place, keyword, name string, value *Term, meaning string) {
	d.Hide(name)
	if keyword == "state" {
		d.states = append(d.states, place)
	}
	if meaning != "" {
		meaning = Quote(meaning)
	}
	d.lines = append(d.lines, line{place, []any{keyword + " " + name + " = ", value}, meaning})
}

// Let adds a named expression, or a function if there are arguments.
func (d *Document) Let(place Place, name string, args []string, value *Term, comment string) {
	d.Hide(name)
	if len(args) > 0 {
		name += "(" + strings.Join(args, ", ") + ")"
	}
	d.Statement(place, comment, "let "+name+" = ", value)
}

// Hide records that the model declares name, so that a built-in of that name needs another spelling.
func (d *Document) Hide(name string) {
	if d.declared == nil {
		d.declared = map[string]bool{}
	}
	d.declared[name] = true
}

// Assignment is one jump of an event.
type Assignment struct {
	Name  string
	Value *Term
}

// AfterStart keeps a condition on time from firing at the start, as t >= 0 otherwise does.
func AfterStart(condition *Term) *Term { return Binary("or", condition, Binary("<", Time, Zero)) }

// When adds an event.
func (d *Document) When(place Place, condition *Term, atStart bool, jumps []Assignment, comment string) {
	parts := []any{"when ", condition}
	if atStart {
		parts = append(parts, " from start")
	}
	separator := ": "
	for _, jump := range jumps {
		parts = append(parts, separator+jump.Name+" = ", jump.Value)
		separator = ", "
	}
	d.Statement(place, comment, parts...)
}

// Text returns the .epi text, or an error at the statement that passes a limit.
func (d *Document) Text() (string, error) {
	if len(d.states) > MaxStates {
		return "", d.states[MaxStates].Errorf("the model has %d states; the limit is %d", len(d.states), MaxStates)
	}
	var out strings.Builder
	texts := make([]string, len(d.lines))
	total := 0
	for i, l := range d.lines {
		text, err := d.render(l)
		if err != nil {
			return "", err
		}
		if total += len(text) + 1; l.remark != "" {
			total += max(maxAligned-len(text), 0) + len(l.remark) + 3
		}
		if total > MaxBytes {
			return "", l.place.Errorf("written out, the model is larger than the limit of %d MB", MaxBytes>>20)
		}
		texts[i] = text
	}
	for start, end := 0, 0; start < len(texts); start = end {
		for end = start + 1; end < len(texts) && d.lines[end].parts != nil; {
			end++
		}
		writeParagraph(&out, d.lines[start:end], texts[start:end])
	}
	return out.String(), d.check(out.String(), texts)
}

// check moves the first mistake that the model language finds, such as a value of 1/0, to its place in the foreign file.
func (d *Document) check(source string, texts []string) error {
	_, err := model.Parse("", source)
	mistakes, ok := errors.AsType[syntax.Errors](err)
	if !ok {
		return err
	}
	line := strings.Split(source, "\n")[mistakes[0].Line()-1]
	i := slices.IndexFunc(texts, func(text string) bool { return text != "" && strings.HasPrefix(line, text) })
	return d.lines[max(i, 0)].place.Errorf("%s, in what translates to: %.100s", mistakes[0].Message, line)
}

func (d *Document) render(l line) (string, error) {
	p := printer{declared: d.declared}
	for _, part := range l.parts {
		switch part := part.(type) {
		case string:
			p.WriteString(part)
		case *Term:
			if part.TooLarge() || p.Len() > MaxBytes {
				return "", l.place.Errorf("written out, this formula is too large or too deeply nested")
			}
			p.term(part, bindsOr)
		}
	}
	return p.String(), nil
}

// maxAligned is the longest statement whose remark lines up with its neighbours'.
const maxAligned = 60

func writeParagraph(out *strings.Builder, lines []line, texts []string) {
	if lines[len(lines)-1].parts == nil {
		return
	}
	if out.Len() > 0 {
		out.WriteByte('\n')
	}
	width := 0
	for i, text := range texts {
		if lines[i].remark != "" && len(text) <= maxAligned {
			width = max(width, len(text))
		}
	}
	for i, l := range lines {
		switch {
		case l.parts != nil && l.remark != "":
			fmt.Fprintf(out, "%-*s  %s\n", width, texts[i], l.remark)
		case l.parts != nil:
			out.WriteString(texts[i] + "\n")
		case l.remark != "":
			out.WriteString("# " + l.remark + "\n")
		}
	}
}

// OneLine turns each run of spaces and control characters into one space, so that a user's text
// cannot leave a comment or a string.
func OneLine(text string) string {
	blank := func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), blank), " ")
}

// Quote returns text as a string of the model language.
func Quote(text string) string { return syntax.Quote(OneLine(text)) }

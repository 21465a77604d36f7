package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/epidyn/epidyn/internal/fault"
)

// Source is a text and the name that errors give it.
type Source struct{ File, Text string }

// Span is the bytes Start to End of a source.
type Span struct {
	Source     *Source
	Start, End int
}

// Typed returns the span's text.
func (s Span) Typed() string { return s.Source.Text[s.Start:s.End] }

// Line returns the line on which the span starts, counted from 1.
func (s Span) Line() int { return 1 + strings.Count(s.Source.Text[:s.Start], "\n") }

// Through returns the span from the start of s to the end of last.
func (s Span) Through(last Span) Span { return Span{s.Source, s.Start, last.End} }

// Errorf returns an error that points at the span.
func (s Span) Errorf(format string, args ...any) *Error {
	return &Error{Span: s, Message: fmt.Sprintf(format, args...)}
}

// Error is a mistake at a place in a text. It matches fault.ErrInput.
type Error struct {
	Span
	Message, Hint string
}

// Hintf sets the hint and returns e.
func (e *Error) Hintf(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// around splits the first line of the span into what precedes, makes up and follows it.
func (s Span) around() (before, marked, after string) {
	text := s.Source.Text
	before = text[strings.LastIndexByte(text[:s.Start], '\n')+1 : s.Start]
	rest, _, _ := strings.Cut(text[s.Start:], "\n")
	width := min(len(rest), s.End-s.Start)
	return before, rest[:width], rest[width:]
}

// Columns returns the column, in characters from 1, at which the span starts, and its width on that line.
func (s Span) Columns() (column, width int) {
	before, marked, _ := s.around()
	return utf8.RuneCountInString(before) + 1, max(1, utf8.RuneCountInString(marked))
}

func (e *Error) Error() string {
	const shown = 60
	column, width := e.Columns()
	before, marked, after := e.around()
	left, right := []rune(before), []rune(marked+after)
	if len(left) > shown {
		left = append([]rune("..."), left[len(left)-shown:]...)
	}
	if len(right) > shown {
		right = append(right[:shown], []rune("...")...)
	}
	text := fmt.Sprintf("%s:%d:%d: %s\n    %s\n    %s%s", e.Source.File, e.Line(), column, printable(e.Message),
		printable(string(left)+string(right)), strings.Repeat(" ", len(left)), strings.Repeat("^", min(width, shown)))
	if e.Hint != "" {
		text += "\n    hint: " + printable(e.Hint)
	}
	return text
}

// printable keeps a file's control characters from reaching the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Is makes the error match fault.ErrInput.
func (*Error) Is(target error) bool { return target == fault.ErrInput }

// MaxErrors is how many mistakes are collected from one text.
const MaxErrors = 50

// Errors is all the mistakes of a text.
type Errors []*Error

// Add records a mistake, unless the list is full or holds one at the same place, and returns it.
func (list *Errors) Add(e *Error) *Error {
	if !list.Full() && !slices.ContainsFunc(*list, func(old *Error) bool { return old.Span == e.Span }) {
		*list = append(*list, e)
	}
	return e
}

// Full reports whether further mistakes are dropped.
func (list Errors) Full() bool { return len(list) >= MaxErrors }

// Err returns the list in the order of the text, or nil if it is empty.
func (list Errors) Err() error {
	if len(list) == 0 {
		return nil
	}
	slices.SortStableFunc(list, func(a, b *Error) int { return cmp.Compare(a.Start, b.Start) })
	return list
}

func (list Errors) Error() string {
	lines := make([]string, len(list))
	for i, e := range list {
		lines[i] = e.Error()
	}
	if list.Full() {
		lines = append(lines, fmt.Sprintf("stopped after %d errors", MaxErrors))
	}
	return strings.Join(lines, "\n")
}

// Is makes the list match fault.ErrInput.
func (Errors) Is(target error) bool { return target == fault.ErrInput }

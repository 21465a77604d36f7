package xpp

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// source is the file, with what is needed to turn an offset into a line and column.
type source struct {
	file, text string
	starts     []int // of each line
}

func (s *source) place(offset int) draft.Place {
	line, exact := slices.BinarySearch(s.starts, offset)
	if !exact {
		line--
	}
	before := s.text[s.starts[line]:offset]
	counted := min(len(before), maxLineLength) // past this, bytes will do for characters
	return draft.Place{File: s.file, Line: line + 1, Column: utf8.RuneCountInString(before[:counted]) + len(before) - counted + 1}
}

// span is text in which each byte remembers its offset in the file, through continued lines and arrays.
type span struct {
	text    string
	offsets []int32 // one more than there are bytes
}

func (s span) slice(from, to int) span { return span{s.text[from:to], s.offsets[from : to+1]} }
func (s span) from(i int) span         { return s.slice(i, len(s.text)) }
func (s span) offset() int             { return int(s.offsets[0]) }

func (s span) trim() span {
	s = s.from(len(s.text) - len(strings.TrimLeft(s.text, " ")))
	return s.slice(0, len(strings.TrimRight(s.text, " ")))
}

// cut splits s around the first separator and trims both sides.
func (s span) cut(separator string) (before, after span, found bool) {
	i := strings.Index(s.text, separator)
	if i < 0 {
		return s.trim(), s.from(len(s.text)), false
	}
	return s.slice(0, i).trim(), s.from(i + len(separator)).trim(), true
}

// spanBuilder joins pieces of spans.
type spanBuilder struct {
	text    []byte
	offsets []int32
}

func (b *spanBuilder) add(s span) {
	b.text = append(b.text, s.text...)
	b.offsets = append(b.offsets, s.offsets[:len(s.text)]...)
}

func (b *spanBuilder) insert(text string, offset int) {
	b.text = append(b.text, text...)
	for range len(text) {
		b.offsets = append(b.offsets, int32(offset))
	}
}

func (b *spanBuilder) span(end int) span { return span{string(b.text), append(b.offsets, int32(end))} }

// plain maps what editors and PDFs put in place of ASCII.
var plain = map[rune]string{'\t': " ", '\f': " ", '\x1a': " ", '\u00a0': " ", '−': "-", '’': "'", '′': "'"}

// logicalLines joins continued lines and drops empty ones.
func (s *source) logicalLines() []span {
	var lines []span
	var b spanBuilder
	s.starts = []int{0}
	endLine := func(end int) {
		line := b.span(end).trim()
		b = spanBuilder{}
		if strings.HasSuffix(line.text, `\`) && !isComment(line) {
			b.add(line.slice(0, len(line.text)-1))
		} else if line.text != "" {
			lines = append(lines, line)
		}
	}
	for offset, r := range s.text {
		if r == '\n' {
			s.starts = append(s.starts, offset+1)
			endLine(offset)
		} else if ascii, ok := plain[r]; ok {
			b.insert(ascii, offset)
		} else {
			b.insert(string(r), offset)
		}
	}
	endLine(len(s.text))
	return lines
}

var blockStart = regexp.MustCompile(`^% *\[ *-?\d+ *\.\.`)

// isComment also takes % for one, as many published files do, unless it opens a block.
func isComment(line span) bool {
	return strings.ContainsAny(line.text[:1], `#"%`) && !blockStart.MatchString(line.text)
}

var (
	indexRange = regexp.MustCompile(`\[ *(-?\d{1,9}) *\.\. *(-?\d{1,9}) *\]`)
	index      = regexp.MustCompile(`\[[^\[\]]*\]`)
)

// expand repeats the lines for each j in the range that head holds, or once if it holds none.
func (r *reader) expand(head span, lines []span) {
	first, last := 0, 0
	if m := indexRange.FindStringSubmatch(head.text); m != nil {
		first, _ = strconv.Atoi(m[1])
		last, _ = strconv.Atoi(m[2])
		if last < first || last-first > 10*draft.MaxStates {
			r.fail(head, "the range %s must run upward, over at most %d indices", m[0], 10*draft.MaxStates)
		}
	}
	for j := first; j <= last; j++ {
		for _, line := range lines {
			if !r.spend(head, len(line.text)) {
				return
			}
			r.statement(r.indexed(line, j))
		}
	}
}

// indexed replaces each [...] by its value, as text: x[j+1] becomes x5.
func (r *reader) indexed(line span, j int) span {
	var b spanBuilder
	done := 0
	for _, m := range index.FindAllStringIndex(line.text, -1) {
		if strings.HasSuffix(strings.ToLower(line.text[:m[0]][max(m[0]-3, 0):]), "int") {
			continue
		}
		value := j
		if !indexRange.MatchString(line.text[m[0]:m[1]]) {
			inside := line.slice(m[0]+1, m[1]-1)
			value = r.integer(inside, r.formula(inside, scope{"j": draft.Number(float64(j))}))
		}
		text := strconv.Itoa(value)
		if value < 0 {
			if m[0] > 0 && isNameByte(line.text[m[0]-1]) {
				r.fail(line.from(m[0]), "this index is %d, and a name cannot hold a negative index", value)
			}
			text = "(" + text + ")"
		}
		b.add(line.slice(done, m[0]))
		b.insert(text, line.from(m[0]).offset())
		done = m[1]
	}
	b.add(line.from(done))
	return b.span(line.from(len(line.text)).offset())
}

func isNameByte(c byte) bool {
	return c == '_' || ('0' <= c && c <= '9') || ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z')
}

// span returns a piece of the file.
func (s *source) span(from, to int) span {
	offsets := make([]int32, to-from+1)
	for i := range offsets {
		offsets[i] = int32(from + i)
	}
	return span{s.text[from:to], offsets}
}

package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/epidyn/epidyn/internal/expr"
)

type tokenKind int

const (
	tokenEnd tokenKind = iota // of a line or statement
	tokenName
	tokenNumber
	tokenString
	tokenOperator // also a reserved word
	tokenUnclosed // a string without its closing quote
	tokenStray
)

type token struct {
	Span
	kind tokenKind
	text string // canonical
}

func (t token) is(operator string) bool { return t.kind == tokenOperator && t.text == operator }

// lookalikes maps what PDFs and word processors put in place of ASCII.
var lookalikes = map[rune]string{
	'−': "-", '–': "-", '—': "-", '‐': "-", '‑': "-", '·': "*", '×': "*", '⋅': "*", '∗': "*", '∙': "*",
	'÷': "/", '∕': "/", '⁄': "/", '’': "'", '′': "'", '‘': "'", '´': "'", 'ʹ': "'", '→': "->", '⟶': "->",
	'≤': "<=", '⩽': "<=", '≥': ">=", '⩾': ">=", '≠': "!=", '≈': "~", '∼': "~", 'ˆ': "^", '∈': "in",
	'“': `"`, '”': `"`, '„': `"`, '∞': "inf",
}

var pairedOperators = map[string]string{
	"->": "->", "..": "..", "**": "^", "<=": "<=", ">=": ">=", "==": "==", "!=": "!=", "&&": "and", "||": "or",
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"

type scanner struct {
	source *Source
	at     int
	tokens []token
}

// peek returns the ASCII reading of the character at an offset, and its size in bytes.
func (s *scanner) peek(offset int) (string, int) {
	r, size := utf8.DecodeRuneInString(s.source.Text[offset:])
	if ascii, ok := lookalikes[r]; ok {
		return ascii, size
	}
	return s.source.Text[offset : offset+size], size
}

func (s *scanner) emit(kind tokenKind, text string, end int) {
	s.tokens = append(s.tokens, token{Span{s.source, s.at, end}, kind, text})
	s.at = end
}

// skip returns the offset after the run of characters from start that pass the test.
func (s *scanner) skip(start int, test func(rune) bool) int {
	return len(s.source.Text) - len(strings.TrimLeftFunc(s.source.Text[start:], test))
}

// line returns the tokens of the next line, without its end.
func (s *scanner) line() []token {
	s.tokens = nil
	for s.at < len(s.source.Text) {
		r, size := utf8.DecodeRuneInString(s.source.Text[s.at:])
		switch {
		case r == '\n':
			s.at++
			return s.tokens
		case r == '#' || len(s.tokens) > MaxStatement:
			s.at = s.skip(s.at, func(r rune) bool { return r != '\n' })
		case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
			s.at += size
		default:
			s.token(r)
		}
	}
	return s.tokens
}

func (s *scanner) token(r rune) {
	first, size := s.peek(s.at)
	second, secondSize := s.peek(s.at + size)
	paired, isPair := pairedOperators[first+second]
	switch {
	case isDigit(r) || (r == '.' && second != "" && isDigit(rune(second[0]))):
		s.number()
	case first == `"`:
		s.quoted(s.at+size, r != '"')
	case first == "inf":
		s.emit(tokenName, first, s.at+size)
	case strings.ContainsRune(superscripts, r):
		s.power()
	case isPair:
		s.emit(tokenOperator, paired, s.at+size+secondSize)
	case lookalikes[r] != "" || strings.ContainsRune("+-*/^()[]{},:=<>~'.@", r):
		s.emit(tokenOperator, first, s.at+size)
	case startsName(r):
		s.name()
	default:
		s.emit(tokenStray, first, s.at+size)
	}
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func startsName(r rune) bool {
	return (unicode.IsLetter(r) || r == '_' || r == '∆') && lookalikes[r] == ""
}

func (s *scanner) name() {
	end := s.skip(s.at, func(r rune) bool {
		return startsName(r) || isDigit(r) || ('₀' <= r && r <= '₉') || unicode.IsMark(r)
	})
	name := Canonical(s.source.Text[s.at:end])
	if Reserved(name) {
		s.emit(tokenOperator, name, end)
	} else {
		s.emit(tokenName, name, end)
	}
}

// Canonical spells a name in its one form: β₁ becomes beta1, and βₕ becomes beta_h.
func Canonical(name string) string {
	var b strings.Builder
	lowered := false
	for _, r := range norm.NFC.String(name) {
		subscriptLetter := ('ₐ' <= r && r <= 'ₜ') || ('ᵢ' <= r && r <= 'ᵥ')
		if subscriptLetter && !lowered {
			b.WriteByte('_')
		}
		lowered = subscriptLetter
		if r == '∆' {
			r = 'Δ'
		}
		for _, plain := range norm.NFKC.String(string(r)) {
			if greek, ok := expr.GreekName(plain); ok {
				b.WriteString(greek)
			} else {
				b.WriteRune(plain)
			}
		}
	}
	return b.String()
}

func (s *scanner) number() {
	text := s.source.Text
	end := s.skip(s.at, isDigit)
	if strings.HasPrefix(text[end:], ".") && !strings.HasPrefix(text[end:], "..") {
		end = s.skip(end+1, isDigit)
	}
	number := text[s.at:end]
	if e, _ := s.peek(end); e == "e" || e == "E" {
		sign, size := s.peek(end + 1)
		if sign != "-" && sign != "+" {
			sign, size = "", 0
		}
		from := end + 1 + size
		if to := s.skip(from, isDigit); to > from {
			number, end = number+"e"+sign+text[from:to], to
		}
	}
	s.emit(tokenNumber, number, end)
}

// power reads a superscript such as ⁻⁹ as ^-9.
func (s *scanner) power() {
	end := s.skip(s.at, func(r rune) bool { return strings.ContainsRune(superscripts, r) })
	digits, negative := strings.CutPrefix(norm.NFKC.String(s.source.Text[s.at:end]), "−")
	if digits == "" || strings.Contains(digits, "−") {
		s.emit(tokenStray, s.source.Text[s.at:end], end)
		return
	}
	s.emit(tokenOperator, "^", s.at)
	if negative {
		s.emit(tokenOperator, "-", s.at)
	}
	s.emit(tokenNumber, digits, end)
}

// quoted reads a string, in which \" and \\ stand for the quote and the backslash. A string that
// opens with a curly quote may close with one.
func (s *scanner) quoted(from int, curly bool) {
	var b strings.Builder
	line, _, _ := strings.Cut(s.source.Text[from:], "\n")
	escaped := false
	for i, r := range line {
		switch {
		case escaped:
			escaped = false
			b.WriteRune(r)
		case strings.HasPrefix(line[i:], `\"`) || strings.HasPrefix(line[i:], `\\`):
			escaped = true
		case r == '"' || (lookalikes[r] == `"` && (curly || !strings.Contains(line[i:], `"`))):
			s.emit(tokenString, printable(b.String()), from+i+utf8.RuneLen(r))
			return
		default:
			b.WriteRune(r)
		}
	}
	s.emit(tokenUnclosed, "", from+len(line))
}

// Quote writes text as a string of the language.
func Quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(printable(text)) + `"`
}

package xpp

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// scope holds the lower-case names that hide the file's: a function's arguments, j and i'.
type scope map[string]*draft.Term

// XPPAUT has three levels of operators, each read from the left. So a+b<c is a+(b<c), and a^b^c is (a^b)^c.
var levels = [][]string{
	{"+", "-", "|"},
	{"*", "/", "&"},
	{"^", "**", "<", "<=", ">", ">=", "==", "!="},
}

var tokenPattern = regexp.MustCompile(`^(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[iI]'|[A-Za-z_]\w*|\*\*|[<>=!]=|.)`)

type parser struct {
	*reader
	rest  span // starts at the token
	token string
	local scope
	depth int
	// bare is the last comparison read, for as long as no bracket has closed around it.
	bare *draft.Term
}

func (r *reader) formula(text span, local scope) *draft.Term {
	p := &parser{reader: r, rest: text, local: local}
	p.next()
	t := p.level(0)
	if p.token != "" {
		p.unexpected("an operator")
	}
	if t.TooLarge() {
		return r.fail(text, "written out, this formula is too large or too deeply nested")
	}
	return t
}

// next moves on one token. After an error there are none.
func (p *parser) next() {
	p.rest = p.rest.from(len(p.token)).trim()
	p.token = ""
	if p.err == nil {
		p.token = tokenPattern.FindString(p.rest.text)
	}
}

func (p *parser) unexpected(wanted string) *draft.Term {
	found := strconv.Quote(p.token)
	if p.token == "" {
		found = "the end of the formula"
	}
	p.token = ""
	return p.fail(p.rest, "expected %s, not %s", wanted, found)
}

func (p *parser) expect(token string) {
	if !strings.EqualFold(p.token, token) {
		p.unexpected(strconv.Quote(token))
	}
	p.next()
}

func (p *parser) level(level int) *draft.Term {
	left := p.operand(level)
	for count := 0; slices.Contains(levels[level], p.token); count++ {
		operator, at, leftBare := p.token, p.rest, left == p.bare
		p.next()
		right := p.operand(level)
		switch {
		case level == len(levels)-1 && count > 0:
			p.note(at, "XPPAUT reads powers and comparisons from the left, a^b^c as (a^b)^c and a<b^c as (a<b)^c, and so does epidyn here")
		case operator != "&" && operator != "|" && level < len(levels)-1 && (leftBare || right == p.bare):
			p.noteComparison(at)
		}
		if left = combine(operator, left, right); left.TooLarge() {
			return p.fail(at, "written out, this formula is too large or too deeply nested")
		}
		if level == len(levels)-1 && left.IsLogical() {
			p.bare = left
		}
	}
	return left
}

func (p *parser) noteComparison(at span) {
	p.note(at, "XPPAUT compares before it adds or multiplies, reading a+b<c as a+(b<c), and so does epidyn here; add brackets if that is not meant")
}

func combine(operator string, a, b *draft.Term) *draft.Term {
	switch operator {
	case "&":
		return draft.Binary("and", draft.Truth(a), draft.Truth(b))
	case "|":
		return draft.Binary("or", draft.Truth(a), draft.Truth(b))
	case "**":
		operator = "^"
	}
	return draft.Binary(operator, a, b)
}

// operand reads what stands beside an operator of that level. A sign or not takes all the powers
// and comparisons after it.
func (p *parser) operand(level int) *draft.Term {
	if p.depth++; p.depth > len(levels)*draft.MaxDepth {
		p.token = ""
		return p.fail(p.rest, "this formula is nested more than %d deep", draft.MaxDepth)
	}
	defer func() { p.depth-- }()
	prefix, at := strings.ToLower(p.token), p.rest
	if level == 0 || (prefix != "-" && prefix != "+" && prefix != "not") {
		if level == len(levels)-1 {
			return p.atom()
		}
		return p.level(level + 1)
	}
	p.next()
	t := p.operand(level)
	if t == p.bare {
		p.noteComparison(at)
	}
	switch prefix {
	case "-":
		return draft.Negate(t)
	case "not":
		return draft.Not(draft.Truth(t))
	}
	return t
}

func (p *parser) atom() *draft.Term {
	token, at := p.token, p.rest.slice(0, len(p.token))
	switch {
	case token == "(":
		return p.bracketed()
	case plainName.MatchString(token) || strings.EqualFold(token, "i'"):
		if p.next(); p.token == "(" {
			return p.call(at)
		}
		return p.name(at)
	case token == "" || token == "." || !strings.ContainsAny(token[:1], "0123456789."):
		return p.unexpected("a number, a name or (")
	}
	value, err := strconv.ParseFloat(token, 64)
	if err != nil {
		p.fail(at, "the number %s is too large", token)
	}
	p.next()
	return draft.Number(value)
}

func (p *parser) bracketed() *draft.Term {
	p.expect("(")
	t := p.level(0)
	p.expect(")")
	p.bare = nil
	return t
}

func (p *parser) arguments() []*draft.Term {
	p.expect("(")
	args := []*draft.Term{p.level(0)}
	for p.token == "," {
		p.next()
		args = append(args, p.level(0))
	}
	p.expect(")")
	p.bare = nil
	return args
}

func (p *parser) name(at span) *draft.Term {
	key := strings.ToLower(at.text)
	if t, ok := p.local[key]; ok {
		return t
	}
	switch d := p.byKey[key]; {
	case d != nil && d.kind == function:
		return p.fail(at, "%s is a function and needs its arguments", at.text)
	case d != nil:
		return draft.Name(d.name)
	case key == "t" && p.clock != nil:
		return p.clock
	case key == "pi":
		return draft.Pi
	}
	return p.undefined(at)
}

// integer evaluates an index or a bound, which XPPAUT cuts to its whole part.
func (r *reader) integer(at span, t *draft.Term) int {
	value := t.Evaluate()
	if !(math.Abs(value) < 1e9) {
		r.fail(at, "an index, a shift or a bound of a sum must be a plain number here, since it is written out once")
		return 0
	}
	return int(value)
}

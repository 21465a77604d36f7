package syntax

import (
	"fmt"
	"slices"
	"strings"
)

var keywords = []string{
	"title", "param", "state", "let", "infected", "infections", "when",
	"discretize", "discretise", "derivative", "scan", "simulate", "claim",
}

var usage = map[string]string{
	"title":      `title "text"`,
	"param":      `param NAME = VALUE [in LO..HI] ["meaning"]`,
	"state":      `state NAME = START [in LO..HI] ["meaning"]`,
	"let":        "let NAME = EXPR, or let f(x, y) = EXPR",
	"infected":   "infected E, I",
	"infections": "infections NAME = EXPR",
	"when":       "when CONDITION: NAME = EXPR",
	"discretize": "discretize euler(h = 0.5)",
	"discretise": "discretize euler(h = 0.5)",
	"derivative": "derivative caputo(alpha = 0.9)",
	"scan":       "scan NAME in LO..HI",
	"simulate":   "simulate to T [every DT]",
	"claim":      `claim "name" [at NAME = VALUE]: [if PREMISE then] STATEMENT`,
	"flow":       "FROM -> TO : RATE",
	"equation":   "X' = EXPR, dX/dt = EXPR or X[n+1] = EXPR",
}

// Parse reads a model or a claims file. It returns the sound statements and the mistakes of the rest.
func Parse(name, text string) (*File, Errors) {
	file := &File{Source: &Source{name, text}, Broken: map[string]bool{}}
	if err := checkSize(file.Source); err != nil {
		return file, Errors{err}
	}
	var mistakes Errors
	for tokens := range statements(file.Source) {
		form := formOf(tokens)
		before := *file
		err := run(tokens, tokens[len(tokens)-1].Span, func(p *parser) { p.statement(file, form) })
		if err == nil {
			continue
		}
		*file = before
		file.markBroken(tokens, form)
		if err.Hint == "" {
			err.Hint = "the form is " + usage[form]
		}
		if mistakes.Add(err); mistakes.Full() {
			break
		}
	}
	return file, mistakes
}

func checkSize(source *Source) *Error {
	if len(source.Text) <= MaxBytes {
		return nil
	}
	return Span{Source: &Source{File: source.File}}.Errorf("the text is past the size limit of %d MB", MaxBytes>>20)
}

// formOf names the kind of a statement. Keywords are not reserved, so the other forms come first.
func formOf(tokens []token) string {
	switch {
	case isFlow(tokens):
		return "flow"
	case isEquation(tokens):
		return "equation"
	case tokens[0].kind == tokenName && slices.Contains(keywords, strings.ToLower(tokens[0].text)):
		tokens[0].text = strings.ToLower(tokens[0].text)
		return tokens[0].text
	}
	return ""
}

func (f *File) markBroken(tokens []token, form string) {
	for i, t := range tokens {
		if t.kind == tokenName && (i < 3 || (i+1 < len(tokens) && tokens[i+1].is("="))) {
			f.Broken[t.text] = true
			if form == "equation" {
				f.Broken[strings.TrimPrefix(t.text, "d")] = true
			}
		}
	}
}

func (p *parser) statement(f *File, form string) {
	switch form {
	case "":
		p.unknownStatement()
	case "flow":
		f.Flows = append(f.Flows, p.flow())
		return
	case "equation":
		f.Equations = append(f.Equations, p.equation())
		return
	}
	keyword := p.next()
	once := func(already bool) {
		if already {
			panic(keyword.Errorf("a second %s statement", keyword.text).Hintf("keep one"))
		}
	}
	switch form {
	case "title":
		once(f.Title != "")
		f.Title = p.text()
	case "param":
		p.list(func() { f.Params = append(f.Params, p.declaration()) })
	case "state":
		p.list(func() { f.States = append(f.States, p.declaration()) })
	case "let":
		f.Lets = append(f.Lets, p.let())
	case "infected":
		p.list(func() { f.Infected = append(f.Infected, p.name()) })
	case "infections":
		f.Infections = append(f.Infections, p.assignment())
	case "when":
		f.Events = append(f.Events, p.event())
	case "discretize", "discretise":
		once(f.Discretize != nil)
		f.Discretize = p.method()
	case "derivative":
		once(f.Derivative != nil)
		f.Derivative = p.method()
	case "scan":
		name := p.name()
		p.expect("in")
		f.Scans = append(f.Scans, Scan{name, *p.interval()})
	case "simulate":
		once(f.Simulate != nil)
		f.Simulate = p.simulate()
	case "claim":
		f.Claims = append(f.Claims, p.claim(keyword))
	}
}

func (p *parser) unknownStatement() {
	first, second := p.tokens[0], p.tokens[1]
	if first.kind == tokenStray {
		p.unexpected("a statement")
	}
	err := first.Errorf("%q starts no statement", first.Typed())
	near := Nearest(first.text, keywords)
	switch {
	case second.is("="):
		err.Hintf("write param %[1]s = ..., state %[1]s = ... or let %[1]s = ...; an equation is %[1]s' = ...", first.text)
	case second.is("("):
		err.Hintf("write %[1]s[n+1] = ... for a map, state %[1]s = ... for a start value, or let %[1]s(x) = ... for a function", first.text)
	case strings.HasPrefix(first.text, "par"):
		err.Hint = "did you mean param?"
	case near != "":
		err.Hintf("did you mean %s?", near)
	default:
		err.Hint = "a line is an equation, a flow, a # comment, or starts with title, param, state, let, infected, " +
			"infections, when, discretize, derivative, scan, simulate or claim"
	}
	panic(err)
}

// list reads items between commas. A number after a comma is left, as the sign of a decimal comma.
func (p *parser) list(item func()) {
	for item(); p.peek().is(",") && p.tokens[p.at+1].kind != tokenNumber; item() {
		p.next()
	}
}

func (p *parser) text() string {
	if p.peek().kind != tokenString {
		p.unexpected("text in double quotes")
	}
	return p.next().text
}

func (p *parser) word(word string) bool {
	if t := p.peek(); t.kind != tokenName || t.text != word {
		return false
	}
	p.next()
	return true
}

func (p *parser) assignment() Assignment {
	name := p.name()
	p.expect("=")
	return Assignment{name, p.expression()}
}

func (p *parser) assignments() (all []Assignment) {
	p.list(func() { all = append(all, p.assignment()) })
	return all
}

func (p *parser) declaration() Declaration {
	assignment := p.assignment()
	d := Declaration{Name: assignment.Name, Value: assignment.Value}
	if p.accept("in") {
		d.Range = p.interval()
	}
	if p.peek().kind == tokenString {
		d.Meaning = p.text()
	}
	if d.Range == nil && p.accept("in") {
		d.Range = p.interval()
	}
	return d
}

func (p *parser) interval() *Range {
	lo := p.sum()
	p.expect("..")
	hi := p.sum()
	return &Range{lo.Through(hi.Span), lo, hi}
}

func (p *parser) let() Let {
	let := Let{Name: p.name()}
	if open := p.peek(); p.accept("(") {
		let.Function = true
		if !p.peek().is(")") {
			p.list(func() { let.Args = append(let.Args, p.name()) })
		}
		p.closeBracket(open)
	}
	p.expect("=")
	let.Value = p.expression()
	p.remark()
	return let
}

// remark passes over a meaning in quotes where the model has no use for one.
func (p *parser) remark() {
	if p.peek().kind == tokenString {
		p.next()
	}
}

func (p *parser) flow() Flow {
	start := p.peek()
	var flow Flow
	if !start.is("->") {
		flow.From = p.name()
	}
	p.expect("->")
	if !p.peek().is(":") || flow.From == nil {
		flow.To = p.name()
	}
	flow.Span = start.Through(p.previous().Span)
	p.expect(":")
	flow.Rate = p.expression()
	p.remark()
	return flow
}

func (p *parser) equation() Equation {
	first := p.peek()
	name, discrete := p.name(), false
	p.ofTime()
	switch {
	case p.accept("'"):
		if p.peek().is("'") {
			panic(p.peek().Errorf("a second derivative").Hintf("add a state for %s'", name.Text))
		}
		p.ofTime()
	case p.accept("/"):
		state, differential := strings.CutPrefix(name.Text, "d")
		if !differential || state == "" || !p.word("dt") {
			panic(first.Through(p.peek().Span).Errorf("expected a derivative such as dS/dt"))
		}
		name.Text = state
	default:
		if discrete = true; p.stepIndex(first) != Next {
			panic(first.Errorf("a map gives the next value").Hintf("write %s[n+1] = ...", name.Text))
		}
	}
	p.expect("=")
	return Equation{Assignment{name, p.expression()}, discrete}
}

// ofTime passes over the (t) of S(t).
func (p *parser) ofTime() {
	if p.accept("(") {
		if !p.word("t") {
			p.unexpected("t")
		}
		p.expect(")")
	}
}

func (p *parser) event() Event {
	event := Event{Condition: p.expression()}
	if p.word("from") {
		if event.AtStart = p.word("start"); !event.AtStart {
			p.unexpected(`"start"`)
		}
	}
	p.expect(":")
	event.Assignments = p.assignments()
	return event
}

// ParseMethod parses a scheme such as euler(h = 0.5) outside a file.
func ParseMethod(label, text string) (method *Method, err error) {
	err = runText(label, text, func(p *parser) { method = p.method() })
	return method, err
}

func (p *parser) method() *Method {
	method := &Method{Name: p.name()}
	if open := p.peek(); p.accept("(") {
		method.Settings = p.assignments()
		p.closeBracket(open)
	}
	return method
}

func (p *parser) simulate() *Simulate {
	if !p.word("to") {
		p.unexpected(`"to"`)
	}
	simulate := &Simulate{To: p.sum()}
	if p.word("every") {
		simulate.Every = p.sum()
	}
	return simulate
}

func (p *parser) claim(keyword token) Claim {
	var claim Claim
	if p.peek().is(":") || p.peek().is("at") {
		claim.Name = fmt.Sprintf("line %d", keyword.Line())
	} else {
		claim.Name = p.text()
	}
	if p.accept("at") {
		claim.At = p.assignments()
	}
	p.expect(":")
	start := p.peek()
	// Without a then, a leading if is the function.
	if slices.ContainsFunc(p.tokens, func(t token) bool { return t.is("then") }) {
		p.expect("if")
		claim.Premise = p.expression()
		p.expect("then")
	}
	claim.Conclusion = p.expression()
	claim.Span = start.Through(p.previous().Span)
	return claim
}

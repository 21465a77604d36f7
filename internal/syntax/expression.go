package syntax

import (
	"slices"
	"strconv"
	"strings"
)

// parser reads one statement. A mistake unwinds it by a panic with an *Error, which run recovers.
type parser struct {
	tokens []token // ends with a tokenEnd
	at     int
	depth  int
}

// run parses the tokens with read, which must use them all.
func run(tokens []token, end Span, read func(*parser)) (mistake *Error) {
	if len(tokens) > MaxStatement {
		return tokens[0].Errorf("this statement is past the limit of %d names, numbers and operators", MaxStatement).
			Hintf("name its parts with let")
	}
	defer func() {
		if r := recover(); r != nil {
			var ok bool
			if mistake, ok = r.(*Error); !ok {
				panic(r)
			}
		}
	}()
	p := &parser{tokens: append(tokens, token{Span: Span{end.Source, end.End, end.End}})}
	read(p)
	if p.peek().kind != tokenEnd {
		p.unexpected("the end of the line")
	}
	return nil
}

// runText parses a text that is no file, such as the value of a flag.
func runText(label, text string, read func(*parser)) error {
	source := &Source{label, text}
	if err := checkSize(source); err != nil {
		return Errors{err}
	}
	tokens := slices.Concat(slices.Collect(statements(source))...)
	if err := run(tokens, Span{source, 0, len(text)}, read); err != nil {
		return Errors{err}
	}
	return nil
}

// ParseExpr parses one expression. The label stands for the file's name in errors, which are Errors.
func ParseExpr(label, text string) (tree *Node, err error) {
	err = runText(label, text, func(p *parser) { tree = p.expression() })
	return tree, err
}

func (p *parser) peek() token { return p.tokens[p.at] }

func (p *parser) previous() token { return p.tokens[max(0, p.at-1)] }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != tokenEnd {
		p.at++
	}
	return t
}

func (p *parser) accept(operator string) bool {
	if !p.peek().is(operator) {
		return false
	}
	p.at++
	return true
}

func (p *parser) expect(operator string) {
	if !p.accept(operator) {
		p.unexpected(strconv.Quote(operator))
	}
}

func (p *parser) name() *Node {
	t := p.peek()
	if t.kind == tokenOperator && Reserved(t.text) {
		panic(t.Errorf("%q is a reserved word and cannot be a name", t.text).Hintf("choose another, such as %s_", t.text))
	}
	if t.kind != tokenName {
		p.unexpected("a name")
	}
	return &Node{Span: p.next().Span, Kind: Name, Text: t.text}
}

func (p *parser) unexpected(wanted string) {
	t := p.peek()
	switch {
	case t.kind == tokenEnd:
		panic(t.Errorf("expected %s, found the end of the line", wanted))
	case t.kind == tokenUnclosed:
		panic(t.Errorf("this text has no closing quote").Hintf(`end it with "`))
	case t.kind == tokenStray:
		panic(t.Errorf("unexpected character %q", t.text).Hintf("%s", strayHint(t.text)))
	case t.nesting() < 0 && p.balance() <= 0:
		panic(t.Errorf("unbalanced bracket: this %q closes nothing", t.text).Hintf("remove it, or add its opening bracket"))
	}
	err := t.Errorf("expected %s, found %q", wanted, t.Typed())
	switch {
	case t.is(",") && p.previous().kind == tokenNumber && p.tokens[p.at+1].kind == tokenNumber:
		err.Hint = "write numbers with a decimal point and no thousands separator: 0.5, 10000"
	case t.is("="):
		err.Hint = "to compare, write =="
	}
	panic(err)
}

func strayHint(character string) string {
	switch character {
	case "%":
		return "write 5% as 0.05, a remainder as mod(a, b), and a comment after #"
	case ";":
		return "write one statement a line, with nothing at its end"
	case `\`:
		return "write names without the backslash: beta or β"
	case "√":
		return "write sqrt(x)"
	}
	return "the operators are + - * / ^, and a comment starts with #"
}

// balance counts the brackets that are open before the current token.
func (p *parser) balance() int {
	open := 0
	for _, t := range p.tokens[:p.at] {
		open += t.nesting()
	}
	return open
}

func (p *parser) expression() *Node { return p.chain(p.conjunction, "or") }

func (p *parser) conjunction() *Node { return p.chain(p.negation, "and") }

func (p *parser) sum() *Node { return p.chain(p.product, "+", "-") }

func (p *parser) product() *Node { return p.chain(p.signed, "*", "/") }

func (p *parser) chain(operand func() *Node, operators ...string) *Node {
	start := p.peek()
	left := operand()
	for slices.ContainsFunc(operators, p.peek().is) {
		operator := p.next().text
		left = p.node(start, Binary, operator, left, operand())
	}
	return left
}

// node builds a node that spans from start to the last token read.
func (p *parser) node(start token, kind Kind, text string, args ...*Node) *Node {
	return &Node{Span: start.Through(p.previous().Span), Kind: kind, Text: text, Args: args}
}

func (p *parser) nested(read func() *Node) *Node {
	if p.depth++; p.depth > MaxNesting {
		panic(p.previous().Errorf("this expression is past the nesting limit of %d", MaxNesting).Hintf("name its parts with let"))
	}
	defer func() { p.depth-- }()
	return read()
}

func (p *parser) negation() *Node {
	if start := p.peek(); p.accept("not") {
		return p.node(start, Unary, "not", p.nested(p.negation))
	}
	return p.comparison()
}

func (p *parser) comparison() *Node {
	start := p.peek()
	args := []*Node{p.sum()}
	var operators []string
	for slices.ContainsFunc([]string{"<", "<=", ">", ">=", "==", "!=", "~"}, p.peek().is) {
		operators = append(operators, p.next().text)
		args = append(args, p.sum())
	}
	if operators == nil {
		return args[0]
	}
	n := p.node(start, Compare, "", args...)
	n.Ops = operators
	return n
}

// signed binds more loosely than a power, so -x^2 is -(x^2), and a^b^c is a^(b^c).
func (p *parser) signed() *Node {
	start := p.peek()
	switch {
	case p.accept("-"):
		return p.node(start, Unary, "-", p.nested(p.signed))
	case p.accept("+"):
		return p.nested(p.signed)
	}
	base := p.operand()
	if p.accept("^") {
		return p.node(start, Binary, "^", base, p.nested(p.signed))
	}
	return base
}

func (p *parser) operand() *Node {
	start := p.peek()
	n := p.primary()
	for p.accept(".") {
		member := p.name()
		n = p.node(start, Member, member.Text, n)
	}
	t := p.peek()
	adjacent := t.kind == tokenNumber || t.nesting() > 0 || (t.kind == tokenName && !p.atClause())
	if adjacent {
		left := p.previous().Typed()
		panic(t.Errorf("missing operator between %q and %q", left, t.Typed()).
			Hintf("write a product with *: %s*%s", left, t.Typed()))
	}
	return n
}

// atClause tells the words that may follow an expression from a factor that lacks its *.
func (p *parser) atClause() bool {
	statement, word := p.tokens[0].text, p.peek().text
	return (statement == "when" && word == "from") || (statement == "simulate" && word == "every")
}

func (p *parser) primary() *Node {
	t := p.peek()
	switch {
	case t.kind == tokenNumber:
		checkNumber(t)
		return p.node(p.next(), Number, t.text)
	case t.kind == tokenName || t.is("if"):
		return p.named(p.next())
	case p.accept("@"):
		name := p.name()
		if p.peek().is("(") {
			return p.node(t, Builtin, name.Text, p.arguments()...)
		}
		return p.node(t, Builtin, name.Text)
	case t.nesting() > 0:
		p.next()
		inner := p.nested(p.expression)
		p.closeBracket(t)
		return inner
	}
	p.unexpected("a number, a name or a bracket")
	return nil
}

func checkNumber(t token) {
	_, exponent, _ := strings.Cut(t.text, "e")
	if _, err := strconv.ParseFloat(t.text, 64); err != nil || len(t.text) > 400 || len(strings.TrimLeft(exponent, "+-0")) > 3 {
		panic(t.Errorf("this number is out of range").Hintf("numbers lie between 1e-308 and 1e308 in size, with at most 400 digits"))
	}
}

func (p *parser) closeBracket(open token) {
	if p.accept(closers[open.text]) {
		return
	}
	if t := p.peek(); t.kind == tokenEnd || t.kind == tokenString || t.nesting() < 0 || t.is(":") || t.is("then") {
		panic(open.Errorf("unbalanced bracket: this %q is never closed", open.text).Hintf("add the matching %q", closers[open.text]))
	}
	p.unexpected(strconv.Quote(closers[open.text]))
}

// named reads what follows a name: nothing, arguments, or a step index.
func (p *parser) named(name token) *Node {
	switch {
	case p.peek().is("("):
		return p.node(name, Call, name.text, p.arguments()...)
	case name.is("if"):
		panic(name.Errorf("expected a bracket after if").Hintf("write if(CONDITION, A, B)"))
	case p.peek().is("["):
		return p.node(name, p.stepIndex(name), name.text)
	}
	return p.node(name, Name, name.text)
}

func (p *parser) arguments() []*Node {
	open := p.next()
	var args []*Node
	for more := !p.peek().is(")"); more; more = p.accept(",") {
		args = append(args, p.nested(p.expression))
	}
	p.closeBracket(open)
	return args
}

// stepIndex reads [n] or [n+1]. Papers also count steps by t and k.
func (p *parser) stepIndex(name token) Kind {
	open := p.next()
	if slices.Contains([]string{"n", "t", "k"}, p.next().text) {
		if p.accept("]") {
			return Current
		}
		if p.accept("+") && p.next().text == "1" && p.accept("]") {
			return Next
		}
	}
	panic(open.Errorf("only [n] and [n+1] may follow a name").
		Hintf("for a product write %s*[...]; for a longer memory, add a state that holds the earlier value", name.text))
}

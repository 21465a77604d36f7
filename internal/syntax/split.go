package syntax

import (
	"iter"
	"slices"
)

// statements yields the tokens of each statement. A statement runs on inside brackets, after an
// operator, and before a line that opens with one; but never into a line that plainly starts a new
// statement, so that an unclosed bracket spoils one statement and not the rest of the file.
func statements(source *Source) iter.Seq[[]token] {
	return func(yield func([]token) bool) {
		s := scanner{source: source}
		var current []token
		depth := 0
		for s.at < len(source.Text) {
			line := s.line()
			if len(line) == 0 {
				continue
			}
			if len(current) > 0 && (len(current) > MaxStatement || !continues(current, depth, line)) {
				if !yield(current) {
					return
				}
				current, depth = nil, 0
			}
			current = append(current, line...)
			for _, t := range line {
				depth += t.nesting()
			}
		}
		if len(current) > 0 {
			yield(current)
		}
	}
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

func (t token) nesting() int {
	switch {
	case t.kind == tokenOperator && closers[t.text] != "":
		return 1
	case t.is(")") || t.is("]") || t.is("}"):
		return -1
	}
	return 0
}

func continues(current []token, depth int, line []token) bool {
	if startsStatement(line) {
		return false
	}
	last := current[len(current)-1]
	dangling := last.kind == tokenOperator && last.nesting() == 0 && !last.is("'")
	return depth > 0 || dangling || slices.ContainsFunc([]string{"+", "-", "*", "/", "and", "or", "then"}, line[0].is)
}

func startsStatement(line []token) bool {
	if len(line) < 2 {
		return false
	}
	if slices.Contains(keywords, line[0].text) && line[1].kind != tokenOperator {
		return true
	}
	return isFlow(line) || isEquation(line)
}

func isFlow(tokens []token) bool {
	return tokens[0].is("->") || (len(tokens) > 1 && tokens[1].is("->"))
}

// isEquation recognises X', X(t)', dX/dt =, dX(t)/dt = and X[n+1] =.
func isEquation(tokens []token) bool {
	if len(tokens) < 2 || tokens[0].kind != tokenName {
		return false
	}
	rest := tokens[1:]
	if len(rest) > 3 && rest[0].is("(") && rest[1].text == "t" && rest[2].is(")") {
		rest = rest[3:]
	}
	assigns := slices.ContainsFunc(rest, func(t token) bool { return t.is("=") })
	return rest[0].is("'") || (assigns && (rest[0].is("[") || rest[0].is("/")))
}

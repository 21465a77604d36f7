package claim

import (
	"strings"

	"github.com/epidyn/epidyn/internal/syntax"
)

// ParseFile reads a claims file, which holds claims and lets, and may have a title.
func ParseFile(name, text string) (*syntax.File, error) {
	file, mistakes := syntax.Parse(name, text)
	var strays []*syntax.Node
	for _, d := range append(file.Params, file.States...) {
		strays = append(strays, d.Name)
	}
	for _, e := range file.Equations {
		strays = append(strays, e.Name)
	}
	for _, f := range file.Flows {
		strays = append(strays, f.Rate)
	}
	for _, a := range file.Infections {
		strays = append(strays, a.Name)
	}
	for _, e := range file.Events {
		strays = append(strays, e.Condition)
	}
	for _, method := range []*syntax.Method{file.Discretize, file.Derivative} {
		if method != nil {
			strays = append(strays, method.Name)
		}
	}
	if strays = append(strays, file.Infected...); len(strays) > 0 {
		mistakes.Add(strays[0].Errorf("this statement belongs in the model").Hintf("a claims file holds claim and let statements"))
	}
	return file, mistakes.Err()
}

// Text is a claim as typed, on one line and without its name.
func Text(c syntax.Claim) string {
	var settings []string
	for _, a := range c.At {
		settings = append(settings, a.Name.Typed()+" = "+oneLine(a.Value.Span))
	}
	if settings == nil {
		return oneLine(c.Span)
	}
	return "at " + strings.Join(settings, ", ") + ": " + oneLine(c.Span)
}

// oneLine drops the comments and the line breaks of an expression.
func oneLine(span syntax.Span) string {
	var words []string
	for line := range strings.Lines(span.Typed()) {
		code, _, _ := strings.Cut(line, "#")
		words = append(words, strings.Fields(code)...)
	}
	return strings.Join(words, " ")
}

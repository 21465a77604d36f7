package sbml

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
)

// avogadro is the value that SBML level 3 fixes.
const avogadro = 6.02214179e23

// rateOf is the call that stands for SBML's rateOf until every rate is known. No id can spell it.
const rateOf = "rate of"

// scope holds the names that hide the model's: a reaction's parameters or a function's arguments.
type scope map[string]*draft.Term

// function is a function definition, which calls replace by its body.
type function struct {
	source  *element
	args    []string
	body    *draft.Term
	reading bool
}

// math translates the formula of e, or returns nil if it has none.
func (r *reader) math(e *element, local scope) *draft.Term {
	if formula := e.formula(); formula != nil {
		return r.term(formula, local)
	}
	return nil
}

func (r *reader) term(e *element, local scope) *draft.Term {
	if r.err != nil {
		return draft.Zero
	}
	t := r.translate(e, local)
	if t.TooLarge() {
		return r.fail(e, "written out, this formula is too large or too deeply nested")
	}
	return t
}

var constants = map[string]*draft.Term{
	"true": draft.One, "false": draft.Zero, "pi": draft.Pi, "exponentiale": draft.Call("exp", draft.One),
	"infinity": draft.Number(math.Inf(1)), "notanumber": draft.Number(math.NaN()),
}

func (r *reader) translate(e *element, local scope) *draft.Term {
	switch e.tag() {
	case "cn":
		return r.number(e)
	case "ci":
		if t, ok := local[e.content()]; ok {
			return t
		}
		return draft.Name(r.lookup(e, e.content()).name)
	case "csymbol":
		return r.symbol(e)
	case "apply":
		return r.apply(e, local)
	case "piecewise":
		return r.piecewise(e, local)
	case "semantics":
		return r.only(e, local)
	}
	if t, ok := constants[e.tag()]; ok {
		return t
	}
	return r.fail(e, "the MathML element <%s> is not supported here", e.tag())
}

// only translates the one formula inside e.
func (r *reader) only(e *element, local scope) *draft.Term {
	if len(e.parts()) != 1 {
		return r.fail(e, "<%s> must hold one formula", e.tag())
	}
	return r.term(e.parts()[0], local)
}

func (r *reader) number(e *element) *draft.Term {
	if base := e.attr("base"); base != "" && base != "10" {
		return r.fail(e, "numbers in base %s are not supported", base)
	}
	first, second, split := strings.Cut(string(e.text), "\x00")
	first, second = strings.TrimSpace(first), strings.TrimSpace(second)
	switch kind := e.attr("type"); {
	case kind == "rational" && split:
		return draft.Div(r.decimal(e, first), r.decimal(e, second))
	case kind == "e-notation" && split:
		return r.decimal(e, first+"e"+second)
	case split:
		return r.fail(e, "numbers of type %q are not supported", kind)
	}
	return r.decimal(e, first)
}

func (r *reader) decimal(e *element, text string) *draft.Term {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.ContainsAny(text, "xX_") {
		return r.fail(e, "%q is not a number", text)
	}
	return draft.Number(value)
}

func (r *reader) symbol(e *element) *draft.Term {
	switch url := e.attr("definitionURL"); url {
	case symbolPrefix + "time":
		return draft.Time
	case symbolPrefix + "avogadro":
		return draft.Number(avogadro)
	default:
		return r.fail(e, "the symbol %q is not supported", url)
	}
}

// piecewise is undefined, and so NaN, where no piece holds and nothing is given otherwise.
func (r *reader) piecewise(e *element, local scope) *draft.Term {
	result := constants["notanumber"]
	if otherwise := e.child("otherwise"); otherwise != nil {
		result = r.only(otherwise, local)
	}
	for _, piece := range slices.Backward(e.parts()) {
		if piece.tag() == "otherwise" {
			continue
		}
		parts := piece.parts()
		if piece.tag() != "piece" || len(parts) != 2 {
			return r.fail(piece, "expected a <piece> with a value and a condition")
		}
		result = draft.Call("if", draft.Truth(r.term(parts[1], local)), r.term(parts[0], local), result)
	}
	return result
}

func (r *reader) apply(e *element, local scope) *draft.Term {
	parts := e.parts()
	if len(parts) == 0 {
		return r.fail(e, "<apply> is empty")
	}
	head := parts[0]
	var args []*draft.Term
	var qualifier *draft.Term
	for _, part := range parts[1:] {
		if (head.tag() == "root" && part.tag() == "degree") || (head.tag() == "log" && part.tag() == "logbase") {
			qualifier = r.only(part, local)
		} else {
			args = append(args, r.term(part, local))
		}
	}
	switch head.tag() {
	case "ci":
		return r.call(head, args)
	case "csymbol":
		return r.applySymbol(head, args)
	}
	t, known := operate(head.tag(), args, qualifier)
	switch {
	case !known:
		return r.fail(head, "the MathML operator <%s> is not supported", head.tag())
	case t == nil:
		return r.fail(head, "<%s> cannot take %d arguments", head.tag(), len(args))
	}
	return t
}

func (r *reader) applySymbol(head *element, args []*draft.Term) *draft.Term {
	switch url := head.attr("definitionURL"); {
	case url == symbolPrefix+"delay":
		if len(args) == 2 && args[1].Is(0) {
			return args[0]
		}
		return r.fail(head, "delay() is not supported: epidyn solves no delay equations")
	case url != symbolPrefix+"rateOf":
		return r.fail(head, "the function %q is not supported", url)
	case len(args) != 1 || args[0].Kind != draft.KindName:
		return r.fail(head, "rateOf takes one id")
	}
	return draft.Call(rateOf, args...)
}

func (r *reader) call(head *element, args []*draft.Term) *draft.Term {
	f := r.functions[head.content()]
	switch {
	case f == nil:
		return r.fail(head, "the function %q is not defined", head.content())
	case f.reading:
		return r.fail(head, "the function %q calls itself", head.content())
	case f.body == nil:
		r.readFunction(f)
	}
	if len(args) != len(f.args) {
		return r.fail(head, "the function %q takes %d arguments, not %d", head.content(), len(f.args), len(args))
	}
	values := scope{}
	for i, name := range f.args {
		values[name] = args[i]
	}
	if !r.spend(head, f.body) {
		return draft.Zero
	}
	return f.body.Substitute(values)
}

func (r *reader) readFunction(f *function) {
	f.body = draft.Zero
	lambda := f.source.formula()
	for lambda != nil && lambda.tag() == "semantics" && len(lambda.parts()) == 1 {
		lambda = lambda.parts()[0]
	}
	if lambda == nil || lambda.tag() != "lambda" || len(lambda.parts()) == 0 {
		r.fail(f.source, "the function %q has no formula", f.source.attr("id"))
		return
	}
	// COPASI writes random draws and rates as functions whose formula is only a placeholder.
	for _, meaning := range []string{"distribution", "symbols"} {
		if note := f.source.child("annotation").child(meaning); note != nil {
			r.fail(f.source, "the function %q stands for %s, which is not supported", f.source.attr("id"), note.attr("definition"))
		}
	}
	parts := lambda.parts()
	local := scope{}
	for _, bound := range parts[:len(parts)-1] {
		if bound.tag() != "bvar" || bound.child("ci") == nil {
			r.fail(bound, "expected a <bvar> with a name")
			return
		}
		name := bound.child("ci").content()
		f.args = append(f.args, "argument "+name)
		local[name] = draft.Name("argument " + name)
	}
	f.reading = true
	f.body = r.term(parts[len(parts)-1], local)
	f.reading = false
}

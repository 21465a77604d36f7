package sbml

import "github.com/epidyn/epidyn/internal/format/draft"

// direct maps MathML's functions of one argument to the model language's.
var direct = map[string]string{
	"abs": "abs", "exp": "exp", "ln": "log", "floor": "floor", "ceiling": "ceil",
	"sin": "sin", "cos": "cos", "tan": "tan", "sinh": "sinh", "cosh": "cosh", "tanh": "tanh",
	"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arcsinh": "asinh", "arccosh": "acosh", "arctanh": "atanh",
}

// reciprocal functions are 1/f(x), and their inverses are f(1/x).
var (
	reciprocal = map[string]string{"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}

	ofReciprocal = map[string]string{
		"arcsec": "acos", "arccsc": "asin", "arccot": "atan", "arcsech": "acosh", "arccsch": "asinh", "arccoth": "atanh",
	}
)

var relations = map[string]string{"eq": "==", "neq": "!=", "lt": "<", "leq": "<=", "gt": ">", "geq": ">="}

// operate applies a MathML operator. The term is nil where the number of arguments is wrong.
func operate(operator string, args []*draft.Term, qualifier *draft.Term) (t *draft.Term, known bool) {
	if t, known = variadic(operator, args); known {
		return t, true
	}
	padded := append(args[:len(args):len(args)], draft.One, draft.One)
	one, two := unary(operator, padded[0], qualifier), binary(operator, padded[0], padded[1])
	switch len(args) {
	case 1:
		t = one
	case 2:
		t = two
	}
	return t, one != nil || two != nil
}

func variadic(operator string, args []*draft.Term) (*draft.Term, bool) {
	switch operator {
	case "plus":
		return fold(args, draft.Zero, draft.Add), true
	case "times":
		return fold(args, draft.One, draft.Mul), true
	case "and":
		return fold(truths(args), draft.One, joinWith("and")), true
	case "or":
		return fold(truths(args), draft.Zero, joinWith("or")), true
	case "xor":
		return fold(truths(args), draft.Zero, joinWith("!=")), true
	case "min", "max":
		if len(args) > 1 {
			return draft.Call(operator, args...), true
		}
		return fold(args, nil, nil), true
	}
	relation, ok := relations[operator]
	if !ok {
		return nil, false
	}
	var links []*draft.Term
	for i := 1; i < len(args); i++ {
		links = append(links, draft.Binary(relation, args[i-1], args[i]))
	}
	return fold(links, draft.One, joinWith("and")), true
}

func unary(operator string, x, qualifier *draft.Term) *draft.Term {
	switch {
	case direct[operator] != "":
		return draft.Call(direct[operator], x)
	case reciprocal[operator] != "":
		return draft.Div(draft.One, draft.Call(reciprocal[operator], x))
	case ofReciprocal[operator] != "":
		return draft.Call(ofReciprocal[operator], draft.Div(draft.One, x))
	case operator == "minus":
		return draft.Negate(x)
	case operator == "not":
		return draft.Not(draft.Truth(x))
	case operator == "factorial":
		return draft.Call("gammafn", draft.Add(x, draft.One))
	case operator == "root":
		return root(x, qualifier)
	case operator != "log":
		return nil
	case qualifier == nil || qualifier.Is(10):
		return draft.Call("log10", x)
	}
	return draft.Div(draft.Call("log", x), draft.Call("log", qualifier))
}

func root(x, degree *draft.Term) *draft.Term {
	if degree == nil || degree.Is(2) {
		return draft.Call("sqrt", x)
	}
	return draft.Binary("^", x, draft.Div(draft.One, degree))
}

func binary(operator string, a, b *draft.Term) *draft.Term {
	switch operator {
	case "minus":
		return draft.Sub(a, b)
	case "divide":
		return draft.Div(a, b)
	case "power":
		return draft.Binary("^", a, b)
	case "implies":
		return draft.Binary("or", draft.Not(draft.Truth(a)), draft.Truth(b))
	case "quotient": // rounds toward zero
		ratio := draft.Div(a, b)
		return draft.Mul(draft.Call("sign", ratio), draft.Call("floor", draft.Call("abs", ratio)))
	case "rem": // has the dividend's sign
		return draft.Mul(draft.Call("sign", a), draft.Call("mod", draft.Call("abs", a), draft.Call("abs", b)))
	}
	return nil
}

func fold(args []*draft.Term, empty *draft.Term, join func(a, b *draft.Term) *draft.Term) *draft.Term {
	if len(args) == 0 {
		return empty
	}
	result := args[0]
	for _, arg := range args[1:] {
		result = join(result, arg)
	}
	return result
}

func joinWith(operator string) func(a, b *draft.Term) *draft.Term {
	return func(a, b *draft.Term) *draft.Term { return draft.Binary(operator, a, b) }
}

func truths(args []*draft.Term) []*draft.Term {
	out := make([]*draft.Term, len(args))
	for i, arg := range args {
		out[i] = draft.Truth(arg)
	}
	return out
}

package xpp

import (
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/format/draft"
	"github.com/epidyn/epidyn/internal/syntax"
)

type builtin struct {
	name  string // in the model language
	arity int
}

var builtins = map[string]builtin{
	"sin": {"sin", 1}, "cos": {"cos", 1}, "tan": {"tan", 1}, "asin": {"asin", 1}, "acos": {"acos", 1}, "atan": {"atan", 1},
	"sinh": {"sinh", 1}, "cosh": {"cosh", 1}, "tanh": {"tanh", 1}, "atan2": {"atan2", 2},
	"exp": {"exp", 1}, "ln": {"log", 1}, "log": {"log", 1}, "log10": {"log10", 1}, "sqrt": {"sqrt", 1},
	"abs": {"abs", 1}, "sign": {"sign", 1}, "flr": {"floor", 1}, "ceil": {"ceil", 1},
	"mod": {"mod", 2}, "max": {"max", 2}, "min": {"min", 2},
	"heav": {"if", 1}, "lgamma": {"gammafn", 1}, "shift": {"", 2},
}

var refusedFunctions = map[string]string{
	"delay": "delay equations", "del_shft": "delay equations",
	"ran": "random numbers", "normal": "random numbers", "poisson": "random numbers",
	"erf": "error functions", "erfc": "error functions",
	"besselj": "Bessel functions", "bessely": "Bessel functions", "besseli": "Bessel functions",
	"hom_bcs": "boundary value problems", "ishift": "computed addresses", "set": "computed addresses",
}

func (p *parser) call(at span) *draft.Term {
	key := strings.ToLower(at.text)
	d := p.byKey[key]
	b, known := builtins[key]
	switch {
	case key == "if":
		return p.conditional()
	case d != nil && d.kind == function:
		b = builtin{d.name, len(d.args)}
		key = ""
	case key == "sum":
		return p.sum(at)
	case refusedFunctions[key] != "":
		return p.fail(at, "%s (%s) are not supported", refusedFunctions[key], key)
	case known:
	case d != nil || p.local[key] != nil:
		return p.fail(at, "%s is not a function: a product needs its *", at.text)
	default:
		return p.undefined(at)
	}
	args := p.arguments()
	if len(args) != b.arity {
		return p.fail(at, "%s takes %d arguments, not %d", at.text, b.arity, len(args))
	}
	switch key {
	case "heav":
		return draft.Call("if", compareWithZero(">=", args[0]), draft.One, draft.Zero)
	case "lgamma":
		return draft.Call("log", draft.Call("abs", draft.Call(b.name, args[0])))
	case "shift":
		return p.shift(at, args[0], p.integer(at, args[1]))
	}
	return draft.Call(b.name, args...)
}

// compareWithZero writes a - b >= 0 as a >= b, which is the same in floating point.
func compareWithZero(relation string, t *draft.Term) *draft.Term {
	if t.Kind == "-" {
		return draft.Binary(relation, t.Args[0], t.Args[1])
	}
	return draft.Binary(relation, t, draft.Zero)
}

func (p *parser) conditional() *draft.Term {
	condition := p.bracketed()
	p.expect("then")
	yes := p.bracketed()
	p.expect("else")
	return draft.Call("if", draft.Truth(condition), yes, p.bracketed())
}

// sum writes out sum(a,b)of(formula), reading the formula once for each i'.
func (p *parser) sum(at span) *draft.Term {
	bounds := p.arguments()
	if len(bounds) != 2 {
		return p.fail(at, "expected sum(FIRST,LAST)of(formula)")
	}
	first, last := p.integer(at, p.withNumbers(bounds[0])), p.integer(at, p.withNumbers(bounds[1]))
	p.expect("of")
	outer, body, token := p.local, p.rest, p.token
	p.local = scope{}
	maps.Copy(p.local, outer)
	defer func() { p.local = outer }()
	total := draft.Zero
	for i := first; i == first || i <= last; i++ {
		p.local["i'"], p.rest, p.token = draft.Number(float64(i)), body, token
		if term := p.bracketed(); i <= last {
			total = draft.Add(total, term)
		}
		if !p.spend(at, max(len(body.text)-len(p.rest.text), 32)) {
			break
		}
	}
	return total
}

// withNumbers writes in the constants of number statements, which nothing can change.
func (p *parser) withNumbers(t *draft.Term) *draft.Term {
	return t.Replace(func(part *draft.Term) *draft.Term {
		if d := p.byName[part.Name]; part.Kind == draft.KindName && d != nil && d.kind == number {
			return d.value
		}
		return nil
	})
}

// shift finds the name declared that many places after base.
func (p *parser) shift(at span, base *draft.Term, places int) *draft.Term {
	for _, memory := range p.memory {
		i := slices.IndexFunc(memory, func(d *definition) bool { return base.Kind == draft.KindName && d.name == base.Name })
		if i >= 0 && i+places >= 0 && i+places < len(memory) && p.spend(at, i/100) {
			return draft.Name(memory[i+places].name)
		}
	}
	return p.fail(at, "shift(%s,%d) names no variable or parameter", base, places)
}

func (r *reader) undefined(at span) *draft.Term {
	if r.err != nil {
		return draft.Zero
	}
	if r.byKey["aux "+strings.ToLower(at.text)] != nil {
		return r.fail(at, "%s is an aux quantity, which formulas cannot use: define it without aux", at.text)
	}
	if near := syntax.Nearest(strings.ToLower(at.text), slices.Sorted(maps.Keys(r.byKey))); near != "" {
		return r.fail(at, "%s is not defined; is it %s?", at.text, r.byKey[near].name)
	}
	return r.fail(at, "%s is not defined", at.text)
}

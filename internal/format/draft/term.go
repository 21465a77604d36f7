// Package draft builds the .epi text that a foreign file translates to. Its terms are plain syntax
// trees: unlike the expression graph they keep calls and numbers as their author wrote them.
package draft

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Limits of a translation, chosen so that the model language reads whatever passes them.
const (
	MaxBytes  = syntax.MaxBytes
	MaxDepth  = syntax.MaxNesting - 10
	MaxStates = model.MaxStates
	maxSize   = syntax.MaxStatement / 4
)

// Kinds of Term besides the operators, whose kind is their spelling in the model language.
const (
	KindNumber  = "number"
	KindName    = "name"
	KindBuiltin = "builtin" // t, n or pi, whatever the model declares
	KindCall    = "call"
	KindNegate  = "negate"
)

// Term is an immutable expression. Terms may share their parts.
type Term struct {
	Kind  string
	Name  string  // of a name, built-in or called function
	Value float64 // of a number
	Args  []*Term

	size, depth int
}

// Common terms.
var (
	Zero = Number(0)
	One  = Number(1)
	Time = &Term{Kind: KindBuiltin, Name: "t"}
	Step = &Term{Kind: KindBuiltin, Name: "n"}
	Pi   = &Term{Kind: KindBuiltin, Name: "pi"}
)

// Number returns a constant, which may be infinite or NaN.
func Number(value float64) *Term {
	if value < 0 {
		return Negate(Number(-value))
	}
	return &Term{Kind: KindNumber, Value: math.Abs(value)}
}

// Name refers to a declared name.
func Name(name string) *Term { return &Term{Kind: KindName, Name: name} }

// Call applies a built-in or declared function.
func Call(name string, args ...*Term) *Term { return build(KindCall, name, args) }

// Binary applies an operator of the model language.
func Binary(operator string, a, b *Term) *Term { return build(operator, "", []*Term{a, b}) }

// Not negates a truth value.
func Not(a *Term) *Term { return build("not", "", []*Term{a}) }

// Negate returns -a.
func Negate(a *Term) *Term {
	if a.Kind == KindNegate {
		return a.Args[0]
	}
	return build(KindNegate, "", []*Term{a})
}

func build(kind, name string, args []*Term) *Term {
	t := &Term{Kind: kind, Name: name, Args: args}
	for i, arg := range args {
		t.size = min(t.size+arg.size+1, maxSize+1)
		if i == 0 && len(args) == 2 && kind != KindCall && kind != "^" && precedence(arg) == precedence(t) {
			t.depth = arg.depth // a + b + c is a list and not a nest
		} else {
			t.depth = max(t.depth, arg.depth+1)
		}
	}
	return t
}

// TooLarge reports whether t, written out, would pass the limits of the model language.
func (t *Term) TooLarge() bool { return t.size > maxSize || t.depth > MaxDepth }

// Size is the number of operands in t, written out.
func (t *Term) Size() int { return t.size + 1 }

// Is reports whether t is that number.
func (t *Term) Is(value float64) bool {
	v, ok := t.Literal()
	return ok && v == value
}

// Literal returns the value of a number, with or without a sign.
func (t *Term) Literal() (float64, bool) {
	if t.Kind == KindNegate {
		v, ok := t.Args[0].Literal()
		return -v, ok
	}
	return t.Value, t.Kind == KindNumber
}

// Add returns a + b, without a zero.
func Add(a, b *Term) *Term {
	switch {
	case a.Is(0):
		return b
	case b.Is(0):
		return a
	case b.Kind == KindNegate:
		return Binary("-", a, b.Args[0])
	}
	return Binary("+", a, b)
}

// Sub returns a - b, without a zero.
func Sub(a, b *Term) *Term {
	if b.Is(0) {
		return a
	}
	return Add(a, Negate(b))
}

// Mul returns a*b, without a one or the brackets of a*(b*c).
func Mul(a, b *Term) *Term {
	switch {
	case a.Is(1):
		return b
	case b.Is(1):
		return a
	case a.Is(-1):
		return Negate(b)
	case b.Kind == "*" && b.size < MaxDepth:
		return Mul(Mul(a, b.Args[0]), b.Args[1])
	}
	return Binary("*", a, b)
}

// Div returns a/b, without a divisor of one.
func Div(a, b *Term) *Term {
	if b.Is(1) {
		return a
	}
	return Binary("/", a, b)
}

// Cancel returns a/b, striking out the name b where it is a factor of a.
func Cancel(a, b *Term) *Term {
	if rest, ok := withoutFactor(a, b); ok {
		return rest
	}
	return Div(a, b)
}

func withoutFactor(a, factor *Term) (*Term, bool) {
	switch a.Kind {
	case KindName:
		return One, factor.Kind == KindName && a.Name == factor.Name
	case "*":
		if rest, ok := withoutFactor(a.Args[1], factor); ok {
			return Mul(a.Args[0], rest), true
		}
		if rest, ok := withoutFactor(a.Args[0], factor); ok {
			return Mul(rest, a.Args[1]), true
		}
	case "/":
		if rest, ok := withoutFactor(a.Args[0], factor); ok {
			return Div(rest, a.Args[1]), true
		}
	}
	return nil, false
}

// Replace returns t with each part, innermost first, replaced by rule's answer, where that is not nil.
func (t *Term) Replace(rule func(*Term) *Term) *Term {
	done := map[*Term]*Term{}
	var visit func(*Term) *Term
	visit = func(old *Term) *Term {
		if result, ok := done[old]; ok {
			return result
		}
		args := make([]*Term, len(old.Args))
		for i, arg := range old.Args {
			args[i] = visit(arg)
		}
		result := old.with(args)
		if replaced := rule(result); replaced != nil {
			result = replaced
		}
		done[old] = result
		return result
	}
	return visit(t)
}

func (t *Term) with(args []*Term) *Term {
	switch {
	case slices.Equal(args, t.Args):
		return t
	case t.Kind == "*":
		return Mul(args[0], args[1])
	case t.Kind == "/":
		return Div(args[0], args[1])
	case t.Kind == KindNegate:
		return Negate(args[0])
	}
	return build(t.Kind, t.Name, args)
}

// Substitute replaces names.
func (t *Term) Substitute(values map[string]*Term) *Term {
	return t.Replace(func(part *Term) *Term {
		if part.Kind == KindName {
			return values[part.Name]
		}
		return nil
	})
}

// Walk visits each distinct part of t once, from left to right.
func (t *Term) Walk(visit func(*Term)) {
	t.Replace(func(part *Term) *Term {
		visit(part)
		return nil
	})
}

// Names lists the names in t, in order of first use.
func (t *Term) Names() []string {
	var names []string
	seen := map[string]bool{}
	t.Walk(func(part *Term) {
		if part.Kind == KindName && !seen[part.Name] {
			seen[part.Name] = true
			names = append(names, part.Name)
		}
	})
	return names
}

// Holds reports whether part, such as Time, occurs in t.
func (t *Term) Holds(part *Term) bool {
	found := false
	t.Walk(func(other *Term) { found = found || other == part })
	return found
}

// Truth reads a number as a condition: anything but 0 holds.
func Truth(t *Term) *Term {
	if t.IsLogical() || t.Is(0) || t.Is(1) {
		return t
	}
	return Binary("!=", t, Zero)
}

// Evaluate returns the value of a term without names if that is finite, else NaN.
func (t *Term) Evaluate() float64 {
	value, plain := t.Literal()
	if !plain && (t.TooLarge() || len(t.Names()) > 0) {
		return math.NaN()
	}
	var err error
	if !plain {
		value, err = model.ReadNumber("", t.String())
	}
	if err != nil || math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

package draft

import (
	"math"
	"strconv"
	"strings"
)

// Binding strengths, as in the model language.
const (
	bindsOr = iota
	bindsAnd
	bindsNot
	bindsComparison
	bindsSum
	bindsProduct
	bindsNegate
	bindsPower
	bindsAtom
)

func precedence(t *Term) int {
	switch t.Kind {
	case "or":
		return bindsOr
	case "and":
		return bindsAnd
	case "not":
		return bindsNot
	case "<", "<=", ">", ">=", "==", "!=":
		return bindsComparison
	case "+", "-":
		return bindsSum
	case "*", "/":
		return bindsProduct
	case KindNegate:
		return bindsNegate
	case "^":
		return bindsPower
	}
	return bindsAtom
}

// IsLogical reports whether t is a truth value by its form.
func (t *Term) IsLogical() bool { return precedence(t) <= bindsComparison }

// String writes t for a model that hides no built-in name.
func (t *Term) String() string {
	var p printer
	p.term(t, bindsOr)
	return p.String()
}

type printer struct {
	strings.Builder
	declared map[string]bool
}

// term writes t, in brackets if it binds less than context does.
func (p *printer) term(t *Term, context int) {
	own := precedence(t)
	if own < context {
		p.WriteByte('(')
		defer p.WriteByte(')')
	}
	switch t.Kind {
	case KindNumber:
		p.number(t.Value)
	case KindName:
		p.WriteString(t.Name)
	case KindBuiltin:
		p.builtin(t.Name)
	case KindCall:
		p.call(t)
	case KindNegate:
		p.WriteByte('-')
		p.negated(t.Args[0], context)
	case "not":
		p.WriteString("not ")
		p.term(t.Args[0], bindsAtom)
	default:
		p.binary(t, own)
	}
}

// negated leaves out the brackets of -(a*b) where no product surrounds it.
func (p *printer) negated(t *Term, context int) {
	if context <= bindsSum && !startsNegative(t) {
		p.term(t, bindsProduct)
	} else {
		p.term(t, bindsPower)
	}
}

func startsNegative(t *Term) bool {
	for precedence(t) == bindsProduct {
		t = t.Args[0]
	}
	return t.Kind == KindNegate
}

func (p *printer) binary(t *Term, own int) {
	left, right, operator := own, own+1, " "+t.Kind+" "
	switch own {
	case bindsComparison:
		left = own + 1
	case bindsProduct:
		operator = t.Kind
	case bindsPower:
		left, operator = own+1, t.Kind
	}
	if own >= bindsSum && startsNegative(t.Args[1]) {
		right = bindsAtom
	}
	p.term(t.Args[0], left)
	p.WriteString(operator)
	p.term(t.Args[1], right)
}

func (p *printer) call(t *Term) {
	p.WriteString(t.Name + "(")
	for i, arg := range t.Args {
		if i > 0 {
			p.WriteString(", ")
		}
		p.term(arg, bindsOr)
	}
	p.WriteByte(')')
}

func (p *printer) builtin(name string) {
	switch {
	case !p.declared[name]:
		p.WriteString(name)
	case name == "pi":
		p.number(math.Pi)
	case name == "inf":
		p.WriteString("(1/0)")
	case name == "nan":
		p.WriteString("(0/0)")
	default:
		p.WriteString("@" + name)
	}
}

func (p *printer) number(value float64) {
	switch {
	case math.IsNaN(value):
		p.builtin("nan")
	case math.IsInf(value, 0):
		p.builtin("inf")
	default:
		p.WriteString(Decimal(value))
	}
}

// Decimal is the shortest text that reads back as the finite value, with an exponent only where a
// person would write one.
func Decimal(value float64) string {
	if size := math.Abs(value); size == 0 || (size >= 1e-4 && size < 1e10) {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

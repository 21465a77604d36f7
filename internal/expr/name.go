package expr

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// greek lists the letters that differ from Latin ones, longer names before their prefixes.
var greek = []struct {
	name   string
	letter rune
}{
	{"alpha", 'α'}, {"beta", 'β'}, {"gamma", 'γ'}, {"delta", 'δ'}, {"epsilon", 'ε'}, {"zeta", 'ζ'},
	{"eta", 'η'}, {"theta", 'θ'}, {"iota", 'ι'}, {"kappa", 'κ'}, {"lambda", 'λ'}, {"mu", 'μ'},
	{"nu", 'ν'}, {"xi", 'ξ'}, {"pi", 'π'}, {"rho", 'ρ'}, {"sigma", 'σ'}, {"tau", 'τ'},
	{"upsilon", 'υ'}, {"phi", 'φ'}, {"chi", 'χ'}, {"psi", 'ψ'}, {"omega", 'ω'},
	{"Gamma", 'Γ'}, {"Delta", 'Δ'}, {"Theta", 'Θ'}, {"Lambda", 'Λ'}, {"Xi", 'Ξ'}, {"Pi", 'Π'},
	{"Sigma", 'Σ'}, {"Upsilon", 'Υ'}, {"Phi", 'Φ'}, {"Psi", 'Ψ'}, {"Omega", 'Ω'},
}

// GreekName returns the ASCII name of a Greek letter: "beta" for β.
func GreekName(letter rune) (string, bool) {
	for _, g := range greek {
		if g.letter == letter {
			return g.name, true
		}
	}
	return "", false
}

// SplitName returns a name as it is typeset: beta1, beta_h and betaH are β with a subscript, I12
// is I with one, and a word such as force stays whole.
func SplitName(name string) (base, subscript string) {
	base = name
	if head, tail, _ := strings.Cut(name, "_"); head != "" && tail != "" {
		if !isLetterName(head) && !isLetterName(strings.TrimRight(head, "0123456789")) {
			return name, ""
		}
		base, subscript = head, strings.ReplaceAll(tail, "_", ",")
	}
	base, inner := splitPlain(base)
	if inner != "" && subscript != "" {
		inner += ","
	}
	return base, inner + subscript
}

func isLetterName(name string) bool {
	base, subscript := splitPlain(name)
	return subscript == "" && utf8.RuneCountInString(base) == 1
}

// splitPlain splits a name that has no underscore.
func splitPlain(name string) (base, subscript string) {
	stem := strings.TrimRight(name, "0123456789")
	for _, g := range greek {
		rest, ok := strings.CutPrefix(stem, g.name)
		if ok && (len(rest) <= 1 || (len(rest) <= 3 && unicode.IsUpper(rune(rest[0])))) && rest != "_" {
			return string(g.letter), name[len(g.name):]
		}
	}
	if stem == "" {
		return name, ""
	}
	return stem, name[len(stem):]
}

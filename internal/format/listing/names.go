package listing

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
)

// Naming is what a target demands of names. They are always ASCII and start with a letter.
type Naming struct {
	Time, Step string // what the clocks are called; the one in use is reserved
	Reserved   []string
	MaxLength  int // 0 for no limit
	CaseBlind  bool
}

// Name returns what a symbol is called in the target.
func (l *Listing) Name(symbol expr.Expr) string { return l.names[symbol] }

// Names is Name for several symbols.
func (l *Listing) Names(symbols []expr.Expr) []string {
	names := make([]string, len(symbols))
	for i, symbol := range symbols {
		names[i] = l.names[symbol]
	}
	return names
}

// Remark is the text for a comment beside a declaration: its meaning, and its name if that had to change.
func (l *Listing) Remark(symbol expr.Expr, meaning string) string {
	switch {
	case l.Name(symbol) == symbol.Name():
		return meaning
	case meaning == "":
		return symbol.Name() + " in the model"
	}
	return meaning + " (" + symbol.Name() + " in the model)"
}

// Renamed lists the changes of name, as "lambda as lambda_".
func (l *Listing) Renamed() []string {
	var changes []string
	for _, symbol := range slices.Concat(l.StateSymbols(), l.ParamSymbols(), Symbols(l.Lets)) {
		if name := l.Name(symbol); name != symbol.Name() {
			changes = append(changes, symbol.Name()+" as "+name)
		}
	}
	return changes
}

// Fresh returns a new symbol, named as near to name as is free.
func (l *Listing) Fresh(name string) expr.Expr {
	symbol := expr.Fresh(name)
	l.rename(symbol)
	return symbol
}

// assignNames first lets every symbol that can keep its name do so.
func (l *Listing) assignNames(symbols []expr.Expr) {
	for _, word := range l.naming.Reserved {
		l.taken[l.key(word)] = true
	}
	if l.Discrete {
		l.claim(expr.Step, l.naming.Step)
	} else {
		l.claim(expr.Time, l.naming.Time)
	}
	var rest []expr.Expr
	for _, symbol := range symbols {
		if name := symbol.Name(); l.spell(name, "") == name && !l.taken[l.key(name)] {
			l.claim(symbol, name)
		} else {
			rest = append(rest, symbol)
		}
	}
	for _, symbol := range rest {
		l.rename(symbol)
	}
}

func (l *Listing) rename(symbol expr.Expr) {
	name := l.spell(symbol.Name(), "")
	for i := 1; l.taken[l.key(name)]; i++ {
		suffix := "_"
		if i > 1 {
			suffix += strconv.Itoa(i)
		}
		name = l.spell(symbol.Name(), suffix)
	}
	l.claim(symbol, name)
}

func (l *Listing) claim(symbol expr.Expr, name string) {
	l.names[symbol], l.taken[l.key(name)] = name, true
}

func (l *Listing) key(name string) string {
	if l.naming.CaseBlind {
		return strings.ToLower(name)
	}
	return name
}

var notASCII = regexp.MustCompile(`\W`)

// spell fits a name with its suffix to the target. A long name loses its middle, since names in one
// model tend to differ at their ends.
func (l *Listing) spell(name, suffix string) string {
	name = notASCII.ReplaceAllString(name, "_")
	if name[0] == '_' {
		name = "x" + name
	}
	if room := l.naming.MaxLength - len(suffix); l.naming.MaxLength > 0 && len(name) > room {
		tail := room / 3
		name = name[:room-tail] + name[len(name)-tail:]
	}
	return name + suffix
}

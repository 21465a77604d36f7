// Package argument reads and writes the words of a command line, for the command line itself and
// for the workbench, which shows the command behind each view.
package argument

import (
	"regexp"
	"strings"
)

var shellSafe = regexp.MustCompile(`^[\w./:=,+@-]+$`)

// Line writes a run of epidyn with these arguments, quoted for a POSIX shell.
func Line(args []string) string {
	words := []string{"epidyn"}
	for _, arg := range args {
		if !shellSafe.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}

// SplitList splits at the commas that stand outside brackets.
func SplitList(text string) []string {
	var items []string
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth == 0:
			items, start = append(items, text[start:i]), i+1
		}
	}
	return append(items, text[start:])
}

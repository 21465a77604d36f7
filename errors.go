package epidyn

import (
	"errors"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/syntax"
)

// ErrInput matches, through [errors.Is], every error that a change of the model, the data or the
// options would mend. Any other error is a computation that failed or was cancelled.
var ErrInput = fault.ErrInput

// Diagnostic is a mistake at a place in a text. Lines and columns count characters from 1.
type Diagnostic struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Width   int    `json:"width"`
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
}

// Diagnostics returns the mistakes behind an error in the model language, and nil for another error.
func Diagnostics(err error) []Diagnostic {
	mistakes, _ := errors.AsType[syntax.Errors](err)
	if one, ok := errors.AsType[*syntax.Error](err); ok {
		mistakes = syntax.Errors{one}
	}
	var diagnostics []Diagnostic
	for _, e := range mistakes {
		column, width := e.Columns()
		diagnostics = append(diagnostics, Diagnostic{e.Source.File, e.Line(), column, width, e.Message, e.Hint})
	}
	return diagnostics
}

// Package fault tells the user's mistakes from failures of a computation.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput matches, through errors.Is, every error that a change of input or usage would mend.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// Input is fmt.Errorf for an error that matches ErrInput.
func Input(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

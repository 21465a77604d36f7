package epidyn

import "github.com/epidyn/epidyn/internal/jsonout"

// Results hold NaN for a missing number, which encoding/json refuses; these methods write null.

// MarshalJSON writes the result as the command line does.
func (r AnalyzeResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r BifurcationResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r CheckResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r ControlResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r ConvertResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r DataDescription) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r Description) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r EquilibriaResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r FitResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r FormulasResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r R0Result) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r ScanResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r SensitivityResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r SimulateResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

// MarshalJSON writes the result as the command line does.
func (r SweepResult) MarshalJSON() ([]byte, error) { return jsonout.Marshal(r) }

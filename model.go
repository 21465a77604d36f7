package epidyn

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/model"
)

// Model is a checked epidemic model.
type Model struct {
	core *model.Model
	// notes say what the translation from another format assumed.
	notes []string
	// assigned holds the initial assignments of SBML that new start values bear on.
	assigned []sbml.Assignment
	// path is what Load was given. A parsed model has none, and so never reads a file beside it.
	path string
}

// Load reads a model from an .epi, SBML or XPPAUT file, or the built-in one named by "example:NAME".
func Load(path string) (*Model, error) {
	read := func() ([]byte, error) { return readFile(path, maxFileBytes) }
	if name, ok := strings.CutPrefix(path, examplePrefix); ok {
		read = func() ([]byte, error) { return exampleSource(name) }
	}
	data, err := read()
	if err != nil {
		return nil, err
	}
	m, err := Parse(path, data)
	if err != nil {
		return nil, err
	}
	m.path = path
	return m, nil
}

// readFile reads a file up to one byte past the limit, which is enough to refuse it.
func readFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, readError(path, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, readError(path, err)
	}
	return data, nil
}

func readError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	if _, unknown := exampleSource(strings.TrimSuffix(path, ".epi")); unknown == nil {
		return fault.Input("cannot read %s: %w; the built-in model is %s%s", path, err, examplePrefix, strings.TrimSuffix(path, ".epi"))
	}
	return fault.Input("cannot read %s: %w", path, err)
}

// Parse reads a model from the contents of a file. The name appears in errors, and its extension
// tells the format. For the places of the mistakes in an .epi text, see [Diagnostics].
func Parse(name string, data []byte) (*Model, error) {
	translation, err := translate(name, data)
	if err != nil {
		return nil, err
	}
	core, err := model.Parse(name, translation.Source)
	if err != nil {
		return nil, err
	}
	return &Model{core: core, notes: translation.Notes, assigned: translation.Assigned}, nil
}

// Changes derive one model from another. The zero value changes nothing.
type Changes struct {
	// Set gives new values to parameters, and new start values to states.
	Set map[string]float64
	// Discretize replaces the scheme by one such as "euler(h=0.5)", or removes it with "none".
	Discretize string
	// Infected replaces the list of infected states.
	Infected []string
	// Freeze holds a model that changes in time as it stands at this time, or step of a map.
	Freeze *float64
}

// With returns the model with the changes made.
func (m *Model) With(changes Changes) (*Model, error) {
	core, err := m.core, error(nil)
	var notes []string
	if changes.Discretize != "" {
		core, err = core.WithScheme("--discretize", changes.Discretize)
	}
	if err == nil && len(changes.Set) > 0 {
		core, notes, err = m.set(core, changes.Set)
	}
	if err == nil && len(changes.Infected) > 0 {
		core, err = core.WithInfected(changes.Infected)
	}
	if err == nil && changes.Freeze != nil {
		core, err = core.Frozen(*changes.Freeze)
	}
	if err != nil {
		return nil, err
	}
	changed := m.derived(core)
	changed.notes = slices.Concat(m.notes, notes)
	return changed, nil
}

func (m *Model) derived(core *model.Model) *Model {
	copied := *m
	copied.core = core
	return &copied
}

// Warnings are about the model itself, such as a scheme that breaks a conserved total.
func (m *Model) Warnings() []string { return slices.Concat(m.notes, m.core.Warnings) }

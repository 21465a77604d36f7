package epidyn

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/epi"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/format/script"
	"github.com/epidyn/epidyn/internal/format/xpp"
	"github.com/epidyn/epidyn/internal/model"
)

// ConvertOptions are the options of [Model.Convert].
type ConvertOptions struct {
	// Format is epi, sbml, ode, latex, python or r, or a file extension such as ".xml". The default is epi.
	Format string
}

// ConvertResult is a model in another format.
type ConvertResult struct {
	Format string `json:"format"`
	// Text is the whole file.
	Text string `json:"text"`
	// Warnings tell what had to change, such as names that the format reserves.
	Warnings []string `json:"warnings,omitempty"`
}

var (
	converters = map[string]func(*model.Model) (text string, notes []string, err error){
		"epi": epi.Write, "sbml": sbml.Write, "ode": xpp.Write, "latex": script.LaTeX, "python": script.Python, "r": script.R,
	}
	formatAliases = map[string]string{"": "epi", "xml": "sbml", "xpp": "ode", "xppaut": "ode", "tex": "latex", "py": "python"}
)

// Convert writes the model, with any [Changes] made, in another format. What the format cannot hold
// is an error that names it.
func (m *Model) Convert(ctx context.Context, options ConvertOptions) (*ConvertResult, error) {
	format := strings.ToLower(strings.TrimPrefix(options.Format, "."))
	if name, ok := formatAliases[format]; ok {
		format = name
	}
	write := converters[format]
	if write == nil {
		return nil, fault.Input("unknown format %q; the formats are %s", options.Format, strings.Join(slices.Sorted(maps.Keys(converters)), ", "))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	text, notes, err := write(m.core)
	if err != nil {
		return nil, err
	}
	return &ConvertResult{Format: format, Text: text, Warnings: notes}, nil
}

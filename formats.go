package epidyn

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/format/xpp"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/textfile"
)

// maxFileBytes bounds a model file in any format. XML takes many times the room of its translation.
const maxFileBytes = 32 << 20

// xppStatement matches lines that only an .ode file has.
var xppStatement = regexp.MustCompile(`(?im)^[ \t]*(done[ \t]*$|@[ \t]*\w+=|(par|init)[ \t]+\w+=)`)

// translate returns the .epi text of a model file. The extension tells the format; where it is
// unknown, the content does.
func translate(file string, data []byte) (sbml.Translation, error) {
	if len(data) > maxFileBytes {
		return sbml.Translation{}, fault.Input("%s: the file is larger than the limit of %d MB", file, maxFileBytes>>20)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return sbml.Translation{}, fault.Input("%s: %w", file, err)
	}
	switch extension := strings.ToLower(filepath.Ext(file)); {
	case extension == ".xml", extension == ".sbml", strings.HasPrefix(strings.TrimSpace(text), "<"):
		return sbml.Translate(file, text)
	case extension == ".ode", extension != ".epi" && xppStatement.MatchString(text):
		source, notes, err := xpp.Translate(file, text)
		return sbml.Translation{Source: source, Notes: notes}, err
	}
	return sbml.Translation{Source: text}, nil
}

// set gives core new values, and repeats the initial assignments of SBML that they bear on. A
// parameter that has been given a value of its own keeps it; a let cannot follow, and gets a note.
func (m *Model) set(core *model.Model, values map[string]float64) (changed *model.Model, notes []string, err error) {
	if changed, err = core.Set(values); err != nil {
		return nil, nil, err
	}
	for _, a := range m.assigned {
		_, given := values[a.Name]
		want, before := startValue(changed, a.Formula), startValue(core, a.Formula)
		have := startValue(changed, a.Name)
		switch {
		case given || !differ(want, have) || !differ(want, before):
		case changed.ParamIndex(a.Name) < 0:
			notes = append(notes, fmt.Sprintf("%s stays %g, though its initial assignment %s is now %g: it takes start values as the file gives them", a.Name, have, a.Formula, want))
		case !differ(have, before):
			if changed, err = changed.Set(map[string]float64{a.Name: want}); err != nil {
				return nil, nil, err
			}
		}
	}
	return changed, notes, nil
}

// startValue evaluates a formula at the start values, or is NaN.
func startValue(core *model.Model, formula string) float64 {
	e, err := core.Read("initial assignment", formula, nil)
	if err != nil {
		return math.NaN()
	}
	params := core.ParamValues()
	values := map[expr.Expr]float64{core.Clock(): 0}
	numbers := slices.Concat(params, core.StartValues(params))
	for i, symbol := range slices.Concat(core.ParamSymbols(), core.StateSymbols()) {
		values[symbol] = numbers[i]
	}
	return e.Value(values)
}

func differ(a, b float64) bool { return math.Abs(a-b) > 1e-14*math.Abs(a) }

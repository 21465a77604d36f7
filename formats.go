package epidyn

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/format/sbml"
	"github.com/epidyn/epidyn/internal/format/xpp"
	"github.com/epidyn/epidyn/internal/textfile"
)

// maxFileBytes bounds a model file in any format. XML takes many times the room of its translation.
const maxFileBytes = 32 << 20

// xppStatement matches lines that only an .ode file has.
var xppStatement = regexp.MustCompile(`(?im)^[ \t]*(done[ \t]*$|@[ \t]*\w+=|(par|init)[ \t]+\w+=)`)

// translate returns the .epi text of a model file, with notes on what the translation assumed. The
// extension tells the format; where it is unknown, the content does.
func translate(file string, data []byte) (source string, notes []string, err error) {
	if len(data) > maxFileBytes {
		return "", nil, fault.Input("%s: the file is larger than the limit of %d MB", file, maxFileBytes>>20)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", nil, fault.Input("%s: %w", file, err)
	}
	switch extension := strings.ToLower(filepath.Ext(file)); {
	case extension == ".xml", extension == ".sbml", strings.HasPrefix(strings.TrimSpace(text), "<"):
		return sbml.Translate(file, text)
	case extension == ".ode", extension != ".epi" && xppStatement.MatchString(text):
		return xpp.Translate(file, text)
	}
	return text, nil, nil
}

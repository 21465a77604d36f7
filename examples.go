package epidyn

import (
	"io/fs"
	"strings"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/fault"
)

const examplePrefix = "example:"

// Examples lists the names of the built-in models, which [Load] takes as "example:NAME".
func Examples() []string {
	names, _ := fs.Glob(examples.Files, "*.epi") // the pattern is well formed
	for i := range names {
		names[i] = strings.TrimSuffix(names[i], ".epi")
	}
	return names
}

func exampleSource(name string) ([]byte, error) {
	source, err := examples.Files.ReadFile(name + ".epi")
	if err != nil {
		return nil, fault.Input("there is no example %q; the examples are %s", name, strings.Join(Examples(), ", "))
	}
	return source, nil
}

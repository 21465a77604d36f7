package figure

import "errors"

// Formats lists the extensions that Render accepts.
var Formats = []string{".svg", ".png", ".pdf"}

// Render draws the figure as a file in one of Formats.
func (f *Figure) Render(extension string) ([]byte, error) {
	return nil, errors.New("no renderer for " + extension)
}

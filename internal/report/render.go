package report

import "errors"

// Formats lists the extensions that Files accepts.
var Formats = []string{".html", ".md", ".tex"}

// File is a file of a written report.
type File struct {
	Path string
	Data []byte
}

// Files renders the document in the one of Formats that path ends in. The first file is the
// document; the rest are its figures, which Markdown and LaTeX keep beside it.
func (d *Document) Files(path string) ([]File, error) {
	return nil, errors.New("no renderer for " + path)
}

// Terminal says how to write for a terminal.
type Terminal struct {
	Width int  // in columns; 0 means 100
	Color bool // use ANSI styles
	Full  bool // show Detail blocks in place of Brief ones
}

// Text writes the document for a terminal.
func (d *Document) Text(terminal Terminal) string { return d.Title }

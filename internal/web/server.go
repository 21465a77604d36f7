// Package web is the workbench: one page, and the requests behind it.
//
// The server keeps no session. Each request carries the model's text and the sliders' values, is
// computed by package epidyn and worded by package present, and ends when the page cancels it.
// Figures go to the page as SVG, so the screen shows what a download holds.
package web

import (
	"embed"
	"io/fs"
	"net/http"
	"path"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"

	"github.com/epidyn/epidyn/internal/report"
)

//go:embed page
var page embed.FS

// Options configure the workbench.
type Options struct {
	// Model is the path of the one file that it reads and writes, "example:NAME", or empty.
	Model string
	// Host is the host that it listens on.
	Host string
}

type server struct {
	first string     // the model that the page shows first
	file  *modelFile // nil without a file
	slots chan struct{}
}

// New returns the workbench. It fails if the model cannot be read; mistakes in it are for the page to show.
func New(options Options) (http.Handler, error) {
	s := &server{slots: make(chan struct{}, mostAtOnce)}
	if err := s.open(options.Model); err != nil {
		return nil, err
	}
	files, err := fs.Sub(page, "page")
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /", withScriptType(http.FileServerFS(files)))
	mux.Handle("GET /blocks.css", asset("text/css", []byte(report.BlockStyle)))
	mux.Handle("GET /fonts/regular.ttf", asset("font/ttf", liberationsansregular.TTF))
	mux.Handle("GET /fonts/italic.ttf", asset("font/ttf", liberationsansitalic.TTF))
	mux.Handle("GET /fonts/bold.ttf", asset("font/ttf", liberationsansbold.TTF))
	mux.HandleFunc("GET /api/start", s.start)
	mux.HandleFunc("GET /api/file", s.watch)
	mux.HandleFunc("POST /api/file", s.save)
	mux.Handle("POST /api/import", computed(s, importModel))
	mux.Handle("POST /api/data", computed(s, describeData))
	mux.Handle("POST /api/outline", computed(s, outlineOf))
	mux.Handle("POST /api/summary", computed(s, summarize))
	mux.Handle("POST /api/report", computed(s, wholeReport))
	for name, view := range views {
		mux.Handle("POST /api/views/"+name, computed(s, view.answer))
	}
	return guard(options.Host, mux), nil
}

func asset(contentType string, data []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { send(w, download{contentType, data}) }
}

// withScriptType overrides the system's table of types, which on Windows may call a script plain text.
func withScriptType(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if path.Ext(r.URL.Path) == ".js" {
			w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
		}
		next.ServeHTTP(w, r)
	}
}

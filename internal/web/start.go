package web

import (
	"context"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/examples"
)

const (
	examplePrefix = "example:"
	defaultModel  = examplePrefix + "sirs-treatment"
)

// open checks the model that the command line names.
func (s *server) open(model string) (err error) {
	switch s.first = model; {
	case model == "":
		s.first = defaultModel
	case strings.HasPrefix(model, examplePrefix):
		_, err = epidyn.Load(model)
	default:
		s.file = &modelFile{path: model}
		_, err = s.file.read("")
	}
	return err
}

type example struct {
	Name   string `json:"name"`
	Text   string `json:"text"`
	Claims string `json:"claims"`
}

// exampleClaims is empty for a model that is no example, or one that comes without claims.
func exampleClaims(model string) string {
	name, isExample := strings.CutPrefix(model, examplePrefix)
	claims, err := examples.Files.ReadFile(name + ".claims")
	if !isExample || err != nil {
		return ""
	}
	return string(claims)
}

// start answers with all that the page needs to begin.
func (s *server) start(w http.ResponseWriter, _ *http.Request) {
	answer := struct {
		First string    `json:"first"`
		File  *snapshot `json:"file"`
		// Place tells the page's drafts of one file from those of another with the same name.
		Place    string    `json:"place"`
		Examples []example `json:"examples"`
	}{First: s.first, Place: s.first}
	for _, name := range epidyn.Examples() {
		text, _ := examples.Files.ReadFile(name + ".epi") // it is listed, so it is there
		answer.Examples = append(answer.Examples, example{name, string(text), exampleClaims(examplePrefix + name)})
	}
	if s.file != nil {
		var err error
		if answer.File, err = s.file.read(""); err != nil {
			explain(w, err)
			return
		}
		if absolute, err := filepath.Abs(s.file.path); err == nil {
			answer.Place = versionOf([]byte(absolute))
		}
	}
	send(w, answer)
}

// upload is a file that the user chose in the browser. Its name is a label, never a path to open.
type upload struct {
	Name  string
	Bytes []byte
}

func importModel(_ context.Context, file *upload) (any, error) {
	text, _, err := editableText(file.Name, file.Bytes)
	return map[string]string{"text": text}, err
}

func describeData(_ context.Context, file *upload) (any, error) {
	return epidyn.Data{Name: file.Name, Content: file.Bytes}.Describe()
}

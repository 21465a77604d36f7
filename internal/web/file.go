package web

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/safefile"
	"github.com/epidyn/epidyn/internal/textfile"
)

const mostFileBytes = 32 << 20

// modelFile is the file named on the command line.
type modelFile struct {
	path   string
	saving sync.Mutex
}

// snapshot is the file at one moment. Its version is a hash, since times and sizes can repeat.
type snapshot struct {
	Name    string `json:"name"`
	Text    string `json:"text"`
	Version string `json:"version"`
	// Writable is false for SBML and XPPAUT, whose text is a translation.
	Writable bool `json:"writable"`
}

var errChanged = errors.New("has changed on disk since you began editing, so it was not written")

func (f *modelFile) bytes() ([]byte, error) {
	info, err := os.Stat(f.path)
	switch {
	case err != nil:
		return nil, fault.Input("cannot read %s: %w", f.path, errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return nil, fault.Input("%s is no ordinary file", f.path)
	case info.Size() > mostFileBytes:
		return nil, fault.Input("%s is larger than the limit of %d MiB", f.path, mostFileBytes>>20)
	}
	data, err := os.ReadFile(f.path)
	if err != nil {
		return nil, fault.Input("cannot read %s: %w", f.path, errors.Unwrap(err))
	}
	return data, nil
}

func versionOf(data []byte) string {
	hash := sha256.Sum256(data)
	return hex.EncodeToString(hash[:16])
}

// read returns nil if the file is still at the known version.
func (f *modelFile) read(known string) (*snapshot, error) {
	data, err := f.bytes()
	if err != nil || versionOf(data) == known {
		return nil, err
	}
	text, translated, err := editableText(f.path, data)
	if err != nil {
		return nil, err
	}
	return &snapshot{Name: f.path, Text: text, Version: versionOf(data), Writable: !translated}, nil
}

// editableText returns a model file as .epi text, which may have mistakes unless it is a translation.
func editableText(name string, data []byte) (text string, translated bool, err error) {
	text, err = textfile.Decode(data)
	if err != nil {
		return "", false, fault.Input("%s: %w", name, err)
	}
	m, err := epidyn.Parse(name, data)
	switch extension := strings.ToLower(filepath.Ext(name)); {
	case err == nil:
		source := m.Describe().Source
		return source, source != text, nil
	case extension == ".xml", extension == ".sbml", extension == ".ode":
		return "", true, err
	}
	return text, false, nil
}

// write replaces the file if it is still at the version that the text descends from.
func (f *modelFile) write(text, version string) (*snapshot, error) {
	f.saving.Lock()
	defer f.saving.Unlock()
	old, err := f.bytes()
	if err != nil {
		return nil, err
	}
	if versionOf(old) != version {
		return nil, fmt.Errorf("%s %w", f.path, errChanged)
	}
	if _, translated, err := editableText(f.path, old); translated || err != nil {
		return nil, fault.Input("%s is in another format; download the text instead", f.path)
	}
	if info, err := os.Stat(f.path); err == nil && info.Mode().Perm()&0o222 == 0 {
		return nil, fault.Input("%s is read-only", f.path)
	}
	data := []byte(text)
	if bytes.Contains(old, []byte("\r\n")) {
		data = bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n"))
	}
	if err := safefile.Write(f.path, data); err != nil {
		return nil, err
	}
	return &snapshot{Name: f.path, Text: text, Version: versionOf(data), Writable: true}, nil
}

var errNoFile = errors.New("the workbench was started without a file")

// watch answers with the file, or with null while it is at the version that the page has.
func (s *server) watch(w http.ResponseWriter, r *http.Request) {
	if s.file == nil {
		explain(w, errNoFile)
		return
	}
	now, err := s.file.read(r.URL.Query().Get("unless"))
	if err != nil {
		explain(w, err)
		return
	}
	send(w, now)
}

func (s *server) save(w http.ResponseWriter, r *http.Request) {
	var request struct{ Text, Version string }
	if !decode(w, r, &request) {
		return
	}
	if s.file == nil {
		refuse(w, http.StatusNotFound, errNoFile)
		return
	}
	switch now, err := s.file.write(request.Text, request.Version); {
	case errors.Is(err, errChanged):
		refuse(w, http.StatusConflict, err)
	case err != nil:
		refuse(w, http.StatusUnprocessableEntity, err)
	default:
		send(w, now)
	}
}

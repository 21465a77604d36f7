package web_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/web"
)

const (
	markup = "<img src=x onerror=alert(1)>"
	decay  = "title \"" + markup + "\"\nparam k = 0.5 \"" + markup + "\"\nstate I = 100\nI' = -k*I\n"
)

type object = map[string]any

func serve(t testing.TB, model string) (address string) {
	t.Helper()
	workbench, err := web.New(web.Options{Model: model, Host: "127.0.0.1"})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(workbench)
	t.Cleanup(server.Close)
	return server.URL
}

func writeFile(t testing.TB, name, text string) (path string) {
	path = filepath.Join(t.TempDir(), name)
	rewrite(t, path, text)
	return path
}

func rewrite(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// exchange posts a body as JSON, or gets if it is nil.
func exchange(t testing.TB, url string, body any) (status int, answer []byte) {
	t.Helper()
	method, data := http.MethodGet, []byte(nil)
	if body != nil {
		method = http.MethodPost
		data, _ = json.Marshal(body)
	}
	request, _ := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(data))
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if answer, err = io.ReadAll(response.Body); err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, answer
}

func ask[T any](t testing.TB, url string, body any) (answer T) {
	t.Helper()
	status, data := exchange(t, url, body)
	if err := json.Unmarshal(data, &answer); err != nil || status != http.StatusOK || bytes.HasPrefix(data, []byte(`{"error"`)) {
		t.Fatalf("%s: status %d, %v: %.300s", url, status, err, data)
	}
	return answer
}

func TestForeignHostsAndOriginsAreRefused(t *testing.T) {
	for _, c := range []struct {
		listening, host, origin string
		want                    int
	}{
		{"127.0.0.1", "127.0.0.1:8750", "", http.StatusOK},
		{"127.0.0.1", "localhost:8750", "http://localhost:8750", http.StatusOK},
		{"::1", "[::1]:8750", "http://[::1]:8750", http.StatusOK},
		{"127.0.0.1", "other.example:8750", "", http.StatusForbidden},
		{"127.0.0.1", "localhost.other.example", "", http.StatusForbidden},
		{"127.0.0.1", "192.0.2.7:8750", "", http.StatusForbidden},
		{"127.0.0.1", "localhost:8750", "http://other.example", http.StatusForbidden},
		{"127.0.0.1", "localhost:8750", "http://localhost:9000", http.StatusForbidden},
		{"127.0.0.1", "localhost:8750", "null", http.StatusForbidden},
		{"0.0.0.0", "192.0.2.7:8750", "http://192.0.2.7:8750", http.StatusOK},
		{"0.0.0.0", "other.example:8750", "", http.StatusForbidden},
		{"lab.example", "lab.example:8750", "", http.StatusOK},
	} {
		workbench, err := web.New(web.Options{Host: c.listening})
		if err != nil {
			t.Fatal(err)
		}
		request, response := httptest.NewRequest(http.MethodGet, "/api/start", nil), httptest.NewRecorder()
		if request.Host = c.host; c.origin != "" {
			request.Header.Set("Origin", c.origin)
		}
		if workbench.ServeHTTP(response, request); response.Code != c.want {
			t.Errorf("%+v: got %d", c, response.Code)
		}
	}
}

func TestRequestsAreBounded(t *testing.T) {
	workbench, err := web.New(web.Options{Host: "127.0.0.1"})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		contentType, body string
		status            int
		says              string
	}{
		{"application/json", strings.Repeat(" ", 25<<20), http.StatusRequestEntityTooLarge, "24 MiB"},
		{"text/plain", "{}", http.StatusUnsupportedMediaType, "application/json"},
		{"application/json", "{", http.StatusBadRequest, "cannot be read"},
		{"application/json", `{"text": "state x = 1\nx[n+1] = x", "options": {"to": 1e15}}`, http.StatusOK, "limit"},
		{"application/json", `{"text": "state x = 1\nx' = -x", "screen": {"width": 1e9, "height": 1e9}}`, http.StatusOK, `"width":2400`},
	} {
		request, response := httptest.NewRequest(http.MethodPost, "http://localhost/api/views/series", strings.NewReader(c.body)), httptest.NewRecorder()
		request.Header.Set("Content-Type", c.contentType)
		if workbench.ServeHTTP(response, request); response.Code != c.status || !strings.Contains(response.Body.String(), c.says) {
			t.Errorf("%.60s: got %d, %.200s", c.body, response.Code, response.Body)
		}
	}
}

func TestNoOtherFileIsRead(t *testing.T) {
	path := writeFile(t, "decay.epi", decay)
	neighbour := filepath.Join(filepath.Dir(path), "cases.csv")
	rewrite(t, neighbour, "day,I\n0,100\n1,50\n2,25\n")
	address := serve(t, path)
	if status, _ := exchange(t, address+"/cases.csv", nil); status != http.StatusNotFound {
		t.Errorf("a file beside the model gave status %d", status)
	}
	request := object{"text": decay, "data": object{"name": neighbour}, "options": object{"free": []string{"k"}, "column": "I", "of": "I"}}
	if _, answer := exchange(t, address+"/api/views/fit", request); !bytes.HasPrefix(answer, []byte(`{"error"`)) {
		t.Errorf("fitted a file by its name: %.200s", answer)
	}
}

type snapshot struct {
	Text, Version string
	Writable      bool
}

func TestSaveNeverWritesOverANewerVersion(t *testing.T) {
	path := writeFile(t, "decay.epi", "param k = 1\r\n")
	url := serve(t, path) + "/api/file"
	holds := func(want string) {
		t.Helper()
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("the file holds %q, want %q", got, want)
		}
	}
	first := ask[snapshot](t, url, nil)
	second := ask[snapshot](t, url, object{"text": "param k = 2\n", "version": first.Version})
	holds("param k = 2\r\n")
	if unchanged := ask[*snapshot](t, url+"?unless="+second.Version, nil); unchanged != nil {
		t.Errorf("an unchanged file was sent again: %v", unchanged)
	}
	rewrite(t, path, "param k = 3\r\n")
	if status, _ := exchange(t, url, object{"text": "param k = 4\n", "version": second.Version}); status != http.StatusConflict {
		t.Errorf("a stale save gave status %d", status)
	}
	holds("param k = 3\r\n")
}

func TestAnotherFormatIsShownButNotWritten(t *testing.T) {
	const ode = "par k=0.5\ninit x=1\nx'=-k*x\ndone\n"
	path := writeFile(t, "decay.ode", ode)
	url := serve(t, path) + "/api/file"
	file := ask[snapshot](t, url, nil)
	status, _ := exchange(t, url, object{"text": file.Text, "version": file.Version})
	if onDisk, _ := os.ReadFile(path); file.Writable || !strings.Contains(file.Text, "param k") || status == http.StatusOK || string(onDisk) != ode {
		t.Errorf("got %+v, status %d, and on disk %q", file, status, onDisk)
	}
}

func TestAMissingModelIsRefusedAtTheStart(t *testing.T) {
	for _, model := range []string{filepath.Join(t.TempDir(), "none.epi"), t.TempDir(), "example:none"} {
		if _, err := web.New(web.Options{Model: model}); err == nil {
			t.Errorf("served %s", model)
		}
	}
}

package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"time"
)

// Bounds on a request.
const (
	mostRequestBytes = 24 << 20 // room for a data file of 16 MiB in base 64
	mostAtOnce       = 6
	longestWork      = 60 * time.Second
)

// download is an answer that is not JSON.
type download struct {
	contentType string
	data        []byte
}

// computed makes a handler of a function from a JSON request to an answer, within the bounds.
func computed[Request any](s *server, compute func(context.Context, *Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var request Request
		if !decode(w, r, &request) {
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), longestWork)
		defer cancel()
		select {
		case s.slots <- struct{}{}:
			defer func() { <-s.slots }()
		case <-ctx.Done():
			refuse(w, http.StatusServiceUnavailable, errors.New("the workbench is busy"))
			return
		}
		answer, err := recovering(func() (any, error) { return compute(ctx, &request) })
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			err = fmt.Errorf("this takes longer than the workbench's limit of %.0f s; the command line has none", longestWork.Seconds())
		}
		if err != nil {
			explain(w, err)
			return
		}
		send(w, answer)
	}
}

// recovering turns a panic into an error for the page to show.
func recovering(compute func() (any, error)) (answer any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return compute()
}

// decode reads a JSON body, or refuses the request.
func decode(w http.ResponseWriter, r *http.Request, into any) bool {
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		refuse(w, http.StatusUnsupportedMediaType, errors.New("a request must be application/json"))
		return false
	}
	// Reading to the end is what lets the server notice that the page has cancelled.
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostRequestBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		refuse(w, http.StatusRequestEntityTooLarge, fmt.Errorf("the request is past the limit of %d MiB", mostRequestBytes>>20))
		return false
	}
	if err == nil {
		err = json.Unmarshal(body, into)
	}
	if err != nil {
		refuse(w, http.StatusBadRequest, fmt.Errorf("the request cannot be read: %w", err))
	}
	return err == nil
}

func send(w http.ResponseWriter, answer any) {
	file, ok := answer.(download)
	if !ok {
		var body bytes.Buffer
		encoder := json.NewEncoder(&body)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(answer); err != nil {
			refuse(w, http.StatusInternalServerError, err)
			return
		}
		file = download{"application/json", body.Bytes()}
	}
	w.Header().Set("Content-Type", file.contentType)
	_, _ = w.Write(file.data) // the page may have gone
}

// explain answers a sound request whose model, data or computation is at fault. That is routine
// while someone types, so it has the status 200, which a browser does not log as a failure.
func explain(w http.ResponseWriter, err error) {
	w.Header().Set("Epidyn-Error", "true")
	refuse(w, http.StatusOK, err)
}

func refuse(w http.ResponseWriter, status int, err error) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": err.Error()}) // the page may have gone
}

package formula

import (
	"context"
	"errors"
	"fmt"
	"sync"
)

// memo holds the result of each task, which runs once however many goroutines ask for it.
type memo struct {
	mutex   sync.Mutex
	entries map[any]*entry
}

type entry struct {
	turn  chan struct{} // a lock that a context can interrupt
	done  bool
	value any
	err   error
}

// remember returns the result stored under key, and computes it if there is none. A failure is stored
// too, unless ctx caused it.
func remember[T any](ctx context.Context, m *memo, key any, compute func() (T, error)) (T, error) {
	m.mutex.Lock()
	e, ok := m.entries[key]
	if !ok {
		e = &entry{turn: make(chan struct{}, 1)}
		m.entries[key] = e
	}
	m.mutex.Unlock()

	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
	case <-ctx.Done():
		return *new(T), ctx.Err()
	}
	if !e.done {
		value, err := contain(compute)
		if ctx.Err() != nil {
			return *new(T), ctx.Err()
		}
		e.done, e.value, e.err = true, value, err
	}
	return e.value.(T), e.err
}

var errInternal = errors.New("an internal error stopped the derivation")

// contain turns a panic into an error, since a formula is never worth the numbers beside it.
func contain[T any](compute func() (T, error)) (value T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w (%v)", errInternal, cause)
		}
	}()
	return compute()
}

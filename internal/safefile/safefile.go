// Package safefile writes files whole or not at all.
package safefile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Batch stages files beside their places, and moves them there once all are written.
// Defer Discard after declaring one.
type Batch struct{ staged []staged }

type staged struct{ temporary, path string }

// Add stages the file that write produces.
func (b *Batch) Add(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), ".epidyn-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return failure(path, err)
	}
	b.staged = append(b.staged, staged{temporary, path})
	if old, err := os.Stat(path); err == nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	buffer := bufio.NewWriter(file)
	if err := cmp.Or(write(buffer), buffer.Flush(), file.Close()); err != nil {
		return failure(path, err)
	}
	return nil
}

// Commit moves the staged files into place.
func (b *Batch) Commit() error {
	for _, s := range b.staged {
		if err := os.Rename(s.temporary, s.path); err != nil {
			return failure(s.path, err)
		}
	}
	b.staged = nil
	return nil
}

// Discard removes what is staged and not committed.
func (b *Batch) Discard() {
	for _, s := range b.staged {
		_ = os.Remove(s.temporary)
	}
}

// Bytes adapts data to Add.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Write writes one file.
func Write(path string, data []byte) error {
	var batch Batch
	defer batch.Discard()
	if err := batch.Add(path, Bytes(data)); err != nil {
		return err
	}
	return batch.Commit()
}

// failure names the user's path, not the temporary one.
func failure(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

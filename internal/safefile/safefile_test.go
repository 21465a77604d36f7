package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedBatchChangesNothing(t *testing.T) {
	dir := t.TempDir()
	old := filepath.Join(dir, "old.csv")
	if err := Write(old, []byte("kept")); err != nil {
		t.Fatal(err)
	}
	var batch Batch
	first := batch.Add(old, Bytes([]byte("new")))
	second := batch.Add(filepath.Join(dir, "b.csv"), func(io.Writer) error { return errors.New("disk full") })
	batch.Discard()
	data, _ := os.ReadFile(old)
	entries, _ := os.ReadDir(dir)
	if first != nil || second == nil || string(data) != "kept" || len(entries) != 1 {
		t.Errorf("errors %v and %v; the folder has %v, and the file %q", first, second, entries, data)
	}
}

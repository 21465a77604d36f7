package table

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestWriter(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out, "t", "-S", "max(S, I)")
	w.Number(1e6, math.NaN(), 1.5e-9)
	w.EndRow()
	w.Text(" =1+1", "a;@b", "-2.5")
	w.EndRow()
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	want := "t,'-S,\"max(S, I)\"\n1000000,,1.5e-09\n\" '=1+1\",a;'@b,-2.5\n"
	if out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestWriterRefusesRaggedRows(t *testing.T) {
	w := NewWriter(&strings.Builder{}, "a", "b")
	w.Number(1)
	w.EndRow()
	if w.Flush() == nil {
		t.Error("no error")
	}
}

func TestNumbersReadBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.Float64().Draw(t, "v")
		if back, err := strconv.ParseFloat(formatNumber(v), 64); back != v || err != nil {
			t.Fatalf("%v reads back as %v, %v", v, back, err)
		}
	})
}

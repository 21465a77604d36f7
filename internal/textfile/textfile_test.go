package textfile

import (
	"errors"
	"testing"

	"github.com/epidyn/epidyn/internal/fault"
)

func TestDecode(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":              "é,1\n",
		"UTF-8 with mark":    "\xef\xbb\xbfé,1\r\n",
		"CR":                 "é,1\r",
		"CR CR LF":           "é,1\r\r\n",
		"Ctrl-Z":             "é,1\n\x1a",
		"Windows-1252":       "\xe9,1\n",
		"UTF-16LE":           "\xe9\x00,\x001\x00\n\x00",
		"UTF-16BE":           "\x00\xe9\x00,\x001\x00\n",
		"UTF-16LE with mark": "\xff\xfe\xe9\x00,\x001\x00\n\x00",
		"UTF-16BE with mark": "\xfe\xff\x00\xe9\x00,\x001\x00\n",
		"UTF-32LE with mark": "\xff\xfe\x00\x00\xe9\x00\x00\x00,\x00\x00\x001\x00\x00\x00\n\x00\x00\x00",
	} {
		if got, err := Decode([]byte(data)); got != "é,1\n" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDecodeAs(t *testing.T) {
	if got, used, _ := DecodeAs([]byte("\xddzmir"), "windows-1254"); got != "İzmir" || used.Guessed {
		t.Errorf("got %q, %+v", got, used)
	}
	if _, used, _ := DecodeAs([]byte("\xddzmir"), ""); !used.Guessed {
		t.Error("a code page is a guess")
	}
	for _, name := range CodePages {
		if got, _, err := DecodeAs([]byte("abc"), name); got != "abc" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if _, _, err := DecodeAs(nil, "morse"); !errors.Is(err, fault.ErrInput) {
		t.Errorf("unknown encoding: %v", err)
	}
}

func TestBinaryIsRefused(t *testing.T) {
	if _, err := Decode([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR")); !errors.Is(err, fault.ErrInput) {
		t.Errorf("got %v", err)
	}
}

func TestStrayByteLeavesTheRestAlone(t *testing.T) {
	if got, _ := Decode([]byte("β γ caf\xe9")); got != "β γ café" {
		t.Errorf("got %q", got)
	}
}

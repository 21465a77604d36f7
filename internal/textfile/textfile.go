// Package textfile turns the bytes of a text file, however it was saved, into UTF-8 with \n line ends.
package textfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/epidyn/epidyn/internal/fault"
)

// Encoding says how a file was read.
type Encoding struct {
	Name string
	// Guessed marks a legacy code page, which no file declares: letters beyond ASCII may be wrong.
	Guessed bool
}

// CodePages lists the common legacy encodings, for a caller that can tell which one reads right.
var CodePages = []string{
	"windows-1252", "windows-1254", "windows-1250", "windows-1251", "windows-1253", "windows-1257",
	"windows-1256", "windows-1255", "macintosh", "cp850", "cp437", "iso-8859-2", "koi8-r", "cp866",
	"gbk", "shift_jis", "euc-kr", "big5",
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// UTF-32LE comes before UTF-16LE, whose mark is a prefix of its own.
var byteOrderMarks = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xff\xfe\x00\x00", "UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "UTF-16LE", utf16LE},
	{"\xfe\xff", "UTF-16BE", utf16BE},
	{"\xef\xbb\xbf", "UTF-8", unicode.UTF8},
}

// Decode returns the text of a file in UTF-8, UTF-16 or UTF-32, or failing those in Windows-1252.
// It drops byte-order marks and turns CRLF and CR into \n. Binary data is a fault.Input error,
// to which the caller adds the file's name.
func Decode(data []byte) (string, error) {
	text, _, err := DecodeAs(data, "")
	return text, err
}

// DecodeAs is Decode for a named encoding, such as "windows-1254" or "shift_jis", and says which
// one it used. The empty name detects the encoding. A byte-order mark overrides any name.
func DecodeAs(data []byte, name string) (string, Encoding, error) {
	codec, used, err := choose(data, name)
	if err != nil {
		return "", used, err
	}
	if codec != unicode.UTF8 || !utf8.Valid(data) {
		if data, err = codec.NewDecoder().Bytes(data); err != nil {
			return "", used, fault.Input("the text is not valid %s: %w", used.Name, err)
		}
	}
	// Old editors end a file with Ctrl-Z, and some exports pad it with zeros.
	data = bytes.TrimRight(data, "\x00\x1a")
	if bytes.IndexByte(data, 0) >= 0 {
		return "", used, fault.Input("this is binary data, not text")
	}
	return normalize(string(data)), used, nil
}

func choose(data []byte, name string) (encoding.Encoding, Encoding, error) {
	for _, known := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(known.mark)) {
			return known.encoding, Encoding{Name: known.name}, nil
		}
	}
	if name != "" {
		codec, err := lookUp(name)
		return codec, Encoding{Name: name}, err
	}
	switch even, odd := countZeros(data); {
	case odd > 4*even && odd*8 > min(len(data), sniffLength):
		return utf16LE, Encoding{Name: "UTF-16LE"}, nil
	case even > 4*odd && even*8 > min(len(data), sniffLength):
		return utf16BE, Encoding{Name: "UTF-16BE"}, nil
	case utf8.Valid(data):
		return unicode.UTF8, Encoding{Name: "UTF-8"}, nil
	}
	return charmap.Windows1252, Encoding{Name: CodePages[0], Guessed: true}, nil
}

func lookUp(name string) (encoding.Encoding, error) {
	if codec, err := htmlindex.Get(name); err == nil {
		return codec, nil
	}
	if codec, err := ianaindex.IANA.Encoding(name); err == nil && codec != nil {
		return codec, nil
	}
	return nil, fault.Input("unknown encoding %q; common ones are utf-8, utf-16le, %s", name, strings.Join(CodePages, ", "))
}

const sniffLength = 4096

// countZeros counts the zero bytes at even and odd offsets near the start. In UTF-16 every ASCII
// character has one, always on the same side.
func countZeros(data []byte) (even, odd int) {
	for i, b := range data[:min(len(data), sniffLength)] {
		switch {
		case b != 0:
		case i%2 == 0:
			even++
		default:
			odd++
		}
	}
	return even, odd
}

// normalize also drops marks inside the text, which joining files leaves there, and reads the
// CR CR LF of a twice-translated line end as one.
func normalize(text string) string {
	text = strings.ReplaceAll(text, "\ufeff", "")
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

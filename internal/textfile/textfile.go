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
	if codec == unicode.UTF8 {
		data = mendStrayBytes(data)
	} else if data, err = codec.NewDecoder().Bytes(data); err != nil {
		return "", used, fault.Input("the text is not valid %s: %w", used.Name, err)
	}
	// Old editors end a file with Ctrl-Z, and some exports pad it with zeros.
	data = bytes.TrimRight(data, "\x00\x1a")
	if isBinary(data) {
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
	case mostlyUTF8(data):
		return unicode.UTF8, Encoding{Name: "UTF-8", Guessed: true}, nil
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

// mostlyUTF8 reports whether well-formed letters beyond ASCII outnumber the stray bytes.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		data = data[size:]
	}
	return balance > 0
}

// mendStrayBytes reads what is not UTF-8 as Windows-1252, as an edit in an old program leaves it.
func mendStrayBytes(data []byte) []byte {
	if utf8.Valid(data) {
		return data
	}
	out := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 && r == utf8.RuneError {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		out, data = utf8.AppendRune(out, r), data[size:]
	}
	return out
}

// isBinary reports whether more than one byte in fifty, near the start, is a control code that text does not use.
func isBinary(data []byte) bool {
	start, controls := data[:min(len(data), sniffLength)], 0
	for _, b := range start {
		if b < '\t' || (b > '\r' && b < 0x1b) {
			controls++
		}
	}
	return controls*50 > len(start)
}

// normalize also drops zeros and the marks that joining files leaves inside the text, and reads the
// CR CR LF of a twice-translated line end as one.
func normalize(text string) string {
	text = strings.ReplaceAll(text, "\ufeff", "")
	text = strings.ReplaceAll(text, "\x00", "")
	if !strings.Contains(text, "\r") {
		return text
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

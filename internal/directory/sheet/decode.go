package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// notCSV tells other kinds of file by how they start.
var notCSV = []struct{ start, kind string }{
	{"\xD0\xCF\x11\xE0", "an old Excel workbook (.xls), or one with a password"},
	{"%PDF", "a PDF"},
	{"\x1F\x8B", "compressed"},
	{`{\rtf`, "a rich text document"},
}

// otherText tells other kinds of text, once it is decoded.
var otherText = []struct {
	start *regexp.Regexp
	kind  string
}{
	{regexp.MustCompile(`(?i)^\s*<\?xml`), "XML"},
	{regexp.MustCompile(`(?i)^\s*<(!doctype|!--|html|head|body|table|meta|script)`), "a web page"},
	{regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*([\[\]{"]|\d+\s*,))`), "JSON"},
}

func notCSVError(kind string) error {
	return fmt.Errorf("this is %s: open the list in a spreadsheet, save it as CSV or .xlsx, and import that", kind)
}

// decode turns a file into CSV text.
func (p *parser) decode(data []byte, asked choices) (string, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return p.readWorkbook(data, asked)
	}
	for _, other := range notCSV {
		if bytes.HasPrefix(data, []byte(other.start)) {
			return "", notCSVError(other.kind)
		}
	}
	text, err := p.decodeText(data)
	for _, other := range otherText {
		if other.start.MatchString(text) {
			return "", notCSVError(other.kind)
		}
	}
	return text, err
}

// decodeText reads any usual encoding.
func (p *parser) decodeText(data []byte) (string, error) {
	marked := bytes.HasPrefix(data, []byte(byteOrderMark))
	var from encoding.Encoding
	if !marked {
		from = wideEncoding(data)
	}
	if from == nil && !utf8.Valid(data) {
		if marked {
			return "", errors.New("the file starts as UTF-8 but goes on in another encoding: save it again as CSV UTF-8")
		}
		from = charmap.Windows1252
		p.note("The file is not UTF-8 and was read as Windows-1252. If accents look wrong, save it as CSV UTF-8.")
	}
	if from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("the file is not text, so save it as CSV UTF-8: %w", err)
		}
	}
	const dosEndOfFile = "\x1A"
	return strings.TrimRight(strings.TrimLeft(string(data), byteOrderMark), dosEndOfFile), nil
}

// wideEncoding recognises UTF-16 and UTF-32. Without a mark, the zero half of each digit and separator gives UTF-16 away.
func wideEncoding(data []byte) encoding.Encoding {
	start := string(data[:min(len(data), 4096)])
	var zeros [2]int
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case strings.HasPrefix(start, "\xFF\xFE\x00\x00"), strings.HasPrefix(start, "\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(start, "\xFF\xFE"), strings.HasPrefix(start, "\xFE\xFF"), zeros[1] > max(zeros[0], len(start)/8):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(start)/8:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

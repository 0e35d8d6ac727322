package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// element is the start or the end of an XML element, or the text between two such.
type element struct {
	start, end string
	attrs      []xml.Attr
	text       []byte // good until the next element
}

func (e element) opens(name string) bool { return e.start == name }

func (e element) closes(name string) bool { return e.end == name }

func (e element) attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

var (
	errUnpacked = tooLarge(fmt.Sprint(maxUnpacked>>20, " MiB when unpacked"))
	errElement  = tooLarge(fmt.Sprint(maxElement>>20, " MiB in one cell"))
)

// meter stops the unpacking at the limits.
type meter struct {
	io.Reader
	total     *int
	inElement int
}

func (m *meter) Read(p []byte) (int, error) {
	switch {
	case *m.total > maxUnpacked:
		return 0, errUnpacked
	case m.inElement > maxElement:
		return 0, errElement
	}
	n, err := m.Reader.Read(p)
	*m.total += n
	m.inElement += n
	return n, err
}

// elements goes through a part of the archive. One that ends early or fails its checksum is an error.
func (w *Workbook) elements(part string) iter.Seq2[element, error] {
	return func(yield func(element, error) bool) {
		if err := w.walk(part, func(e element) bool { return yield(e, nil) }); err != nil {
			yield(element{}, err)
		}
	}
}

func (w *Workbook) walk(part string, visit func(element) bool) error {
	file := w.parts[strings.ToLower(part)]
	switch {
	case file == nil:
		return damaged(fmt.Errorf("%.60q is missing", part))
	case file.UncompressedSize64 > maxUnpacked:
		return errUnpacked
	}
	unpacking, err := file.Open()
	if err != nil {
		return damaged(err)
	}
	defer unpacking.Close()
	in := &meter{Reader: unpacking, total: &w.unpacked}
	// A part is in UTF-8 or, with a mark, in UTF-16.
	decoder := xml.NewDecoder(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for depth := 0; ; in.inElement = 0 {
		token, err := decoder.RawToken() // Token would keep a stack as deep as the file cares to nest
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case errors.Is(err, errUnpacked), errors.Is(err, errElement):
			return err
		case err != nil:
			return damaged(err)
		}
		var e element
		switch token := token.(type) {
		case xml.StartElement:
			e.start, e.attrs = token.Name.Local, token.Attr
			depth++
		case xml.EndElement:
			e.end = token.Name.Local
			depth--
		case xml.CharData:
			e.text = token
		}
		if !visit(e) {
			return nil
		}
	}
}

// richText gathers the text of a string or a cell, which may come in runs. It leaves out phonetic hints.
type richText struct {
	element          string // that holds the text
	content          []byte
	inText, phonetic bool
}

func (r *richText) follow(e element) error {
	switch {
	case e.opens(r.element), e.closes(r.element):
		r.inText = e.start != ""
	case e.opens("rPh"), e.closes("rPh"):
		r.phonetic = e.start != ""
	case r.inText && !r.phonetic:
		r.content = append(r.content, e.text...)
	}
	if len(r.content) > maxElement {
		return errElement
	}
	return nil
}

// escaped is how Excel writes a character that XML can't hold.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (r *richText) take() string {
	text := string(r.content)
	r.content = r.content[:0]
	if !strings.Contains(text, "_x") {
		return text
	}
	return escaped.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}

package members

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
)

// checkWhole refuses what is plainly no list, or only a part of one. It doesn't go by the Content-Type,
// since many scripts send CSV as text/html.
func checkWhole(f file) error {
	if bytes.HasPrefix(f.data, []byte("PK\x03\x04")) { // a workbook can't be opened without its end
		return nil
	}
	text := bytes.TrimRight(f.data, "\x00\x1A") // the other half of a UTF-16 character, and DOS's end of file
	start := bytes.TrimLeft(text, "\uFEFF \t\r\n")
	switch {
	case len(start) == 0:
		return fault("the file is empty")
	case start[0] == '<':
		return fault("the server sent a web page, such as a login page, in place of the file")
	case bytes.HasSuffix(text, []byte("\n")), bytes.HasSuffix(text, []byte("\r")):
		return nil
	case f.unframed:
		return fault("the server gives no length and the file has no line break at its end, so it may have been cut off")
	case endsMidRow(start):
		return fault("the last row is shorter than the others and has no line break, so the file seems to be cut off")
	}
	return nil
}

// endsMidRow finds a script that died behind a web server, which then ended the answer properly.
// The missing cells would read as blanks, and a blank last day never comes.
func endsMidRow(text []byte) bool {
	for _, separator := range ",;\t" {
		rows := csv.NewReader(bytes.NewReader(text))
		rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes, rows.ReuseRecord = separator, -1, true, true
		var header, shortest, last int
		for {
			cells, err := rows.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if header == 0 {
				header, shortest, last = len(cells), len(cells), len(cells)
			}
			shortest, last = min(shortest, last), len(cells)
		}
		if shortest == header && last < header {
			return true
		}
	}
	return false
}

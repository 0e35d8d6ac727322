// Package render writes the gateway's records for a terminal. No control character in them gets through.
package render

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const nothing = "-"

// unsafe reports whether a terminal would obey r instead of showing it.
func unsafe(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Text makes one line safe to print.
func Text(text string) string {
	return strings.Map(func(r rune) rune {
		if unsafe(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Lines makes several lines safe to print.
func Lines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	for i, line := range lines {
		lines[i] = Text(line)
	}
	return strings.Join(lines, "\n")
}

// JSON returns one line of JSON, with the control characters that JSON allows escaped as well.
func JSON(value any) (string, error) {
	data, err := json.Marshal(value)
	var out strings.Builder
	for _, r := range string(data) {
		if unsafe(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String(), err
}

// JSONArray writes an array with an item on each line, as the items come.
func JSONArray[T any](w io.Writer, items iter.Seq[T]) error {
	out, separator := bufio.NewWriter(w), ""
	fmt.Fprint(out, "[")
	for item := range items {
		line, err := JSON(item)
		if err != nil {
			return err
		}
		if _, err := out.WriteString(separator + line); err != nil {
			return err
		}
		separator = ",\n"
	}
	fmt.Fprintln(out, "]")
	return out.Flush()
}

// table is rows of cells. text/tabwriter would misalign names with wide or combining characters.
type table [][]string

func newTable(headings ...string) *table { return &table{headings} }

func (t *table) add(cells ...string) {
	for i, cell := range cells {
		cells[i] = cmp.Or(Text(cell), nothing)
	}
	*t = append(*t, cells)
}

// or returns the table, or a sentence if it has only its headings.
func (t *table) or(empty string) string {
	if len(*t) == 1 {
		return empty + "\n"
	}
	return t.String()
}

func (t *table) String() string {
	widths := map[int]int{}
	for _, row := range *t {
		for i, cell := range row {
			widths[i] = max(widths[i], columns(cell))
		}
	}
	var out strings.Builder
	for _, row := range *t {
		last := len(row) - 1
		for i, cell := range row[:last] {
			out.WriteString(cell + strings.Repeat(" ", widths[i]-columns(cell)+2))
		}
		out.WriteString(row[last] + "\n")
	}
	return out.String()
}

func columns(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// known formats a value that the gateway may not know.
func known[T any](format string, value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprintf(format, *value)
}

func either(flag *bool, yes, no string) string {
	switch {
	case flag == nil:
		return ""
	case *flag:
		return yes
	}
	return no
}

func when(condition bool, text string) string { return either(&condition, text, "") }

// join leaves out the parts that are empty.
func join(parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, ", ")
}

// words turns a code such as held_open into words.
func words(code string) string { return strings.ReplaceAll(code, "_", " ") }

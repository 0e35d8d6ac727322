package sheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/internal/directory/sheet/xlsx"
)

// readWorkbook returns the sheet that has the list, as CSV.
func (p *parser) readWorkbook(data []byte, asked choices) (string, error) {
	book, err := xlsx.Open(data)
	if err != nil {
		return "", err
	}
	if p.Names, err = sheetsWithLists(book, asked); err != nil {
		return "", err
	}
	switch wanted := strings.TrimSpace(p.options.Sheet); {
	case wanted != "":
		at := slices.IndexFunc(book.Sheets, func(s xlsx.Sheet) bool { return strings.EqualFold(strings.TrimSpace(s.Name), wanted) })
		if at < 0 {
			return "", fmt.Errorf("sheet: the workbook has no sheet %s: it has a list in %s", quote(wanted), quoteAll(p.Names))
		}
		p.Name = book.Sheets[at].Name
	case len(p.Names) > 1:
		return "", fmt.Errorf("the workbook has several lists, in the sheets %s: name one with sheet (--sheet)", quoteAll(p.Names))
	default:
		p.Name = p.Names[0]
	}
	if len(book.Sheets) > 1 {
		p.note("Only the sheet %s was read.", quote(p.Name))
	}
	text, err := sheetAsCSV(book, p.Name, xlsx.MaxRows+1)
	p.merged = book.Merged()
	return text, err
}

// sheetsWithLists names the visible sheets with tags; failing that, those with people; failing that, all.
func sheetsWithLists(book *xlsx.Workbook, asked choices) ([]string, error) {
	var withTags, withPeople, visible []string
	for _, s := range book.Sheets {
		if s.Hidden {
			continue
		}
		top, err := sheetAsCSV(book, s.Name, maxTitleRows+2)
		if err != nil {
			return nil, err
		}
		visible = append(visible, s.Name)
		if header := bestHeader(top, asked); header.has(field.isNumber) {
			withTags = append(withTags, s.Name)
		} else if header.score > 0 {
			withPeople = append(withPeople, s.Name)
		}
	}
	for _, names := range [][]string{withTags, withPeople, visible} {
		if len(names) > 0 {
			return names, nil
		}
	}
	return []string{book.Sheets[0].Name}, nil
}

// sheetAsCSV writes the first filled rows of a sheet, each on the line of its number.
func sheetAsCSV(book *xlsx.Workbook, name string, rows int) (string, error) {
	var out strings.Builder
	out.WriteString("sep=,\n")
	var line []byte
	written := 0
	for row, err := range book.Rows(name) {
		if err != nil {
			return "", err
		}
		out.WriteString(strings.Repeat("\n", row.Number-written-1))
		written = row.Number
		for i, cell := range row.Cells {
			if i > 0 {
				out.WriteByte(',')
			}
			text := cell.Text
			if cell.IsText && len(text) == numberLength && isDigits(text) {
				text = "'" + text // no number was made of it
			}
			line = appendCell(line[:0], text)
			if out.Write(line); out.Len() > MaxBytes {
				return "", tooMuchText(name)
			}
		}
		out.WriteByte('\n')
		if rows--; rows == 0 {
			break
		}
	}
	return out.String(), nil
}

func tooMuchText(sheet string) error {
	return fmt.Errorf("the sheet %s holds more than %d MiB of text: delete the columns that are not needed, or split it", quote(sheet), MaxBytes>>20)
}

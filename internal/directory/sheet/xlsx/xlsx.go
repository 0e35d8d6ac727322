// Package xlsx reads the cells of an Excel workbook, within limits on what it unpacks.
//
// A library won't do. xlsxreader takes a damaged sheet for a short one and knows only the 1900 calendar,
// either of which would change who gets in. excelize 2.11.1 adds 2 MB to the program and refuses UTF-16.
// On 200,000 rows of five columns it peaks at 313 MiB, and at 949 MiB once asked for the merged cells,
// where this package takes 67 MiB. It also leaves merged values and formulas' placeholders to its caller.
package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"
)

// The limits of a workbook.
const (
	MaxRows        = 1 << 20 // as in Excel
	maxColumns     = 16_384  // as in Excel
	maxSheets      = 200
	maxUnpacked    = 192 << 20 // of all that is read
	maxElement     = 1 << 20   // a cell holds at most 32,767 characters
	maxStrings     = 2_000_000
	maxStringBytes = 24 << 20
	maxMerged      = 1_000_000
	maxStyles      = 100_000 // Excel allows 65,490
)

// ErrNotWorkbook is for a zip archive of another kind.
var ErrNotWorkbook = errors.New("the file is a Numbers, OpenDocument or binary workbook, or a zip archive: " +
	"open the list in a spreadsheet, save it as CSV or .xlsx, and import that")

// Sheet is one of a workbook's sheets.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// Workbook is an opened file.
type Workbook struct {
	Sheets []Sheet // at least one

	parts    map[string]*zip.File // by name in lower case
	unpacked int
	from1904 bool
	isStale  bool // it asks to be recalculated
	merged   []Range
	strings  []string
	formats  []format // by style
}

// Open reads all of a workbook but its sheets' cells.
func Open(data []byte) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, file := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	main, err := w.mainPart()
	if err != nil {
		return nil, err
	}
	sheetParts, err := w.readRelations(main)
	if err != nil {
		return nil, err
	}
	if err := w.readSheets(main, sheetParts); err != nil {
		return nil, err
	}
	return w, nil
}

func isTrue(value string) bool { return value == "1" || value == "true" }

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged or cut short (%w): open it in a spreadsheet and save it as CSV", cause)
}

func tooLarge(what string) error {
	return fmt.Errorf("the workbook has more than %s: copy the list to a new workbook, or save it as CSV", what)
}

// mainPart finds the part that lists the sheets, which may have any name.
func (w *Workbook) mainPart() (string, error) {
	const relations = "_rels/.rels"
	if w.parts[relations] == nil {
		return "", ErrNotWorkbook
	}
	for e, err := range w.elements(relations) {
		if err != nil {
			return "", err
		}
		if part := targetOf(e, "."); path.Base(e.attr("Type")) == "officeDocument" && !strings.EqualFold(path.Ext(part), ".bin") {
			return part, nil
		}
	}
	return "", ErrNotWorkbook
}

// targetOf returns the part that a relationship of a part in some folder points to.
func targetOf(relationship element, folder string) string {
	part, isAbsolute := strings.CutPrefix(relationship.attr("Target"), "/")
	if isAbsolute {
		return part
	}
	return path.Join(folder, part)
}

// readRelations reads the strings and the styles, and returns the parts of the sheets by their ids.
func (w *Workbook) readRelations(main string) (map[string]string, error) {
	sheetParts, others := map[string]string{}, map[string]string{}
	for e, err := range w.elements(path.Join(path.Dir(main), "_rels", path.Base(main)+".rels")) {
		if err != nil {
			return nil, err
		}
		part := targetOf(e, path.Dir(main))
		switch kind := path.Base(e.attr("Type")); kind {
		case "worksheet":
			sheetParts[e.attr("Id")] = part
		case "sharedStrings", "styles":
			others[kind] = part
		}
		if len(sheetParts) > maxSheets {
			return nil, tooLarge(fmt.Sprint(maxSheets, " sheets"))
		}
	}
	if len(sheetParts) == 0 {
		return nil, ErrNotWorkbook
	}
	if part := others["sharedStrings"]; part != "" {
		if err := w.readStrings(part); err != nil {
			return nil, err
		}
	}
	if part := others["styles"]; part != "" {
		return sheetParts, w.readStyles(part)
	}
	return sheetParts, nil
}

func (w *Workbook) readSheets(main string, sheetParts map[string]string) error {
	for e, err := range w.elements(main) {
		if err != nil {
			return err
		}
		w.from1904 = w.from1904 || e.opens("workbookPr") && isTrue(e.attr("date1904"))
		w.isStale = w.isStale || e.opens("calcPr") && isTrue(e.attr("fullCalcOnLoad"))
		if part := sheetParts[e.attr("id")]; e.opens("sheet") && part != "" && e.attr("name") != "" {
			w.Sheets = append(w.Sheets, Sheet{Name: e.attr("name"), Hidden: strings.HasSuffix(e.attr("state"), "idden"), part: part})
			delete(sheetParts, e.attr("id"))
		}
	}
	if len(w.Sheets) == 0 {
		return damaged(errors.New("it has no sheet"))
	}
	return nil
}

func (w *Workbook) readStrings(part string) error {
	text := richText{element: "t"}
	size := 0
	for e, err := range w.elements(part) {
		if err != nil {
			return err
		}
		if err := text.follow(e); err != nil {
			return err
		}
		if !e.closes("si") {
			continue
		}
		size += len(text.content)
		w.strings = append(w.strings, text.take())
		if len(w.strings) > maxStrings || size > maxStringBytes {
			return tooLarge(fmt.Sprintf("%d different texts or %d MiB of text", maxStrings, maxStringBytes>>20))
		}
	}
	return nil
}

package xlsx

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
)

// Uncalculated stands for a formula that was saved without its result. A blank would pass for "no last day".
const Uncalculated = "#UNCALCULATED!"

// Row is a row that has a filled cell. Its Cells are good until the next row.
type Row struct {
	Number int // from 1, and higher than the row's before
	Cells  []Cell
}

// Cell is a cell as text.
type Cell struct {
	Text   string
	IsText bool // it was typed as text, and is no number or date
}

// Rows goes through one of the Sheets.
func (w *Workbook) Rows(name string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		sheet := w.Sheets[slices.IndexFunc(w.Sheets, func(s Sheet) bool { return s.Name == name })]
		r := rowReader{book: w, value: richText{element: "v"}, inline: richText{element: "t"}}
		w.merged = nil
		for e, err := range w.elements(sheet.part) {
			if err == nil {
				err = r.follow(e)
			}
			if err != nil {
				yield(Row{}, err)
				return
			}
			if e.closes("row") && len(r.Cells) > 0 {
				if !yield(r.Row, nil) {
					return
				}
				r.Cells = r.Cells[:0]
			}
		}
	}
}

// rowReader gathers a row from its elements.
type rowReader struct {
	Row
	book  *Workbook
	inRow bool

	// Of the cell being read:
	column        int // from 1
	kind          string
	style         int
	isFormula     bool
	hasValue      bool
	value, inline richText
}

func (r *rowReader) follow(e element) error {
	switch {
	case e.opens("row"):
		return r.startRow(e.attr("r"))
	case e.opens("mergeCell"):
		return r.book.addMerged(e.attr("ref"))
	case !r.inRow:
	case e.closes("row"):
		r.inRow = false
	case e.opens("c"):
		r.kind, r.isFormula, r.hasValue = e.attr("t"), false, false
		r.style, _ = strconv.Atoi(e.attr("s")) // without one, it is 0
		return r.startCell(e.attr("r"))
	case e.opens("f"):
		r.isFormula = true
	case e.closes("c"):
		return r.endCell()
	default:
		r.hasValue = r.hasValue || e.opens("v") || e.opens("is")
		return cmp.Or(r.value.follow(e), r.inline.follow(e))
	}
	return nil
}

func (r *rowReader) startRow(reference string) error {
	number := r.Number + 1
	if reference != "" {
		number, _ = strconv.Atoi(reference) // 0 is refused below
	}
	if number <= r.Number || number > MaxRows {
		return damaged(fmt.Errorf("row %.20q follows row %d", reference, r.Number))
	}
	r.Number, r.Cells, r.column, r.inRow = number, r.Cells[:0], 0, true
	return nil
}

func (r *rowReader) startCell(reference string) error {
	column, _ := placeOf(reference)
	if reference == "" {
		column = r.column + 1
	}
	if column <= r.column || column > maxColumns {
		return damaged(fmt.Errorf("row %d has the cell %.20q out of place", r.Number, reference))
	}
	r.column = column
	return nil
}

// isResult tells a formula's result from what a program that can't calculate leaves in its place: nothing
// or, with a request to recalculate, 0.
func (r *rowReader) isResult(value string, isText bool) bool {
	if value == "" {
		return isText && r.hasValue && !r.book.isStale
	}
	return value != "0" || !r.book.isStale
}

func (r *rowReader) endCell() error {
	cell := Cell{Text: r.value.take()}
	if inline := r.inline.take(); inline != "" { // some programs write a value beside it
		cell.Text, r.kind = inline, "inlineStr"
	}
	isText := r.kind == "str" || r.kind == "inlineStr"
	switch {
	case r.isFormula && !r.isResult(cell.Text, isText):
		cell.Text = Uncalculated
	case isText:
		cell.IsText = true
	case cell.Text == "", r.kind == "e", r.kind == "d":
	case r.kind == "s":
		index, err := strconv.Atoi(cell.Text)
		if err != nil || index < 0 || index >= len(r.book.strings) {
			return damaged(fmt.Errorf("row %d refers to a text that is missing", r.Number))
		}
		cell = Cell{Text: r.book.strings[index], IsText: true}
	case r.kind == "b":
		cell.Text = strconv.FormatBool(isTrue(cell.Text))
	default:
		cell.Text = r.book.showNumber(cell.Text, r.style)
	}
	if cell.Text != "" {
		r.Cells = append(r.Cells, make([]Cell, max(0, r.column-1-len(r.Cells)))...)
		r.Cells = append(r.Cells, cell)
	}
	return nil
}

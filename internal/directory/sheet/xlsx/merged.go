package xlsx

import (
	"fmt"
	"strconv"
	"strings"
)

// Range is a block of merged cells. Its rows and columns count from 1.
type Range struct{ Top, Left, Bottom, Right int32 }

// Merged returns the merged ranges of the sheet that Rows last went through. A sheet lists them after its last row.
func (w *Workbook) Merged() []Range { return w.merged }

func (w *Workbook) addMerged(reference string) error {
	first, last, isBlock := strings.Cut(strings.ReplaceAll(reference, "$", ""), ":")
	if !isBlock {
		return nil
	}
	left, top := placeOf(first)
	right, bottom := placeOf(last)
	switch {
	case left < 1 || right < left || right > maxColumns, top < 1 || bottom < top || bottom > MaxRows:
		return damaged(fmt.Errorf("%.20q is no range of cells", reference))
	case len(w.merged) == maxMerged:
		return tooLarge(fmt.Sprint(maxMerged, " merged ranges"))
	}
	w.merged = append(w.merged, Range{int32(top), int32(left), int32(bottom), int32(right)})
	return nil
}

// placeOf reads a reference such as B7. A part that it lacks is 0.
func placeOf(reference string) (column, row int) {
	i := 0
	for ; i < len(reference) && reference[i] >= 'A' && reference[i] <= 'Z' && column <= maxColumns; i++ {
		column = column*26 + int(reference[i]-'A') + 1
	}
	row, _ = strconv.Atoi(reference[i:])
	return column, row
}

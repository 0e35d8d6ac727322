package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is what matters of the way that a style shows a number.
type format struct {
	isTime bool // a date, a time of day, or both
	digits int  // that it is padded to with zeros
}

// literals are the parts of a format's code that are no placeholders: [Red], \d, "days", _x, *x.
var literals = regexp.MustCompile(`\[[^\]]*\]|[\\_*].|"[^"]*"`)

func formatOf(id int, code string) format {
	const longestPadding = 20
	if code == "" { // built in: ECMA-376, part 1, 18.8.30
		return format{isTime: id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58}
	}
	if strings.Trim(code, "0") == "" {
		return format{digits: min(len(code), longestPadding)}
	}
	return format{isTime: strings.ContainsAny(literals.ReplaceAllString(code, ""), "dmyhsDMYHS")}
}

func (w *Workbook) readStyles(part string) error {
	custom := map[int]format{}
	inList := ""
	for e, err := range w.elements(part) {
		if err != nil {
			return err
		}
		id, _ := strconv.Atoi(e.attr("numFmtId")) // without one, it is 0: General
		switch {
		case e.opens("numFmts"), e.opens("cellXfs"), e.closes("numFmts"), e.closes("cellXfs"):
			inList = e.start
		case e.opens("numFmt") && inList == "numFmts":
			custom[id] = formatOf(id, e.attr("formatCode"))
		case e.opens("xf") && inList == "cellXfs":
			f, isCustom := custom[id]
			if !isCustom {
				f = formatOf(id, "")
			}
			w.formats = append(w.formats, f)
		}
		if len(custom)+len(w.formats) > maxStyles {
			return tooLarge(fmt.Sprint(maxStyles, " styles"))
		}
	}
	return nil
}

// showNumber writes a number in full, and a date as 2027-01-31 or 2027-01-31 15:00.
func (w *Workbook) showNumber(value string, style int) string {
	const (
		exactBelow = 1e15 // a spreadsheet keeps 15 digits
		year10000  = 2_958_466
		day        = 24 * 60 * 60
	)
	number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if err != nil {
		return value
	}
	var f format
	if style >= 0 && style < len(w.formats) {
		f = w.formats[style]
	}
	if math.Abs(number) >= exactBelow {
		return strconv.FormatFloat(number, 'E', -1, 64)
	}
	if !f.isTime || number < 0 || number >= year10000 {
		text := strconv.FormatFloat(number, 'f', -1, 64)
		return strings.Repeat("0", max(0, f.digits-len(text))) + text
	}
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	days, part := math.Modf(number)
	seconds := min(int64(math.Round(part*day)), day-1)
	at := time.Unix(start.Unix()+int64(days)*day+seconds, 0).UTC()
	switch {
	case days == 0:
		return at.Format("15:04")
	case seconds == 0:
		return at.Format(time.DateOnly)
	}
	return at.Format("2006-01-02 15:04")
}

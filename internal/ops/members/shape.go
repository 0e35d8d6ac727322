package members

import (
	"cmp"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/directory/sheet"
)

// Kinds of column that the code names. Columns of one kind can take each other's place.
const (
	kindFrom  = "from"
	kindUntil = "until"
	kindBan   = "keeper_ban"
)

// How many rows of a column are filled in.
const (
	fillNone = "none"
	fillSome = "some"
	fillMost = "most"
)

// filledTests are for the kinds of column whose blanks can let someone in, or hide who they are.
var filledTests = map[string]func(api.TagChange) bool{
	kindFrom:   func(c api.TagChange) bool { return c.From.Value != "" },
	kindUntil:  func(c api.TagChange) bool { return c.Until.Value != "" },
	"status":   func(c api.TagChange) bool { return c.Enabled.Given },
	"disabled": func(c api.TagChange) bool { return c.Enabled.Given },
	"groups":   func(c api.TagChange) bool { return len(c.Groups.Value) > 0 },
	"person":   func(c api.TagChange) bool { return c.Person != "" },
	"name":     func(c api.TagChange) bool { return c.Name.Value != "" },
}

// shape is the columns of a file that bear on who gets in.
type shape struct {
	Columns []shapeColumn `json:"columns"`
}

type shapeColumn struct {
	Name   string `json:"name"` // its header or, if it has none, its letter
	Letter string `json:"letter"`
	Kind   string `json:"kind"`
	Fill   string `json:"fill,omitempty"` // for a kind that has a test
}

func nameOf(c api.ImportColumn) string { return cmp.Or(c.Header, c.Letter) }

// kindOf returns "" for a reading that has no bearing. A file without its tags is refused anyway.
func kindOf(reading string) string {
	switch kind, _, _ := strings.Cut(reading, ":"); kind {
	case "enabled", "status":
		return "status"
	case "name", "first_name", "last_name":
		return "name"
	case "tag_status", "blocked":
		return "blocked"
	case "reader", "withhold":
		return "door"
	case kindFrom, kindUntil, kindBan, "from_time", "until_time", "disabled", "archived", "barred", "readers", "groups", "person":
		return kind
	}
	return ""
}

func shapeOf(file sheet.Sheet) (s shape) {
	filled := map[string]int{}
	for _, rows := range [][]sheet.Row{file.Rows, file.LeftOut} {
		for i := range rows {
			change := file.Change(&rows[i])
			for kind, isFilled := range filledTests {
				if isFilled(change) {
					filled[kind]++
				}
			}
		}
	}
	for _, c := range file.Columns {
		column := shapeColumn{Name: nameOf(c), Letter: c.Letter, Kind: kindOf(c.As)}
		hasFaults := slices.ContainsFunc(file.Faults, func(f sheet.Fault) bool { return f.Column == column.Name && f.Value != "" })
		n, isCounted := filledWords(file, c)
		if !isCounted {
			n = filled[column.Kind]
		}
		switch {
		case filledTests[column.Kind] == nil:
		case n == 0 && !hasFaults:
			column.Fill = fillNone
		case n > 0 && 2*n >= len(file.Rows):
			column.Fill = fillMost
		default:
			column.Fill = fillSome
		}
		if column.Kind != "" {
			s.Columns = append(s.Columns, column)
		}
	}
	return s
}

// filledWords counts the cells of a column of yes and no. Its rows can't tell, since several such columns share a field.
func filledWords(file sheet.Sheet, c api.ImportColumn) (filled int, isCounted bool) {
	for _, w := range file.Words {
		if w.Letter == c.Letter {
			if isCounted = true; w.Word != "" || w.Means != "" {
				filled += w.Rows
			}
		}
	}
	return filled, isCounted
}

// isExport knows another gateway's export, whose blanks are meant and whose time columns come and go.
func (s shape) isExport() bool { return s.find(kindBan).Name == kindBan }

// find returns the first column of a kind.
func (s shape) find(kind string) shapeColumn { return s.peerOf(shapeColumn{Kind: kind}) }

// peerOf returns the column that has another file's name and kind, or else the first of that kind.
func (s shape) peerOf(other shapeColumn) (peer shapeColumn) {
	for _, c := range s.Columns {
		if c.Kind == other.Kind && (peer.Kind == "" || c.Name == other.Name) {
			peer = c
		}
	}
	return peer
}

// lostIn returns the columns that the next file lacks, with none of their kind in their place. One
// that the keeper has chosen to read in another way, or to ignore, is not lost.
func (s shape) lostIn(next shape, chosen map[string]string) (lost []shapeColumn) {
	isIn := func(other shape, c shapeColumn) bool {
		return slices.ContainsFunc(other.Columns, func(o shapeColumn) bool { return o.Kind == c.Kind && strings.EqualFold(o.Name, c.Name) })
	}
	spare := map[string]int{}
	for _, c := range next.Columns {
		if !isIn(s, c) {
			spare[c.Kind]++
		}
	}
	for _, c := range s.Columns {
		switch {
		case isIn(next, c), c.isChosen(chosen), strings.HasSuffix(c.Kind, "_time") && next.isExport():
		case spare[c.Kind] > 0:
			spare[c.Kind]--
		default:
			lost = append(lost, c)
		}
	}
	return lost
}

func (c shapeColumn) isChosen(chosen map[string]string) bool {
	for name := range chosen {
		if strings.EqualFold(strings.TrimSpace(name), c.Name) || strings.EqualFold(name, c.Letter) {
			return true
		}
	}
	return false
}

package sheet

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// exportStart is how the export of every version begins.
const exportStart = "person,name,uid,card,label,blocked,barred,readers,groups,from,until,enabled,priority"

// Export writes a row for each tag, and one for each person without a tag. Parse reads them back unchanged.
// The columns for times of day, sources and tags of other kinds are there only if someone has one.
func Export(people iter.Seq[api.Person]) string {
	timed, sourced, otherKinds := false, false, false
	for p := range people {
		timed = timed || p.FromTime != "" || p.UntilTime != ""
		sourced = sourced || p.Source != ""
		otherKinds = otherKinds || slices.ContainsFunc(p.Tags, func(t api.Tag) bool { return otherKind(t) != "" })
	}
	withExtras := func(fromTime, untilTime, source, other string, cells ...string) []string {
		if timed {
			cells = append(cells, fromTime, untilTime)
		}
		if sourced {
			cells = append(cells, source)
		}
		if otherKinds {
			cells = append(cells, other)
		}
		return cells
	}
	var out strings.Builder
	out.WriteString(byteOrderMark) // without it, Excel garbles accents
	line := appendRow(nil, withExtras(string(fieldFromTime), string(fieldUntilTime), string(fieldSource), "credential",
		append(strings.Split(exportStart, ","), string(fieldBan))...)...)
	out.Write(line)
	for p := range people {
		key, name, readers, groups := guard(p.Person), guard(p.Name), joinList(p.Readers), guard(joinList(p.Groups))
		write := func(t api.Tag, blocked string) {
			line = appendRow(line[:0], withExtras(p.FromTime, p.UntilTime, guard(p.Source), otherKind(t),
				key, name, withColons(t.UID), t.Card, guard(t.Label), blocked, joinList(t.Barred),
				readers, groups, p.From, p.Until, yesNo(p.Enabled), yesNo(p.Priority), yesNo(p.Banned))...)
			out.Write(line)
		}
		if len(p.Tags) == 0 {
			write(api.Tag{}, "")
		}
		for _, t := range p.Tags {
			write(t, yesNo(t.Blocked))
		}
	}
	return out.String()
}

// otherKind returns the credential of a tag that has no printed number.
func otherKind(t api.Tag) string {
	if t.Card != "" {
		return ""
	}
	return t.Credential
}

func appendRow(out []byte, cells ...string) []byte {
	for i, cell := range cells {
		if i > 0 {
			out = append(out, ',')
		}
		out = appendCell(out, cell)
	}
	return append(out, "\r\n"...)
}

// appendCell quotes more than encoding/csv would: every usual separator, and spaces that Parse would trim.
func appendCell(out []byte, cell string) []byte {
	cell = strings.ToValidUTF8(cell, "\uFFFD")
	if strings.ContainsAny(cell, ",;\t\r\n\"") || strings.HasSuffix(cell, " ") {
		cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return append(out, cell...)
}

// joinList uses a bar: in some country or other, each of 5,120 and 5 120 is one number.
func joinList[T any](list []T) string {
	items := make([]string, len(list))
	for i, item := range list {
		items[i] = fmt.Sprint(item)
	}
	return strings.Join(items, "|")
}

func yesNo(flag bool) string {
	if flag {
		return "yes"
	}
	return "no"
}

package sheet

import (
	"fmt"
	"iter"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

const exportHeader = "person,name,uid,card,label,blocked,barred,readers,groups,from,until,enabled,priority\r\n"

// Export writes a row for each tag, and one for each person without a tag. Parse reads them back unchanged.
func Export(people iter.Seq[api.Person]) string {
	out := []byte(byteOrderMark + exportHeader) // without the mark, Excel garbles accents
	for p := range people {
		key, name, readers, groups := guard(p.Person), guard(p.Name), joinList(p.Readers), guard(joinList(p.Groups))
		write := func(t api.Tag, blocked string) {
			out = appendRow(out, key, name, withColons(t.UID), t.Card, guard(t.Label), blocked, joinList(t.Barred),
				readers, groups, p.From, p.Until, yesNo(p.Enabled), yesNo(p.Priority))
		}
		if len(p.Tags) == 0 {
			write(api.Tag{}, "")
		}
		for _, t := range p.Tags {
			write(t, yesNo(t.Blocked))
		}
	}
	return string(out)
}

// appendRow quotes more than encoding/csv would: every usual separator, and spaces that Parse would trim.
func appendRow(out []byte, cells ...string) []byte {
	for i, cell := range cells {
		if i > 0 {
			out = append(out, ',')
		}
		cell = strings.ToValidUTF8(cell, "\uFFFD")
		if strings.ContainsAny(cell, ",;\t\r\n\"") || strings.HasSuffix(cell, " ") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		out = append(out, cell...)
	}
	return append(out, "\r\n"...)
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

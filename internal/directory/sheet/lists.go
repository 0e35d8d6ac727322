package sheet

import (
	"bufio"
	"io"
	"iter"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// Audit writes a row for each entry, with its times as History does.
func Audit(w io.Writer, entries iter.Seq[api.AuditEntry], zone *time.Location) error {
	return writeRows(w, "time,by,operation,did,person,summary,utc", nil, entries, func(e api.AuditEntry) []string {
		did := ""
		if e.DID != 0 {
			did = strconv.Itoa(e.DID)
		}
		return []string{
			e.Time.In(zone).Format(time.DateTime), guard(e.By), guard(e.Operation), did, guard(e.Person), guard(e.Summary),
			e.Time.UTC().Format("2006-01-02T15:04:05.000Z"),
		}
	})
}

// Access writes a row for each way in. A note on what the list can't show gets the first row, so
// that it stays with the file.
func Access(w io.Writer, ways iter.Seq[api.Access], note string) error {
	var first []string
	if note != "" {
		first = append(make([]string, 8), guard(note))
	}
	text := rememberGuards()
	optional := func(value *string) string {
		if value == nil {
			return ""
		}
		return text(*value)
	}
	return writeRows(w, "did,reader_name,person,name,group,schedule,hours,offline,note", first, ways, func(a api.Access) []string {
		return []string{
			strconv.Itoa(a.DID), text(a.ReaderName), text(a.Person), text(a.Name), optional(a.Group), optional(a.Schedule), text(a.Hours), yesNo(a.Offline), "",
		}
	})
}

// rememberGuards returns guard for a list whose rows repeat the same few texts.
func rememberGuards() func(string) string {
	const mostKept = 5000
	known := map[string]string{}
	return func(text string) string {
		guarded, ok := known[text]
		if !ok {
			if len(known) == mostKept {
				clear(known)
			}
			guarded = guard(text)
			known[text] = guarded
		}
		return guarded
	}
}

func writeRows[T any](w io.Writer, header string, first []string, items iter.Seq[T], cells func(T) []string) error {
	out := bufio.NewWriter(w)
	start := []byte(byteOrderMark + header + "\r\n")
	if first != nil {
		start = appendRow(start, first...)
	}
	if _, err := out.Write(start); err != nil {
		return err
	}
	for item := range items {
		if _, err := out.Write(appendRow(out.AvailableBuffer(), cells(item)...)); err != nil {
			return err
		}
	}
	return out.Flush()
}

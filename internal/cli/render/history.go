package render

import (
	"cmp"
	"iter"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// History shows a row for each event, with the sentence that the gateway gave it.
func History(events iter.Seq[api.Event]) string {
	t := newTable("TIME", "READER", "TYPE", "WHO", "CARD", "WHAT")
	for e := range events {
		sentence := cmp.Or(e.Sentence, &api.Sentence{})
		t.add(clock(e.Time), e.ReaderName, e.Type, cmp.Or(e.PersonName, e.Person, e.By), shownNumber(e.TagNumber), sentence.Text)
	}
	return t.or("No events found.")
}

func clock(t api.Time) string { return t.Local().Format(time.DateTime) }

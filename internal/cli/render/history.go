package render

import (
	"cmp"
	"fmt"
	"iter"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// History shows a row for each event.
func History(events iter.Seq[api.Event]) string {
	t := newTable("TIME", "READER", "TYPE", "WHO", "CARD", "WHAT")
	for e := range events {
		t.add(clock(e.Time), e.ReaderName, e.Type, cmp.Or(e.PersonName, e.Person, e.By), e.Card, happening(e))
	}
	return t.or("No events found.")
}

func clock(t api.Time) string { return t.Local().Format(time.DateTime) }

// reason words a refusal. The gateway gives one code for the hours and for a closed day.
func reason(code string) string {
	switch code {
	case api.ReasonSchedule:
		return "a closed day, or outside their hours"
	case api.ReasonOtherReader:
		return "not one of their doors"
	}
	return words(code)
}

func happening(e api.Event) string {
	switch e.Type {
	case api.EventSwipe:
		if !e.Granted.Given || e.Granted.Null {
			return "left to your flow"
		}
		if !e.Granted.Value && e.Stored != nil && *e.Stored {
			return "not allowed (" + reason(e.Reason) + "), but the reader stores the tag and may have opened"
		}
		if e.Reason == api.ReasonResting {
			return "ignored: the tag has not been seen to leave the reader"
		}
		if e.NearMatch != "" {
			return "refused: unknown, but a tag was entered with its number in another form (" + words(e.NearMatch) + ")"
		}
		return either(&e.Granted.Value, "granted", "refused: "+reason(e.Reason))
	case api.EventLift:
		return known("held for %d ms", e.HeldMS)
	case api.EventSave, api.EventDelete:
		return either(e.OK, "done", "failed")
	case api.EventPin:
		return fmt.Sprintf("pin %d %s", e.Pin, known("is %d", e.Value))
	case api.EventStatus:
		return either(e.Online, "online", "offline")
	case api.EventRF, api.EventLockdown:
		return either(e.On, "on", "off")
	case api.EventBoot:
		return when(e.Firmware != "", "firmware "+e.Firmware)
	case api.EventSession:
		return sessionEvent(e)
	case api.EventDoor:
		return e.Action + when(e.Cause != "", " ("+e.Cause+")")
	}
	return words(e.Alarm)
}

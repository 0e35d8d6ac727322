package ops

import (
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/gateway/alarms"
	"github.com/redbee-rfid/redbee/internal/paging"
	"github.com/redbee-rfid/redbee/internal/storage"
)

func alarmRows() []Operation {
	return []Operation{
		{Name: "alarms/list", Summary: "List the alarms that no one has dismissed, newest first.",
			Needs: View, MQTT: ControlReaders, Waits: true, Audit: Unaudited, Handler: Handle(listAlarms)},
		{Name: "alarms/dismiss", Summary: "Dismiss an alarm. One that is still active stays among the problems.",
			Needs: Doors, MQTT: ControlReaders, Waits: true, Audit: WithChange, Handler: Handle(dismissAlarm)},
	}
}

func listAlarms(c *Call, page api.Page) (api.List[api.Alarm], error) {
	after, err := paging.Number(page)
	if err != nil {
		return api.List[api.Alarm]{}, err
	}
	return paging.Cut(page, paging.Source[alarms.Alarm, api.Alarm]{
		All:     slices.Values(c.gateway.Alarms.List()),
		IsAfter: func(a alarms.Alarm) bool { return a.Order() < int64(after) },
		Cursor:  func(a alarms.Alarm) string { return strconv.FormatInt(a.Order(), 10) },
		Show: func(a alarms.Alarm) api.Alarm {
			return api.Alarm{Event: c.alarmEvent(a), Active: a.Active, Count: a.Count, First: a.First, Summary: a.Summary()}
		},
	})
}

// alarmEvent returns an alarm's latest event. Its tag and person come from the history, if that still has them.
func (c *Call) alarmEvent(alarm alarms.Alarm) api.Event {
	event := api.Event{Type: api.EventAlarm, ID: alarm.ID, Time: alarm.Last, Alarm: alarm.Kind}
	if alarm.Kind == api.AlarmStaleTag {
		c.gateway.Journal.Flush(c.Context)
		at := alarm.Last.Truncate(time.Millisecond)
		// An alarm is listed even if the disk fails.
		found, _ := c.store.History(c.Context, storage.Query{Type: api.EventAlarm, Since: at, Until: at.Add(time.Millisecond)})
		for _, row := range found.Events {
			var whole api.Event
			if json.Unmarshal(row.Payload, &whole) == nil && whole.ID == alarm.ID {
				event = whole
			}
		}
	}
	event.DID, event.ReaderName = nil, alarm.Door
	if did := alarm.Reader(); did != 0 {
		event.DID = &did
	}
	return event
}

func dismissAlarm(c *Call, request api.Dismissal) (None, error) {
	if request.AlarmID == "" {
		return None{}, apierr.Advise(apierr.Missing("alarm_id"), `give an "id" from alarms/list`)
	}
	alarm, err := c.gateway.DismissAlarm(c.Caller.Name, c.operation.Name, request.AlarmID)
	if alarm.Active {
		c.Outcome.Notes = append(c.Outcome.Notes, "Its cause has not ended, so it stays among the problems until it does.")
	}
	return None{}, err
}

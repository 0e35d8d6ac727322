package ops

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/paging"
	"github.com/redbee-rfid/redbee/internal/storage"
)

// sessionCursor is a place in the sessions as they were when the log ended at seq. So a session
// that ends between two pages is neither lost nor given twice.
type sessionCursor struct {
	seq  uint64
	rank uint64 // of the last item: its end's seq or, if it was running, seq plus its start's
}

func (c sessionCursor) String() string { return fmt.Sprintf("%d-%d", c.seq, c.rank) }

func parseSessionCursor(text string) (sessionCursor, error) {
	first, second, _ := strings.Cut(text, "-")
	seq, badSeq := strconv.ParseUint(first, 10, 61)
	rank, badRank := strconv.ParseUint(second, 10, 62)
	if badSeq != nil || badRank != nil || rank == 0 {
		return sessionCursor{}, paging.ErrCursor
	}
	return sessionCursor{seq, rank}, nil
}

func parseSessionQuery(caller Caller, request api.HistoryQuery) (storage.Query, error) {
	if request.Granted != nil || request.Without == api.EventSession || (request.Type != "" && request.Type != api.EventSession) {
		return storage.Query{}, apierr.Invalid("granted, type and without choose among events, and these are all sessions: leave them out")
	}
	request.After, request.Type = "", api.EventSession
	return parseQuery(caller, request)
}

// listSessions gives the running sessions, and then the others by their ends. The times select by the end, or by now.
func listSessions(c *Call, request api.HistoryQuery) (api.List[api.Session], error) {
	list := api.List[api.Session]{Items: []api.Session{}}
	query, err := parseSessionQuery(c.Caller, request)
	if err != nil {
		return list, err
	}
	cursor, err := c.findSessionCursor(request.After)
	if err != nil {
		return list, err
	}
	query.AsOf = cursor.seq
	running, runningErr := c.runningSessions(query)
	query.Action, query.Before = api.SessionEnded, min(cursor.rank, cursor.seq+1)
	ended, err := c.store.History(c.Context, query)
	if err = cmp.Or(runningErr, err); err != nil {
		return list, apierr.With(api.CodeStorage, "%v", err)
	}
	list.Total, list.TotalCapped = len(running)+ended.Total, ended.Capped
	c.noteSimilar(ended.Similar)

	for i := range running {
		running[i].Seq += cursor.seq
	}
	events := append(slices.DeleteFunc(running, func(e storage.Event) bool { return e.Seq >= cursor.rank }), ended.Events...)
	if ended.More || len(events) > query.Limit {
		events = events[:query.Limit]
		list.Next = new(sessionCursor{cursor.seq, events[query.Limit-1].Seq}.String())
	}
	for _, stored := range events {
		var event api.Event
		if err := json.Unmarshal(stored.Payload, &event); err != nil {
			return list, apierr.With(api.CodeStorage, "%v", err)
		}
		list.Items = append(list.Items, sessionOf(stored.DID, event))
	}
	return list, nil
}

func (c *Call) findSessionCursor(after string) (sessionCursor, error) {
	if after != "" {
		return parseSessionCursor(after)
	}
	c.gateway.Journal.Flush(c.Context)
	seq, err := c.store.LastSeq()
	if err != nil {
		return sessionCursor{}, apierr.With(api.CodeStorage, "%v", err)
	}
	return sessionCursor{seq, 2*seq + 1}, nil
}

func (c *Call) runningSessions(query storage.Query) ([]storage.Event, error) {
	var machines []int
	for _, r := range c.gateway.Board.Readers() {
		if r.Machine != nil {
			machines = append(machines, r.DID)
		}
	}
	if len(machines) == 0 || !query.Covers(c.gateway.Now().Moment().Time) {
		return nil, nil
	}
	return c.store.RunningSessions(c.Context, query, machines)
}

// sessionOf reads a session from its end or, if it has none, its start.
func sessionOf(did int, e api.Event) api.Session {
	session := api.Session{DID: did, ReaderName: e.ReaderName, Person: e.Person, PersonName: e.PersonName, Started: e.Time}
	if e.Started != nil {
		session.Started, session.Ended, session.DurationS, session.Cause = *e.Started, &e.Time, e.DurationS, &e.Cause
	}
	if e.Estimated && e.DurationS != nil { // the event came later than the end
		session.Ended, session.Estimated = &api.Time{Time: session.Started.Add(time.Duration(*e.DurationS) * time.Second)}, true
	}
	return session
}

func sumSessions(c *Call, request api.HistoryQuery) (api.MachineHours, error) {
	query, err := parseSessionQuery(c.Caller, request)
	if err != nil {
		return api.MachineHours{}, err
	}
	c.gateway.Journal.Flush(c.Context)
	hours, err := c.store.MachineHours(c.Context, query)
	if err != nil {
		return hours, apierr.With(api.CodeStorage, "%v", err)
	}
	return hours, nil
}

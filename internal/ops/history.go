package ops

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize/english"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apidoc"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/credential"
	"github.com/redbee-rfid/redbee/internal/directory"
	"github.com/redbee-rfid/redbee/internal/paging"
	"github.com/redbee-rfid/redbee/internal/storage"
)

var eventTypes = apidoc.Values[api.Event]("Type")

func listHistory(c *Call, request api.HistoryQuery) (api.List[json.RawMessage], error) {
	list, similar, err := c.history(c.Context, c.Caller, request)
	c.noteSimilar(similar)
	return list, err
}

// noteSimilar names the people whom a search left out, since it matched another exactly.
func (c *Call) noteSimilar(names []string) {
	const mostNamed = 3
	if len(names) == 0 {
		return
	}
	if len(names) > mostNamed {
		names = append(names[:mostNamed], strconv.Itoa(len(names)-mostNamed)+" more")
	}
	c.Outcome.Notes = append(c.Outcome.Notes, "Only exact matches are shown, which leaves out "+strings.TrimSuffix(english.WordSeries(names, "and"), ".")+".")
}

// history gives each event as it was published, or with its sentence. similar is as in storage.Page.
func (t *Table) history(ctx context.Context, caller Caller, request api.HistoryQuery) (list api.List[json.RawMessage], similar []string, _ error) {
	list.Items = []json.RawMessage{}
	query, err := parseQuery(caller, request)
	if err != nil {
		return list, nil, err
	}
	t.gateway.Journal.Flush(ctx)
	found, err := t.store.History(ctx, query)
	if err != nil {
		return list, nil, apierr.With(api.CodeStorage, "%v", err)
	}
	for _, event := range found.Events {
		payload := event.Payload
		if request.Sentences {
			payload = t.withSentence(payload)
		}
		list.Items = append(list.Items, payload)
	}
	if list.Total, list.TotalCapped = found.Total, found.Capped; found.More {
		list.Next = new(strconv.FormatUint(found.Events[len(found.Events)-1].Seq, 10))
	}
	return list, found.Similar, nil
}

func (t *Table) withSentence(payload json.RawMessage) json.RawMessage {
	var event api.Event
	if json.Unmarshal(payload, &event) != nil {
		return payload
	}
	event.Sentence = t.gateway.Board.Sentence(event)
	payload, _ = json.Marshal(event) // the api's types always encode
	return payload
}

// History is the history operation, for callers in Go.
func (t *Table) History(ctx context.Context, request api.HistoryQuery) (list api.List[api.Event], err error) {
	raw, _, err := t.history(ctx, Caller{Roles: Admin}, request)
	if err != nil {
		return list, err
	}
	data, _ := json.Marshal(raw)
	err = json.Unmarshal(data, &list)
	return list, err
}

func countSwipes(c *Call, request api.HistoryQuery) (list api.List[api.SwipeCount], err error) {
	query, err := parseQuery(c.Caller, request)
	if err != nil {
		return list, err
	}
	c.gateway.Journal.Flush(c.Context)
	counts, err := c.store.SwipeCounts(c.Context, query)
	if err != nil {
		return list, apierr.With(api.CodeStorage, "%v", err)
	}
	return api.List[api.SwipeCount]{Items: append([]api.SwipeCount{}, counts...), Total: len(counts)}, nil
}

func parseQuery(caller Caller, request api.HistoryQuery) (storage.Query, error) {
	query := storage.Query{DID: request.DID, Type: request.Type, Person: request.Person, Granted: request.Granted}
	query.Search, query.Without, query.Zone = request.Search, request.Without, time.Local
	query.NamesOnly = !caller.SeesTags()
	var errs [7]error
	query.DayPart.From, errs[5] = parseMinute("from_time", request.FromTime)
	query.DayPart.Until, errs[6] = parseMinute("until_time", request.UntilTime)
	query.Limit, errs[0] = paging.Limit(request.Page)
	query.Before, errs[1] = paging.Number(request.Page)
	dayStart := 0
	if part := query.DayPart; request.Nights && 0 < part.Until && part.Until < part.From {
		dayStart = (part.Until + part.From) / 2 // between two nights, and clear of an hour that a clock change repeats
	}
	query.Since, errs[2] = parseTime("since", request.Since, dayStart)
	query.Until, errs[3] = parseTime("until", request.Until, dayStart+dayMinutes)
	number := api.TagNumber{UID: request.UID, Credential: request.Credential}
	if number != (api.TagNumber{}) {
		errs[4] = filterByTag(&query, number)
	}
	switch {
	case number != api.TagNumber{} && !caller.SeesTags():
		return query, caller.Need(readsDirectory, "a filter by uid or credential")
	case request.DID < 0 || request.DID > directory.MaxReaderID:
		return query, errReaderID
	case request.Type != "" && !slices.Contains(eventTypes, request.Type):
		return query, apierr.Field("type", "%.20q is not one of %s", request.Type, strings.Join(eventTypes, ", "))
	case request.Without != "" && !slices.Contains(eventTypes, request.Without):
		return query, apierr.Field("without", "%.20q is not one of %s", request.Without, strings.Join(eventTypes, ", "))
	case request.FromTime != "" && request.FromTime == request.UntilTime:
		return query, apierr.Field("until_time", "it is the same as the start, which leaves no time")
	}
	return query, apierr.AsInvalid(cmp.Or(errs[:]...))
}

// filterByTag searches for a printed number, since the events of its tag may have the whole uid.
func filterByTag(query *storage.Query, number api.TagNumber) error {
	tag, err := directory.ParseNumber(number)
	switch {
	case err != nil:
		return err
	case tag.Kind() != credential.Card:
		query.UID = storage.LoggedAs(directory.Number(tag))
	case query.Search != "":
		return apierr.Field("credential", `a printed number can't go with "search": give the uid, or leave one out`)
	default:
		query.Search = tag.String()
	}
	return nil
}

const dayMinutes = 24 * 60

// parseTime takes a date for its start, and then goes on by some minutes of the wall clock.
func parseTime(field, text string, minutes int) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if t, err := time.Parse(time.DateOnly, text); err == nil {
		return time.Date(t.Year(), t.Month(), t.Day(), 0, minutes, 0, 0, time.Local), nil
	}
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return t, apierr.Field(field, "%.40q is neither a date (2027-01-04) nor a time with its zone (2027-01-04T08:15:00Z)", text)
	}
	return t, nil
}

// parseMinute returns a time of day as minutes since midnight, which no text and 24:00 also stand for.
func parseMinute(field, text string) (int, error) {
	if text == "" || text == "24:00" {
		return 0, nil
	}
	t, err := time.Parse("15:04", text)
	if err != nil {
		return 0, apierr.Field(field, "%.20q is not a time of day: write it as 08:00 or 18:30", text)
	}
	return t.Hour()*60 + t.Minute(), nil
}

package storage

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// RunningSessions returns the start of each session that q selects and that ran at one of the given
// readers when the log ended at q.AsOf, newest first. It ignores q's times, Before and Limit.
func (s *Store) RunningSessions(ctx context.Context, q Query, dids []int) (starts []Event, err error) {
	q.Since, q.Until, q.DayPart = time.Time{}, time.Time{}, DayPart{}
	q.Type, q.Action = api.EventSession, api.SessionStarted
	err = s.search(ctx, q, func(db querier, found search) error {
		if len(found.stretches) == 0 {
			return nil
		}
		const newest = ` WHERE did = ?1 AND type = ?2 AND seq <= ?3 ORDER BY seq DESC LIMIT 1)`
		lastSession := `SELECT coalesce((SELECT seq FROM ` + recentIn(db) + newest + `, (SELECT seq FROM events INDEXED BY events_did_type` + newest + `, 0)`
		for _, did := range dids {
			var last int64
			if err := queryRow(db, lastSession, []any{did, api.EventSession, q.AsOf}, &last); err != nil {
				return err
			}
			start, err := readEvents(ctx, db, found.from(interval{last, last}), found.args(interval{last, last})...)
			if err != nil {
				return err
			}
			starts = append(starts, start...)
		}
		return nil
	})
	slices.SortFunc(starts, func(a, b Event) int { return cmp.Compare(b.Seq, a.Seq) })
	return starts, err
}

// Covers reports whether a moment is within the query's times.
func (q Query) Covers(moment time.Time) bool {
	if times, ms := q.times(), moment.UnixMilli(); ms < times.lo || ms > times.hi {
		return false
	}
	clock := moment.In(q.zone())
	minute, part := clock.Hour()*60+clock.Minute(), q.DayPart
	if part.From < part.Until {
		return part.From <= minute && minute < part.Until
	}
	return minute >= part.From || minute < part.Until
}

// sessionEnd is SQL for when a session ended. An estimated end is logged later than that.
const sessionEnd = `iif(payload ->> 'estimated', (unixepoch(payload ->> 'started') + (payload ->> 'duration_s')) * 1000, time)`

// MachineHours adds up the sessions whose ends q selects. It ignores Before and Limit.
func (s *Store) MachineHours(ctx context.Context, q Query) (api.MachineHours, error) {
	q.Type, q.Action = api.EventSession, ""
	sums := useSums{people: map[useKey]api.PersonUse{}, days: map[useKey]int64{}, last: map[useKey]int64{}}
	err := s.search(ctx, q, func(db querier, found search) error {
		for _, stretch := range found.stretches {
			query := `SELECT seq, ` + sessionEnd + `, did, ifnull(person, ''), payload ->> 'duration_s' FROM ` + found.from(stretch)
			if err := eachRow(ctx, db, query, found.args(stretch), func(rows *sql.Rows) error { return sums.add(rows, q.zone()) }); err != nil {
				return err
			}
		}
		return sums.addNames(ctx, db)
	})
	if err != nil {
		return api.MachineHours{}, err
	}
	return sums.sorted(), nil
}

// useKey is a machine, with a person's key or a date.
type useKey struct {
	did int
	of  string
}

type useSums struct {
	people map[useKey]api.PersonUse
	last   map[useKey]int64 // the seq of each person's last session
	days   map[useKey]int64
}

func (u useSums) add(rows *sql.Rows, zone *time.Location) error {
	var seq, ms int64
	var key useKey
	var seconds sql.NullInt64 // a start has none
	if err := rows.Scan(&seq, &ms, &key.did, &key.of, &seconds); err != nil || !seconds.Valid {
		return err
	}
	sum := u.people[key]
	u.people[key] = api.PersonUse{DID: key.did, Person: key.of, Sessions: sum.Sessions + 1, DurationS: sum.DurationS + seconds.Int64}
	u.last[key] = max(u.last[key], seq)
	u.days[useKey{key.did, time.UnixMilli(ms).In(zone).Format(time.DateOnly)}] += seconds.Int64
	return nil
}

func (u useSums) addNames(ctx context.Context, db querier) error {
	seqs, _ := json.Marshal(slices.AppendSeq([]int64{}, maps.Values(u.last))) // numbers always encode
	query := `SELECT did, ifnull(person, ''), ifnull(payload ->> 'reader_name', ''), ifnull(payload ->> 'person_name', '')
		FROM ` + logIn(db) + ` WHERE seq IN (SELECT value FROM json_each(?))`
	return eachRow(ctx, db, query, []any{string(seqs)}, func(rows *sql.Rows) error {
		var key useKey
		var reader, person string
		if err := rows.Scan(&key.did, &key.of, &reader, &person); err != nil {
			return err
		}
		sum := u.people[key]
		sum.ReaderName, sum.PersonName = reader, person
		u.people[key] = sum
		return nil
	})
}

func (u useSums) sorted() api.MachineHours {
	hours := api.MachineHours{People: slices.AppendSeq([]api.PersonUse{}, maps.Values(u.people)), Days: []api.DayUse{}}
	slices.SortFunc(hours.People, func(a, b api.PersonUse) int {
		return cmp.Or(cmp.Compare(b.DurationS, a.DurationS), cmp.Compare(a.Person, b.Person), cmp.Compare(a.DID, b.DID))
	})
	for key, seconds := range u.days {
		hours.Days = append(hours.Days, api.DayUse{Date: key.of, DID: key.did, DurationS: seconds})
	}
	slices.SortFunc(hours.Days, func(a, b api.DayUse) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.DID, b.DID)) })
	return hours
}

package storage

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const (
	maxTotal     = 10_000
	defaultLimit = 100
)

// Query selects events. A zero field selects all.
type Query struct {
	DID          int
	Type         string
	UID          string
	Person       string
	Granted      *bool     // selects among swipes
	Since, Until time.Time // Until is exclusive
	DayPart      DayPart
	Zone         *time.Location // of DayPart and of the counts' hours; nil for UTC
	Search       string         // a name, key or tag's number, as typed
	NamesOnly    bool           // Search matches no tag's number
	Without      string         // a type to leave out
	Action       string         // no index has it, so give a Type too
	AsOf         uint64         // the log as it was when it ended at this Seq
	Before       uint64         // only events with a lower Seq
	Limit        int            // 0 means 100; at most 10,000
}

// Page is a part of the events that a Query selects.
type Page struct {
	Events []Event // newest first
	Total  int     // of all pages
	Capped bool    // there are more than Total: counting stops at 10,000
	More   bool    // older events follow
	// Similar names the people whom Search matches in part, if an exact match has ruled them out.
	Similar []string
}

// History returns a page of the log.
func (s *Store) History(ctx context.Context, q Query) (page Page, err error) {
	limit := min(q.Limit, maxTotal)
	if limit <= 0 {
		limit = defaultLimit
	}
	newest := int64(math.MaxInt64)
	if q.Before != 0 {
		newest = int64(min(q.Before-1, math.MaxInt64))
	}
	err = s.search(ctx, q, func(db querier, found search) (err error) {
		page.Similar = found.similar
		if page.Events, err = found.newest(ctx, db, newest, limit+1); err != nil {
			return err
		}
		if page.More = len(page.Events) > limit; page.More {
			page.Events = page.Events[:limit]
		}
		// The page has just read its part of the log, which for rare events may be all of it.
		total, err := found.count(ctx, db, func(stretch interval) []interval {
			var rest []interval
			if stretch.hi > newest {
				rest = append(rest, interval{max(stretch.lo, newest+1), stretch.hi})
			}
			if page.More {
				if oldest := int64(page.Events[limit-1].Seq); stretch.lo < oldest {
					rest = append(rest, interval{stretch.lo, min(stretch.hi, oldest-1)})
				}
			}
			return rest
		})
		total += len(page.Events)
		page.Total, page.Capped = min(total, maxTotal), total > maxTotal
		return err
	})
	if err != nil {
		return Page{}, err
	}
	return page, nil
}

// newest returns up to limit events, from the given sequence number down.
func (s search) newest(ctx context.Context, db querier, from int64, limit int) (events []Event, err error) {
	for _, stretch := range slices.Backward(s.stretches) {
		if stretch.hi = min(stretch.hi, from); stretch.lo > stretch.hi {
			continue
		}
		more, err := readEvents(ctx, db, s.from(stretch)+` ORDER BY seq DESC`+limitClause, s.args(stretch, limit-len(events))...)
		if err != nil {
			return nil, err
		}
		if events = append(events, more...); len(events) == limit {
			break
		}
	}
	return events, nil
}

// count counts the events in the given parts of each stretch, and stops past maxTotal.
func (s search) count(ctx context.Context, db querier, parts func(interval) []interval) (total int, err error) {
	for _, stretch := range slices.Backward(s.stretches) {
		for _, part := range parts(stretch) {
			n, err := countUpTo(ctx, db, s.from(part), s.args(part, maxTotal+1-total))
			if total += n; err != nil || total > maxTotal {
				return total, err
			}
		}
	}
	return total, nil
}

// SwipeCounts counts the swipes that q selects by hour of its zone, oldest first. It leaves out
// hours that had none, and ignores Before and Limit.
func (s *Store) SwipeCounts(ctx context.Context, q Query) ([]api.SwipeCount, error) {
	if q.Type != "" && q.Type != api.EventSwipe {
		return []api.SwipeCount{}, nil
	}
	q.Type = api.EventSwipe
	hours := map[int64]api.SwipeCount{}
	err := s.search(ctx, q, func(db querier, found search) error {
		sinceHour, err := sinceStart(ctx, db, q.zone(), hourMS)
		if err != nil {
			return err
		}
		for _, stretch := range found.stretches {
			query := fmt.Sprintf(`SELECT time - %s AS hour,
				sum(granted IS 1), sum(granted IS 0), sum(granted IS NULL) FROM %s GROUP BY hour`, sinceHour, found.from(stretch))
			err := eachRow(ctx, db, query, found.args(stretch), func(rows *sql.Rows) error {
				var hour int64
				var granted, refused, undecided int
				err := rows.Scan(&hour, &granted, &refused, &undecided)
				sum := hours[hour]
				hours[hour] = api.SwipeCount{
					Hour:    api.Time{Time: time.UnixMilli(hour).UTC()},
					Granted: sum.Granted + granted, Refused: sum.Refused + refused, Undecided: sum.Undecided + undecided,
				}
				return err
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	counts := make([]api.SwipeCount, 0, len(hours))
	for _, hour := range slices.Sorted(maps.Keys(hours)) {
		counts = append(counts, hours[hour])
	}
	return counts, nil
}

// search plans q and runs fn on one unchanging view of the log.
func (s *Store) search(ctx context.Context, q Query, fn func(querier, search) error) error {
	err := s.read(func(db *sql.DB) error {
		return transact(db, func(tx *sql.Tx) error {
			v := view{tx, map[string]*sql.Stmt{}}
			found, err := newSearch(ctx, v, q)
			if err != nil {
				return err
			}
			return fn(v, found)
		})
	})
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

package storage

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// fewEvents is how many events can be looked up one by one without a noticeable wait.
const fewEvents = 2000

// limitClause takes the limit as an argument. With a bare ?, SQLite compiles the statement anew for each value.
const limitClause = ` LIMIT ? + 0`

// indexes lists the log's indexes by their leading columns, the most selective first.
var indexes = [][]string{{"uid"}, {"person"}, {"granted"}, {"did", "type"}, {"type"}, {"did"}}

func indexedBy(columns []string) string { return "INDEXED BY events_" + strings.Join(columns, "_") }

// The indexes that leave the fewest events to look at.
const (
	byUID    = "INDEXED BY events_uid"
	byPerson = "INDEXED BY events_person"
)

// search is a Query as SQL. It names its index, because SQLite would need statistics to choose
// well, and gathering those writes to the disk.
type search struct {
	indexed, recent string // what follows FROM, for each of the log's tables
	lastIndexed     int64  // any later stretch is in recent
	values          []any
	stretches       []interval
	similar         []string // as in Page
}

// from returns SQL that ends in a condition, and takes args(stretch).
func (s search) from(stretch interval) string {
	if stretch.lo > s.lastIndexed {
		return s.recent
	}
	return s.indexed
}

func (s search) args(stretch interval, more ...any) []any {
	return slices.Concat(s.values, []any{stretch.lo, stretch.hi}, more)
}

func newSearch(ctx context.Context, db querier, q Query) (s search, err error) {
	if q.Granted != nil {
		if q.Type != "" && q.Type != api.EventSwipe {
			return search{}, nil
		}
		q.Type = api.EventSwipe
	}
	filters := q.filters()
	times := q.times()
	if err := s.findStretches(ctx, db, times); err != nil || len(s.stretches) == 0 {
		return search{}, err
	}
	index, err := chooseIndex(ctx, db, filters, interval{s.stretches[0].lo, s.stretches[len(s.stretches)-1].hi})
	if err != nil {
		return search{}, err
	}
	where, values := equalities(filters, "type", "granted", "person", "uid")
	if !q.Since.IsZero() || !q.Until.IsZero() {
		where, values = where+"time BETWEEN ? AND ? AND ", append(values, times.lo, times.hi)
	}
	if q.Without != "" {
		where, values = where+"type != ? AND ", append(values, q.Without)
	}
	if q.AsOf != 0 {
		where, values = where+"+seq <= ? AND ", append(values, q.AsOf) // the plus leaves the index's range to the stretch
	}
	if q.Action != "" {
		where, values = where+"payload ->> 'action' = ? AND ", append(values, q.Action)
	}
	if q.DayPart != (DayPart{}) {
		condition, err := q.DayPart.condition(ctx, db, q.zone())
		if err != nil {
			return search{}, err
		}
		where += condition + " AND "
	}
	if strings.TrimSpace(q.Search) != "" {
		found, err := findSubjects(ctx, db, q.Search, q.NamesOnly)
		if err != nil {
			return search{}, err
		}
		condition, more, better := found.condition()
		where, values, index = where+condition+" AND ", append(values, more...), cmp.Or(better, index)
		if found.exact {
			s.similar = found.similar
		}
	}
	return s, s.compose(db, q.DID, index, where, values)
}

func (s *search) findStretches(ctx context.Context, db querier, times interval) (err error) {
	if s.stretches, err = stretches(ctx, db, times); err != nil {
		return err
	}
	s.lastIndexed = math.MaxInt64
	recent, found, err := recentSeqs(db)
	if found {
		s.stretches, s.lastIndexed = append(s.stretches, recent), recent.lo-1
	}
	return err
}

// atDoor is spelled as in the index events_door.
const atDoor = `instr(payload, '"door":') AND payload ->> 'door' = ?`

// compose makes the SQL from a condition that ends in AND. A reader's events include those of the
// readers that work its door.
func (s *search) compose(db querier, did int, index, where string, values []any) error {
	var shared bool
	if did != 0 && hasRecent(db) {
		query := fmt.Sprintf(`SELECT EXISTS (SELECT 1 FROM events INDEXED BY events_door WHERE %[1]s) OR EXISTS (SELECT 1 FROM recent WHERE %[1]s)`, atDoor)
		if err := queryRow(db, query, []any{did, did}, &shared); err != nil {
			return err
		}
	}
	own := where
	if did != 0 {
		own, values = where+"did = ? AND ", append(values, did)
	}
	from := func(table, index, doorIndex string) string {
		if !shared {
			return fmt.Sprintf("%s %s WHERE %sseq BETWEEN ? AND ?", table, index, own)
		}
		return fmt.Sprintf("(SELECT * FROM %[1]s %[2]s WHERE %[3]strue UNION ALL SELECT * FROM %[1]s %[4]s WHERE %[5]s) WHERE seq BETWEEN ? AND ?",
			table, index, own, doorIndex, where+atDoor)
	}
	doorIndex := "INDEXED BY events_door"
	if index == byPerson || index == byUID {
		doorIndex = index
	}
	s.indexed, s.recent, s.values = from("events", index, doorIndex), from(recentIn(db), "", ""), values
	if shared {
		s.values = slices.Concat(values, values)
	}
	return nil
}

// filters returns the value that the query asks of each column.
func (q Query) filters() map[string]any {
	filters := map[string]any{}
	for column, text := range map[string]string{"type": q.Type, "uid": q.UID, "person": q.Person} {
		if text != "" {
			filters[column] = text
		}
	}
	if q.DID != 0 {
		filters["did"] = q.DID
	}
	if q.Granted != nil {
		filters["granted"] = *q.Granted
	}
	return filters
}

func (q Query) zone() *time.Location { return cmp.Or(q.Zone, time.UTC) }

func (q Query) times() interval {
	times := interval{math.MinInt64, math.MaxInt64}
	if !q.Since.IsZero() {
		times.lo = q.Since.UnixMilli()
	}
	if !q.Until.IsZero() {
		times.hi = q.Until.UnixMilli() - 1
	}
	return times
}

// equalities returns "a = ? AND b = ? AND " for those of the columns that have a filter.
func equalities(filters map[string]any, columns ...string) (where string, values []any) {
	for _, column := range columns {
		if value, ok := filters[column]; ok {
			where, values = where+column+" = ? AND ", append(values, value)
		}
	}
	return where, values
}

// chooseIndex takes an index that leaves few events to look at. Failing that it takes the first
// that fits, which holds the other filters' columns.
func chooseIndex(ctx context.Context, db querier, filters map[string]any, seqs interval) (string, error) {
	choice := "NOT INDEXED"
	for _, columns := range indexes {
		where, values := equalities(filters, columns...)
		if len(values) < len(columns) {
			continue
		}
		if columns[0] == "granted" && filters["granted"] == any(true) && filters["did"] != nil {
			continue // most swipes are granted, so the reader narrows it down more
		}
		index := indexedBy(columns)
		if len(values) == len(filters) && choice == "NOT INDEXED" {
			return index, nil
		}
		n, err := countUpTo(ctx, db, fmt.Sprintf("events %s WHERE %sseq BETWEEN ? AND ?", index, where),
			append(values, seqs.lo, seqs.hi, fewEvents))
		if err != nil || n < fewEvents {
			return index, err
		}
		if choice == "NOT INDEXED" {
			choice = index
		}
	}
	return choice, nil
}

// countUpTo counts the rows of a query, given from after its FROM. The last argument is the limit.
func countUpTo(ctx context.Context, db querier, from string, args []any) (n int, err error) {
	err = eachRow(ctx, db, `SELECT count(*) FROM (SELECT 1 FROM `+from+limitClause+`)`, args, func(rows *sql.Rows) error { return rows.Scan(&n) })
	return n, err
}

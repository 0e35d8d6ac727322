package storage

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"time"
)

const (
	minuteMS = 60_000
	// maxZoneChanges is two centuries of summer time.
	maxZoneChanges = 400
)

// DayPart is a part of each day, in minutes since midnight. Until is exclusive; if it is not
// after From, the part runs past midnight. The zero value is the whole day.
type DayPart struct{ From, Until int }

// condition returns SQL that holds for the events in the part.
func (p DayPart) condition(ctx context.Context, db querier, zone *time.Location) (string, error) {
	since, err := sinceStart(ctx, db, zone, dayMS)
	operator := "AND"
	if p.Until <= p.From {
		operator = "OR"
	}
	return fmt.Sprintf("(%[1]s >= %[2]d %[3]s %[1]s < %[4]d)", since, p.From*minuteMS, operator, p.Until*minuteMS), err
}

// sinceStart returns SQL for the milliseconds from the start of an event's hour or day, on the
// zone's wall clock. SQLite knows no zones, so the expression lists each offset that the log spans.
func sinceStart(ctx context.Context, db querier, zone *time.Location, unitMS int64) (string, error) {
	var log interval
	query := `SELECT ifnull(min(min_time), 0), ifnull(max(max_time), 0)
		FROM (SELECT min_time, max_time FROM spans UNION ALL SELECT min(time), max(time) FROM ` + recentIn(db) + `)`
	err := eachRow(ctx, db, query, nil, func(rows *sql.Rows) error { return rows.Scan(&log.lo, &log.hi) })
	if err != nil {
		return "", err
	}
	offset := func(t time.Time) int64 {
		_, seconds := t.Zone()
		return int64(seconds) * 1000 % unitMS
	}
	var cases strings.Builder
	at := time.UnixMilli(log.lo).In(zone)
	for range maxZoneChanges {
		_, end := at.ZoneBounds()
		if end.IsZero() || end.UnixMilli() > log.hi {
			break
		}
		if !end.After(at) { // ZoneBounds can stand still on the last day of a leap year
			end = at.Add(24 * time.Hour)
		}
		if offset(end) != offset(at) {
			fmt.Fprintf(&cases, "WHEN time < %d THEN %d ", end.UnixMilli(), offset(at))
		}
		at = end
	}
	shift := fmt.Sprint(offset(at))
	if cases.Len() > 0 {
		shift = fmt.Sprintf("CASE %sELSE %s END", &cases, shift)
	}
	// The remainder is taken twice to round times before 1970 down as well.
	return fmt.Sprintf("(((time + %s) %% %[2]d + %[2]d) %% %[2]d)", shift, unitMS), nil
}

package sheet

import (
	"io"
	"iter"
	"strconv"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

// Sessions writes a row for each session, with its times as History does. A running one has no end.
func Sessions(w io.Writer, sessions iter.Seq[api.Session], zone *time.Location) error {
	const header = "did,reader_name,person,person_name,started,ended,duration_s,cause,started_utc,estimated"
	return writeRows(w, header, nil, sessions, func(s api.Session) []string {
		var ended, cause string
		if s.Ended != nil && s.Cause != nil {
			ended, cause = s.Ended.In(zone).Format(time.DateTime), *s.Cause
		}
		return []string{
			strconv.Itoa(s.DID), guard(s.ReaderName), guard(s.Person), guard(s.PersonName),
			s.Started.In(zone).Format(time.DateTime), ended, numberIfSet(s.DurationS), cause, s.Started.UTC().Format("2006-01-02T15:04:05.000Z"),
			flagIfTrue(s.Estimated),
		}
	})
}

// MachineHours writes a row for each person and machine.
func MachineHours(w io.Writer, uses iter.Seq[api.PersonUse]) error {
	return writeRows(w, "did,reader_name,person,person_name,sessions,duration_s", nil, uses, func(u api.PersonUse) []string {
		return []string{
			strconv.Itoa(u.DID), guard(u.ReaderName), guard(u.Person), guard(u.PersonName), strconv.Itoa(u.Sessions), numberIfSet(&u.DurationS),
		}
	})
}

package sheet

import (
	"bufio"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

const historyHeader = "time,did,reader_name,type,person,person_name,uid,card,granted,reason,stored," +
	"action,cause,alarm,pin,value,held_ms,ok,on,firmware,swipe,id,utc," +
	"online,by,held,started,duration_s,estimated,closed_day,near_match,door,credential\r\n"

// History writes a row for each event, as safe in a spreadsheet as Export.
// "time" is the clock in zone, which spreadsheets can reckon with; "utc" tells apart the hour that a clock change repeats.
func History(w io.Writer, events iter.Seq[api.Event], zone *time.Location) error {
	out := bufio.NewWriter(w)
	if _, err := out.WriteString(byteOrderMark + historyHeader); err != nil {
		return err
	}
	for e := range events {
		row := appendRow(out.AvailableBuffer(),
			e.Time.In(zone).Format(time.DateTime), numberIfSet(e.DID), guard(e.ReaderName), e.Type,
			guard(e.Person), guard(e.PersonName), withColons(e.UID), e.Card, showFlag(e.Granted), e.Reason, flagIfSet(e.Stored),
			e.Action, e.Cause, e.Alarm, numberUnlessZero(e.Pin), numberIfSet(e.Value), numberIfSet(e.HeldMS), flagIfSet(e.OK), flagIfSet(e.On),
			guard(e.Firmware), guardID(e.Swipe), guardID(e.ID), e.Time.UTC().Format("2006-01-02T15:04:05.000Z"),
			flagIfSet(e.Online), guard(e.By), flagIfTrue(e.Held), timeIfSet(e.Started, zone), numberIfSet(e.DurationS), flagIfTrue(e.Estimated),
			e.ClosedDay, e.NearMatch, numberUnlessZero(e.Door), e.Credential)
		if _, err := out.Write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}

// guardID leaves a UUID bare: no spreadsheet converts one, though it may start with a digit.
func guardID(id string) string {
	if len(id) == 36 && strings.Trim(id, "0123456789abcdef-") == "" && id[0] != '-' {
		return id
	}
	return guard(id)
}

func numberIfSet[T int | int64](n *T) string {
	if n == nil {
		return ""
	}
	return strconv.FormatInt(int64(*n), 10)
}

func numberUnlessZero(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

func timeIfSet(t *api.Time, zone *time.Location) string {
	if t == nil {
		return ""
	}
	return t.In(zone).Format(time.DateTime)
}

func flagIfTrue(flag bool) string {
	if !flag {
		return ""
	}
	return yesNo(flag)
}

func flagIfSet(flag *bool) string {
	if flag == nil {
		return ""
	}
	return yesNo(*flag)
}

func showFlag(o api.Opt[bool]) string {
	if !o.Given || o.Null {
		return ""
	}
	return yesNo(o.Value)
}

package status

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/redbee-rfid/redbee/api"
)

var refusals = map[string]string{
	api.ReasonUnknown:     "this tag is not known",
	api.ReasonBlocked:     "this tag is blocked",
	api.ReasonBanned:      "this person is banned",
	api.ReasonDisabled:    "this person is disabled",
	api.ReasonNotYet:      "their first day has not come",
	api.ReasonExpired:     "their last day has passed",
	api.ReasonSchedule:    "outside their hours",
	api.ReasonOtherReader: "this is not one of their doors",
	api.ReasonLockdown:    "the door is in lockdown",
	api.ReasonClock:       "the gateway’s clock is wrong",
}

var machineRefusals = map[string]string{
	api.ReasonOtherReader: "they may not use this machine",
	api.ReasonLockdown:    "it is out of service",
}

var nearMatches = map[string]string{
	api.NearMatchBits: "in reversed bits", api.NearMatchBytes: "in reversed bytes", api.NearMatchWiegand: "in Wiegand form",
}

var doorActions = map[string]string{api.DoorUnlocked: "Unlocked", api.DoorLocked: "Locked", api.DoorOpened: "Opened", api.DoorClosed: "Closed"}

var doorCauses = map[string]string{
	api.CauseTag: " by a tag", api.CauseCommand: " by a command", api.CauseExit: " by the exit button", api.CauseSchedule: " by its schedule",
	api.CauseTimer: " as its time was up", api.CauseLockdown: " by a lockdown", api.CauseRestart: " after a restart",
	api.CauseSettings: " as its set-up changed", api.CauseDuplicateID: " as two readers have its id",
}

var sessionEnds = map[string]string{
	api.CauseTag: "switched off by their tag", api.CauseTakeover: "taken over", api.CauseTimer: "their time was up", api.CauseCommand: "stopped",
	api.CauseLockdown: "put out of service", api.CauseRestart: "ended by a restart", api.CauseSettings: "ended as its set-up changed",
	api.CauseDuplicateID: "ended as two readers have its id",
}

var alarmWords = map[string]string{
	api.AlarmForced:       "the door was forced open",
	api.AlarmHeldOpen:     "the door was left open",
	api.AlarmRelockFailed: "the door may not have locked again",
	api.AlarmDuplicateID:  "two readers have the same id",
	api.AlarmStaleTag:     "the reader still holds a tag that may not open it",
	api.AlarmTamper:       "the reader was tampered with",
}

var callers = map[string]string{
	api.ByPassword: "the shared password", api.ByMQTT: "an MQTT client", api.ByReader: "the reader", api.ByMembers: "the fetched member list",
}

// place is what an event's words depend on at its reader.
type place struct {
	machine      bool
	opensNothing bool
	added        bool   // it is not a RedBee, so its pins are not labelled OUT
	door         string // the name of the other reader's door that it works
}

// Sentence puts an event into words, for every face. Whether its reader is a door, a machine or
// neither is taken from the reader's present settings.
func (b *Board) Sentence(e api.Event) *api.Sentence {
	var at place
	if e.Door != 0 {
		at.door = b.readerName(e.Door)
	}
	if r := b.Reader(*cmp.Or(e.DID, new(0))); r != nil {
		at.machine, at.added = r.Machine != nil, r.Kind != "" && r.Kind != api.KindRedBee
		at.opensNothing = e.Door == 0 && r.Settings.Access == api.AccessReader && !at.machine &&
			!hasRole(r, api.RoleStrike, api.RoleOpener, api.RolePulse)
	}
	if e.Type == api.EventSwipe && at.opensNothing && (e.Reason == api.ReasonAllowed || e.Reason == api.ReasonUnknown) {
		return &api.Sentence{Level: api.LevelPlain, Text: "Scanned", Scan: true}
	}
	level, text := at.describe(e)
	return &api.Sentence{Level: level, Text: text}
}

func (at place) describe(e api.Event) (level, text string) {
	switch e.Type {
	case api.EventSwipe:
		return at.swipe(e)
	case api.EventDoor:
		if e.Held && e.Action == api.DoorOpened {
			return api.LevelPlain, "Opened while it stood unlocked"
		}
		return api.LevelPlain, wordsFor(doorActions, e.Action) + doorCauses[e.Cause] + sender(e)
	case api.EventSession:
		if e.DurationS == nil {
			return api.LevelGood, "Started a session"
		}
		return api.LevelPlain, "Used for " + either(&e.Estimated, "about ", "") + length(*e.DurationS) + " (" + SessionEnd(e.Cause) + ")"
	case api.EventAlarm:
		if at.machine && e.Alarm == api.AlarmRelockFailed {
			return api.LevelWarn, "Alarm: the machine may not have switched off"
		}
		return api.LevelWarn, "Alarm: " + wordsFor(alarmWords, e.Alarm)
	case api.EventLockdown:
		if at.machine {
			return api.LevelPlain, either(e.On, "Put out of service", "Back in service") + sender(e)
		}
		return api.LevelPlain, either(e.On, "Lockdown ordered", "Lockdown ended") + sender(e)
	case api.EventStatus:
		return either(e.Online, api.LevelPlain, api.LevelWarn), either(e.Online, "The reader is back", "The reader fell silent")
	case api.EventLift:
		return api.LevelPlain, "Taken off the reader"
	case api.EventSave:
		return api.LevelPlain, either(e.OK, "Stored at the reader", "Not stored: the reader is full")
	case api.EventDelete:
		return api.LevelPlain, either(e.OK, "Deleted at the reader", "Not deleted: it wasn’t stored")
	case api.EventPin:
		return api.LevelPlain, fmt.Sprintf("%s%d went %s", either(&at.added, "Pin ", "OUT"), e.Pin, either(new(e.Value != nil && *e.Value != 0), "high", "low"))
	case api.EventRF:
		return api.LevelPlain, either(e.On, "Antenna turned on", "Antenna turned off")
	case api.EventBoot:
		return api.LevelPlain, "The reader started"
	}
	return api.LevelPlain, e.Type
}

func (at place) swipe(e api.Event) (level, text string) {
	where := ""
	if at.door != "" {
		where = " at " + at.door
	}
	switch {
	case !e.Granted.Given || e.Granted.Null:
		return api.LevelPlain, "Left to your automation"
	case e.Reason == api.ReasonResting:
		return api.LevelWarn, "Ignored: the tag has not been seen to leave the reader. Take it away, wait, and swipe again"
	case e.TooLate:
		return api.LevelWarn, "Allowed, but heard too late to " + either(&at.machine, "switch on", "open"+where)
	case e.Granted.Value && at.machine:
		return api.LevelGood, "Tag accepted"
	case e.Granted.Value:
		return api.LevelGood, "Let in" + where
	case e.Stored != nil && *e.Stored && !at.machine && !at.opensNothing && e.Reason != api.ReasonLockdown:
		// A reader opens for a tag that it stores before the gateway hears of the swipe. In a lockdown that is
		// turned off, and an alarm tells if it was not yet.
		return api.LevelBad, "Not allowed (" + at.refusal(e) + "), but the reader stores this tag and may have opened"
	}
	return api.LevelBad, "Refused" + where + ": " + at.refusal(e)
}

func (at place) refusal(e api.Event) string {
	switch {
	case e.NearMatch == api.NearMatchTwins:
		return "the reader gives only a part of the number, and several tags fit"
	case e.NearMatch != "":
		return "this tag is not known, but one was entered with its number " + wordsFor(nearMatches, e.NearMatch)
	case e.Reason == api.ReasonUnknown && e.Person != "":
		return "this tag is not on the reader’s own list"
	case e.Reason == api.ReasonRestored:
		return "a keeper has yet to accept the restored backup"
	case e.ClosedDay != "":
		day, _ := time.Parse(time.DateOnly, e.ClosedDay) // the gateway wrote it
		return day.Format("2 Jan 2006") + " is a closed day"
	case at.machine && machineRefusals[e.Reason] != "":
		return machineRefusals[e.Reason]
	}
	return wordsFor(refusals, e.Reason)
}

// length is to the minute once it is one: "45 s", "1 h 5 min".
func length(seconds int64) string {
	minutes := (seconds + 30) / 60
	switch {
	case seconds < 60:
		return fmt.Sprintf("%d s", seconds)
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	}
	return fmt.Sprintf("%d h %d min", minutes/60, minutes%60)
}

// SessionEnd says how a machine's session ended.
func SessionEnd(cause string) string { return wordsFor(sessionEnds, cause) }

// sender names who sent the command behind an event. A household without logins has no one to name.
func sender(e api.Event) string {
	if e.By == "" || e.By == api.ByLocal {
		return ""
	}
	return " (" + cmp.Or(callers[e.By], e.By) + ")"
}

// wordsFor falls back on the value, which a later release may have written.
func wordsFor(table map[string]string, value string) string {
	return cmp.Or(table[value], strings.ReplaceAll(value, "_", " "))
}

func either(flag *bool, yes, no string) string {
	if flag != nil && *flag {
		return yes
	}
	return no
}

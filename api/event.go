package api

import "time"

// Event is something that happened at a reader. Its Type says which other fields it has.
type Event struct {
	Type       string `json:"type"` // what happened
	ID         string `json:"id"`   // the same if the event is delivered twice
	Time       Time   `json:"time"`
	DID        *int   `json:"did"` // nil if the packet named no reader
	ReaderName string `json:"reader_name"`
	// Door is the reader whose door this one works, if that is another.
	Door int `json:"door,omitempty"`

	TagNumber
	Person     string `json:"person,omitempty"`
	PersonName string `json:"person_name,omitempty"`

	Stored  *bool     `json:"stored,omitempty"` // swipe: the reader's own list has the tag
	Granted Opt[bool] `json:"granted,omitzero"` // swipe: the verdict; null with AccessExternal
	Reason  string    `json:"reason,omitempty"` // swipe: why
	// TooLate says that an allowed swipe was heard too late for the gateway to open for it.
	TooLate bool `json:"too_late,omitempty"`
	// ClosedDay is the date of the closed day, if that is why the reason is schedule.
	ClosedDay string `json:"closed_day,omitempty"`
	// NearMatch says that the directory has an unknown tag's number as another system spells it.
	NearMatch string `json:"near_match,omitempty"`
	// Enrolling says that tags/enroll was waiting at the reader when this unknown tag was swiped.
	Enrolling bool `json:"enrolling,omitempty"`

	HeldMS   *int64 `json:"held_ms,omitempty"`  // lift: how long the tag lay there
	OK       *bool  `json:"ok,omitempty"`       // save, delete: the reader did it
	Pin      int    `json:"pin,omitempty"`      // pin: its number
	Value    *int   `json:"value,omitempty"`    // pin: its level, 0 or 1
	On       *bool  `json:"on,omitempty"`       // rf, lockdown: the new state
	Online   *bool  `json:"online,omitempty"`   // status: the reader answers
	Firmware string `json:"firmware,omitempty"` // boot: its version
	Action   string `json:"action,omitempty"`   // door, session: what it did
	Cause    string `json:"cause,omitempty"`    // door, session: why
	By       string `json:"by,omitempty"`       // door, lockdown: who sent the command behind it
	Held     bool   `json:"held,omitempty"`     // door: an unlock command or the schedule holds it, or did until this lock
	Alarm    string `json:"alarm,omitempty"`    // alarm: its kind
	Swipe    string `json:"swipe,omitempty"`    // lift, door, alarm: the id of the swipe behind it

	Started   *Time  `json:"started,omitempty"`    // a session's end: when it began
	DurationS *int64 `json:"duration_s,omitempty"` // a session's end: how long it lasted
	Estimated bool   `json:"estimated,omitempty"`  // a session's end: the gateway could not see when the relay dropped

	// Sentence is given in the live feed, and by a history that was asked for it.
	Sentence *Sentence `json:"sentence,omitempty"`
}

// Sentence says what an event means at its reader, for people. It names no person and no tag.
type Sentence struct {
	Level string `json:"level"` // how it turned out
	Text  string `json:"text"`  // the words may change
	// Scan marks a swipe at a reader that opens nothing, where no one is let in or refused.
	Scan bool `json:"scan,omitempty"`
}

// TagNumber is a tag in each spelling that it has. A request gives one of them. Only an EM4100 tag has the first three.
type TagNumber struct {
	Tag  string `json:"tag,omitempty"`  // as the reader prints it: "128 64 246 54 92"
	UID  string `json:"uid,omitempty"`  // the EM4100 id: "01026F6C3A"
	Card string `json:"card,omitempty"` // the printed number: "0040856634"
	// Credential is a tag of any kind: "em4100:01026F6C3A", "card:0040856634", "nfc:04AF68DAC85A80",
	// "wiegand26:111,27706" or "bits37:0A1B2C3D48".
	Credential string `json:"credential,omitempty"`
}

// Time is written in UTC, always with milliseconds, so that times sort as text.
type Time struct{ time.Time }

// MarshalJSON writes the time as 2027-01-04T08:15:02.114Z.
func (t Time) MarshalJSON() ([]byte, error) {
	return t.UTC().AppendFormat(make([]byte, 0, 26), `"2006-01-02T15:04:05.000Z"`), nil
}

// Delivery is an event on its way to the broker.
type Delivery struct {
	Seq     uint64
	DID     int // 0 if the packet named no reader
	Type    string
	Late    bool   // it is old, or may have been sent before
	Payload []byte // the Event, as JSON
}

// Values of Event.Type, HistoryQuery.Type and HistoryQuery.Without.
const (
	EventSwipe   = "swipe"
	EventLift    = "lift"
	EventSave    = "save"
	EventDelete  = "delete"
	EventPin     = "pin"
	EventRF      = "rf"
	EventBoot    = "boot"
	EventDoor    = "door"
	EventSession = "session"
	EventAlarm   = "alarm"

	EventLockdown = "lockdown"
	EventStatus   = "status"
)

// Values of Event.Reason.
const (
	ReasonAllowed     = "allowed"
	ReasonUnknown     = "unknown"
	ReasonBlocked     = "blocked"
	ReasonDisabled    = "disabled"
	ReasonBanned      = "banned"
	ReasonNotYet      = "not_yet"
	ReasonExpired     = "expired"
	ReasonSchedule    = "schedule"
	ReasonOtherReader = "other_reader"
	ReasonLockdown    = "lockdown"
	ReasonResting     = "resting"  // at a machine, the tag has not been seen to leave the reader
	ReasonRestored    = "restored" // at a machine whose wiring came from a backup that is not accepted yet
	ReasonClock       = "clock"
	ReasonExternal    = "external" // the user's own flow decides
)

// Values of Event.Action.
const (
	DoorUnlocked = "unlocked"
	DoorLocked   = "locked"
	DoorOpened   = "opened"
	DoorClosed   = "closed"

	SessionStarted = "started"
	SessionEnded   = "ended"
)

// Values of Event.Cause and Session.Cause.
const (
	CauseTag      = "tag"
	CauseCommand  = "command"
	CauseExit     = "exit"
	CauseSchedule = "schedule"
	CauseTimer    = "timer"
	CauseLockdown = "lockdown"
	CauseRestart  = "restart"  // of the gateway or the reader
	CauseSettings = "settings" // the pin's role changed
	CauseTakeover = "takeover" // another person has taken the machine over
	CauseManual   = "manual"   // the door moved, and the gateway knows of no reason

	CauseDuplicateID = "duplicate_id" // a second reader answered under its id
)

// Values of Event.Alarm, Problem.Alarm, DoorState.Alarms and MachineState.Alarms.
const (
	AlarmForced       = "forced"
	AlarmHeldOpen     = "held_open"
	AlarmRelockFailed = "relock_failed"
	AlarmDuplicateID  = "duplicate_id"
	AlarmStaleTag     = "stale_tag"
	AlarmTamper       = "tamper"
)

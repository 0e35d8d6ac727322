package api

// BridgeState is the gateway's own state.
type BridgeState struct {
	Version  string   `json:"version"` // of the gateway
	Port     string   `json:"port"`
	Link     string   `json:"link"` // "up" or "down"
	Mode     string   `json:"mode"` // "bpan", "direct", or "auto" until a reader has answered
	Baud     int      `json:"baud"`
	Readers  []int    `json:"readers"`
	Problems []string `json:"problems"` // the text of each problem
	Summary  Summary  `json:"summary"`  // the one verdict on the whole site
	// ProblemDetails has one item for each of Problems, in the same order.
	ProblemDetails []Problem `json:"problem_details"`
	// Lines has every serial line. Port, Link, Mode and Baud are the first one's.
	Lines []LineState `json:"lines"`
	// Lockdown says how many doors are in lockdown: LockdownNone, LockdownSome or LockdownAll. It is empty with fewer than two.
	Lockdown string `json:"lockdown,omitempty"`
}

// ReaderState is what the gateway knows of a reader. What it doesn't know is nil.
type ReaderState struct {
	DID    int    `json:"did"`
	Name   string `json:"name"`
	Online bool   `json:"online"` // it answers
	// Unanswered says that it is still taken for online, but has been silent since a command got no answer.
	Unanswered bool            `json:"unanswered,omitempty"`
	Port       string          `json:"port"` // of its serial line; empty while that is not known
	Firmware   *string         `json:"firmware"`
	Info       *string         `json:"info"`
	RF         *bool           `json:"rf"`        // its antenna is on
	Pins       map[string]*int `json:"pins"`      // "1" to "4": the level, 0 or 1
	TagCount   *int            `json:"tag_count"` // how many tags its own list holds
	// LinkQuality is the share of recent commands that were answered at once, in percent, in steps of 10.
	LinkQuality *int           `json:"link_quality"`
	Settings    ReaderSettings `json:"settings"` // what the user has set
	Door        *DoorState     `json:"door"`     // nil without a strike, opener or contact
	Sync        *SyncState     `json:"sync"`     // nil unless the access is AccessGateway
	Machine     *MachineState  `json:"machine"`  // nil unless a pin has RoleMachine
	Present     *Presence      `json:"present"`  // nil unless a tag lies on the reader
	Summary     Summary        `json:"summary"`  // how its door or machine is

	Kind      string     `json:"kind"`              // the sort of reader
	Address   *int       `json:"address,omitempty"` // on a bus that addresses its readers
	Encrypted bool       `json:"encrypted"`         // the gateway's link to it is encrypted; a RedBee's radio may be so unknown to the gateway
	Can       *Abilities `json:"can"`               // nil until it has answered once
}

// Presence is the tag that lies on a reader. It has no number, because a state is retained.
type Presence struct {
	Since      Time   `json:"since"`  // when it was laid down
	Person     string `json:"person"` // empty for a tag that has no name
	PersonName string `json:"person_name"`
}

// Summary says how a door, a machine or the site is, in words for people. The words may change.
type Summary struct {
	Level  string `json:"level"`  // how good or bad it is
	State  string `json:"state"`  // such as "Locked"
	Detail string `json:"detail"` // more words, if there are any
}

// Values of Summary.Level, Sentence.Level and Problem.Level. With LevelWarn or LevelBad, not all is well.
const (
	LevelGood  = "good"
	LevelPlain = "plain"
	LevelWarn  = "warn"
	LevelBad   = "bad"
)

// MachineState is the state of a reader's machine. Without a session, the fields of one are nil.
type MachineState struct {
	On           *bool    `json:"on"` // nil while the reader can't confirm it
	Person       *string  `json:"person"`
	PersonName   *string  `json:"person_name"`
	Since        *Time    `json:"since"`          // when the session began
	Until        *Time    `json:"until"`          // when the session ends at the latest
	OutOfService bool     `json:"out_of_service"` // no tag starts it
	Alarms       []string `json:"alarms"`         // relock_failed, while a switch-off is not confirmed
}

// DoorState is the state of a reader's door.
type DoorState struct {
	Locked   *bool `json:"locked"`   // nil without a strike
	Open     *bool `json:"open"`     // nil without a contact
	Lockdown bool  `json:"lockdown"` // a lockdown has been ordered
	// Held is true while an unlock command or the unlock schedule holds the strike.
	Held      bool     `json:"held"`
	HeldUntil *Time    `json:"held_until"` // when a timed unlock, and any scheduled window that it runs into, ends
	Alarms    []string `json:"alarms"`     // those that still hold: forced, held_open, relock_failed, tamper
	// LockdownConfirmed says that the reader has confirmed that no tag opens the door. Lockdown only says that it is wanted.
	LockdownConfirmed bool `json:"lockdown_confirmed"`
	SchedulePaused    bool `json:"schedule_paused"` // a lock has ended the unlock schedule's present window
}

// SyncState compares a reader's list with the directory.
type SyncState struct {
	Stored        *int `json:"stored"`         // as last read back
	Wanted        int  `json:"wanted"`         // how many tags it should hold
	InSync        bool `json:"in_sync"`        // the reader's list is as wanted
	People        int  `json:"people"`         // who may open it at some hour
	OfflinePeople int  `json:"offline_people"` // of those, who can while the gateway is down
	// Warning says, for people, that the list lets in someone whom it shouldn't, or no one at all.
	Warning string `json:"warning,omitempty"`
}

// ReaderSettings is what the user has set for a reader.
type ReaderSettings struct {
	Name           string                 `json:"name"`
	Access         string                 `json:"access"`          // who decides on a swipe
	HeldOpenS      int                    `json:"held_open_s"`     // 0: no alarm
	ForcedAlarm    bool                   `json:"forced_alarm"`    // raise an alarm if the door opens while it is locked
	UnlockSchedule string                 `json:"unlock_schedule"` // the schedule during which the door stands unlocked, if any
	Pins           map[string]PinSettings `json:"pins"`            // always "1" to "4"
	Restricted     bool                   `json:"restricted"`      // no new person gets this reader unasked
	StoreDated     bool                   `json:"store_dated"`     // spare places on its list go to people with a far-off last day
	SessionMaxS    int                    `json:"session_max_s"`   // how long a machine may run
	HoldMS         *int                   `json:"hold_ms"`         // how long a tag must be gone to count as lifted; nil follows the gateway's setting
	Opens          *int                   `json:"opens"`           // the reader whose door this one works
	Reads          string                 `json:"reads"`           // what a Wiegand or OSDP reader's bits are
}

// PinSettings says what is wired to a pin.
type PinSettings struct {
	Role   string `json:"role"`   // what is wired to it
	Active string `json:"active"` // ActiveHigh or ActiveLow
	MS     int    `json:"ms"`     // the length of a pulse
	Name   string `json:"name"`   // what Home Assistant calls it
	Class  string `json:"class"`  // its device class in Home Assistant
	// DebounceMS is how long an input's level must hold before its pin event.
	DebounceMS int `json:"debounce_ms"`
	// Restore false leaves an output idle after a restart of the reader. Nil is true; a state always gives it.
	Restore *bool `json:"restore"`
}

// ReaderChange is the request of readers/set.
type ReaderChange struct {
	DID            int                            `json:"did"`
	Name           Opt[string]                    `json:"name,omitzero"`
	Access         Opt[string]                    `json:"access,omitzero"`
	HeldOpenS      Opt[int]                       `json:"held_open_s,omitzero"`
	ForcedAlarm    Opt[bool]                      `json:"forced_alarm,omitzero"`
	UnlockSchedule Opt[string]                    `json:"unlock_schedule,omitzero"`
	Pins           Opt[map[string]Opt[PinChange]] `json:"pins,omitzero"`
	Restricted     Opt[bool]                      `json:"restricted,omitzero"`
	StoreDated     Opt[bool]                      `json:"store_dated,omitzero"`
	SessionMaxS    Opt[int]                       `json:"session_max_s,omitzero"`
	HoldMS         Opt[int]                       `json:"hold_ms,omitzero"`
	Opens          Opt[int]                       `json:"opens,omitzero"`
	Reads          Opt[string]                    `json:"reads,omitzero"`
	Force          bool                           `json:"force,omitempty"` // needed to change the role or level of a machine's pin
}

// PinChange is one pin of a ReaderChange.
type PinChange struct {
	Role       Opt[string] `json:"role,omitzero"`
	Active     Opt[string] `json:"active,omitzero"`
	MS         Opt[int]    `json:"ms,omitzero"`
	Name       Opt[string] `json:"name,omitzero"`
	Class      Opt[string] `json:"class,omitzero"`
	DebounceMS Opt[int]    `json:"debounce_ms,omitzero"`
	Restore    Opt[bool]   `json:"restore,omitzero"`
}

// Values of ReaderSettings.Access.
const (
	AccessReader   = "reader"
	AccessGateway  = "gateway"
	AccessExternal = "external"
)

// Values of PinSettings.Role.
const (
	RoleUnused  = "unused"
	RoleInput   = "input"
	RoleOutput  = "output"
	RolePulse   = "pulse"
	RoleButton  = "button"
	RoleStrike  = "strike"
	RoleOpener  = "opener"
	RoleContact = "contact"
	RoleExit    = "exit"
	RoleMachine = "machine"
)

// Values of PinSettings.Active.
const (
	ActiveHigh = "high"
	ActiveLow  = "low"
)

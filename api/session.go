package api

// Session is an item of sessions/list: one person's use of a machine.
type Session struct {
	DID        int    `json:"did"`
	ReaderName string `json:"reader_name"`
	Person     string `json:"person"` // empty once they are erased
	PersonName string `json:"person_name"`
	Started    Time   `json:"started"` // when it began
	// These are nil while it runs.
	Ended     *Time   `json:"ended"`
	DurationS *int64  `json:"duration_s"`
	Cause     *string `json:"cause"` // why it ended
	// Estimated says that the gateway could not see when the relay dropped. Ended is when the reader was last heard.
	Estimated bool `json:"estimated,omitempty"`
}

// MachineHours is the result of sessions/hours. Both lists add up the same sessions.
type MachineHours struct {
	People []PersonUse `json:"people"` // the longest first
	Days   []DayUse    `json:"days"`   // the oldest first
}

// PersonUse adds up one person's sessions at one machine. The names are those in the last of them.
type PersonUse struct {
	DID        int    `json:"did"`
	ReaderName string `json:"reader_name"`
	Person     string `json:"person"`
	PersonName string `json:"person_name"`
	Sessions   int    `json:"sessions"` // how many
	DurationS  int64  `json:"duration_s"`
}

// DayUse adds up the sessions that ended on one day at one machine.
type DayUse struct {
	Date      string `json:"date"` // in the gateway's zone
	DID       int    `json:"did"`
	DurationS int64  `json:"duration_s"`
}

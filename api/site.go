package api

// LineState is one serial line.
type LineState struct {
	Port    string `json:"port"`
	Link    string `json:"link"` // "up" or "down"
	Mode    string `json:"mode"` // "bpan", "direct", or "auto" until a reader has answered
	Baud    int    `json:"baud"`
	Readers []int  `json:"readers"`
}

// ReaderMove is the request of readers/move.
type ReaderMove struct {
	DID  int    `json:"did"`
	Port string `json:"port"` // the line that the reader is on now
}

// ReaderRenumbering is the request of readers/renumber.
type ReaderRenumbering struct {
	DID  int    `json:"did"`
	Port string `json:"port"` // the line of the second reader with that id
	To   int    `json:"to"`   // its new id
}

// DoorsCommand is the request of doors/command.
type DoorsCommand struct {
	Cmd string `json:"cmd"` // lockdown, lock or unlock
}

// DoorOutcome is one door's part in the result of doors/command.
type DoorOutcome struct {
	DID     int    `json:"did"`
	Name    string `json:"name"`
	OK      bool   `json:"ok"`              // the reader has confirmed
	Error   string `json:"error,omitempty"` // as in a Response
	Message string `json:"message,omitempty"`
	Text    string `json:"text,omitempty"` // as in a Response
}

// Values of BridgeState.Lockdown.
const (
	LockdownNone = "none"
	LockdownSome = "some" // also if all are, but one of them doesn't answer or has not confirmed
	LockdownAll  = "all"
)

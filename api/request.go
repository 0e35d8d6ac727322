package api

import "encoding/json"

// Command is a command for a reader. On a reader's cmd topic the topic gives the DID.
type Command struct {
	DID   int    `json:"did,omitempty"`
	Cmd   string `json:"cmd"` // such as open, unlock 15m or lock
	Force bool   `json:"force,omitempty"`
	Swipe string `json:"swipe,omitempty"` // the id of the swipe that an open answers
}

// Response is the outcome of a command or an operation.
type Response struct {
	ID      json.RawMessage `json:"id,omitempty"`      // the request's, as it was sent
	Cmd     string          `json:"cmd,omitempty"`     // the command, as the gateway read it
	OK      bool            `json:"ok"`                // it was done
	Result  json.RawMessage `json:"result,omitempty"`  // what the operation returns
	Error   string          `json:"error,omitempty"`   // why it failed
	Message string          `json:"message,omitempty"` // why it failed, or what to know of a success
	Field   string          `json:"field,omitempty"`   // the request's field that is at fault, if one is
	// Text is a failure's message for people, if that differs: with readers' names, and without the field's name and the advice.
	Text   string `json:"text,omitempty"`
	Advice string `json:"advice,omitempty"` // the end of the message, if that says what a program should send instead
	// Revision names the state of the directory and the readers' settings, after an edit or in a list.
	Revision string  `json:"revision,omitempty"`
	Impact   *Impact `json:"impact,omitempty"` // of a dry run, and of every import
}

// Error is a failed Response as a Go error.
type Error struct {
	Code    string
	Message string
	Field   string // as in Response
	Text    string // as in Response
	Advice  string // as in Response
}

func (e *Error) Error() string { return e.Message }

// Values of Response.Error, DoorOutcome.Error and Error.Code.
const (
	CodeInvalid    = "invalid"
	CodeRetained   = "retained"
	CodeNeedsForce = "needs_force"
	CodeForbidden  = "forbidden"
	CodeOffline    = "offline"
	CodeExpired    = "expired"
	CodeBusy       = "busy"
	CodeNack       = "nack"
	CodeTimeout    = "timeout"
	CodeNotFound   = "not_found"
	CodeExists     = "exists"
	CodeConflict   = "conflict" // the revision is no longer the one that the request named
	CodeInternal   = "internal" // a fault of the gateway itself
	CodeStorage    = "storage"  // the database could not be read or written
)

// Page asks for a part of a list.
type Page struct {
	Limit int    `json:"limit,omitempty"` // 100 if absent, at most 1000
	After string `json:"after,omitempty"` // the last List.Next
}

// List is a part of a list.
type List[T any] struct {
	Items []T     `json:"items"` // this page
	Total int     `json:"total"` // of all pages
	Next  *string `json:"next"`  // the request's after for the next page; nil on the last
	// TotalCapped says that counting stopped at Total. Only the history stops.
	TotalCapped bool `json:"total_capped,omitempty"`
}

// Identity is the result of the ping command.
type Identity struct {
	Firmware string `json:"firmware"`
	Info     string `json:"info"`
}

// HistoryQuery is the request of history and history/counts.
type HistoryQuery struct {
	Page
	DID     int    `json:"did,omitempty"`
	Type    string `json:"type,omitempty"` // only events of this type
	UID     string `json:"uid,omitempty"`  // only this tag's events
	Person  string `json:"person,omitempty"`
	Granted *bool  `json:"granted,omitempty"` // only swipes with this verdict
	// Credential is a tag of any kind, in place of UID.
	Credential string `json:"credential,omitempty"`
	// Since and Until are RFC 3339 times, or dates in the gateway's zone. Until includes a date's whole day.
	Since string `json:"since,omitempty"`
	Until string `json:"until,omitempty"` // the end of the time to search
	// Search is a name, key or tag's number as a user types it. It finds removed people and unknown tags too.
	Search string `json:"search,omitempty"`
	// FromTime and UntilTime, as 18:30, keep a part of each day. It may run past midnight.
	FromTime  string `json:"from_time,omitempty"`
	UntilTime string `json:"until_time,omitempty"` // the end of that part of each day
	Without   string `json:"without,omitempty"`    // a type to leave out
	Sentences bool   `json:"sentences,omitempty"`  // give each event its sentence
	// Nights gives a part that runs past midnight to the day on which it starts, where Since or Until is a date.
	Nights bool `json:"nights,omitempty"`
}

// SwipeCount is an item of history/counts: the swipes of one hour that had any.
type SwipeCount struct {
	Hour      Time `json:"hour"`      // its start
	Granted   int  `json:"granted"`   // swipes that were let in
	Refused   int  `json:"refused"`   // swipes that were refused
	Undecided int  `json:"undecided"` // with AccessExternal
}

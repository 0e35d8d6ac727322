package api

// Alarm is an alarm that no one has dismissed. Repeats of one kind at one door are one Alarm, and
// its Event is the latest of them.
type Alarm struct {
	Event
	Active  bool   `json:"active"`  // its cause still holds, as far as the gateway knows
	Count   int    `json:"count"`   // how often it has happened
	First   Time   `json:"first"`   // when it first happened
	Summary string `json:"summary"` // what happened where, in words
}

// Dismissal is the request of alarms/dismiss.
type Dismissal struct {
	AlarmID string `json:"alarm_id"` // the id of the alarm's latest event
}

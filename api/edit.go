package api

// EditOptions are the fields that every request to change people, tags, groups, schedules or a
// reader's settings may have beside its own.
type EditOptions struct {
	DryRun     bool   `json:"dry_run,omitempty"`     // change nothing, and answer with the impact
	IfRevision string `json:"if_revision,omitempty"` // refuse with CodeConflict unless this is still the revision
	MaxLost    *int   `json:"max_lost,omitempty"`    // refuse with CodeNeedsForce if Impact.Lost and Replaced add up to more
}

// Impact says who gains and who loses a door by a change, from now on.
type Impact struct {
	Gained  int   `json:"gained"`  // people who can open a door when they could not have
	Lost    int   `json:"lost"`    // people who can't open a door when they could have
	Unlocks []int `json:"unlocks"` // doors that will stand unlocked when they would not have
	// Replaced counts the people who keep their doors, but by new tags alone.
	Replaced int `json:"replaced,omitempty"`
	// Items has the first 100 gains, and then the first 100 losses.
	Items []ImpactItem `json:"items"`
	// Undone says what the member list's next fetch can undo of the change, if anything.
	Undone string `json:"undone,omitempty"`
	// ShutOut says why the one person who is given a tag, a group or a door can't use it now, if so.
	ShutOut string `json:"shut_out,omitempty"`
}

// ImpactItem is one person's gain or loss at one door. A moved window is one of each.
type ImpactItem struct {
	Change string `json:"change"` // ImpactGained or ImpactLost
	Person string `json:"person"`
	Name   string `json:"name"`
	DID    int    `json:"did"`
	Was    string `json:"was"` // in words, such as "never"
	Now    string `json:"now"` // in words, such as "at any hour"
	// TagOnly says that this concerns one tag, and that its person has or keeps the door anyway. They are not counted for it.
	TagOnly bool `json:"tag_only,omitempty"`
}

// Values of ImpactItem.Change.
const (
	ImpactGained = "gained"
	ImpactLost   = "lost"
)

// AuditEntry records who did what.
type AuditEntry struct {
	Time      Time   `json:"time"`
	By        string `json:"by"`
	Operation string `json:"operation"` // its name, such as people/set
	Summary   string `json:"summary"`   // in words, with no tag's number
	Person    string `json:"person,omitempty"`
	DID       int    `json:"did,omitempty"`
	// Group marks the copy of a group's change that only a door's or a member's audit has.
	Group string `json:"group,omitempty"`
}

// Values of AuditEntry.By and Event.By that are not the name of an account.
const (
	ByPassword = "password" // the shared password
	ByLocal    = "local"    // no password is set
	ByMQTT     = "mqtt"
	ByReader   = "reader"  // its SAV or DEL pin, or its list
	ByMembers  = "members" // the fetched list
)

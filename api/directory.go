package api

// Person is someone whom doors may open for.
type Person struct {
	Person   string   `json:"person"` // the key, such as a member number
	Name     string   `json:"name"`
	Readers  []int    `json:"readers"` // those that they open at any hour
	Groups   []string `json:"groups"`
	From     string   `json:"from,omitempty"`  // the first day, as 2027-01-01
	Until    string   `json:"until,omitempty"` // the last day
	Enabled  bool     `json:"enabled"`         // if not, none of their tags opens
	Priority bool     `json:"priority"`        // their tags come first on the readers' own lists
	Tags     []Tag    `json:"tags,omitempty"`  // their fobs and cards

	Banned    bool   `json:"banned"`               // a keeper's decision, which no import undoes
	FromTime  string `json:"from_time,omitempty"`  // the time on the first day, as 09:00
	UntilTime string `json:"until_time,omitempty"` // the time on the last day
	Source    string `json:"source,omitempty"`     // the import that the person came from

	Status string `json:"status,omitempty"` // whether their tags count now, by the gateway's clock
	// LastSeen is their last granted swipe, if the history has one.
	LastSeen *Time `json:"last_seen,omitempty"`
}

// Values of Person.Status and Search.Status.
const (
	StatusActive   = "active"
	StatusNotYet   = ReasonNotYet
	StatusExpired  = ReasonExpired
	StatusDisabled = ReasonDisabled
	StatusBanned   = ReasonBanned
)

// PersonChange is the request of people/add and people/set.
type PersonChange struct {
	Person   string        `json:"person,omitempty"`
	Name     Opt[string]   `json:"name,omitzero"`
	Readers  Opt[[]int]    `json:"readers,omitzero"`
	Groups   Opt[[]string] `json:"groups,omitzero"`
	From     Opt[string]   `json:"from,omitzero"`
	Until    Opt[string]   `json:"until,omitzero"`
	Enabled  Opt[bool]     `json:"enabled,omitzero"`
	Priority Opt[bool]     `json:"priority,omitzero"`

	Banned    Opt[bool]   `json:"banned,omitzero"`
	FromTime  Opt[string] `json:"from_time,omitzero"`
	UntilTime Opt[string] `json:"until_time,omitzero"`
	Source    Opt[string] `json:"source,omitzero"`
	// AddGroups and RemoveGroups change these memberships, and leave the others.
	AddGroups    []string `json:"add_groups,omitempty"`
	RemoveGroups []string `json:"remove_groups,omitempty"` // memberships to end
}

// Tag is a fob or a card. One made from a printed number has only Card until it has been swiped.
type Tag struct {
	TagNumber
	Person     string `json:"person"`
	PersonName string `json:"person_name"`
	Label      string `json:"label"`   // such as "Blue fob"
	Blocked    bool   `json:"blocked"` // it opens nothing
	// Barred lists readers that this tag doesn't open though its person does: it was deleted there.
	Barred []int `json:"barred,omitempty"`
}

// TagChange is the request of tags/add and tags/set, and a row of an import.
// Of the person's fields, tags/set takes only Person, which hands the tag over.
type TagChange struct {
	TagNumber
	Label   Opt[string] `json:"label,omitzero"`
	Blocked Opt[bool]   `json:"blocked,omitzero"`
	Barred  Opt[[]int]  `json:"barred,omitzero"`
	PersonChange
}

// Enrolment is the request of tags/enroll. It has no tag number.
type Enrolment struct {
	DID     int `json:"did"`
	Seconds int `json:"seconds,omitempty"` // 30 if absent
	TagChange
}

// Group gives its members readers on schedules.
type Group struct {
	Group  string  `json:"group"`
	Access []Grant `json:"access"`  // what its members may open
	ByHand bool    `json:"by_hand"` // no import adds or removes a member
}

// Grant is some readers on a schedule, or at any hour if it names none.
type Grant struct {
	Readers  []int  `json:"readers"`
	Schedule string `json:"schedule,omitempty"` // absent for any hour
}

// GroupChange is the request of groups/add and groups/set.
type GroupChange struct {
	Group  string       `json:"group"`
	Access Opt[[]Grant] `json:"access,omitzero"`
	ByHand Opt[bool]    `json:"by_hand,omitzero"`
}

// Schedule is a set of weekly windows, less some closed days.
type Schedule struct {
	Schedule string   `json:"schedule"`
	Windows  []Window `json:"windows"` // when it is open
	Except   []string `json:"except"`  // its closed days, as 2027-12-25, or as 12-25 for every year
}

// Window starts at From on each of its Days ("mon" to "sun"). If To is earlier, it ends the next day.
type Window struct {
	Days []string `json:"days"` // "mon" to "sun"
	// Date, in place of Days, has it hold once, even on a closed day.
	Date string `json:"date,omitempty"`
	From string `json:"from"` // "08:00"
	To   string `json:"to"`   // "18:00", up to "24:00"
}

// ScheduleChange is the request of schedules/add and schedules/set.
type ScheduleChange struct {
	Schedule string        `json:"schedule"`
	Windows  Opt[[]Window] `json:"windows,omitzero"`
	Except   Opt[[]string] `json:"except,omitzero"`

	AddExcept    []string `json:"add_except,omitempty"`    // closed days to add, leaving the others
	RemoveExcept []string `json:"remove_except,omitempty"` // closed days to take away
}

// Search is the request of the directory's lists.
type Search struct {
	Page
	Search string `json:"search,omitempty"` // a part of a key, name, label or number, in any case
	Person string `json:"person,omitempty"` // people/list and tags/list: this person only
	Group  string `json:"group,omitempty"`  // people/list: this group's members only
	Status string `json:"status,omitempty"` // people/list: those with this status only
	Left   bool   `json:"left,omitempty"`   // people/list, for an admin: the keys and names of those who have left and are not erased
}

// ListDiff is an item of sync/list: a reader's own list beside what the directory wants there.
type ListDiff struct {
	DID    int   `json:"did"`
	Read   bool  `json:"read"`   // the list has been read back
	Paused bool  `json:"paused"` // a restored backup waits for sync/accept
	Stored []Tag `json:"stored"` // what the reader holds
	Add    []Tag `json:"add"`    // to be stored on the reader
	Remove []Tag `json:"remove"` // to be taken off the reader
	Adopt  []Tag `json:"adopt"`  // found on the reader, and about to be let in there by the directory
	// Revoked are those of Remove that have lost the door or some of its hours. A removed tag names its last owner until a restart.
	Revoked []Tag `json:"revoked,omitempty"`
}

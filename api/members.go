package api

// MembersChoices say how the fetched member list is read. They mean what they do in Import.
type MembersChoices struct {
	Columns        map[string]string `json:"columns"`
	DefaultReaders []int             `json:"default_readers"`
	DateOrder      string            `json:"date_order,omitempty"`
	Sheet          string            `json:"sheet,omitempty"`
}

// MembersFetch is the request of members/fetch.
type MembersFetch struct {
	Force bool `json:"force,omitempty"` // apply the list however many people lose a door
}

// MembersChange is the request of members/set. A choice that is absent stays as it is.
type MembersChange struct {
	Columns        Opt[map[string]string] `json:"columns,omitzero"`
	DefaultReaders Opt[[]int]             `json:"default_readers,omitzero"`
	DateOrder      Opt[string]            `json:"date_order,omitzero"`
	Sheet          Opt[string]            `json:"sheet,omitzero"`
	// ColumnsOnly changes nothing, and asks for the result's Columns and Sheets, which a file with faults has too.
	ColumnsOnly bool `json:"columns_only,omitempty"`
	MembersFetch
}

// MembersResult is the result of members/fetch and members/set.
type MembersResult struct {
	ImportResult
	NeedsForce bool `json:"needs_force"` // of a dry run: so many people would lose a door that it takes force
}

// MembersStatus is the result of members/status.
type MembersStatus struct {
	State     string `json:"state"`
	IntervalS int    `json:"interval_s,omitempty"`
	Fetched   *Time  `json:"fetched,omitempty"` // when the last fetch ended, well or not
	Current   *Time  `json:"current,omitempty"` // when the directory was last known to match the list
	Stale     bool   `json:"stale"`             // it has not been current for a day
	Message   string `json:"message,omitempty"` // why it failed, or is held
	People    int    `json:"people"`            // those who are marked as the list's

	Choices MembersChoices `json:"choices"`
	// Columns and Notes are those of the last file.
	Columns []ImportColumn `json:"columns,omitempty"`
	Notes   []string       `json:"notes,omitempty"`
	Impact  *Impact        `json:"impact,omitempty"` // what a held list would do
}

// Values of MembersStatus.State.
const (
	MembersOff      = "off"      // no address is set
	MembersStarting = "starting" // the first fetch since the start has not ended
	MembersCurrent  = "current"
	MembersHeld     = "held" // it waits for a keeper
	MembersFailed   = "failed"
)

// ExportOptions is the request of tags/export.
type ExportOptions struct {
	// Removed adds a row with no person for each tag that is blocked and has been removed.
	Removed bool `json:"removed,omitempty"`
}

// PreferRemoved asks for ExportOptions.Removed, in the Prefer header of a request for /tags.csv.
// The answer has it in Preference-Applied.
const PreferRemoved = "removed-tags"

package api

// MembersChoices say how the fetched member list is read. They mean what they do in Import.
type MembersChoices struct {
	Columns        map[string]string            `json:"columns"`
	Values         map[string]map[string]string `json:"values,omitempty"`
	DefaultReaders []int                        `json:"default_readers"`
	DateOrder      string                       `json:"date_order,omitempty"`
	Sheet          string                       `json:"sheet,omitempty"`
}

// MembersFetch is the request of members/fetch.
type MembersFetch struct {
	// Force applies the list however many people lose a door, and settles every doubt but an undecided column and an unknown word.
	Force bool `json:"force,omitempty"`
	// MaxGained refuses with CodeNeedsForce if more people would gain a door, even with Force.
	MaxGained Opt[int] `json:"max_gained,omitzero"`
}

// MembersChange is the request of members/set. A choice that is absent stays as it is.
type MembersChange struct {
	Columns        Opt[map[string]string]            `json:"columns,omitzero"`
	Values         Opt[map[string]map[string]string] `json:"values,omitzero"`
	DefaultReaders Opt[[]int]                        `json:"default_readers,omitzero"`
	DateOrder      Opt[string]                       `json:"date_order,omitzero"`
	Sheet          Opt[string]                       `json:"sheet,omitzero"`
	// ColumnsOnly changes nothing, and asks for the result's Columns and Sheets, which a file with faults has too.
	ColumnsOnly bool `json:"columns_only,omitempty"`
	MembersFetch
}

// MembersResult is the result of members/fetch and members/set.
type MembersResult struct {
	ImportResult
	NeedsForce bool `json:"needs_force"`    // of a dry run: it takes force to do what is shown
	Held       bool `json:"held,omitempty"` // a column is in doubt, so only the cancellations apply
	// Doubts are those that are left. A dry run also has those that force would settle.
	Doubts []MembersDoubt `json:"doubts"`
}

// MembersDoubt is something about the member list that a keeper has to settle.
type MembersDoubt struct {
	Code   string `json:"code"` // what kind of doubt it is
	Text   string `json:"text"`
	Column string `json:"column,omitempty"` // its header or, if it has none, its letter
	Value  string `json:"value,omitempty"`  // the cell
	Row    int    `json:"row,omitempty"`    // the first that it concerns
	DID    int    `json:"did,omitempty"`    // the default reader
}

// Values of MembersDoubt.Code.
const (
	DoubtColumnUndecided = "column_undecided" // it may limit access, and is neither read nor ignored
	DoubtColumnMissing   = "column_missing"   // it was read before
	DoubtColumnBlank     = "column_blank"     // it was filled in before
	DoubtUnknownWord     = "unknown_word"
	DoubtFaultyRow       = "faulty_row"
	DoubtCutOff          = "cut_off"        // the file ends at a blank cell that would give something
	DoubtDefaultReader   = "default_reader" // it has become a machine or restricted
	DoubtLargeLoss       = "large_loss"
)

// MembersLastChange is the last fetch that changed who gets in. Its fields are an Impact's.
type MembersLastChange struct {
	Time   Time         `json:"time"`
	Gained int          `json:"gained"` // as in an Impact
	Lost   int          `json:"lost"`   // as in an Impact
	Items  []ImpactItem `json:"items"`  // as in an Impact
}

// MembersStatus is the result of members/status.
type MembersStatus struct {
	State     string `json:"state"`                // how the last fetch ended
	IntervalS int    `json:"interval_s,omitempty"` // the time between fetches
	Fetched   *Time  `json:"fetched,omitempty"`    // when the last fetch ended, well or not
	Current   *Time  `json:"current,omitempty"`    // when the directory was last known to match the list
	Stale     bool   `json:"stale"`                // it has not been current for a day
	Message   string `json:"message,omitempty"`    // why it failed, is held or is in doubt
	People    int    `json:"people"`               // those who are marked as the list's

	Choices MembersChoices `json:"choices"` // how the list is read
	// Columns and Notes are those of the last file.
	Columns []ImportColumn `json:"columns,omitempty"`
	Notes   []string       `json:"notes,omitempty"`
	Impact  *Impact        `json:"impact,omitempty"` // what a held list would do

	Doubts     []MembersDoubt     `json:"doubts"`                // the first 100
	LastChange *MembersLastChange `json:"last_change,omitempty"` // the last fetch that changed who gets in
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

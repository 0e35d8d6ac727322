package api

// Import is the request of tags/import. It has the file as text or as bytes: CSV in any encoding,
// or an .xlsx workbook.
type Import struct {
	CSV       string `json:"csv,omitempty"`        // the file, as text
	CSVBase64 []byte `json:"csv_base64,omitempty"` // the file, as bytes
	DryRun    bool   `json:"dry_run,omitempty"`
	Replace   bool   `json:"replace,omitempty"`    // also remove the tags that the file lacks
	DateOrder string `json:"date_order,omitempty"` // "dmy" or "mdy", for dates such as 01/02/2027

	Sheet string `json:"sheet,omitempty"` // of a workbook in which several have tags
	// Columns says how to read some columns, by header or letter: {"Paid until":"until","Front":"reader:5"}.
	Columns map[string]string `json:"columns,omitempty"`
	// Values says what a column's words mean, by header or letter: {"Status":{"Grace":"yes","":"no"}}.
	Values map[string]map[string]string `json:"values,omitempty"`
	// Strict refuses with CodeNeedsForce while a column that may limit access is neither read nor set to "ignore".
	Strict bool `json:"strict,omitempty"`
	// ColumnsOnly asks for the result's Columns, Words and Sheets alone, which a file with faults has too.
	ColumnsOnly bool `json:"columns_only,omitempty"`
	// DefaultReaders are for new people whom the file gives neither readers nor groups.
	DefaultReaders Opt[[]int] `json:"default_readers,omitzero"`
	// GroupsOnly takes their own readers from the people whom the result would count as BeyondGroups.
	GroupsOnly bool `json:"groups_only,omitempty"`
	// Source marks the people in the file. Replace then touches only those so marked.
	Source string `json:"source,omitempty"`
}

// ImportResult counts the tags of an import, and its people.
type ImportResult struct {
	Added     int `json:"added"`
	Changed   int `json:"changed"`
	Removed   int `json:"removed"`
	Unchanged int `json:"unchanged"`
	// Preview has the first 100 tags of each of the three kinds of change.
	Preview []ImportedTag `json:"preview"`
	Notes   []string      `json:"notes"` // such as the columns that were ignored

	People ImportCounts `json:"people"` // the same counts, of people
	// PeoplePreview has the first 100 people of each of the three kinds of change.
	PeoplePreview []ImportedPerson `json:"people_preview"`
	Columns       []ImportColumn   `json:"columns"`          // how each was read
	Words         []ImportWord     `json:"words,omitempty"`  // of the columns that are read as yes and no, or as a status
	Sheet         string           `json:"sheet,omitempty"`  // the one that was read, of a workbook
	Sheets        []string         `json:"sheets,omitempty"` // those that have a list
	// Defaulted counts the new people whom the file gives neither readers nor groups. They get DefaultReaders.
	Defaulted      int   `json:"defaulted"`
	DefaultReaders []int `json:"default_readers"` // what the people counted as Defaulted get
	// NoStatus counts the new people who are enabled although the file leaves their status blank.
	NoStatus int `json:"no_status"`
	// BeyondGroups counts the people whom the file gives groups, and whose own readers open more than those do.
	BeyondGroups int `json:"beyond_groups"`
}

// ImportCounts counts the people of an import.
type ImportCounts struct {
	Added     int `json:"added"`
	Changed   int `json:"changed"`
	Removed   int `json:"removed"`
	Unchanged int `json:"unchanged"`
}

// ImportedTag is a tag that an import adds, changes or removes.
type ImportedTag struct {
	Change string `json:"change"` // "added", "changed" or "removed"
	Tag
	Fields []string      `json:"fields,omitempty"` // those that change, its person's too
	Values []ValueChange `json:"values,omitempty"` // the tag's own
}

// ImportedPerson is a person whom an import adds, changes or removes.
type ImportedPerson struct {
	Change string        `json:"change"` // "added", "changed" or "removed"
	Person string        `json:"person"`
	Name   string        `json:"name"`
	Values []ValueChange `json:"values,omitempty"` // of a new person, those that bear on access
}

// ValueChange is a field's old and new value, in words for people.
type ValueChange struct {
	Field string `json:"field"`         // such as "until"
	Label string `json:"label"`         // such as "Last day"
	Was   string `json:"was,omitempty"` // absent for a new record
	Now   string `json:"now"`           // the new value
}

// ImportColumn is a column of the file, and how it was read.
type ImportColumn struct {
	Header  string `json:"header"`
	Letter  string `json:"letter"`
	As      string `json:"as"`                // as in Import.Columns; "ignore" if it was not read
	Example string `json:"example,omitempty"` // one of its cells
	// MayLimit says that it was not read, and looks as if it limits access: yes or no, a status, a date.
	MayLimit bool   `json:"may_limit,omitempty"`
	Proposed string `json:"proposed,omitempty"` // a likely reading, which has to be asked for
	Note     string `json:"note,omitempty"`     // the one of the result's notes that only says how it was read
}

// ImportWord is a word in a column of yes and no, and how it was read.
type ImportWord struct {
	Header  string `json:"header"`
	Letter  string `json:"letter"`
	Word    string `json:"word"`              // "" for a blank
	Rows    int    `json:"rows"`              // how many have it
	Means   string `json:"means"`             // "yes", "no", or "" for neither
	Unknown bool   `json:"unknown,omitempty"` // its rows are faults until Import.Values says what it means
}

// Export is the result of tags/export.
type Export struct {
	CSV string `json:"csv"` // the file
}

// Values of Event.NearMatch.
const (
	NearMatchBits    = "bits_reversed"
	NearMatchBytes   = "bytes_reversed"
	NearMatchWiegand = "wiegand"
	NearMatchTwins   = "twins" // the reader gave a part of a number, which several tags have
)

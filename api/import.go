package api

// Import is the request of tags/import. It has the file as text or, in any encoding, as bytes.
type Import struct {
	CSV       string `json:"csv,omitempty"`
	CSVBase64 []byte `json:"csv_base64,omitempty"`
	DryRun    bool   `json:"dry_run,omitempty"`
	Replace   bool   `json:"replace,omitempty"`
	DateOrder string `json:"date_order,omitempty"` // "dmy" or "mdy", for dates such as 01/02/2027
}

// ImportResult counts the tags of an import.
type ImportResult struct {
	Added     int `json:"added"`
	Changed   int `json:"changed"`
	Removed   int `json:"removed"`
	Unchanged int `json:"unchanged"`
	// Preview has the first 100 tags of each of the three kinds of change.
	Preview []ImportedTag `json:"preview"`
	Notes   []string      `json:"notes"` // such as the columns that were ignored
}

// ImportedTag is a tag that an import adds, changes or removes.
type ImportedTag struct {
	Change string `json:"change"` // "added", "changed" or "removed"
	Tag
	Fields []string `json:"fields,omitempty"` // those that change
}

// Export is the result of tags/export.
type Export struct {
	CSV string `json:"csv"`
}

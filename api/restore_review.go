package api

// BackupContents counts what a backup holds.
type BackupContents struct {
	People    int `json:"people"`    // people, with or without a tag
	Tags      int `json:"tags"`      // tags, blocked ones too
	Groups    int `json:"groups"`    // groups of people
	Schedules int `json:"schedules"` // named schedules
	Readers   int `json:"readers"`   // readers that were found or added
	Events    int `json:"events"`    // events in the history
}

// RestoredReader is a reader whose settings a restore changes, or whose wiring is not as in both databases.
type RestoredReader struct {
	DID  int    `json:"did"`  // the reader
	Name string `json:"name"` // its name after the restore
	// BackupWiring says that its wiring is the backup's, and so may not be the building's.
	BackupWiring bool   `json:"backup_wiring"`
	Text         string `json:"text"` // for people: its words may change
}

// ReadmittedTag is a tag that the backup doesn't let in at a reader which stores it. Accepting the
// restore lets it in there again, at any hour, unless it is refused.
type ReadmittedTag struct {
	TagNumber
	DID        int    `json:"did"`         // the reader
	Person     string `json:"person"`      // whose it was in the replaced database
	PersonName string `json:"person_name"` // their name there
}

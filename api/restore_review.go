package api

// BackupContents counts what a backup holds.
type BackupContents struct {
	People    int `json:"people"`
	Tags      int `json:"tags"`
	Groups    int `json:"groups"`
	Schedules int `json:"schedules"`
	Readers   int `json:"readers"`
	Events    int `json:"events"`
}

// RestoredReader is a reader whose settings a restore changes, or whose wiring is not as in both databases.
type RestoredReader struct {
	DID  int    `json:"did"`
	Name string `json:"name"`
	// BackupWiring says that its wiring is the backup's, and so may not be the building's.
	BackupWiring bool   `json:"backup_wiring"`
	Text         string `json:"text"` // for people: its words may change
}

// ReadmittedTag is a tag that the backup doesn't let in at a reader which stores it. Accepting the
// restore lets it in there again, at any hour, unless it is refused.
type ReadmittedTag struct {
	TagNumber
	DID        int    `json:"did"`
	Person     string `json:"person"`      // whose it was in the replaced database
	PersonName string `json:"person_name"` // their name there
}

// ReasonRestored is the reason of a swipe at a machine whose wiring came from a backup that is not accepted yet.
const ReasonRestored = "restored"

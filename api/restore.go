package api

// RestoreReview is the result of sync/review: what a restore changed, until it is accepted.
type RestoreReview struct {
	Paused bool `json:"paused"` // a restore waits for sync/accept; if not, the rest is empty
	// BackupTime is the last time that the backup knows of, or nil if it knows none.
	BackupTime *Time `json:"backup_time"`
	// Carried is nil if the replaced database was missing or damaged. Every block, ban and lockdown
	// since BackupTime is then lost.
	Carried *Carried `json:"carried"`
	Impact  *Impact  `json:"impact"` // against the replaced database; nil without one
	// Doors names the doors in the impact, which may be read while no gateway runs.
	Doors      map[int]string   `json:"doors,omitempty"`
	Holds      *BackupContents  `json:"holds,omitempty"`      // what the backup holds
	Readers    []RestoredReader `json:"readers,omitempty"`    // the readers that need a look
	Readmitted []ReadmittedTag  `json:"readmitted,omitempty"` // the tags that accepting lets in again
}

// Carried counts what a restore took over from the database that it replaced.
type Carried struct {
	Blocks    int `json:"blocks"`    // tags that are blocked
	Bans      int `json:"bans"`      // people who are banned
	Lockdowns int `json:"lockdowns"` // doors in lockdown
}

// Acceptance is the request of sync/accept.
type Acceptance struct {
	// Refuse names tags that were found on readers and are not to be let in.
	Refuse []TagNumber `json:"refuse,omitempty"`
}

package api

// AuditQuery is the request of audit.
type AuditQuery struct {
	Page
	By     string `json:"by,omitempty"`
	Person string `json:"person,omitempty"`
	DID    int    `json:"did,omitempty"`
	// Since and Until are as in a HistoryQuery.
	Since string `json:"since,omitempty"`
	Until string `json:"until,omitempty"` // as in a HistoryQuery
}

// AccessQuery is the request of access/list.
type AccessQuery struct {
	Page
	DID    int    `json:"did,omitempty"`
	Person string `json:"person,omitempty"`
}

// Access is one way in which a person may open a door that the gateway decides.
type Access struct {
	Person     string  `json:"person"`
	Name       string  `json:"name"`
	DID        int     `json:"did"`
	ReaderName string  `json:"reader_name"`
	Group      *string `json:"group"`    // nil for a reader of their own
	Schedule   *string `json:"schedule"` // nil for any hour
	Hours      string  `json:"hours"`    // in words, with their first and last day
	// Offline says that the reader has confirmed that it stores one of their tags.
	Offline bool `json:"offline"`
}

// ErasedName is the PersonName of an event whose person has been erased. It has no Person and no tag's number.
const ErasedName = "Erased person"

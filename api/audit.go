package api

// AuditQuery is the request of audit.
type AuditQuery struct {
	Page
	By     string `json:"by,omitempty"`
	Person string `json:"person,omitempty"`
	DID    int    `json:"did,omitempty"`
	// Since and Until are as in a HistoryQuery.
	Since string `json:"since,omitempty"`
	Until string `json:"until,omitempty"`
}

package api

// Account is a named login: a person's with a password, or a script's with a token.
type Account struct {
	Account  string   `json:"account"`
	Roles    []string `json:"roles"`
	Groups   []string `json:"groups"`          // those whose members it may change
	Kind     string   `json:"kind"`            // AccountPassword or AccountToken
	Created  Time     `json:"created"`         // when it was added
	LastUsed *Time    `json:"last_used"`       // nil if it never was
	Token    string   `json:"token,omitempty"` // only in the answer that made it
}

// Values of Account.Kind and Caller.Kind.
const (
	AccountPassword = "password"
	AccountToken    = "token"
)

// AccountChange is the request of accounts/add and accounts/set.
type AccountChange struct {
	Account  string        `json:"account"`
	Roles    Opt[[]string] `json:"roles,omitzero"`
	Groups   Opt[[]string] `json:"groups,omitzero"`
	Password Opt[string]   `json:"password,omitzero"`   // without one, a new account gets a token
	NewToken bool          `json:"new_token,omitempty"` // replace its token, and answer with the new one
	// OldPassword is needed to change one's own password in a session.
	OldPassword string `json:"old_password,omitempty"`
}

// Caller is the result of whoami.
type Caller struct {
	Name       string   `json:"name"`           // as in AuditEntry.By
	Kind       string   `json:"kind,omitempty"` // as in Account, if the caller has one
	Roles      []string `json:"roles"`          // with view, and with all that admin includes
	Groups     []string `json:"groups"`         // those whose members it may change
	Operations []string `json:"operations"`     // those that it may call, at least in part
}

// Member is a person as a trainer sees them.
type Member struct {
	Person string   `json:"person"`
	Name   string   `json:"name"`
	Groups []string `json:"groups"` // only the trainer's own
}

package ops

import (
	"fmt"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
	"github.com/redbee-rfid/redbee/internal/directory"
)

// Audit says how an operation gets its entry in the audit.
type Audit int

const (
	// ByTable is the default, so that no new operation goes unrecorded: the table waits for the outcome,
	// even if the caller has hung up, and records it. An edit's entries are in its own transaction, and a
	// command's are written when its reader has answered.
	ByTable Audit = iota
	// WithChange is for a change outside the directory that is stored in one transaction with its entry.
	WithChange
	// Unaudited is for an operation that only reads.
	Unaudited
)

// Entry words what a request does, as if it were done, and names its reader or 0. The words name no
// person and no tag's number.
type Entry func(*Call) (did int, summary string)

// Fixed returns an Entry that is the same for every request.
func Fixed(summary string) Entry { return func(*Call) (int, string) { return 0, summary } }

// Describe returns an Entry that depends on the request.
func Describe[Request any](words func(Request) (did int, summary string)) Entry {
	return func(c *Call) (int, string) {
		var request Request
		_ = c.given.decode(&request) // the handler has refused what can't be read
		return words(request)
	}
}

func (c *Call) tableAudits() bool {
	o := c.operation
	return o.Audit == ByTable && !c.Options.DryRun && (o.Entry != nil || !o.Edits)
}

func (c *Call) recordOutcome(err error) {
	did, summary := 0, "Called "+c.operation.Name+"."
	if c.operation.Entry != nil {
		did, summary = c.operation.Entry(c)
	}
	if did < 0 || did > directory.MaxReaderID {
		did = 0
	}
	if err != nil {
		summary = fmt.Sprintf("%s (%s): “%s”", failureWords(err), apierr.Code(err), summary)
	}
	c.Record(c.Caller.Name, c.operation.Name, did, summary)
}

// failureWords tells a refusal from a failure after which the work may be done in part.
func failureWords(err error) string {
	switch apierr.Code(err) {
	case api.CodeOffline, api.CodeTimeout, api.CodeStorage, api.CodeInternal:
		return "Not confirmed"
	}
	return "Not done"
}

package app

import (
	"os"
	"path/filepath"

	"github.com/redbee-rfid/redbee/api"
)

// unsavedMark is an empty file that stands beside the database for as long as it is behind. A full
// disk still has room for a name, so the next start knows that a lock or a block may be lost.
type unsavedMark struct {
	path string
	set  bool
}

var changesLost = api.Problem{Code: api.ProblemChangesLost,
	Text: "The last run ended while its disk could not be written, so its latest changes are lost. Every unlock has been ended. " +
		"Repeat any lockdown, block or other change that was made then. A restart clears this message."}

func findUnsavedMark(dataDir string) *unsavedMark {
	path := filepath.Join(dataDir, "unsaved")
	_, err := os.Stat(path)
	return &unsavedMark{path: path, set: err == nil}
}

// follow sets or clears the mark after a write. If that fails, the next write tries again.
func (m *unsavedMark) follow(behind bool) {
	switch {
	case behind && !m.set:
		m.set = os.WriteFile(m.path, nil, 0o600) == nil
	case !behind && m.set:
		m.set = os.RemoveAll(m.path) != nil
	}
}

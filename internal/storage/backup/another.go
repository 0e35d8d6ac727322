package backup

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/redbee-rfid/redbee/internal/storage"
)

// asideFolder takes a new install's copies, while the folder itself holds another database's.
const asideFolder = "new-install"

// UnrestoredError says that the folder's copies are all of another database, as after a dead SD card.
type UnrestoredError struct {
	Newest string // the path of the newest
}

func (e *UnrestoredError) Error() string {
	return fmt.Sprintf("There are backups to restore: the copies in %s are of another database, so they are left alone. "+
		`Stop the gateway and run "redbee restore %s". To start afresh, move them out of that folder.`, filepath.Dir(e.Newest), e.Newest)
}

// newestOfAnother returns the path of the newest copy that can be read, unless some copy has the given origin.
func (c *copier) newestOfAnother(copies []string, origin string) (newest string) {
	for _, name := range slices.Backward(copies) {
		path := filepath.Join(c.dir, name)
		switch marks, err := storage.MarksOf(path); {
		case err != nil:
		case marks.Origin == origin:
			return ""
		case newest == "":
			newest = path
		}
	}
	return newest
}

package render

import (
	"cmp"
	"strconv"

	"github.com/redbee-rfid/redbee/api"
)

// Names holds the readers' names by id. A reader that it lacks is shown by its id.
type Names map[int]string

// NamesOf returns the names of some readers.
func NamesOf(readers []api.ReaderState) Names {
	names := Names{}
	for _, r := range readers {
		names[r.DID] = r.Name
	}
	return names
}

func (n Names) one(did int) string { return cmp.Or(n[did], "Reader "+strconv.Itoa(did)) }

func (n Names) list(dids []int) string {
	names := make([]string, len(dids))
	for i, did := range dids {
		names[i] = n.one(did)
	}
	return join(names...)
}

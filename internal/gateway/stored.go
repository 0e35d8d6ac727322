package gateway

import (
	"github.com/redbee-rfid/redbee/bpan"
	"github.com/redbee-rfid/redbee/internal/gateway/reader"
)

// StoredTags returns what is known of each reader's own list.
func (g *Gateway) StoredTags() (map[bpan.ID]reader.StoredTags, error) {
	stored := map[bpan.ID]reader.StoredTags{}
	if err := g.onLoop(func(reader.Now) {
		for _, r := range g.core.known() {
			stored[r.did] = r.StoredTags()
		}
	}); err != nil {
		return nil, err
	}
	return stored, nil
}

package discovery

import (
	"encoding/json"
	"testing"

	"github.com/redbee-rfid/redbee/api"
)

func TestEachDeviceLinksToItsPage(t *testing.T) {
	link := func(message []byte) any {
		var announced struct{ Device map[string]any }
		if err := json.Unmarshal(message, &announced); err != nil || announced.Device == nil {
			t.Fatalf("%s: %v", message, err)
		}
		return announced.Device["configuration_url"]
	}
	site, state := Site{BaseTopic: "redbee"}, &api.ReaderState{DID: 5}
	if gateway, reader := link(site.Gateway()), link(site.Reader(state)); gateway != nil || reader != nil {
		t.Errorf("with no address, the links are %v and %v", gateway, reader)
	}
	site.PageURL = "https://example.org/doors/"
	if gateway, reader := link(site.Gateway()), link(site.Reader(state)); gateway != site.PageURL || reader != site.PageURL+"#/reader?did=5" {
		t.Errorf("the links are %v and %v", gateway, reader)
	}
}

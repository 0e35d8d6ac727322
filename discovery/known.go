package discovery

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/redbee-rfid/redbee/api"
)

// Known is the components of one device that Home Assistant may have. With it, a message needs to
// remove only those. The zero Known has none.
type Known struct {
	keys string // sorted, with spaces between: a full site has thousands
}

// KnownFrom returns what a message has announced, such as the one that a broker retains.
func KnownFrom(message []byte) Known {
	var c config
	if json.Unmarshal(message, &c) != nil {
		return Known{} // Home Assistant could not read it either
	}
	return c.announces()
}

// With returns the components of both.
func (k Known) With(other Known) Known {
	return knownOf(strings.Fields(k.keys + " " + other.keys))
}

// ReaderAfter is Reader with no removals but those of known components. It also returns what is known after that message.
func (s Site) ReaderAfter(known Known, state *api.ReaderState) ([]byte, Known) {
	return s.reader(state.DID, shapeOf(state)).after(known)
}

// GatewayAfter is ReaderAfter for GatewayWith.
func (s Site) GatewayAfter(known Known, state api.BridgeState) ([]byte, Known) {
	return s.gateway(state).after(known)
}

// after keeps a removed component known, so that its removal also reaches a Home Assistant that reconnects later.
func (c *config) after(known Known) ([]byte, Known) {
	keys := strings.Fields(known.keys)
	for key, component := range c.Components {
		if component.isRemoval() && !slices.Contains(keys, key) {
			delete(c.Components, key)
		}
	}
	return c.encode(), known.With(c.announces())
}

func (c *config) announces() Known {
	var keys []string
	for key, component := range c.Components {
		if !component.isRemoval() {
			keys = append(keys, key)
		}
	}
	return knownOf(keys)
}

func knownOf(keys []string) Known {
	slices.Sort(keys)
	return Known{strings.Join(slices.Compact(keys), " ")}
}

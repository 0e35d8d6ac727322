// Package discovery describes the gateway and its readers to Home Assistant, as MQTT device
// discovery messages. It does no I/O.
package discovery

import (
	"fmt"
	"strconv"

	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

const defaultBaseTopic = "redbee"

// Site is what all the devices of one gateway share. Its methods take 0 as the gateway's own id.
type Site struct {
	Enabled   bool   // if false, nothing is announced, and what an earlier run announced is removed
	Prefix    string // Home Assistant's discovery prefix
	BaseTopic string
	Version   string
	Commands  bool // MQTT clients may send commands and change readers' settings
	NoTags    bool // no tag scanner is announced, so Home Assistant lists no tag's number
	// PageURL is the address of the gateway's page, with a slash at the end. If set, each device links to it.
	PageURL string
}

// Topic returns where a device is announced.
func (s Site) Topic(did int) string {
	return topic.Discovery(s.Prefix).Config(s.deviceID(did))
}

// deviceID returns a device's id in Home Assistant. It differs for any two base topics, since an
// escaped one holds no underscore. Users' automations depend on it, so it can never change.
func (s Site) deviceID(did int) string {
	id := []byte("redbee_")
	if s.BaseTopic != defaultBaseTopic {
		for _, b := range []byte(s.BaseTopic) {
			if 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' {
				id = append(id, b)
			} else {
				id = fmt.Appendf(id, "-%02x", b)
			}
		}
		id = append(id, '_')
	}
	if did == 0 {
		return string(id) + "gateway"
	}
	return string(id) + strconv.Itoa(did)
}

// link returns the address of a device's view on the page.
func (s Site) link(did int) string {
	if did == 0 {
		return s.PageURL
	}
	return s.PageURL + "#/reader?did=" + strconv.Itoa(did)
}

func (s Site) base() topic.Base { return topic.Base(s.BaseTopic) }

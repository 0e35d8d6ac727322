// Package discovery describes the gateway and its readers to Home Assistant, as MQTT device
// discovery messages. It does no I/O.
package discovery

// Site is what all the devices of one gateway share.
type Site struct {
	Enabled   bool   // if false, nothing is announced, and what an earlier run announced is removed
	Prefix    string // Home Assistant's discovery prefix
	BaseTopic string
	Version   string
	Commands  bool // MQTT clients may send commands and change readers' settings
}

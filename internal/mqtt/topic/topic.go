// Package topic spells the gateway's MQTT topics. Users' flows depend on them, so none may change.
package topic

import (
	"strconv"
	"strings"
)

// Base is a gateway's base topic. Its methods return the topics under it.
type Base string

// All matches every topic of the gateway.
func (b Base) All() string { return string(b) + "/#" }

// Status says whether the gateway is online.
func (b Base) Status() string { return string(b) + "/bridge/status" }

// State has the gateway's state.
func (b Base) State() string { return string(b) + "/bridge/state" }

// Request takes the requests for an operation.
func (b Base) Request(operation string) string { return string(b) + "/bridge/request/" + operation }

// Response has an operation's responses.
func (b Base) Response(operation string) string { return string(b) + "/bridge/response/" + operation }

// Doctor carries the test message of "redbee doctor".
func (b Base) Doctor(token string) string { return string(b) + "/bridge/doctor/" + token }

// Never is a topic on which nothing is published.
func (b Base) Never() string { return string(b) + "/bridge/never" }

// Reader starts a reader's topics.
func (b Base) Reader(did int) Reader { return b.Named(strconv.Itoa(did)) }

// Unknown starts the topics of events that name no reader.
func (b Base) Unknown() Reader { return b.Named("unknown") }

// Named is Reader for any level, such as a wildcard.
func (b Base) Named(level string) Reader { return Reader(string(b) + "/" + level) }

// ClientID returns the gateway's client id. Some brokers refuse an id with a slash, and no base topic has a $.
func (b Base) ClientID() string { return "redbee:" + strings.ReplaceAll(string(b), "/", "$") }

// SecondClientID returns the id of the gateway's short connections, which is no other gateway's.
func (b Base) SecondClientID() string { return b.ClientID() + "$" }

// Level returns the level that follows the base in a topic, such as a reader's id.
func (b Base) Level(topic string) string {
	level, _, _ := strings.Cut(strings.TrimPrefix(topic, string(b)+"/"), "/")
	return level
}

// Reader is the start of one reader's topics. Its methods return them.
type Reader string

// Status says whether the reader is online.
func (r Reader) Status() string { return string(r) + "/status" }

// State has the reader's state.
func (r Reader) State() string { return string(r) + "/state" }

// Last has its last swipe.
func (r Reader) Last() string { return string(r) + "/last" }

// Command takes its commands.
func (r Reader) Command() string { return string(r) + "/cmd" }

// Response has their responses.
func (r Reader) Response() string { return string(r) + "/response" }

// Event has its fresh events of one type.
func (r Reader) Event(kind string) string { return string(r) + "/events/" + kind }

// Late has its old or repeated events of one type.
func (r Reader) Late(kind string) string { return string(r) + "/late/" + kind }

// Discovery is Home Assistant's discovery prefix. Its methods return the topics under it.
type Discovery string

// Birth is where Home Assistant says that it has started, whatever its prefix, unless it is told otherwise.
const Birth = "homeassistant/status"

// Status says whether Home Assistant is online.
func (d Discovery) Status() string { return string(d) + "/status" }

// Config announces a device.
func (d Discovery) Config(device string) string { return string(d) + "/device/" + device + "/config" }

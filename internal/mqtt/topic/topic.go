// Package topic spells the gateway's MQTT topics. Users' flows depend on them, so none may change.
package topic

import (
	"strconv"
	"strings"
)

// Base is a gateway's base topic. Its methods return the topics under it.
type Base string

func (b Base) All() string                      { return string(b) + "/#" }
func (b Base) Status() string                   { return string(b) + "/bridge/status" }
func (b Base) State() string                    { return string(b) + "/bridge/state" }
func (b Base) Request(operation string) string  { return string(b) + "/bridge/request/" + operation }
func (b Base) Response(operation string) string { return string(b) + "/bridge/response/" + operation }
func (b Base) Doctor(token string) string       { return string(b) + "/bridge/doctor/" + token }
func (b Base) Never() string                    { return string(b) + "/bridge/never" } // nothing is published here
func (b Base) Reader(did int) Reader            { return b.Named(strconv.Itoa(did)) }
func (b Base) Unknown() Reader                  { return b.Named("unknown") }
func (b Base) Named(level string) Reader        { return Reader(string(b) + "/" + level) }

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

func (r Reader) Status() string           { return string(r) + "/status" }
func (r Reader) State() string            { return string(r) + "/state" }
func (r Reader) Last() string             { return string(r) + "/last" }
func (r Reader) Command() string          { return string(r) + "/cmd" }
func (r Reader) Response() string         { return string(r) + "/response" }
func (r Reader) Event(kind string) string { return string(r) + "/events/" + kind }
func (r Reader) Late(kind string) string  { return string(r) + "/late/" + kind }

// Discovery is Home Assistant's discovery prefix. Its methods return the topics under it.
type Discovery string

// Birth is where Home Assistant says that it has started, whatever its prefix, unless it is told otherwise.
const Birth = "homeassistant/status"

func (d Discovery) Status() string              { return string(d) + "/status" }
func (d Discovery) Config(device string) string { return string(d) + "/device/" + device + "/config" }

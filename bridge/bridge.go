// Package bridge is the gateway's MQTT face: it publishes events and states, and takes commands
// and requests.
package bridge

import (
	"context"
	"errors"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/discovery"
)

// Outbox holds the events that the broker has yet to acknowledge.
type Outbox interface {
	// Next waits for an event. Fresh ones come first.
	Next(context.Context) (api.Delivery, error)
	// Ack says that the broker has the event with this Seq.
	Ack(seq uint64)
	// Rewind makes what was not acknowledged come again, marked late. It is called on each connect.
	Rewind()
}

// States gives the state to publish.
type States interface {
	// Bridge returns the gateway's own state.
	Bridge() api.BridgeState
	// Readers returns every reader's state. One that has changed must be a new pointer, since only those are sent.
	Readers() []*api.ReaderState
	// Changes signals once at the start, and after each change.
	Changes(context.Context) <-chan struct{}
}

// Handler runs what clients ask for. Its methods don't block, and call respond exactly once.
type Handler interface {
	// Command runs a message from a cmd topic. did is the reader's id as the topic has it, unchecked.
	Command(did string, payload []byte, retained bool, respond func(api.Response))
	// Request runs a message from a request topic.
	Request(operation string, payload []byte, retained bool, respond func(api.Response))
}

// Config describes a bridge. Only Client and BaseTopic are required.
type Config struct {
	// Client has the broker's address and login. The bridge sets the client id, the will and the
	// handlers, and does its own reconnecting.
	Client *mqtt.ClientOptions
	// BaseTopic is the start of every topic, such as "redbee".
	BaseTopic string
	// HomeAssistant says how readers are announced there. Without a Prefix, its topics are left alone.
	HomeAssistant discovery.Site

	Outbox  Outbox  // without one, no event is published
	States  States  // without them, there are no readers
	Handler Handler // without one, every command and request is refused
	// History gives each reader's last swipe from before the start, for Home Assistant.
	History func(context.Context, api.HistoryQuery) (api.List[api.Event], error)
	// Erased says whether a person's name must leave the retained topics. It is asked when States change.
	Erased func(person string) bool
	// Report is told why the bridge isn't working, or nil when it is.
	Report func(error)
}

// ErrDisplaced is reported while the broker keeps dropping the connection as it does for two
// clients with one id.
var ErrDisplaced = errors.New("another gateway seems to use the same base topic")

const (
	retryInterval = time.Second
	// A connection that is closed this soon, twice in a row, has been taken over.
	shortLife = 4 * retryInterval
)

// Run keeps a connection to the broker until ctx ends, and tries again each second while there
// is none. Without a Client, it reports that and returns.
func Run(ctx context.Context, config Config) {
	config = config.withDefaults()
	if config.Client == nil {
		config.Report(errors.New("the bridge has no broker: set Config.Client"))
		return
	}
	shortLives := 0
	kept := newMemory(config.States.Readers())
	for ctx.Err() == nil {
		s := newSession(config, kept)
		err := s.connect(ctx)
		if err == nil {
			began := time.Now()
			// While displaced, only a connection that lasts is good news.
			proof := time.Duration(0)
			if shortLives >= 2 {
				proof = shortLife
			}
			err = s.serve(ctx, proof)
			shortLives++
			if time.Since(began) >= shortLife {
				shortLives = 0
			}
		} else {
			shortLives = 0
		}
		if ctx.Err() != nil {
			return
		}
		if shortLives >= 2 {
			err = ErrDisplaced
		}
		config.Report(err)
		select {
		case <-ctx.Done():
		case <-time.After(retryInterval):
		}
	}
}

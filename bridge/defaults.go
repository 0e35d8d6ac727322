package bridge

import (
	"cmp"
	"context"

	"github.com/redbee-rfid/redbee/api"
)

// withDefaults fills the optional fields that were left out.
func (c Config) withDefaults() Config {
	if c.Outbox == nil {
		c.Outbox = absent{}
	}
	if c.States == nil {
		c.States = absent{}
	}
	if c.Handler == nil {
		c.Handler = absent{}
	}
	if c.Erased == nil {
		c.Erased = func(string) bool { return false }
	}
	if c.Report == nil {
		c.Report = func(error) {}
	}
	c.HomeAssistant.BaseTopic = cmp.Or(c.HomeAssistant.BaseTopic, c.BaseTopic)
	return c
}

// absent is an Outbox without events, States without readers, and a Handler that refuses everything.
type absent struct{}

func (absent) Next(ctx context.Context) (api.Delivery, error) {
	<-ctx.Done()
	return api.Delivery{}, ctx.Err()
}

func (absent) Ack(uint64)                  {}
func (absent) Rewind()                     {}
func (absent) Readers() []*api.ReaderState { return nil }

func (absent) Bridge() api.BridgeState {
	return api.BridgeState{Link: "down", Readers: []int{}, Problems: []string{}, ProblemDetails: []api.Problem{}}
}

func (absent) Changes(context.Context) <-chan struct{} {
	start := newSignal()
	start.raise()
	return start
}

func (a absent) Command(did string, payload []byte, retained bool, respond func(api.Response)) {
	a.Request(did, payload, retained, respond)
}

func (absent) Request(_ string, _ []byte, _ bool, respond func(api.Response)) {
	respond(api.Response{Error: api.CodeForbidden, Message: "this gateway takes no commands or requests"})
}

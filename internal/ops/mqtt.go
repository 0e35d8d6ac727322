package ops

import (
	"context"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	maxQueued      = 2048
	maxWaiting     = 32
	maxQueuedBytes = 64 << 20
)

var errRetained = apierr.With(api.CodeRetained, "the broker replayed a retained message, so nothing was done: "+
	"clear it with mosquitto_pub -r -n on that topic, and publish without the retain flag")

// MQTT is the table as MQTT clients may use it. Their requests run in the order that they came,
// but commands wait for no other request.
type MQTT struct {
	table       *Table
	control     Control
	queue       chan *queued
	queuedBytes atomic.Int64
}

type queued struct {
	*Call
	size    int64
	respond func(api.Response)
}

// mqttCaller has every role. MQTT_CONTROL is what limits it.
var mqttCaller = Caller{Name: api.ByMQTT, Roles: Admin}

// ForMQTT returns the table under a value of MQTT_CONTROL.
func (t *Table) ForMQTT(control string) *MQTT {
	return &MQTT{table: t, control: Control(max(0, slices.Index(controlNames, control))), queue: make(chan *queued, maxQueued)}
}

// permit leaves an unknown operation for the table to refuse.
func (m *MQTT) permit(name string) error {
	switch o, _ := m.table.Find(name); {
	case o == nil:
		return nil
	case o.MQTT == ControlNone:
		return apierr.With(api.CodeForbidden, "%s is never open to MQTT: use HTTP", name)
	case m.control >= o.MQTT:
		return nil
	case o.MQTT == ControlReaders:
		return apierr.With(api.CodeForbidden, "REDBEE_MQTT_CONTROL is %s: set it to readers to allow this over MQTT", m.control)
	}
	return apierr.With(api.CodeForbidden, "REDBEE_MQTT_CONTROL is %s: set it to all to allow this over MQTT, or use HTTP", m.control)
}

// Command takes a message from a reader's cmd topic.
func (m *MQTT) Command(did string, payload []byte, retained bool, respond func(api.Response)) {
	id, command, err := parseCommand(payload)
	number, _ := strconv.Atoi(did)
	switch forbidden := m.permit(opCommand); {
	case retained:
		err = errRetained
	case forbidden != nil:
		err = forbidden
	case did == allDoors && command.DID == 0:
	case strconv.Itoa(number) != did:
		err = errReaderID
	case command.DID != 0 && command.DID != number:
		err = apierr.Invalid("the topic is reader %d's, but the payload says %d", number, command.DID)
	}
	command.DID = number
	c := &Call{Table: m.table, Caller: mqttCaller, id: id}
	if did == allDoors {
		c.runAtAllDoors(command.Cmd, err, respond)
		return
	}
	c.runCommand(command, err, respond)
}

// Request takes a message from a request topic.
func (m *MQTT) Request(name string, payload []byte, retained bool, respond func(api.Response)) {
	caller, forbidden := mqttCaller, m.permit(name)
	if forbidden != nil {
		caller.Roles = View // so that no large request is parsed just for its id
	}
	c, err := m.table.admit(caller, name, payload)
	switch {
	case retained:
		err = errRetained
	case forbidden != nil:
		err = forbidden
	case err == nil && c.operation.start != nil: // behind an import, an unlock would come far too late
		c.operation.start(c, respond)
	case err == nil:
		err = m.enqueue(&queued{Call: c, size: int64(len(payload)), respond: respond})
	}
	if err != nil {
		respond(c.response(nil, err))
	}
}

func (m *MQTT) enqueue(next *queued) error {
	if m.queuedBytes.Add(next.size) <= maxQueuedBytes {
		select {
		case m.queue <- next:
			return nil
		default:
		}
	}
	m.queuedBytes.Add(-next.size)
	return errBusy
}

var errBusy = apierr.With(api.CodeBusy, "too many requests are waiting; nothing was done")

// Run works through the requests until ctx ends.
func (m *MQTT) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	places := make(chan struct{}, maxWaiting)
	for {
		var next *queued
		select {
		case <-ctx.Done():
			for len(m.queue) > 0 {
				next = <-m.queue
				next.respond(next.response(nil, apierr.With(api.CodeOffline, "the gateway is stopping; nothing was done")))
			}
			return
		case next = <-m.queue:
			m.queuedBytes.Add(-next.size)
		}
		next.Context = ctx
		run := func() { next.respond(next.run()) }
		switch {
		case !next.operation.Waits:
			run()
		case len(places) == maxWaiting:
			next.respond(next.response(nil, errBusy))
		default:
			places <- struct{}{}
			running.Go(func() {
				run()
				<-places
			})
		}
	}
}

package ops

import (
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/apierr"
)

const (
	maxQueued      = 2048
	maxWaiting     = 32
	maxRequest     = 64 << 10
	maxImport      = 32 << 20
	maxQueuedBytes = 2 * maxImport
)

// Values of MQTT_CONTROL.
const (
	controlNone = "none"
	controlAll  = "all"
)

var errRetained = apierr.With(api.CodeRetained, "the broker replayed a retained message, so nothing was done: "+
	"clear it with mosquitto_pub -r -n on that topic, and publish without the retain flag")

// MQTT is the table as MQTT clients may use it. Their requests run in the order that they came,
// but commands wait for no other request.
type MQTT struct {
	table       *Table
	control     string
	queue       chan *queued
	queuedBytes atomic.Int64
}

type queued struct {
	name    string
	id      json.RawMessage
	given   fields
	size    int64
	respond func(api.Response)
}

// ForMQTT returns the table under a value of MQTT_CONTROL.
func (t *Table) ForMQTT(control string) *MQTT {
	return &MQTT{table: t, control: control, queue: make(chan *queued, maxQueued)}
}

func (m *MQTT) permit(name string) error {
	aboutReaders := name == "scan" || name == "status" || strings.HasPrefix(name, "readers/")
	switch {
	case m.control == controlAll, m.control != controlNone && aboutReaders:
		return nil
	case aboutReaders:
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
	case strconv.Itoa(number) != did:
		err = errReaderID
	case command.DID != 0 && command.DID != number:
		err = apierr.Invalid("the topic is reader %d's, but the payload says %d", number, command.DID)
	}
	command.DID = number
	m.table.runCommand(id, command, err, respond)
}

// Request takes a message from a request topic.
func (m *MQTT) Request(name string, payload []byte, retained bool, respond func(api.Response)) {
	limit, forbidden := maxRequest, m.permit(name)
	if name == "tags/import" && forbidden == nil {
		limit = maxImport
	}
	next := &queued{name: name, size: int64(len(payload)), respond: respond}
	err := apierr.Invalid("a request to %s is at most %d KiB", name, limit>>10)
	if len(payload) <= limit {
		next.id, next.given, err = parseRequest(payload)
	}
	switch _, unknown := m.table.lookUp(name); {
	case retained:
		err = errRetained
	case unknown != nil:
		err = unknown
	case forbidden != nil:
		err = forbidden
	case err == nil && name == opCommand: // behind an import, an unlock would come far too late
		m.table.startCommand(next.id, next.given, respond)
	case err == nil:
		err = m.enqueue(next)
	}
	if err != nil {
		respond(response(next.id, nil, err))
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
				next.respond(response(next.id, nil, apierr.With(api.CodeOffline, "the gateway is stopping; nothing was done")))
			}
			return
		case next = <-m.queue:
			m.queuedBytes.Add(-next.size)
		}
		operation := m.table.operations[next.name]
		run := func() {
			result, err := operation.run(ctx, next.given)
			next.respond(response(next.id, result, err))
		}
		switch {
		case !operation.waits:
			run()
		case len(places) == maxWaiting:
			next.respond(response(next.id, nil, errBusy))
		default:
			places <- struct{}{}
			running.Go(func() {
				run()
				<-places
			})
		}
	}
}

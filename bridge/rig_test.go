package bridge

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/discovery"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/mqtt/broker"
	"github.com/redbee-rfid/redbee/internal/testutil"
)

// list is a slice that grows in one goroutine while a test reads it.
type list[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *list[T]) add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

func (l *list[T]) all() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.items)
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	deadline, tick := time.After(time.Minute), time.Tick(5*time.Millisecond)
	for !condition() {
		select {
		case <-tick:
		case <-deadline:
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// rig is a bridge between the built-in broker and a gateway that the test plays.
type rig struct {
	*testing.T
	address string
	broker  *broker.Broker
	board   *status.Board
	config  Config
	stop    func()

	events   chan api.Delivery
	acks     list[uint64]
	rewinds  list[bool]
	reports  list[error]
	commands list[string]
	failWith list[string] // the newest is the error that commands get
}

func newRig(t *testing.T, readers ...*api.ReaderState) *rig {
	t.Parallel()
	r := &rig{T: t, board: status.New(api.BridgeState{Link: "up"}), events: make(chan api.Delivery, 1024)}
	r.startBroker()
	for _, reader := range readers {
		r.board.SetReader(reader.DID, reader)
	}
	r.config = Config{
		BaseTopic: "redbee", Outbox: r, States: r.board, Handler: r, Report: r.reports.add,
		HomeAssistant: discovery.Site{Enabled: true, Prefix: "ha", BaseTopic: "redbee", Commands: true},
	}
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) startBroker() {
	if r.address == "" {
		address, err := testutil.Address()
		r.must(err)
		r.address = address
	}
	b, err := broker.Start(broker.Options{Listen: r.address, Log: zerolog.Nop()})
	r.must(err)
	r.Cleanup(func() { b.Close() })
	r.broker = b
}

func (r *rig) start() {
	ctx, cancel := context.WithCancel(r.Context())
	config := r.config
	config.Client = mqtt.NewClientOptions().AddBroker("tcp://" + r.address).SetProtocolVersion(4)
	var running sync.WaitGroup
	running.Go(func() { Run(ctx, config) })
	r.stop = func() { cancel(); running.Wait() }
	r.Cleanup(r.stop)
}

func (r *rig) Next(ctx context.Context) (api.Delivery, error) {
	select {
	case delivery := <-r.events:
		return delivery, nil
	case <-ctx.Done():
		return api.Delivery{}, ctx.Err()
	}
}

func (r *rig) Ack(seq uint64) { r.acks.add(seq) }
func (r *rig) Rewind()        { r.rewinds.add(true) }

func (r *rig) Command(did string, payload []byte, retained bool, respond func(api.Response)) {
	r.commands.add(did + " " + string(payload))
	code := ""
	if codes := r.failWith.all(); retained {
		code = api.CodeRetained
	} else if len(codes) > 0 {
		code = codes[len(codes)-1]
	}
	respond(api.Response{OK: code == "", Error: code})
}

func (r *rig) Request(operation string, payload []byte, retained bool, respond func(api.Response)) {
	r.Command(operation, payload, retained, respond)
}

func reader(did int, roles ...string) *api.ReaderState {
	state := &api.ReaderState{DID: did, Name: "Reader " + strconv.Itoa(did), Online: true}
	state.Settings.Pins = map[string]api.PinSettings{}
	for i, role := range roles {
		state.Settings.Pins[strconv.Itoa(i+1)] = api.PinSettings{Role: role}
	}
	return state
}

// peer is another client, which hears everything.
type peer struct {
	*rig
	client mqtt.Client
	heard  list[mqtt.Message]
}

func (r *rig) peer() *peer {
	p := &peer{rig: r, client: mqtt.NewClient(mqtt.NewClientOptions().AddBroker("tcp://" + r.address).SetAutoReconnect(false))}
	p.await(p.client.Connect())
	r.Cleanup(func() { p.client.Disconnect(0) })
	p.await(p.client.Subscribe("#", qos, func(_ mqtt.Client, m mqtt.Message) { p.heard.add(m) }))
	return p
}

func (p *peer) await(token mqtt.Token) {
	p.Helper()
	token.Wait()
	p.must(token.Error())
}

func (p *peer) publish(topic, payload string) { p.await(p.client.Publish(topic, qos, false, payload)) }

func (p *peer) payloads(topic string) (payloads []string) {
	for _, m := range p.heard.all() {
		if m.Topic() == topic {
			payloads = append(payloads, string(m.Payload()))
		}
	}
	return payloads
}

// sees waits until the newest payload on a topic holds a text, or is empty if that is.
func (p *peer) sees(topic, text string) {
	p.Helper()
	eventually(p.T, topic+" with "+strconv.Quote(text), func() bool {
		payloads := p.payloads(topic)
		if len(payloads) == 0 {
			return false
		}
		newest := payloads[len(payloads)-1]
		return strings.Contains(newest, text) && (text != "" || newest == "")
	})
}

func (p *peer) ask(topic, payload, responseTopic string) (response api.Response) {
	p.Helper()
	before := len(p.payloads(responseTopic))
	p.publish(topic, payload)
	eventually(p.T, "a response to "+payload, func() bool { return len(p.payloads(responseTopic)) > before })
	p.must(json.Unmarshal([]byte(p.payloads(responseTopic)[before]), &response))
	return response
}

// retained lists what the broker retains, for comparing.
func (r *rig) retained() string {
	p := r.peer()
	p.publish("end", "end")
	p.sees("end", "end")
	var topics []string
	for _, m := range p.heard.all() {
		if m.Retained() {
			topics = append(topics, m.Topic())
		}
	}
	slices.Sort(topics)
	return strings.Join(topics, " ")
}

func (r *rig) retains(topics ...string) {
	r.Helper()
	slices.Sort(topics)
	if got, want := r.retained(), strings.Join(topics, " "); got != want {
		r.Errorf("the broker retains\n%s, want\n%s", got, want)
	}
}

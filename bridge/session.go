package bridge

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

const (
	qos = 1
	// ackTimeout is how a broker that is frozen with its socket open gets noticed.
	ackTimeout     = 5 * time.Second
	farewellTime   = 2 * time.Second
	disconnectTime = farewellTime / 8
	slowConnect    = 3 * time.Second
	refusedCode    = 0x80

	online  = "online"
	offline = "offline"
)

var (
	errNoAck   = errors.New("the broker has stopped answering")
	errRefused = errors.New("the broker refuses a subscription")
)

// session is one connection to the broker. Paho's own reconnecting reports messages as delivered
// that were not, so each connection gets a new client.
type session struct {
	Config
	*memory
	base     topic.Base
	client   mqtt.Client
	lost     context.Context
	lose     context.CancelCauseFunc
	replies  chan *reply
	retained *retainedTopics
	resend   signal // asks for every state again
	// largestTaken is the size of the largest response that the broker is known to take.
	largestTaken int
}

// memory is what outlasts a connection.
type memory struct {
	devices    *devices
	lastSwipes *lastSwipes
	attempted  bool // to connect
}

func newMemory(readers []*api.ReaderState) *memory {
	return &memory{devices: newDevices(readers), lastSwipes: newLastSwipes()}
}

// signal wakes a goroutine. Signals don't pile up.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

func newSession(config Config, kept *memory) *session {
	s := &session{Config: config, memory: kept, base: topic.Base(config.BaseTopic), replies: make(chan *reply, maxReplies), retained: newRetainedTopics(), resend: newSignal()}
	s.lost, s.lose = context.WithCancelCause(context.Background())
	options := s.clientOptions(s.base.ClientID()).
		SetWill(s.base.Status(), offline, qos, true).
		SetOrderMatters(true).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { s.lose(fmt.Errorf("the connection was lost: %w", err)) })
	s.client = mqtt.NewClient(options)
	return s
}

// clientOptions returns the options of one connection. Its session is clean, so that a command
// that is sent while the gateway is away is never run later.
func (s *session) clientOptions(id string) *mqtt.ClientOptions {
	options := *s.Client
	return options.SetClientID(id).SetAutoReconnect(false).SetConnectRetry(false).SetCleanSession(true)
}

// connect logs in and subscribes, so that "online" means that commands are heard.
func (s *session) connect(ctx context.Context) (err error) {
	defer context.AfterFunc(ctx, func() { s.lose(ctx.Err()) })()
	defer func() {
		if err != nil {
			s.lose(err)
			s.client.Disconnect(0)
		}
	}()
	if err := s.logIn(ctx); err != nil {
		return err
	}
	if err := s.subscribe(s.base.Named("+").Command(), s.onCommand); err != nil {
		return err
	}
	if err := s.subscribe(s.base.Request("#"), s.onRequest); err != nil {
		return err
	}
	return s.findLeftovers()
}

// logIn waits for as long as the client's options allow. If the very first attempt is slow, it
// reports that meanwhile, since nothing else would say that the bridge isn't working.
func (s *session) logIn(ctx context.Context) error {
	var slow <-chan time.Time
	if !s.attempted {
		s.attempted, slow = true, time.After(slowConnect)
	}
	connected := s.client.Connect()
	for {
		select {
		case <-connected.Done():
			return connected.Error()
		case <-ctx.Done():
			return ctx.Err()
		case <-slow:
			s.Report(fmt.Errorf("the broker has yet to answer: %w", os.ErrDeadlineExceeded))
		}
	}
}

func (s *session) subscribe(filter string, handle func(mqtt.Message)) error {
	token := s.client.Subscribe(filter, qos, func(_ mqtt.Client, m mqtt.Message) { handle(m) })
	if err := s.wait(token); err != nil {
		return err
	}
	if token.(*mqtt.SubscribeToken).Result()[filter] == refusedCode {
		return fmt.Errorf("%w to %s: allow it in the broker's ACL", errRefused, filter)
	}
	return nil
}

// serve runs until the connection is lost or ctx ends. It reports success once it has lasted for proof.
func (s *session) serve(ctx context.Context, proof time.Duration) error {
	s.Outbox.Rewind()
	var workers sync.WaitGroup
	for _, work := range []func() error{s.sendEvents, s.sendStates, s.sendReplies, s.announce} {
		workers.Go(func() { s.lose(work()) })
	}
	proven := time.After(proof)
	for s.lost.Err() == nil {
		select {
		case <-proven:
			s.Report(nil)
		case <-s.lost.Done():
		case <-ctx.Done():
			s.sayFarewell()
			s.lose(ctx.Err())
		}
	}
	s.client.Disconnect(uint(disconnectTime.Milliseconds()))
	workers.Wait()
	return context.Cause(s.lost)
}

// sayFarewell publishes "offline" for the gateway and its readers, since a clean disconnect sends no will.
func (s *session) sayFarewell() {
	defer time.AfterFunc(farewellTime, func() { s.lose(errNoAck) }).Stop()
	s.retained.close()
	for _, reader := range s.States.Readers() {
		s.client.Publish(s.base.Reader(reader.DID).Status(), qos, true, offline)
	}
	_ = s.wait(s.client.Publish(s.base.Status(), qos, true, offline))
}

// wait returns when the broker has acknowledged, or the connection has turned out to be dead.
func (s *session) wait(token mqtt.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-s.lost.Done():
		return context.Cause(s.lost)
	case <-time.After(ackTimeout):
		return errNoAck
	}
}

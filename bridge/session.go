package bridge

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/redbee-rfid/redbee/internal/mqtt/topic"
)

const (
	qos = 1
	// ackTimeout is how a broker that is frozen with its socket open gets noticed.
	ackTimeout   = 5 * time.Second
	farewellTime = 2 * time.Second
	refusedCode  = 0x80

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
	replies  chan *message
	retained *retainedTopics
	resend   signal // asks for every state again
}

// memory is what outlasts a connection.
type memory struct {
	devices    *devices
	lastSwipes *lastSwipes
}

func newMemory() *memory { return &memory{newDevices(), newLastSwipes()} }

// signal wakes a goroutine. Signals don't pile up.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

type message struct {
	topic   string
	payload []byte
}

func newSession(config Config, kept *memory) *session {
	s := &session{Config: config, memory: kept, base: topic.Base(config.BaseTopic), replies: make(chan *message, maxReplies), retained: newRetainedTopics(), resend: newSignal()}
	s.lost, s.lose = context.WithCancelCause(context.Background())
	options := *config.Client
	options.SetClientID("redbee:"+config.BaseTopic).
		SetWill(s.base.Status(), offline, qos, true).
		SetAutoReconnect(false).SetConnectRetry(false).
		SetCleanSession(true). // so that a command sent while we are away is never run later
		SetOrderMatters(true).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { s.lose(fmt.Errorf("the connection was lost: %w", err)) })
	s.client = mqtt.NewClient(&options)
	return s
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
	connected := s.client.Connect()
	select {
	case <-connected.Done():
	case <-ctx.Done():
		return ctx.Err()
	}
	if connected.Error() != nil {
		return connected.Error()
	}
	if err := s.subscribe(s.base.Named("+").Command(), s.onCommand); err != nil {
		return err
	}
	if err := s.subscribe(s.base.Request("#"), s.onRequest); err != nil {
		return err
	}
	return s.findLeftovers()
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
	s.client.Disconnect(uint(farewellTime.Milliseconds()) / 8)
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

// Package broker is the built-in MQTT broker, for MQTT 3.1.1 and 5.
package broker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"sync"
	"syscall"
	"time"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/rs/zerolog"

	"github.com/redbee-rfid/redbee/api"
)

const (
	maxPacketBytes = 32 << 20
	maxClients     = 128
	maxQueued      = 8192 // messages that wait for one subscriber
	maxAliases     = 256  // topics that one MQTT 5 client may abbreviate
	sessionLife    = 24 * time.Hour
	acceptPause    = 100 * time.Millisecond

	windowsAddrInUse = syscall.Errno(10048)
)

// ErrInUse means that another program listens on the address.
var ErrInUse = errors.New("in use")

// Options say where the broker listens and who may connect.
type Options struct {
	Listen   string // host:port
	Username string // empty lets any name do
	Password string // empty lets anyone in
	Log      zerolog.Logger
	// Gateway is the client id of the gateway itself, which never pays for the others.
	Gateway string
	// Report, if it is set, is given the broker's problems whenever they change.
	Report func(problems ...api.Problem)
}

// A Broker is a running broker. It keeps retained messages and sessions in memory only.
type Broker struct {
	server   *mochi.Server
	budget   *budget
	listener net.Listener
	log      zerolog.Logger
	hangUp   context.CancelFunc
	running  sync.WaitGroup
	stop     sync.Once
}

// Start returns once clients can connect.
func Start(o Options) (*Broker, error) {
	// A client that retries in a loop must not fill the log.
	log := o.Log.Sample(zerolog.LevelSampler{WarnSampler: &zerolog.BurstSampler{Burst: 5, Period: time.Minute}})
	server := newServer(log)
	budget, err := addHooks(server, o, log)
	if err != nil {
		return nil, fmt.Errorf("set up the built-in broker: %w", err)
	}
	listener, err := net.Listen("tcp", o.Listen)
	if err != nil {
		return nil, explainListen(o.Listen, err)
	}
	if err := server.Serve(); err != nil {
		listener.Close()
		return nil, fmt.Errorf("start the built-in broker: %w", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	b := &Broker{server: server, budget: budget, listener: listener, log: log, hangUp: cancel}
	b.running.Go(func() { b.accept(ctx) })
	return b, nil
}

func newServer(log zerolog.Logger) *mochi.Server {
	limits := mochi.NewDefaultServerCapabilities()
	limits.MaximumPacketSize = maxPacketBytes
	limits.TopicAliasMaximum = maxAliases
	limits.MaximumInflight = maxQueued
	limits.MaximumClientWritesPending = maxQueued
	limits.MaximumSessionExpiryInterval = uint32(sessionLife.Seconds())
	limits.MaximumMessageExpiryInterval = 0 // or mochi drops retained messages after a day
	limits.Compatibilities.NoInheritedPropertiesOnAck = true

	return mochi.New(&mochi.Options{
		Capabilities:           limits,
		Logger:                 slog.New(quietHandler{log}),
		SysTopicResendInterval: int64(time.Hour.Seconds()), // each round stops the world to measure memory
	})
}

func addHooks(server *mochi.Server, o Options, log zerolog.Logger) (*budget, error) {
	told := &problems{report: o.Report}
	kept := &retained{topics: server.Topics, gateway: o.Gateway, problems: told, log: log, sizes: map[string]int{}}
	memory := &budget{server: server, gateway: o.Gateway, retained: kept, problems: told, log: log}
	return memory, errors.Join(
		server.AddHook(&login{username: o.Username, password: o.Password, log: log}, nil),
		server.AddHook(&repairs{server: server}, nil),
		server.AddHook(kept, nil),
		server.AddHook(memory, nil),
		server.AddHook(&fanOut{budget: memory}, nil),
	)
}

// Addr returns the host:port that the broker listens on.
func (b *Broker) Addr() string { return b.listener.Addr().String() }

// Close hangs up on every client and waits until they have gone.
func (b *Broker) Close() (err error) {
	b.stop.Do(func() {
		b.hangUp()
		err = b.listener.Close()
		b.running.Wait()
		b.budget.problems.stop()
		err = errors.Join(err, b.server.Close())
	})
	return err
}

// accept stands in for mochi's listeners, which stop at the first error, and whose Close
// waits for ever on a client that has not logged in.
func (b *Broker) accept(ctx context.Context) {
	places := make(chan struct{}, maxClients)
	for ctx.Err() == nil {
		conn, err := b.listener.Accept()
		if err != nil {
			select {
			case <-ctx.Done():
			case <-time.After(acceptPause):
			}
			continue
		}
		select {
		case places <- struct{}{}:
			b.running.Go(func() {
				b.serve(ctx, conn)
				<-places
			})
		default:
			b.log.Warn().Msgf("the built-in broker turned a client away, as it has %d: set REDBEE_MQTT_URL to use a bigger broker", maxClients)
			conn.Close()
		}
	}
}

func (b *Broker) serve(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	defer func() {
		// A packet that trips up the broker must not take the doors down with it.
		if fault := recover(); fault != nil {
			b.log.Warn().Msgf("the built-in broker dropped a client after a fault: %v", fault)
		}
	}()
	client, err := b.admit(conn)
	if err == nil {
		err = b.server.EstablishConnection("tcp", client)
	}
	b.log.Debug().Err(err).Stringer("from", conn.RemoteAddr()).Msg("a client left the built-in broker")
}

func explainListen(address string, err error) error {
	switch {
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, windowsAddrInUse):
		_, port, _ := net.SplitHostPort(address)
		return fmt.Errorf("the built-in broker's address %s is %w: if that is your broker, set REDBEE_MQTT_URL=mqtt://127.0.0.1:%s; "+
			"else set REDBEE_MQTT_LISTEN to another port", address, ErrInUse, port)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("the built-in broker may not listen on %s: set REDBEE_MQTT_LISTEN to a port above 1023", address)
	}
	return fmt.Errorf("the built-in broker cannot listen on %s (%w): set REDBEE_MQTT_LISTEN to an address of this machine", address, err)
}

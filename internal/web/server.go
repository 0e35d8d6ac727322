// Package web is the gateway's HTTP face: the page, the API, the live feed, health and metrics.
package web

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"net"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/net/netutil"

	"github.com/redbee-rfid/redbee/api"
	"github.com/redbee-rfid/redbee/internal/gateway/status"
	"github.com/redbee-rfid/redbee/internal/ops"
	"github.com/redbee-rfid/redbee/internal/ops/accounts"
)

const (
	maxConnections = 512
	maxHeader      = 32 << 10 // other programs on the host share their cookies with us
	headerLimit    = 10 * time.Second
	bodyLimit      = 30 * time.Second
	idleLimit      = 2 * time.Minute
	stopLimit      = 500 * time.Millisecond

	windowsAddrInUse = syscall.Errno(10048)
)

// ErrInUse means that another program has the address.
var ErrInUse = errors.New("the address is in use")

// Config is what the server needs. Its functions are called from many goroutines.
type Config struct {
	Listen   string
	Accounts *accounts.Service
	Ingress  *Ingress // nil outside the add-on
	Hosts    []string // more names to answer to without a password, in lower case
	Log      zerolog.Logger
	Board    *status.Board

	// Operations are the table's rows, for their limits.
	Operations []ops.Operation
	// Call runs an operation. It returns soon after ctx ends.
	Call func(ctx context.Context, caller ops.Caller, operation string, request []byte) api.Response
	// Record adds an entry to the audit. It may be nil.
	Record func(by, operation string, did int, summary string)
	// Revision returns the directory's.
	Revision func() string
	// Health returns the reasons for a 503.
	Health  func() []string
	Metrics func() Metrics
	Backup  func(ctx context.Context, path string) error
	OpenAPI func() []byte
	TempDir string // where a backup is staged for its download
}

// Server serves one address.
type Server struct {
	config   Config
	listener net.Listener
	guesses  *guesses
	patterns []string // of the routes

	feeds, imports, backups slots
}

// Listen takes the address. Requests wait until Run.
func Listen(config Config) (*Server, error) {
	listener, err := net.Listen("tcp", config.Listen)
	switch {
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, windowsAddrInUse):
		return nil, fmt.Errorf("can't serve HTTP on %s: %w. Stop the gateway or other program that has it, "+
			"or set REDBEE_HTTP_LISTEN to another port, or to off", config.Listen, ErrInUse)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("no permission to serve HTTP on %s: set REDBEE_HTTP_LISTEN to a port above 1023", config.Listen)
	case err != nil:
		return nil, fmt.Errorf("can't serve HTTP (%w): set REDBEE_HTTP_LISTEN to an address of this machine", err)
	}
	server := newServer(config)
	server.listener = netutil.LimitListener(listener, maxConnections)
	return server, nil
}

func newServer(config Config) *Server {
	s := &Server{
		config:  config,
		guesses: newGuesses(),
		feeds:   make(slots, maxFeeds),
		imports: make(slots, 1),
		backups: make(slots, 1),
	}
	for _, route := range s.routes() {
		s.patterns = append(s.patterns, route.pattern)
	}
	return s
}

// Addr returns the host and port that were taken.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Close gives the address back, for a server that will not be run.
func (s *Server) Close() error { return s.listener.Close() }

// Run serves until ctx ends. When it returns, no function of the Config is running.
func (s *Server) Run(ctx context.Context) {
	var connections sync.WaitGroup
	server := &http.Server{
		Handler:           s.handler(),
		MaxHeaderBytes:    maxHeader,
		ReadHeaderTimeout: headerLimit,
		ReadTimeout:       bodyLimit,
		WriteTimeout:      writeLimit,
		IdleTimeout:       idleLimit,
		ErrorLog:          log.New(warnings{s.config.Log}, "", 0),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnState: func(_ net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				connections.Add(1)
			case http.StateClosed:
				connections.Done()
			}
		},
	}
	connections.Go(func() {
		if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			s.config.Log.Error().Err(err).Msg("HTTP has stopped; restart the gateway to get it back")
		}
	})
	<-ctx.Done()
	grace, cancel := context.WithTimeout(context.Background(), stopLimit)
	defer cancel()
	if server.Shutdown(grace) != nil {
		server.Close()
	}
	connections.Wait()
}

// slots limits how many requests of a kind run at once.
type slots chan struct{}

func (s slots) take() bool {
	select {
	case s <- struct{}{}:
		return true
	default:
		return false
	}
}

func (s slots) free() { <-s }

// warnings turns net/http's log into ours.
type warnings struct{ log zerolog.Logger }

func (w warnings) Write(line []byte) (int, error) {
	w.log.Warn().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}
